"""Each pair's second-order Sobol' index, from the weighted measure's fit."""

from itertools import combinations

import numpy as np

from ..._arrays import Floats, Numbers
from ..._spelling import Message, Option
from ...measures.planes import Planes
from .blas import single_threaded_blas
from .fitting import fit_runs
from .significance import p_values

MAX_INPUTS = 100  # the most inputs whose pairs are scored: 4,950 pairs; a limit on time
_PAIRS_AT_ONCE = 500  # in one batch; this bounds the memory, and changes no result


def second_order_shares(
    planes: Planes, *, units: Numbers | None = None, aliased: float = 0.0
) -> tuple[Floats, Floats]:
    """Return each pair's second-order index and p-value, in the order of `combinations`.

    The share is that of the terms in the pair's two inputs and no other. The p-value is of the
    hypothesis that those terms do not help to forecast held-out runs. Both assume independent
    inputs, distributed as in the runs. The arguments are those of `fit_shares`.
    """
    d = len(planes.inputs)
    if not 2 <= d <= MAX_INPUTS:
        raise ValueError(
            Message(
                f"the weighted measure takes the pairs of 2 to {MAX_INPUTS} inputs; got {d:,}. "
                "Rank the inputs first, and choose the leading ones with ",
                Option("inputs"),
            )
        )
    pairs = list(combinations(range(d), 2))
    with single_threaded_blas():
        learnt = fit_runs(planes, {}, units, progress=False).learnt
        fit, forecasts = learnt.fit, learnt.forecasts
        fit_variance = fit.variances([list(range(d))])[0, 0] or 1.0
        shares = fit.pair_variances(pairs) / fit_variance

        significance, present = np.ones(len(pairs)), np.flatnonzero(shares > 0)
        for first in range(0, len(present), _PAIRS_AT_ONCE):
            places = present[first : first + _PAIRS_AT_ONCE]
            effects = forecasts.pair_effects([pairs[place] for place in places])
            significance[places] = p_values(effects, forecasts.residuals, aliased)
    return shares, significance
