"""The shape in each projection (x_i, x_j, y) that its two planes do not explain."""

from math import isqrt

import numpy as np

from ..._arrays import Floats, Numbers
from ...measures.planes import Planes
from .binning import bin_inputs, standardised_output
from .trends import Trends, slabs

_PASSES = 6  # of backfitting; set by trial
_ROOT_RUNS_PER_COSINE = 6  # an input gets √N over this many cosines, for 36 runs to each product
_MIN_COSINES = 2  # of an input; set by trial
_MAX_COSINES = 6  # of an input; set by trial
_MAX_LEVELS = 24  # rarer levels of a category are pooled, which bounds the cost
_NEGLIGIBLE_VARIANCE = 1e-9  # a function with less follows from the others, but for rounding


def pair_shares(planes: Planes, draws: list[Numbers]) -> tuple[Floats, Floats]:
    """Return each pair's share of the variance and its p-value, in the order of `combinations`.

    Every input's trend is taken off y. The residual is projected on products of a function of one
    input and a function of the other, and the share is the sum of the squared coefficients, less
    their bias. It runs low in small tables, where the trends take some of it and cosines are few.

    The p-value is from a χ² score test that all those coefficients are 0, with White's (1980)
    variances. It assumes independent inputs. Each of `draws` numbers the runs by an independent
    unit that several of them share; the variances are then at least those clustered by that unit.
    """
    from scipy.special import chdtrc  # slow to import, and `analyze` does not need it

    d, n = len(planes.inputs), planes.n_runs
    trends = Trends(bin_inputs(planes), standardised_output(planes))
    trends.refit(_PASSES)
    n_cosines = min(_MAX_COSINES, max(_MIN_COSINES, isqrt(n) // _ROOT_RUNS_PER_COSINE))
    bases = [
        _orthonormal_basis(counts, n_cosines, axis.categorical)
        for counts, axis in zip(trends.inputs.counts, planes.inputs, strict=True)
    ]
    sizes = np.array([len(basis) for basis in bases])

    def functions_at(runs: slice | Numbers) -> tuple[Floats, Floats]:
        """Return all inputs' basis functions at those runs: plain, and times the residual."""
        functions = np.vstack([bases[k][:, trends.inputs.bins[k, runs]] for k in range(d)])
        return functions, functions * trends.residual[runs]

    def by_pair(of_products: Floats) -> Floats:
        """Sum a matrix over the products of basis functions that belong to each pair."""
        membership = np.repeat(np.eye(d), sizes, axis=0)
        return (membership.T @ of_products @ membership)[np.triu_indices(d, 1)]

    sums, squares = np.zeros((2, sizes.sum(), sizes.sum()))
    for functions, weighted in map(functions_at, slabs(n)):
        sums += weighted @ functions.T
        squares += weighted**2 @ (functions**2).T
    shares = np.maximum(by_pair(sums**2 - squares) / n**2, 0)

    variances = squares
    for units in draws:
        of_units = map(functions_at, _runs_of_each(units[planes.sorted_output().rows]))
        clustered = sum((weighted @ functions.T) ** 2 for functions, weighted in of_units)
        variances = np.maximum(variances, clustered)
    degrees_of_freedom = np.maximum(by_pair(np.ones_like(sums)), 1)
    return shares, chdtrc(degrees_of_freedom, by_pair(sums**2 / np.maximum(variances, 1e-100)))


def _runs_of_each(units: Numbers) -> list[Numbers]:
    """Return the rows of each unit."""
    return np.split(np.argsort(units, kind="stable"), np.bincount(units).cumsum()[:-1])


def _orthonormal_basis(counts: Floats, n_cosines: int, categorical: bool) -> Floats:
    """Return functions of an input's bin, as uncorrelated rows of mean 0 and variance 1."""
    frequencies = counts / counts.sum()
    if categorical:
        commonest = np.argsort(-counts, kind="stable")[:_MAX_LEVELS]
        functions = (np.arange(len(counts)) == commonest[:, None]).astype(np.float64)
    else:
        midranks = frequencies.cumsum() - frequencies / 2
        functions = np.cos(np.pi * np.outer(np.arange(1, n_cosines + 1), midranks))
    functions -= (functions @ frequencies)[:, None]
    variances, directions = np.linalg.eigh((functions * frequencies) @ functions.T)
    kept = variances > _NEGLIGIBLE_VARIANCE
    return (directions[:, kept] / np.sqrt(variances[kept])).T @ functions
