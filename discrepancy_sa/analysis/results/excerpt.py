"""The part of the runs that a result keeps, for its plot and for notes that can wait."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import compress

import numpy as np

from ..._arrays import Floats, Mask, Numbers
from ...measures.planes import Planes
from ..common.partitions import codes_of
from ..designs.design import Design, DesignKind
from ..designs.drift import drift_alone, is_monotone
from ..designs.inputs import Inputs
from ..designs.search import find_structure
from ..screening.arguments import MAX_INPUTS
from ..screening.columns import Column
from ..screening.runs import Runs

_MAX_RUNS = 10_000  # a bound on a result's memory; a plot draws fewer still


@dataclass(frozen=True)
class Excerpt:
    """A copy of up to 10,000 runs, so that later changes to the user's arrays do no harm."""

    planes: Planes
    names: list[Hashable]
    levels: list[list[str] | None]
    output_levels: list[str] | None
    run_ids: Floats | None = None
    applies: dict[int, Mask] | None = None  # by input, the runs that use it, if some do not
    chosen: bool = False  # whether the user named the inputs
    sorted_by_other_output: bool = False

    @classmethod
    def of(cls, runs: Runs, planes: Planes, same_inputs: "Excerpt | None" = None) -> "Excerpt":
        """An excerpt of the `same_inputs` lends its copy of them."""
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
            runs.inputs_chosen,
            runs.sorted_by_other_output,
        )

    def find_design(self, n_runs: int) -> Design:
        """Of the table of `n_runs` that this was taken from."""
        if len(self.names) > MAX_INPUTS:
            return Design(DesignKind.NOT_RECORDED, None)
        inputs = [
            Column(name, axis.values, ordered=not axis.categorical)
            for name, axis in zip(self.names, self.planes.inputs, strict=True)
            if axis.values.min() < axis.values.max()
        ]
        if not inputs:
            return Design(DesignKind.INDEPENDENT, n_runs)
        design = find_structure(inputs, self._is_sorted, self.run_ids).design
        if n_runs == self.planes.n_runs:
            return design
        # A part of the table would miscount the units, unless each run is one.
        n_units = n_runs if design.n_units == self.planes.n_runs else None
        return replace(design, n_units=n_units, findings=())

    @property
    def _is_sorted(self) -> bool:
        return self.sorted_by_other_output or is_monotone(self.planes.output.values)

    def drifting_inputs(self) -> list[Hashable]:
        """Those that stay near their value in the row before, unless sorting explains it."""
        ordered = [k for k, axis in enumerate(self.planes.inputs) if not axis.categorical]
        if self._is_sorted or not ordered:
            return []
        table = np.array([codes_of(self.planes.inputs[k].values) for k in ordered])
        return [self.names[k] for k in compress(ordered, drift_alone(table))]

    def inputs_to_compare(self, leading: list[int], design: Design) -> Inputs:
        return Inputs.of(self.planes, self.names, leading, design, self.chosen)


@lru_cache(maxsize=4)
def _kept_rows(n: int) -> Numbers:
    """Drawn at random: every k-th row of a Sobol' or factorial design is not typical of it."""
    return np.sort(np.random.default_rng(0).choice(n, _MAX_RUNS, replace=False))
