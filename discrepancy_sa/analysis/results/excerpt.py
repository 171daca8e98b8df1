"""The part of the runs that a result keeps, for its plot and its notes."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import compress

import numpy as np

from ..._arrays import Floats, Mask, Numbers
from ...measures.planes import Planes
from ..common.partitions import codes_of
from ..designs.drift import drift_alone, is_monotone
from ..designs.inputs import Inputs
from ..designs.kinds import Design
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
    times: tuple[Hashable, ...] = ()  # the inputs that hold dates

    @classmethod
    def of(cls, runs: Runs, planes: Planes, same_inputs: "Excerpt | None" = None) -> "Excerpt":
        """An excerpt of the `same_inputs` lends its copy of them."""
        n = planes.n_runs
        rows = _kept_rows(n)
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
            tuple(column.name for column in runs.varying if column.is_time),
        )

    def as_runs(self) -> Runs:
        """For the search for the design."""
        inputs = [
            Column(name, axis.values, ordered=not axis.categorical, is_time=name in self.times)
            for name, axis in zip(self.names, self.planes.inputs, strict=True)
        ]
        return Runs(
            names=self.names,
            varying=[column for column in inputs if column.low < column.high],
            output=Column(None, self.planes.output.values),
            n_dropped=0,
            notes=[],
            run_ids=self.run_ids,
            sorted_by_other_output=self.sorted_by_other_output,
        )

    def is_taken_from(self, runs: Runs) -> bool:
        """Whether those runs still hold its values. They may share memory with the user's table."""
        rows = _kept_rows(len(runs.output.values))
        return all(
            np.array_equal(codes_of(column.values[rows]), codes_of(axis.values))
            and np.isfinite(column.values).all()
            for column, axis in zip(runs.varying, self.planes.inputs, strict=True)
        )

    def drifting_inputs(self) -> list[Hashable]:
        """Those that stay near their value in the row before, unless sorting explains it."""
        ordered = [k for k, axis in enumerate(self.planes.inputs) if not axis.categorical]
        if self.sorted_by_other_output or is_monotone(self.planes.output.values) or not ordered:
            return []
        table = np.array([codes_of(self.planes.inputs[k].values) for k in ordered])
        return [self.names[k] for k in compress(ordered, drift_alone(table))]

    def inputs_to_compare(self, leading: list[int], design: Design) -> Inputs:
        return Inputs.of(self.planes, self.names, leading, design, self.chosen)


@lru_cache(maxsize=4)
def _kept_rows(n: int) -> Numbers:
    """Drawn at random: every k-th row of a Sobol' or factorial design is not typical of it."""
    if n <= _MAX_RUNS:
        return np.arange(n)
    return np.sort(np.random.default_rng(0).choice(n, _MAX_RUNS, replace=False))
