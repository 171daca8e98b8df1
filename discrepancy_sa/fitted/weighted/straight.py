"""A straight line in each input, as the rival of the kernel on few runs.

The kernel's search has several weights to choose for each input, and fifteen runs may not lead it
to a line that least squares finds at once. The line is a `KernelFit` with only additive weights
on the lowest degree, so its shares, tests and curves are read as the kernel's are.
"""

from collections.abc import Mapping

import numpy as np

from ...measures.planes import Planes
from .bases import Law, basis
from .kernel import KernelFit
from .points import Points
from .prior import MIN_NUGGET, Weights

# The fewest points beyond the coefficients: one to hold out, and one to show the line's error.
_SPARE_POINTS = 2
# Past both of these limits the line wins only by chance, and has worse shares. Set by trial.
_MAX_POINTS = 50  # in all
_MAX_POINTS_PER_SLOPE = 4  # for each coefficient


def straight_fit(
    table: Planes, laws: Mapping[int, Law], points: Points, max_levels: int
) -> KernelFit | None:
    """Fit a line in each number and a mean for each level. None for too few or too many points."""
    bases = [
        basis(axis, laws.get(k), "raw", 1, points.rows, max_levels)
        for k, axis in enumerate(table.inputs)
    ]
    lines = [one.at_runs for one in bases if one is not None]  # the raw scale always has one
    functions, n = np.vstack(lines), len(points.y)
    spare = n - len(functions) - 1
    if spare < _SPARE_POINTS or n > max(_MAX_POINTS, _MAX_POINTS_PER_SLOPE * len(functions)):
        return None
    roots = np.sqrt(points.precisions)
    terms, y = np.c_[np.ones(n), functions.T] * roots[:, None], points.y * roots
    noise = np.sum((y - terms @ np.linalg.lstsq(terms, y, rcond=None)[0]) ** 2) / spare

    # Each coefficient's prior has all of y's variance, which is wide enough to change little.
    # The nugget is a share of the kernel's mean diagonal.
    nugget = max(noise / (1 + np.mean(functions**2, axis=1).sum()), MIN_NUGGET)
    input_of = np.repeat(np.arange(len(lines)), [len(one) for one in lines])
    fit = KernelFit(functions, input_of, points.y, points.precisions)
    fit.solve(Weights(np.zeros(len(functions)), np.ones(len(functions)), nugget))
    return fit
