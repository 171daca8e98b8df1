"""The paper's Fig. 4: the measures compared, from any table of the benchmark's results."""

from collections.abc import Sequence
from math import ceil
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure, SubFigure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import MaxNLocator
from scipy.cluster.hierarchy import dendrogram

from .._arrays import Floats
from ..statistics import cluster
from .marks import (
    PAGE_HEIGHT,
    axis_start,
    best_first,
    can_compare,
    marks_of,
    mood_by_pair,
    paired,
    wrapped,
)
from .style import FAINT, INK, MUTED, WIDTH, InlineFigure, plain, style_for

_HEADING: dict[str, Any] = {"x": 0.01, "ha": "left", "fontweight": "bold"}
_GRID_POINTS = 201  # at which a density is drawn
_LEAST_BANDWIDTH = 0.01  # as a share of the axis: two steps, so equal marks make a visible peak
# What fits the page and can be read; all set by eye.
_MOST_COLUMNS = 5  # the most panels in a row of panel a, unless that would take over three rows
_LEAST_SHRINK = 0.6  # the least share of their height that panels keep, to fit on one page
_LETTER = 0.06  # the width of a label's character, in inches
_LEAST_FONT = 5  # the smallest size in points at which panel c still prints its p-values
_FEW_INPUTS = 20  # a smaller range of d would get ticks between the whole numbers
_MOST_HIDDEN = 0.1  # the share of panel a's dots that may lie under another
_SCATTER = 0.08  # how far such dots are then moved at most, as a share of the axis


def draw_benchmark(
    results: pd.DataFrame, measures: Sequence[str] | None = None, *, level: float = 0.05
) -> Figure:
    """Draw the paper's Fig. 4: how well each measure ranks the inputs.

    Panel a shows r by cost and number of inputs, and b its distribution. Panels c and d are
    Mood's tests and the tree of similar measures. A test uses the simulations in which its pair
    has an r, and the tree those in which all have. Both are left out if there are none.
    The axes of r start just below the lowest one, and up to 14 measures fit one page.

    Parameters
    ----------
    results : DataFrame
        A row for each simulation, as `benchmark.run` gives them. Some r may be missing.
    measures : sequence of str, optional
        The columns of r to draw. By default all.
    level : float, default 0.05
        Pairs whose p-value is above this are dark in panel c.

    Returns
    -------
    Figure

    Examples
    --------
    >>> from discrepancy_sa import benchmark
    >>> from discrepancy_sa.plots.benchmark import draw_benchmark
    >>> results = benchmark.run(benchmark.design(4), measures=["symmetric", "ersatz"], n_jobs=1)
    >>> figure = draw_benchmark(results)
    """
    r = marks_of(results, measures, factors=("n_runs", "d"))
    if not 0 < level < 1:
        raise ValueError(f"level must lie between 0 and 1; got {level}")
    count, longest = r.shape[1], max(len(plain(name)) for name in r)
    places = count + 1  # the colour bar takes that of a panel
    rows = min(3, ceil(places / _MOST_COLUMNS))
    columns = ceil(places / rows)
    comparing = [1.05 + 0.25 * count + 0.035 * max(0, longest - 10)] if can_compare(r) else []
    heights = np.round([0.6 + 1.3 * rows, 0.85 + 0.25 * count, *comparing], 2)
    heights *= np.clip(PAGE_HEIGHT / heights.sum(), _LEAST_SHRINK, 1)
    with rc_context(style_for(r)):
        figure = InlineFigure(figsize=(WIDTH, heights.sum().round(2)))
        parts = figure.subfigures(len(heights), squeeze=False, height_ratios=heights)
        top, middle, *bottom = parts.flat
        ordered = r[best_first(r)]
        _draw_densities(middle, ordered)
        # The medians' place depends on their panel's width, which takes a first pass to settle.
        ConstrainedLayoutEngine().execute(figure)
        _draw_runs_and_inputs(top, results, ordered, rows, columns)
        if bottom:
            ratio = float(np.clip(0.175 * count, 1.25, 1.8))
            left, right = bottom[0].subfigures(1, 2, width_ratios=[ratio, 1])
            cell = (WIDTH * ratio / (ratio + 1) - _LETTER * longest - 0.2) / (count - 1)  # inches
            _draw_tests(left, r.dropna(axis=1, how="all"), level, font_size=min(7, 17 * cell))
            _draw_tree(right, paired(r), of=len(r))
    return figure


def _draw_runs_and_inputs(
    part: SubFigure, results: pd.DataFrame, r: pd.DataFrame, rows: int, columns: int
) -> None:
    panels = part.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
    count = r.shape[1]
    places = results[["n_runs", "d"]]
    crowded = places.duplicated().mean() > _MOST_HIDDEN  # as with a fixed size, or a few models
    runs, inputs = (_scattered(places) if crowded else places.to_numpy()).T
    lowest = max(-0.5, axis_start(r))
    for panel, (name, marks) in zip(panels, r.items(), strict=False):
        dots = panel.scatter(runs, inputs, 6, marks, vmin=lowest, vmax=1, linewidths=0)
        panel.set_title(wrapped(str(name)))
    for panel in panels[max(0, count - columns) : count]:  # nothing stands below these
        panel.tick_params(labelbottom=True)
    for panel in panels[count:]:
        panel.set_axis_off()
    if np.ptp(results["d"]) < _FEW_INPUTS:
        panels[0].yaxis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1))
    extend = "min" if lowest > axis_start(r) else "neither"
    part.colorbar(dots, panels[count].inset_axes((0.3, 0, 0.1, 1)), label="$r$", extend=extend)
    remark = " (dots are moved a little, so that all show)" if crowded else ""
    part.suptitle(f"a) r by cost and number of inputs{remark}", **_HEADING)
    part.supxlabel("model runs")
    part.supylabel("inputs, $d$")


