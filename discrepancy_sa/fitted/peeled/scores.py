"""The peeled measure: judge each input once the others' effects are peeled off the output.

The score estimates the total-order index of independent inputs, as the sum of three shares of the
variance of y: the input's trend, the products of trends that it takes part in, and the degree to
which it sets the spread of what is left.
"""

from collections.abc import Callable
from math import log
from typing import NamedTuple

import numpy as np

from ..._arrays import Floats, Numbers
from ..._compute import compiled
from ...measures.planes import Planes
from .binning import BinnedInputs, bin_inputs, standardised_output
from .trends import Trends, trend_variances

Term = tuple[int, ...]  # a product of trends, by their places among the factors

_FIRST_PASSES = 3  # of backfitting, before any product is added; set by trial
_ROUNDS = 3  # of adding products; set by trial
_LATER_PASSES = 2  # of backfitting, after each round; set by trial
_MAX_FACTORS = 50  # only the strongest trends enter products, which bounds the cost
# The weight of the trend in the residual's size, which shows only a part of an interaction's
# variance. Set by trial.
_SPREAD_WEIGHT = 3.0
_RIDGE = 1e-3  # keeps the fit solvable when two products coincide, and shrinks others by 0.1%
# The number of fits that measure what the real inputs lose to the decoys; a convention. Without
# them, idle inputs stand out too often beside a rare jump.
_REFERENCE_FITS = 4
# A residual lies in a few runs if its kurtosis passes this, which is an exponential distribution's.
_SPIKY_KURTOSIS = 9


class Scores(NamedTuple):
    total: Floats
    through_products: Floats  # the part of the total that is due to products of trends
    is_spiky: bool  # whether what the trends miss lies in a few runs


def peeled(planes: Planes) -> Floats:
    """Return each input's peeled score, an estimate of its total-order index."""
    return _scores(bin_inputs(planes), standardised_output(planes)).total


def peeled_null(planes: Planes) -> Callable[[Numbers], Floats]:
    """Return a function that draws the scores of idle inputs, given an order of the runs.

    Each input gets a decoy: a copy in that order, fitted beside the real inputs. Shuffling y
    instead would put back the noise that peeling takes away. Decoys are the pseudovariables of
    Wu, Boos and Stefanski (2007). They assume independent runs and inputs, and even then give
    approximate p-values, as the fit with them has twice the inputs.
    """
    real, y = bin_inputs(planes), standardised_output(planes)
    d, counts, by_level = len(real.bins), np.vstack([real.counts] * 2), np.tile(real.by_level, 2)

    def with_decoys(order: Numbers) -> Scores:
        bins = np.vstack([real.bins, real.bins.take(order, axis=1)])
        return _scores(BinnedInputs(bins, counts, by_level, real.cosines), y, copies=2)

    # What the trends miss of a jump lies in a few runs, and chance products share it out. Twice
    # the inputs get about half each, so every decoy is given what its real input loses that way.
    alone, lost = _scores(real, y), np.zeros(d)
    if alone.is_spiky and alone.through_products.any():
        rng = np.random.default_rng([planes.seed, d])
        fits = [with_decoys(rng.permutation(len(y))) for _ in range(_REFERENCE_FITS)]
        kept = np.mean([fit.through_products[:d] for fit in fits], axis=0)
        lost = np.maximum(alone.through_products - kept, 0)

    def draw(order: Numbers) -> Floats:
        return with_decoys(order).total[d:] + lost

    return draw


def _scores(inputs: BinnedInputs, y: Floats, copies: int = 1) -> Scores:
    """Fit trends and their products, and return each input's total share of the variance.

    With decoys there are two `copies` of each input. Each meets the thresholds of one copy.
    """
    trends = Trends(inputs, y)
    trends.refit(_FIRST_PASSES)
    squares = trends.residual**2
    is_spiky = bool(np.mean(squares**2) > _SPIKY_KURTOSIS * np.mean(squares) ** 2)
    product_shares = _peel_products(trends, copies)
    spread_shares = _SPREAD_WEIGHT * trend_variances(inputs, np.abs(trends.residual))
    return Scores(trends.variances + product_shares + spread_shares, product_shares, is_spiky)


