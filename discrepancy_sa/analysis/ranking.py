"""Ranking the inputs of a table of runs."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._options import require_whole
from ..measures.catalogue import PAPER_MEASURES, find_measure, load
from ..screening.design import FEW_UNITS, find_design
from ..screening.repeats import count, labels
from ..screening.runs import Runs, screen
from .excerpt import Excerpt
from .resampling import LARGE, LEVEL, in_canonical_order, rank_ranges, ranks
from .result import MAX_PANELS, Result
from .scales import to_planes
from .verdicts import Judge


def analyze(
    X: Any,
    y: Any,
    *,
    measure: str = "symmetric",
    scale: str = "rank",
    n_resamples: int = 0,
    seed: int = 0,
    inputs: Sequence[Hashable] | None = None,
    drop_missing: bool = False,
    n_jobs: int = -1,
    progress: bool = False,
) -> Result:
    """Rank the inputs by the shape of their scatterplots against the output.

    Parameters
    ----------
    X : array or DataFrame with a row per run, from any design, in any units; text is categories
    y : the output of each run, or the name of its column in X
    measure : a name from `discrepancy_sa.measures.MEASURES`, which describes each
    scale : "rank", or "minmax" as in the paper, which needs evenly spread inputs
    n_resamples : how many resamples give the p-values and rank intervals; 199 is a fair number
    seed : decides ties and resamples, so the same call gives the same result
    inputs : the columns to rank, even if they look like IDs; by default all that do not
    drop_missing : leave out runs with a missing or infinite value, instead of refusing them
    n_jobs : threads, -1 for all cores; the result does not depend on it
    progress : show a progress bar if resampling takes long
    """
    chosen = find_measure(measure)
    n_resamples = require_whole(n_resamples, "n_resamples", 0, 1_000_000)
    runs = screen(X, y, inputs, drop_missing)
    planes = to_planes(runs, scale, seed, n_jobs)
    scores, last = chosen.score(planes), len(runs.names)
    leading = np.argsort(-scores, kind="stable").tolist()
    columns = {
        "score": runs.for_all_inputs(scores, 0.0),
        "rank": runs.for_all_inputs(ranks(scores), last),
    }
    standouts = design = None
    if n_resamples:
        design = find_design(runs.varying, [runs.output.values], runs.run_ids)
        ordered, rows = in_canonical_order(planes)
        found = Judge(design, chosen, n_resamples, progress).evidence(ordered, rows, scores)
        draws = [labels(units[rows]) for units in design.draws if count(units) >= FEW_UNITS]
        low, high = rank_ranges(
            scores,
            lambda half: chosen.score(ordered.take(half)),
            draws or [np.arange(len(rows))],
            n_resamples,
            seed=planes.seed,
            few=planes.n_runs > LARGE,
            progress=progress,
        )
        if design.doubt:
            low, high = np.ones_like(low), np.full_like(high, len(high))
        columns["p_value"] = runs.for_all_inputs(found.p_values, np.nan if design.doubt else 1.0)
        columns["rank_low"] = runs.for_all_inputs(low, last)
        columns["rank_high"] = runs.for_all_inputs(high, last)
        standouts = [runs.varying[k].name for k in leading if found.adjusted[k] <= LEVEL]
    return Result(
        table=pd.DataFrame(columns, index=_index(runs), copy=False),
        output=runs.output.name,
        measure=measure,
        scale=scale,
        n_runs=planes.n_runs,
        n_dropped=runs.n_dropped,
        n_resamples=n_resamples,
        standouts=standouts,
        _screening_notes=runs.notes,
        _excerpt=Excerpt.of(runs, planes),
        _leading=leading,
        _studied=(design.doubt, design.notes) if design else None,
        _grids=[load(chosen.grid)(planes, k) for k in leading[:MAX_PANELS]] if chosen.grid else [],
    )


def compare(
    X: Any,
    y: Any,
    *,
    measures: Sequence[str] = PAPER_MEASURES,
    scale: str = "rank",
    seed: int = 0,
    inputs: Sequence[Hashable] | None = None,
    drop_missing: bool = False,
    n_jobs: int = -1,
) -> pd.DataFrame:
    """The scores of `analyze` under several measures: a row per input, a column per measure.

    The classical measures share their work, so all of them cost about as much as one.
    Notes on columns and runs that were left out are in the table's `attrs["notes"]`.
    """
    names = [measures] if isinstance(measures, str) else measures
    chosen = {name: find_measure(name) for name in names}
    runs = screen(X, y, inputs, drop_missing)
    planes = to_planes(runs, scale, seed, n_jobs)
    scores = {name: runs.for_all_inputs(one.score(planes), 0.0) for name, one in chosen.items()}
    table = pd.DataFrame(scores, index=_index(runs))
    table.attrs["notes"] = runs.notes
    return table


def _index(runs: Runs) -> pd.Index:
    return pd.Index(runs.names, name="input", tupleize_cols=False)
