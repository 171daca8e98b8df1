"""The paper's Figs. S3 to S13: the simulations in which a measure ranks the inputs backwards."""

from collections.abc import Collection
from math import ceil

import numpy as np
import pandas as pd
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from .marks import colours_of
from .style import INK, STYLE, WIDTH, InlineFigure, plain

CASES_ON_A_PAGE = 6
_COLUMNS = 3  # panels in a row
# The margins around the rows, in inches and set by eye. They are quicker than a computed layout.
_ABOVE, _BETWEEN, _BELOW = 0.21, 0.62, 0.42
_LETTER = 0.06  # the width of a label's character, in inches


def draw_negative_share(r: pd.DataFrame) -> Figure:
    """Draw a bar for each measure: the share of its simulations in which r is below 0."""
    counts = (r < 0).sum().sort_values(kind="stable")
    totals, names = r.count()[counts.index], [plain(name) for name in counts.index]
    with rc_context(STYLE):
        size = (0.65 * WIDTH + _extra_room(names), round(0.55 + 0.25 * len(counts), 2))
        figure = InlineFigure(figsize=size)
        panel = figure.subplots()
        shades = pd.Series(colours_of(list(r)), r.columns)[counts.index].tolist()
        shares = counts / totals.clip(lower=1)
        bars = panel.barh(range(len(names)), shares, color=shades, tick_label=names)
        labels = [f"{count} of {total}" for count, total in zip(counts, totals, strict=True)]
        panel.bar_label(bars, labels, padding=3, fontsize=7.5)
        panel.xaxis.set_major_formatter(
            PercentFormatter(1, decimals=0 if shares.max() > 0.05 else None)
        )
        panel.set_xlabel("simulations with $r$ < 0")
        panel.margins(x=0.2)
        if not counts.any():
            panel.set_xlim(0, 1)
        if panel.get_xlim()[1] > 1:  # that room is for the labels, and no share lies there
            panel.set_xticks(np.linspace(0, 1, 6))
        panel.invert_yaxis()
    return figure


def draw_cases(r: pd.DataFrame, settings: pd.DataFrame, marked: Collection[object] = ()) -> Figure:
    """Draw a panel for each of a few rows of `r`, titled from the same row of `settings`.

    The title of a row whose label is among `marked` gets a dagger.
    """
    rows, names = ceil(len(r) / _COLUMNS), [plain(name) for name in r]
    panel_height = 0.25 + 0.125 * len(names)
    height = round(_ABOVE + rows * panel_height + (rows - 1) * _BETWEEN + _BELOW, 2)
    with rc_context(STYLE):
        figure = InlineFigure(figsize=(WIDTH, height), layout="none")  # type: ignore[arg-type]
        panels = figure.subplots(rows, _COLUMNS, sharey=True, squeeze=False).ravel()
        figure.subplots_adjust(
            left=0.115 + _extra_room(names) / WIDTH,
            right=0.99,
            bottom=round(_BELOW / height, 3),
            top=round(1 - _ABOVE / height, 3),
            wspace=0.1,
            hspace=round(_BETWEEN / panel_height, 2),
        )
        for panel, (simulation, marks) in zip(panels, r.iterrows(), strict=False):
            panel.barh(range(len(names)), marks.fillna(0), color=colours_of(list(r)))
            panel.axvline(0, color=INK, linewidth=0.6)
            for row in np.flatnonzero(~(marks >= 0)):  # some bars are too short to see
                mark = marks.iloc[row]
                label = "no r" if np.isnan(mark) else f"{mark:.3f}".replace("-", "−")
                panel.text(0.04, row, label, va="center", fontsize=7)
            d, runs = settings.loc[simulation, ["d", "n_runs"]].astype(int)
            dagger = "†" if simulation in marked else ""
            panel.set_title(f"no. {simulation}{dagger}: {d} inputs, {runs:,} runs", fontsize=8)
            panel.set(xlim=(-1.05, 1.05), xticks=[-1, 0, 1], xlabel="$r$")
        panels[0].set_yticks(range(len(names)), names)
        panels[0].invert_yaxis()
        for panel in panels[len(r) :]:
            panel.remove()
    return figure


def _extra_room(names: list[str]) -> float:
    """Return the inches that these labels need beyond the paper's longest name."""
    return _LETTER * max(0, max(map(len, names)) - len("wraparound"))
