"""Ranking the inputs for many outputs of the same runs."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from .._options import listing
from .._progress import with_progress
from .common.groups import Groups
from .common.notes import Kind, notes_on
from .common.options import FEW_OUTPUTS, Options
from .designs import structure_of
from .designs.drift import is_monotone
from .inference.testing import Tester
from .inference.verdict import reach_verdict
from .results.assembly import to_result
from .results.excerpt import Excerpt
from .results.overview import Overview
from .results.result import Result
from .results.wording import in_words
from .scoring.scores import score
from .screening.arguments import to_table
from .screening.columns import Column
from .screening.identity import names_of, without
from .screening.runs import Runs, Screen, UnusableOutputError
from .screening.steps import widen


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
    design: str | None = None,
    units: Hashable | None = None,
    groups: Groups | None = None,
    distributions: Mapping[Any, Any] | None = None,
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
        A column per output, or the names of such columns in `X`.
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
        measure,
        scale,
        n_resamples,
        seed,
        groups,
        distributions,
        n_jobs,
        progress,
        design,
        units,
        dependent,
    )
    table = to_table(X, Y, inputs, missing, many=True, time=time, units=units)
    ids = _ids_among(table.outputs)
    wide = widen(table._replace(outputs=without(table.outputs, ids)), drop_missing)
    outputs = wide.table.outputs
    if len(outputs) > FEW_OUTPUTS:
        options = replace(options, many_outputs=True, progress=False)
    screen = Screen(wide.table, inputs is not None, drop_missing, options.known_inputs)
    series = _Series(options, outputs)

    results = {}
    skipped: dict[Kind, list[Hashable]] = {}
    for k in with_progress(range(len(outputs)), "Outputs", progress if len(outputs) > 1 else False):
        try:
            results[wide.keys[k]] = series.result(screen.runs(outputs[k], wide.present[k]))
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
    """None if that would leave no output: then the user meant them."""
    ids = [one for one in outputs if one.is_named_like_an_id and one.is_plainly_an_id]
    return ids if len(ids) < len(outputs) else []


class _Series:
    """Takes `analyze`'s steps for one output after another.

    While the outputs keep the same runs, they share the design, its shuffles and the inputs' copy.
    """

    def __init__(self, options: Options, outputs: list[Column]) -> None:
        self._options = options
        self._is_sorted = any(is_monotone(one.values) and not one.is_constant for one in outputs)
        self._inputs: list[Column] | None = None
        self._tester: Tester | None = None
        self._excerpt: Excerpt | None = None

    def result(self, runs: Runs) -> Result:
        options = self._options
        runs.sorted_by_other_output = self._is_sorted
        if runs.varying is not self._inputs:
            self._inputs, self._tester, self._excerpt = runs.varying, None, None
            options.require_few_inputs(len(runs.varying))
            if options.needs_design:
                self._tester = Tester(
                    structure_of(runs, options.design),
                    options.n_resamples,
                    options.progress,
                    reuses_shuffles=options.many_outputs,
                )
        structure = self._tester.structure if self._tester else None
        scores = score(runs, structure, options)
        verdict = None
        if self._tester and options.n_resamples:
            verdict = reach_verdict(runs, scores, self._tester, options)
        result = to_result(runs, structure, scores, verdict, options, self._excerpt)
        self._excerpt = result.workings.excerpt
        return result
