"""The grid of cells that the ersatz measures lay over a plane. O(N)."""

from math import ceil, isqrt

import numpy as np

from .._arrays import Floats, Grid
from .._compute import compiled

Bounds = tuple[float, float]
UNIT: Bounds = (0.0, 1.0)  # the bounds of values that need no rescaling


def grid_side(n: int) -> int:
    """Return ⌈√n⌉, the number of cells along each side of the grid for n points."""
    return isqrt(n - 1) + 1


def occupied_cells(x: Floats, y: Floats, x_bounds: Bounds, y_bounds: Bounds, side: int) -> Grid:
    """Return which cells of a side × side grid over the bounds hold a point, indexed [x, y]."""
    grid = np.zeros((side, side), np.bool_)
    _mark_occupied_cells(x, y, *x_bounds, *y_bounds, grid)
    return grid


def rank_cell_centres(n: int) -> Floats:
    """Return, for each rank r = 1..n, the centre of the grid cell that holds (r − ½)/n.

    Integers decide the cell, so that rounding moves no rank across a border.
    """
    side = grid_side(n)
    cells = (np.arange(1, 2 * n, 2, dtype=np.int64) * side - 1) // (2 * n)
    return (cells + 0.5) / side


@compiled
def _mark_occupied_cells(
    x: Floats, y: Floats, x_low: float, x_high: float, y_low: float, y_high: float, grid: Grid
) -> None:
    side = len(grid)
    for i in range(len(x)):
        # Dividing first, as Algorithm 1 does, decides the points that lie on a border.
        column = ceil((x[i] - x_low) / (x_high - x_low) * side)
        row = ceil((y[i] - y_low) / (y_high - y_low) * side)
        grid[max(column, 1) - 1, max(row, 1) - 1] = True
