"""One column of a user's table, as floats, and what kind of column it is."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from ..._arrays import Floats, Grid, Numbers
from ..._compute import compiled
from ..._options import listing
from .._cells import are_ids, has_stray_text, is_id_name

_ROUNDING_STEPS = 64
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)")


@dataclass
class Column:
    name: Hashable
    values: Floats  # NaN where missing; for labels, their numbers in `levels`
    levels: list[str] | None = None
    ordered: bool = True
    is_time: bool = False
    precision: float = float(np.finfo(np.float64).eps)
    applies: Grid | None = None  # the runs that use this input, if some do not
    low: float = field(init=False)
    high: float = field(init=False)
    n_missing: int = field(init=False)
    whole: bool = field(init=False)

    def __post_init__(self) -> None:
        self.values = self.values.view()
        self.values.flags.writeable = False  # guards the user's data, and compiles one version
        self.low, self.high, self.n_missing, self.whole = _summarise(self.values)

    def take(self, rows: Numbers) -> Self:
        applies = None if self.applies is None else self.applies[rows]
        return replace(self, values=self.values[rows], applies=applies)

    def without(self, codes: Sequence[object]) -> Self:
        """With NaN for the values that stand for a missing one."""
        if self.levels:
            marked = np.isin(
                self.values, np.flatnonzero(np.isin(self.levels, list(map(str, codes))))
            )
        else:
            numbers = np.array([_as_number(code) for code in codes], dtype=np.float64)
            marked = np.isclose(self.values[:, None], numbers, self.precision, 0).sum(axis=1) > 0
        return replace(self, values=np.where(marked, np.nan, self.values)) if marked.any() else self

    @property
    def is_empty(self) -> bool:
        return self.n_missing == len(self.values)

    @property
    def is_constant(self) -> bool:
        """Constant up to rounding, such as 0.1 + 0.2 beside 0.3."""
        span, size = self.high - self.low, max(abs(self.low), abs(self.high))
        if span <= (0 if self.whole and size < 1 / self.precision else self._tolerance * size):
            return True
        # What cancellation leaves of 0 is tiny and has few bits; tiny real values have many.
        return size < 1e-13 and not (np.ldexp(self.values, 64) % 1).any()

    @property
    def _tolerance(self) -> float:
        # Narrow floats have few digits to spare, so fewer of them are put down to rounding.
        return self.precision * (_ROUNDING_STEPS if self.precision < 1e-10 else 4)

    def has_more_values_than(self, count: int) -> bool:
        return _count_distinct(self.values, count + 1) > count

    @property
    def never_repeats(self) -> bool:
        return self.has_more_values_than(len(self.values) - self.n_missing - 1)

    @property
    def is_plainly_an_id(self) -> bool:
        if self.is_time or not self.ordered:
            if self.never_repeats:
                return True
        elif not self.whole:
            return False
        return self.is_named_like_an_id and self.has_more_values_than(len(self.values) // 2)

    @property
    def is_named_like_an_id(self) -> bool:
        return is_id_name(self.name)

    @property
    def counts_the_runs(self) -> bool:
        """Consecutive whole numbers, in any order."""
        return self.whole and self.high - self.low == len(self.values) - 1 and self.never_repeats

    @property
    def may_count_the_runs(self) -> bool:
        """Whole numbers that rise with the row, or lie too close to differ by chance."""
        if not self.whole or self.levels:
            return False
        dense = self.high - self.low < len(self.values) ** 2 / 20
        return bool((self.values[1:] > self.values[:-1]).all()) or (dense and self.never_repeats)


def named(columns: Sequence[Column], most: int = 12) -> str:
    return listing((repr(column.name) for column in columns), most)


def to_column(name: Hashable, data: Any) -> Column:
    """From a Series or a 1-D array. Float64 values are not copied."""
    dtype = data.dtype
    if dtype.kind == "c":
        raise ValueError(f"column {name!r} holds complex numbers; take their real part or modulus")
    if dtype.kind in "biuf":
        precision = np.finfo(dtype.type if dtype.kind == "f" else np.float64).eps
        if isinstance(dtype, np.dtype):
            values = np.asarray(data, dtype=np.float64)
        else:
            values = data.to_numpy(dtype=np.float64, na_value=np.nan)
        return Column(name, values, precision=max(float(precision), Column.precision))
    series = pd.Series(data)
    if dtype.kind in "mM":
        seconds = (series - series.min() if dtype.kind == "M" else series).dt.total_seconds()
        return Column(name, seconds.to_numpy(dtype=np.float64), is_time=dtype.kind == "M")
    if isinstance(dtype, pd.CategoricalDtype) and dtype.ordered:
        return _labelled(name, series.cat.codes.to_numpy(), dtype.categories, ordered=True)
    codes, levels = _factorized(name, series)
    if isinstance(dtype, pd.CategoricalDtype):
        return _labelled(name, codes, levels, ordered=False)
    return _from_objects(name, series, codes, levels)


def to_labels(name: Hashable, data: Any) -> Column:
    """Each different value as a level, be it a word, a number or a date. Blanks are missing."""
    codes, levels = _factorized(name, pd.Series(data))
    return _labelled(name, _without_blanks(codes, levels), levels, ordered=False)


def _factorized(name: Hashable, series: pd.Series) -> tuple[Numbers, list[Any]]:
    try:
        codes, levels = pd.factorize(series)
    except TypeError:
        raise ValueError(f"column {name!r} must hold one number or label per run") from None
    return codes, list(levels)


def _without_blanks(codes: Numbers, levels: list[Any]) -> Numbers:
    blanks = [code for code, level in enumerate(levels) if not str(level).strip()]
    return np.where(np.isin(codes, blanks), -1, codes)


def _from_objects(name: Hashable, series: pd.Series, codes: Numbers, levels: list[Any]) -> Column:
    numbers = np.array([_as_number(level) for level in levels], dtype=object)
    is_number = np.array([number is not None for number in numbers], dtype=bool)
    if is_number.all():
        return Column(name, np.append(numbers.astype(np.float64), np.nan)[codes])
    if all(clocks := [_CLOCK.fullmatch(str(level).strip()) for level in levels]):
        parts = np.array([clock.groups("0") for clock in clocks if clock], dtype=np.float64)
        seconds = np.append(parts @ [86_400, 3_600, 60, 1], np.nan)[codes]
        return Column(name, seconds, is_time=bool((np.diff(seconds) > 0).all()))  # a log's clock
    are_names = len(levels) == len(codes) and are_ids(name, numbers.astype(np.float64))
    if has_stray_text(is_number, np.bincount(codes[codes >= 0])) and not are_names:
        row = int(np.argmax((codes >= 0) & ~is_number[codes]))
        raise ValueError(
            f"column {name!r} holds numbers, but row {series.index[row]} has {series.iloc[row]!r}; "
            "correct it, or if these are labels, convert the column with .astype('category')"
        )
    return _labelled(name, _without_blanks(codes, levels), levels, ordered=False)


def _as_number(value: Any) -> float | None:
    if isinstance(value, str):
        if not value.strip():
            return np.nan
        if "_" in value:  # Python would read the label 1_2 as twelve
            return None
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return None


def _labelled(name: Hashable, codes: Numbers, levels: Any, *, ordered: bool) -> Column:
    return Column(name, np.where(codes < 0, np.nan, codes), list(map(str, levels)), ordered)


@compiled
def _summarise(values: Floats) -> tuple[float, float, int, bool]:
    """The lowest and highest finite value, how many are not finite, and whether all are whole."""
    low, high, missing, whole = np.inf, -np.inf, 0, True
    for i in range(len(values)):
        value = values[i]
        if low <= value <= high and not whole:  # nearly always, and then there is nothing new
            continue
        if abs(value) < np.inf:
            low, high = min(low, value), max(high, value)
            whole = whole and value == np.floor(value)
        else:
            missing += 1
    return low, high, missing, whole


@compiled
def _count_distinct(values: Floats, most: int) -> int:
    """How many different finite values there are, counting no further than `most`."""
    bits = 1
    while 1 << bits < 2 * most:
        bits += 1
    slots, count = np.empty(1 << bits), 0
    for i in range(len(slots)):
        slots[i] = np.nan
    for i in range(len(values)):
        value = np.float64(values[i] + 0.0)  # −0 is 0
        if not abs(value) < np.inf:
            continue
        pattern = value.view(np.uint64)
        mixed = (pattern ^ (pattern >> np.uint64(32))) * np.uint64(0x9E3779B97F4A7C15)
        slot = np.int64(mixed >> np.uint64(64 - bits))
        while slots[slot] != value and not np.isnan(slots[slot]):
            slot = (slot + 1) % len(slots)
        if slots[slot] != value:
            slots[slot], count = value, count + 1
            if count >= most:
                break
    return count
