"""Interactions: the shape in a projection (x_i, x_j, y) that its two planes do not explain."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import isqrt
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._arrays import Floats
from .._options import counted, listing
from ..measures.trends import Trends, bin_inputs, slabs, standardised_output
from .display import Displayed
from .excerpt import Excerpt
from .resampling import LEVEL
from .runs import screen

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_INPUTS = 300
_MAX_WAVES = 6
_MAX_LEVELS = 24  # rarer levels are pooled
_SMALLEST_SHARE = 0.01


@dataclass(frozen=True, eq=False, repr=False)
class Interactions(Displayed):
    """`table` has a row per pair of inputs, strongest first: a, b, score, p_value, flagged.

    The score estimates the pair's second-order Sobol' index. A pair is flagged if that is above
    1% and significant at the 5% level, allowing for the number of pairs.
    """

    table: pd.DataFrame
    inputs: list[Hashable]
    output: Hashable
    n_runs: int
    _notes: list[str]

    @property
    def notes(self) -> list[str]:
        return self._notes

    @property
    def matrix(self) -> pd.DataFrame:
        """The scores as a symmetric table, with NaN on the diagonal."""
        place = {name: k for k, name in enumerate(self.inputs)}
        i, j = ([place[name] for name in self.table[side]] for side in "ab")
        scores = np.full((len(place), len(place)), np.nan)
        scores[i, j] = scores[j, i] = self.table["score"]
        return pd.DataFrame(scores, index=self.inputs, columns=self.inputs)

    @property
    def summary(self) -> str:
        pairs = [f"{row.a} × {row.b}" for row in self.table.itertuples() if row.flagged]
        return f"Acting together: {listing(pairs)}." if pairs else "No pair stands out."

    def plot(self) -> "Figure":
        """A heat map of the scores, with the flagged pairs outlined."""
        from ..plots.pairs import plot_interactions  # matplotlib loads only for those who plot

        return plot_interactions(self)

    def _title(self) -> str:
        return f"Interactions in {self.output}: {counted(self.n_runs, 'run')}"

    def _rows(self) -> list[list[str]]:
        return [["pair", "score", "p-value", "flagged"]] + [
            [f"{a} × {b}", f"{score:.3f}", f"{p_value:.2g}", "yes" if flagged else "no"]
            for a, b, score, p_value, flagged in self.table.itertuples(index=False)
        ]


def interactions(
    X: Any, y: Any, *, inputs: Sequence[Hashable] | None = None, drop_missing: bool = False
) -> Interactions:
    """Find pairs of inputs that act on the output together. The arguments are `analyze`'s.

    Every input's own trend is taken off y. What is left is expanded in products of a function
    of x_i and a function of x_j, and their share of the variance of y is the pair's score.
    """
    from scipy.special import chdtrc  # slow to import, and `analyze` does not need it

    runs = screen(X, y, inputs, drop_missing)
    d, n = len(runs.varying), len(runs.output.values)
    if not 2 <= d <= MAX_INPUTS:
        raise ValueError(
            f"interactions needs from 2 to {MAX_INPUTS} inputs that vary; got {d:,}. "
            "Choose them with inputs="
        )
    planes = runs.planes("rank", seed=0, threads=1)
    trends = Trends(bin_inputs(planes), standardised_output(planes))
    trends.refit(passes=6)
    waves = min(_MAX_WAVES, max(2, isqrt(n) // 6))
    bases = [
        _orthonormal_basis(counts, waves, axis.categorical)
        for counts, axis in zip(trends.inputs.counts, planes.inputs, strict=True)
    ]
    sizes = np.array([len(basis) for basis in bases])
    sums, squares = np.zeros((2, sizes.sum(), sizes.sum()))
    for slab in slabs(n):
        shapes = np.vstack([bases[k][:, trends.inputs.bins[k, slab]] for k in range(d)])
        weighted = shapes * trends.residual[slab]
        sums += weighted @ shapes.T
        squares += weighted**2 @ (shapes**2).T

    def by_pair(terms: Floats) -> Floats:
        owner = np.repeat(np.eye(d), sizes, axis=0)
        return (owner.T @ terms @ owner)[np.triu_indices(d, 1)]

    # Each sum's own squares give its noise, however unevenly the residual is spread.
    scores = np.maximum(by_pair(sums**2 - squares) / n**2, 0)
    freedom = np.maximum(by_pair(np.ones_like(sums)), 1)
    p_values = chdtrc(freedom, by_pair(sums**2 / np.maximum(squares, 1e-100)))
    names = [column.name for column in runs.varying]
    table = pd.DataFrame(combinations(names, 2), columns=["a", "b"]).assign(
        score=scores,
        p_value=p_values,
        flagged=(p_values < LEVEL / len(scores)) & (scores > _SMALLEST_SHARE),
    )
    return Interactions(
        table.sort_values("score", ascending=False, kind="stable", ignore_index=True),
        names,
        runs.output.name,
        n,
        runs.notes + Excerpt.of(runs, planes).correlation_notes(list(range(d))),
    )


def _orthonormal_basis(counts: Floats, waves: int, categorical: bool) -> Floats:
    """Functions of an input's bin, one per row: mean 0, variance 1 and uncorrelated."""
    shares = counts / counts.sum()
    if categorical:
        commonest = np.argsort(-counts, kind="stable")[:_MAX_LEVELS]
        shapes = 1.0 * (np.arange(len(counts)) == commonest[:, None])
    else:
        shapes = np.cos(np.pi * np.outer(np.arange(1, waves + 1), shares.cumsum() - shares / 2))
    shapes -= (shapes @ shares)[:, None]
    variances, directions = np.linalg.eigh((shapes * shares) @ shapes.T)
    real = variances > 1e-9
    return (directions[:, real] / np.sqrt(variances[real])).T @ shapes
