"""Values that are not what they seem: codes for failed runs, and differences from rounding."""

import re
from dataclasses import replace

import numpy as np

from ..._arrays import Floats
from .columns import Column

_SAMPLE = 256
_ROUNDING = 1e-12  # of a value's size: what a long computation may lose
_APART = 1e3  # times that, from any other value


def code_notes(column: Column, is_output: bool) -> list[str]:
    """On a repeated value far from the rest, such as -9999. A floor of zeros is none."""
    if column.levels or column.is_time:
        return []
    for code in (column.low, column.high):
        # An input's code is a round number; and most columns are cleared by a sample.
        may_be = code and np.isfinite(code) and (is_output or code % 1 == 0)
        if may_be and all(_is_far(code, v, column.whole) for v in (_sample(column), column.values)):
            runs, shown = np.count_nonzero(column.values == code), repr(code).removesuffix(".0")
            sizes = np.unique(_sample(column), return_counts=True)[1]
            if runs >= 2 * np.median(sizes) or _is_nines(code):  # replicates repeat every value
                return [
                    f"{column.name!r} is {shown} in {runs:,} of the runs, far from its other "
                    f"values. If that marks a failure, use missing=[{shown}] and drop_missing=True."
                ]
    return []


def _sample(column: Column) -> Floats:
    return column.values[:: len(column.values) // _SAMPLE + 1]


def _is_nines(code: float) -> bool:
    return bool(re.fullmatch(r"-?9{3,}\.[09]*", repr(code)))


def _is_far(code: float, values: Floats, whole: bool) -> bool:
    rest = np.unique(values[values != code] / 2)
    if len(rest) < 3:
        return False
    gap, span = max(rest[0] - code / 2, code / 2 - rest[-1]), rest[-1] - rest[0]
    if span < _ROUNDING and 0 < code < 1e20 and not _is_nines(code):  # the other side of a step
        return False
    if code < 0 <= rest[0] and code % 1 == 0 and len(rest) > 12:  # not just the level below 0
        return bool(gap > 0.5 or not whole or span > 10)
    return bool(gap / 3 > span or (_is_nines(code) and 4 * gap > span))


def with_rounding_tied(column: Column) -> Column:
    """Values that agree up to rounding, and stand well apart from all others, are made equal."""
    if column.whole:
        return column
    tolerance = max(_ROUNDING, 4 * column.precision)
    apart = 2 * _APART * tolerance * (column.high / 2 - column.low / 2)
    sample = np.sort(_sample(column)) / 2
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
