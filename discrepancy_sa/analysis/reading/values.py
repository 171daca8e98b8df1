"""From columns of cells to columns of numbers or labels."""

import re
from collections.abc import Collection
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Floats
from .._cells import are_ids, has_stray_text
from .cells import MISSING, MISSING_AMONG_NUMBERS, UNIT, is_number, readings, tidy

_QUANTITY = re.compile(r"([+−-]?[\d.,]+(?:[eE][+-]?\d+)?) ?([^\W\d_]\S*|°[CF]?)")
_MANY_QUANTITIES = 20  # fewer, in an unknown unit, are labels such as 2D and 3D


class _Cells:
    """A column as its distinct cells, so that each is worked out once."""

    def __init__(self, name: str, column: pd.Series, missing: Collection[str]) -> None:
        self.name, self.lines = name, column.index
        self.codes, distinct = pd.factorize(column.fillna("") if column.hasnans else column)
        self.distinct = [tidy(cell) for cell in distinct]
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
                both = np.array([readings(found[1]) for found in parts], dtype=np.float64)
                self.by_point[texts], self.by_comma[texts] = both.T
        elif len(texts) > _MANY_QUANTITIES and all(map(UNIT.fullmatch, set(units))):
            odd = np.isin(np.arange(len(self.distinct)), texts[units != units[0]])
            if odd.any():
                raise ValueError(f"{self.first(odd)} is not in {units[0]}; use one unit throughout")

    def marks(self) -> set[str]:
        """The decimal marks that some cell of this column cannot do without."""
        no_point, no_comma = np.isnan(self.by_point), np.isnan(self.by_comma)
        needs = {".": no_comma & ~no_point, ",": no_point & ~no_comma}
        return {mark for mark, cells in needs.items() if cells.any()}

    def first(self, among: Any) -> str:
        row = int(np.argmax(among[self.codes]))
        return f"line {self.lines[row]}, column {self.name!r}: {self.distinct[self.codes[row]]!r}"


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
    unread = {
        name: _Cells(str(name), column.astype(object), missing)
        for name, column in cells.items()
        if (column.dtype.kind not in "iufmM" and column.dtype != "category") or name in text
    }
    file_marks = {shown} if shown else set()
    for name in [name for name in unread if name not in text]:
        unread[name].strip_unit()
        file_marks |= unread[name].marks()
    codes = [readings(tidy(word)) for word in missing]
    sentinels = [point for point, _ in codes if point is not None]
    sentinels += [comma for _, comma in codes if comma is not None and shown == ","]
    columns = {}
    for name in cells:
        if name in text:
            columns[name] = pd.Categorical(_labels(unread[name], {""}))
        elif name in unread:
            numbers = _numbers(unread[name], decimal, file_marks, comma_is_likely)
            columns[name] = _typed(unread[name], numbers, sentinels)
        elif cells[name].dtype.kind in "iuf":
            columns[name] = _narrowed(cells[name], sentinels)
        else:
            columns[name] = cells[name].mask(cells[name].astype(str).isin(missing))
    return pd.DataFrame(columns, index=cells.index, copy=False)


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
                f"{column.first(doubtful)} could hold a decimal mark or a thousands separator; "
                "say which mark is decimal with decimal='.' or decimal=','"
            )
    first, second = (comma, point) if marks == {","} else (point, comma)
    return np.where(np.isnan(first), second, first)


def _typed(column: _Cells, numbers: Floats, sentinels: list[float]) -> Any:
    absent = column.absent
    if column.folded[~absent].isin(["true", "false"]).all() and not absent.all():
        flags = np.where(absent, np.nan, column.folded == "true")[column.codes]
        return flags if absent.any() else flags.astype(bool)
    numeric = ~np.isnan(numbers)
    if (numeric | absent).all():
        return _narrowed(numbers[column.codes], sentinels)
    counts = np.bincount(column.codes)[~absent]
    are_names = counts.max() == 1 and are_ids(column.name, numbers[column.codes])
    if has_stray_text(numeric[~absent], counts) and not are_names:
        raise ValueError(
            f"{column.first(~numeric & ~absent)} is not a number; correct it, list it in "
            "missing= if it marks a failed run, or list the column in text= if it holds labels"
        )
    if all(isinstance(cell, datetime) or cell == "" for cell in column.distinct):
        return pd.to_datetime([cell or None for cell in column.distinct])[column.codes]
    known = [None if gap else cell for cell, gap in zip(column.distinct, absent, strict=True)]
    if all(isinstance(cell, timedelta | None) for cell in known):
        return pd.to_timedelta(known)[column.codes]
    return _labels(column, MISSING)


def _labels(column: _Cells, missing: Collection[str]) -> Any:
    labels = np.array([str(cell) for cell in column.distinct], dtype=object)
    labels[column.declared | column.folded.isin(missing)] = np.nan
    return labels[column.codes]


def _narrowed(column: Any, sentinels: list[float]) -> Any:
    """Whole numbers as integers, however they were spelled."""
    values = column.to_numpy() if isinstance(column, pd.Series) else column
    if sentinels:
        column = values = np.where(np.isin(values, sentinels), np.nan, values)
    parts = (values[:100], values)  # most columns show a fraction at once
    whole = all((np.abs(v) < 2.0**53).all() and (v == np.floor(v)).all() for v in parts)
    return values.astype(np.int64) if whole else column
