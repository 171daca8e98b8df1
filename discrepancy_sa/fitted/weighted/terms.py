"""The regression of `kernel` for large tables, on M of the kernel's terms: O(N·M² + M³).

A term is a product of basis functions, at most one of each input. The fit is a ridge regression
in which each term has its prior variance: the weight-space view of a Gaussian process (Rasmussen
and Williams, 2006, section 2.1). A term is taken for a large prior variance, or because it was
*discovered* to follow the residual, which finds a few strong interactions among many inputs.
"""

from typing import NamedTuple

import numpy as np

from ..._arrays import Floats, Mask, Numbers
from ..._compute import thread_map
from ..._progress import with_progress
from .cholesky import inverse_and_log_determinant
from .prior import Prior, Weights

Term = tuple[int, ...]  # rows of the functions, ascending; the constant is ()

_SLAB_RUNS = 2_048  # the runs in one batch, or *slab*; this bounds the memory
_SLABS_AT_ONCE = 4  # the slabs in one round of threads
# Limits on the cost, set by trial.
_MAX_FACTORS = 6  # the functions in one term
_MAX_PARENTS = 75  # of the largest terms, and of the simplest, that `discover` extends
_MAX_DISCOVERIES = 200  # in one call of `discover`
_MAX_LOWEST_DEGREES = 1_600  # the terms that are always fitted: 500 numbers and 1,024 levels fit
_NO_FACTOR = -1  # pads the factors of shorter terms
# A term is worth fitting if its prior variance is this share of its estimate's. Set by trial.
_MIN_SIGNAL_TO_NOISE = 0.1
# The largest of m squared z-scores of noise is about 2 log m (Donoho and Johnstone, 1994).
# A candidate needs only a share of that, since the next fit tests it again. Set by trial.
_THRESHOLD_FOR_MAIN_EFFECT = 0.6  # the share for a term in one input
_THRESHOLD_FOR_INTERACTION = 0.85  # the share for a term in several
# Thresholds on a term's squared z-score in the fit. Set by trial.
_Z2_TO_STAY = 8  # for a discovery to stay one
_Z2_TO_ENTER = 16  # for another term to become one
_Z2_BEYOND_CHANCE = 36  # for a discovery to stay although one of its inputs seems idle


class Discovery(NamedTuple):
    """A term that is kept because it follows y, whatever its prior variance."""

    variance: float  # added to the term's prior variance
    z_squared: float


