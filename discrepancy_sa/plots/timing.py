"""The paper's Fig. 6: the time it takes to score all inputs."""

import pandas as pd
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

from ..measures.catalogue import KERNELS
from .marks import colours_of
from .style import ACCENT, INK, STYLE, WIDTH, InlineFigure, colour, plain

_ROUND_RUNS = [10**power for power in range(1, 8)]  # the ticks that an axis of runs may have
_ROUND_INPUTS = [3, 10, 30, 100, 300, 1_000, 3_000]  # likewise, for an axis of inputs
_MARKERS = "DvP*X<>"  # Matplotlib's markers, for the measures beyond the paper's


def draw_timing(timing: pd.DataFrame) -> Figure:
    """Draw a panel for each sweep of notebook 07's table. Classical discrepancies share a line."""
    lines = _lines(timing)
    sweeps = timing.groupby("sweep", sort=False)
    with rc_context(STYLE):
        figure = InlineFigure(figsize=(WIDTH, 3.3 + 0.17 * ((len(lines) - 1) // 3)))
        (panels,) = figure.subplots(1, len(sweeps), sharey=True, squeeze=False)
        for panel, letter, (sweep, rows) in zip(panels, "abc", sweeps, strict=False):
            size = "d" if sweep == "d" else "n"
            for label, (chosen, shade, style) in lines.items():
                seconds = rows[chosen[rows.index]].groupby(size)["seconds"]
                ms = 1e3 * seconds.agg(["min", "median", "max"])
                panel.loglog(ms["median"], style, color=shade, markersize=3.5, label=label)
                band = (ms.index, ms["min"], ms["max"])
                panel.fill_between(*band, color=shade, alpha=0.25, linewidth=0)
            ticks = _ticks(rows[size], _ROUND_INPUTS if size == "d" else _ROUND_RUNS)
            panel.set_xticks(ticks, [f"{tick:,}" for tick in ticks])
            panel.minorticks_off()
            fixed = f"{rows['n'].max()} runs" if size == "d" else f"{rows['d'].max()} inputs"
            remark = ", beyond the paper" if sweep == "large n" else ""
            panel.set_title(f"{letter}) {fixed}{remark}")
            panel.set_xlabel("inputs, $d$" if size == "d" else "runs, $N$")
        panels[0].set_ylabel("milliseconds for all inputs")
        panels[0].yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        figure.legend(panels[0].lines, list(lines), loc="outside lower center", ncols=3)
    return figure


def _lines(timing: pd.DataFrame) -> dict[str, tuple[pd.Series, str, str]]:
    """Return each line's mask of rows, colour and style, by its label."""
    measure, by_formula = timing["measure"], timing["path"] == "formula"
    classical = measure.isin(KERNELS)
    lines = {
        "classical, by the formulas": (by_formula, ACCENT, "s--"),
        "classical, by the fast path": (classical & ~by_formula, colour("symmetric"), "o-"),
        "ersatz": (measure == "ersatz", INK, "^:"),
    }
    shades = dict(zip(measure.unique(), colours_of(list(measure.unique())), strict=True))
    for k, name in enumerate(measure[~classical & (measure != "ersatz")].unique()):
        lines[plain(name)] = (measure == name, shades[name], f"{_MARKERS[k % len(_MARKERS)]}-.")
    return {label: line for label, line in lines.items() if line[0].any()}


def _ticks(sizes: pd.Series, round_sizes: list[int]) -> list[int]:
    """Return the least and the greatest size, and the round ones that lie well between them."""
    low, high = sizes.min(), sizes.max()
    return sorted({low, high, *(size for size in round_sizes if 3 * low <= size <= high / 3)})
