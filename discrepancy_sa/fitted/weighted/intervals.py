"""95% intervals for the total indices, from the held-out points and with no further fit.

A total is uncertain in three ways. The fit would differ with other runs. An input without a given
distribution is known only through its sample. And what the fit misses may belong to any input.
The first two give a standard error by the delta method, from each point's influence on the total
(van der Vaart, Asymptotic Statistics, 1998, chapter 20). The third widens the interval.

The inputs must be independent, and so must the units. The intervals err on the wide side, by a
factor of 1.5 to 3 for a sum of simple effects: a point's inputs are taken to vary together, though
the totals depend on each input's sample alone. `make league` measures the coverage.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from ..._arrays import Floats, Numbers
from .bases import Law, Step

CONFIDENCE = 0.95  # of every interval and bound; a convention
# No end of an interval is closer to the estimate than this. Given distributions are integrated on
# a grid, and the fit is extrapolated into tails that no run reaches. A convention.
_RESOLUTION = 0.001
# The factor on the variance of an estimated bound. The gap between it and the outermost run is
# exponential, whose 97.5% point is 2.7 deviations above the mean, not 1.96.
_SKEW_OF_GAPS = (2.7 / 1.96) ** 2


class HeldOut(NamedTuple):
    """The forecasts of the held-out points, and their errors. y has mean 0 and variance 1."""

    forecasts: Floats
    residuals: Floats
    effects: Floats  # (players, points)
    units: Numbers
    n_fitted: int  # the points of the last fit, held out or not
    predicted: float  # the share of y's variance that the forecasts predict


def total_margins(total: Floats, held_out: HeldOut, effects: Floats, doubts: Floats) -> Floats:
    """Return the half-width of each total index's 95% interval, if the fit missed nothing.

    `effects` has a row for each input. Its entry in `doubts` is the variance that its distribution
    adds, over what its sample would add: 1 if only the sample is known, 0 if the distribution is.
    """
    forecasts, of_players = _centred(held_out.forecasts), _centred(held_out.effects)
    variance = np.mean(forecasts**2) or 1.0
    # A total is the mean of effect² over that of forecast². These are its changes when the fit
    # moves towards a point's output, and when the point's inputs count for more.
    through_fit = 2 * held_out.residuals * (of_players - total[:, None] * forecasts)
    through_sample = of_players**2 - total[:, None] * forecasts**2
    # The second assumes that no distribution is given, so it is too large where some are. Each
    # sampled input adds forecast² − (forecast − its effect)² to the whole, and its sample can move
    # a total by no more than the mean of that moves. The smaller of the two bounds serves.
    added = effects * (2 * forecasts - effects)
    of_sample = np.minimum(
        doubts.max() * _variance_of_mean(through_sample, held_out),
        doubts @ _variance_of_mean(added, held_out),
    )
    standard_errors = np.sqrt(_variance_of_mean(through_fit, held_out) + of_sample) / variance
    return np.asarray(
        stdtrit(_degrees_of_freedom(held_out), (1 + CONFIDENCE) / 2) * standard_errors
    )


def doubt_of_bounds(effect: Floats, n_values: int) -> float:
    """Return the share of sampling variance left when a uniform input's bounds are estimated.

    With n values, each bound is off by about 1/n of the range. That moves the mean of effect² by
    1/n of its excess at that end, where a sample would move it by a standard deviation over √n.
    """
    excess = _centred(_centred(effect) ** 2) ** 2
    return float(min(1.0, _SKEW_OF_GAPS * 2 * excess.max() / (excess.mean() or 1.0) / n_values))


def step_margins(total: Floats, player: int, step: Step, law: Law) -> Floats:
    """Return how far each total may be off because a `player`'s jump is only known within `step`.

    A step's variance goes with p(1 − p), where p is its probability under the distribution `law`.
    """
    if np.isin(step, law.values).all():  # a discrete input: the runs show which values are past
        return np.zeros(len(total))
    fitted = law.weights @ step.at(law.values)
    possible = 1 - np.interp(step, law.values, law.weights.cumsum() - law.weights / 2)
    change = np.abs(possible - fitted).max() / max(fitted * (1 - fitted), _RESOLUTION**2)
    return np.asarray(change * total[player] * np.abs((np.arange(len(total)) == player) - total))


def total_intervals(total: Floats, margins: Floats, missed: float) -> tuple[Floats, Floats]:
    """Return the lower and upper ends of the total indices' intervals, within 0 to 1.

    The `missed` share of the variance may belong to any player, or to none.
    """
    missed, margins = np.clip(missed, 0, 1), margins + _RESOLUTION
    low = (1 - missed) * (total - margins)
    high = (1 - missed) * (total + margins) + missed
    return np.clip(low, 0, total), np.clip(high, total, 1)


def most_missed(held_out: HeldOut, all_residuals: Floats) -> float:
    """Return a 95% upper bound on the share of y's variance that the fit misses.

    A few runs past a cliff may all be outside the held-out set, so `all_residuals` count too.
    """
    missed = max(1 - held_out.predicted, np.mean(all_residuals**2))
    standard_error = np.sqrt(_variance_of_mean(held_out.residuals[None] ** 2, held_out)[0])
    standard_error *= np.sqrt(held_out.n_fitted / len(held_out.units))  # only these were seen
    return float(
        missed + stdtrit(_degrees_of_freedom(held_out), CONFIDENCE) * standard_error + _RESOLUTION
    )


def _degrees_of_freedom(held_out: HeldOut) -> int:
    return max(len(np.unique(held_out.units)) - 1, 1)


def _variance_of_mean(values: Floats, held_out: HeldOut) -> Floats:
    """Return the variance of each row's mean over all fitted points, clustered by unit.

    This is the estimator of Liang and Zeger (1986).
    """
    squares = [np.sum(np.bincount(held_out.units, row) ** 2) for row in _centred(values)]
    return np.array(squares) / (len(held_out.units) * held_out.n_fitted)


def _centred(values: Floats) -> Floats:
    return values - values.mean(axis=-1, keepdims=True)
