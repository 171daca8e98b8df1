"""For each input, functions with mean 0 and variance 1 that are uncorrelated with one another.

With independent inputs, products of such functions are uncorrelated too. So the variance of a
fit splits into the squares of its coefficients, as in polynomial chaos (Sudret, 2008).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._arrays import Floats, Numbers
from ...measures.planes import Axis

SCALES = ("raw", "log", "rank")  # on which an input's polynomials can be built

# The most levels that a category keeps by default; rarer ones are pooled. This bounds the cost.
MAX_LEVELS = 64
# The fewest distinct values for a log or rank scale. With fewer, every scale gives the same fit.
_MIN_VALUES_TO_RESCALE = 4
# The log scale is tried if the 95% quantile is this many times as far from the median as the 5%
# quantile, or the reverse. A lognormal with σ = 0.25 has 1.5. Set by trial.
_SKEWED = 1.5
# The rank scale is tried if the middle 99.8% is this many times as wide as the middle 90%.
# A normal distribution has 1.88 and an exponential one 2.35. Set by trial.
_LONG_TAILED = 2.25
# The logarithm's origin stays below the lowest value by this share of the lower tail's length.
_ORIGIN_MARGIN = 1e-3
# A polynomial with a smaller norm, once the lower degrees are taken off, is rounding error.
_NEGLIGIBLE_NORM = 1e-5
# Past this many runs the functions are stored in single precision, to halve their memory.
_MAX_RUNS_IN_DOUBLE = 20_000
# `rounded` keeps multiples of one over this: about seven digits, as in single precision.
_ROUNDING = 2.0**22


class Law(NamedTuple):
    """A probability distribution, as ascending values and their probabilities.

    The values of a category are its level numbers.
    """

    values: Floats
    weights: Floats


class Basis(NamedTuple):
    """One input's orthonormal functions, evaluated at the runs."""

    at_runs: Floats  # (functions, runs)
    degrees: Floats  # of each function, counted from 0; steps and contrasts of levels have 0


class Step(NamedTuple):
    """A jump somewhere between two values of an input."""

    low: float
    high: float

    def at(self, values: Floats) -> Floats:
        """Return the chance that each value is past the jump: 0 up to `low`, and 1 from `high`."""
        return (np.clip(values, *self) / 2 - self.low / 2) / (self.high / 2 - self.low / 2)


def standardised(values: Floats) -> Floats:
    """Return the values with mean 0 and variance 1, or all 0 if they are equal."""
    values = values / (np.abs(values).max() or 1.0)  # so that squares cannot overflow
    return (values - values.mean()) / (values.std() or 1.0)


def rounded(values: Floats) -> Floats:
    """Round to about seven decimals, since a search would magnify noise in the last bits."""
    return np.round(values * _ROUNDING) / _ROUNDING


def basis(
    axis: Axis,
    law: Law | None,
    scale: str,
    highest_degree: int,
    rows: Numbers,
    max_levels: int = MAX_LEVELS,
    steps: Sequence[Step] = (),
) -> Basis | None:
    """Return an input's basis functions at those `rows`, or None if `scale` does not suit it.

    They are orthonormal under `law`, or without one over the values of all runs. Numbers get
    polynomials on one of the `SCALES`, and categories get contrasts of their levels. Past
    `max_levels`, the rarest levels are pooled. Any `steps` come before the polynomials.
    """
    distinct, codes, sizes = np.unique(axis.values, return_inverse=True, return_counts=True)
    frequencies = sizes / len(codes)
    codes = codes[rows]
    if scale != "raw" and (axis.categorical or len(distinct) < _MIN_VALUES_TO_RESCALE):
        return None
    if len(distinct) == 1:  # as when the only runs that differed were left out as outliers
        return Basis(np.zeros((1, len(codes))), np.zeros(1))
    if axis.categorical:
        if law is None:
            return _contrasts(codes, frequencies, max_levels)
        probabilities = law.weights[np.searchsorted(law.values, distinct)]
        return _contrasts(codes, probabilities / probabilities.sum(), max_levels)

    if law is None:
        nodes, weights = distinct, frequencies
    else:  # the runs' values carry no weight, but the polynomials are needed there
        nodes = np.r_[distinct, law.values]
        weights = np.r_[np.zeros(len(distinct)), law.weights]
    rescaled = _rescaled(nodes / np.abs(nodes).max(), weights, scale)
    if rescaled is None:
        return None
    polynomials = _polynomials(rescaled, weights, min(highest_degree, len(distinct) - 1))
    degrees = np.arange(float(len(polynomials)))
    if steps:  # they take the places of the highest degrees
        functions = np.vstack([*(rounded(step.at(nodes)) for step in steps), polynomials])
        polynomials = _orthonormalised(functions[: len(degrees)], weights)
        degrees = np.maximum(degrees - len(steps), 0)
    return Basis(_at_runs(polynomials, codes), degrees)


