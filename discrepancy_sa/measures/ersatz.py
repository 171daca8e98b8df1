"""The grid behind the S-ersatz (the paper's Algorithm 1) and its adjusted form. O(N)."""

from math import ceil, isqrt
from typing import TYPE_CHECKING

import numpy as np

from .._arrays import Floats, Grid, Indices
from .._compute import compiled

if TYPE_CHECKING:
    from .planes import Planes

Bounds = tuple[float, float]
UNIT: Bounds = (0.0, 1.0)


def ersatz(planes: "Planes") -> Floats:
    needs_ranks = planes.output.bounds is None
    occupied = planes.each(lambda k: np.count_nonzero(planes.grid(k)), sort=needs_ranks)
    return 1 - np.array(occupied) / planes.n_runs


def adjusted_ersatz(planes: "Planes") -> Floats:
    return 1 - np.array(planes.each(lambda k: adjusted_grid(planes, k).mean()))


def grid_side(n: int) -> int:
    """⌈√n⌉."""
    return isqrt(n - 1) + 1


def occupied_cells(x: Floats, y: Floats, x_bounds: Bounds, y_bounds: Bounds, side: int) -> Grid:
    """Which cells hold a point, indexed [x, y], with each axis stretched over its bounds."""
    grid = np.zeros((side, side), np.bool_)
    _mark(x, y, *x_bounds, *y_bounds, grid)
    return grid


def rank_cell_centres(n: int) -> Floats:
    """For ranks r = 1..n, the centre of the cell that holds (r − ½)/n.

    Integers decide the cell, so that rounding moves no rank across a border.
    """
    side = grid_side(n)
    cells = (np.arange(1, 2 * n, 2, dtype=np.int64) * side - 1) // (2 * n)
    return (cells + 0.5) / side


def adjusted_grid(planes: "Planes", k: int) -> Grid:
    """In one pass, fill each cell with at least half of its in-grid neighbours occupied."""
    grid = planes.grid(k, rank_output=True)
    return grid | (2 * _neighbours(grid) >= _neighbours(np.ones_like(grid)))


def _neighbours(grid: Grid) -> Indices:
    padded = np.zeros(np.add(grid.shape, 2), np.uint8)
    padded[1:-1, 1:-1] = grid
    rows = padded[:-2] + padded[1:-1] + padded[2:]
    return rows[:, :-2] + rows[:, 1:-1] + rows[:, 2:] - grid


@compiled
def _mark(
    x: Floats, y: Floats, x_low: float, x_high: float, y_low: float, y_high: float, grid: Grid
) -> None:
    side = len(grid)
    for i in range(len(x)):
        # Dividing first, as Algorithm 1 does, decides the points that lie on a border.
        column = ceil((x[i] - x_low) / (x_high - x_low) * side)
        row = ceil((y[i] - y_low) / (y_high - y_low) * side)
        grid[max(column, 1) - 1, max(row, 1) - 1] = True
