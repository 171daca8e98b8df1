"""Ranking the inputs of a table of runs."""

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any

import pandas as pd

from .._options import as_list, require_flag
from .._references import require_distinct_helpers
from ..measures.catalogue import MEASURES, PAPER_MEASURES, MeasureLike, find_measure
from .common.groups import Groups
from .common.options import Distributions, Options
from .pipeline import Pipeline
from .results.assembly import input_index, over_all_rows
from .results.result import Result
from .results.wording import in_words
from .scoring.scales import to_planes
from .screening.arguments import to_table
from .screening.runs import screen


def analyze(
    X: Any,
    y: Any,
    *,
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
    progress: bool = False,
) -> Result:
    """Rank the inputs by the shape of their scatterplots against the output.

    Parameters
    ----------
    X : DataFrame or array
        A row per run and a column per input, in any units. Text means what it would in a file, and
        labels are categories.
    y : str, Series or array
        The output of each run, or the name of its column in `X`: a tuple, if names take two rows.
    measure : str or callable
        "symmetric" fits no model and is quick. "weighted" gives shares of variance and is the most
        accurate. The others are "star", "l2", "centered", "wraparound", "modified", "mixture",
        "ersatz", "adjusted_ersatz", "benford" and "peeled"; `discrepancy_sa.measures.MEASURES`
        describes each. Your own is a function ``f(x, y)``, or "file.py:name" or "module:name" for
        one. It gets the inputs, of shape (N, d), and the output, both between 0 and 1 on the chosen
        `scale`, and returns a score for each input, higher for more influence.
    scale : {"rank", "minmax"}
        How values reach the unit square. "minmax" is the paper's, and needs evenly spread inputs.
    n_resamples : int
        How many resamples give the p-values and rank ranges. 199 is a fair number; 0 gives none.
    seed : int
        Decides the random draws, so that the same call gives the same result.
    inputs : list, optional
        The columns to rank, even if they look like IDs. By default, all that do not, except the
        other outputs of a table from `run_model`.
    drop_missing : bool
        Leave out runs with a missing or infinite value, instead of refusing them.
    missing : list
        Values that stand for a missing one in any column, such as -9999.
    design : {"independent"}, optional
        States that each row is a draw of its own. By default the design is found in the table.
    units : str, optional
        A column of `X` that says which rows were drawn together, such as a batch or a trajectory.
        Like `design`, it replaces the search.
    groups : dict, optional
        For "weighted": inputs to rank as one row, as in ``{"soil": ["clay", "sand"]}``.
    distributions : dict or "uniform", optional
        For "weighted": how inputs were drawn, in the form that `draw_inputs` takes. It makes the
        shares far more accurate. "uniform" says that each continuous input was drawn evenly
        between bounds, which are then estimated from the runs.
    dependent : bool
        For "weighted": give the shares under the runs' own joint distribution, for up to 50 inputs
        that move together. The rank then follows Shapley's share, with no interval or verdict.
    n_jobs : int
        The number of threads, or -1 for all cores. The result does not depend on it.
    progress : bool
        Show a progress bar if the work takes long.

    Returns
    -------
    Result
        The scores and ranks, which inputs stand out from noise, and notes on the table.

    See Also
    --------
    analyze_outputs : The same for several outputs, or for a time series.
    interactions : Which pairs of inputs act together.

    References
    ----------
    Puy, Roy and Saltelli (2024). Discrepancy measures for global sensitivity analysis.
    *Technometrics*. https://doi.org/10.1080/00401706.2024.2304341

    Examples
    --------
    >>> import discrepancy_sa as dsa
    >>> runs = dsa.draw_inputs({"rain": (0, 10), "sun": (0, 10), "wind": (0, 10)}, 256)
    >>> runs["crop"] = 3 * runs["rain"] + 2 * runs["sun"]
    >>> result = dsa.analyze(runs, "crop", n_resamples=199)
    >>> result.table["rank"].to_dict()
    {'rain': 1, 'sun': 2, 'wind': 3}
    >>> result.standouts
    ['rain', 'sun']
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
    table = to_table(X, y, inputs, missing, many=False, units=units)
    return Pipeline(table, options).rank(table.outputs[0])


def compare(
    X: Any,
    y: Any,
    *,
    measures: Sequence[MeasureLike] = PAPER_MEASURES,
    scale: str = "rank",
    seed: int = 0,
    inputs: Sequence[Hashable] | None = None,
    drop_missing: bool = False,
    missing: Sequence[object] = (),
    n_jobs: int = -1,
) -> pd.DataFrame:
    """Score the inputs under several measures at once.

    The classical measures share their work, so all of them cost about as much as one.

    Parameters
    ----------
    X, y
        As in `analyze`.
    measures : list of str or callable
        Each as `measure` in `analyze`. By default, the paper's seven.
    scale, seed, inputs, drop_missing, missing, n_jobs
        As in `analyze`.

    Returns
    -------
    pandas.DataFrame
        A row per input and a column per measure. Its ``attrs["notes"]`` says which columns and
        runs were left out.

    Examples
    --------
    >>> import discrepancy_sa as dsa
    >>> X = dsa.samplers.sample(256, 3)
    >>> dsa.compare(X, X[:, 1] ** 2, measures=["symmetric", "ersatz"]).idxmax().to_dict()
    {'symmetric': 'x2', 'ersatz': 'x2'}
    """
    drop_missing = require_flag(drop_missing, "drop_missing")
    measures = as_list(measures)
    require_distinct_helpers(measures)
    chosen = [find_measure(one) for one in measures]
    # A built-in measure may be listed twice, but two functions need a column each.
    own = Counter(one.name for one in chosen if one.name not in MEASURES)
    if repeated := [name for name, count in own.items() if count > 1]:
        raise ValueError(
            f"more than one measure is named {repeated[0]!r}; define each under a name of its own"
        )
    runs = screen(to_table(X, y, inputs, missing, many=False), inputs is not None, drop_missing)
    planes = to_planes(runs, scale, seed, n_jobs)
    varying = [column.name for column in runs.varying]
    scores = {
        measure.name: over_all_rows(measure.score(planes), varying, runs.names, 0.0)
        for measure in chosen
    }
    table = pd.DataFrame(scores, index=input_index(runs.names))
    table.attrs["notes"] = [in_words(note) for note in runs.notes]
    return table
