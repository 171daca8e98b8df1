"""The scores of many outputs: against time or another step, or as a heat map."""

from collections.abc import Hashable
from math import ceil
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, PowerNorm
from matplotlib.dates import ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .._arrays import Floats, Mask
from .._options import counted
from .style import FAINT, INK, WIDTH, InlineFigure, distinct_labels, style_for, tick_inches, wrapped
from .ticks import TurningLayout

# Okabe and Ito's palette, with Paul Tol's wine and olive for its yellow and black.
_PALETTE = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#882255", "#999933")

# What fits a page; all set by eye.
_MAX_ROWS = 50  # inputs in the heat map
_MAX_TALL_ROWS = 14  # with more rows than this, each is drawn less tall
_MAX_LABELS = 25  # outputs that are named under it
_MAX_MARKED = 60  # outputs whose cells are wide enough for a dot
_MAX_DOTTED_TIMES = 29  # a line through more times than this has no dots
_LEAST_MAP_WIDTH = 4.5  # inches for the heat map and its colour bar, beside the inputs' names


def plot_over_time(
    time: str,
    times: Any,
    names: list[Hashable],
    values: Floats,
    *,
    title: str,
    what: str,
    stacked: bool,
    named: int,
    poor_fits: Mask | None = None,
) -> Figure:
    """Draw each input's row of `values` against `times`, as a line or as a stacked area.

    The first `named` inputs, up to eight, get a colour. Steps with `poor_fits` are hatched.
    """
    if len(names) == named + 1:  # one other input may as well have its name
        named += 1
    shown = min(named, len(_PALETTE))
    colours, rest = [*_PALETTE[:shown], FAINT], values[shown:]
    if times.dtype.kind == "m":
        time, times = f"{time}, seconds", times.total_seconds()
    with rc_context(style_for([title, time, *names[:shown]])):
        labels = [*(wrapped(name, 28) for name in names[:shown]), counted(len(rest), "other")]
        legend_height = sum(0.06 + 0.13 * len(label.splitlines()) for label in labels)
        figure = InlineFigure(figsize=(WIDTH, max(3.2, 1 + legend_height)), layout=TurningLayout())
        axes, keys = figure.subplots(), list[Artist]()
        if stacked:
            keys += axes.stackplot(times, *values[:shown], rest.sum(axis=0), colors=colours)
            axes.set_ylim(0, 1)
        else:
            others = axes.plot(times, rest.T, color="#BBBBBB", linewidth=0.6) if len(rest) else []
            marker = "o" if len(times) <= _MAX_DOTTED_TIMES else None
            for row, colour in zip(values[:shown], colours, strict=False):
                keys += axes.plot(times, row, color=colour, marker=marker, ms=3)
            keys += others[:1]
        if not len(rest):
            keys, labels = keys[:shown], labels[:shown]
        if poor_fits is not None and poor_fits.any():
            keys.append(_hatch(axes, times, poor_fits))
            labels.append("poor fit")
        axes.legend(keys, labels, loc="center left", bbox_to_anchor=(1, 0.5), reverse=stacked)
        axes.set(xlabel=wrapped(time, 50), ylabel=what, xmargin=0 if stacked else 0.01)
        if times.dtype.kind == "M":
            axes.xaxis.set_major_formatter(ConciseDateFormatter(axes.xaxis.get_major_locator()))
        elif not (np.asarray(times) % 1).any():
            axes.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
        figure.suptitle(wrapped(title, 90))
    return figure


def plot_heat_map(
    outputs: list[str],
    marks: Mask | None,
    names: list[Hashable],
    values: Floats,
    *,
    title: str,
    what: str,
    colour: str,
    poor_fits: Mask | None = None,
) -> Figure:
    """Draw `values` with a row per input and a column per output.

    Cells in `marks` stand out from noise, and get a dot. Outputs with `poor_fits` are hatched.
    """
    rows, columns = min(len(names), _MAX_ROWS), np.arange(len(outputs))
    shades = LinearSegmentedColormap.from_list("", ["white", colour])
    with rc_context(style_for([title, *outputs, *names[:rows]])):
        ticks = columns[:: ceil(len(columns) / _MAX_LABELS)]
        x_labels = distinct_labels([outputs[k] for k in ticks], 20)
        y_labels = distinct_labels(names[:rows], 40)
        width = max(WIDTH, _LEAST_MAP_WIDTH + tick_inches(y_labels))
        height = 1.4 + rows * (0.25 if rows <= _MAX_TALL_ROWS else 0.135) + tick_inches(x_labels)
        figure = InlineFigure(figsize=(width, height), layout=TurningLayout())
        axes = figure.subplots()
        # On a square-root scale, the second input of an output still shows.
        image = axes.imshow(
            values[:rows], shades, PowerNorm(0.5), aspect="auto", interpolation="nearest"
        )
        figure.colorbar(image, label=what, aspect=max(10, rows), fraction=0.05)
        remarks = []
        if rows < len(names):
            remarks.append(f"the first {rows} of {len(names):,} inputs")
        if marks is not None and len(outputs) <= _MAX_MARKED:
            axes.plot(*np.nonzero(marks[:rows])[::-1], "o", mfc="white", mec=INK, ms=3, mew=0.5)
            remarks.append("dots: stands out from noise")
        if poor_fits is not None and poor_fits.any():
            axes.set_autoscale_on(False)  # the padding only completes the outer columns
            _hatch(axes, np.arange(-1, len(outputs) + 1), np.pad(poor_fits, 1))
            remarks.append("hatched: poor fit")
        axes.set_xticks(ticks, x_labels)
        axes.set_yticks(range(rows), y_labels)
        axes.set_xlabel("; ".join(remarks).capitalize(), fontsize=7.5, color="#555555")
        figure.suptitle(wrapped(title, 90))
    return figure


def _hatch(axes: Axes, places: Any, chosen: Mask) -> Artist:
    """Hatch the whole height of the axes around each chosen place, halfway to its neighbours."""
    look: dict[str, Any] = {"facecolor": "none", "edgecolor": INK, "hatch": "///", "linewidth": 0}
    transform = axes.get_xaxis_transform()
    return axes.fill_between(places, chosen.astype(float), step="mid", transform=transform, **look)
