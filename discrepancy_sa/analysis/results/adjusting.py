"""The output as one input sees it, once the other inputs' trends are taken off.

Without that, a slice of the runs carries the other inputs' noise, and the credit of any input that
goes with this one. The trends come from forward stepwise regression. Matched runs need no trend of
another input, since they differ in one input alone.
"""

from itertools import combinations
from math import isqrt, log
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.polynomial.legendre import legvander

from ..._arrays import Floats, Numbers
from ..common.partitions import centred, firsts, labels
from ..screening.columns import Column
from .excerpt import kept_rows

_MAX_INPUTS = 100  # the leading inputs that get a trend; a limit on time
_MAX_FACTORS = 10  # the leading inputs whose products are tried in pairs; a limit on time
_MAX_DEGREE = 12  # of a trend's polynomial in the input's rank; set by trial
_MAX_POLYNOMIALS = 300  # of all inputs together; a limit on time
_MAX_LEVELS = 24  # the commonest levels of a category that get a term; a limit on time
_KNOTS = 65  # the quantiles of an input between which its trend is straight; set by trial
_MAX_FREEDOM_USED = 0.5  # the share of the degrees of freedom that a fit may use; a convention
# Every input gets a straight line, significant or not, if those use at most this share of the
# degrees of freedom. An input that is left out could lend its credit to another. A convention.
_MAX_FREEDOM_FOR_LINES = 1 / 3
# With a larger variance inflation factor, an input's own effect cannot be told from those of the
# inputs that go with it. For two inputs, that is a correlation of 0.995. A convention.
_MAX_INFLATION = 100
_NEGLIGIBLE_VARIANCE = 1e-11  # less than this, of a term or output of variance 1, is rounding


class Adjusted(NamedTuple):
    """The standardised output of some runs, without the other inputs' trends."""

    rows: Numbers | slice
    outputs: Floats
    noise: Floats  # whose scatter within a slice gives the standard error of its mean output
    freedom_left: float = 1.0  # the share of the degrees of freedom that the fit did not use
    inflation: float = 1.0  # the variance inflation factor: 1 if no other input goes with this one
    runs_per_unit: float | None = None  # if it is not that of the whole table


