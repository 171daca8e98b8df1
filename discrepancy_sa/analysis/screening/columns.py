"""One column of a user's table, as floats, and what kind of column it is."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pandas as pd

from ..._arrays import Floats, Mask, Numbers
from ..._compute import compiled
from ..._options import listing
from ..common.cells import is_code, is_id_name
from ..reading.cells import readings_of, tidy

_DOUBLE_PRECISION = float(np.finfo(np.float64).eps)  # the relative step between doubles
_ROUNDING_STEPS = 64  # last-digit steps of a double that count as rounding error; a convention
_NARROW_ROUNDING_STEPS = 4  # the same for float32 and float16, which have few digits to spare
# The most that cancellation leaves of 0, as in 0.3 − 0.1 − 0.2; a convention.
_LARGEST_RESIDUE = 1e-13
_RESIDUE_BITS = 64  # binary places within which such a residue ends, unlike a tiny real value
# n random draws from m whole numbers all differ with a chance of about exp(−n² / 2m), as in the
# birthday problem. With m below n² / 20 that is under exp(−10), or 1 in 22,000.
_CROWDING = 20


@dataclass
class Column:
    name: Hashable
    values: Floats  # NaN where missing; for labels, their numbers in `levels`
    levels: list[str] | None = None
    ordered: bool = True
    is_time: bool = False
    origin: pd.Timestamp | pd.Timedelta | None = None  # from which dates or durations count seconds
    precision: float = _DOUBLE_PRECISION
    applies: Mask | None = None  # the runs that use this input, if some do not
    read_from: str | None = None  # a text that was read as a number, or among labels as missing
    low: float = field(init=False)
    high: float = field(init=False)
    n_missing: int = field(init=False)
    whole: bool = field(init=False)

    def __post_init__(self) -> None:
        self.values = self.values.view()
        self.values.flags.writeable = False  # guards the user's data, and compiles one version
        self.low, self.high, self.n_missing, self.whole = _summarise(self.values)

    def take(self, rows: Numbers) -> Self:
        """Return the column with only these rows."""
        applies = None if self.applies is None else self.applies[rows]
        return replace(self, values=self.values[rows], applies=applies)

    def without(self, codes: Sequence[object]) -> Self:
        """Return the column with NaN for each value that is among the missing-value `codes`."""
        if not codes or self.is_time:  # a time's values count from its first, and are no codes
            return self
        if self.levels:
            marked = np.isin(self.values, np.flatnonzero(_are_codes(self.levels, codes)))
        else:
            marked = is_code(self.values, _floats_or_nan(codes), self.precision)
        return replace(self, values=np.where(marked, np.nan, self.values)) if marked.any() else self

    @property
    def is_empty(self) -> bool:
        return self.n_missing == len(self.values)

    @property
    def is_constant(self) -> bool:
        """Tell whether all values are equal up to rounding, such as 0.1 + 0.2 and 0.3."""
        span, size = self.high - self.low, max(abs(self.low), abs(self.high))
        is_exact = self.whole and size < 1 / self.precision
        if span <= (0 if is_exact else self._relative_rounding_tolerance * size):
            return True
        return size < _LARGEST_RESIDUE and not (np.ldexp(self.values, _RESIDUE_BITS) % 1).any()

    @property
    def _relative_rounding_tolerance(self) -> float:
        is_narrow = self.precision > _DOUBLE_PRECISION
        return self.precision * (_NARROW_ROUNDING_STEPS if is_narrow else _ROUNDING_STEPS)

    def has_more_values_than(self, count: int) -> bool:
        return _count_distinct(self.values, count + 1) > count

    @property
    def never_repeats(self) -> bool:
        return self.has_more_values_than(len(self.values) - self.n_missing - 1)

    @property
    def is_plainly_an_id(self) -> bool:
        """Tell whether it holds unique labels or times, or varied values under an ID's name."""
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
        """Tell whether the values are consecutive whole numbers, in any order."""
        return self.whole and self.high - self.low == len(self.values) - 1 and self.never_repeats

    @property
    def may_count_the_runs(self) -> bool:
        """Tell whether the values are integers that rise, or are too dense to differ by chance."""
        if not self.whole or self.levels:
            return False
        if (self.values[1:] > self.values[:-1]).all():
            return True
        return self.high - self.low < len(self.values) ** 2 / _CROWDING and self.never_repeats


def named(columns: Sequence[Column], most: int = 12) -> str:
    """Return the columns' quoted names as a phrase for a message, cut short after `most`."""
    return listing((repr(column.name) for column in columns), most)


def _are_codes(levels: Sequence[str], codes: Sequence[object]) -> Mask:
    """Return a mask of the levels that equal a missing-value code, as words or as numbers."""
    words = {tidy(str(code)).lower() for code in codes}
    as_words = np.array([tidy(level).lower() in words for level in levels], dtype=bool)
    return as_words | is_code(_floats_or_nan(levels), _floats_or_nan(codes), _DOUBLE_PRECISION)


def _floats_or_nan(cells: Sequence[object]) -> Floats:
    by_point, by_comma = readings_of(list(map(tidy, cells))).T
    return np.where(np.isnan(by_point), by_comma, by_point)


@compiled
def _summarise(values: Floats) -> tuple[float, float, int, bool]:
    """Return the finite minimum and maximum, the count of other values, and if all are whole."""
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
    """Count the different finite values, stopping at `most`."""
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
