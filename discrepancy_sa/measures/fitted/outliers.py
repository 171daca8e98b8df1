"""Outputs that would mislead a least-squares fit: some are left out, and some count for less."""

import numpy as np

from ..._arrays import Floats, Numbers

# An output is wild if it lies this many widths of the middle 90% outside that middle. One such
# run in 4,000 has more variance than all the others, if those are uniform. Set by trial.
_WILD_WIDTHS = 20
# Residuals are measured against this quantile of their sizes, so a tenth may be outliers.
_USUAL_QUANTILE = 0.9


def tame_runs(ascending: Floats) -> Numbers:
    """The places of the outputs that are not wild."""
    y = ascending / (4 * _WILD_WIDTHS)  # so that the limits below cannot overflow
    tail = max(1, len(y) // 20)
    low, high = y[tail], y[-1 - tail]
    if low == high:  # a rare event, with nothing to measure it against
        return np.arange(len(y))
    reach = _WILD_WIDTHS * (high - low)
    return np.flatnonzero((y >= low - reach) & (y <= high + reach))


def robust_weights(y: Floats, residuals: Floats, multiple: float, min_cutoff: float) -> Floats:
    """Weights of 1 up to a cutoff in the residual, falling with its square beyond.

    This is a step of iteratively reweighted least squares (Holland and Welsch, 1977). The cutoff
    is a `multiple` of the usual residual, and at least `min_cutoff`.
    """
    if np.isin(y, [y.min(), y.max()]).all():  # in a yes-or-no output, a rare yes is no outlier
        return np.ones(len(residuals))
    cutoff = max(multiple * np.quantile(np.abs(residuals), _USUAL_QUANTILE), min_cutoff)
    return 1 / np.maximum(1, np.abs(residuals) / cutoff) ** 2
