"""Measures side by side, by their values of r."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from .style import INK, colour, plain


def draw_spread(axes: Axes, r: pd.DataFrame) -> None:
    """Draw a row for each column of `r`: its median, middle half and 5th to 95th percentile.

    A column named after a measure has that measure's colour, also with a remark after a comma.
    """
    low, lower, median, upper, high = r.quantile([0.05, 0.25, 0.5, 0.75, 0.95]).to_numpy()
    rows, colours = np.arange(r.shape[1]), [colour(str(name).partition(",")[0]) for name in r]
    axes.hlines(rows, low, high, colours, linewidth=1)
    axes.hlines(rows, lower, upper, colours, linewidth=6)
    axes.scatter(median, rows, s=16, color="white", edgecolors=INK, linewidths=0.8, zorder=3)
    for row, value in zip(rows, median, strict=True):
        axes.text(1.02, row, f"{value:.3f}", transform=axes.get_yaxis_transform(), va="center")
    axes.text(1.02, -0.7, "median", transform=axes.get_yaxis_transform(), va="center", size=7)
    axes.set_yticks(rows, [plain(name, longest=60) for name in r])
    axes.set_ylim(len(rows) - 0.4, -0.9)
    axes.set_xlim(right=1.02)
