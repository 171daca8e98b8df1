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

# A run that is held out must leave at least one to spare, or the line passes through any output.
_SPARE_POINTS = 2
# The line is tried up to so many points, or so many for each coefficient. With more, it forecasts
# better only by chance, and its shares are worse than the kernel's. Set by trial.
_FEW_POINTS, _FEW_FOR_EACH = 50, 4


def straight_fit(
    table: Planes, laws: Mapping[int, Law], points: Points, max_levels: int
) -> KernelFit | None:
    """Least squares, with a mean for each level of a category. None for too few or many points."""
    bases = [
        basis(axis, laws.get(k), "raw", 1, points.rows, max_levels)
        for k, axis in enumerate(table.inputs)
    ]
    lines = [one.at_runs for one in bases if one is not None]  # the raw scale always has one
    functions, n = np.vstack(lines), len(points.y)
    spare = n - len(functions) - 1
    if spare < _SPARE_POINTS or n > max(_FEW_POINTS, _FEW_FOR_EACH * len(functions)):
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
