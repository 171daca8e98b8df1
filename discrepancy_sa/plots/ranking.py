"""A ranking, and the scatterplots behind it."""

from collections.abc import Hashable
from math import ceil
from typing import Any, NamedTuple

import numpy as np
from matplotlib import rc_context
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis as Ruler
from matplotlib.axis import XAxis
from matplotlib.colors import ListedColormap, to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from .._arrays import Floats, Grid
from .style import ACCENT, FAINT, INK, MUTED, STYLE, WIDTH, InlineFigure, plain

_MAX_BARS = 20
_MAX_POINTS = 3_000
_MAX_NAMED_LEVELS = 6


class Bars(NamedTuple):
    """An entry for each input, most influential first."""

    names: list[Hashable]
    scores: Floats
    p_values: Floats | None
    strong: list[bool]
    shares: Floats | None  # (inputs, 2): first-order and Shapley, where the scores are totals


class Scale(NamedTuple):
    """What the unit axis stands for: values stretched between bounds, or else their ranks."""

    values: Floats
    bounds: tuple[float, float] | None
    levels: list[str] | None


class Panel(NamedTuple):
    rank: int
    name: Hashable
    x: Floats  # ascending, on the unit axis
    y: Floats
    x_scale: Scale | None  # None if the order of the levels means nothing
    by_median: bool  # the levels are sorted by their median output
    grid: Grid | None


def plot_ranking(
    bars: Bars,
    panels: list[Panel],
    y_scale: Scale,
    *,
    title: str,
    output: Hashable,
    colour: str,
    n_runs: int,
    by_rank: bool,
) -> Figure:
    columns = 3 if len(panels) in (5, 6, 9) else min(len(panels), 4)
    rows = ceil(len(panels) / columns)
    heights = [0.75 + 0.17 * min(len(bars.names), _MAX_BARS), 0.4 + rows * 1.75]
    with rc_context(STYLE):
        figure = InlineFigure(figsize=(WIDTH, sum(heights) + 0.25))
        figure.suptitle(plain(title, 95))
        layout = figure.add_gridspec(2, 1, height_ratios=heights)
        top, bottom = figure.add_subfigure(layout[0]), figure.add_subfigure(layout[1])
        _draw_bars(top.subplots(), bars, colour)
        places = bottom.subplots(rows, columns, sharey=True, squeeze=False).ravel()
        for axes, panel in zip(places, panels, strict=False):
            _draw_plane(axes, panel, colour, crowded=n_runs > _MAX_POINTS)
            _mark_values(axes.yaxis, y_scale)
        for axes in places[len(panels) :]:
            axes.remove()
        bottom.supylabel(plain(output))
        caption = _caption(by_rank, panels[0].grid is not None, n_runs)
        bottom.supxlabel(caption, fontsize=7.5, color="#555555")
    return figure


def _draw_bars(axes: Axes, bars: Bars, colour: str) -> None:
    rows = np.arange(min(len(bars.names), _MAX_BARS))
    fills = [colour if bars.strong[row] else FAINT for row in rows]
    drawn = axes.barh(rows, bars.scores[rows], color=fills, height=0.72)
    keys: list[Artist] = []
    if bars.p_values is not None:
        labels = [f"p = {p:.2g}" for p in bars.p_values[rows]]
        padding = 3 if bars.shares is None else 5  # room for a marker at the end
        axes.bar_label(drawn, labels, padding=padding, fontsize=7, color="#555555")
        if FAINT in fills:
            keys = [Patch(color=colour, label="stands out"), Patch(color=FAINT, label="does not")]
    if bars.shares is not None:
        keys = keys or [Patch(color=colour, label="total")]
        for shares, mark, label in zip(
            bars.shares[rows].T, "oD", ("first order", "Shapley"), strict=True
        ):
            style: dict[str, Any] = {
                "mfc": "white" if mark == "o" else INK,
                "mec": INK,
                "ms": 5 if mark == "o" else 2.5,
            }
            keys += axes.plot(shares, rows, mark, mew=0.6, label=label, clip_on=False, **style)
    if keys:
        axes.legend(handles=keys, loc="center left", bbox_to_anchor=(1, 0.5))
    axes.set_yticks(rows, [plain(bars.names[row]) for row in rows])
    axes.set_ylim(len(rows) - 0.4, -0.6)
    axes.margins(x=0.14)
    hidden = len(bars.names) > len(rows)
    what = "score" if bars.shares is None else "total share of the fitted variance"
    axes.set_xlabel(what + f" (first {len(rows)} of {len(bars.names):,} inputs)" * hidden)


def _caption(by_rank: bool, has_grids: bool, n_runs: int) -> str:
    parts = ["axes spaced by rank"] * by_rank
    parts.append("shaded: occupied cells" if has_grids else "red: running median")
    if n_runs > _MAX_POINTS:
        parts.append("points: none drawn" if has_grids else f"points: {_MAX_POINTS:,} runs")
    return "; ".join(parts).capitalize()


def _draw_plane(axes: Axes, panel: Panel, colour: str, crowded: bool) -> None:
    x, y, grid = panel.x, panel.y, panel.grid
    if grid is not None:
        shades = ListedColormap([to_rgba("white"), to_rgba(colour, 0.9 if crowded else 0.35)])
        axes.imshow(grid.T, shades, vmin=0, vmax=1, origin="lower", extent=(0, 1, 0, 1))
    if grid is None or not crowded:
        drawn = np.random.default_rng(0).permutation(len(x))[:_MAX_POINTS]
        size = float(np.clip(1_500 / len(drawn), 0.8, 9))
        shade_of_points = INK if grid is not None else MUTED
        axes.scatter(x[drawn], y[drawn], size, shade_of_points, linewidths=0, rasterized=True)
    if grid is None:
        slices = np.array_split(np.arange(len(x)), int(np.clip(len(x) ** 0.5 // 3, 2, 20)))
        axes.plot([x[s].mean() for s in slices], [np.median(y[s]) for s in slices], color=ACCENT)

    axes.set(xlim=(-0.02, 1.02), ylim=(-0.02, 1.02), aspect="auto")
    axes.set_title(f"{panel.rank}. {plain(panel.name, 20)}", fontsize=8.5)
    if panel.x_scale is None:
        axes.set(xticks=[], xlabel="levels, reordered")
    elif panel.by_median and len(panel.x_scale.levels or []) > _MAX_NAMED_LEVELS:
        axes.set(xticks=[], xlabel="levels, sorted by median")
    else:
        _mark_values(axes.xaxis, panel.x_scale)


def _mark_values(ruler: Ruler, axis: Scale) -> None:
    """Label the unit axis in the column's own units."""
    levels = axis.levels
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
