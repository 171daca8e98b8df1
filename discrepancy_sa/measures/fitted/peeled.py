"""The peeled measure: judge each input once the others' effects are peeled off the output.

The score estimates the total-order index, as the sum of three shares of the variance of y:
the input's own trend, the products of trends that it takes part in, and the degree to which
it sets the spread of what is left.
"""

from collections.abc import Callable
from math import log

import numpy as np

from ..._arrays import Floats, Numbers
from ..planes import Planes
from .trends import BinnedInputs, Trends, bin_inputs, standardised_output, trend_variances

Term = tuple[int, ...]

_ROUNDS = 3
_MAX_FACTORS = 50  # only the strongest trends enter products, which bounds the cost
_SPREAD_WEIGHT = 3.0
_RIDGE = 1e-3  # keeps the fit solvable when two products coincide


def peeled(planes: Planes) -> Floats:
    return _scores(bin_inputs(planes), standardised_output(planes))


def peeled_null(planes: Planes) -> Callable[[Numbers], Floats]:
    """Draws of the score of each input's decoy: a shuffled copy, fitted beside the real inputs.

    Shuffling y instead would put back the noise that peeling takes away.
    """
    real, y = bin_inputs(planes), standardised_output(planes)
    counts, by_level = np.vstack([real.counts] * 2), np.tile(real.by_level, 2)

    def draw(order: Numbers) -> Floats:
        bins = np.vstack([real.bins, real.bins.take(order, axis=1)])
        both = BinnedInputs(bins, counts, by_level, real.cosines)
        return _scores(both, y, copies=2)[len(real.bins) :]

    return draw


def _scores(inputs: BinnedInputs, y: Floats, copies: int = 1) -> Floats:
    """With decoys there are two `copies` of each input, and each meets the same hurdles."""
    trends = Trends(inputs, y)
    trends.refit(passes=3)
    product_shares = _peel_products(trends, copies)
    spread_shares = _SPREAD_WEIGHT * trend_variances(inputs, np.abs(trends.residual))
    return trends.variances + product_shares + spread_shares


def _peel_products(trends: Trends, copies: int) -> Floats:
    """Take products of trends off the residual, and give each input's share through them."""
    factors = np.argsort(-trends.variances, kind="stable")[: copies * _MAX_FACTORS]
    weights: dict[Term, float] = {}
    fitted = np.zeros_like(trends.residual)
    for _ in range(_ROUNDS):
        terms = [*weights, *_promising_products(trends, factors, list(weights), copies)]
        if not terms:
            break
        trends.residual += fitted
        solved, fitted = _fit_products(trends, factors, terms)
        trends.residual -= fitted
        weights = dict(zip(terms, solved, strict=True))
        trends.refit(passes=2)
    shares = np.zeros_like(trends.variances)
    for term, weight in weights.items():
        shares[factors[list(term)]] += weight**2
    return shares


def _products(shapes: Floats, terms: list[Term]) -> Floats:
    return np.array([shapes[list(term)].prod(axis=0) for term in terms])


def _promising_products(
    trends: Trends, factors: Numbers, known: list[Term], copies: int
) -> list[Term]:
    """New pairs, and triples that extend a known pair, that follow the residual beyond chance."""
    stems: list[Term] = [(k,) for k in range(len(factors))]
    stems += [term for term in known if len(term) == 2]
    sums, squares = np.zeros((2, len(stems), len(factors)))
    for runs, shapes in trends.shapes(factors):
        weighted = _products(shapes, stems) * trends.residual[runs]
        sums += weighted @ shapes.T
        squares += weighted**2 @ (shapes**2).T
    z2 = sums**2 / np.maximum(squares, 1e-100)
    found: dict[Term, float] = {}
    for stem, k in np.argwhere(z2 > 2 * log(z2.size / copies**2)):
        term = tuple(sorted({*stems[stem], int(k)}))
        if len(term) > len(stems[stem]) and term not in known:
            found[term] = z2[stem, k]
    return sorted(found, key=lambda term: -found[term])[: len(factors)]


def _fit_products(trends: Trends, factors: Numbers, terms: list[Term]) -> tuple[Floats, Floats]:
    """Least squares of the residual on the products: their weights, and the fitted values."""
    n = len(trends.residual)
    gram, (means, moments) = _RIDGE * n * np.eye(len(terms)), np.zeros((2, len(terms)))
    for runs, shapes in trends.shapes(factors):
        products = _products(shapes, terms)
        gram += products @ products.T
        means += products.sum(axis=1) / n
        moments += products @ trends.residual[runs]
    weights = np.asarray(np.linalg.solve(gram - n * np.outer(means, means), moments), np.float64)
    fitted = [weights @ _products(shapes, terms) for _, shapes in trends.shapes(factors)]
    return weights, np.concatenate(fitted) - weights @ means
