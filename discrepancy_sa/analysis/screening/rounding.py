"""Values that differ only by rounding. On ranks, such differences would count as much as any."""

from dataclasses import replace

import numpy as np

from .columns import Column
from .failure_codes import sample_of

_RELATIVE_ERROR = 1e-12  # what a long computation may lose: four of a double's sixteen digits
_PRECISION_STEPS = 4  # last-digit steps that count as rounding in a narrow float; a convention
_MIN_SEPARATION = 1e3  # tolerances between a cluster and the next value; a convention
_ONE_IN = 20  # rounding must touch one value in 20, or it changes no rank that matters
_USUAL_SIZE_QUANTILE = 0.95  # the quantile of |value| taken as a column's size; a convention


def with_rounding_tied(column: Column) -> Column:
    """Return the column with values made equal that agree up to rounding and stand well apart.

    If there are none, the same column is returned. Halves are compared, which cannot overflow.
    """
    if column.whole:
        return column
    tolerance = max(_RELATIVE_ERROR, _PRECISION_STEPS * column.precision)
    apart = 2 * _MIN_SEPARATION * tolerance * (column.high / 2 - column.low / 2)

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
    usual_size = min(1.0, 2 * float(np.quantile(np.abs(sample), _USUAL_SIZE_QUANTILE)))
    is_tight |= widths <= max(
        _RELATIVE_ERROR * usual_size, _PRECISION_STEPS * widths[is_tight].max(initial=0)
    )

    if _ONE_IN * np.count_nonzero((is_tight & (widths > 0))[cluster]) < len(distinct):
        return column
    return replace(column, values=np.where(is_tight[cluster], low[cluster], distinct)[codes])
