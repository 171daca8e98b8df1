"""Where the table is among the first rows of a file: its header, its width, its first run."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

import pandas as pd

from ..._options import counted
from ..._spelling import Message, Option
from ..common.cells import is_id_name
from .cells import MISSING_AMONG_LABELS, UNIT, is_number, is_text
from .rows import Merged, Row
from .stacked import stacked_names
from .turned import refuse_runs_in_columns

_MAX_SETTINGS_ROWS = 3  # rows of numbers that may stand above the header; a convention
_UNIT_SHARE = Fraction(2, 3)  # the least share of units in a row of units; a convention


class Layout(NamedTuple):
    names: list[str] | None  # None without a header; "" for a column that the header skips
    first_line: int  # of the runs
    header_width: int = 0  # with the blank cells after the last name


@dataclass
class RawTable:
    """A file's cells before conversion, indexed by line and by column number."""

    names: list[str] | None
    cells: pd.DataFrame
    header_width: int = 0  # the header's cells, with the blank ones after the last name
    comma_is_likely: bool = False  # whether the decimal mark is probably a comma
    decimal: str | None = None  # the mark that the numbers showed, and were read by
    is_typed: bool = False  # whether columns have types, as in Parquet; then each row is a run
    knows_text: bool = False  # whether the format tells the text "12" from the number 12


