"""The part of the runs that a result keeps, and the cautions that can be read from it."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from .._arrays import Floats, Grid, Numbers
from .._options import listing
from ..measures.planes import Planes
from .screening.columns import Column
from .screening.design import find_design
from .screening.runs import Runs
from .screening.spacing import is_monotone

_MAX_RUNS = 10_000


@dataclass(frozen=True)
class Excerpt:
    """A copy of up to 10,000 runs, so that later changes to the user's arrays do no harm."""

    planes: Planes
    names: list[Hashable]
    levels: list[list[str] | None]
    output_levels: list[str] | None
    run_ids: Floats | None = None
    applies: dict[int, Grid] | None = None  # by input, the runs that use it, if some do not
    chosen: bool = False  # whether the user named the inputs

    @classmethod
    def of(cls, runs: Runs, planes: Planes, same_inputs: "Excerpt | None" = None) -> "Excerpt":
        n = planes.n_runs
        rows = _kept_rows(n) if n > _MAX_RUNS else np.arange(n)
        output = planes.output.take(rows)
        if same_inputs:
            shared = Planes(same_inputs.planes.inputs, output, seed=planes.seed)
            return replace(same_inputs, planes=shared, output_levels=runs.output.levels)
        return cls(
            Planes([axis.take(rows) for axis in planes.inputs], output, seed=planes.seed),
            [column.name for column in runs.varying],
            [column.levels for column in runs.varying],
            runs.output.levels,
            None if runs.run_ids is None or n > _MAX_RUNS else runs.run_ids.copy(),
            {k: one.applies[rows] for k, one in enumerate(runs.varying) if one.applies is not None},
            runs.chosen,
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
        design = find_design(inputs, is_monotone(self.planes.output.values), self.run_ids)
        return design.doubt, design.notes * (n_runs == self.planes.n_runs)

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


@lru_cache(maxsize=4)
def _kept_rows(n: int) -> Numbers:
    """Drawn at random: every k-th row of a Sobol' or factorial design is not typical of it."""
    return np.sort(np.random.default_rng(0).choice(n, _MAX_RUNS, replace=False))
