"""Ranking the inputs for many outputs of the same runs."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from .._options import listing
from .._progress import with_progress
from .overview import Overview
from .screening.arguments import to_table
from .screening.columns import named
from .screening.identity import without
from .screening.runs import Screen, UnusableOutputError
from .screening.spacing import is_monotone
from .screening.steps import widen
from .shares import Groups
from .study import Study

FEW_OUTPUTS = 4


def analyze_outputs(
    X: Any,
    Y: Any,
    *,
    time: Hashable | None = None,
    measure: str = "symmetric",
    scale: str = "rank",
    n_resamples: int = 0,
    seed: int = 0,
    inputs: Sequence[Hashable] | None = None,
    drop_missing: bool = False,
    missing: Sequence[object] = (),
    groups: Groups | None = None,
    distributions: Mapping[Any, Any] | None = None,
    n_jobs: int = -1,
    progress: bool = True,
) -> Overview:
    """Rank the inputs for each of several outputs, or at each step of a time series.

    Parameters
    ----------
    Y : DataFrame or 2-D array with a column per output, or a list of columns of X
    time : for a table with a row per run and step, the column of X that holds the step

    The others are `analyze`'s, and so are the scores. Constant and empty outputs are skipped.
    """
    study = Study(measure, scale, n_resamples, seed, groups, distributions, n_jobs, progress)
    table = to_table(X, Y, inputs, missing, many=True, time=time)
    ids = [one for one in table.outputs if one.is_named_like_an_id and one.is_plainly_an_id]
    ids *= len(ids) < len(table.outputs)
    wide = widen(table._replace(outputs=without(table.outputs, ids)), drop_missing)
    outputs = wide.table.outputs
    if len(outputs) > FEW_OUTPUTS:
        study.many_outputs, study.progress = True, False
    study.is_sorted = any(is_monotone(one.values) and not one.is_constant for one in outputs)

    screen, results = Screen(wide.table, inputs is not None, drop_missing), {}
    skipped: dict[str, list[Hashable]] = {}
    for k in with_progress(range(len(outputs)), "Outputs", progress and len(outputs) > 1):
        try:
            results[wide.keys[k]] = study.result(screen.runs(outputs[k], wide.present[k]))
        except UnusableOutputError as error:
            if len(outputs) == 1:
                raise
            skipped.setdefault(error.reason, []).append(outputs[k].name)
    notes = [
        f"Skipped, being {why}: {listing(map(repr, names), 4)}." for why, names in skipped.items()
    ]
    if not results:
        raise ValueError(" ".join(["no output is left to analyse; check the columns.", *notes]))
    notes += [f"Left out of the outputs as a run number or ID: {named(ids)}."] * bool(ids)
    subject = None
    if table.steps is not None:
        subject = (listing(one.name for one in table.outputs), str(table.steps.name))
    return Overview(results, wide.notes + notes, subject)