class TermFit:
    """A ridge regression on chosen terms. Call `choose_terms`, then `observe`, then `loss`.

    Each row of `functions` belongs to the input that the prior names. The noise of each value
    of `y` has the variance of the nugget over its entry in `precisions`.
    """

    def __init__(
        self, functions: Floats, prior: Prior, y: Floats, precisions: Floats, threads: int
    ) -> None:
        self.functions, self.prior, self.threads = functions, prior, threads
        self.y, self.precisions = y, precisions
        self.discoveries: dict[Term, Discovery] = {}

    def choose_terms(self, weights: Weights, n_runs: int, max_terms: int) -> None:
        """Choose the terms: discoveries, each input's lowest degree, and the likeliest a priori.

        Every contrast of a category has the lowest degree. If those would take over half of
        `max_terms`, the limit gives way: a level that is left out would lose its share in silence.
        """
        lowest_degrees = [(j,) for j in np.flatnonzero(self.prior.degrees == 0).tolist()]
        del lowest_degrees[_MAX_LOWEST_DEGREES:]
        max_terms += max(0, len(lowest_degrees) - max_terms // 2)
        candidates = [
            (),
            *self.discoveries,
            *lowest_degrees,
            *_likeliest_terms(self.prior.input_of, weights, n_runs, max_terms),
        ]
        self.terms = sorted(list(dict.fromkeys(candidates))[:max_terms], key=len)
        self._factors = np.full((len(self.terms), _MAX_FACTORS), _NO_FACTOR)
        self._discovered_variances = np.zeros(len(self.terms))
        for m, term in enumerate(self.terms):
            self._factors[m, : len(term)] = term
            if term in self.discoveries:
                self._discovered_variances[m] = self.discoveries[term].variance
        places, slots = np.nonzero(self._factors != _NO_FACTOR)
        self.holds = np.zeros((self.prior.n_inputs, len(self.terms)), bool)  # input, in term
        self.holds[self.prior.input_of[self._factors[places, slots]], places] = True

    def values(self, rows: Numbers) -> Floats:
        """Return the value of each term at those runs, of shape (terms, runs)."""
        functions, values = self.functions[:, rows], np.ones((len(self.terms), len(rows)))
        for factors in self._factors.T:
            first = np.count_nonzero(factors == _NO_FACTOR)  # shorter terms come first
            values[first:] *= functions[factors[first:]]
        return values

    def observe(self, rows: Numbers, progress: bool | None = False) -> None:
        """Store the weighted cross-products of the terms and y over those runs, for `loss`."""

        def products(slab: Numbers) -> Floats:
            columns = np.vstack([self.values(slab), self.y[slab]]) * np.sqrt(self.precisions[slab])
            return columns @ columns.T

        slabs, sums = _slabs(rows), np.zeros((len(self.terms) + 1, len(self.terms) + 1))
        for first in with_progress(range(0, len(slabs), _SLABS_AT_ONCE), "Fitting", progress):
            for part in thread_map(products, slabs[first : first + _SLABS_AT_ONCE], self.threads):
                sums += part
        self._n_observed = len(rows)
        self._gram, self._terms_by_y, self._y_squared = sums[:-1, :-1], sums[-1, :-1], sums[-1, -1]

    def loss(self, weights: Weights) -> tuple[float, Weights]:
        """Fit, and return the negative log marginal likelihood, with y's scale profiled out.

        The gradient is in the logarithms of the weights.
        """
        n, is_main_effect = self._n_observed, (self._factors != _NO_FACTOR).sum(axis=1) == 1
        product = np.append(weights.product, 1)[self._factors].prod(axis=1)  # padding reads the 1
        additive = weights.additive[self._factors[:, 0]] * is_main_effect
        variances = product + additive + self._discovered_variances

        # In units of their prior deviations, the coefficients have the identity as their prior.
        deviations = np.sqrt(variances / weights.nugget)
        precision = self._gram * np.outer(deviations, deviations)
        precision[np.diag_indices(len(deviations))] += 1
        covariance, log_determinant = inverse_and_log_determinant(precision.T)
        whitened = covariance @ (deviations * self._terms_by_y)
        self.coefficients = deviations * whitened

        explained = self.coefficients @ (2 * self._terms_by_y - self._gram @ self.coefficients)
        misfit = max(self._y_squared - explained, 1e-12 * self._y_squared)  # less is rounding
        noise = (misfit + whitened @ whitened + 1e-300) / n
        self._z_squared = whitened**2 / covariance.diagonal() / noise
        self._scale = noise / weights.nugget  # turns a weight into a variance of y
        # The constant comes first, and then the main effects.
        mains = slice(1, 1 + is_main_effect.sum())
        self._main_covariance = noise * np.outer(deviations[mains], deviations[mains])
        self._main_covariance *= covariance[mains, mains]

        by_log_variance = (1 - covariance.diagonal() - whitened**2 / noise) / 2
        gradient = Weights(
            self._sum_by_function(self._factors, by_log_variance * product / variances),
            self._sum_by_function(self._factors[:, :1], by_log_variance * additive / variances),
            -by_log_variance.sum(),
        )
        return float(n * np.log(noise) + log_determinant) / 2, gradient

    def discover(self, rows: Numbers) -> None:
        """Update `discoveries`: the significant terms, and new ones that follow the residual.

        A new one is a parent from the fit times one more function, as in the forward pass of
        MARS (Friedman, 1991). Its score test allows for residuals of unequal variance.
        """
        parents = self._parents()

        def moments(slab: Numbers) -> Floats:
            values, functions = self.values(slab), self.functions[:, slab].astype(np.float64)
            residuals = self.y[slab] - self.coefficients @ values
            weighted = values[parents] * residuals * self.precisions[slab]
            return np.array([weighted @ functions.T, weighted**2 @ (functions**2).T])

        sums, squares = np.sum(thread_map(moments, _slabs(rows), self.threads), axis=0)
        z_squared = sums**2 / (squares + 1e-300)  # (parents, functions)
        z_squared[self.holds[self.prior.input_of][:, parents].T] = 0  # one function of each input
        shares = np.where(parents == 0, _THRESHOLD_FOR_MAIN_EFFECT, _THRESHOLD_FOR_INTERACTION)
        thresholds = 2 * np.log(z_squared.size) * shares

        self.discoveries = self._significant_terms()
        best_first = np.argsort(-z_squared / thresholds[:, None], axis=None, kind="stable")
        for place in best_first[:_MAX_DISCOVERIES]:
            parent, j = divmod(int(place), len(self.functions))
            term = tuple(sorted((*self.terms[parents[parent]], j)))
            if z_squared[parent, j] > thresholds[parent] and len(term) <= _MAX_FACTORS:
                variance = (sums[parent, j] / len(rows)) ** 2 / self._scale
                self.discoveries[term] = Discovery(variance, z_squared[parent, j])

    def drop_chance_discoveries(self, idle: Mask) -> None:
        """Drop the discoveries that hold an `idle` input, unless they are too clear for luck."""
        for term, discovery in list(self.discoveries.items()):
            holds_idle_input = idle[self.prior.input_of[list(term)]].any()
            if holds_idle_input and discovery.z_squared < _Z2_BEYOND_CHANCE:
                del self.discoveries[term]

    def residuals(self, rows: Numbers) -> Floats:
        forecasts = [self.coefficients @ self.values(slab) for slab in _slabs(rows)]
        return self.y[rows] - np.concatenate(forecasts)

    def partial_sums(self, selections: Mask, rows: Numbers) -> Floats:
        """Return at those runs the sum of the terms that each row of `selections` marks."""
        coefficients = selections * self.coefficients
        return np.hstack([coefficients @ self.values(slab) for slab in _slabs(rows)])

    def terms_of_players(self, players: list[list[int]]) -> Mask:
        """Return for each set of inputs a mask of the terms that hold one or more of them."""
        return np.array([self.holds[inputs].any(axis=0) for inputs in players])

    def terms_of_pairs(self, pairs: list[tuple[int, int]]) -> Mask:
        """Return for each pair a mask of the terms that hold its two inputs and no other."""
        first, second = np.transpose(pairs)
        return self.holds[first] & self.holds[second] & (self.holds.sum(axis=0) == 2)

    def variances(self, players: list[list[int]]) -> Floats:
        """Return rows of total, first-order and Shapley variances, with a column per player."""
        in_term = self.terms_of_players(players)
        squares, n_players = self.coefficients**2, np.maximum(in_term.sum(axis=0), 1)
        return np.array([squares, squares * (n_players == 1), squares / n_players]) @ in_term.T

    def pair_variances(self, pairs: list[tuple[int, int]]) -> Floats:
        """Return for each pair the variance of the terms in its two inputs and no other."""
        squares = self.coefficients**2
        return np.array([squares[terms].sum() for terms in self.terms_of_pairs(pairs)])

    @property
    def constant(self) -> float:
        """The fit's mean under the inputs' distributions."""
        return float(self.coefficients[0])

    def main_effects(self, points: list[Numbers], doubts: Floats) -> list[Floats]:
        """Return each input's main effect and two variances, as `KernelFit.main_effects` does."""
        n_factors, input_of, found = self.holds.sum(axis=0), self.prior.input_of, []
        for k, places in enumerate(points):
            alone = np.flatnonzero(self.holds[k] & (n_factors == 1))
            at_points = self.functions[np.ix_(self._factors[alone, 0], places)].T
            covariance = self._main_covariance[np.ix_(alone - 1, alone - 1)]
            variance = np.einsum("ij,ij->i", at_points @ covariance, at_points)

            # At a given value of this input, each function of another has one coefficient.
            pairs = np.flatnonzero(self.holds[k] & (n_factors == 2))
            factors = self._factors[pairs, :2]
            is_own = input_of[factors] == k
            others, codes = np.unique(factors[~is_own], return_inverse=True)
            parts = self.coefficients[pairs, None] * self.functions[np.ix_(factors[is_own], places)]
            of_others = np.zeros((len(others), len(places)))
            np.add.at(of_others, codes, parts)
            shared = doubts[input_of[others]] @ of_others**2
            effect = at_points @ self.coefficients[alone]
            found.append(np.array([effect, np.maximum(variance, 0), shared]))
        return found

    def residuals_and_effects(self, rows: Numbers) -> tuple[Floats, Floats]:
        """Return the residuals at those runs, and for each input the sum of its terms there."""
        sums = self.partial_sums(np.vstack([np.ones(len(self.terms), bool), self.holds]), rows)
        return self.y[rows] - sums[0], sums[1:]

    def _parents(self) -> Numbers:
        """Return the terms to extend: the constant, the largest, and the simplest main effects."""
        largest = np.argsort(-(self.coefficients**2), kind="stable")
        is_interaction = self._factors[:, 1] != _NO_FACTOR
        simplest = np.lexsort([self.prior.degrees[self._factors[:, 0]], is_interaction])
        return np.unique(np.r_[0, largest[:_MAX_PARENTS], simplest[:_MAX_PARENTS]])

    def _significant_terms(self) -> dict[Term, Discovery]:
        """Return the terms whose coefficients stand far above their standard errors."""
        clear = {}
        for term, size, z2 in zip(self.terms, self.coefficients, self._z_squared, strict=True):
            if z2 > (_Z2_TO_STAY if term in self.discoveries else _Z2_TO_ENTER):
                clear[term] = Discovery(size**2 / self._scale, z2)
        return clear

    def _sum_by_function(self, factors: Numbers, of_terms: Floats) -> Floats:
        """Return for each function the sum of `of_terms` over the terms whose `factors` have it."""
        repeated = np.repeat(of_terms, factors.shape[1])
        sums = np.bincount(factors.ravel() - _NO_FACTOR, repeated, len(self.functions) + 1)
        return sums[1:].astype(np.float64)


def _likeliest_terms(
    input_of: Numbers, weights: Weights, n_runs: int, max_terms: int
) -> list[Term]:
    """Return the terms of the largest prior variance, in that order, by a beam search."""
    smallest = _MIN_SIGNAL_TO_NOISE * weights.nugget / n_runs
    main_effects = (weights.product + weights.additive).tolist()
    variance_of: dict[Term, float] = {(j,): variance for j, variance in enumerate(main_effects)}
    beam, variances = np.arange(len(input_of))[:, None], weights.product
    for _ in range(_MAX_FACTORS - 1):
        if len(variance_of) > max_terms:
            last_taken = np.partition(list(variance_of.values()), -max_terms)[-max_terms]
            smallest = max(smallest, last_taken)
        # A term grows only by a function of a later input, so that each is reached once.
        grown = np.outer(variances, weights.product) * (input_of > input_of[beam[:, -1:]])
        places = np.flatnonzero(grown > smallest)
        places = places[np.argsort(-grown.flat[places], kind="stable")[:max_terms]]
        stems, new_factors = np.divmod(places, len(input_of))
        beam, variances = np.c_[beam[stems], new_factors], grown.flat[places]
        variance_of.update(zip(map(tuple, beam.tolist()), variances.tolist(), strict=True))
    likeliest = sorted(variance_of, key=lambda term: -variance_of[term])[:max_terms]
    return [term for term in likeliest if variance_of[term] > smallest]


def _slabs(rows: Numbers) -> list[Numbers]:
    """Split the rows into batches of at most `_SLAB_RUNS`."""
    return np.array_split(rows, max(1, -(-len(rows) // _SLAB_RUNS)))
