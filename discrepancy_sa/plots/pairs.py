"""The heat map of interactions."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from .._arrays import Floats
from .style import ACCENT, INK, InlineFigure, distinct_labels, style_for, tick_inches, wrapped
from .ticks import TurningLayout

Pairs = Sequence[Sequence[Hashable]]

# What fits a page and can be read; all set by eye.
_MAX_INPUTS = 24  # in the heat map
_MAX_WITH_NUMBERS = 10  # inputs, for each cell to show its number
_MOST_UPRIGHT_CHARACTERS = 30  # of all labels together; more are turned on end
_LABEL_LENGTH = 20  # characters of an input's name
_LOWEST_TOP = 0.1  # of the colour scale, so that noise stays pale
_DARK = 0.6  # of the colour scale: past it, numbers are white


def plot_pairs(scores: Floats, inputs: Sequence[Hashable], flagged: Pairs, title: str) -> Figure:
    """Return a heat map of the pairs' interaction `scores`, with the `flagged` pairs outlined."""
    with rc_context(style_for([title, *inputs])):
        side = float(np.clip(2.2 + 0.3 * len(inputs), 3.4, 5.4))
        side += tick_inches(distinct_labels(inputs, _LABEL_LENGTH))
        figure = InlineFigure(figsize=(side + 0.8, side), layout=TurningLayout())
        axes = figure.subplots()
        draw_pairs(axes, scores, inputs, flagged)
        figure.suptitle(wrapped(title, 50))
        figure.colorbar(axes.images[0], shrink=0.7, label="share of variance (outlined: flagged)")
    return figure


def draw_interactions(axes: Axes, result: Any, top: float | None = None) -> None:
    """Draw the heat map of a result of `interactions` on the axes, as `draw_pairs` does."""
    flagged = result.table.loc[result.table["flagged"], ["a", "b"]].to_numpy().tolist()
    draw_pairs(axes, result.matrix.to_numpy(), result.inputs, flagged, top)


def draw_pairs(
    axes: Axes, scores: Floats, inputs: Sequence[Hashable], flagged: Pairs, top: float | None = None
) -> None:
    """Draw the lower triangle of `scores`, for the strongest pairs. `top` ends the colour scale."""
    kept = np.sort(np.argsort(-np.nanmax(scores, axis=0), kind="stable")[:_MAX_INPUTS])
    names = [inputs[k] for k in kept]
    lower = np.where(np.tri(len(kept), k=-1), scores[np.ix_(kept, kept)], np.nan)[1:, :-1]
    top = top or max(_LOWEST_TOP, float(np.nanmax(lower)))
    axes.imshow(lower, cmap="Blues", vmin=0, vmax=top)
    if len(names) <= _MAX_WITH_NUMBERS:
        for row, column in np.argwhere(~np.isnan(lower)):
            shade = "white" if lower[row, column] > _DARK * top else INK
            label = f"{lower[row, column]:.2f}"
            axes.text(column, row, label, color=shade, ha="center", va="center", fontsize=7)
    for a, b in flagged:
        if a in names and b in names:
            corner = (names.index(a) - 0.5, names.index(b) - 1.5)
            axes.add_patch(Rectangle(corner, 1, 1, fill=False, ec=ACCENT, lw=1.6, clip_on=False))
    labels = distinct_labels(names, _LABEL_LENGTH)
    crowded = len(labels) * max(map(len, labels)) > _MOST_UPRIGHT_CHARACTERS
    axes.set_xticks(range(len(names) - 1), labels[:-1], rotation=90 if crowded else 0)
    axes.set_yticks(range(len(names) - 1), labels[1:])
    if len(names) < len(inputs):
        axes.set_xlabel(f"the {len(names)} of {len(inputs)} inputs with the strongest pairs")
    axes.spines[:].set_visible(False)
