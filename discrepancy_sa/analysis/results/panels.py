"""From an excerpt of the runs to the arrays that `plots` draws."""

import numpy as np

from ..._arrays import Grid
from ...measures.planes import Axis, Planes
from ...measures.ties import midranks
from ...plots.ranking import Panel, Scale
from ...plots.ticks import MAX_NAMED_LEVELS
from .excerpt import Excerpt

_FEWEST_POINTS = 4  # that make a scatterplot of the runs where an input applies; a convention


def to_panel(excerpt: Excerpt, k: int, output: Axis, rank: int, grid: Grid | None) -> Panel:
    """The scatterplot of the excerpt's input k."""
    axis, levels = excerpt.planes.inputs[k], excerpt.levels[k]
    if (applies := (excerpt.applies or {}).get(k)) is not None and applies.sum() >= _FEWEST_POINTS:
        # The stand-ins of the other runs are no data. The output keeps its place on the axis.
        rows, grid = np.flatnonzero(applies), None
        heights = output if output.bounds else Axis(midranks(output.values), (0.0, 1.0))
        axis, output = axis.take(rows), heights.take(rows)
    by_median = axis.categorical and grid is None
    if by_median and levels:
        axis, levels = _by_median_output(axis, output, levels)
    x, y, order = Planes([axis], output, seed=excerpt.planes.seed).plane(0)
    scale = None if axis.categorical else Scale(axis.values, axis.bounds, levels)
    sizes = np.unique(axis.values, return_counts=True)[1]
    has_levels = not axis.categorical and (bool(levels) or len(sizes) <= MAX_NAMED_LEVELS)
    level_sizes = sizes if has_levels else None
    return Panel(rank, excerpt.names[k], x, y[order], scale, by_median, grid, level_sizes)


def _by_median_output(axis: Axis, output: Axis, levels: list[str]) -> tuple[Axis, list[str]]:
    present, codes = np.unique(axis.values.astype(np.intp), return_inverse=True)
    groups = np.split(output.values[np.argsort(codes)], np.bincount(codes).cumsum()[:-1])
    order = np.argsort([np.median(group) for group in groups], kind="stable")
    return Axis(np.argsort(order)[codes].astype(np.float64)), [levels[i] for i in present[order]]
