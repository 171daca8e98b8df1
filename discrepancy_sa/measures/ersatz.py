"""The S-ersatz (the paper's Algorithm 1) and its adjusted form."""

import numpy as np

from .._arrays import Floats, Grid, Indices
from .grid import UNIT, grid_side, occupied_cells
from .planes import Planes

__all__ = ["UNIT", "adjusted_ersatz", "adjusted_grid", "ersatz", "grid_side", "occupied_cells"]


def ersatz(planes: Planes) -> Floats:
    """Score each input by 1 − S, where S is the occupied cells of its grid divided by the runs."""
    needs_ranks = planes.output.bounds is None
    occupied = planes.each(lambda k: np.count_nonzero(planes.grid(k)), sort=needs_ranks)
    return 1 - np.array(occupied) / planes.n_runs


def plain_grid(planes: Planes, k: int) -> Grid:
    """Return the occupied cells of input k's grid, with no gaps filled."""
    return planes.grid(k)


def adjusted_ersatz(planes: Planes) -> Floats:
    """Score each input by the share of empty cells in its `adjusted_grid`."""
    return 1 - np.array(planes.each(lambda k: adjusted_grid(planes, k).mean()))


def adjusted_grid(planes: Planes, k: int) -> Grid:
    """Return input k's grid, also filling each cell with at least half its neighbours occupied."""
    grid = planes.grid(k, rank_output=True)
    return grid | (2 * _count_neighbours(grid) >= _count_neighbours(np.ones_like(grid)))


def _count_neighbours(grid: Grid) -> Indices:
    padded = np.zeros(np.add(grid.shape, 2), np.uint8)
    padded[1:-1, 1:-1] = grid
    rows = padded[:-2] + padded[1:-1] + padded[2:]
    return rows[:, :-2] + rows[:, 1:-1] + rows[:, 2:] - grid
