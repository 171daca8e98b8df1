"""Shares of variance under the runs' own joint distribution, for inputs that move together.

Let v(u) be the share of y's variance that the inputs u predict. The first-order share of k is
v({k}), its total is v(all) − v(all but k), and its Shapley effect is its mean gain over the orders
in which the inputs can join (Owen, 2014; Song, Nelson and Staum, 2016). With dependent inputs the
total is what only k can tell, so Shapley's is the one to rank by. `subsets.py` estimates v.
"""

from collections.abc import Callable
from functools import cache
from itertools import combinations
from math import comb
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ..._arrays import Floats, Mask, Numbers
from ..._progress import with_progress
from ..._spelling import Message, Option
from ...measures.planes import Axis, Planes
from ...measures.ties import midranks
from ..weighted.bases import MAX_LEVELS, basis
from ..weighted.blas import single_threaded_blas
from ..weighted.outliers import tame_runs
from .subsets import Errors, SubsetFits

# The most inputs. With more, their pairs no longer fit among the candidate terms of `subsets.py`.
MAX_INPUTS = 50
_N_FOLDS = 5  # of the cross-validation; a convention
MIN_RUNS = 2 * _N_FOLDS  # two runs in each fold
_MAX_EXACT_PLAYERS = 10  # up to this number, all 1,024 subsets are fitted
_N_ORDERS = 32  # the random orders past it, each also reversed: about as many fits at 20 players
# The fewest distinct settings for which repeats are left out together. With fewer, as in a small
# factorial, a fit cannot spare a fifth of them. A convention, which `weighted` shares.
_ENOUGH_SETTINGS = 30
# An input follows from others if they leave less of its variance: `basis` rounds to 7 digits.
_EXACT = 1e-10

Worth = Callable[[frozenset[int]], float]  # v: the share that a set of players predicts


class DependentShares(NamedTuple):
    """Shares of the predicted part of y's variance, with an entry for each player.

    So the Shapley effects add up to 1; all shares are 0 if the inputs predict nothing.
    A total can be below the first-order share, as another input may tell the same.
    """

    total: Floats
    first_order: Floats
    shapley: Floats
    predicted: float  # the share of y's variance that all inputs predict on runs left out
    n_wild: int  # runs left out, with outputs far from the rest that no input explains
    pooled: list[int]  # the categories whose rarest levels were fitted as one


def dependent_shares(
    planes: Planes,
    *,
    players: list[list[int]],
    units: Numbers | None = None,
    progress: bool | None = False,
) -> DependentShares:
    """Return the total, first-order and Shapley shares of each player: an input or a group.

    Every input belongs to one player. Runs with the same number in `units` are left out together.
    """
    _check_size(planes)
    table, rows = planes.in_canonical_order()
    units = rows if units is None else units[rows]
    tame = tame_runs(table, units)
    n_wild = len(rows) - len(tame)
    if n_wild:
        table, units = table.take(tame), units[tame]
    pooled = [k for k, axis in enumerate(table.inputs) if _has_too_many_levels(axis)]
    zeros = np.zeros(len(players))
    nothing = DependentShares(zeros, zeros.copy(), zeros.copy(), 0.0, n_wild, pooled)
    if table.output.values[0] == table.output.values[-1]:
        return nothing
    y = table.output.values / np.abs(table.output.values).max()
    rng = np.random.default_rng(planes.seed)
    folds = _folds(table, units, rng)

    with single_threaded_blas():
        fits = SubsetFits(table, (y - y.mean()) / y.std(), units, folds, progress)
        relations = _ExactRelations(table)

        @cache
        def errors_given(known: tuple[bool, ...]) -> Errors:
            return fits.errors(np.array(known))

        @cache
        def errors(coalition: frozenset[int]) -> Errors:
            inputs = [k for player in coalition for k in players[player]]
            return errors_given(tuple(relations.known_from(inputs)))

        def explained(coalition: frozenset[int]) -> float:
            # Fitting p terms to n runs lowers the error on them by p/n of the noise, and raises
            # it as much on others. Halfway is the error of the best fit that there could be.
            return (sum(errors(frozenset())) - sum(errors(coalition))) / 2

        everyone = frozenset(range(len(players)))
        whole, predicted = explained(everyone), 1 - errors(everyone).left_out
        if whole <= 0 or predicted <= 0:
            return nothing

        def worth(coalition: frozenset[int]) -> float:
            return min(explained(coalition) / whole, 1.0)

        first_order = np.array([worth(frozenset([k])) for k in range(len(players))])
        total = np.array([1 - worth(everyone - {k}) for k in range(len(players))])
        if len(players) <= _MAX_EXACT_PLAYERS:
            shapley = _exact_shapley(worth, len(players), progress)
        else:
            shapley = _sampled_shapley(worth, len(players), rng, progress)
        # Players that tell the same have equal effects, whichever came first in more orders.
        told = np.array([relations.known_from(inputs) for inputs in players])
    alike = (told[:, None] == told).all(axis=2)
    shapley = np.maximum(alike @ shapley / alike.sum(axis=1), 0)
    return DependentShares(total, first_order, shapley / shapley.sum(), predicted, n_wild, pooled)