class _TypicalRun:
    """The usual width and numeric columns of a run, judged by the rows that are past any title."""

    def __init__(self, rows: list[Row]) -> None:
        self._later = later = rows[len(rows) // 2 :]
        self.width = Counter(len(row.cells) for row in later).most_common(1)[0][0]
        self.padded_width = Counter(row.width for row in later).most_common(1)[0][0]
        self.filled = sorted(row.filled for row in later)[len(later) // 2]
        columns = ([row.cells[k] for row in later if k < len(row.cells)] for k in range(self.width))
        self.numeric = [k for k, cells in enumerate(columns) if _are_mostly_numbers(cells)]

    def is_clean(self, row: Row) -> bool:
        """Tell whether a row looks like a run: it has numbers, and no text in a numeric column."""
        texts = (is_text(row.cells[k]) for k in self.numeric if k < len(row.cells))
        return row.numbers > 0 and not any(texts) and (not row.texts or self.is_full(row))

    def is_full(self, row: Row) -> bool:
        """Tell whether a row fills more than half as many cells as a typical run."""
        return 2 * row.filled > self.filled

    def could_be_named_by(self, row: Row) -> bool:
        """Tell whether a row could be the header, with a name for nearly every column."""
        if len(row.cells) < self.width - 1 or row.filled < self.filled - 1 or not row.texts:
            return False
        # Names may be years, but a fraction gives away a run with a bad cell.
        whole = all(str(cell).isdecimal() for cell in row.cells if is_number(cell))
        return whole or row.texts > row.numbers

    def could_extend_past(self, header: Row) -> bool:
        """Tell whether cells past the header's last name are separate columns, and no fault."""
        k = len(header.cells)
        is_gap = all(row.cells[k] == "" for row in self._later if k < len(row.cells))
        return is_gap or header.width >= self.width

    def could_be_partly_named_by(self, row: Row) -> bool:
        """Tell whether a row could be a header that names only the first columns."""
        is_short = row.filled > 1 and len(row.cells) < self.width
        return is_short and not row.numbers and self.could_extend_past(row)


def _are_mostly_numbers(cells: list[Any]) -> bool:
    n_numbers = sum(map(is_number, cells))
    return 2 * n_numbers > len(cells) or n_numbers > sum(map(is_text, cells))


def find_layout(rows: list[Row], comments: list[Row], header: int | None) -> Layout:
    """Find the column names and the first run's line among a file's first `rows` and `comments`.

    Unless the user gave the `header`'s line, the header is the first of these that is found:

    1. above the first clean run, a row with a word for nearly every column;
    2. the 0, 1, 2, ... of pandas;
    3. a comment with a name for each column, as NumPy writes;
    4. a row of words that names only the first columns, where cells stand beside the table.

    Failing all, there is none, and the runs start at the first row that holds numbers.
    """
    if not rows:
        raise ValueError("the file holds no table; it needs a row for each run")
    runs = _TypicalRun(rows)
    if header:
        return _layout_under(_header_at_line(header, [*rows, *comments]), rows, runs)
    if header is None:
        refuse_runs_in_columns(rows)
    rows = _skip_settings(_skip_counts(rows, runs), runs)
    clean = next((i for i, row in enumerate(rows) if runs.is_clean(row)), None)
    if header == 0:
        return Layout(None, rows[clean or 0].line)
    if not runs.numeric or clean is None:
        # A header may leave one column unnamed, but one word above two columns is a title.
        fewest_names = runs.filled - 1 if runs.filled > 2 else runs.filled
        return _layout_under(next(row for row in rows if row.filled >= fewest_names), rows, runs)

    first = next((i for i, r in enumerate(rows) if runs.is_full(r) and runs.is_clean(r)), clean)
    above, start = rows[:first], rows[first]
    # Above two columns, one word is R's header only if it stands right on top of them.
    near = [row for row in above if row.filled > 1 or runs.filled < 2 or row.line == start.line - 1]
    candidates = [row for row in near if runs.could_be_named_by(row)]
    if short_headers := [row for row in above if runs.could_be_partly_named_by(row)]:
        candidates = [row for row in candidates if not _is_run_below(short_headers[-1], row)]
    if candidates:
        return _layout_under(_best_header(candidates, runs), rows, runs)
    if _is_default_header(start, rows[first + 1 :]):
        return _layout_under(start, rows, runs)
    for row in reversed(comments):
        if row.line < start.line and len(row.cells) == runs.width and runs.could_be_named_by(row):
            return _layout_under(row, rows, runs)
    if short_headers:
        return _layout_under(_best_header(short_headers, runs), rows, runs)
    if spoilt := [row for row in above if row.numbers and (runs.is_full(row) or not row.texts)]:
        return Layout(None, spoilt[0].line)
    if above and above[-1].filled > 1:
        raise _header_width_error(above[-1], runs.width)
    return Layout(None, start.line)


def _is_run_below(header: Row, row: Row) -> bool:
    """Tell whether a row under the `header` has fractions, and so is a run despite its words."""
    named = row.cells[: len(header.cells)]
    has_fraction = any(is_number(cell) and not str(cell).isdecimal() for cell in named)
    return row.line > header.line and has_fraction


def _skip_counts(rows: list[Row], runs: _TypicalRun) -> list[Row]:
    """Return the rows after any lines of one integer, which some tools write above the runs."""
    start = 0
    for place, row in enumerate(rows[: len(rows) // 2]):
        if row.width == 1 and str(row.cells[0]).isdecimal() and runs.filled > 1:
            start = place + 1
        elif runs.is_clean(row) or (row.filled > 1 and runs.could_be_named_by(row)):
            break
    return rows[start:]


def _skip_settings(rows: list[Row], runs: _TypicalRun) -> list[Row]:
    """Return the rows after a small table of settings, if one stands above the table of runs.

        seed,days        <- names
        42,365           <- up to three rows of settings
        rain,sun,crop    <- other names: the table starts here

    The same names again, in any order, are the header of a file that was joined on.
    """
    n_settings, are_named = 0, False
    for place, row in enumerate(rows[: len(rows) // 2]):
        if row.texts == len(set(row.cells)) >= runs.width > 1 and runs.numeric:
            is_new = not any({*other.cells} == {*row.cells} for other in rows if other is not row)
            if n_settings and are_named and is_new:
                return rows[place:]
            are_named = True
        elif row.texts and not row.numbers and not n_settings:
            are_named = True
        if runs.is_clean(row):
            n_settings += 1
        if n_settings > _MAX_SETTINGS_ROWS:
            break
    return rows


def _header_at_line(line: int, rows: list[Row]) -> Row:
    for row in rows:
        if row.line == line:
            return row
    raise ValueError(
        Message(
            f"line {line} holds no column names; set ", Option("header"), " to the line that does"
        )
    )


def _best_header(candidates: list[Row], runs: _TypicalRun) -> Row:
    """Choose the header among rows that may be a title, names or units. Refuse a tie."""
    if len(candidates) > 1 and _holds_units(candidates[-1]):
        candidates = candidates[:-1]

    def wordiness(row: Row) -> int:
        """Count the columns that a row names; a blank above row names counts too."""
        skips_row_names = row.cells[0] == ""
        return min(runs.width, row.texts + 1 if skips_row_names else row.texts)

    most = max(map(wordiness, candidates))
    *others, last = (row for row in candidates if wordiness(row) == most)
    if others and most > 1 and others[-1].line == last.line - 1:
        if others[-1].cells == last.cells:
            return others[-1]
        pair = others[-1], last
        are_stacked = any(row.repeats_a_name for row in pair) and not any(
            row.numbers for row in pair
        )
        if len(others[-1].cells) == len(last.cells) and not are_stacked:
            raise ValueError(
                Message(
                    f"lines {others[-1].line} and {last.line} could both hold the column names; "
                    "set ",
                    Option("header"),
                    " to the line that does",
                )
            )
    return last


def _holds_units(row: Row) -> bool:
    """Tell whether a row consists mostly of units of measurement, such as kg or [m/s]."""
    cells = [str(cell) for cell in row.cells if cell != "" and not isinstance(cell, Merged)]
    units = [cell for cell in cells if UNIT.fullmatch(cell)]
    # Single letters are as likely to be names, and a dash alone is a missing value.
    return (
        not row.numbers
        and len(units) >= _UNIT_SHARE * len(cells)
        and any(not (len(unit) == 1 and unit.isalpha()) for unit in units)
    )


def _is_default_header(row: Row, rest: list[Row]) -> bool:
    """Tell whether a row is the 0, 1, 2, ... that pandas writes above unnamed columns."""
    names = [str(cell) for cell in row.cells]
    if names[0] == "":  # above the index
        del names[0]
    has_fractions = any(not str(other.cells[-1]).lstrip("-").isdecimal() for other in rest)
    return len(names) > 1 and names == [str(k) for k in range(len(names))] and has_fractions


def _layout_under(header: Row, rows: list[Row], runs: _TypicalRun) -> Layout:
    """Return the layout that has this `header`, skipping a row of units or dashes below it."""
    header = stacked_names(header, rows)
    below = [row for row in rows if row.line > header.line]
    if len(below) > 1 and _names_the_index(below[0], header, rows, runs):
        header, below = replace(header, cells=below[0].cells + header.cells[1:]), below[1:]
    if below and ((runs.numeric and _holds_units(below[0])) or _is_horizontal_rule(below[0])):
        below = below[1:]
    if not below:
        raise ValueError("the file has column names but no runs; it needs a row for each run")
    names = [str(cell) for cell in header.cells]
    if _skips_row_names(header, below, runs):
        return Layout(["", *names], below[0].line, header.width + 1)
    if len(names) < runs.width and not runs.could_extend_past(header):
        raise _header_width_error(header, runs.width)
    return Layout(names, below[0].line, header.width)


def _names_the_index(row: Row, header: Row, rows: list[Row], runs: _TypicalRun) -> bool:
    """Tell whether a row holds just the index's name, as pandas writes under two rows of names."""
    is_stacked = any(other.line == header.line - 1 and other.filled > 1 for other in rows)
    is_lone_word = len(row.cells) == row.texts == 1 and row.line == header.line + 1
    return is_stacked and is_lone_word and (0 in runs.numeric or is_id_name(row.cells[0]))


def _skips_row_names(header: Row, below: list[Row], runs: _TypicalRun) -> bool:
    """Tell whether the header is one cell short because R wrote none above its row names."""
    if len(header.cells) != runs.width - 1 or not _are_labels(below, 0):
        return False
    if header.width < runs.padded_width:
        return True
    # A spreadsheet pads such a header, and then it looks like one whose last name is blank.
    name, first_cell = str(header.cells[0]), str(below[0].cells[0])
    names_dates = name.lower().startswith("date") and not first_cell.isdecimal()
    if (is_id_name(name) or names_dates) and not _are_labels(below, 1):
        return False
    raise ValueError(
        f"line {header.line} has {counted(len(header.cells), 'name')} for {runs.width} columns, "
        "so either the first column or the last has none; name the last, or if the first holds "
        "row names, move the names one column to the right"
    )


def _are_labels(rows: list[Row], k: int) -> bool:
    """Tell whether column `k` has a different word or whole number in every row."""
    cells = [row.cells[k] if k < len(row.cells) else "" for row in rows]
    return len(set(cells)) == len(cells) and all(map(_is_word_or_integer, cells))


def _is_word_or_integer(cell: Any) -> bool:
    return str(cell).isdecimal() or not (is_number(cell) or cell in MISSING_AMONG_LABELS)


def _is_horizontal_rule(row: Row) -> bool:
    return all(re.fullmatch(r"[-=:+ ]{3,}|", str(cell)) for cell in row.cells)


def _header_width_error(row: Row, width: int) -> ValueError:
    return ValueError(
        Message(
            f"line {row.line} has {counted(len(row.cells), 'name')}, but the runs have "
            f"{counted(width, 'cell')}; give every column one name, or if that line is a "
            "title and the columns have no names, use ",
            Option("header", 0),
        )
    )
