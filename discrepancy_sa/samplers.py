"""Points in the unit cube, the Jansen design, and the paper's seven input distributions."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats
from scipy.stats import qmc

from ._arrays import Floats, finite_array, unit_array
from ._compute import compiled
from ._options import require_choice, require_whole

__all__ = ["DISTRIBUTIONS", "jansen_design", "sample", "transform"]

Seed = int | Sequence[int] | np.random.Generator

# The table of Beta quantiles. Its sizes were set by trial, to be exact to about 1e-15.
_PIECES_PER_UNIT = 32  # polynomial pieces in each unit of s = √−log u
_DEGREE = 6  # of each piece's polynomial
_NEWTON_STEPS = 8  # iterations that solve for the quantile at each node
_LARGEST_S = 28  # where the table ends: s is less for every positive double u


def sample(n: int, d: int, *, method: str = "sobol", seed: Seed = 0) -> Floats:
    """Draw points in the unit cube.

    Parameters
    ----------
    n : int
        The number of points. Sobol' points are most even when it is a power of 2.
    d : int
        The number of dimensions.
    method : {"sobol", "random", "lhs"}, default "sobol"
        Scrambled Sobol' points, independent random points, or a Latin hypercube.
    seed : int, sequence of int or numpy.random.Generator, default 0
        The same seed gives the same points.

    Returns
    -------
    ndarray of shape (n, d)
        The points, with values in [0, 1).

    References
    ----------
    Sobol' (1967). The distribution of points in a cube and the accurate evaluation of
    integrals. Zh. Vychisl. Mat. i Mat. Phys. 7, 784–802.

    McKay, Beckman and Conover (1979). A comparison of three methods for selecting values of
    input variables in the analysis of output from a computer code. Technometrics.

    Examples
    --------
    Each eighth of an axis gets one of eight Sobol' points.

    >>> from discrepancy_sa import samplers
    >>> points = samplers.sample(8, 2)
    >>> sorted(int(8 * x) for x in points[:, 0])
    [0, 1, 2, 3, 4, 5, 6, 7]
    """
    n, d = require_whole(n, "n", 1), require_whole(d, "d", 1)
    require_choice(method, ("random", "sobol", "lhs"), "method")
    rng = np.random.default_rng(seed)
    if method == "random":
        return rng.random((n, d))
    if method == "lhs":
        return qmc.LatinHypercube(d, rng=rng).random(n)
    return qmc.Sobol(d, rng=rng).random_base2((n - 1).bit_length())[:n]


def jansen_design(a: ArrayLike, b: ArrayLike) -> Floats:
    """Return the runs that Jansen's estimator of the total indices needs.

    Run the model on every row, and pass the outputs to `statistics.jansen_total`.

    Parameters
    ----------
    a, b : array_like of shape (n, d)
        Two independent samples of the inputs.

    Returns
    -------
    ndarray of shape (n * (d + 1), d)
        The rows of `a`, and then for each input k those rows with column k taken from `b`.

    References
    ----------
    Jansen (1999). Analysis of variance designs for model output. Computer Physics
    Communications 117, 35–43.

    Examples
    --------
    >>> from discrepancy_sa import samplers
    >>> samplers.jansen_design([[1, 2]], [[8, 9]]).tolist()
    [[1.0, 2.0], [8.0, 2.0], [1.0, 9.0]]
    """
    first, second = finite_array(a, "a", ndim=2), finite_array(b, "b", ndim=2)
    if first.shape != second.shape:
        raise ValueError(f"a and b must have the same shape; got {first.shape} and {second.shape}")
    d = first.shape[1]
    blocks = np.tile(first, (d + 1, 1, 1))
    blocks[np.arange(1, d + 1), :, np.arange(d)] = second.T
    return blocks.reshape(-1, d)


def transform(points: ArrayLike, distributions: str | Sequence[str]) -> Floats:
    """Give uniform columns one of the paper's distributions, each of which lies in [0, 1].

    Parameters
    ----------
    points : array_like of shape (n, d)
        Values in [0, 1].
    distributions : str or sequence of str
        A name from `DISTRIBUTIONS`, for all columns or for each: "uniform", "normal",
        "beta(8, 2)", "beta(2, 8)", "beta(2, 0.8)", "beta(0.8, 2)" or "logitnormal".

    Returns
    -------
    ndarray of shape (n, d)
        The quantiles at `points`.

    References
    ----------
    Puy, Roy and Saltelli (2024). Discrepancy measures for global sensitivity analysis.
    Technometrics. doi:10.1080/00401706.2024.2304341

    Examples
    --------
    The medians of two distributions:

    >>> from discrepancy_sa import samplers
    >>> samplers.transform([[0.5, 0.5]], ["normal", "beta(8, 2)"]).round(2).tolist()
    [[0.5, 0.82]]
    """
    uniform = unit_array(points, "points", ndim=2)
    columns = np.array(uniform.T, order="C")
    for k, name in enumerate(one_per_input(distributions, len(columns))):
        columns[k] = DISTRIBUTIONS[name].quantile(columns[k])
    return columns.T


def one_per_input(distributions: str | Sequence[str], d: int) -> list[str]:
    """Return a checked distribution name for each of `d` inputs, given one for all or one each."""
    names = [distributions] * d if isinstance(distributions, str) else list(distributions)
    if len(names) != d:
        raise ValueError(f"distributions must be one name or {d} names; got {len(names)}")
    for name in names:
        require_choice(name, DISTRIBUTIONS, "distribution")
    return names


class Distribution(NamedTuple):
    law: Any  # a frozen scipy.stats distribution, for the density and the CDF
    quantile: Callable[[Floats], Floats]  # the same as law.ppf, but fast


def _truncated_normal(mean: float, deviation: float) -> Distribution:
    ends = np.array([-mean, 1 - mean]) / deviation
    low, high = special.ndtr(ends)
    return Distribution(
        stats.truncnorm(*ends, loc=mean, scale=deviation),
        lambda u: np.clip(mean + deviation * special.ndtri(low + (high - low) * u), 0, 1),
    )


def _logit_normal(sigma: float) -> Distribution:
    return Distribution(
        stats.johnsonsb(0, 1 / sigma), lambda u: special.expit(sigma * special.ndtri(u))
    )


def _beta(a: float, b: float) -> Distribution:
    """Return the Beta(a, b) distribution, where a or b is 2, with a fast quantile function.

    SciPy's general routine for its quantiles would take most of the benchmark's time.
    """

    def quantile(u: Floats) -> Floats:
        with np.errstate(divide="ignore"):  # the ends of [0, 1] pass through infinity
            if b == 2:
                return np.exp(-_interpolate(np.sqrt(-np.log(u)), _beta_table(a)))
            return -np.expm1(-_interpolate(np.sqrt(-np.log1p(-u)), _beta_table(b)))

    return Distribution(stats.beta(a, b), quantile)


@cache
def _beta_table(a: float) -> Floats:
    """Return the polynomials that give t/s on each piece of s, for the quantiles of Beta(a, 2).

    Here t = −log x and s² = −log u, where u = x^a (1 + a − ax) is the CDF. Since −log u is convex
    in t, Newton's method is safe.
    """
    nodes = np.polynomial.chebyshev.chebpts1(_DEGREE + 1)
    s = (np.arange(_LARGEST_S * _PIECES_PER_UNIT) + (1 + nodes[:, None]) / 2) / _PIECES_PER_UNIT
    t = s * np.sqrt(2 / (a * (a + 1))) + s**2 / (a + 1)
    for _ in range(_NEWTON_STEPS):
        rest = -np.expm1(-t)
        t -= (a * t - np.log1p(a * rest) - s**2) * (1 + a * rest) / (a * (a + 1) * rest)
    return np.linalg.solve(np.vander(nodes), t / s).T.copy()


@compiled
def _interpolate(s: Floats, table: Floats) -> Floats:
    """Return t = −log x for each s = √−log u, by evaluating the polynomials of a `_beta_table`."""
    t = np.full(len(s), np.inf)
    for i in range(len(s)):
        if s[i] < _LARGEST_S:
            piece = int(s[i] * _PIECES_PER_UNIT)
            within, ratio = 2 * (s[i] * _PIECES_PER_UNIT - piece) - 1, 0.0
            for power in range(_DEGREE + 1):
                ratio = ratio * within + table[piece, power]
            t[i] = s[i] * ratio
    return t


# In the order of the paper's factor φ.
DISTRIBUTIONS = {
    "uniform": Distribution(stats.uniform(), lambda u: u),
    "normal": _truncated_normal(0.5, 0.15),
    "beta(8, 2)": _beta(8, 2),
    "beta(2, 8)": _beta(2, 8),
    "beta(2, 0.8)": _beta(2, 0.8),
    "beta(0.8, 2)": _beta(0.8, 2),
    "logitnormal": _logit_normal(3.16),
}
