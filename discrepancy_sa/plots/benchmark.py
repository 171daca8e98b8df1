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
from .marks import best_first, can_compare, marks_of, mood_by_pair, paired, wrapped
from .style import FAINT, INK, MUTED, STYLE, WIDTH, InlineFigure, plain

_HEADING: dict[str, Any] = {"x": 0.01, "ha": "left", "fontweight": "bold"}
_GRID = np.linspace(-1, 1, 201)
_LEAST_BANDWIDTH = 0.02  # two steps of the grid, so that equal marks make a peak that shows
# What fits the page and can be read; all set by eye.
_MOST_COLUMNS = 5  # of panel a
_MOST_SIDE_BY_SIDE = 7  # measures, for panels c and d to share a row
_LONGEST_SIDE_BY_SIDE = 10  # characters of a name, likewise
_MOST_WITH_NUMBERS = 14  # measures, for each cell of panel c to show its p-value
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
    rows = ceil(places / _MOST_COLUMNS)
    columns = ceil(places / rows)
    side_by_side = count <= _MOST_SIDE_BY_SIDE and longest <= _LONGEST_SIDE_BY_SIDE
    if not can_compare(r):
        comparing = []
    elif side_by_side:
        comparing = [1.05 + 0.25 * count]
    else:
        comparing = [0.6 + 0.04 * longest + 0.24 * count, 0.8 + 0.17 * count]
    heights = np.round([0.6 + 1.3 * rows, 0.85 + 0.25 * count, *comparing], 2)
    with rc_context(STYLE):
        figure = InlineFigure(figsize=(WIDTH, heights.sum().round(2)))
        parts = figure.subfigures(len(heights), squeeze=False, height_ratios=heights)
        top, middle, *bottom = parts.flat
        ordered = r[best_first(r)]
        _draw_densities(middle, ordered)
        # The medians' place depends on their panel's width, which takes a first pass to settle.
        ConstrainedLayoutEngine().execute(figure)
        _draw_costs(top, results, ordered, rows, columns)
        if bottom:
            left, right = (
                bottom[0].subfigures(1, 2, width_ratios=[1.25, 1]) if side_by_side else bottom
            )
            _draw_tests(left, r.dropna(axis=1, how="all"), level)
            _draw_tree(right, paired(r), of=len(r))
    return figure


def _draw_costs(
    part: SubFigure, results: pd.DataFrame, r: pd.DataFrame, rows: int, columns: int
) -> None:
    panels = part.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
    count = r.shape[1]
    places = results[["n_runs", "d"]]
    crowded = places.duplicated().mean() > _MOST_HIDDEN  # as with a fixed size, or a few models
    runs, inputs = (_scattered(places) if crowded else places.to_numpy()).T
    for panel, (name, marks) in zip(panels, r.items(), strict=False):
        dots = panel.scatter(runs, inputs, 6, marks, vmin=-0.5, vmax=1, linewidths=0)
        panel.set_title(wrapped(str(name)))
    for panel in panels[max(0, count - columns) : count]:  # nothing stands below these
        panel.tick_params(labelbottom=True)
    for panel in panels[count:]:
        panel.set_axis_off()
    if np.ptp(results["d"]) < _FEW_INPUTS:
        panels[0].yaxis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1))
    part.colorbar(dots, panels[count].inset_axes((0.3, 0, 0.1, 1)), label="$r$", extend="min")
    remark = " (dots are moved a little, so that all show)" if crowded else ""
    part.suptitle(f"a) r by cost and number of inputs{remark}", **_HEADING)
    part.supxlabel("model runs")
    part.supylabel("inputs, $d$")


def _scattered(places: pd.DataFrame) -> Floats:
    values = places.to_numpy(dtype=np.float64)
    reach = _SCATTER * np.maximum(np.ptp(values, axis=0), 1)
    return values + np.random.default_rng(0).uniform(-reach, reach, values.shape)


def _draw_densities(part: SubFigure, r: pd.DataFrame) -> None:
    panel = part.subplots()
    densities = {name: _density(marks.dropna()) for name, marks in r.items() if marks.count()}
    tallest = max(density.max() for density in densities.values())
    for row, (name, marks) in enumerate(r.items()):
        if name in densities:
            # One sharp peak would flatten all other curves, so each gets at least half its row.
            full = min(tallest, 2 * densities[name].max())
            outline, median = row - 0.95 * densities[name] / full, marks.median()
            panel.fill_between(_GRID, row, outline, facecolor=FAINT, edgecolor=INK, linewidth=0.7)
            panel.vlines(median, row, np.interp(median, _GRID, outline), INK)
            panel.text(1.02, row - 0.3, f"{median:.2f}", va="center")
        if missing := marks.isna().sum():
            remark = f"no r in {missing:,} of {len(marks):,} simulations"
            x, side = (0.98, "right") if marks.mean() < 0 else (-0.98, "left")  # off the curve
            panel.text(x, row - 0.4, remark, ha=side, va="center", fontsize=7, color=MUTED)
    panel.text(1.02, -1.1, "median", va="center", fontsize=7.5)
    panel.set_yticks(np.arange(r.shape[1]) - 0.3, [plain(name) for name in r])
    panel.tick_params(axis="y", length=0)
    panel.spines["left"].set_visible(False)
    panel.set(xlabel="$r$", xlim=(-1, 1), ylim=(r.shape[1] - 0.8, -1.1))
    part.suptitle("b) Distribution of r", **_HEADING)


def _density(marks: pd.Series) -> Floats:
    """A Gaussian kernel estimate with Scott's bandwidth. SciPy's fails if all marks are equal."""
    bandwidth = np.fmax(marks.std() * len(marks) ** -0.2, _LEAST_BANDWIDTH)
    distances = (_GRID[:, None] - marks.to_numpy()) / bandwidth
    return np.exp(-(distances**2) / 2).mean(axis=1) / (bandwidth * np.sqrt(2 * np.pi))


def _draw_tests(part: SubFigure, r: pd.DataFrame, level: float) -> None:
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
    if r.shape[1] <= _MOST_WITH_NUMBERS:
        _write_p_values(panel, p.to_numpy(), level)
    part.suptitle(f"c) Mood tests (dark: p > {level:g})", **_HEADING)


def _write_p_values(panel: Axes, p: Floats, level: float) -> None:
    for row, column in np.argwhere(~np.isnan(p)):
        value = p[row, column]
        label = "<0.001" if value < 0.001 else f"{value:.3f}"
        shade = "white" if value > level else "0.15"
        panel.text(
            column + 0.5, row + 0.5, label, color=shade, ha="center", va="center", fontsize=7
        )


def _draw_tree(part: SubFigure, r: pd.DataFrame, of: int) -> None:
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