def require_dependent_input_limit(n_inputs: int) -> None:
    """Raise a ValueError if there are more than `MAX_INPUTS` inputs."""
    if n_inputs > MAX_INPUTS:
        raise ValueError(
            Message(
                f"shares for dependent inputs take up to {MAX_INPUTS} inputs; got {n_inputs:,}. "
                "Rank them with the peeled measure first, and choose the leading ones with ",
                Option("inputs"),
            )
        )


require_few_inputs = require_dependent_input_limit  # its name in earlier releases


def _has_too_many_levels(axis: Axis) -> bool:
    return axis.categorical and len(np.unique(axis.values)) > MAX_LEVELS


def _check_size(planes: Planes) -> None:
    require_dependent_input_limit(len(planes.inputs))
    if planes.n_runs < MIN_RUNS:
        raise ValueError(
            f"shares for dependent inputs need at least {MIN_RUNS} runs; got {planes.n_runs}. "
            "Add runs"
        )


def _folds(table: Planes, units: Numbers, rng: np.random.Generator) -> Numbers:
    """Return each run's fold, for a table in canonical order. A unit or setting stays in one."""
    groups = np.unique(units, return_inverse=True)[1]
    if groups.max() == 0:
        raise ValueError(
            "all runs belong to one unit, so none can be left out to check the fit; "
            "give runs from at least two units"
        )
    points = np.column_stack([axis.values for axis in table.inputs])
    settings = np.unique(points, axis=0, return_inverse=True)[1].ravel()
    if settings.max() + 1 >= _ENOUGH_SETTINGS:
        n = table.n_runs
        edges = coo_array((np.ones(n), (groups, n + settings)), shape=(2 * n, 2 * n))
        joined = connected_components(edges, directed=False)[1][groups]
        if len(np.unique(joined)) >= _N_FOLDS:  # units that all share a setting would be one
            groups = joined

    # The groups go by their lowest output, and each five in a row are dealt to the five folds.
    # So every fold gets its part of a rare output.
    _, first, groups = np.unique(groups, return_index=True, return_inverse=True)
    n_folds = min(_N_FOLDS, len(first))
    hands = np.tile(np.arange(n_folds), (-(-len(first) // n_folds), 1))
    return rng.permuted(hands, axis=1).ravel()[np.argsort(np.argsort(first))[groups]]


class _ExactRelations:
    """Which inputs follow exactly from others: as a weighted sum, or by having the same order.

    Whoever knows all fractions but one knows the last. A fit in the others alone would have to
    imitate its curves, and whatever it missed would pass for that fraction's own total.
    """

    def __init__(self, table: Planes) -> None:
        rows = np.arange(table.n_runs)
        bases = [basis(axis, None, "raw", 1, rows) for axis in table.inputs]
        lines = [one.at_runs.astype(np.float64) for one in bases if one]
        self._owners = np.repeat(np.arange(len(lines)), [len(one) for one in lines])
        stacked = np.vstack(lines)
        self._n_runs = table.n_runs
        self._gram = stacked @ stacked.T / table.n_runs

        # A rank doubled is a whole number, so orders compare exactly.
        ranks = [np.rint((2 * midranks(axis.values) - 1) * table.n_runs) for axis in table.inputs]
        self._twins = np.eye(len(ranks), dtype=np.bool_)
        for i, j in combinations(range(len(ranks)), 2):
            same = np.array_equal(ranks[i], ranks[j]) or np.array_equal(ranks[i], -ranks[j])
            self._twins[i, j] = self._twins[j, i] = same

    def known_from(self, inputs: list[int]) -> Mask:
        """Return a mask of those `inputs` and of all that follow exactly from them."""
        known = np.asarray(self._twins[inputs].any(axis=0))
        given = known[self._owners]
        if given.sum() >= self._n_runs - 1:  # n − 1 columns span any other, by chance
            return known
        inverse = np.linalg.pinv(self._gram[given][:, given], rcond=_EXACT, hermitian=True)
        left = self._gram.diagonal() - (self._gram[given] * (inverse @ self._gram[given])).sum(0)
        follows = np.bincount(self._owners, left) < _EXACT
        return np.asarray(self._twins[known | follows].any(axis=0))


def _exact_shapley(worth: Worth, n_players: int, progress: bool | None) -> Floats:
    """Return each player's Shapley value of the function `worth`, from all subsets."""
    players, effects = range(n_players), np.zeros(n_players)
    coalitions = [frozenset(some) for size in players for some in combinations(players, size)]
    for coalition in with_progress(coalitions, "Fitting subsets", progress):
        share_of_orders = 1 / (n_players * comb(n_players - 1, len(coalition)))
        for k in set(players) - coalition:
            effects[k] += share_of_orders * (worth(coalition | {k}) - worth(coalition))
    return effects


def _sampled_shapley(
    worth: Worth, n_players: int, rng: np.random.Generator, progress: bool | None
) -> Floats:
    """Estimate each player's Shapley value of the function `worth`, from random orders.

    An order and its reverse together are exact for whatever only two players share.
    """
    effects = np.zeros(n_players)
    for _ in with_progress(range(_N_ORDERS), "Fitting subsets", progress):
        drawn = rng.permutation(n_players).tolist()
        for order in (drawn, drawn[::-1]):
            effects[order] += np.diff([worth(frozenset(order[:j])) for j in range(n_players + 1)])
    return effects / (2 * _N_ORDERS)