class Trends:
    """A regression of the standardised `y` on the leading inputs and their products in pairs.

    `units` has the number of independent draws behind each of the `columns`.
    """

    def __init__(
        self, columns: list[Column], y: Floats, units: list[int], leading: list[int]
    ) -> None:
        self._columns, rows, fitted = columns, kept_rows(len(y)), leading[:_MAX_INPUTS]
        degree = min(_MAX_DEGREE, _MAX_POLYNOMIALS // len(fitted))
        bases = {k: _basis(columns[k], rows, min(degree, isqrt(units[k]))) for k in fitted}
        at_rows = {k: _evaluate(*bases[k], columns[k].values[rows]) for k in fitted}
        pairs = list(combinations(fitted[:_MAX_FACTORS], 2))
        terms = np.vstack([*at_rows.values(), *(at_rows[i][0] * at_rows[j][0] for i, j in pairs)])
        owners = np.concatenate([[k] * len(at_rows[k]) for k in fitted])
        cost_of = 1 / np.minimum(units, len(rows))
        costs = np.r_[cost_of[owners], [max(cost_of[i], cost_of[j]) for i, j in pairs]]
        lines = np.unique(owners, return_index=True)[1].tolist()
        forced = lines if cost_of.sum() <= _MAX_FREEDOM_FOR_LINES else []
        fit = _stepwise(terms, y[rows], costs, forced, len(terms) * len(columns) / len(fitted))

        self._freedom_left, self._trends, self._inflations = 1 - costs[fit.chosen].sum(), {}, {}
        for k, (knots, functions) in bases.items():
            own = np.flatnonzero(owners == k)
            self._trends[k] = knots, fit.coefficients[own] @ functions
            # Only the kept rows fitted the trends, so the excess variance is scaled by all/kept.
            self._inflations[k] = 1 + (fit.inflation(own, terms) - 1) * len(y) / len(rows)
        of_pairs = zip(pairs, fit.coefficients[len(owners) :], strict=True)
        self._products = {pair: coefficient for pair, coefficient in of_pairs if coefficient}
        self._lines = {
            k: _interpolate(columns[k].values, bases[k][0], bases[k][1][0])
            for k in set().union(*self._products)
        }
        self._residual = y - sum(map(self._trend, fitted)) - self._joint_part(None)

    def adjusted(self, k: int) -> Adjusted:
        """Return the output with input k's own trend left in.

        Its products with other inputs count as noise, since the luck of a partner's sample mean
        gives them a slope.
        """
        outputs, joint = self._residual + self._trend(k), self._joint_part(k)
        if self._columns[k].applies is not None:  # its product with its switch is its own
            outputs = outputs + joint
        noise, inflation = self._residual + joint, self._inflations.get(k, 1.0)
        return Adjusted(slice(None), outputs, noise, self._freedom_left, inflation)

    def _trend(self, k: int) -> Floats | float:
        """Return input k's trend at each run, or 0 if it has none."""
        return _interpolate(self._columns[k].values, *self._trends[k]) if k in self._trends else 0.0

    def _joint_part(self, k: int | None) -> Floats | float:
        """Return the sum of the products that hold input k, or of all products for None."""
        return sum(
            coefficient * self._lines[i] * self._lines[j]
            for (i, j), coefficient in self._products.items()
            if k in (i, j, None)
        )


def within_matched_runs(columns: list[Column], y: Floats, units: list[int]) -> dict[int, Adjusted]:
    """Return, by input, the standardised `y` as it changes between runs that agree in all else.

    An input is left out if under half of its `units` have such runs.
    """

    def hashed(k: int) -> np.ndarray:
        return pd.util.hash_array(pd.util.hash_array(columns[k].values) + np.uint64(k))

    of_all, found = sum(map(hashed, range(len(columns)))), {}
    for k, column in enumerate(columns):
        groups = labels(of_all - hashed(k))
        has_step = np.bincount(groups, column.values != column.values[firsts(groups)][groups]) > 0
        if 2 * has_step.sum() < units[k]:
            continue
        rows = np.flatnonzero(has_step[groups])
        groups, n_steps = labels(groups[rows]), min(has_step.sum(), units[k])
        basis = _basis(column, rows, min(_MAX_DEGREE, isqrt(units[k])))
        terms = _evaluate(*basis, column.values[rows])
        changes = np.array([centred(one, groups) for one in terms])
        change = centred(y[rows], groups)
        fit = _stepwise(changes, change, np.full(len(terms), 1 / n_steps), [0], len(terms))
        noise = change - fit.coefficients @ changes
        found[k] = Adjusted(
            rows,
            fit.coefficients @ terms + noise,
            noise,
            freedom_left=(1 - has_step.sum() / len(rows)) * (1 - len(fit.chosen) / n_steps),
            inflation=fit.inflation(np.arange(len(terms)), terms),
            runs_per_unit=max(1, len(rows) / n_steps / 2),
        )
    return found


class _Regression(NamedTuple):
    coefficients: Floats  # of every term; 0 if it was not chosen
    chosen: Numbers
    inverse: Floats  # of the chosen terms' covariance matrix

    def inflation(self, own: Numbers, terms: Floats) -> float:
        """Return the largest variance inflation factor of a sum of the `own` terms, or infinity."""
        is_own = np.isin(self.chosen, own)
        values = terms[self.chosen[is_own]]
        values -= values.mean(axis=1, keepdims=True)
        ratio = self.inverse[is_own][:, is_own] @ (values @ values.T) / terms.shape[1]
        factor = float(np.linalg.eigvals(ratio).real.max(initial=1))
        return factor if factor <= _MAX_INFLATION else np.inf


def _stepwise(
    terms: Floats, y: Floats, costs: Floats, forced: list[int], n_candidates: float
) -> _Regression:
    """Fit `y` by least squares on the `forced` terms, and on each other that then helps the most.

    A term's squared z-score must pass 2 log `n_candidates`, about the largest that noise gives.
    Its entry in `costs` is the share of the degrees of freedom that it uses.
    """
    both = np.vstack([terms, y])
    both -= both.mean(axis=1, keepdims=True)
    covariance = both @ both.T / len(y) + _NEGLIGIBLE_VARIANCE * np.eye(len(both))
    left, chosen = covariance.copy(), list[int]()  # what the chosen terms leave unexplained
    while True:
        if len(chosen) < len(forced):
            best = forced[len(chosen)]
        else:
            used, variances = costs[chosen].sum(), left.diagonal()[:-1]
            is_new = variances > np.sqrt(_NEGLIGIBLE_VARIANCE)
            gains = np.divide(left[-1, :-1] ** 2, variances, out=0 * costs, where=is_new)
            z_squared = gains / left[-1, -1] * (1 - used) / costs
            z_squared[used + costs > _MAX_FREEDOM_USED] = 0
            best = int(z_squared.argmax())
            if z_squared[best] <= 2 * log(n_candidates + 1):
                break
        chosen.append(best)
        left -= np.outer(left[best], left[best] / left[best, best])
    inverse, coefficients = np.linalg.inv(covariance[np.ix_(chosen, chosen)]), np.zeros(len(terms))
    coefficients[chosen] = inverse @ covariance[chosen, -1]
    return _Regression(coefficients, np.array(chosen, np.intp), inverse.astype(np.float64))


def _basis(column: Column, rows: Numbers, degree: int) -> tuple[Floats, Floats]:
    """Return some values of an input, the knots, and a row for each function's values at them.

    A category has an indicator for each level. A number has itself, its square, and polynomials in
    its rank. The first function has mean 0 and variance 1 in those `rows`.
    """
    x = np.sort(column.values[rows])
    if column.ordered:
        quantiles = x[np.linspace(0, len(x) - 1, _KNOTS).astype(np.intp)]
        knots = np.unique(np.r_[column.low, quantiles, column.high])
        line = _interpolate(knots, knots[[0, -1]], np.array([-1.0, 1.0]))
        polynomials = legvander(np.linspace(-1, 1, len(knots)), min(degree, len(knots) - 1))
        functions = np.vstack([line, line**2, polynomials.T[1:]])
    else:
        knots, sizes = np.unique(x, return_counts=True)
        functions = 1.0 * (knots == knots[np.argsort(-sizes, kind="stable")[:_MAX_LEVELS], None])
    first = _interpolate(x, knots, functions[0])
    functions[0] = (functions[0] - first.mean()) / (first.std() + _NEGLIGIBLE_VARIANCE**0.5)
    return knots, functions


def _evaluate(knots: Floats, functions: Floats, x: Floats) -> Floats:
    """Return a row for each of the `functions`, interpolated at `x`."""
    places = _interpolate(x, knots, np.arange(1.0 * len(knots)))
    before, slopes = places.astype(np.intp), np.diff(functions, append=0)
    return functions.take(before, axis=1) + slopes.take(before, axis=1) * (places - before)


def _interpolate(x: Floats, knots: Floats, values: Floats) -> Floats:
    """Return `np.interp` on a scale where no slope can overflow."""
    size = max(np.abs(knots).max(), np.finfo(np.float64).tiny)
    return np.interp(x / size, knots / size, values)
