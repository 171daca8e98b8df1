"""Ranking the inputs of a table of runs."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import pandas as pd

from ..measures.catalogue import PAPER_MEASURES, find_measure
from .result import Result
from .scales import to_planes
from .screening.runs import screen
from .shares import Groups
from .study import Study, input_index, spread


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
    missing: Sequence[object] = (),
    groups: Groups | None = None,
    distributions: Mapping[Any, Any] | None = None,
    n_jobs: int = -1,
    progress: bool = False,
) -> Result:
    """Rank the inputs by the shape of their scatterplots against the output.

    Parameters
    ----------
    X : array or DataFrame with a row per run, in any units; text is categories
    y : the output of each run, or the name of its column in X
    measure : a name from `discrepancy_sa.measures.MEASURES`, which describes each
    scale : "rank", or "minmax" as in the paper, which needs evenly spread inputs
    n_resamples : how many resamples give the p-values and rank intervals; 199 is a fair number
    seed : decides ties and resamples, so the same call gives the same result
    inputs : the columns to rank, even if they look like IDs; by default all that do not
    drop_missing : leave out runs with a missing or infinite value, instead of refusing them
    missing : values that stand for a missing one in any column, such as -9999
    groups : for "weighted", inputs to rank as one row, as in {"soil": ["clay", "sand"]}
    distributions : for "weighted", by input: one of SciPy's, or a pair for a uniform range
    n_jobs : threads, -1 for all cores; the result does not depend on it
    progress : show a progress bar if the work takes long
    """
    study = Study(measure, scale, n_resamples, seed, groups, distributions, n_jobs, progress)
    runs = screen(X, y, inputs, drop_missing, missing)
    return study.result(runs)


def compare(
    X: Any,
    y: Any,
    *,
    measures: Sequence[str] = PAPER_MEASURES,
    scale: str = "rank",
    seed: int = 0,
    inputs: Sequence[Hashable] | None = None,
    drop_missing: bool = False,
    missing: Sequence[object] = (),
    n_jobs: int = -1,
) -> pd.DataFrame:
    """The scores of `analyze` under several measures: a row per input, a column per measure.

    The classical measures share their work, so all of them cost about as much as one.
    Notes on columns and runs that were left out are in the table's `attrs["notes"]`.
    """
    names = [measures] if isinstance(measures, str) else measures
    chosen = {name: find_measure(name) for name in names}
    runs = screen(X, y, inputs, drop_missing, missing)
    planes = to_planes(runs, scale, seed, n_jobs)
    varying = [column.name for column in runs.varying]
    scores = {
        name: spread(one.score(planes), varying, runs.names, 0.0) for name, one in chosen.items()
    }
    table = pd.DataFrame(scores, index=input_index(runs.names))
    table.attrs["notes"] = runs.notes
    return table
