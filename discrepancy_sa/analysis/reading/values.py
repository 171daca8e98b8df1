"""From columns of cells to columns of numbers or labels."""

import re
import warnings
from collections.abc import Collection
from datetime import datetime, timedelta
from itertools import compress
from typing import Any
from unicodedata import normalize

import numpy as np
import pandas as pd

from ..._arrays import Floats, Mask
from ..._options import listing
from ..._spelling import Message, Option
from ..common.cells import are_ids, has_stray_text, is_code, precision_of
from .cells import (
    CURRENCIES,
    LARGEST_EXACT,
    MISSING_AMONG_LABELS,
    MISSING_AMONG_NUMBERS,
    UNIT,
    Unreadable,
    is_number,
    readings,
    tidy,
)

_QUANTITY = re.compile(r"([+−-]?[\d.,]+(?:[eE][+-]?\d+)?) ?([^\W\d_]\S*|°[CF]?)")
# Both are conventions.
_MANY_QUANTITIES = 20  # fewer, in an unknown unit, are labels such as 2D and 3D
_FIRST_VALUES = 100  # most columns show a fraction among these, which spares a look at the rest


class _Cells:
    """A column as its distinct cells, so that each is worked out once."""

    def __init__(self, name: str, column: pd.Series, missing: Collection[str]) -> None:
        self.name, self.lines = name, column.index
        self.cell_of_row, distinct = pd.factorize(column, use_na_sentinel=False)
        self.distinct = [tidy(cell) for cell in distinct.tolist()]
        self.folded = pd.Index([str(cell).lower() for cell in self.distinct], dtype=object)
        self.declared = self.folded.isin([tidy(word).lower() for word in missing])
        both = np.array([readings(cell) for cell in self.distinct], dtype=np.float64)
        both[self.declared] = np.nan
        self.by_point, self.by_comma = both.T
        self.absent = self.declared | self.folded.isin(MISSING_AMONG_NUMBERS)

    def strip_unit(self) -> None:
        """Read cells such as 2.5 kg as numbers, if the column has one unit throughout."""
        texts = np.flatnonzero(np.isnan(self.by_point) & np.isnan(self.by_comma) & ~self.absent)
        parts = []
        for k in texts:
            found = _QUANTITY.fullmatch(str(self.distinct[k]))
            if not found or not is_number(found[1]):
                return
            parts.append(found)
        units = np.array([found[2] for found in parts])
        if len(set(units)) == 1 and 2 * len(texts) > np.count_nonzero(~self.absent):
            if UNIT.fullmatch(units[0]) or len(texts) > _MANY_QUANTITIES:
                is_bare = np.nan_to_num(np.fmax(self.by_point, self.by_comma)) != 0
                if is_bare.any():  # as in 500, 1K, 2K
                    raise self._not_in(units[0], is_bare)
                both = np.array([readings(found[1]) for found in parts], dtype=np.float64)
                self.by_point[texts], self.by_comma[texts] = both.T
        elif len(texts) > _MANY_QUANTITIES and all(map(UNIT.fullmatch, set(units))):
            odd = np.isin(np.arange(len(self.distinct)), texts[units != units[0]])
            if odd.any():
                raise self._not_in(units[0], odd)

    def require_one_currency(self) -> None:
        text = "".join(self.folded)
        signs = [sign for sign in CURRENCIES if sign in text]
        is_amount = ~np.isnan(np.fmax(self.by_point, self.by_comma))
        if len(signs) > 1 and (is_amount | self.absent).all():
            raise self._not_in(signs[0], self.folded.str.contains(signs[1], regex=False))

    def _not_in(self, unit: str, odd: Mask) -> ValueError:
        return ValueError(
            Message(
                f"{self.first(odd)} is not in {unit}; use one unit throughout, or list the "
                "column in ",
                Option("text"),
                " if it holds labels",
            )
        )

    def marks(self) -> set[str]:
        """The decimal marks that some cell of this column cannot do without."""
        no_point, no_comma = np.isnan(self.by_point), np.isnan(self.by_comma)
        needs = {".": no_comma & ~no_point, ",": no_point & ~no_comma}
        return {mark for mark, cells in needs.items() if cells.any()}

    def first(self, among: Mask) -> str:
        """Where the first of some distinct cells stands, and what it says."""
        row = int(np.argmax(among[self.cell_of_row]))
        cell = self.distinct[self.cell_of_row[row]]
        return f"line {self.lines[row]}, column {self.name!r}: {cell!r}"


def convert(
    cells: pd.DataFrame,
    *,
    decimal: str | None,
    comma_is_likely: bool,
    shown: str | None,
    text: Collection[str],
    missing: Collection[str],
) -> pd.DataFrame:
    """`shown` is the decimal mark of the columns that are numbers already, if they showed one."""
    given = dict(cells.items())
    unread = {
        name: _Cells(name, column, missing)
        for name, column in given.items()
        if (column.dtype.kind not in "iufmM" and column.dtype != "category") or name in text
    }
    _refuse_unreadable(unread)
    file_marks = {shown} if shown else set()
    for name in [name for name in unread if name not in text]:
        unread[name].require_one_currency()
        unread[name].strip_unit()
        file_marks |= unread[name].marks()
    codes = _numeric_codes(missing, shown)
    columns = {}
    for name, column in given.items():
        if name in text:
            columns[name] = pd.Categorical(_labels(unread[name], {""}))
        elif name in unread:
            numbers = _numbers(unread[name], decimal, file_marks, comma_is_likely)
            columns[name] = _typed(unread[name], numbers, codes)
        elif column.dtype.kind in "iuf":
            columns[name] = _as_numbers(column, codes)
        elif column.dtype == "category":
            columns[name] = _without_levels(column, missing, codes)
        else:
            columns[name] = column.mask(column.astype(str).isin(missing))
    return pd.DataFrame(columns, index=cells.index, copy=False)


