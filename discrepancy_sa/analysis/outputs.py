"""Ranking the inputs for many outputs of the same runs."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

from .._options import listing
from .._progress import with_progress
from ..measures.catalogue import MeasureLike, find_measure
from .common.groups import Groups
from .common.notes import Kind, notes_on
from .common.options import FEW_OUTPUTS, Distributions, Options
from .pipeline import Pipeline
from .results.overview import Overview
from .results.wording import in_words
from .screening.arguments import to_table
from .screening.columns import Column
from .screening.identity import names_of, without
from .screening.runs import UnusableOutputError
from .screening.steps import widen


def analyze_outputs(
    X: Any,
    Y: Any,
    *,
    time: Hashable | None = None,
    measure: MeasureLike = "symmetric",
    scale: str = "rank",
    n_resamples: int = 0,
    seed: int = 0,
    inputs: Sequence[Hashable] | None = None,
    drop_missing: bool = False,
    missing: Sequence[object] = (),
    design: str | None = None,
    units: Hashable | None = None,
    groups: Groups | None = None,
    distributions: Distributions | None = None,
    dependent: bool = False,
    n_jobs: int = -1,
    progress: bool | None = None,
) -> Overview:
    """Rank the inputs for each of several outputs, or at each step of a time series.

    The scores are those of `analyze`. Constant and empty outputs are skipped, with a note.

    Parameters
    ----------
    X : DataFrame or array
        A row per run and a column per input.
    Y : DataFrame, dict, array or list
        A column per output, or the names of such columns in `X`. A dict's entry may hold a column
        for each step.
    time : str, optional
        For a table with a row per run and step, the column of `X` that holds the step.
    measure, scale, n_resamples, seed, inputs, drop_missing, missing
        As in `analyze`.
    design, units, groups, distributions, dependent, n_jobs
        As in `analyze`.
    progress : bool, optional
        Show a progress bar if the work takes long. By default, only in a terminal or in Jupyter.

    Returns
    -------
    Overview
        A mapping from each output or step to its result, which also says what leads where.

    Examples
    --------
    >>> import discrepancy_sa as dsa
    >>> X = dsa.samplers.sample(128, 2)
    >>> Y = {day: 2.5 * X[:, 0] + day * X[:, 1] for day in range(1, 5)}
    >>> dsa.analyze_outputs(X, Y).scores.idxmax().to_dict()
    {1: 'x1', 2: 'x1', 3: 'x2', 4: 'x2'}
    """
    options = Options(
        measure=find_measure(measure),
        scale=scale,
        n_resamples=n_resamples,
        seed=seed,
        inputs_chosen=inputs is not None,
        drop_missing=drop_missing,
        design=design,
        units=units,
        groups=groups,
        distributions=distributions,
        dependent=dependent,
        n_jobs=n_jobs,
        progress=progress,
    )
    table = to_table(X, Y, inputs, missing, many=True, time=time, units=units)
    ids = _ids_among(table.outputs)
    wide = widen(table._replace(outputs=without(table.outputs, ids)), drop_missing)
    outputs = wide.table.outputs
    if len(outputs) > FEW_OUTPUTS:
        options = replace(options, many_outputs=True, progress=False)
    pipeline = Pipeline(wide.table, options)

    results = {}
    skipped: dict[Kind, list[Hashable]] = {}
    for k in with_progress(range(len(outputs)), "Outputs", progress if len(outputs) > 1 else False):
        try:
            results[wide.keys[k]] = pipeline.rank(outputs[k], wide.present[k])
        except UnusableOutputError as error:
            if len(outputs) == 1:
                raise
            skipped.setdefault(error.kind, []).append(outputs[k].name)
    if not results:
        reasons = map(in_words, notes_on(skipped))
        raise ValueError(" ".join(["no output is left to analyse; check the columns.", *reasons]))

    notes = wide.notes + notes_on(skipped) + notes_on({Kind.IDS_AMONG_OUTPUTS: names_of(ids)})
    subject = None
    if table.steps is not None:
        subject = listing(names_of(table.outputs)), str(table.steps.name)
    return Overview(results, notes, subject)


def _ids_among(outputs: list[Column]) -> list[Column]:
    """Return the outputs that are IDs; none if all are, since the user then meant them."""
    ids = [one for one in outputs if one.is_named_like_an_id and one.is_plainly_an_id]
    return ids if len(ids) < len(outputs) else []
