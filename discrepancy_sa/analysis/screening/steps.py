"""Outputs over time: from a row per run and step to a column per step."""

from collections.abc import Hashable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._arrays import Mask, Numbers
from ..._spelling import Message, Option
from ..common.notes import Kind, Note, notes_on
from ..common.partitions import count, firsts, is_constant_within, labels
from .arguments import Table
from .columns import Column
from .failures import describe_missing
from .identity import MIN_RUNS, names_of, without
from .times import as_times, step_name

_MAX_RUNS_PER_FULLEST_STEP = 1.1  # above 1, as even that step may lack a few runs; a convention
_ABSENT = -1  # the row number of a step that a run did not reach


class Wide(NamedTuple):
    """A table with a row per run, and an output column for each time step."""

    table: Table
    keys: list[Hashable]  # of the outputs
    present: list[Mask | None]  # for each output, the runs that reached it
    notes: list[Note]


def widen(table: Table, drop_missing: bool) -> Wide:
    """Pivot a table with a row per run and step to an output per step. Others stay as they are."""
    if table.steps is None:
        return Wide(table, list(names_of(table.outputs)), [None] * len(table.outputs), [])
    time = table.steps.name
    step_of, steps = _number_steps(table.steps)
    present = np.ones(len(step_of), dtype=bool) if table.present is None else table.present
    n_absent = np.count_nonzero(~present)
    if (spoilt := [one for one in table.outputs if one.n_missing > n_absent]) and not drop_missing:
        raise ValueError(describe_missing(spoilt, table.row_labels, table.present))
    usable = np.flatnonzero(np.bincount(step_of, present) >= MIN_RUNS)
    if len(usable) == 0:
        raise ValueError(
            f"no value of {time!r} is in {MIN_RUNS} runs or more; the runs must share their "
            "steps, so round the times or interpolate the outputs"
        )
    run_of = _run_of_each_row(table.inputs, table.units, step_of)
    fixed = [one for one in table.inputs if is_constant_within(_value_codes(one), run_of)]
    if not fixed:
        raise ValueError(
            f"every column changes with {time!r}, so the runs cannot be told apart; "
            "add a column run_id, and the inputs that each run was given"
        )
    row_of = np.full((len(usable), count(run_of)), _ABSENT)  # by step and run
    rows = np.flatnonzero(np.isin(step_of, usable) & present)
    row_of[np.searchsorted(usable, step_of[rows]), run_of[rows]] = rows

    outputs, keys = [], []
    for output in table.outputs:
        by_step = np.where(row_of == _ABSENT, np.nan, output.values[row_of])
        for step, values in zip(steps[usable], by_step, strict=True):
            name = f"{output.name} at {time} {step_name(step)}"
            outputs.append(replace(output, name=name, values=values))
            keys.append(step if len(table.outputs) == 1 else (output.name, step))

    notes = notes_on({Kind.CHANGING_COLUMNS: names_of(without(table.inputs, fixed))})
    if n_short := int(np.count_nonzero(np.bincount(run_of, present) < len(steps))):
        notes.append(Note(Kind.SHORT_RUNS, amounts={"short": n_short, "runs": count(run_of)}))
    if n_skipped := len(steps) - len(usable):
        notes.append(Note(Kind.SPARSE_STEPS, amounts={"steps": n_skipped}))

    starts = firsts(run_of)
    row_labels = None if table.row_labels is None else table.row_labels[starts]
    units = None if table.units is None else table.units.take(starts)
    inputs = [one.take(starts) for one in fixed]
    # Rows without an output were steps and not runs, and the note on short runs counts them.
    earlier = tuple(note for note in table.notes if note.values.get("lacking") != "output")
    wide = Table(inputs, outputs, row_labels, units=units, origin=table.origin, notes=earlier)
    return Wide(wide, keys, list(row_of != _ABSENT) * len(table.outputs), notes)


def _value_codes(column: Column) -> Numbers:
    """Return an integer code for each row's value, with one more code for empty cells."""
    return labels(np.nan_to_num(column.values, nan=np.inf))


def _number_steps(steps: pd.Series) -> tuple[Numbers, pd.Index]:
    """Return each row's step number, and the distinct steps in the order of time."""
    if steps.hasnans:
        raise ValueError(f"{steps.name!r} is missing in some rows; fill it in, or remove them")
    if steps.dtype.kind == "f":  # 0.1 + 0.2 and 0.3 are one step
        codes, distinct = pd.factorize(steps)
        steps = pd.Series(np.array([float(step_name(float(step))) for step in distinct])[codes])
    codes, distinct = pd.factorize(steps)
    times = as_times(list(distinct))
    order = times[1].argsort() if times else np.arange(len(distinct))
    return np.argsort(order)[codes], distinct[order]


def _run_of_each_row(columns: list[Column], units: Column | None, step_of: Numbers) -> Numbers:
    """Return each row's run number: by an ID, or else by the columns that stay fixed in a run."""

    def runs_of(settings: Numbers) -> Numbers:
        """Number the runs. A step that recurs under one setting belongs to a replicate."""
        repeats = pd.Series(step_of).groupby([settings, step_of]).cumcount().to_numpy()
        return labels(settings * len(step_of) + repeats)

    unit_of = np.zeros_like(step_of) if units is None else _value_codes(units)
    levels = [_value_codes(column) for column in columns]
    for column, ids in zip(columns, levels, strict=True):
        is_id = column.is_named_like_an_id and 2 * count(ids) <= len(ids)
        ids = labels(unit_of * len(step_of) + ids)  # each unit may number its runs anew
        if is_id and count(runs_of(ids)) == count(ids):
            return ids
    settings, most_runs = unit_of, _MAX_RUNS_PER_FULLEST_STEP * np.bincount(step_of).max()
    if units is not None and count(runs_of(unit_of)) > most_runs:
        raise ValueError(
            Message(
                f"the column {units.name!r} of ",
                Option("units"),
                " changes within a run; give all the steps of a run one unit",
            )
        )
    for its_levels in sorted(levels, key=count, reverse=True):
        finer = labels(settings * len(step_of) + its_levels)
        if count(runs_of(finer)) <= most_runs:
            settings = finer
    return runs_of(settings)
