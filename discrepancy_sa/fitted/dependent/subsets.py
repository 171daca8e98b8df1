"""How much of the output's variance a subset of the inputs predicts.

For each subset, y is fitted by a sparse polynomial in those inputs alone, with any steps, built by
forward selection and cut short by cross-validation. A fit is only evaluated at the runs, so nothing
is assumed about how the inputs are distributed together. All fits share one Gram matrix per fold.
"""

from collections.abc import Iterator
from itertools import islice
from math import ceil, sqrt
from typing import NamedTuple

import numpy as np

from ..._arrays import Floats, Mask, Numbers
from ..._compute import vectorised
from ..._progress import with_progress
from ...measures.planes import Axis, Planes
from ..weighted.bases import basis, standardised
from ..weighted.steps import MAX_SEARCHED_RUNS, Steps, StepSearch

# Conventions that bound the cost. With them 1,000 runs of 20 inputs take about a second.
_HIGHEST_DEGREE = 12  # of an input's polynomials
_MAX_FACTORS = 4  # inputs in one product
_MAX_COMPLEXITY = 64  # of a product
_MAX_CANDIDATES = 2_000  # the terms to select from
_MAX_SELECTED = 150  # the terms in one fit
_NEGLIGIBLE_SHARE = 1e-4  # of y's variance; a curved term that adds less is not worth a step
# A term with less than this share of its own variance left is a sum of the terms before it.
_COLLINEAR = 1e-8
_RUNS_AT_ONCE = 2_000  # bounds the memory that the terms' values take
_LINE_COMPLEXITY = 2  # of a straight line, and so of a step
_EVERY_FOLD = -1  # stands for the fold of a term that all folds may use


class Factor(NamedTuple):
    """A function of one input."""

    input: int
    values: Floats  # at the runs
    complexity: int  # a polynomial's degree plus 1
    linear: bool  # a straight line, or a contrast of levels


Term = tuple[Factor, ...]  # their product


class Errors(NamedTuple):
    """Mean squared errors of one fit, as shares of the output's variance."""

    left_out: float
    fitted: float


class SubsetFits:
    """Fits of the standardised output `y` on any subset of a table's inputs."""

    def __init__(
        self, table: Planes, y: Floats, units: Numbers, folds: Numbers, progress: bool | None
    ) -> None:
        factors = [one for k, axis in enumerate(table.inputs) for one in _factors_of_input(k, axis)]
        terms, complexities = _candidate_terms(factors)
        self._fold_of_term = np.full(len(terms), _EVERY_FOLD)
        for fold, steps in enumerate(_steps_by_fold(table, y, folds)):
            own = _terms_with_steps(table, steps, factors)
            terms += own
            complexities = np.append(complexities, [_LINE_COMPLEXITY ** len(term) for term in own])
            self._fold_of_term = np.append(self._fold_of_term, [fold] * len(own))
        self._uses = np.zeros((len(terms), len(table.inputs)), np.bool_)
        for row, term in enumerate(terms):
            self._uses[row, [one.input for one in term]] = True
        self._complexities = complexities
        self._linear = np.array([len(term) == 1 and term[0].linear for term in terms])
        # A term that is constant within units rests on one run of each, and so must wait for those
        # that rest on all. Else a wild guess at an unseen unit would end the fit before them.
        _, firsts, codes = np.unique(units, return_index=True, return_inverse=True)
        varies = [(axis.values != axis.values[firsts][codes]).any() for axis in table.inputs]
        self._priorities = np.where(self._uses[:, varies].any(axis=1), 1, len(firsts) / len(units))
        self._sizes = np.bincount(folds)
        self._grams = [
            _gram(terms, y, np.flatnonzero(folds == fold))
            for fold in with_progress(range(len(self._sizes)), "Preparing the fits", progress)
        ]
        self._whole = sum(self._grams[1:], self._grams[0])

    def errors(self, inputs: Mask) -> Errors:
        """Return the errors of a fit on these inputs, with its best number of terms."""
        allowed = np.flatnonzero(~self._uses[:, ~inputs].any(axis=1))
        # The best of m idle terms has a squared z-score near 2 log m. Each term must beat that,
        # with m the number of terms no more complex. Linear ones may enter freely: of two inputs
        # that move together, neither may help until the other is in.
        complexities, owners = self._complexities[allowed], self._fold_of_term[allowed]
        is_shared = owners == _EVERY_FOLD
        rivals = np.searchsorted(np.sort(complexities[is_shared]), complexities, side="right")
        hurdles = np.where(self._linear[allowed], 0, 2 * np.log(rivals))

        left_out, fitted = np.zeros((2, _MAX_SELECTED))
        n_runs = self._sizes.sum()
        for fold, (gram, size) in enumerate(zip(self._grams, self._sizes, strict=True)):
            own = is_shared | (owners == fold)
            terms, priorities = allowed[own], self._priorities[allowed[own]]
            squares = _forward_selection(
                self._whole, gram, n_runs - size, terms, hurdles[own], priorities
            )
            left_out += squares[0] / n_runs
            fitted += squares[1] / (n_runs * (len(self._sizes) - 1))
        best = np.argmin(left_out)
        return Errors(float(left_out[best]), float(fitted[best]))


