"""Screening a table of runs: what is left out, what is refused, and what the user is told."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._arrays import Floats, Grid, Numbers
from ..._options import listing
from . import gaps
from .arguments import Table, to_table
from .columns import Column, named
from .identity import MIN_RUNS, find_ids, find_run_id, without
from .oddities import code_notes, with_rounding_tied

_FEW_RUNS = 50


class UnusableOutputError(ValueError):
    """Other outputs of the same runs may still be analysed."""

    def __init__(self, message: str, reason: str = "") -> None:
        super().__init__(message)
        self.reason = reason


@dataclass
class Runs:
    """A table that is fit to analyse."""

    names: list[Hashable]  # of all inputs, in the order given
    varying: list[Column]  # the inputs that are not constant
    output: Column
    n_dropped: int
    notes: list[str]
    run_ids: Floats | None  # of each row, if a run has several
    chosen: bool = False  # whether the user named the inputs

    def take(self, rows: Numbers) -> "Runs":
        varying = [one for column in self.varying if not (one := column.take(rows)).is_constant]
        run_ids = None if self.run_ids is None else self.run_ids[rows]
        return replace(self, varying=varying, output=self.output.take(rows), run_ids=run_ids)


def screen(
    X: Any,
    y: Any,
    wanted: Sequence[Hashable] | None,
    drop_missing: bool,
    missing: Sequence[object] = (),
) -> Runs:
    table = to_table(X, y, wanted, missing, many=False)
    return Screen(table, wanted is not None, drop_missing).runs(table.outputs[0])


class Screen:
    """Screens the inputs once. Outputs that keep the same runs get the same list of them."""

    def __init__(self, table: Table, chosen: bool, drop_missing: bool) -> None:
        _require_enough_runs(len(table.outputs[0].values), 0)
        self._labels, self._chosen, self._drop_missing = table.row_labels, chosen, drop_missing
        self._run_id = find_run_id(table.inputs)
        inputs, self._notes = _true_inputs(table, self._run_id, keep_ids=chosen)
        self._conditional = gaps.find_conditional(inputs)
        self._notes += self._conditional.values()
        self._inputs = [
            gaps.filled(c, inputs) if c.name in self._conditional else c for c in inputs
        ]
        self._last: tuple[bytes, list[Column], list[str]] | None = None

    def runs(self, output: Column, present: Grid | None = None) -> Runs:
        """Runs that are not `present` have no such output, and that is no fault."""
        n, notes, rows, n_dropped = len(output.values), list(self._notes), None, 0
        if output.is_empty:
            raise UnusableOutputError(
                f"the output {output.name!r} is empty, with only missing values; "
                "check that it is the right column",
                "empty",
            )
        if spoilt := [column for column in (output, *self._inputs) if column.n_missing]:
            kept = np.all([np.isfinite(column.values) for column in spoilt], axis=0)
            rows, n = np.flatnonzero(kept), n if present is None else int(present.sum())
            if n_dropped := n - len(rows):
                if not self._drop_missing:
                    raise ValueError(gaps.describe_missing(spoilt, self._labels))
                notes.append(
                    f"Dropped {n_dropped:,} of {n:,} runs, "
                    f"for missing or infinite values in {named(spoilt)}."
                )
            _require_enough_runs(len(rows), n_dropped)
            failure = gaps.failure_notes(self._inputs, ~kept)
            notes += (
                failure if n_dropped else [one.replace(" fail", " stop early") for one in failure]
            )
            output = output.take(rows)

        output, output_notes = _tidied(_checked_output(output), is_output=True)
        varying, input_notes = self._varying(rows)
        run_ids = (
            self._run_id.values[slice(None) if rows is None else rows] if self._run_id else None
        )
        names, notes = [column.name for column in self._inputs], notes + output_notes + input_notes
        return Runs(names, varying, output, n_dropped, notes, run_ids, self._chosen)

    def _varying(self, rows: Numbers | None) -> tuple[list[Column], list[str]]:
        key = b"" if rows is None else rows.tobytes()
        if self._last and self._last[0] == key:
            return self._last[1:]
        inputs = self._inputs if rows is None else [column.take(rows) for column in self._inputs]
        tidied = [_tidied(column, is_output=False) for column in inputs if not column.is_constant]
        varying, notes = [one for one, _ in tidied], [note for _, found in tidied for note in found]
        if not varying:
            cause = "X has no input that varies, so there is none to rank."
            raise UnusableOutputError(
                " ".join([cause, *self._notes]), "without an input that varies"
            )
        if constant := without(inputs, varying):
            notes.append(f"Constant, so ranked last: {named(constant)}.")
        if labelled := [column for column in varying if not column.ordered]:
            notes.append(f"Treated as categories: {named(labelled)}.")
        if (n := len(varying[0].values)) < _FEW_RUNS:
            notes.append(f"With only {n} runs, just the strongest inputs will show.")
        self._last = key, varying, notes
        return varying, notes


def _tidied(column: Column, is_output: bool) -> tuple[Column, list[str]]:
    if notes := code_notes(column, is_output):
        return column, notes
    tied = with_rounding_tied(column)
    note = f"Values of {column.name!r} that differ only by rounding count as equal."
    return tied, [note] * (is_output and tied is not column)


def _require_enough_runs(n: int, n_dropped: int) -> None:
    if n < MIN_RUNS:
        after = f" after dropping {n_dropped:,} with missing values" if n_dropped else ""
        raise UnusableOutputError(
            f"too few runs: {n}{after}; give at least {MIN_RUNS}, one per row, "
            f"and {_FEW_RUNS} or more for a useful ranking",
            f"known in under {MIN_RUNS} runs",
        )


def _true_inputs(
    table: Table, run_id: Column | None, keep_ids: bool
) -> tuple[list[Column], list[str]]:
    """Without empty columns, IDs and the outputs themselves; and a note on each kind left out."""
    outputs = {output.name: output.values for output in table.outputs}
    empty = [column for column in table.inputs if column.is_empty]
    echoes = [
        column
        for column in table.inputs
        if column.name in outputs
        and np.array_equal(column.values, outputs[column.name], equal_nan=True)
    ]
    rest = without(table.inputs, [*empty, *echoes])
    ids = [] if keep_ids else find_ids(rest, table.outputs, run_id)
    rest = without(rest, ids)
    doubtful = [column for column in rest if not keep_ids and column.may_count_the_runs]
    notes = {
        "Left out, being empty: {}.": empty,
        "Left out, being the output: {}.": echoes,
        "Left out as a run number or ID: {}. To rank it, list it in inputs=.": ids,
        "Ranked, but perhaps a run number or ID: {}. If so, leave it out.": doubtful,
    }
    return rest, [note.format(named(found)) for note, found in notes.items() if found]


def _checked_output(output: Column) -> Column:
    if output.is_constant:
        how = "" if output.low == output.high else " up to rounding"
        raise UnusableOutputError(
            f"the output {output.name!r} is constant{how}, so no input affects it; "
            "check that it is the right column and that the runs differ",
            "constant",
        )
    if output.ordered or output.levels is None:
        return output
    if output.has_more_values_than(2):
        raise ValueError(
            f"the output {output.name!r} holds text ({listing(map(repr, output.levels), 4)}); "
            "it must be numbers, or two labels such as yes and no"
        )
    # Alphabetical order puts no before yes, and does not depend on the order of the rows.
    first, second = sorted(
        (int(output.low), int(output.high)), key=lambda code: (output.levels or [])[code].lower()
    )
    levels = [output.levels[first], output.levels[second]]
    return replace(output, values=1.0 * (output.values == second), levels=levels, ordered=True)
