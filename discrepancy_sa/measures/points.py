"""Measures of one set of points in the unit cube."""

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, unit_array
from .._compute import thread_count
from .._options import require_choice
from .catalogue import KERNELS, MEASURES
from .classical.direct import direct_discrepancy
from .classical.fast import from_sums
from .classical.supremum import largest_gap
from .grid import UNIT
from .planes import Axis, Planes

MAX_SUP_POINTS = 100_000


def discrepancy(
    sample: ArrayLike, measure: str = "symmetric", *, method: str = "auto", n_jobs: int = -1
) -> float:
    """Return the squared discrepancy of points in the unit cube, as the paper defines it.

    A discrepancy compares the share of the points in a box with the box's volume, over a whole
    family of boxes. The lower it is, the more evenly the points are spread.

    Parameters
    ----------
    sample : array_like of shape (n, d)
        One row for each point, with values in [0, 1].
    measure : str, default "symmetric"
        One of "symmetric", "star", "l2", "centered", "wraparound", "modified" and "mixture".
    method : {"auto", "direct"}, default "auto"
        "auto" takes O(n log n) time for a plane, and the O(n²d) formula in other dimensions.
        "direct" always takes the formula. Both are exact.
    n_jobs : int, default -1
        Threads for the formula; -1 uses all cores.

    Returns
    -------
    float
        The squared discrepancy. Values of different measures cannot be compared.

    References
    ----------
    Puy, Roy and Saltelli (2024). Discrepancy measures for global sensitivity analysis.
    Technometrics. doi:10.1080/00401706.2024.2304341

    Hickernell (1998). A generalized discrepancy and quadrature error bound. Mathematics of
    Computation 67, 299–322.

    Zhou, Fang and Ning (2013). Mixture discrepancy for quasi-random point sets. Journal of
    Complexity 29, 283–301.

    Huo and Székely (2016). Fast computing for distance covariance. Technometrics 58, 435–447.

    Examples
    --------
    Four points on a diagonal are less even than one in each quarter of the square.

    >>> import discrepancy_sa as dsa
    >>> diagonal = [[0.125, 0.125], [0.375, 0.375], [0.625, 0.625], [0.875, 0.875]]
    >>> spread = [[0.125, 0.375], [0.375, 0.875], [0.625, 0.125], [0.875, 0.625]]
    >>> round(dsa.discrepancy(diagonal), 3), round(dsa.discrepancy(spread), 3)
    (0.26, 0.135)
    """
    if measure not in list(KERNELS) and measure in list(MEASURES):
        raise ValueError(
            f"measure {measure!r} has no formula for a sample; "
            "use s_ersatz(x, y) or analyze(X, y, measure=...)"
        )
    require_choice(measure, KERNELS, "measure")
    require_choice(method, ("auto", "direct"), "method")
    points = unit_array(sample, "sample", ndim=2)
    n, d = points.shape
    threads = thread_count(n_jobs, n * n * d // 1_000)
    if d == 2 and method == "auto":
        return float(from_sums(_single_plane(*points.T).sums(), KERNELS[measure])[0])
    return direct_discrepancy(points, KERNELS[measure], threads)


def s_ersatz(x: ArrayLike, y: ArrayLike) -> float:
    """Return the S-ersatz: how many cells of a grid hold a point, divided by the number of points.

    This is the paper's Algorithm 1. For n points the grid has ⌈√n⌉ × ⌈√n⌉ cells. It takes O(n)
    time.

    Parameters
    ----------
    x, y : array_like of shape (n,)
        The points' coordinates, in [0, 1].

    Returns
    -------
    float
        From 1/n, if all points share a cell, to 1, if each has its own. Unlike a discrepancy,
        it is higher for points that are more evenly spread.

    References
    ----------
    Puy, Roy and Saltelli (2024). Discrepancy measures for global sensitivity analysis.
    Technometrics. doi:10.1080/00401706.2024.2304341

    Examples
    --------
    >>> import discrepancy_sa as dsa
    >>> dsa.s_ersatz([0.1, 0.4, 0.6, 0.9], [0.4, 0.9, 0.1, 0.6])
    1.0
    >>> dsa.s_ersatz([0.1, 0.4, 0.6, 0.9], [0.1, 0.4, 0.6, 0.9])
    0.5
    """
    xs, ys = unit_array(x, "x", ndim=1), unit_array(y, "y", ndim=1)
    if len(xs) != len(ys):
        raise ValueError(f"x and y must have the same length; got {len(xs)} and {len(ys)}")
    return int(np.count_nonzero(_single_plane(xs, ys).grid(0))) / len(xs)


def sup_discrepancy(sample: ArrayLike) -> float:
    """Return the star discrepancy D* of points in the unit square, exactly.

    It is the largest gap between the area of a box [0, x) × [0, y) and its share of the points.
    It takes O(n²) time.

    Parameters
    ----------
    sample : array_like of shape (n, 2)
        Up to 100,000 points, with values in [0, 1].

    Returns
    -------
    float
        The largest gap, from 0 to 1. It is not squared.

    References
    ----------
    Puy, Roy and Saltelli (2024). Discrepancy measures for global sensitivity analysis.
    Technometrics. doi:10.1080/00401706.2024.2304341

    Examples
    --------
    A box that just holds the only point has all of the points and a quarter of the area.

    >>> import discrepancy_sa as dsa
    >>> dsa.sup_discrepancy([[0.5, 0.5]])
    0.75
    """
    points = unit_array(sample, "sample", ndim=2)
    if points.shape[1] != 2:
        raise ValueError(f"sample must be a plane, of shape (n, 2); got shape {points.shape}")
    if len(points) > MAX_SUP_POINTS:
        raise ValueError(
            f"sample has {len(points):,} points and the limit is {MAX_SUP_POINTS:,}; "
            "discrepancy(sample, 'star') is the L2 form, for any size"
        )
    return largest_gap(*_single_plane(*points.T).plane(0))


def _single_plane(x: Floats, y: Floats) -> Planes:
    return Planes([Axis(x, UNIT)], Axis(y, UNIT))
