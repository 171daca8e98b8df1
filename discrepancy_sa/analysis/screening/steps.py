"""Outputs over time: from a row per run and step to a column per step."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace
from datetime import date, timedelta
from numbers import Real
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._arrays import Grid, Numbers
from ..._options import counted
from .arguments import Table
from .columns import Column, named
from .design import TIME_NAME
from .gaps import describe_missing
from .identity import MIN_RUNS, without
from .repeats import count, firsts, is_constant_within, labels

_SLACK = 1.1  # even the fullest step may lack a few runs


class Wide(NamedTuple):
    table: Table
    keys: list[Hashable]  # of the outputs
    present: list[Grid | None]  # for each output, the runs that reached it
    notes: list[str]


def as_times(names: Sequence[Hashable]) -> tuple[str, pd.Index] | None:
    """A word for the axis and the places on it, for numbers, dates, or names such as t10."""
    if any(all(isinstance(name, kind) for name in names) for kind in (Real, timedelta)):
        return "time", pd.Index(names)
    if all(isinstance(name, date) or re.match(r"\d{4}-\d\d", str(name)) for name in names):
        dates = pd.to_datetime(list(map(str, names)), format="ISO8601", errors="coerce", utc=True)
        return None if dates.hasnans else ("date", dates.tz_localize(None))
    parts = [re.fullmatch(r"(.*?)[ _=]?(-?\d+(?:\.\d+)?)", str(name)) for name in names]
    if not all(parts) or len(stems := {part[1] for part in parts if part}) > 1:
        return None
    word = re.split(r"[ _@]", stems.pop())[-1] or "time"
    places = pd.Index([float(part[2]) for part in parts if part])
    return (word, places) if TIME_NAME.fullmatch(word) else None


def widen(table: Table, drop_missing: bool) -> Wide:
    """An output for each step, if the table has steps."""
    if table.steps is None:
        return Wide(table, [one.name for one in table.outputs], [None] * len(table.outputs), [])
    time = table.steps.name
    step_of, steps = _in_order(table.steps)
    if (spoilt := [one for one in table.outputs if one.n_missing]) and not drop_missing:
        raise ValueError(describe_missing(spoilt, table.row_labels))
    if len(usable := np.flatnonzero(np.bincount(step_of) >= MIN_RUNS)) == 0:
        raise ValueError(
            f"no value of {time!r} is in {MIN_RUNS} runs or more; the runs must share their "
            "steps, so round the times or interpolate the outputs"
        )
    codes = [labels(np.nan_to_num(one.values, nan=np.inf)) for one in table.inputs]
    run_of = _runs(table.inputs, codes, step_of)
    pairs = zip(table.inputs, codes, strict=True)
    fixed = [one for one, own in pairs if is_constant_within(own, run_of)]
    if not fixed:
        raise ValueError(
            f"every column changes with {time!r}, so the runs cannot be told apart; "
            "add a column run_id, and the inputs that each run was given"
        )
    row_of = np.full((len(usable), count(run_of)), -1)
    rows = np.flatnonzero(np.isin(step_of, usable))
    row_of[np.searchsorted(usable, step_of[rows]), run_of[rows]] = rows

    outputs, keys = [], []
    for output in table.outputs:
        for step, values in zip(
            steps[usable], np.append(output.values, np.nan)[row_of], strict=True
        ):
            outputs.append(
                replace(output, name=f"{output.name} at {time} {step_name(step)}", values=values)
            )
            keys.append(step if len(table.outputs) == 1 else (output.name, step))
    short, moving = np.count_nonzero(np.bincount(run_of) < len(steps)), without(table.inputs, fixed)
    notes = {
        f"Left out, changing within a run: {named(moving)}.": moving,
        f"{short:,} of {count(run_of):,} runs stop early or lack steps, and are used where they "
        "exist. Each step's ranking is of the runs that reach it.": short,
        f"Skipped, being in under {MIN_RUNS} runs: {counted(len(steps) - len(usable), 'step')}.": (
            len(steps) - len(usable)
        ),
    }
    starts = firsts(run_of)
    row_labels = None if table.row_labels is None else table.row_labels[starts]
    return Wide(
        Table([one.take(starts) for one in fixed], outputs, row_labels),
        keys,
        list(row_of >= 0) * len(table.outputs),
        [note for note, applies in notes.items() if applies],
    )


def step_name(step: object) -> str:
    return f"{step:.12g}" if isinstance(step, float) else str(step).removesuffix(" 00:00:00")


def _in_order(steps: pd.Series) -> tuple[Numbers, pd.Index]:
    if steps.hasnans:
        raise ValueError(f"{steps.name!r} is missing in some rows; fill it in, or remove them")
    if steps.dtype.kind == "f":  # 0.1 + 0.2 and 0.3 are one step
        codes, distinct = pd.factorize(steps)
        steps = pd.Series(np.array([float(step_name(float(step))) for step in distinct])[codes])
    codes, distinct = pd.factorize(steps)
    order = times[1].argsort() if (times := as_times(list(distinct))) else np.arange(len(distinct))
    return np.argsort(order)[codes], distinct[order]


def _runs(columns: list[Column], codes: list[Numbers], step_of: Numbers) -> Numbers:
    """By an ID, or else by all the columns that can be joined without splitting a run."""

    def numbered(settings: Numbers) -> Numbers:
        turns = pd.Series(step_of).groupby([settings, step_of]).cumcount().to_numpy()
        return labels(settings * len(step_of) + turns)  # replicates share a setting

    for column, ids in zip(columns, codes, strict=True):
        is_id = column.is_named_like_an_id and 2 * count(ids) <= len(ids)
        if is_id and count(numbered(ids)) == count(ids):
            return ids
    settings, most = 0 * step_of, _SLACK * np.bincount(step_of).max()
    for own in sorted(codes, key=count, reverse=True):
        if count(numbered(finer := labels(settings * len(step_of) + own))) <= most:
            settings = finer
    return numbered(settings)
