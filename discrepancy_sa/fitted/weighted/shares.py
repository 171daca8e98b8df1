"""The weighted measure: the discrepancies' product kernel, with weights that the runs choose.

It is a fitted model, not the discrepancy of a plane. Its scores are that model's Sobol' indices.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..._arrays import Floats, Numbers
from ..._spelling import Message, Option
from ...measures.planes import Planes
from .bases import Law
from .blas import single_threaded_blas
from .effects import Effects
from .fitting import FittedRuns, fit_runs
from .intervals import (
    HeldOut,
    doubt_of_bounds,
    most_missed,
    step_margins,
    total_intervals,
    total_margins,
)
from .learning import pooled_inputs
from .outliers import cliff_p_values
from .significance import p_values

MAX_INPUTS = 500  # the most inputs that are fitted; a limit on time and memory
# A fit with less of y's variance counts as having this much, so that influences stay finite.
_MIN_FIT_VARIANCE = 1e-3


class Shares(NamedTuple):
    """Shares of the fit's variance. A player is an input, or a group of inputs.

    Attributes
    ----------
    total, first_order, shapley
        For each player, its total and first-order Sobol' indices and its Shapley effect.
    predicted
        The share of y's variance that the fit predicts on held-out runs. It may be negative.
    variance
        The fit's variance over that of y.
    n_wild
        How many runs were left out, with outputs far from the rest that no input explains.
    p_values
        For each input, the p-value of the hypothesis that it has no influence. It has some if it
        helps to forecast held-out runs, or if outputs far from the rest crowd in part of its range.
    tested
        The rows of the held-out runs.
    influence
        Of shape (players, tested): how far a total moves if that run counts twice.
    pooled
        The categories whose rarest levels were fitted as one. Their shares are too low.
    total_low, total_high
        For each player, a 95% interval for its total index, within 0 to 1 and around `total`.
    total_low_given_laws, total_high_given_laws
        The interval that would remain if every input's distribution were given. If it is much
        narrower, the distributions would help. Only more runs narrow it further.
    margins
        For each player, how far its total may be off at 95% confidence, if the fit missed nothing.
    most_missed
        An upper bound, at 95% confidence, on the share of y's variance that the fit misses.
    effects
        Gives each input's curve, and the runs around it.
    is_straight
        Whether straight lines forecast better than curves, and so are the fit.
    """

    total: Floats
    first_order: Floats
    shapley: Floats
    predicted: float
    variance: float
    n_wild: int
    p_values: Floats
    tested: Numbers
    influence: Floats
    pooled: list[int]
    total_low: Floats
    total_high: Floats
    total_low_given_laws: Floats
    total_high_given_laws: Floats
    margins: Floats
    most_missed: float
    effects: Effects
    is_straight: bool

    def widened(self, unknown: float) -> "Shares":
        """Return a copy whose intervals allow for an `unknown` extra share, of any player."""
        return self._replace(
            total_low=self.total_low / (1 + unknown),
            total_high=(self.total_high + unknown) / (1 + unknown),
            total_low_given_laws=self.total_low_given_laws / (1 + unknown),
            total_high_given_laws=(self.total_high_given_laws + unknown) / (1 + unknown),
        )


def weighted(planes: Planes) -> Floats:
    """Return each input's total Sobol' index: the measure's score."""
    return fit_shares(planes).total


def require_weighted_input_limit(n_inputs: int) -> None:
    """Raise a ValueError if there are more than `MAX_INPUTS` inputs."""
    if n_inputs > MAX_INPUTS:
        raise ValueError(
            Message(
                f"the weighted measure takes up to {MAX_INPUTS} inputs; got {n_inputs:,}. "
                "Rank them with the peeled measure first, and choose the leading ones with ",
                Option("inputs"),
            )
        )


require_few_inputs = require_weighted_input_limit  # its name in earlier releases