def _peel_products(trends: Trends, copies: int) -> Floats:
    """Take products of trends off the residual, and give each input's share through them."""
    factors = np.argsort(-trends.variances, kind="stable")[: copies * _MAX_FACTORS]
    coefficients: dict[Term, float] = {}
    fitted = np.zeros_like(trends.residual)
    for _ in range(_ROUNDS):
        known = list(coefficients)
        terms = known + _promising_products(trends, factors, known, copies)
        if not terms:
            break
        trends.residual += fitted  # the known products are fitted afresh, beside the new ones
        solved, fitted = _fit_products(trends, factors, terms)
        trends.residual -= fitted
        coefficients = dict(zip(terms, solved, strict=True))
        trends.refit(_LATER_PASSES)
    shares = np.zeros_like(trends.variances)
    for term, coefficient in coefficients.items():
        shares[factors[list(term)]] += coefficient**2
    return shares


def _products(standardised: Floats, terms: list[Term]) -> Floats:
    """Return a row for each term, with the product of its trends at each run."""
    products = np.ones((len(terms), standardised.shape[1]))
    places = [(row, factor) for row, term in enumerate(terms) for factor in term]
    _multiply(standardised, np.array(places), products)
    return products


@compiled
def _multiply(standardised: Floats, places: Numbers, products: Floats) -> None:
    """Multiply rows of `products` in place by trends, for each (row, trend) in `places`."""
    for place in range(len(places)):
        product, trend = products[places[place, 0]], standardised[places[place, 1]]
        for i in range(len(product)):
            product[i] *= trend[i]


def _promising_products(
    trends: Trends, factors: Numbers, known: list[Term], copies: int
) -> list[Term]:
    """Return new pairs, and triples that extend a known pair, that correlate with the residual.

    Each gets a score test that allows for residuals of unequal variance. It must pass 2 log m,
    about the largest of m squared z-scores of noise (Donoho and Johnstone, 1994).
    """
    parents: list[Term] = [(k,) for k in range(len(factors))]
    parents += [term for term in known if len(term) == 2]
    sums, squares = np.zeros((2, len(parents), len(factors)))
    for runs, standardised in trends.standardised(factors):
        weighted = _products(standardised, parents)
        weighted *= trends.residual[runs]
        sums += weighted @ standardised.T
        squares += np.square(weighted, out=weighted) @ np.square(standardised, out=standardised).T
    z_squared = sums**2 / np.maximum(squares, 1e-100)
    threshold = 2 * log(z_squared.size / copies**2)

    found: dict[Term, float] = {}
    for parent, k in np.argwhere(z_squared > threshold).tolist():
        term = tuple(sorted((*parents[parent], k)))
        if k not in parents[parent] and term not in known:
            found[term] = z_squared[parent, k]
    return sorted(found, key=lambda term: -found[term])[: len(factors)]


def _fit_products(trends: Trends, factors: Numbers, terms: list[Term]) -> tuple[Floats, Floats]:
    """Regress the residual on the centred products; return coefficients and fitted values."""
    n = len(trends.residual)
    gram = _RIDGE * n * np.eye(len(terms))
    means, by_residual = np.zeros((2, len(terms)))
    for runs, standardised in trends.standardised(factors):
        products = _products(standardised, terms)
        gram += products @ products.T
        means += products.sum(axis=1) / n
        by_residual += products @ trends.residual[runs]
    centred_gram = gram - n * np.outer(means, means)
    coefficients = np.asarray(np.linalg.solve(centred_gram, by_residual), np.float64)
    fitted = [coefficients @ _products(slab, terms) for _, slab in trends.standardised(factors)]
    return coefficients, np.concatenate(fitted) - coefficients @ means
