"""Outputs that would mislead a least-squares fit: some are left out, and some count for less.

An output is an outlier only if no input explains it. Runs past a cliff are as far from the rest
as failed ones, but they crowd in one part of some input's range, and they are what is to be found.
"""

import numpy as np

from ..._arrays import Floats, Numbers
from ...measures.planes import Planes
from .crowding import crowding_p_values, inputs_explain
from .points import Points

# An output is *wild*, an extreme outlier, if it lies outside the middle 90% by this many times
# its width. One such run in 4,000 outweighs the variance of uniform others. Set by trial.
_WILD_WIDTHS = 20
# The same distance for a *far* output: 4.9 standard deviations, if y is normal. A convention.
_FAR_WIDTHS = 1
# Residuals are measured against this quantile of their sizes, so a tenth may be outliers.
_USUAL_QUANTILE = 0.9
# A residual is large past this many standard deviations of y. Set by trial.
LARGE_RESIDUAL = 0.5


def tame_runs(table: Planes, units: Numbers) -> Numbers:
    """Return the runs to keep: all but unexplained extreme outliers. The outputs must ascend."""
    distances, runs = _widths_outside(table.output.values), np.arange(table.n_runs)
    wild = distances > _WILD_WIDTHS
    while inputs_explain(wild, table.inputs, runs, units):
        # Those runs are past a cliff. A failed run may still be wild beside them.
        wild = distances > _WILD_WIDTHS * np.median(distances[wild])
    return runs[~wild]


def cliff_p_values(table: Planes, units: Numbers) -> Floats:
    """Return each input's p-value, which is small if far outputs crowd in part of its range.

    Too few of them may be held out for the fit's own test. The outputs must be ascending.
    """
    far = _widths_outside(table.output.values) > _FAR_WIDTHS
    return crowding_p_values(far, table.inputs, np.arange(table.n_runs), units)


def robust_weights(
    table: Planes, points: Points, residuals: Floats, multiple: float, min_cutoff: float
) -> Floats:
    """Return a weight for each point: 1 up to a cutoff in its residual, then falling as 1/r².

    This is a step of iteratively reweighted least squares (Holland and Welsch, 1977). The cutoff
    is a `multiple` of the usual residual, and at least `min_cutoff`. Large residuals keep their
    full weight if an input explains them.
    """
    if np.isin(points.y, [points.y.min(), points.y.max()]).all():  # a rare yes is no outlier
        return np.ones(len(residuals))
    sizes = np.abs(residuals)
    cutoff = max(multiple * np.quantile(sizes, _USUAL_QUANTILE), min_cutoff)
    weights = 1 / np.maximum(1, sizes / cutoff) ** 2
    large = sizes > max(cutoff, LARGE_RESIDUAL)
    if inputs_explain(large, table.inputs, points.rows, points.units):
        weights[large] = 1
    return weights


def _widths_outside(ascending: Floats) -> Floats:
    """Return how far each output lies outside the middle 90%, in widths of that middle."""
    y = ascending / 2  # so that differences cannot overflow
    tail = max(1, len(y) // 20)
    low, high = y[tail], y[-1 - tail]
    if low == high:  # a rare event, with nothing to measure it against
        return np.zeros(len(y))
    with np.errstate(over="ignore"):
        return np.minimum(np.maximum(low - y, y - high) / (high - low), 1e300)
