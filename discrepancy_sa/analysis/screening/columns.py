"""One column of a user's table, as floats, and what kind of column it is."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from ..._arrays import Floats, Mask, Numbers
from ..._compute import compiled
from ..._options import listing
from ..._spelling import Message, Option
from ..common.cells import are_ids, has_stray_text, is_code, is_id_name, precision_of

_DOUBLE_PRECISION = float(np.finfo(np.float64).eps)
# Steps of a float's last digit that are put down to rounding; both are conventions. Narrow floats
# have few digits to spare.
_ROUNDING_STEPS = 64
_NARROW_ROUNDING_STEPS = 4
# What cancellation leaves of 0 is tiny and has few bits; tiny real values have many. Conventions:
_LARGEST_RESIDUE = 1e-13  # some hundreds of steps at a size of 1
_RESIDUE_BITS = 64  # binary places, within which a residue ends
# n random draws from m whole numbers all differ with a chance of about exp(−n² / 2m), as in the
# birthday problem. With m below n² / 20 that is under exp(−10), or 1 in 22,000.
_CROWDING = 20
_SECONDS_IN = (86_400, 3_600, 60, 1)  # a day, an hour, a minute and a second
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)")


@dataclass
class Column:
    name: Hashable
    values: Floats  # NaN where missing; for labels, their numbers in `levels`
    levels: list[str] | None = None
    ordered: bool = True
    is_time: bool = False
    first_date: pd.Timestamp | None = None  # for dates, the one from which `values` count seconds
    precision: float = _DOUBLE_PRECISION
    applies: Mask | None = None  # the runs that use this input, if some do not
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
        if not codes or self.is_time:  # a time's values count from its first, and are no codes
            return self
        if self.levels:
            marked = np.isin(self.values, np.flatnonzero(_are_codes(self.levels, codes)))
        else:
            marked = is_code(self.values, _as_floats(codes), self.precision)
        return replace(self, values=np.where(marked, np.nan, self.values)) if marked.any() else self

    @property
    def is_empty(self) -> bool:
        return self.n_missing == len(self.values)

    @property
    def is_constant(self) -> bool:
        """Constant up to rounding, such as 0.1 + 0.2 beside 0.3."""
        span, size = self.high - self.low, max(abs(self.low), abs(self.high))
        is_exact = self.whole and size < 1 / self.precision
        if span <= (0 if is_exact else self._tolerance * size):
            return True
        return size < _LARGEST_RESIDUE and not (np.ldexp(self.values, _RESIDUE_BITS) % 1).any()

    @property
    def _tolerance(self) -> float:
        is_narrow = self.precision > _DOUBLE_PRECISION
        return self.precision * (_NARROW_ROUNDING_STEPS if is_narrow else _ROUNDING_STEPS)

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
        if (self.values[1:] > self.values[:-1]).all():
            return True
        return self.high - self.low < len(self.values) ** 2 / _CROWDING and self.never_repeats


def named(columns: Sequence[Column], most: int = 12) -> str:
    return listing((repr(column.name) for column in columns), most)


def to_column(name: Hashable, data: Any, missing: Sequence[object] = ()) -> Column:
    """From a Series or a 1-D array. Float64 values are not copied.

    `missing` lists the numbers and words that stand for a missing value.
    """
    dtype = data.dtype
    if dtype.kind == "c":
        raise ValueError(f"column {name!r} holds complex numbers; take their real part or modulus")
    if dtype.kind in "biuf":
        column = _from_numbers(name, data)
    elif dtype.kind in "mM":
        column = _from_times(name, pd.Series(data))
    elif isinstance(dtype, pd.CategoricalDtype):
        column = _from_categories(name, pd.Series(data))
    else:
        column = _from_objects(name, pd.Series(data), missing)
    return column.without(missing)


def to_labels(name: Hashable, data: Any) -> Column:
    """Each different value as a level, be it a word, a number or a date. Blanks are missing."""
    level_of_row, levels = _factorized(name, pd.Series(data))
    return _labelled(name, _without_blanks(level_of_row, levels), levels, ordered=False)


def _from_numbers(name: Hashable, data: Any) -> Column:
    if isinstance(data.dtype, np.dtype):
        values = np.asarray(data, dtype=np.float64)
    else:
        values = data.to_numpy(dtype=np.float64, na_value=np.nan)
    return Column(name, values, precision=precision_of(data.dtype))


def _from_times(name: Hashable, series: pd.Series) -> Column:
    """Durations in seconds, and dates in seconds since the first."""
    first = series.min() if series.dtype.kind == "M" else None
    seconds = (series if first is None else series - first).dt.total_seconds()
    values = seconds.to_numpy(dtype=np.float64, na_value=np.nan)
    return Column(name, values, is_time=first is not None, first_date=first)


def _from_categories(name: Hashable, series: pd.Series) -> Column:
    if series.cat.ordered:
        return _labelled(name, series.cat.codes.to_numpy(), series.cat.categories, ordered=True)
    return _labelled(name, *_factorized(name, series), ordered=False)


def _from_objects(name: Hashable, series: pd.Series, missing: Sequence[object]) -> Column:
    """Numbers if every cell is one, else durations if every cell is one, else labels."""
    level_of_row, levels = _factorized(name, series)
    if missing:  # first, for a word such as "failed" would make labels of a column of numbers
        is_marked = np.isin(level_of_row, np.flatnonzero(_are_codes(levels, missing)))
        level_of_row, levels = _factorized(name, series.mask(is_marked))

    def by_row(of_levels: Floats) -> Floats:
        return np.append(of_levels, np.nan)[level_of_row]  # a missing cell has the level −1

    is_number = np.array([_as_number(level) is not None for level in levels], dtype=bool)
    numbers = _as_floats(levels)
    if is_number.all():
        return Column(name, by_row(numbers))
    if all(clocks := [_CLOCK.fullmatch(str(level).strip()) for level in levels]):
        parts = np.array([clock.groups("0") for clock in clocks if clock], dtype=np.float64)
        seconds = by_row(parts @ _SECONDS_IN)
        return Column(name, seconds, is_time=bool((np.diff(seconds) > 0).all()))  # a log's clock
    is_filled = level_of_row >= 0
    are_names = len(levels) == len(series) and are_ids(name, numbers)
    if has_stray_text(is_number, np.bincount(level_of_row[is_filled])) and not are_names:
        row = int(np.argmax(is_filled & ~is_number[level_of_row]))
        raise ValueError(
            Message(
                f"column {name!r} holds numbers, but row {series.index[row]} has "
                f"{series.iloc[row]!r}; correct it, list it in ",
                Option("missing"),
                " if it marks a failed run, or if these are labels, convert the column with "
                ".astype('category')",
            )
        )
    return _labelled(name, _without_blanks(level_of_row, levels), levels, ordered=False)


def _factorized(name: Hashable, series: pd.Series) -> tuple[Numbers, list[Any]]:
    """The number of each row's level, or −1 if it is missing; and the levels."""
    try:
        level_of_row, levels = pd.factorize(series)
    except TypeError:
        raise ValueError(f"column {name!r} must hold one number or label per run") from None
    return level_of_row, list(levels)


def _without_blanks(level_of_row: Numbers, levels: list[Any]) -> Numbers:
    blanks = [number for number, level in enumerate(levels) if not str(level).strip()]
    return np.where(np.isin(level_of_row, blanks), -1, level_of_row)


def _are_codes(levels: Sequence[object], codes: Sequence[object]) -> Mask:
    """Which levels are among the `codes`, as words or as numbers."""
    words = {str(code).strip() for code in codes}
    labels = [str(level).strip() for level in levels]
    as_words = np.array([label in words for label in labels], dtype=bool)
    return as_words | is_code(_as_floats(labels), _as_floats(codes), _DOUBLE_PRECISION)


def _as_floats(values: Sequence[object]) -> Floats:
    """With NaN for what is no number."""
    return np.array([_as_number(value) for value in values], dtype=np.float64)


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


def _labelled(name: Hashable, level_of_row: Numbers, levels: Any, *, ordered: bool) -> Column:
    values = np.where(level_of_row < 0, np.nan, level_of_row)
    return Column(name, values, list(map(str, levels)), ordered)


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
    # A hash table that stays half empty, with Fibonacci hashing: the factor is 2⁶⁴ over the
    # golden ratio (Knuth, The Art of Computer Programming, vol. 3, section 6.4).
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
