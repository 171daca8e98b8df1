"""What a column of cells holds: numbers, flags, dates, durations or labels.

This is the one rule for a file's cells and for the text in a DataFrame. So "12.5%" is 0.125 in
both, "NA" is a missing value, and a stray word among numbers is refused.
"""

import re
from collections.abc import Collection, Hashable, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._arrays import Floats, Mask, Numbers
from ..._spelling import Message, Option
from ..common.cells import are_ids, has_stray_text
from ..common.lines import row_noun
from .cells import (
    CURRENCIES,
    MISSING_AMONG_LABELS,
    MISSING_AMONG_NUMBERS,
    UNIT,
    is_number,
    readings_of,
    tidy,
)

# A number and its unit, such as 2.5 kg.
_QUANTITY = re.compile(r"([+−-]?[\d.,]+(?:[eE][+-]?\d+)?) ?([^\W\d_]\S*|°[CF]?)")
_MANY_QUANTITIES = 20  # up to this count, cells in an unknown unit are labels like 2D; a convention


class Source(NamedTuple):
    """Where cells come from, which decides how an error points to one, and what it advises."""

    place: str  # a template that points to a cell, as the subject of a sentence
    keep_labels: str  # how to keep a column as labels
    settle_mark: str  # how to say which mark is decimal


FILE = Source(
    "{row}, column {name!r}: {cell!r}",
    Message("list the column in ", Option("text")),
    Message(
        "say which mark is decimal with ", Option("decimal", "."), " or ", Option("decimal", ",")
    ),
)
FRAME = Source(
    "in the column {name!r}, {row} has {cell!r}, which",
    "convert the column with .astype('category')",
    "convert the column to numbers, or with .astype('category') if it holds labels",
)


class Cells:
    """A column stored as its distinct cells and each row's place among them, to parse each once."""

    def __init__(
        self, name: Hashable, column: pd.Series, missing: Collection[str], source: Source
    ) -> None:
        self.name, self._rows, self.source = name, column.index, source
        self.cell_of_row, distinct = factorized(name, column)
        if (is_gap := self.cell_of_row < 0).any():
            self.cell_of_row[is_gap] = len(distinct)
            distinct.append("")
        self.distinct = list(map(tidy, distinct))
        self.folded = [str(cell).lower() for cell in self.distinct]
        self.declared = _mask_of_known_words(self.folded, {tidy(word).lower() for word in missing})
        self.absent = self.declared | _mask_of_known_words(self.folded, MISSING_AMONG_NUMBERS)
        both = readings_of(self.distinct)
        both[self.declared] = np.nan
        self.by_point, self.by_comma = both.T

    def first(self, among: Mask) -> str:
        """Describe the first row that holds one of these distinct cells, to start an error."""
        row = int(np.argmax(among[self.cell_of_row]))
        return self.source.place.format(
            row=f"{row_noun(self._rows)} {self._rows[row]}",
            name=self.name,
            cell=self.distinct[self.cell_of_row[row]],
        )

    def labels(self, missing: Collection[str]) -> Any:
        """Return the distinct cells as text, with NaN for `missing` and the user's own codes."""
        labels = list(map(str, self.distinct))
        is_missing = self.declared | _mask_of_known_words(labels, missing)
        return np.where(is_missing, np.nan, np.array(labels, dtype=object))

    def example(self, among: Mask) -> str | None:
        """Return one of these distinct cells that is text, and not blank or a user's code."""
        cells = (self.distinct[k] for k in np.flatnonzero(among & ~self.declared))
        return next((cell for cell in cells if isinstance(cell, str) and cell), None)


def factorized(name: Hashable, column: pd.Series) -> tuple[Numbers, list[Any]]:
    """Return each row's place among the distinct cells, or −1 if missing; and those cells."""
    try:
        # pandas 2 warns of `pd.factorize(column.array)` if the array wraps one of NumPy's.
        cell_of_row, distinct = column.array.factorize()
    except TypeError:
        raise ValueError(f"column {name!r} must hold one number or label per run") from None
    return cell_of_row, distinct.tolist()


def meanings(
    columns: Sequence[Cells],
    *,
    decimal: str | None = None,
    shown: str | None = None,
    comma_is_likely: bool = False,
) -> list[Any]:
    """Convert the distinct cells of each column of a table to numbers, flags, times or labels.

    `decimal` is the mark that the user stated, and `shown` that of the table's other columns.
    """
    marks = {shown} if shown else set()
    for column in columns:
        _require_one_currency(column)
        _strip_unit(column)
        marks |= _decimal_marks_needed(column)
    mark = decimal or (next(iter(marks)) if len(marks) == 1 else None)
    found = []
    for column in columns:
        first, second = column.by_point, column.by_comma
        if mark == ",":
            first, second = second, first
        found.append(
            _infer_typed_values(
                column, first if decimal else np.where(np.isnan(first), second, first)
            )
        )
        if mark is None and found[-1].dtype.kind == "f":
            _require_one_reading(column, point_is_likely=not (marks or comma_is_likely))
    return found


