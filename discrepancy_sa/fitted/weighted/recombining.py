"""The fit's values at new combinations of the runs' inputs.

The shares count every combination, also in a corner that the table left empty. No held-out run lies
there, so `predicted` cannot show that the fit goes astray in it.
"""

from copy import copy

import numpy as np

from ..._arrays import Floats
from .blas import single_threaded_blas
from .fitting import FittedRuns
from .kernel import KernelFit

_COMBINATIONS = 1_000  # enough to meet a corner with 1% of the space ten times


def recombined(fitted: FittedRuns) -> Floats:
    """Return the standardised fit at random combinations, with each input from another run."""
    fit, rng = fitted.learnt.fit, np.random.default_rng(0)
    places = rng.integers(len(fit.y), size=(len(fitted.table.inputs), _COMBINATIONS))
    with single_threaded_blas():
        if not isinstance(fit, KernelFit):
            fit = copy(fit)
            fit.functions = np.take_along_axis(fit.functions, places[fit.prior.input_of], axis=1)
            return fit.coefficients @ fit.values(np.arange(_COMBINATIONS))
        # The fit at x is Σ_i alpha_i K(x, x_i) over the runs i, where, as in `kernel`,
        # K = ∏_k (1 + P_kᵀ Λ_k P_k) + Σ_k P_kᵀ M_k P_k. `sums` has alpha applied already.
        products, sums = np.ones((_COMBINATIONS, len(fit.y))), np.zeros(_COMBINATIONS)
        for span, rows in zip(fit.spans, places, strict=True):
            functions = fit.functions[span]
            products *= (1 + (functions.T * fit.weights.product[span]) @ functions)[rows]
            sums += (fit.weights.additive[span] * (functions @ fit.alpha) @ functions)[rows]
        return products @ fit.alpha + sums
