"""Screening a table of runs: what is left out, what is refused, and what the user is told."""

from collections.abc import Collection, Hashable
from dataclasses import dataclass, replace

import numpy as np

from ..._arrays import Floats, Mask, Numbers
from ..._options import listing
from ..._spelling import Message, Option
from ..common.notes import Kind, Note, notes_on
from ..reading.turned import HOW_TO_TURN
from .arguments import Table
from .columns import Column, named
from .conditional import filled, find_conditional
from .failure_codes import failure_code_note
from .failures import describe_missing, failure_notes
from .identity import MIN_RUNS, find_ids, find_run_id, names_of, without
from .rounding import with_rounding_tied

# Fewer runs get a note: a rank correlation must then pass about 0.4 to stand out among five inputs.
_FEW_RUNS = 50
# The share of the runs that must be kept for their inputs to count as independent still, since
# failures in a corner tie inputs together. A convention.
_MIN_KEPT_SHARE = 0.9


class UnusableOutputError(ValueError):
    """One output cannot be analysed. Among several, it is skipped with a note of this `kind`."""

    def __init__(self, message: str, kind: Kind = Kind.EMPTY_OUTPUTS) -> None:
        super().__init__(message)
        self.kind = kind


@dataclass
class Runs:
    """A screened table: its inputs and one output, without IDs or missing values."""

    names: list[Hashable]  # of all inputs, in the order given
    varying: list[Column]  # the inputs that are not constant
    output: Column
    n_dropped: int
    notes: list[Note]
    run_ids: Floats | None  # of each row, if a run has several
    inputs_chosen: bool = False  # whether the user named the inputs
    units: Column | None = None  # the user's labels of rows that were drawn together
    sorted_by_other_output: bool = False
    drawn_independently: frozenset[Hashable] = frozenset()  # the inputs that we drew ourselves

    def take(self, rows: Numbers) -> "Runs":
        """Return only these rows, without any input that is constant in them."""
        inputs = (column.take(rows) for column in self.varying)
        return replace(
            self,
            varying=[column for column in inputs if not column.is_constant],
            output=self.output.take(rows),
            run_ids=None if self.run_ids is None else self.run_ids[rows],
            units=None if self.units is None else self.units.take(rows),
        )


def screen(
    table: Table, inputs_chosen: bool, drop_missing: bool, known_inputs: Collection[Hashable] = ()
) -> Runs:
    """Return the `Runs` of a table's first output, without IDs, constants or missing values."""
    return Screen(table, inputs_chosen, drop_missing, known_inputs).runs(table.outputs[0])


class Screen:
    """Screens the inputs once. Outputs that keep the same rows share one list of input columns."""

    def __init__(
        self,
        table: Table,
        inputs_chosen: bool,
        drop_missing: bool,
        known_inputs: Collection[Hashable] = (),
    ) -> None:
        """Leave out empty and ID columns. None is an ID if `inputs_chosen`, or a known input."""
        _require_enough_runs(len(table.outputs[0].values), 0, len(table.inputs))
        self._table, self._inputs_chosen, self._drop_missing = table, inputs_chosen, drop_missing
        known_inputs = table.origin.inputs.union(known_inputs)
        self._run_id = find_run_id(table.inputs)
        if self._run_id and self._run_id.name in known_inputs:
            self._run_id = None
        no_ids = set(names_of(table.inputs) if inputs_chosen else known_inputs)
        inputs, self._notes = _true_inputs(table, self._run_id, no_ids)
        self._notes += table.notes
        if not inputs_chosen:
            self._notes += table.origin.notes_on_ranked(names_of(inputs))
        conditional = find_conditional(inputs)
        self._notes += conditional.values()
        self._inputs = [filled(one, inputs) if one.name in conditional else one for one in inputs]
        self._latest: tuple[bytes, list[Column], list[Note]] | None = None

    def runs(self, output: Column, present: Mask | None = None) -> Runs:
        """Return the `Runs` of one output. Rows not `present` ended earlier, and are no fault."""
        if output.is_empty:
            raise UnusableOutputError(
                f"the output {output.name!r} is empty, with only missing values; "
                "check that it is the right column",
                Kind.EMPTY_OUTPUTS,
            )
        rows, n_dropped, row_notes = self._complete_rows(output, present)
        output, output_notes = _check_codes_and_rounding(
            _checked_output(_take_rows_or_all(output, rows)), is_output=True
        )
        varying, input_notes = self._varying_inputs(rows)
        from_text = [one for one in (output, *varying) if one.read_from and not one.levels]
        input_notes = [*notes_on({Kind.TEXT_AS_NUMBERS: names_of(from_text)}), *input_notes]
        is_nearly_whole = len(output.values) >= _MIN_KEPT_SHARE * len(self._inputs[0].values)
        return Runs(
            names=list(names_of(self._inputs)),
            varying=varying,
            output=output,
            n_dropped=n_dropped,
            notes=[*self._notes, *row_notes, *output_notes, *input_notes],
            run_ids=_take_rows_or_all(self._run_id, rows).values if self._run_id else None,
            inputs_chosen=self._inputs_chosen,
            units=_take_rows_or_all(self._table.units, rows) if self._table.units else None,
            drawn_independently=self._table.origin.independent if is_nearly_whole else frozenset(),
        )

    def _complete_rows(
        self, output: Column, present: Mask | None
    ) -> tuple[Numbers | None, int, list[Note]]:
        """Return the rows with no missing value (None for all), the number dropped, and notes."""
        spoilt = [column for column in (output, *self._inputs) if column.n_missing]
        if not spoilt:
            return None, 0, []
        complete = np.all([np.isfinite(column.values) for column in spoilt], axis=0)
        rows = np.flatnonzero(complete)
        stops_early = present is not None
        present = present if stops_early else self._table.present
        n_present = len(complete) if present is None else int(present.sum())
        n_dropped, notes = n_present - len(rows), []
        if n_dropped:
            if not self._drop_missing:
                raise ValueError(describe_missing(spoilt, self._table.row_labels, present))
            amounts = {"dropped": n_dropped, "runs": n_present}
            notes.append(Note(Kind.DROPPED_RUNS, names_of(spoilt), amounts=amounts))
        _require_enough_runs(len(rows), n_dropped)
        notes += failure_notes(self._inputs, ~complete, stopped_early=stops_early and not n_dropped)
        return rows, n_dropped, notes

    def _varying_inputs(self, rows: Numbers | None) -> tuple[list[Column], list[Note]]:
        """Return the inputs that vary in these rows, with notes. The last answer is cached."""
        key = b"" if rows is None else rows.tobytes()
        if self._latest and self._latest[0] == key:
            return self._latest[1:]
        inputs = [_take_rows_or_all(column, rows) for column in self._inputs]
        varying, notes = [], []
        for column in inputs:
            if not column.is_constant:
                tidy_column, its_notes = _check_codes_and_rounding(column, is_output=False)
                varying.append(tidy_column)
                notes += its_notes
        if not varying:
            raise UnusableOutputError(self._no_varying_input_message(), Kind.OUTPUTS_WITHOUT_INPUTS)
        notes += notes_on(
            {
                Kind.CONSTANT_INPUTS: names_of(without(inputs, varying)),
                Kind.CATEGORIES: names_of(column for column in varying if not column.ordered),
            }
        )
        if (n_runs := len(varying[0].values)) < _FEW_RUNS:
            notes.append(Note(Kind.FEW_RUNS, amounts={"runs": n_runs}))
        self._latest = key, varying, notes
        return varying, notes

    def _no_varying_input_message(self) -> str:
        message = "the table has no input that varies, so there is none to rank."
        if left_out := without(self._table.inputs, self._inputs):
            return Message(
                f"{message} Left out as empty, as an ID or as the output: {named(left_out)}. "
                "To rank an ID, list it in ",
                Option("inputs"),
                ".",
            )
        return message