def fit_shares(
    planes: Planes,
    *,
    players: list[list[int]] | None = None,
    laws: Mapping[int, Law] | None = None,
    bounds_from: Mapping[int, int] | None = None,
    units: Numbers | None = None,
    aliased: float = 0.0,
    progress: bool | None = False,
) -> Shares:
    """Fit the output, and share the fit's variance among the inputs, taken as independent.

    Parameters
    ----------
    planes
        The runs.
    players
        The numbers of the inputs in each player. By default each input is one.
    laws
        Distributions by input number. Other inputs are distributed as in the runs. A category's
        must give a positive probability to just those levels that the runs have.
    bounds_from
        For each uniform distribution whose bounds are estimates, the number of values behind them.
    units
        A number for each run. Runs with the same number are held out together.
    aliased
        The share that an idle input may get from the design alone.
    progress
        Whether long fits show a progress bar.

    Returns
    -------
    Shares
    """
    d, laws = len(planes.inputs), laws or {}
    require_weighted_input_limit(d)
    with single_threaded_blas():
        fitted = fit_runs(planes, laws, units, progress)
        fit, forecasts, effects, all_residuals, is_straight, steps = fitted.learnt
        each_alone = [[k] for k in range(d)]
        players = players or each_alone
        variances = fit.variances(players)
        player_effects = effects if players == each_alone else forecasts.effects(players)
    fit_variance = variances[2].sum() or 1.0  # Shapley's shares add up to the whole
    total, first_order, shapley = np.minimum(variances / fit_variance, 1)

    runs, places = _held_out_runs(fitted)
    points = fitted.points.take(forecasts.held_out)
    y, forecast_values = fitted.y[runs], points.y - forecasts.residuals
    predicted = float(1 - np.mean((y - forecast_values[places]) ** 2) / (np.mean(y**2) or 1.0))

    doubts = np.array([float(k not in laws) for k in range(d)])
    for k, n_values in (bounds_from or {}).items():
        doubts[k] = doubt_of_bounds(effects[k], n_values)
    held_out = HeldOut(
        forecasts=forecast_values,
        residuals=forecasts.residuals,
        effects=player_effects,
        units=points.units,
        n_fitted=len(fitted.points.y),
        predicted=predicted,
    )
    of_steps = sum(
        step_margins(total, player, step, laws[k])
        for player, inputs in enumerate(players)
        for k, own in steps
        for step in own
        if k in inputs and k in laws
    )
    margins = total_margins(total, held_out, effects, doubts) + of_steps
    margins_given_laws = total_margins(total, held_out, effects, np.zeros(d)) + of_steps
    low, high = total_intervals(total, margins, 1 - predicted)
    low_given_laws, high_given_laws = total_intervals(total, margins_given_laws, 1 - predicted)
    return Shares(
        total=total,
        first_order=first_order,
        shapley=shapley,
        predicted=predicted,
        variance=float(fit_variance),
        n_wild=planes.n_runs - len(fitted.rows),
        p_values=np.minimum(
            p_values(effects, forecasts.residuals, aliased),
            cliff_p_values(fitted.table, fitted.units),
        ),
        tested=fitted.rows[runs],
        influence=_influence(fitted, players, doubts, fit_variance),
        pooled=pooled_inputs(fitted.table),
        total_low=low,
        total_high=high,
        total_low_given_laws=low_given_laws,
        total_high_given_laws=high_given_laws,
        margins=margins,
        most_missed=most_missed(held_out, all_residuals),
        effects=Effects(fitted, doubts, planes.n_runs),
        is_straight=is_straight,
    )


def _held_out_runs(fitted: FittedRuns) -> tuple[Numbers, Numbers]:
    """Return the held-out runs, and the position of each one's point among the held-out points."""
    held_out = fitted.learnt.forecasts.held_out
    place_of_point = np.full(len(fitted.points.y), -1)
    place_of_point[held_out] = np.arange(len(held_out))
    places = place_of_point[fitted.point_of_run]
    runs = np.flatnonzero(places >= 0)
    return runs, places[runs]


def _influence(
    fitted: FittedRuns, players: list[list[int]], doubts: Floats, fit_variance: float
) -> Floats:
    """Return how far each player's total index moves if a held-out run counts twice.

    A run acts through the fit, and as a sample of any input without a given distribution. The
    change in the whole variance is left out, since it moves all shares alike and no rank.
    """
    forecasts, effects = fitted.learnt.forecasts, fitted.learnt.effects
    runs, places = _held_out_runs(fitted)
    gains = effects * (np.sqrt(doubts)[:, None] * effects + 2 * forecasts.residuals)
    gains = gains[:, places] / max(fit_variance, _MIN_FIT_VARIANCE)
    gains = np.array([gains[inputs].sum(axis=0) for inputs in players])
    return (gains - gains.mean(axis=1, keepdims=True)) / np.sqrt(len(runs) * len(fitted.y))