def _mask_of_known_words(words: list[str], known: Collection[str]) -> Mask:
    if not known:
        return np.zeros(len(words), dtype=bool)
    return np.fromiter(map(known.__contains__, words), bool, len(words))


def _strip_unit(column: Cells) -> None:
    """Read cells such as 2.5 kg as numbers, if the column has one unit throughout."""
    numbers = np.fmax(column.by_point, column.by_comma)
    texts = np.flatnonzero(np.isnan(numbers) & ~column.absent)
    parts = []
    for k in texts:
        found = _QUANTITY.fullmatch(str(column.distinct[k]))
        if not found or not is_number(found[1]):
            return
        parts.append(found)
    units = np.array([found[2] for found in parts])
    if len(set(units)) == 1 and 2 * len(texts) > np.count_nonzero(~column.absent):
        if UNIT.fullmatch(units[0]) or len(texts) > _MANY_QUANTITIES:
            is_bare = np.nan_to_num(numbers) != 0
            if is_bare.any():  # as in 500, 1K, 2K
                raise _mixed_units_error(units[0], column, is_bare)
            both = readings_of([found[1] for found in parts])
            column.by_point[texts], column.by_comma[texts] = both.T
    elif len(texts) > _MANY_QUANTITIES and all(map(UNIT.fullmatch, set(units))):
        odd = np.isin(np.arange(len(column.distinct)), texts[units != units[0]])
        if odd.any():
            raise _mixed_units_error(units[0], column, odd)


def _require_one_currency(column: Cells) -> None:
    """Refuse a column of amounts that mixes currency signs."""
    text = "".join(column.folded)
    signs = [sign for sign in CURRENCIES if sign in text]
    is_amount = ~np.isnan(np.fmax(column.by_point, column.by_comma))
    if len(signs) > 1 and (is_amount | column.absent).all():
        raise _mixed_units_error(
            signs[0], column, np.array([signs[1] in cell for cell in column.folded])
        )


def _mixed_units_error(unit: str, column: Cells, odd: Mask) -> ValueError:
    return ValueError(
        Message(
            f"{column.first(odd)} is not in {unit}; use one unit throughout, or ",
            column.source.keep_labels,
            " if it holds labels",
        )
    )


def _decimal_marks_needed(column: Cells) -> set[str]:
    """Return the decimal marks without which some cell of the column would be no number."""
    no_point, no_comma = np.isnan(column.by_point), np.isnan(column.by_comma)
    needs = {".": no_comma & ~no_point, ",": no_point & ~no_comma}
    return {mark for mark, cells in needs.items() if cells.any()}


def _require_one_reading(column: Cells, point_is_likely: bool) -> None:
    """Refuse a number with an ambiguous mark: 1,234, and unless a point is likely, 1.234."""
    point, comma = column.by_point, column.by_comma
    ambiguous = (point != comma) & ~np.isnan(point) & ~np.isnan(comma)
    has_comma = any("," in column.folded[k] for k in np.flatnonzero(ambiguous))
    if has_comma or (ambiguous.any() and not point_is_likely):
        raise ValueError(
            Message(
                f"{column.first(ambiguous)} could hold a decimal mark or a thousands separator; ",
                column.source.settle_mark,
            )
        )


def _infer_typed_values(column: Cells, numbers: Floats) -> Any:
    """Return the distinct cells as flags, these `numbers`, dates, durations or else labels."""
    absent = column.absent
    if absent.all():
        return column.labels(MISSING_AMONG_LABELS) if _has_a_word(column) else numbers
    numeric = ~np.isnan(numbers)
    pairs = zip(column.folded, absent, strict=True)
    if all(gap or cell in ("true", "false") for cell, gap in pairs):
        flags = _mask_of_known_words(column.folded, {"true"})
        return np.where(absent, np.nan, flags) if absent.any() else flags
    if (numeric | absent).all():
        return numbers
    counts = np.bincount(column.cell_of_row)[~absent]
    if has_stray_text(numeric[~absent], counts):
        are_names = counts.max() == 1 and are_ids(column.name, numbers[column.cell_of_row])
        if not are_names:
            raise _not_a_number_error(column, ~numeric & ~absent)
    for kind, to_times in ((datetime, pd.to_datetime), (timedelta, pd.to_timedelta)):
        pairs = zip(column.distinct, absent, strict=True)
        if all(gap or isinstance(cell, kind) for cell, gap in pairs):
            times = [None if absent[k] else cell for k, cell in enumerate(column.distinct)]
            with suppress(ValueError):  # such as dates in several time zones
                return to_times(times)
    return column.labels(MISSING_AMONG_LABELS)


def _not_a_number_error(column: Cells, odd: Mask) -> ValueError:
    return ValueError(
        Message(
            f"{column.first(odd)} is not a number; correct it, list it in ",
            Option("missing"),
            " if it marks a failed run, or ",
            column.source.keep_labels,
            " if it holds labels",
        )
    )


def _has_a_word(column: Cells) -> bool:
    """Tell whether a column has a word such as Na or None, which is missing only among numbers."""
    labels = column.labels(MISSING_AMONG_LABELS)
    return any(isinstance(label, str) and label.isalpha() for label in labels)
