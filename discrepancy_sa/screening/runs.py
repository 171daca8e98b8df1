"""Screening a table of runs: what is left out, what is refused, and what the user is told."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Floats
from .._options import counted, listing
from .arguments import to_columns
from .columns import Column, named
from .repeats import is_constant_within, labels

MIN_RUNS = 8
_FEW_RUNS = 50


@dataclass
class Runs:
    """A table that is fit to analyse."""

    names: list[Hashable]  # of all inputs, in the order given
    varying: list[Column]  # the inputs that are not constant
    output: Column
    n_dropped: int
    notes: list[str]
    run_ids: Floats | None  # of each row, if a run has several


def screen(X: Any, y: Any, wanted: Sequence[Hashable] | None, drop_missing: bool) -> Runs:
    inputs, output, row_labels = to_columns(X, y, wanted)
    _require_enough_runs(len(output.values), 0)
    run_id = next((one for one in inputs if _labels_runs(one, inputs)), None)
    inputs, notes = _true_inputs(inputs, output, run_id, keep_ids=wanted is not None)

    n_dropped = 0
    if spoilt := [column for column in (output, *inputs) if column.n_missing]:
        if not drop_missing:
            raise ValueError(_describe_missing(spoilt, row_labels))
        rows = np.flatnonzero(np.all([np.isfinite(column.values) for column in spoilt], axis=0))
        n_dropped = len(output.values) - len(rows)
        _require_enough_runs(len(rows), n_dropped)
        notes.append(
            f"Dropped {n_dropped:,} of {len(output.values):,} runs, "
            f"for missing or infinite values in {named(spoilt)}."
        )
        inputs, output = [column.take(rows) for column in inputs], output.take(rows)
        run_id = run_id and run_id.take(rows)

    output = _checked_output(output)
    varying = [column for column in inputs if not column.is_constant]
    if not varying:
        raise ValueError(
            " ".join(["X has no input that varies, so there is none to rank.", *notes])
        )
    if len(varying) < len(inputs):
        constant = [column for column in inputs if column.is_constant]
        notes.append(f"Constant, so ranked last: {named(constant)}.")
    if labelled := [column for column in varying if not column.ordered]:
        notes.append(f"Treated as categories: {named(labelled)}.")
    if len(output.values) < _FEW_RUNS:
        notes.append(f"With only {len(output.values)} runs, just the strongest inputs will show.")
    run_ids = run_id.values if run_id else None
    return Runs([column.name for column in inputs], varying, output, n_dropped, notes, run_ids)


def _labels_runs(column: Column, columns: list[Column]) -> bool:
    """Named like an ID, with several rows to a value, in which some input stays the same."""
    if not column.is_named_like_an_id or column.n_missing or not column.whole:
        return False
    runs = labels(column.values)
    return MIN_RUNS <= runs.max() + 1 <= len(runs) / 2 and any(
        other is not column and not other.is_constant and is_constant_within(other.values, runs)
        for other in columns
    )


def _require_enough_runs(n: int, n_dropped: int) -> None:
    if n < MIN_RUNS:
        after = f" after dropping {n_dropped:,} with missing values" if n_dropped else ""
        raise ValueError(
            f"too few runs: {n}{after}; give at least {MIN_RUNS}, one per row, "
            f"and {_FEW_RUNS} or more for a useful ranking"
        )


def _true_inputs(
    columns: list[Column], output: Column, run_id: Column | None, keep_ids: bool
) -> tuple[list[Column], list[str]]:
    """Without empty columns, IDs and the output itself; and a note on each kind left out."""
    empty = [column for column in columns if column.is_empty]
    echoes = [
        column
        for column in columns
        if column.name == output.name
        and np.array_equal(column.values, output.values, equal_nan=True)
    ]
    rest = _without(columns, [*empty, *echoes])
    ids: list[Column] = []
    doubtful: list[Column] = []
    if not keep_ids:
        ids = [column for column in rest if column.is_plainly_an_id or column is run_id]
        counters = [column for column in _without(rest, ids) if column.counts_the_runs]
        # Several such columns are rather a design of ranks than several run numbers.
        ids += counters if len(counters) == 1 else []
        rest = _without(rest, ids)
        doubtful = [column for column in rest if column.may_count_the_runs]
    notes = {
        "Left out, being empty: {}.": empty,
        "Left out, being the output: {}.": echoes,
        "Left out as a run number or ID: {}. To rank it, list it in inputs=.": ids,
        "Ranked, but perhaps a run number or ID: {}. If so, leave it out.": doubtful,
    }
    return rest, [note.format(named(found)) for note, found in notes.items() if found]


def _without(columns: list[Column], unwanted: list[Column]) -> list[Column]:
    names = {column.name for column in unwanted}
    return [column for column in columns if column.name not in names]


def _describe_missing(spoilt: list[Column], index: pd.Index | None) -> str:
    # The command labels its rows by where they stand in the file.
    noun = "line" if index is not None and index.name == "line" else "row"
    places = []
    for column in spoilt[:3]:
        rows = np.flatnonzero(~np.isfinite(column.values))[:5]
        first = listing(rows if index is None else index[rows])
        where = f"{noun} {first}" if len(rows) == 1 else f"first in {noun}s {first}"
        places.append(f"{column.n_missing:,} in {column.name!r} ({where})")
    if len(spoilt) > 3:
        places.append(f"others in {counted(len(spoilt) - 3, 'more column')}")
    return (
        f"missing (NaN) or infinite values: {listing(places)}; "
        "correct them, use drop_missing=True to leave those runs out, or choose inputs="
    )


def _checked_output(output: Column) -> Column:
    if output.is_constant:
        how = "" if output.low == output.high else " up to rounding"
        raise ValueError(
            f"the output {output.name!r} is constant{how}, so no input affects it; "
            "check that it is the right column and that the runs differ"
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