def _scattered(places: pd.DataFrame) -> Floats:
    """Return the dots' places, each moved at random by a small share of the axis and of itself."""
    values = places.to_numpy(dtype=np.float64)
    reach = np.minimum(_SCATTER * np.maximum(np.ptp(values, axis=0), 1), 0.3 * values)
    return values + np.random.default_rng(0).uniform(-reach, reach, values.shape)


def _draw_densities(part: SubFigure, r: pd.DataFrame) -> None:
    panel = part.subplots()
    start = axis_start(r)
    grid, margin = np.linspace(start, 1, _GRID_POINTS), 0.01 * (1 - start)
    densities = {name: _density(marks.dropna(), grid) for name, marks in r.items() if marks.count()}
    tallest = max(density.max() for density in densities.values())
    for row, (name, marks) in enumerate(r.items()):
        if name in densities:
            # One sharp peak would flatten all other curves, so each gets at least half its row.
            full = min(tallest, 2 * densities[name].max())
            outline, median = row - 0.95 * densities[name] / full, marks.median()
            panel.fill_between(grid, row, outline, facecolor=FAINT, edgecolor=INK, linewidth=0.7)
            panel.vlines(median, row, np.interp(median, grid, outline), INK)
            panel.text(1 + margin, row - 0.3, f"{median:.2f}", va="center")
        if missing := marks.isna().sum():
            remark = f"no r in {missing:,} of {len(marks):,} simulations"
            is_low = marks.mean() < (start + 1) / 2  # the remark keeps off the curve
            x, side = (1 - margin, "right") if is_low else (start + margin, "left")
            panel.text(x, row - 0.4, remark, ha=side, va="center", fontsize=7, color=MUTED)
    panel.text(1 + margin, -1.1, "median", va="center", fontsize=7.5)
    panel.set_yticks(np.arange(r.shape[1]) - 0.3, [plain(name) for name in r])
    panel.tick_params(axis="y", length=0)
    panel.spines["left"].set_visible(False)
    panel.set(xlabel="$r$", xlim=(start, 1), ylim=(r.shape[1] - 0.8, -1.1))
    part.suptitle("b) Distribution of r", **_HEADING)


def _density(marks: pd.Series, grid: Floats) -> Floats:
    """Return a Gaussian kernel estimate with Scott's bandwidth. SciPy's fails on equal marks."""
    bandwidth = np.fmax(marks.std() * len(marks) ** -0.2, _LEAST_BANDWIDTH * np.ptp(grid))
    distances = (grid[:, None] - marks.to_numpy()) / bandwidth
    return np.exp(-(distances**2) / 2).mean(axis=1) / (bandwidth * np.sqrt(2 * np.pi))


def _draw_tests(part: SubFigure, r: pd.DataFrame, level: float, font_size: float) -> None:
    p = mood_by_pair(r).pivot(index="a", columns="b", values="p_adjusted")
    p = p.reindex(index=r.columns[1:], columns=r.columns[:-1])
    panel = part.subplots()
    panel.spines[:].set_visible(False)
    alike = np.ma.masked_array(1.0 * (p > level), p.isna())
    shades = ListedColormap(["#F0F0F0", "#555555"])
    panel.pcolormesh(alike, cmap=shades, vmin=0, vmax=1, linewidths=1, edgecolor="white")
    centres = np.arange(len(p)) + 0.5
    panel.set(xlim=(0, len(p)), ylim=(len(p), 0))
    slanted: dict[str, Any] = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"}
    panel.set_xticks(centres, map(plain, p.columns), **slanted)
    panel.set_yticks(centres, map(plain, p.index), va="center")
    if font_size >= _LEAST_FONT:
        _write_p_values(panel, p.to_numpy(), level, font_size)
    part.suptitle(f"c) Mood tests (dark: p > {level:g})", **_HEADING)


def _write_p_values(panel: Axes, p: Floats, level: float, size: float) -> None:
    for row, column in np.argwhere(~np.isnan(p)):
        value = p[row, column]
        label = "<0.001" if value < 0.001 else f"{value:.3f}"
        shade = "white" if value > level else "0.15"
        panel.text(
            column + 0.5, row + 0.5, label, color=shade, ha="center", va="center", fontsize=size
        )


def _draw_tree(part: SubFigure, r: pd.DataFrame, of: int) -> None:
    """Draw the measures' dendrogram on the simulations `r`, which are some `of` that many."""
    panel, tree = part.subplots(), cluster(r)
    labels = [plain(name) for name in r]
    if tree[-1, 2] > 0:
        dendrogram(
            tree, labels=labels, orientation="right", link_color_func=lambda _: INK, ax=panel
        )
    else:
        panel.set_yticks(np.arange(len(labels)) + 0.5, labels)
        panel.set_ylim(0, len(labels))
        panel.text(0.05, len(labels) / 2, "all have the same marks", va="center", color=MUTED)
    panel.tick_params(axis="y", labelsize=7.5)
    panel.set_xlabel("Euclidean distance")
    remark = f", on {len(r):,} simulations" if len(r) < of else ""
    part.suptitle(f"d) Clusters{remark}", **_HEADING)
