"""A ranking, and the scatterplots behind it."""

from math import ceil

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.axis import Axis as Ruler
from matplotlib.axis import XAxis
from matplotlib.colors import ListedColormap, to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from .._arrays import Floats, Grid
from .._options import require_whole
from ..analysis.result import MAX_PANELS, Result
from ..measures.planes import Axis, Planes
from .style import ACCENT, FAINT, INK, MUTED, STYLE, WIDTH, InlineFigure, colour, plain

_MAX_BARS = 20
_MAX_POINTS = 3_000
_MAX_NAMED_LEVELS = 6


def plot_ranking(result: Result, max_panels: int) -> Figure:
    shown = result._leading[: require_whole(max_panels, "max_panels", 1, MAX_PANELS)]
    columns = 3 if len(shown) in (5, 6, 9) else min(len(shown), 4)
    rows = ceil(len(shown) / columns)
    heights = [0.75 + 0.17 * min(len(result.table), _MAX_BARS), 0.4 + rows * 1.75]
    with rc_context(STYLE):
        figure = InlineFigure(figsize=(WIDTH, sum(heights) + 0.25))
        figure.suptitle(plain(result._title(), 95))
        layout = figure.add_gridspec(2, 1, height_ratios=heights)
        top, bottom = figure.add_subfigure(layout[0]), figure.add_subfigure(layout[1])
        _draw_bars(top.subplots(), result)
        panels = bottom.subplots(rows, columns, sharey=True, squeeze=False)
        for place, k in enumerate(shown):
            grid = result._grids[place] if result._grids else None
            _draw_plane(panels.flat[place], result, k, grid)
        for panel in panels.flat[len(shown) :]:
            panel.remove()
        bottom.supylabel(plain(result.output))
        bottom.supxlabel(_caption(result), fontsize=7.5, color="#555555")
    return figure


def _draw_bars(axes: Axes, result: Result) -> None:
    table = result.table.sort_values("rank", kind="stable").head(_MAX_BARS)
    strong = colour(result.measure)
    fills = [
        strong if result.standouts is None or name in result.standouts else FAINT
        for name in table.index
    ]
    bars = axes.barh(np.arange(len(table)), table["score"], color=fills, height=0.72)
    if result.n_resamples:
        labels = [f"p = {p:.2g}" for p in table["p_value"]]
        axes.bar_label(bars, labels, padding=3, fontsize=7, color="#555555")
        if FAINT in fills:
            keys = [Patch(color=strong, label="stands out"), Patch(color=FAINT, label="does not")]
            axes.legend(handles=keys, loc="center left", bbox_to_anchor=(1, 0.5))
    axes.set_yticks(np.arange(len(table)), [plain(name) for name in table.index])
    axes.set_ylim(len(table) - 0.4, -0.6)
    axes.margins(x=0.14)
    hidden = len(result.table) > len(table)
    axes.set_xlabel("score" + f" (first {len(table)} of {len(result.table):,} inputs)" * hidden)


def _caption(result: Result) -> str:
    parts = ["axes spaced by rank"] if result.scale == "rank" else []
    parts.append("shaded: occupied cells" if result._grids else "red: running median")
    if result.n_runs > _MAX_POINTS:
        parts.append("points: none drawn" if result._grids else f"points: {_MAX_POINTS:,} runs")
    return "; ".join(parts).capitalize()


def _draw_plane(axes: Axes, result: Result, k: int, grid: Grid | None) -> None:
    excerpt = result._excerpt
    axis, output, levels = excerpt.planes.inputs[k], excerpt.planes.output, excerpt.levels[k]
    if result.measure == "adjusted_ersatz":
        output = Axis(output.values)
    if axis.categorical and levels and grid is None:
        axis, levels = _by_median_output(axis, output, levels)
    plane = Planes([axis], output, seed=excerpt.planes.seed).plane(0)
    x, y = plane.x, plane.y[plane.order]

    if grid is not None:
        shade = 0.35 if result.n_runs <= _MAX_POINTS else 0.9
        shades = ListedColormap([to_rgba("white"), to_rgba(colour(result.measure), shade)])
        axes.imshow(grid.T, shades, vmin=0, vmax=1, origin="lower", extent=(0, 1, 0, 1))
    if grid is None or result.n_runs <= _MAX_POINTS:
        drawn = np.random.default_rng(0).permutation(len(x))[:_MAX_POINTS]
        size = float(np.clip(1_500 / len(drawn), 0.8, 9))
        shade_of_points = INK if grid is not None else MUTED
        axes.scatter(x[drawn], y[drawn], size, shade_of_points, linewidths=0, rasterized=True)
    if grid is None:
        slices = np.array_split(np.arange(len(x)), int(np.clip(len(x) ** 0.5 // 3, 2, 20)))
        axes.plot([x[s].mean() for s in slices], [np.median(y[s]) for s in slices], color=ACCENT)

    axes.set(xlim=(-0.02, 1.02), ylim=(-0.02, 1.02), aspect="auto")
    name = excerpt.names[k]
    rank = result.table["rank"].iloc[result.table.index.get_loc(name)]
    axes.set_title(f"{rank}. {plain(name, 20)}", fontsize=8.5)
    _mark_values(axes.yaxis, output, excerpt.output_levels)
    if axis.categorical:
        axes.set(xticks=[], xlabel="levels, reordered")
    elif excerpt.planes.inputs[k].categorical and len(levels or []) > _MAX_NAMED_LEVELS:
        axes.set(xticks=[], xlabel="levels, sorted by median")
    else:
        _mark_values(axes.xaxis, axis, levels)


def _by_median_output(axis: Axis, output: Axis, levels: list[str]) -> tuple[Axis, list[str]]:
    present, codes = np.unique(axis.values.astype(np.intp), return_inverse=True)
    groups = np.split(output.values[np.argsort(codes)], np.bincount(codes).cumsum()[:-1])
    order = np.argsort([np.median(group) for group in groups], kind="stable")
    return Axis(np.argsort(order)[codes].astype(np.float64)), [levels[i] for i in present[order]]


def _mark_values(ruler: Ruler, axis: Axis, levels: list[str] | None) -> None:
    """Label the unit axis in the column's own units."""
    distinct, counts = np.unique(axis.values, return_counts=True)
    places: Floats
    if axis.bounds:
        places = np.array([0.0, 1.0] if levels else [0.0, 0.5, 1.0])
        values = axis.bounds[0] * (1 - places) + axis.bounds[1] * places
    elif len(distinct) <= _MAX_NAMED_LEVELS and counts.min() > 0.08 * counts.sum():
        places, values = (counts.cumsum() - counts / 2) / counts.sum(), distinct
    else:
        places = np.array([0.1, 0.5, 0.9])
        values = np.quantile(axis.values, places, method="nearest")
    labels = [plain(levels[int(value)], 12) for value in values] if levels else _numbers(values)
    crowded = isinstance(ruler, XAxis) and len(labels) * max(map(len, labels)) > 21
    ruler.set_ticks(places, labels)
    if crowded:
        ruler.set_ticklabels(labels, rotation=40, ha="right", rotation_mode="anchor")


def _numbers(values: Floats) -> list[str]:
    """With as few digits as tell them apart."""
    if len(gaps := np.diff(np.unique(values / 2))):
        values = np.where(np.abs(values) < gaps.min() / 100, 0.0, values)
    for digits in range(3, 17):
        rounded = [float(f"{value:.{digits}g}") for value in values]
        if len(set(rounded)) == len(set(values)):
            break
    return [f"{value:.{max(digits, 6)}g}" for value in rounded]