def _take_rows_or_all(column: Column, rows: Numbers | None) -> Column:
    return column if rows is None else column.take(rows)


def _check_codes_and_rounding(column: Column, is_output: bool) -> tuple[Column, list[Note]]:
    """Return a column and notes: on a likely failure code, or else with rounding errors tied."""
    # Beside a huge code, all real differences would look like rounding.
    if note := failure_code_note(column, is_output):
        return column, [note]
    tied = with_rounding_tied(column)
    if is_output and tied is not column:
        return tied, [Note(Kind.ROUNDING, (column.name,))]
    return tied, []


def _require_enough_runs(n: int, n_dropped: int, n_columns: int = 0) -> None:
    if n < MIN_RUNS:
        after = f" after dropping {n_dropped:,} with missing values" if n_dropped else ""
        turned = f". If the runs are in columns, {HOW_TO_TURN}" if n_columns >= MIN_RUNS else ""
        raise UnusableOutputError(
            f"too few runs: {n}{after}; give at least {MIN_RUNS}, one per row, "
            f"and {_FEW_RUNS} or more for a useful ranking{turned}",
            Kind.SPARSE_OUTPUTS,
        )


def _true_inputs(
    table: Table, run_id: Column | None, no_ids: set[Hashable]
) -> tuple[list[Column], list[Note]]:
    """Return the inputs that are not empty, an ID or an output; and notes on those left out."""
    outputs = {output.name: output.values for output in table.outputs}
    empty = [column for column in table.inputs if column.is_empty]
    echoes = [
        column
        for column in table.inputs
        if column.name in outputs
        and np.array_equal(column.values, outputs[column.name], equal_nan=True)
    ]
    inputs = without(table.inputs, [*empty, *echoes])
    ids = []
    if not no_ids.issuperset(names_of(inputs)):
        found = {*names_of(find_ids(inputs, table.outputs, run_id)), *table.origin.ids}
        ids = [one for one in inputs if one.name in found and one.name not in no_ids]
    inputs = without(inputs, ids)
    perhaps_ids = [one for one in inputs if one.name not in no_ids and one.may_count_the_runs]
    return inputs, notes_on(
        {
            Kind.EMPTY_COLUMNS: names_of(empty),
            Kind.OUTPUT_AMONG_INPUTS: names_of(echoes),
            Kind.IDS_LEFT_OUT: names_of(ids),
            Kind.PERHAPS_IDS: names_of(perhaps_ids),
        }
    )


def _checked_output(output: Column) -> Column:
    """Return the output as numbers, with 0 and 1 for two labels. Refuse a constant or text."""
    if output.is_constant:
        how = "" if output.low == output.high else " up to rounding"
        raise UnusableOutputError(
            f"the output {output.name!r} is constant{how}, so no input affects it; "
            "check that it is the right column and that the runs differ",
            Kind.CONSTANT_OUTPUTS,
        )
    levels = output.levels
    if output.ordered or levels is None:
        return output
    if output.has_more_values_than(2):
        raise ValueError(
            f"the output {output.name!r} holds text ({listing(map(repr, levels), 4)}); "
            "it must be numbers, or two labels such as yes and no"
        )
    # Alphabetical order puts no before yes, and does not depend on the order of the rows.
    no, yes = sorted((int(output.low), int(output.high)), key=lambda code: levels[code].lower())
    values = (output.values == yes).astype(np.float64)
    return replace(output, values=values, levels=[levels[no], levels[yes]], ordered=True)
