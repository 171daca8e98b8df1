"""How much of the output's variance may lie where a distribution reaches, but no run does.

A lognormal dose has half of its variance above the highest of 256 runs. If the output follows the
dose, half of the dose's share rests on the fit's guess up there. If it follows the logarithm,
little does. So each input's curve is continued straight past the runs, to see what that would add.
"""

from typing import TYPE_CHECKING

import numpy as np

from ..._arrays import Floats
from ...fitted.weighted.bases import Law
from ..screening.distributions import is_continuous
from ..screening.laws import Laws
from .effects import Curve, EffectsInUnits

if TYPE_CHECKING:
    from ...fitted.weighted.shares import Shares

# The slope at an end of a curve is taken over this share of its points. A convention.
_END = 0.1
# A bounded input counts only if this much of its own variance is beyond the runs. A uniform one
# gets there in about one of 100 tables of 15 runs, and never in larger ones.
_MUCH = 1 / 3


def shares_beyond(
    fit: "Shares",
    players: list[list[int]],
    laws: Laws,
    curves: list[Curve],
    effects: EffectsInUnits,
) -> dict[int, float]:
    """Return, by input, the share of variance that its values beyond the runs may add."""
    with_others = np.maximum(fit.total - fit.first_order, 0)
    player_of = {k: player for player, inputs in enumerate(players) for k in inputs}
    return {
        k: _share_beyond(
            laws.of_input[k],
            is_bounded,
            curves[k].values,
            effects.standardised(curves[k]) / np.sqrt(fit.variance),
            with_others[player_of[k]],
        )
        for k, is_bounded in laws.is_bounded.items()
    }


def _share_beyond(
    law: Law, is_bounded: bool, values: Floats, curve: Floats, share_with_others: float
) -> float:
    """Return what one input's values beyond the runs may add, as a share of the fit's variance.

    `curve` is its effect at the `values`, in standard deviations of the fit. What it does only
    with others is taken to grow as the input itself does.
    """
    size = np.abs(law.values).max()  # so that squares cannot overflow
    nodes, values = law.values / size, values / size
    within = np.clip(nodes, values[0], values[-1])
    own_share = 1 - _variance(within, law) / _variance(nodes, law)  # of the input, beyond the runs
    if is_bounded and own_share < _MUCH:
        return 0.0
    if len(values) == 1:  # the only runs that differed were wild
        return own_share
    step = max(1, int(_END * len(values)))
    low_slope = (curve[step] - curve[0]) / (values[step] - values[0])
    high_slope = (curve[-1] - curve[-1 - step]) / (values[-1] - values[-1 - step])
    reached = np.interp(within, values, curve)
    continued = reached + (nodes - within) * np.where(nodes < within, low_slope, high_slope)
    added = abs(_variance(continued, law) - _variance(reached, law)) + share_with_others * own_share
    if own_share >= _MUCH and not is_continuous(law):  # no curve tells of a rare, far level
        return max(added, own_share)
    return added


def _variance(values: Floats, law: Law) -> float:
    """Return the variance of `values`, weighted by a distribution's probabilities."""
    return float(law.weights @ (values - law.weights @ values) ** 2)
