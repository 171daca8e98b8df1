"""The part of the runs that a result keeps, and the cautions that can be read from it."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np
import pandas as pd

from .._arrays import Floats, Numbers
from .._options import listing
from ..measures.planes import Planes
from ..screening.columns import Column
from ..screening.design import find_design
from ..screening.runs import Runs

_MAX_RUNS = 10_000
_MAX_COMPARED = 500  # inputs checked for correlation, from the top of the ranking
_STRONG_CORRELATION, _NOTABLE_CORRELATION = 0.7, 0.2


@dataclass(frozen=True)
class Excerpt:
    """A copy of up to 10,000 runs, so that later changes to the user's arrays do no harm."""

    planes: Planes
    names: list[Hashable]
    levels: list[list[str] | None]
    output_levels: list[str] | None
    run_ids: Floats | None = None

    @classmethod
    def of(cls, runs: Runs, planes: Planes) -> Self:
        n = planes.n_runs
        *inputs, output = (
            axis.take(_kept_rows(n)) if n > _MAX_RUNS else axis.copy()
            for axis in (*planes.inputs, planes.output)
        )
        return cls(
            Planes(inputs, output, seed=planes.seed),
            [column.name for column in runs.varying],
            [column.levels for column in runs.varying],
            runs.output.levels,
            None if runs.run_ids is None or n > _MAX_RUNS else runs.run_ids.copy(),
        )

    def study_design(self, n_runs: int) -> tuple[str | None, list[str]]:
        """The design's doubt and notes. A part of the table would miscount the units."""
        inputs = [
            Column(name, axis.values, ordered=not axis.categorical)
            for name, axis in zip(self.names, self.planes.inputs, strict=True)
            if axis.values.min() < axis.values.max()
        ]
        if not inputs:
            return None, []
        design = find_design(inputs, [self.planes.output.values], self.run_ids)
        return design.doubt, design.notes * (n_runs == self.planes.n_runs)

    def correlation_notes(self, leading: list[int], for_shares: bool = False) -> list[str]:
        found = self._correlated(sorted(leading[:_MAX_COMPARED]), for_shares)
        pairs = [f"{self.names[i]!r} with {self.names[j]!r} ({r:.2f})" for i, j, r in found]
        caution = (
            "The shares assume independent inputs, and these are not, so they share credit"
            if for_shares
            else "Strongly correlated inputs share credit, so one may rank high for the other's "
            "effect"
        )
        return [f"{caution}: {listing(pairs, 6)}."] * bool(pairs)

    def scale_notes(self) -> list[str]:
        """What the min–max scale does to this table."""
        output, notes = self.planes.output, []
        if output.bounds is None:
            return []
        discrete, uneven, n = [], [], self.planes.n_runs
        for name, axis in zip(self.names, self.planes.inputs, strict=True):
            if axis.bounds is None:
                discrete.append(repr(name))
                continue
            unit = (np.sort(axis.values) - axis.bounds[0]) / (axis.bounds[1] - axis.bounds[0])
            if np.abs(unit - np.linspace(0, 1, n)).max() > max(0.02, 2.2 / np.sqrt(n)):
                uneven.append(repr(name))
        if discrete:
            notes.append(f"Placed by rank, having few different values: {listing(discrete)}.")
        if uneven:
            notes.append(
                f"Not spread evenly, which the minmax scale mistakes for influence: "
                f"{listing(uneven)}. Use scale='rank'."
            )
        low, high = np.quantile(output.values, [0.05, 0.95])
        if 0 < high - low < 0.02 * (output.bounds[1] - output.bounds[0]):
            notes.append("A few extreme outputs squash all the others. Use scale='rank'.")
        return notes

    def _correlated(self, inputs: list[int], strict: bool) -> Iterator[tuple[int, int, float]]:
        """Spearman's correlation between numbers; for categories, the like share of variance."""
        n, axes = self.planes.n_runs, [self.planes.inputs[k] for k in inputs]
        ranked = pd.DataFrame(np.array([axis.values for axis in axes]).T).rank().to_numpy()
        ranked = (ranked - ranked.mean(axis=0)) / np.maximum(ranked.std(axis=0), 1e-100)
        strengths = ranked.T @ ranked / n
        if strict:  # one input may also follow the other's distance from its middle
            bent = (ranked**2 - 1) / np.maximum((ranked**2).std(axis=0), 0.5)
            curved = np.abs(bent.T @ ranked / n)
            curved = np.maximum(curved, curved.T)
            strengths = np.where(curved > np.abs(strengths), curved, strengths)
        labelled = [i for i, axis in enumerate(axes) if axis.categorical]
        for i in labelled:
            for j, other in enumerate(axes):
                strengths[i, j] = strengths[j, i] = (
                    _association(axes[i].values, other.values)
                    if other.categorical
                    else _correlation_ratio(axes[i].values, ranked[:, j])
                )
        # With few runs and many inputs, some pair is strongly correlated by luck alone.
        luck = np.tanh(np.sqrt(2 * np.log(10 * len(axes) ** 2) / (n - 3)))
        least = max(_NOTABLE_CORRELATION, 1.15 * luck) if strict else max(_STRONG_CORRELATION, luck)
        found = np.argwhere(np.triu(np.abs(strengths) >= least, 1))
        for i, j in sorted(found.tolist(), key=lambda pair: -abs(strengths[tuple(pair)])):
            yield inputs[i], inputs[j], float(strengths[i, j])


@lru_cache(maxsize=4)
def _kept_rows(n: int) -> Numbers:
    """Drawn at random: every k-th row of a Sobol' or factorial design is not typical of it."""
    return np.sort(np.random.default_rng(0).choice(n, _MAX_RUNS, replace=False))


def _correlation_ratio(levels: Floats, standardised: Floats) -> float:
    """The root of the variance that levels explain, less what any grouping would explain."""
    _, codes, counts = np.unique(levels, return_inverse=True, return_counts=True)
    n, explained = len(codes), (np.bincount(codes, standardised) ** 2 / counts).sum() / len(codes)
    if 2 * len(counts) > n:
        return 0.0
    return float(np.sqrt(max(0.0, 1 - (1 - explained) * (n - 1) / (n - len(counts)))))


def _association(a: Floats, b: Floats) -> float:
    """Cramér's V between two categorical columns, less its value by chance."""
    a_codes, b_codes = (np.unique(levels, return_inverse=True)[1] for levels in (a, b))
    a_counts, b_counts, n = np.bincount(a_codes), np.bincount(b_codes), len(a)
    rows, columns = len(a_counts), len(b_counts)
    if min(rows, columns) < 2 or 2 * max(rows, columns) > n:
        return 0.0
    cells, counts = np.unique(a_codes * columns + b_codes, return_counts=True)
    phi2 = (counts**2 / (a_counts[cells // columns] * b_counts[cells % columns])).sum() - 1
    chance = (rows - 1) * (columns - 1) / (n - 1)
    return float(np.sqrt(max(0.0, phi2 - chance) / (min(rows, columns) - 1 - chance)))