def _at_runs(functions: Floats, columns: Numbers) -> Floats:
    """Return those `columns` of the functions, in single precision if they are many."""
    precision = "float32" if len(columns) > _MAX_RUNS_IN_DOUBLE else "float64"
    return functions.astype(precision).take(columns, axis=1)


def _polynomials(nodes: Floats, weights: Floats, highest_degree: int) -> Floats:
    """Return polynomials at the nodes, orthonormal under the `weights`, from degree 1 up.

    Arnoldi's recurrence stays orthogonal at high degrees, where powers of x do not
    (Brubeck, Nakatsukasa and Trefethen, "Vandermonde with Arnoldi", 2021).
    """
    x = rounded((nodes - nodes.min()) / np.ptp(nodes))
    x = x - weights @ x
    x = x / np.sqrt(weights @ x**2)
    polynomials = np.ones((highest_degree + 1, len(x)))
    for degree in range(1, highest_degree + 1):
        lower, new = polynomials[:degree], x * polynomials[degree - 1]
        for _ in range(2):  # the second pass takes off the rounding error of the first
            new -= (lower @ (weights * new)) @ lower
        norm = np.sqrt(weights @ new**2)
        if norm < _NEGLIGIBLE_NORM:
            return lower[1:]
        polynomials[degree] = new / norm
    return polynomials[1:]


def _orthonormalised(functions: Floats, weights: Floats) -> Floats:
    """Return each function less its mean and its part in the earlier ones, with variance 1.

    One that the earlier ones span becomes 0.
    """
    functions = functions - (functions @ weights)[:, None]
    for j, new in enumerate(functions):
        for _ in range(2):  # the second pass takes off the rounding error of the first
            new -= (functions[:j] @ (weights * new)) @ functions[:j]
        norm = np.sqrt(weights @ new**2)
        new *= 1 / norm if norm > _NEGLIGIBLE_NORM else 0
    return functions


def _rescaled(nodes: Floats, weights: Floats, scale: str) -> Floats | None:
    """Return the nodes on one of the `SCALES`, or None if it does not suit their distribution."""
    if scale == "log":
        return _on_log_scale(nodes, weights)
    if scale == "rank":
        return _on_rank_scale(nodes, weights)
    return nodes


def _distribution_function(nodes: Floats, weights: Floats) -> tuple[Numbers, Floats]:
    """Return the order that sorts the nodes, and their midranks from 0 to 1 in that order."""
    order = np.argsort(nodes, kind="stable")
    return order, weights[order].cumsum() - weights[order] / 2


def _on_rank_scale(nodes: Floats, weights: Floats) -> Floats | None:
    """Return the nodes' midranks, or None unless their tails are long."""
    order, ranks = _distribution_function(nodes, weights)
    lowest, low, high, highest = np.interp([0.001, 0.05, 0.95, 0.999], ranks, nodes[order])
    if highest - lowest <= _LONG_TAILED * (high - low):
        return None
    has_weight = weights[order] > 0
    return np.interp(nodes, nodes[order][has_weight], ranks[has_weight])


def _on_log_scale(nodes: Floats, weights: Floats) -> Floats | None:
    """Return shifted logarithms that make the nodes symmetric, or None unless they are skewed."""
    order, ranks = _distribution_function(nodes, weights)
    low, median, high = np.interp([0.05, 0.5, 0.95], ranks, nodes[order])
    if high - median < median - low:  # skewed to the left, so take the mirror image
        nodes, low, median, high = -nodes, -high, -median, -low
    if not high - median > _SKEWED * (median - low) > 0:
        return None
    # From this origin the logarithms of the three quantiles are evenly spaced.
    origin = median - (high - median) * (median - low) / (high + low - 2 * median)
    highest_origin = nodes.min() - _ORIGIN_MARGIN * (low - nodes.min()) - 1e-12
    return np.log(nodes - min(origin, highest_origin))


def _contrasts(codes: Numbers, probabilities: Floats, max_levels: int) -> Basis:
    """Return orthonormal contrasts of a category's levels: one function fewer than levels."""
    place_by_frequency = np.argsort(np.argsort(-probabilities, kind="stable"))
    pool_of_level = np.minimum(place_by_frequency, max_levels - 1)
    roots = np.sqrt(np.bincount(pool_of_level, probabilities))
    # An orthogonal matrix whose first column stands for the constant.
    rotation = np.linalg.qr(np.c_[roots, np.eye(len(roots))[:, 1:]])[0]
    contrasts = rotation.T[1:] / roots
    return Basis(_at_runs(contrasts, pool_of_level[codes]), np.zeros(len(contrasts)))
