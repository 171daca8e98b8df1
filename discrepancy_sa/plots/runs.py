"""Each measure's r against the number of runs, from any table of the benchmark's results."""

from collections.abc import Sequence
from itertools import cycle
from math import ceil

import numpy as np
import pandas as pd
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..statistics import mean_interval
from .marks import PAGE_HEIGHT, colours_of, marks_of
from .style import WIDTH, InlineFigure, plain, style_for

_MOST_SIZES = 8  # with more base sizes than this, neighbours share a dot; set by eye
_BINS = 4  # the number of dots that they then make, each from equally many simulations
_DODGE = 0.05  # how far the measures' dots are spread sideways, as a share of the axis


def draw_by_runs(results: pd.DataFrame, measures: Sequence[str] | None = None) -> Figure:
    """Draw each measure's mean r against the number of runs, with a panel for each model.

    A dot is the mean over the simulations of one base size, and its bar a 95% interval. It stands
    at their median number of runs. More than eight base sizes are put in four groups.

    Parameters
    ----------
    results, measures
        As for `plots.benchmark.draw_benchmark`.

    Returns
    -------
    Figure

    Examples
    --------
    >>> from discrepancy_sa import benchmark
    >>> from discrepancy_sa.plots.runs import draw_by_runs
    >>> design = benchmark.design(4, d=4, sizes=[8, 32])
    >>> figure = draw_by_runs(benchmark.run(design, measures=["symmetric"], n_jobs=1))
    """
    r = marks_of(results, measures, factors=("n_base", "n_runs"))
    table = results.assign(model=results.get("model", "random test functions"))
    models = table.groupby("model", sort=False)
    rows = ceil(len(models) / max(3, ceil(len(models) / 5)))
    columns = ceil(len(models) / rows)
    labels = [plain(name) for name in r]
    in_a_line = min(len(labels), 88 // (max(map(len, labels)) + 8))  # of the legend; set by eye
    height = min(PAGE_HEIGHT, 1 + 1.9 * rows + 0.17 * ceil(len(labels) / in_a_line))
    with rc_context(style_for([*r, *table["model"].unique()])):
        figure = InlineFigure(figsize=(WIDTH, round(height, 2)))
        panels = figure.subplots(rows, columns, squeeze=False).ravel()
        for panel, (model, simulations) in zip(panels, models, strict=False):
            _draw_model(panel, simulations, list(r))
            panel.set_title(plain(model))
        for panel in panels[len(models) :]:
            panel.remove()
        figure.supxlabel("model runs" if "model" in results else "model runs (median)")
        figure.supylabel("mean $r$")
        figure.legend(panels[0].lines, labels, loc="outside upper center", ncols=in_a_line)
    return figure


def _draw_model(panel: Axes, table: pd.DataFrame, names: list[str]) -> None:
    sizes = table["n_base"].to_numpy()
    if len(np.unique(sizes)) > _MOST_SIZES:
        sizes = pd.qcut(sizes, _BINS, labels=False, duplicates="drop")
    groups = [rows for _, rows in table.groupby(sizes)]
    runs = np.array([rows["n_runs"].median() for rows in groups])
    span = max(2, runs.max() / runs.min())
    shifts = span ** (_DODGE * (np.arange(len(names)) - (len(names) - 1) / 2) * 2 / len(names))
    for name, colour, marker, shift in zip(names, colours_of(names), cycle("osD^v<>P"), shifts):
        marks = (rows[name].dropna().to_numpy(dtype=float) for rows in groups)
        mean, low, high = np.clip([mean_interval(one) for one in marks], -1, 1).T
        panel.semilogx(runs * shift, mean, color=colour, marker=marker, markersize=3, linewidth=1)
        panel.vlines(runs * shift, low, high, colour, linewidth=0.7)
    panel.set_xticks(runs, [f"{count:,.0f}" for count in runs], rotation=45 if len(runs) > 5 else 0)
    panel.set_xlim(runs.min() / span**0.12, runs.max() * span**0.12)
    panel.minorticks_off()
