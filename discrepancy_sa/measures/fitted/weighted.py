"""The weighted measure: the discrepancies' product kernel, with weights that the runs choose.

It is a fitted model, not the discrepancy of a plane. Its scores are that model's Sobol' indices.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..._arrays import Floats, Numbers
from ..planes import Planes
from .bases import Law, rounded
from .blas import single_threaded_blas
from .learning import learn, pooled_inputs
from .outliers import cliff_p_values, tame_runs
from .points import to_points
from .significance import p_values

MAX_INPUTS = 500  # a limit on time and memory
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
        For each input, of the hypothesis that it has no influence. It has some if it helps to
        forecast held-out runs, or if outputs far from the rest crowd in a part of its range.
    tested
        The rows of the held-out runs.
    influence
        Of shape (players, tested): how far a total moves if that run counts twice.
    pooled
        The categories with so many levels that the rarest were fitted as one. Their shares are
        too low.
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


def weighted(planes: Planes) -> Floats:
    return fit_shares(planes).total


def fit_shares(
    planes: Planes,
    *,
    players: list[list[int]] | None = None,
    laws: Mapping[int, Law] | None = None,
    units: Numbers | None = None,
    aliased: float = 0.0,
    progress: bool = False,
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
    if d > MAX_INPUTS:
        raise ValueError(
            f"the weighted measure takes up to {MAX_INPUTS} inputs; got {d:,}. Rank them with "
            "the peeled measure first, and choose the leading ones with inputs="
        )
    players = players or [[k] for k in range(d)]
    table, rows = planes.in_canonical_order()
    laws = {k: _in_canonical_order(law, planes, table, rows, k) for k, law in laws.items()}
    units = np.arange(len(rows)) if units is None else units
    tame = tame_runs(table, units[rows])
    if len(tame) < len(rows):
        table, rows = table.take(tame), rows[tame]
    y = rounded(_standardised(table.output.values))
    point_of_run, points = to_points(table, y, units[rows])

    with single_threaded_blas():
        fit, held_out, residuals, effects = learn(table, laws, points, progress)
        variances = fit.variances(players)
    fit_variance = variances[2].sum() or 1.0  # Shapley's shares add up to the whole
    total, first_order, shapley = variances / fit_variance

    # From the held-out points back to their runs.
    place_of_point = np.full(len(points.y), -1)
    place_of_point[held_out] = np.arange(len(held_out))
    runs = np.flatnonzero(place_of_point[point_of_run] >= 0)
    places = place_of_point[point_of_run[runs]]
    errors = y[runs] - (points.y[held_out] - residuals)[places]

    # A run bears on a share through the fit, and unless the law is given, as a value of the input.
    is_sampled = np.array([k not in laws for k in range(d)])[:, None]
    gains = (effects * (is_sampled * effects + 2 * residuals))[:, places]
    gains = gains / max(fit_variance, _MIN_FIT_VARIANCE)
    gains = np.array([gains[inputs].sum(axis=0) for inputs in players])
    return Shares(
        total=total,
        first_order=first_order,
        shapley=shapley,
        predicted=float(1 - np.mean(errors**2) / (np.mean(y[runs] ** 2) or 1.0)),
        variance=float(fit_variance),
        n_wild=planes.n_runs - len(tame),
        p_values=np.minimum(
            p_values(effects, residuals, aliased), cliff_p_values(table, units[rows])
        ),
        tested=rows[runs],
        influence=(gains - gains.mean(axis=1, keepdims=True)) / np.sqrt(len(runs) * len(y)),
        pooled=pooled_inputs(table),
    )


def _in_canonical_order(law: Law, planes: Planes, table: Planes, rows: Numbers, k: int) -> Law:
    """The law of input k for `table`, which holds those `rows` with its levels renumbered."""
    if not planes.inputs[k].categorical:
        return law
    levels, first_runs = np.unique(planes.inputs[k].values[rows], return_index=True)
    possible = law.weights > 0
    if not np.array_equal(law.values[possible], levels):
        raise ValueError(
            f"the distribution of input {k + 1} must give a positive probability to each level "
            "that the runs have, and to no other; correct it, or leave those runs out"
        )
    renumbered = table.inputs[k].values[first_runs]
    order = np.argsort(renumbered)
    return Law(renumbered[order], law.weights[possible][order])


def _standardised(y: Floats) -> Floats:
    y = y / (np.abs(y).max() or 1.0)  # so that squares cannot overflow
    return (y - y.mean()) / (y.std() or 1.0)