def _refuse_unreadable(columns: dict[str, _Cells]) -> None:
    faults = {
        name: cell
        for name, column in columns.items()
        for cell in column.distinct
        if isinstance(cell, Unreadable)
    }
    if faults:
        fault = next(iter(faults.values()))  # a kind of file has one kind of fault
        raise ValueError(fault.message.format(listing(map(repr, faults))))


def _numeric_codes(missing: Collection[str], shown: str | None) -> list[float]:
    """The numbers among the words that mark a missing value."""
    both = [readings(tidy(word)) for word in missing]
    codes = [point for point, _ in both if point is not None]
    if shown == ",":
        codes += [comma for _, comma in both if comma is not None]
    return codes


def _without_levels(column: pd.Series, words: Collection[str], codes: list[float]) -> pd.Series:
    levels = column.cat.categories
    is_marked = levels.astype(str).isin(words)
    if levels.dtype.kind in "iuf":
        is_marked |= is_code(levels.to_numpy(np.float64), codes, precision_of(levels.dtype))
    return column.mask(column.isin(levels[is_marked]))


def _numbers(column: _Cells, decimal: str | None, marks: set[str], comma_is_likely: bool) -> Floats:
    """The value of each distinct cell, or NaN. `marks` are those that the whole file shows."""
    point, comma = column.by_point, column.by_comma
    if decimal:
        return point if decimal == "." else comma
    doubtful = (point != comma) & ~np.isnan(point) & ~np.isnan(comma)
    if doubtful.any() and len(marks) != 1:
        has_comma = column.folded.str.contains(",", regex=False)
        if marks or comma_is_likely or (doubtful & has_comma).any():
            raise ValueError(
                Message(
                    f"{column.first(doubtful)} could hold a decimal mark or a thousands "
                    "separator; say which mark is decimal with ",
                    Option("decimal", "."),
                    " or ",
                    Option("decimal", ","),
                )
            )
    first, second = (comma, point) if marks == {","} else (point, comma)
    return np.where(np.isnan(first), second, first)


def _typed(column: _Cells, numbers: Floats, codes: list[float]) -> Any:
    """Flags, numbers, dates, durations or else labels. `numbers` are of the distinct cells."""
    absent, cell_of_row = column.absent, column.cell_of_row
    if absent.all() and _has_a_word(column):
        return _labels(column, MISSING_AMONG_LABELS)
    if column.folded[~absent].isin(["true", "false"]).all() and not absent.all():
        flags = np.where(absent, np.nan, column.folded == "true")[cell_of_row]
        return flags if absent.any() else flags.astype(bool)
    numeric = ~np.isnan(numbers)
    if (numeric | absent).all():
        return _as_numbers(numbers[cell_of_row], codes)
    counts = np.bincount(cell_of_row)[~absent]
    are_names = counts.max() == 1 and are_ids(column.name, numbers[cell_of_row])
    if has_stray_text(numeric[~absent], counts) and not are_names:
        raise ValueError(
            Message(
                f"{column.first(~numeric & ~absent)} is not a number; correct it, list it in ",
                Option("missing"),
                " if it marks a failed run, or list the column in ",
                Option("text"),
                " if it holds labels",
            )
        )
    known = [None if gap else cell for cell, gap in zip(column.distinct, absent, strict=True)]
    if all(isinstance(cell, datetime | None) for cell in known):
        return pd.to_datetime(known)[cell_of_row]
    if all(isinstance(cell, timedelta | None) for cell in known):
        return pd.to_timedelta(known)[cell_of_row]
    if counts.max() > 1:  # else these are IDs rather than levels
        _warn_of_lookalikes(column)
    return _labels(column, MISSING_AMONG_LABELS)


def _warn_of_lookalikes(column: _Cells) -> None:
    """Clay, clay and clay. are most likely one level, but Co and CO are two."""
    spellings: dict[str, str] = {}
    for label in map(str, compress(column.distinct, ~column.declared)):
        if label in MISSING_AMONG_LABELS:
            continue
        first = spellings.setdefault(normalize("NFKC", label).casefold().rstrip("."), label)
        if first != label:
            warnings.warn(
                f"In the column {column.name!r}, {first!r} and {label!r} count as different "
                "labels. If they are the same, spell them alike.",
                stacklevel=2,
            )
            return


def _has_a_word(column: _Cells) -> bool:
    """Such as Na or None, which mean a missing value only where there are numbers."""
    cells = (str(cell) for cell in compress(column.distinct, ~column.declared))
    return any(cell.isalpha() and cell not in MISSING_AMONG_LABELS for cell in cells)


def _labels(column: _Cells, missing: Collection[str]) -> Any:
    labels = np.array([str(cell) for cell in column.distinct], dtype=object)
    labels[column.declared | np.array([label in missing for label in labels])] = np.nan
    return labels[column.cell_of_row]


def _as_numbers(column: Any, codes: list[float]) -> Any:
    """Without the `codes`, and with whole numbers as integers, however they were spelled."""
    values = column.to_numpy() if isinstance(column, pd.Series) else column
    if codes:
        is_marked = is_code(values.astype(np.float64), codes, precision_of(column.dtype))
        column = values = np.where(is_marked, np.nan, values)
    if _are_whole(values[:_FIRST_VALUES]) and _are_whole(values):
        return values.astype(np.int64)
    return column


def _are_whole(values: Floats) -> bool:
    return bool((values == np.floor(values)).all() and (np.abs(values) < LARGEST_EXACT).all())
