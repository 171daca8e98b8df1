"""Values that differ only by rounding. On ranks, such differences would count as much as any."""

from dataclasses import replace

import numpy as np

from .columns import Column
from .failure_codes import sample_of

# Of a value's size, what a long computation may lose: about four of a double's sixteen digits.
_ROUNDING = 1e-12
# Narrow floats have few digits to spare, so they are allowed this many steps of their precision.
_STEPS = 4
# A cluster is rounding only if the next value is this many tolerances away. A convention.
_APART = 1e3
# Rounding must touch one value in this many. Fewer near-ties change no rank that matters.
_ONE_IN = 20
# The quantile of a column's sizes that stands for its usual size.
_USUAL = 0.95


def with_rounding_tied(column: Column) -> Column:
    """Values that agree up to rounding, and stand well apart from all others, are made equal.

    If there are none, the same column is returned. Halves are compared, which cannot overflow.
    """
    if column.whole:
        return column
    tolerance = max(_ROUNDING, _STEPS * column.precision)
    apart = 2 * _APART * tolerance * (column.high / 2 - column.low / 2)

    sample = np.sort(sample_of(column)) / 2
    gaps = sample[1:] - sample[:-1]
    if _ONE_IN * np.count_nonzero((gaps > 0) & (gaps < apart)) < np.count_nonzero(gaps):
        return column

    distinct, codes = np.unique(column.values, return_inverse=True)
    starts_cluster = np.r_[True, np.diff(distinct / 2) > apart]
    cluster = starts_cluster.cumsum() - 1
    low, high = distinct[starts_cluster], distinct[np.roll(starts_cluster, -1)]
    widths = high - low
    is_tight = widths <= tolerance * np.abs(low)
    # Near 0 a value's own size says nothing, so the column's other rounding errors are the guide.
    usual_size = min(1.0, 2 * float(np.quantile(np.abs(sample), _USUAL)))
    is_tight |= widths <= max(_ROUNDING * usual_size, _STEPS * widths[is_tight].max(initial=0))

    if _ONE_IN * np.count_nonzero((is_tight & (widths > 0))[cluster]) < len(distinct):
        return column
    return replace(column, values=np.where(is_tight[cluster], low[cluster], distinct)[codes])
