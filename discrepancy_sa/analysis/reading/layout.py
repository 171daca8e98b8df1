"""Where the table is among the first rows of a file: its header, its width, its first run."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from ..._options import counted
from .cells import UNIT, is_number, is_text

HEAD_ROWS = 200
_MOST_SETTINGS = 3  # rows of numbers that may stand above the header
_RUN_NUMBER = re.compile(r"\W*(run|sample|simulation)[ _]?(number|no\.?|id)?\W*", re.IGNORECASE)


class Merged(str):
    """The text of a cell that is merged with the one above."""


class Row(NamedTuple):
    line: int
    cells: list[Any]  # tidy, without empty cells at the end
    alone: bool = False  # one cell, and no delimiter

    @property
    def filled(self) -> int:
        return sum(cell != "" for cell in self.cells)

    @property
    def numbers(self) -> int:
        return sum(map(is_number, self.cells))

    @property
    def texts(self) -> int:
        return sum(map(is_text, self.cells))


class Layout(NamedTuple):
    names: list[str] | None  # None without a header; "" for a column that the header skips
    first_line: int  # of the runs


@dataclass
class RawTable:
    """Cells as they were read, indexed by line. A column is numbers already, or any cells."""

    names: list[str] | None
    cells: pd.DataFrame
    comma_is_likely: bool = False  # as the decimal mark
    decimal: str | None = None  # the mark that the numbers showed, and were read by
    is_typed: bool = False  # then every row is a run


def make_row(line: int, cells: Sequence[Any]) -> Row:
    kept = list(cells)
    while kept and kept[-1] == "":
        kept.pop()
    return Row(line, kept, len(cells) == 1)


class _Runs:
    """What a run looks like, judged by the later rows, which are past any title."""

    def __init__(self, rows: list[Row]) -> None:
        later = rows[len(rows) // 2 :]
        self.width = Counter(len(row.cells) for row in later).most_common(1)[0][0]
        self.filled = sorted(row.filled for row in later)[len(later) // 2]
        columns = ([row.cells[k] for row in later if k < len(row.cells)] for k in range(self.width))
        self.numeric = [
            k
            for k, cells in enumerate(columns)
            if sum(map(is_number, cells)) > sum(map(is_text, cells))
        ]

    def is_clean(self, row: Row) -> bool:
        texts = (is_text(row.cells[k]) for k in self.numeric if k < len(row.cells))
        return row.numbers > 0 and not any(texts) and (not row.texts or self.is_full(row))

    def is_full(self, row: Row) -> bool:
        return 2 * row.filled > self.filled

    def could_be_named_by(self, row: Row) -> bool:
        if len(row.cells) < self.width - 1 or row.filled < self.filled - 1 or not row.texts:
            return False
        # Names may be years, but a fraction gives away a run with a bad cell.
        whole = all(str(cell).isdecimal() for cell in row.cells if is_number(cell))
        return whole or row.texts > row.numbers


def find_layout(rows: list[Row], comments: list[Row], header: int | None) -> Layout:
    """`rows` are the first that hold anything. A header may also hide among the `comments`."""
    if not rows:
        raise ValueError("the file holds no table; it needs a row for each run")
    runs = _Runs(rows)
    if header:
        return _below(_row_at(header, [*rows, *comments]), rows, runs)
    if header is None:
        _refuse_runs_in_columns(rows)
    rows = _past_settings(rows, runs)
    clean = next((i for i, row in enumerate(rows) if runs.is_clean(row)), None)
    if header == 0:
        return Layout(None, rows[clean or 0].line)
    if not runs.numeric or clean is None:
        full = next(row for row in rows if row.filled >= max(runs.filled - 1, min(runs.filled, 2)))
        return _below(full, rows, runs)

    first = next((i for i, r in enumerate(rows) if runs.is_full(r) and runs.is_clean(r)), clean)
    above, start = rows[:first], rows[first]
    # Above two columns, one word is R's header only if it stands right on top of them.
    near = [row for row in above if row.filled > 1 or runs.filled < 2 or row.line == start.line - 1]
    if candidates := [row for row in near if runs.could_be_named_by(row)]:
        return _below(_best_header(candidates, runs), rows, runs)
    if _is_default_header(start, rows[first + 1 :]):
        return _below(start, rows, runs)
    for row in reversed(comments):
        if row.line < start.line and len(row.cells) == runs.width and runs.could_be_named_by(row):
            return _below(row, rows, runs)
    if spoilt := [row for row in above if row.numbers and (runs.is_full(row) or not row.texts)]:
        return Layout(None, spoilt[0].line)
    if above and above[-1].filled > 1:
        raise _width_error(above[-1], runs.width)
    return Layout(None, start.line)


def _refuse_runs_in_columns(rows: list[Row]) -> None:
    for place, row in enumerate(rows[:20]):
        label, *numbers = map(str, row.cells)
        if _RUN_NUMBER.fullmatch(label) and len(numbers) > 7 and all(map(str.isdecimal, numbers)):
            below = [other.cells[0] for other in rows[place + 1 :] if other.cells[0] != ""]
            stems = {re.sub(r"\d", "", str(name)) for name in below}
            if 1 < len(stems) <= len(below) < len(numbers) and all(map(is_text, below)):
                raise ValueError(
                    f"the runs seem to be in columns, numbered on line {row.line}; save a row for "
                    "each run (from BehaviorSpace, export the table output, not the spreadsheet)"
                )


def _past_settings(rows: list[Row], runs: _Runs) -> list[Row]:
    """Without the numbers that tools write above the runs: lone counts, or a small table."""
    start = 0
    for place, row in enumerate(rows[: len(rows) // 2]):
        if row.alone and str(row.cells[0]).isdecimal() and runs.filled > 1:
            start = place + 1
        elif runs.is_clean(row) or (row.filled > 1 and runs.could_be_named_by(row)):
            break
    rows, above = rows[start:], 0
    names: list[Any] = []
    for place, row in enumerate(rows[: len(rows) // 2]):
        if row.texts == len(set(row.cells)) >= runs.width > 1 and runs.numeric:
            is_new = not any(other.cells == row.cells for other in rows if other is not row)
            if above and names and is_new:
                return rows[place:]
            names = row.cells
        elif row.texts and not row.numbers and not above:
            names = row.cells
        if (above := above + runs.is_clean(row)) > _MOST_SETTINGS:
            break
    return rows


def _row_at(line: int, rows: list[Row]) -> Row:
    for row in rows:
        if row.line == line:
            return row
    raise ValueError(f"line {line} holds no header; give header= the line of the column names")


def _best_header(candidates: list[Row], runs: _Runs) -> Row:
    """Of a title, a header and a row of units, the header."""
    if len(candidates) > 1 and _holds_units(candidates[-1]):
        candidates = candidates[:-1]

    def wordiness(row: Row) -> int:
        return min(runs.width, row.texts + (row.cells[0] == ""))

    most = max(map(wordiness, candidates))
    *others, last = (row for row in candidates if wordiness(row) == most)
    if others and most > 1 and others[-1].line == last.line - 1:
        if others[-1].cells == last.cells:
            return others[-1]
        if len(others[-1].cells) == len(last.cells):
            raise ValueError(
                f"lines {others[-1].line} and {last.line} could both be the header; "
                "give header= the line of the column names"
            )
    return last


def _holds_units(row: Row) -> bool:
    cells = [str(cell) for cell in row.cells if cell != "" and not isinstance(cell, Merged)]
    units = [cell for cell in cells if UNIT.fullmatch(cell)]
    # Single letters are as likely to be names, and a dash alone is a missing value.
    return (
        not row.numbers
        and 3 * len(units) >= 2 * len(cells)
        and any(not (len(unit) == 1 and unit.isalpha()) for unit in units)
    )


def _is_default_header(row: Row, rest: list[Row]) -> bool:
    """The 0, 1, 2, ... that pandas writes above columns without names."""
    names = [str(cell) for cell in row.cells[row.cells[0] == "" :]]
    has_fractions = any(not str(other.cells[-1]).lstrip("-").isdecimal() for other in rest)
    return len(names) > 1 and names == [str(k) for k in range(len(names))] and has_fractions


def _below(header: Row, rows: list[Row], runs: _Runs) -> Layout:
    below = [row for row in rows if row.line > header.line]
    if below and ((runs.numeric and _holds_units(below[0])) or _is_rule(below[0])):
        below = below[1:]
    if not below:
        raise ValueError("the file has a header but no runs; it needs a row for each run")
    names = [str(cell) for cell in header.cells]
    labels = [row.cells[0] for row in below]
    if len(names) == runs.width - 1 and len(set(labels)) == len(labels) and _are_labels(labels):
        names.insert(0, "")  # R writes no name above its row names
    elif len(names) < runs.width:
        raise _width_error(header, runs.width)
    return Layout(names, below[0].line)


def _are_labels(cells: list[Any]) -> bool:
    return all(str(cell).isdecimal() or is_text(cell) for cell in cells)


def _is_rule(row: Row) -> bool:
    return all(re.fullmatch(r"[-=:+ ]{3,}|", str(cell)) for cell in row.cells)


def _width_error(row: Row, width: int) -> ValueError:
    return ValueError(
        f"line {row.line} has {counted(len(row.cells), 'name')}, but the runs have "
        f"{counted(width, 'cell')}; give every column one name, or if that line is a title "
        "and there is no header, use header=0"
    )
