"""Transposed tables, which have a column for each run. They are refused.

    run,1,2,3,...       <- the runs' numbers, or no such row at all
    rain,0.5,0.8,0.2    <- a name, and then its value in every run

A wide table of a few named runs can look the same, so the message says how to have that read.
"""

import re
from collections.abc import Hashable, Sequence
from itertools import pairwise, takewhile, zip_longest
from typing import Any

import pandas as pd

from ..._spelling import Message, Option
from ..common.cells import is_id_name
from .cells import is_number, is_text, readings
from .rows import HEAD_ROWS, Row

HOW_TO_TURN = (
    "turn the table so that each run is a row: in a spreadsheet, copy it and paste it with "
    "Transpose; in pandas, make the names its index and take its .T"
)
_MIN_RUNS = 8  # columns needed to suspect runs in them; the least that an analysis takes
_MAX_PREAMBLE_ROWS = 20  # rows that may stand above the runs' numbers; a convention
# The top left cell of a transposed table. Other words, such as "site", say that rows are runs.
_CORNER = re.compile(
    r"(?i)\W*((run|sample|simulation)[ _]?(number|no\.?|id)?|parameter|variable|input|factor)?\W*"
)


def refuse_runs_in_columns(rows: list[Row]) -> None:
    """Refuse a table whose first non-empty `rows` show that it has a column for each run."""
    if len(rows) == HEAD_ROWS:  # then the table may well be taller than it is wide
        return
    for place, row in enumerate(rows[:_MAX_PREAMBLE_ROWS]):
        if _numbers_the_runs(row) and _are_variables(rows[place + 1 :], len(row.cells) - 1):
            raise _transposed_table_error(
                f"numbered on line {row.line}",
                " (from BehaviorSpace, export the table output, not the spreadsheet)",
            )
    width = max(len(row.cells) for row in rows)
    wide = [row for row in rows if 2 * len(row.cells) > width]
    are_distinct = len({row.cells[0] for row in wide}) == len(wide)
    if are_distinct and _are_variables(wide, width - 1) and not _starts_with_names(wide):
        raise _transposed_table_error(
            f"with their names in the first cells, from line {wide[0].line} on"
        )


def refuse_outputs_in_rows(outputs: Sequence[Hashable], table: pd.DataFrame) -> None:
    """Refuse a table as transposed if an output's name labels a row and no column."""
    for name in outputs:
        if name in table.columns or table.empty:
            continue
        if name in table.index.tolist() or name in table.iloc[:, 0].tolist():
            raise ValueError(
                f"{name!r} names a row and no column, so the runs seem to be in columns; "
                f"{HOW_TO_TURN}"
            )


def _transposed_table_error(sign: str, aside: str = "") -> ValueError:
    return ValueError(
        Message(
            f"the runs seem to be in columns, {sign}; {HOW_TO_TURN}{aside}. "
            "If each row is a run after all, set ",
            Option("header"),
            " to the line of the column names, or to 0 if there are none",
        )
    )


def _numbers_the_runs(row: Row) -> bool:
    """Tell whether a row goes 1, 2, 3 after a word such as "run", or run1, run2 after any word."""
    corner, *cells = row.cells
    if len(cells) < _MIN_RUNS:
        return False
    if all(str(cell).isdecimal() for cell in cells):
        return bool(_CORNER.fullmatch(str(corner))) and (corner != "" or int(cells[0]) in (0, 1))
    stem, *others = (stem.strip(" _.-") for stem in _texts_without_digits(cells))
    return not others and stem != "" and is_id_name(stem) and not row.repeats_a_name


def _are_variables(rows: list[Row], n_runs: int) -> bool:
    """Tell whether the rows are few and start with variables' names, unlike r1, r2 for runs."""
    names = [row.cells[0] for row in rows if row.cells[0] != ""]
    stems = _texts_without_digits(names)
    are_names = all(map(is_text, names)) and (len(stems) > 1 or stems in ({"x"}, {"X"}))
    return are_names and n_runs >= _MIN_RUNS and n_runs > len(names)


def _starts_with_names(rows: list[Row]) -> bool:
    """Tell whether the first rows act as a header, by giving most columns a name of their own."""
    wordy = takewhile(lambda row: row.texts > row.numbers or _rises(row), rows)
    columns = set(zip_longest(*(row.cells for row in wordy)))
    return 2 * len(columns) > len(rows[0].cells)


def _rises(row: Row) -> bool:
    """Tell whether a row's numbers increase, as the years or the steps above a series do."""
    numbers = [readings(cell)[0] or readings(cell)[1] or 0 for cell in row.cells if is_number(cell)]
    return all(earlier < later for earlier, later in pairwise(numbers))


def _texts_without_digits(cells: list[Any]) -> set[str]:
    return {re.sub(r"\d", "", str(cell)) for cell in cells}