def _factors_of_input(k: int, axis: Axis) -> Iterator[Factor]:
    """Yield input k's functions: contrasts, or polynomials on the scale with the shortest tails."""
    rows = np.arange(len(axis.values))
    raw, log, rank = (
        basis(axis, None, scale, _HIGHEST_DEGREE, rows) for scale in ("raw", "log", "rank")
    )
    assert raw is not None  # every input has one
    if axis.categorical:
        # A convention between two faults: counted as lines, the products of many levels would
        # crowd out all others, and counted by their number they would never be tried.
        complexity = ceil(sqrt(len(raw.at_runs) + 1))
        yield from (Factor(k, contrast, complexity, linear=True) for contrast in raw.at_runs)
        return
    tamest = log or rank or raw
    if tamest is not raw:
        yield Factor(k, raw.at_runs[0], _LINE_COMPLEXITY, linear=True)
    for degree, values in enumerate(tamest.at_runs, start=1):
        yield Factor(k, values, degree + 1, linear=degree == 1)


def _steps_by_fold(table: Planes, y: Floats, folds: Numbers) -> list[Steps]:
    """Return for each fold the steps that the other folds show, if all runs together show any."""
    rows = np.random.default_rng(table.seed).permutation(len(y))[:MAX_SEARCHED_RUNS]
    search = StepSearch([axis.take(rows) for axis in table.inputs], y[rows])
    if not search.steps():
        return []
    return [search.steps(folds[rows] != fold) for fold in np.unique(folds)]


def _terms_with_steps(table: Planes, steps: Steps, factors: list[Factor]) -> list[Term]:
    """Return each step alone, and times each other input's step or straight line."""
    partners = [one for one in factors if one.complexity == _LINE_COMPLEXITY]
    terms: list[Term] = []
    for k, own in steps.items():
        for step in own:
            values = standardised(step.at(table.inputs[k].values))
            factor = Factor(k, values, _LINE_COMPLEXITY, linear=False)
            terms += [(factor,), *((factor, one) for one in partners if one.input != k)]
            partners.append(factor)
    return terms


def _candidate_terms(factors: list[Factor]) -> tuple[list[Term], Numbers]:
    """Return the constant, every factor and the simplest products, and each one's complexity.

    A product's complexity is that of its factors multiplied (a hyperbolic cross). Products that
    are equally complex come all together or not at all, so that no input is favoured.
    """
    terms: list[Term] = [(), *((one,) for one in factors)]
    complexities = [1, *(one.complexity for one in factors)]
    for complexity in range(2, _MAX_COMPLEXITY + 1):
        room = max(_MAX_CANDIDATES - len(terms), 0)
        products = (one for one in _products(factors, complexity, _MAX_FACTORS) if len(one) > 1)
        found = list(islice(products, room + 1))
        if len(found) > room:
            break
        terms += found
        complexities += [complexity] * len(found)
    return terms, np.array(complexities)


def _products(factors: list[Factor], complexity: int, most: int) -> Iterator[Term]:
    """Yield the products of that complexity, of up to `most` factors of different inputs."""
    for first in factors:
        rest, remainder = divmod(complexity, first.complexity)
        if remainder == 0 and rest == 1:
            yield (first,)
        elif remainder == 0 and most > 1:
            later = [one for one in factors if one.input > first.input]
            for others in _products(later, rest, most - 1):
                yield (first, *others)


