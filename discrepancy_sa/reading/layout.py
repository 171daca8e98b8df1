"""Where the table is among the first rows of a file: its header, its width, its first run."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from .._options import counted
from .cells import UNIT, is_number, is_text

HEAD_ROWS = 200


class Row(NamedTuple):
    line: int
    cells: list[Any]  # tidy, without empty cells at the end

    @property
    def filled(self) -> int:
        return sum(cell != "" for cell in self.cells)


class Layout(NamedTuple):
    names: list[str] | None  # None without a header; "" for a column that the header skips
    first_line: int  # of the runs


@dataclass
class RawTable:
    """Cells as they were read, indexed by line. A column is numbers already, or any cells."""

    names: list[str] | None
    cells: pd.DataFrame
    comma_is_likely: bool = False  # as the decimal mark


def make_row(line: int, cells: Sequence[Any]) -> Row:
    kept = list(cells)
    while kept and kept[-1] == "":
        kept.pop()
    return Row(line, kept)


def find_layout(rows: list[Row], comments: list[Row], header: int | None) -> Layout:
    """`rows` are the first that hold anything. A header may also hide among the `comments`."""
    if not rows:
        raise ValueError("the file holds no table; it needs a row for each run")
    later = rows[len(rows) // 2 :]
    width = Counter(len(row.cells) for row in later).most_common(1)[0][0]
    usual = sorted(row.filled for row in later)[len(later) // 2]
    numeric = [
        k
        for k in range(width)
        if sum(map(is_number, _column(later, k))) > sum(map(is_text, _column(later, k)))
    ]

    def texts(row: Row) -> int:
        return sum(is_text(row.cells[k]) for k in numeric if k < len(row.cells))

    def is_run(row: Row) -> bool:
        return 2 * row.filled > usual and not texts(row) and any(map(is_number, row.cells))

    if header:
        return _below(_row_at(header, [*rows, *comments]), rows, numeric, width)
    first = next((i for i, row in enumerate(rows) if is_run(row)), None)
    if header == 0:
        return Layout(None, rows[first or 0].line)
    if not numeric or first is None:
        return _below(next(row for row in rows if row.filled >= usual - 1), rows, numeric, width)

    def names_columns(row: Row) -> bool:
        # Names may be years, but a fraction gives away a run with a bad cell.
        numbers = [str(cell) for cell in row.cells if is_number(cell)]
        fits = len(row.cells) >= width - 1 and row.filled >= max(
            usual - 1, min(usual, 2), usual / 2
        )
        is_short = usual == 2 and row.filled == 1 and row.line == rows[first].line - 1
        return (
            (fits or is_short) and all(map(str.isdecimal, numbers)) and any(map(is_text, row.cells))
        )

    above = rows[:first]
    if candidates := [row for row in above if names_columns(row)]:
        return _below(_best_header(candidates, numeric, width), rows, numeric, width)
    if _is_default_header(rows[first], rows[first + 1 :]):
        return _below(rows[first], rows, numeric, width)
    for row in reversed(comments):
        if row.line < rows[first].line and len(row.cells) == width and names_columns(row):
            return _below(row, rows, numeric, width)
    if spoilt := [
        row for row in above if 2 * row.filled > usual and any(map(is_number, row.cells))
    ]:
        return Layout(None, spoilt[0].line)
    if above and above[-1].filled > 1:
        raise _width_error(above[-1], width)
    return Layout(None, rows[first].line)


def _column(rows: list[Row], k: int) -> list[Any]:
    return [row.cells[k] for row in rows if k < len(row.cells)]


def _row_at(line: int, rows: list[Row]) -> Row:
    for row in rows:
        if row.line == line:
            return row
    raise ValueError(f"line {line} holds no header; give header= the line of the column names")


def _best_header(candidates: list[Row], numeric: list[int], width: int) -> Row:
    """Of a title, a header and a row of units, the header."""
    if len(candidates) > 1 and _holds_units(candidates[-1], numeric):
        candidates = candidates[:-1]

    def wordiness(row: Row) -> int:
        return min(width, sum(map(is_text, row.cells)) + (row.cells[0] == ""))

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


def _holds_units(row: Row, numeric: list[int]) -> bool:
    cells = [str(cell) for cell in row.cells if cell != ""]
    units = [cell for cell in cells if UNIT.fullmatch(cell)]
    # Single letters are as likely to be names, and a dash alone is a missing value.
    return (
        bool(numeric)
        and not any(map(is_number, cells))
        and 3 * len(units) >= 2 * len(cells)
        and any(not (len(unit) == 1 and unit.isalpha()) for unit in units)
    )


def _is_default_header(row: Row, rest: list[Row]) -> bool:
    """The 0, 1, 2, ... that pandas writes above columns without names."""
    names = [str(cell) for cell in row.cells[row.cells[0] == "" :]]
    has_fractions = any(not str(other.cells[-1]).lstrip("-").isdecimal() for other in rest)
    return len(names) > 1 and names == [str(k) for k in range(len(names))] and has_fractions


def _below(header: Row, rows: list[Row], numeric: list[int], width: int) -> Layout:
    runs = [row for row in rows if row.line > header.line]
    if runs and (_holds_units(runs[0], numeric) or _is_rule(runs[0])):
        runs = runs[1:]
    if not runs:
        raise ValueError("the file has a header but no runs; it needs a row for each run")
    names = [str(cell) for cell in header.cells]
    labels = [row.cells[0] for row in runs]
    if len(names) == width - 1 and len(set(labels)) == len(labels) and _are_labels(labels):
        names.insert(0, "")  # R writes no name above its row names
    elif len(names) < width:
        raise _width_error(header, width)
    return Layout(names, runs[0].line)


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
