"""The scores of many outputs: against time, or as a heat map."""

from collections.abc import Hashable
from math import ceil
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.artist import Artist
from matplotlib.colors import LinearSegmentedColormap, PowerNorm
from matplotlib.dates import ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .._arrays import Floats, Mask
from .._options import counted
from .style import FAINT, INK, WIDTH, InlineFigure, plain, style_for, wrapped

# Okabe and Ito's palette, with Paul Tol's wine and olive for its yellow and black.
_PALETTE = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#882255", "#999933")

# What fits a page; all set by eye.
_MAX_ROWS = 50  # inputs in the heat map
_MAX_TALL_ROWS = 14  # more rows than this are drawn lower
_MAX_LABELS = 25  # outputs that are named under it
_MAX_MARKED = 60  # outputs whose cells are wide enough for a dot
_MAX_DOTTED_TIMES = 29  # a line through more times than this has no dots
_MOST_UPRIGHT_CHARACTERS = 60  # of all labels together; more are slanted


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
) -> Figure:
    """`values` has a row per input. The first `named` get a colour, as far as those go."""
    if len(names) == named + 1:  # one other input may as well have its name
        named += 1
    shown = min(named, len(_PALETTE))
    colours, rest = [*_PALETTE[:shown], FAINT], values[shown:]
    labels = [*(wrapped(name, 28) for name in names[:shown]), counted(len(rest), "other")]
    if times.dtype.kind == "m":
        time, times = f"{time}, seconds", times.total_seconds()
    with rc_context(style_for([title, time, *labels])):
        figure = InlineFigure(figsize=(WIDTH, 3.2))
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
            keys = keys[:shown]
        axes.legend(
            keys, labels[: len(keys)], loc="center left", bbox_to_anchor=(1, 0.5), reverse=stacked
        )
        axes.set(xlabel=plain(time), ylabel=what, xmargin=0 if stacked else 0.01)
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
) -> Figure:
    """A row per input, the most influential first. `marks` are the cells that stand out."""
    rows, columns = min(len(names), _MAX_ROWS), np.arange(len(outputs))
    shades = LinearSegmentedColormap.from_list("", ["white", colour])
    with rc_context(style_for([title, *outputs, *names[:rows]])):
        row_height = 0.25 if rows <= _MAX_TALL_ROWS else 0.135
        figure = InlineFigure(figsize=(WIDTH, 1.7 + rows * row_height))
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
        ticks = columns[:: ceil(len(columns) / _MAX_LABELS)]
        labels = [plain(outputs[k], 20) for k in ticks]
        axes.set_xticks(ticks, labels)
        if len(labels) * max(map(len, labels)) > _MOST_UPRIGHT_CHARACTERS:
            axes.set_xticks(ticks, labels, rotation=45, ha="right", rotation_mode="anchor")
        axes.set_yticks(range(rows), [plain(name, 48) for name in names[:rows]])
        axes.set_xlabel("; ".join(remarks).capitalize(), fontsize=7.5, color="#555555")
        figure.suptitle(wrapped(title, 90))
    return figure
