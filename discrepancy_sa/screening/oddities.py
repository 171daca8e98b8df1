"""Values that are not what they seem: codes for failed runs, and differences from rounding."""

import re
from dataclasses import replace

import numpy as np

from .columns import Column

_SAMPLE = 256
_ROUNDING = 1e-12  # of a value's size: what a long computation may lose
_APART = 1e3  # times that, from any other value


def code_notes(column: Column, is_output: bool) -> list[str]:
    """On a repeated value far from the rest, such as -9999. A floor of zeros is none."""
    if column.levels or column.is_time:
        return []
    for code in (column.low, column.high):
        # Only outputs are searched for any value: that takes a pass over the column.
        if code and np.isfinite(code) and (is_output or code % 1 == 0) and _is_code(column, code):
            runs, shown = np.count_nonzero(column.values == code), repr(code).removesuffix(".0")
            return [
                f"{column.name!r} is {shown} in {runs:,} of the runs, far from its other values. "
                f"If that marks a failure, use missing=[{shown}] and drop_missing=True."
            ]
    return []


def _is_code(column: Column, code: float) -> bool:
    is_code, nines = column.values == code, re.fullmatch(r"-?9{3,}\.[09]*", repr(code))
    if (runs := np.count_nonzero(is_code)) < 2 and not nines:
        return False
    rest = column.values[~is_code & np.isfinite(column.values)]
    sizes = np.unique(rest[:: len(rest) // _SAMPLE + 1], return_counts=True)[1]
    if len(sizes) < 3 or (
        runs < 2 * np.median(sizes) and not nines
    ):  # replicates repeat all values
        return False
    low, high = rest.min() / 2, rest.max() / 2
    gap, span = max(low - code / 2, code / 2 - high), high - low
    if span < _ROUNDING and 0 < code < 1e20 and not nines:  # the other side of a step
        return False
    if code < 0 <= low and code % 1 == 0 and len(sizes) > 12:  # not just the level below 0
        return bool(gap > 0.5 or not column.whole or span > 10)
    return bool(gap / 3 > span or (nines and 4 * gap > span))


def with_rounding_tied(column: Column) -> Column:
    """Values that agree up to rounding, and stand well apart from all others, are made equal."""
    if column.whole:
        return column
    tolerance = max(_ROUNDING, 4 * column.precision)
    apart = 2 * _APART * tolerance * (column.high / 2 - column.low / 2)
    sample = np.sort(column.values[:: len(column.values) // _SAMPLE + 1]) / 2
    gaps = sample[1:] - sample[:-1]
    if 20 * np.count_nonzero((gaps > 0) & (gaps < apart)) < np.count_nonzero(gaps):
        return column
    distinct, codes = np.unique(column.values, return_inverse=True)
    starts = np.r_[True, np.diff(distinct / 2) > apart]
    low, high, cluster = distinct[starts], distinct[np.roll(starts, -1)], starts.cumsum() - 1
    tight = high - low <= tolerance * np.abs(low)
    # Near 0 a value's own size says nothing, and tiny values may be real.
    usual = min(1.0, 2 * float(np.quantile(np.abs(sample), 0.95)))
    tight |= high - low <= max(_ROUNDING * usual, 4 * (high - low)[tight].max(initial=0))
    if 20 * np.count_nonzero((tight & (low < high))[cluster]) < len(distinct):
        return column
    return replace(column, values=np.where(tight[cluster], low[cluster], distinct)[codes])
