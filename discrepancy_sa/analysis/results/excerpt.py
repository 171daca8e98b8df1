"""The part of the runs that a result keeps, for its plot and its notes."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import compress
from typing import Any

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
    times: tuple[Hashable, ...] = ()  # the inputs that say when
    origins: list[Any] | None = None  # as each input's `Column.origin`
    drawn_independently: frozenset[Hashable] = frozenset()
    is_yes_or_no: bool | None = None  # of the output in all runs; None in an old pickle

    @classmethod
    def of(cls, runs: Runs, planes: Planes, same_inputs: "Excerpt | None" = None) -> "Excerpt":
        """Copy the kept runs. An excerpt of the `same_inputs` lends its copy of the inputs."""
        n = planes.n_runs
        rows = kept_rows(n)
        output = planes.output.take(rows)
        is_yes_or_no = runs.output.whole and (runs.output.low, runs.output.high) == (0, 1)
        if same_inputs:
            shared = Planes(same_inputs.planes.inputs, output, seed=planes.seed)
            return replace(
                same_inputs,
                planes=shared,
                output_levels=runs.output.levels,
                is_yes_or_no=is_yes_or_no,
            )
        return cls(
            planes=Planes([axis.take(rows) for axis in planes.inputs], output, seed=planes.seed),
            names=[column.name for column in runs.varying],
            levels=[column.levels for column in runs.varying],
            output_levels=runs.output.levels,
            run_ids=None if runs.run_ids is None or n > _MAX_RUNS else runs.run_ids.copy(),
            applies={
                k: column.applies[rows]
                for k, column in enumerate(runs.varying)
                if column.applies is not None
            },
            chosen=runs.inputs_chosen,
            sorted_by_other_output=runs.sorted_by_other_output,
            times=tuple(column.name for column in runs.varying if column.is_time),
            origins=[column.origin for column in runs.varying],
            drawn_independently=runs.drawn_independently,
            is_yes_or_no=is_yes_or_no,
        )

    @property
    def has_yes_or_no_output(self) -> bool:
        if self.is_yes_or_no is not None:
            return self.is_yes_or_no
        y = self.planes.output.values
        return bool(((y == 0) | (y == 1)).all())

    def as_runs(self) -> Runs:
        """Return the copy as `Runs`, for deferred work. A rare input may be constant in it."""
        inputs = [
            Column(
                name,
                axis.values,
                levels,
                ordered=not axis.categorical,
                is_time=name in self.times,
                applies=(self.applies or {}).get(k),
            )
            for k, (name, axis, levels) in enumerate(
                zip(self.names, self.planes.inputs, self.levels, strict=True)
            )
        ]
        return Runs(
            names=self.names,
            varying=inputs,
            output=Column(None, self.planes.output.values),
            n_dropped=0,
            notes=[],
            run_ids=self.run_ids,
            sorted_by_other_output=self.sorted_by_other_output,
        )

    def fullest_runs(self, table: Runs | None) -> Runs:
        """Return the whole `table` if it still holds the copied values, and else the copy.

        A large table is too dear to copy, and shares memory with the user's, which may change.
        The kept runs and the extremes show that, unless only a few ordinary cells were edited.
        """
        if table is None:
            return self.as_runs()
        rows = kept_rows(len(table.output.values))
        columns, axes = [*table.varying, table.output], [*self.planes.inputs, self.planes.output]
        is_unchanged = all(
            np.array_equal(column.values[rows], axis.values)
            and (column.values.min(), column.values.max()) == (column.low, column.high)
            for column, axis in zip(columns, axes, strict=True)
        )
        return table if is_unchanged else self.as_runs()

    def drifting_inputs(self) -> list[Hashable]:
        """Return the inputs that stay near their value in the row before, unless by sorting."""
        ordered = [k for k, axis in enumerate(self.planes.inputs) if not axis.categorical]
        if self.sorted_by_other_output or is_monotone(self.planes.output.values) or not ordered:
            return []
        table = np.array([codes_of(self.planes.inputs[k].values) for k in ordered])
        return [self.names[k] for k in compress(ordered, drift_alone(table))]

    def inputs_to_compare(self, leading: list[int], design: Design) -> Inputs:
        """Return the `leading` inputs, prepared for the checks of dependence between them."""
        return Inputs.of(
            self.planes, self.names, leading, design, self.chosen, self.drawn_independently
        )


@lru_cache(maxsize=4)
def kept_rows(n: int) -> Numbers:
    """Return which of n rows a result copies: all, or else a fixed random 10,000.

    Every k-th row of a Sobol' or factorial design would not be typical of it.
    """
    if n <= _MAX_RUNS:
        return np.arange(n)
    return np.sort(np.random.default_rng(0).choice(n, _MAX_RUNS, replace=False))
