"""A ranking, and the scatterplots behind it."""

from collections.abc import Hashable, Sequence
from math import ceil
from typing import Any, NamedTuple, Protocol

import numpy as np
from matplotlib import rc_context
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from .._arrays import Floats, Grid, Numbers
from .style import ACCENT, FAINT, INK, MUTED, WIDTH, InlineFigure, style_for, wrapped
from .ticks import MARGIN, MAX_NAMED_LEVELS, Scale, TurningLayout, mark_values

__all__ = ["Bars", "Panel", "Scale", "lay_out", "plot_ranking", "point_size"]

# What a page can show and a browser draws quickly; set by eye.
_MAX_BARS = 20  # inputs that get a bar
_MAX_POINTS = 3_000  # runs drawn in one panel
_CHARACTERS_ACROSS = 80  # in one line of all the titles in a row of panels
_CHARACTERS_BESIDE_A_BAR = 32  # in one line of an input's name
_LINE_HEIGHT = 0.12  # of a line of text, in inches

_GREY = "#555555"  # of captions and p-values
_RING: dict[str, Any] = {"marker": "o", "mfc": "white", "ms": 5}  # marks a first-order share
_DIAMOND: dict[str, Any] = {"marker": "D", "mfc": INK, "ms": 2.5}  # marks a Shapley or total share
_OVERLOOKED: dict[str, Any] = {"facecolor": "white", "edgecolor": ACCENT, "hatch": "//////"}


class Bars(NamedTuple):
    """What the bar chart shows: an entry for each input, most influential first."""

    names: list[Hashable]
    scores: Floats
    p_values: Floats | None
    strong: list[bool]
    shares: Floats | None  # (inputs, 2): first order and Shapley, where the scores are totals
    overlooked: list[bool] | None = None  # the inputs whose rank a second look finds too low
    intervals: Floats | None = None  # (inputs, 2): the 95% interval of the total, or NaN
    by_shapley: bool = False  # the scores are Shapley effects, and `shares` first order and total


class Panel(NamedTuple):
    rank: int
    name: Hashable
    x: Floats  # ascending, on the unit axis
    y: Floats
    x_scale: Scale | None  # None if the order of the levels means nothing
    by_median: bool  # the levels are sorted by their median output
    grid: Grid | None
    level_sizes: Numbers | None = None  # the runs at each level from left to right, if it has any


class Titled(Protocol):
    @property
    def rank(self) -> int: ...
    @property
    def name(self) -> Hashable: ...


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
    """Draw the inputs' scores as bars, above the leading inputs' scatterplots."""
    texts = [title, output, *bars.names, *(y_scale.levels or [])]
    texts += [level for one in panels if one.x_scale for level in one.x_scale.levels or []]
    with rc_context(style_for(texts)):
        caption = _caption_of_panels(panels, by_rank, n_runs)
        figure, places = lay_out(bars, panels, title, output, colour, caption)
        for axes, panel in zip(places, panels, strict=True):
            _draw_plane(axes, panel, colour, crowded=n_runs > _MAX_POINTS)
            mark_values(axes.yaxis, y_scale)
    return figure