def _gram(terms: list[Term], y: Floats, rows: Numbers) -> Floats:
    """Return the matrix of cross-products over those rows, of the terms and then y."""
    gram = np.zeros((len(terms) + 1, len(terms) + 1))
    for start in range(0, len(rows), _RUNS_AT_ONCE):
        some = rows[start : start + _RUNS_AT_ONCE]
        values = np.ones((len(terms) + 1, len(some)))
        for row, term in zip(values, terms, strict=False):
            for factor in term:
                row *= factor.values[some]
        values[-1] = y[some]
        gram += values @ values.T
    return gram


@vectorised
def _forward_selection(
    whole: Floats,
    fold: Floats,
    n_fitted: int,
    candidates: Numbers,
    hurdles: Floats,
    priorities: Floats,
) -> Floats:
    """Add terms one by one, by least squares on the runs outside the fold.

    Returns the sums of squared errors after each step: a row for the fold, and one for the rest.
    This is a pivoted Cholesky factorisation, whose first pivot is the constant. The next is the
    term whose gain exceeds its hurdle, in units of the noise, by the most, times its priority.
    """
    m = len(candidates)
    norms, covariances = np.empty(m), np.empty(m)  # of what the chosen terms leave of each term
    for j in range(m):
        term = candidates[j]
        norms[j] = whole[term, term] - fold[term, term]
        covariances[j] = whole[-1, term] - fold[-1, term]
    floors = _COLLINEAR * np.maximum(norms, n_fitted)
    residual = whole[-1, -1] - fold[-1, -1]

    squares = np.empty((2, _MAX_SELECTED))
    # Each step adds a direction at right angles to the earlier ones. A row of `factor` holds its
    # products with the candidates, and a row of `inverse` writes it as a sum of the chosen terms.
    factor, inverse = np.empty((_MAX_SELECTED, m)), np.zeros((_MAX_SELECTED, _MAX_SELECTED))
    chosen, coefficients = np.empty(_MAX_SELECTED, np.intp), np.zeros(_MAX_SELECTED)
    pivot = 0
    for step in range(min(_MAX_SELECTED, n_fitted)):
        term, root = candidates[pivot], np.sqrt(norms[pivot])
        chosen[step], new, direction = term, factor[step], inverse[step]
        for j in range(m):
            new[j] = whole[term, candidates[j]] - fold[term, candidates[j]]
        direction[step] = 1.0
        for earlier in range(step):
            overlap = factor[earlier, pivot]
            for j in range(m):
                new[j] -= overlap * factor[earlier, j]
            for i in range(earlier + 1):
                direction[i] -= overlap * inverse[earlier, i]
        slope = covariances[pivot] / root
        for j in range(m):
            new[j] /= root
            norms[j] -= new[j] ** 2
            covariances[j] -= slope * new[j]
        for i in range(step + 1):
            direction[i] /= root
            coefficients[i] += slope * direction[i]
        residual -= slope**2
        squares[0, step:] = _squared_errors(fold, chosen[: step + 1], coefficients)
        squares[1, step:] = residual

        noise = residual / max(n_fitted - step - 1, 1)
        pivot, best = -1, 0.0
        for j in range(m):
            if norms[j] > floors[j]:
                gain = covariances[j] ** 2 / norms[j]
                worthwhile = hurdles[j] == 0 or gain > _NEGLIGIBLE_SHARE * n_fitted
                excess = (gain - hurdles[j] * noise) * priorities[j]
                if worthwhile and excess > best:
                    pivot, best = j, excess
        if pivot < 0 or residual < _NEGLIGIBLE_SHARE * n_fitted:
            break
    return squares


@vectorised
def _squared_errors(gram: Floats, terms: Numbers, coefficients: Floats) -> float:
    """Return a linear fit's sum of squared errors, from a Gram matrix whose last row is y's."""
    total = gram[-1, -1]
    for i in range(len(terms)):
        row = gram[terms[i]]
        cross = coefficients[i] * row[terms[i]] - 2 * row[-1]
        for j in range(i):
            cross += 2 * coefficients[j] * row[terms[j]]
        total += coefficients[i] * cross
    return total
