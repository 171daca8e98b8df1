"""Whether a part of the fit helps to forecast runs that were held out of it."""

import numpy as np
from scipy.special import stdtr

from ..._arrays import Floats

# A smaller share of the variance is the fit's own rounding: its nugget goes down to 1e-9.
_ROUNDING_SHARE = 1e-8
# The cap on the `aliased` share, as a multiple of the mean squared residual: what lines up with
# an idle input is part of what the fit misses. Set by trial on Sobol' points.
_MAX_ALIASED_RESIDUALS = 2


def p_values(effects: Floats, residuals: Floats, aliased: float = 0.0) -> Floats:
    """Return for each row of `effects` a p-value that is small if it improves the forecasts.

    This is a one-sided t-test that the mean of effect × (effect + residual) is 0, which is Clark
    and West's (2007) comparison of nested forecasts. It assumes that the runs are independent, that
    the forecasts were made without them, and that y has variance 1.

    In a quasi-random design an idle input may line up with what the fit misses. So a mean below
    the `aliased` share of the variance counts for nothing.
    """
    n, mean_squared_error = len(residuals), np.mean(residuals**2)
    gains = effects * (effects + residuals)
    mean_gains = gains.mean(axis=1)
    # A large effect in a few runs scatters the gains, even if it is forecast exactly. Only the
    # scatter that is due to the residuals speaks against the input.
    due_to_residuals = (effects * residuals).var(axis=1)
    due_to_residuals += (effects**2).mean(axis=1) * mean_squared_error
    deviations = np.sqrt(np.minimum(gains.var(axis=1), due_to_residuals)) + 1e-300
    t = mean_gains / deviations * np.sqrt(n - 1)
    smallest_gain = min(aliased, _MAX_ALIASED_RESIDUALS * mean_squared_error) + _ROUNDING_SHARE
    return np.where(mean_gains > smallest_gain, stdtr(n - 1, -t), 1.0)