def lay_out(
    bars: Bars, panels: Sequence[Titled], title: str, output: Hashable, colour: str, caption: str
) -> tuple[Figure, list[Axes]]:
    """Return a figure with its bars drawn, and empty, titled axes for the panels, sharing y."""
    columns = 3 if len(panels) in (5, 6, 9) else min(len(panels), 4)
    rows = ceil(len(panels) / columns)
    titles = [wrapped(f"{one.rank}. {one.name}", _CHARACTERS_ACROSS // columns) for one in panels]
    labels = [wrapped(bars.names[k], _CHARACTERS_BESIDE_A_BAR) for k in _inputs_with_bars(bars)]
    bar_height = 0.05 + _LINE_HEIGHT * _most_lines(labels)
    panel_height = 1.63 + _LINE_HEIGHT * _most_lines(titles)
    heights = [0.75 + bar_height * len(labels), 0.4 + rows * panel_height]

    figure = InlineFigure(figsize=(WIDTH, sum(heights) + 0.25), layout=TurningLayout())
    figure.suptitle(wrapped(title, 90))
    layout = figure.add_gridspec(2, 1, height_ratios=heights)
    top, bottom = figure.add_subfigure(layout[0]), figure.add_subfigure(layout[1])
    _draw_bars(top.subplots(), bars, labels, colour)
    places = list(bottom.subplots(rows, columns, sharey=True, squeeze=False).ravel())
    for axes, panel_title in zip(places, titles, strict=False):
        axes.set_title(panel_title, fontsize=8.5)
        axes.yaxis.get_offset_text().set_horizontalalignment("right")  # "1e7" leaves the title room
    for axes in places[len(panels) :]:
        axes.remove()
    bottom.supylabel(wrapped(output, 24 * rows), multialignment="center")
    bottom.supxlabel(caption, fontsize=7.5, color=_GREY)
    return figure, places[: len(panels)]


def _most_lines(labels: list[str]) -> int:
    return max(len(label.splitlines()) for label in labels) or 1


def point_size(n_points: int) -> float:
    """Return a marker area that gives a scatterplot about the same ink for any number of points."""
    return float(np.clip(1_500 / max(n_points, 1), 0.8, 9))


def _is_overlooked(bars: Bars, k: int) -> bool:
    return bars.overlooked is not None and bool(bars.overlooked[k])


def _inputs_with_bars(bars: Bars) -> list[int]:
    """Return the places of the leading inputs, and of any overlooked ones further down."""
    further = [k for k in range(_MAX_BARS, len(bars.names)) if _is_overlooked(bars, k)]
    return [*range(min(len(bars.names), _MAX_BARS)), *further[:_MAX_BARS]]


def _draw_bars(axes: Axes, bars: Bars, labels: list[str], colour: str) -> None:
    shown = _inputs_with_bars(bars)
    rows = np.arange(len(shown))
    fills = [colour if bars.strong[k] else FAINT for k in shown]
    drawn = axes.barh(rows, bars.scores[shown], color=fills, height=0.72)
    axes.set_yticks(rows, labels)
    for k, bar, name in zip(shown, drawn, axes.get_yticklabels(), strict=True):
        if _is_overlooked(bars, k):
            bar.set(linewidth=0.8, **_OVERLOOKED)
            name.set_color(ACCENT)  # its bar may be too short to see

    keys = _legend_handles(bars, shown, colour)
    if bars.shares is not None:
        first_order, other = bars.shares[shown].T
        keys += _draw_marks(axes, first_order, "first order", _RING)
        keys += _draw_marks(axes, other, "total" if bars.by_shapley else "Shapley", _DIAMOND)
    if bars.intervals is not None and np.isfinite(bars.intervals[shown]).any():
        low, high = bars.intervals[shown].T
        label = "95% interval of the total"
        keys.append(axes.hlines(rows, low, high, INK, linewidth=0.8, label=label))
        axes.plot(np.r_[low, high], np.r_[rows, rows], "|", color=INK, ms=5, mew=0.8)
    if bars.p_values is not None:
        _write_p_values(axes, bars.p_values[shown], _right_ends(bars)[shown])
    if keys:
        axes.legend(handles=keys, loc="center left", bbox_to_anchor=(1, 0.5))
    axes.set_ylim(len(rows) - 0.4, -0.6)
    axes.margins(x=0.2)  # room for the longest bar's p-value
    axes.set_xlabel(_score_axis_label(bars, len(shown)))


def _legend_handles(bars: Bars, shown: list[int], colour: str) -> list[Artist]:
    keys: list[Artist] = []
    if bars.p_values is not None and not all(bars.strong[k] for k in shown):
        keys += [Patch(color=colour, label="stands out"), Patch(color=FAINT, label="does not")]
    elif bars.shares is not None:
        keys.append(Patch(color=colour, label="Shapley" if bars.by_shapley else "total"))
    if any(_is_overlooked(bars, k) for k in shown):
        label = "a second look finds\nits rank too low to trust"
        keys.append(Patch(label=label, linewidth=0.8, **_OVERLOOKED))
    return keys


def _draw_marks(axes: Axes, shares: Floats, label: str, style: dict[str, Any]) -> list[Artist]:
    """Draw a marker at each row's share, and return its handle for the legend."""
    rows = np.arange(len(shares))
    common: dict[str, Any] = {"ls": "none", "mec": INK, "mew": 0.6, "clip_on": False, "zorder": 3}
    return list(axes.plot(shares, rows, label=label, **common, **style))


def _right_ends(bars: Bars) -> Floats:
    """Return how far to the right each row's bar, marks and interval reach."""
    drawn = [part for part in (bars.scores, bars.shares, bars.intervals) if part is not None]
    return np.fmax.reduce(np.column_stack(drawn), axis=1, initial=0)


def _write_p_values(axes: Axes, p_values: Floats, starts: Floats) -> None:
    for row, (p, start) in enumerate(zip(p_values, starts, strict=True)):
        if not np.isnan(p):
            style: dict[str, Any] = {"va": "center", "fontsize": 7, "color": _GREY}
            axes.annotate(f"p = {p:.2g}", (start, row), (5, 0), textcoords="offset points", **style)


def _score_axis_label(bars: Bars, n_shown: int) -> str:
    if bars.by_shapley:
        what = "Shapley share of the fitted variance"
    elif bars.shares is not None:
        what = "total share of the fitted variance"
    else:
        what = "score"
    if n_shown == len(bars.names):
        return what
    if n_shown > _MAX_BARS:
        further = n_shown - _MAX_BARS
        return f"{what} (first {_MAX_BARS} of {len(bars.names):,} inputs, and {further} overlooked)"
    return f"{what} (first {n_shown} of {len(bars.names):,} inputs)"


def _caption_of_panels(panels: list[Panel], by_rank: bool, n_runs: int) -> str:
    parts = ["axes spaced by rank"] if by_rank else []
    has_grids = panels[0].grid is not None
    have_levels = [panel.level_sizes is not None for panel in panels]
    if has_grids:
        parts.append("shaded: occupied cells")
    elif all(have_levels):
        parts.append("red: median of each level")
    elif any(have_levels):
        parts.append("red: running median, or median of each level")
    else:
        parts.append("red: running median")
    if n_runs > _MAX_POINTS:
        parts.append("points: none drawn" if has_grids else f"points: {_MAX_POINTS:,} runs")
    return "; ".join(parts).capitalize()


def _draw_plane(axes: Axes, panel: Panel, colour: str, crowded: bool) -> None:
    """Draw one scatterplot with its medians or its grid. If `crowded`, a grid gets no points."""
    x, y, grid = panel.x, panel.y, panel.grid
    if grid is not None:
        shades = ListedColormap([to_rgba("white"), to_rgba(colour, 0.9 if crowded else 0.35)])
        axes.imshow(grid.T, shades, vmin=0, vmax=1, origin="lower", extent=(0, 1, 0, 1))
    if grid is None or not crowded:
        drawn = np.random.default_rng(0).permutation(len(x))[:_MAX_POINTS]
        size = point_size(len(drawn))
        shade_of_points = INK if grid is not None else MUTED
        axes.scatter(x[drawn], y[drawn], size, shade_of_points, linewidths=0, rasterized=True)
    if grid is None:
        _draw_medians(axes, panel)

    limits = (-MARGIN, 1 + MARGIN)
    axes.set(xlim=limits, ylim=limits, aspect="auto")
    if panel.x_scale is None:
        axes.set(xticks=[], xlabel="levels, reordered")
    elif panel.by_median and len(panel.x_scale.levels or []) > MAX_NAMED_LEVELS:
        axes.set(xticks=[], xlabel="levels, by median")
    else:
        mark_values(axes.xaxis, panel.x_scale)


def _draw_medians(axes: Axes, panel: Panel) -> None:
    """Draw the median output: as a line through slices of x, or as a mark for each level."""
    x, y = panel.x, panel.y
    if panel.level_sizes is None:
        n_slices = int(np.clip(len(x) ** 0.5 // 3, 2, 20))  # set by eye
        slices = np.array_split(np.arange(len(x)), n_slices)
        axes.plot([x[s].mean() for s in slices], [np.median(y[s]) for s in slices], color=ACCENT)
        return
    levels = np.split(np.arange(len(x)), panel.level_sizes.cumsum()[:-1])
    medians = [np.median(y[level]) for level in levels]
    middles = np.array([x[level].mean() for level in levels])
    # A mark spans most of its level's points, and a rare level still gets one that can be seen.
    reach = np.array([max(0.4 * np.ptp(x[level]), MARGIN) for level in levels])
    axes.hlines(medians, middles - reach, middles + reach, ACCENT, linewidth=1.8)
