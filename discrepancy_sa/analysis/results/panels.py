"""From an excerpt of the runs to the arrays that `plots` draws."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..._arrays import Floats, Grid
from ...measures.catalogue import colour_of
from ...measures.planes import Axis, Planes
from ...measures.ties import midranks
from ...plots.effects import EffectPanel, plot_effects
from ...plots.ranking import Bars, Panel, Scale, plot_ranking
from ...plots.ticks import MAX_NAMED_LEVELS
from .effect_words import own_values
from .effects import Effect, from_slices
from .excerpt import Excerpt
from .workings import Workings

_FEWEST_POINTS = 4  # that make a scatterplot of the runs where an input applies; a convention


class Heading(NamedTuple):
    title: str
    output: Hashable
    measure: str
    scale: str
    n_runs: int


def draw(bars: Bars, workings: Workings, ranks: dict[int, int], heading: Heading) -> Figure:
    """Return a result's figure. `ranks` maps each input that gets a panel to its rank."""
    excerpt, colour = workings.excerpt, colour_of(heading.measure)
    if excerpt.has_yes_or_no_output:
        yes = excerpt.output_levels[1] if excerpt.output_levels else "true"
        return plot_effects(
            bars,
            _rate_panels(workings, ranks),
            title=heading.title,
            output=f"{heading.output}: rate of {yes}",
            colour=colour,
            overall_rate=workings.effects().mean_output,
        )
    if workings.adjusted:
        panels = _adjusted_panels(workings, ranks)
        return plot_effects(bars, panels, title=heading.title, output=heading.output, colour=colour)

    output = excerpt.planes.output
    if heading.measure == "adjusted_ersatz":  # it ranks the output on either scale
        output = Axis(output.values)
    grids = dict(zip(workings.leading, workings.grids, strict=False))
    return plot_ranking(
        bars,
        [to_panel(excerpt, k, output, rank, grids.get(k)) for k, rank in ranks.items()],
        Scale(output.values, output.bounds, excerpt.output_levels),
        title=heading.title,
        output=heading.output,
        colour=colour,
        n_runs=heading.n_runs,
        by_rank=heading.scale == "rank",
    )


def _adjusted_panels(workings: Workings, ranks: dict[int, int]) -> list[EffectPanel]:
    """Return a panel for each input, whose points have the other inputs' effects taken off."""
    assert workings.adjusted is not None
    excerpt, (rows, outputs), panels = workings.excerpt, workings.adjusted, []
    for (k, rank), y in zip(ranks.items(), outputs.T, strict=False):
        x = excerpt.planes.inputs[k].values[rows]
        if (applies := (excerpt.applies or {}).get(k)) is not None:
            x, y = x[applies[rows]], y[applies[rows]]  # the stand-ins of the others are no data
        panels.append(_effect_panel(excerpt, k, rank, workings.effects().by_input[k], x, y))
    return panels


def _rate_panels(workings: Workings, ranks: dict[int, int]) -> list[EffectPanel]:
    """Return the panels of a yes-or-no output, with each slice's rate of yes as a point."""
    excerpt, effects = workings.excerpt, workings.effects().by_input
    slices = effects if effects[0].is_from_slices else from_slices(excerpt, None).by_input
    return [
        _effect_panel(excerpt, k, rank, effects[k], *slices[k][:3]) for k, rank in ranks.items()
    ]


def _effect_panel(
    excerpt: Excerpt,
    k: int,
    rank: int,
    effect: Effect,
    x: Floats,
    y: Floats,
    errors: Floats | None = None,
) -> EffectPanel:
    """Return the panel of input k's mean effect among the points (x, y), in the input's units."""
    name, values, means = excerpt.names[k], effect.values, effect.outputs
    if not excerpt.levels[k]:
        if excerpt.origins and isinstance(excerpt.origins[k], pd.Timedelta):
            return EffectPanel(rank, f"{name}, seconds", x, y, values, means, None, errors)
        own_x, own_curve_x = (np.array(own_values(excerpt, k, one)) for one in (x, values))
        return EffectPanel(rank, name, own_x, y, own_curve_x, means, None, errors)
    is_category = excerpt.planes.inputs[k].categorical
    order = np.argsort(means, kind="stable") if is_category else np.arange(len(means))
    # A level that only wild runs have is not on the curve, and its points are not drawn.
    places = pd.Series(np.argsort(order), values).reindex(x).to_numpy(dtype=np.float64)
    labels = own_values(excerpt, k, values[order])
    return EffectPanel(rank, name, places, y, np.arange(len(order)), means[order], labels, errors)


def to_panel(excerpt: Excerpt, k: int, output: Axis, rank: int, grid: Grid | None) -> Panel:
    """Return the points, scale and grid of the scatterplot of the excerpt's input k."""
    axis, levels = excerpt.planes.inputs[k], excerpt.levels[k]
    if (applies := (excerpt.applies or {}).get(k)) is not None and applies.sum() >= _FEWEST_POINTS:
        # The stand-ins of the other runs are no data. The output keeps its place on the axis.
        rows, grid = np.flatnonzero(applies), None
        heights = output if output.bounds else Axis(midranks(output.values), (0.0, 1.0))
        axis, output = axis.take(rows), heights.take(rows)
    by_median = axis.categorical and grid is None
    if by_median and levels:
        axis, levels = _sort_levels_by_median(axis, output, levels)
    x, y, order = Planes([axis], output, seed=excerpt.planes.seed).plane(0)
    name, origin = excerpt.names[k], excerpt.origins[k] if excerpt.origins else None
    if isinstance(origin, pd.Timedelta):
        name, origin = f"{name}, seconds", None
    scale = None if axis.categorical else Scale(axis.values, axis.bounds, levels, origin)
    sizes = np.unique(axis.values, return_counts=True)[1]
    has_levels = not axis.categorical and (bool(levels) or len(sizes) <= MAX_NAMED_LEVELS)
    level_sizes = sizes if has_levels else None
    return Panel(rank, name, x, y[order], scale, by_median, grid, level_sizes)


def _sort_levels_by_median(axis: Axis, output: Axis, levels: list[str]) -> tuple[Axis, list[str]]:
    present, codes = np.unique(axis.values.astype(np.intp), return_inverse=True)
    groups = np.split(output.values[np.argsort(codes)], np.bincount(codes).cumsum()[:-1])
    order = np.argsort([np.median(group) for group in groups], kind="stable")
    return Axis(np.argsort(order)[codes].astype(np.float64)), [levels[i] for i in present[order]]
