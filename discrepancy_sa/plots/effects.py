"""A ranking, and each leading input's effect on plain axes in the user's units."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from .._arrays import Floats
from .ranking import Bars, lay_out, point_size
from .style import ACCENT, INK, MUTED, plain, style_for
from .ticks import MAX_NAMED_LEVELS, set_labels

# The points of a level are spread this far to each side, where levels are 1 apart; set by eye.
_SPREAD = 0.3


class EffectPanel(NamedTuple):
    rank: int
    name: Hashable
    x: np.ndarray  # of the points: numbers, dates, or the places of `levels`
    y: Floats
    curve_x: np.ndarray
    curve_y: Floats
    levels: list[str] | None
    errors: Floats | None = None  # the standard error of each point that is a slice


def plot_effects(
    bars: Bars,
    panels: list[EffectPanel],
    *,
    title: str,
    output: Hashable,
    colour: str,
    overall_rate: float | None = None,
) -> Figure:
    """Draw the ranking's bars beside a panel for each leading input's effect.

    With an `overall_rate`, the output is yes or no, and each point is a slice of the runs.
    """
    if overall_rate is None:
        caption = "Points: runs, with the other inputs' effects taken off; red: the mean output"
    else:
        caption = "Points: slices of the runs, with their noise; red: the rate; dashed: all runs"
    levels = [level for panel in panels for level in panel.levels or []]
    with rc_context(style_for([title, output, *bars.names, *levels])):
        figure, places = lay_out(bars, panels, title, output, colour, caption)
        for axes, panel in zip(places, panels, strict=True):
            if overall_rate is None:
                _draw_runs(axes, panel)
            else:
                _draw_rates(axes, panel, overall_rate)
            _draw_curve(axes, panel)
        if overall_rate is not None:
            highest = places[0].get_ylim()[1]
            places[0].set_ylim(-0.04 * highest, highest)  # from 0, or noise would look like a trend
    return figure


def _draw_runs(axes: Axes, panel: EffectPanel) -> None:
    """Draw a point for each run, spread sideways if the input has levels."""
    x = panel.x
    if panel.levels:
        x = x + np.random.default_rng(0).uniform(-_SPREAD, _SPREAD, len(x))
    axes.scatter(x, panel.y, point_size(len(x)), MUTED, linewidths=0, rasterized=True)


def _draw_rates(axes: Axes, panel: EffectPanel, overall_rate: float) -> None:
    """Draw each slice's rate with two standard errors, and a line at the overall rate."""
    axes.axhline(overall_rate, color=MUTED, linestyle="--", linewidth=0.8)
    if panel.errors is not None:
        low, high = np.clip(panel.y + np.outer([-2, 2], panel.errors), 0, 1)
        axes.vlines(panel.x, low, high, MUTED, linewidth=0.6)
    axes.scatter(panel.x, panel.y, 9, INK, linewidths=0, zorder=3)
    axes.yaxis.set_major_formatter(PercentFormatter(xmax=1))


def _draw_curve(axes: Axes, panel: EffectPanel) -> None:
    """Draw the mean output as a line, or a dash for each level, and set the x ticks."""
    x, y = panel.curve_x, panel.curve_y
    if panel.levels:  # nothing lies between them
        axes.hlines(y, x - _SPREAD, x + _SPREAD, ACCENT, linewidth=1.8)
        if len(x) <= MAX_NAMED_LEVELS:
            set_labels(axes.xaxis, x, [plain(level, 12) for level in panel.levels])
        else:
            axes.set(xticks=[], xlabel=f"{len(x):,} levels")
        return
    axes.plot(x, y, color=ACCENT, linewidth=1)
    if x.dtype == object:  # dates
        locator = AutoDateLocator(minticks=2, maxticks=4)
        axes.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))
    else:
        axes.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
        axes.ticklabel_format(axis="x", scilimits=(-4, 7))
