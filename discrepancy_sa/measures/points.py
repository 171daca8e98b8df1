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
    """The squared discrepancy of points in the unit cube, as the paper prints it.

    Parameters
    ----------
    sample : (n, d) array with values in [0, 1]
    measure : "symmetric", "star", "l2", "centered", "wraparound", "modified" or "mixture"
    method : "auto" or "direct"
        "auto" takes O(n log n) for a plane and the O(n²d) formula in other dimensions.
        "direct" always takes the formula. Both are exact.
    n_jobs : threads for the formula; -1 uses all cores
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
        return float(from_sums(_planes(*points.T).sums(), KERNELS[measure])[0])
    return direct_discrepancy(points, KERNELS[measure], threads)


def s_ersatz(x: ArrayLike, y: ArrayLike) -> float:
    """The S-ersatz (Algorithm 1): occupied cells of a ⌈√n⌉ × ⌈√n⌉ grid, divided by n.

    `x` and `y` are coordinates in [0, 1]. Higher means more uniform. O(n).
    """
    xs, ys = unit_array(x, "x", ndim=1), unit_array(y, "y", ndim=1)
    if len(xs) != len(ys):
        raise ValueError(f"x and y must have the same length; got {len(xs)} and {len(ys)}")
    return int(np.count_nonzero(_planes(xs, ys).grid(0))) / len(xs)


def sup_discrepancy(sample: ArrayLike) -> float:
    """The star discrepancy D* of up to 100,000 points in the unit square, exactly.

    It is the largest gap between the area of a box [0, x) × [0, y) and its share of the points,
    not squared. O(n²).
    """
    points = unit_array(sample, "sample", ndim=2)
    if points.shape[1] != 2:
        raise ValueError(f"sample must be a plane, of shape (n, 2); got shape {points.shape}")
    if len(points) > MAX_SUP_POINTS:
        raise ValueError(
            f"sample has {len(points):,} points and the limit is {MAX_SUP_POINTS:,}; "
            "discrepancy(sample, 'star') is the L2 form, for any size"
        )
    return largest_gap(*_planes(*points.T).plane(0))


def _planes(x: Floats, y: Floats) -> Planes:
    return Planes([Axis(x, UNIT)], Axis(y, UNIT))
