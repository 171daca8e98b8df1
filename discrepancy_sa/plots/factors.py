"""The paper's Fig. 5: r against each factor, from any table of the benchmark's results."""

from collections.abc import Sequence
from math import ceil
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection, QuadMesh
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from .._arrays import Floats
from ..samplers import DISTRIBUTIONS
from .marks import PAGE_HEIGHT, axis_start, best_first, marks_of, wrapped
from .style import ACCENT, INK, WIDTH, InlineFigure, plain, style_for

_R_CELLS = 16  # the number of cells in a column, from the lowest r to 1
_ROW = 8 / 7  # the height of a measure's row in inches, if the page has room; set by eye
_LEAST_SHRINK = 0.5  # the least share of that height which a row keeps, to fit on one page
_SHADING: dict[str, Any] = {
    "cmap": LinearSegmentedColormap.from_list("greys", ["#EEEEEE", INK]),
    "vmin": 0,
    "vmax": 0.6,
}
_SAMPLERS = ("random", "Sobol'", "LHS")
_FEW_VALUES = 10  # a shorter axis would get ticks between the whole numbers


class _Factor(NamedTuple):
    """A factor's values, and how its panels divide them into columns of cells."""

    title: str
    values: Floats  # one for each simulation
    edges: Floats  # of its columns of cells; they fall between whole numbers
    width: float = 1
    names: Sequence[str] = ()  # of the values 1, 2, ..., if these are kinds and not amounts


def draw_factors(results: pd.DataFrame, measures: Sequence[str] | None = None) -> Figure:
    """Draw the paper's Fig. 5: how each factor of the benchmark affects r.

    There is a row of panels for each measure, best first, and a panel for each factor. If the
    table has a column `model`, that takes the place of the test function and the distribution.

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
    >>> from discrepancy_sa.plots.factors import draw_factors
    >>> results = benchmark.run(benchmark.design(4), measures=["symmetric"], n_jobs=1)
    >>> figure = draw_factors(results)
    """
    r = marks_of(results, measures, factors=("tau", "n_base", "d", "epsilon", "phi"))
    factors, count = _factors(results), r.shape[1]
    start = axis_start(r)
    shrink = float(np.clip((PAGE_HEIGHT - 0.8) / (_ROW * count), _LEAST_SHRINK, 1))
    edges = np.linspace(start, 1, round(_R_CELLS * shrink**2) + 1)  # or their borders hide them
    with rc_context(style_for([*r, *results.get("model", [])])):
        figure = InlineFigure(figsize=(WIDTH, round(0.8 + shrink * _ROW * count, 2)))
        widths = [factor.width for factor in factors]
        panels = figure.subplots(
            count, len(factors), sharex="col", sharey=True, squeeze=False, width_ratios=widths
        )
        for row, name in zip(panels, best_first(r), strict=True):
            if shrink < 1:  # an upright name would be longer than its row is high
                row[0].set_ylabel(f"{wrapped(name)}\n$r$", rotation=0, ha="right", va="center")
            else:
                row[0].set_ylabel(f"{wrapped(name)}\n$r$")
            for panel, factor in zip(row, factors, strict=True):
                cells, dots = _draw_cells(panel, factor, r[name].to_numpy(), edges)
        for top, bottom, factor in zip(panels[0], panels[-1], factors, strict=True):
            top.set_title(factor.title, fontsize=8)
            _set_ticks(bottom, factor)
        panels[-1, 0].set_yticks([start, 0 if start < -0.2 else (start + 1) / 2, 1])
        if "model" in results:  # short names would leave the keys no room
            panels[-1, 1].set_xlabel(" ", labelpad=34)
        has_dots = (r < 0).any(axis=None)
        _draw_keys(
            figure,
            panels[-1],
            cells,
            dots if has_dots else None,
            (_ROW - 0.2) / (shrink * _ROW - 0.2),
        )
    return figure


def _factors(results: pd.DataFrame) -> list[_Factor]:
    """Return the design's factors, such as the sampler, each binned for a column of panels."""
    samplers = _SAMPLERS[: max(2, int(results["tau"].max()))]
    common = [
        _kinds(r"sampler, $\tau$", results["tau"], samplers, width=0.5),
        _amounts("base sample size, $N_s$", results["n_base"], most_columns=9),
        _amounts("inputs, $d$", results["d"], most_columns=8),
    ]
    if "model" in results:
        numbers, names = pd.factorize(results["model"])
        labels = [plain(name) for name in names]
        return [*common, _kinds("model", numbers + 1, labels, width=max(1, len(names) / 7))]
    return [
        *common,
        _amounts(r"test function, $\varepsilon$", results["epsilon"], most_columns=8),
        _kinds(r"distribution, $\varphi$", results["phi"], [*DISTRIBUTIONS, "mixed"], width=1.15),
    ]


def _kinds(title: str, numbers: pd.Series, names: Sequence[str], width: float) -> _Factor:
    """Return a factor with a column for each of the `names`, which `numbers` count from 1."""
    return _Factor(title, np.asarray(numbers), np.arange(0.5, len(names) + 1), width, names)


def _amounts(title: str, values: pd.Series, most_columns: int) -> _Factor:
    """Return a factor with columns of equal ranges, or one for each of a few scattered values."""
    span = values.max() - values.min() + 1
    numbers, distinct = pd.factorize(values, sort=True)
    if len(distinct) < min(span, most_columns):
        return _kinds(title, numbers + 1, [f"{value:,.0f}" for value in distinct], width=1)
    step = ceil(span / most_columns)
    edges = values.min() - 0.5 + step * np.arange(ceil(span / step) + 1)
    return _Factor(title, values.to_numpy(), edges)


def _draw_cells(
    panel: Axes, factor: _Factor, r: Floats, edges: Floats
) -> tuple[QuadMesh, PathCollection]:
    """Shade each cell by its share of its column's simulations, and draw negative r as dots."""
    known, below = ~np.isnan(r), r < 0
    counts = np.histogram2d(r[known], factor.values[known], [edges, factor.edges])[0]
    shares = np.ma.masked_equal(counts, 0) / counts.sum(axis=0)
    cells = panel.pcolormesh(factor.edges, edges, shares, edgecolors="white", lw=0.3, **_SHADING)
    return cells, panel.scatter(factor.values[below], r[below], 9, ACCENT, linewidths=0)


def _set_ticks(panel: Axes, factor: _Factor) -> None:
    if factor.names:
        turn = 0 if sum(len(name) + 1 for name in factor.names) <= 14 * factor.width else 90
        panel.set_xticks(np.arange(len(factor.names)) + 1, factor.names, rotation=turn)
    elif np.ptp(factor.edges) < _FEW_VALUES:
        panel.xaxis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1))


def _draw_keys(
    figure: Figure,
    row: Sequence[Axes],
    cells: QuadMesh,
    dots: PathCollection | None,
    stretch: float,
) -> None:
    """Draw the colour bar and the legend below the last row, beside its upright names.

    Their places are in panel heights, so a shrunken panel must `stretch` them.
    """
    length = 1.5 if len(row) > 4 else 0.9  # in panels, up to the legend
    key = figure.colorbar(
        cells,
        row[1].inset_axes((0.1, -0.58 * stretch, length, 0.08 * stretch)),
        orientation="horizontal",
        extend="max",
        format=PercentFormatter(1, decimals=0),
    )
    key.ax.set_title("share of a column's simulations", fontsize=7.5, pad=3)
    key.ax.set_in_layout(False)
    if dots:
        place = (0, -0.75 * stretch)
        row[-2].legend([dots], ["a simulation\nwith $r$ < 0"], loc=place).set_in_layout(False)
