"""The one loop that scores simulations, whichever protocol made them."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from joblib.parallel import LokyBackend, get_active_backend

from .._arrays import Floats
from .._options import require_flag
from .._parallel import Death, parallel_map
from .._progress import with_progress
from ..measures import PAPER_MEASURES
from ..measures.custom import checked_scores
from ..measures.planes import Axis, Planes
from ..simulation import Simulation
from ..statistics import pearson
from . import soundness
from .given_models import Models
from .labelled import MeasureEntry, Method
from .plan import Scoring, Task, plan_scoring, plan_tasks


def simulate(
    settings: Mapping[str, Any],
    *,
    protocol: str = "authors",
    seed: int = 0,
    models: Models | str | None = None,
) -> Simulation:
    """Run one simulation of the benchmark, to look at its model and its runs.

    Parameters
    ----------
    settings : mapping
        A row of `design`, or a dict with `tau`, `n_base`, `d`, `epsilon` and `phi`.
    protocol : {"authors", "independent"}, default "authors"
        "authors" replays their R code. "independent" follows the paper's text.
    seed : int, default 0
        For the independent protocol. The authors' takes its seeds from the design.
    models : mapping or str, optional
        Your own models, as for `run`. It takes the one that `settings` names under `model`, as a
        row of results does, or else the first.

    Returns
    -------
    Simulation
        It has the test function `model`, the inputs' `distributions`, the uniform sample `x`,
        the outputs `y`, Jansen's estimate of the total indices `jansen`, and their `truth`.

    References
    ----------
    Puy, Roy and Saltelli (2024). Discrepancy measures for global sensitivity analysis.
    Technometrics. doi:10.1080/00401706.2024.2304341

    Examples
    --------
    >>> from discrepancy_sa import benchmark
    >>> simulation = benchmark.simulate({"tau": 2, "n_base": 10, "d": 3, "epsilon": 1, "phi": 1})
    >>> simulation.x.shape, simulation.truth.shape
    ((40, 3), (3,))
    """
    _, (task,) = plan_tasks(pd.DataFrame([dict(settings)]), protocol, seed, models)
    return task.simulate()


def run(
    design: pd.DataFrame | None = None,
    *,
    protocol: str = "authors",
    measures: Sequence[MeasureEntry] = PAPER_MEASURES,
    models: Models | str | None = None,
    custom: Mapping[str, Method] | None = None,
    against: str = "jansen",
    scale: str = "minmax",
    seed: int = 0,
    n_jobs: int = -1,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Score measures by how well they rank the inputs of each simulation.

    Parameters
    ----------
    design : DataFrame, optional
        A row for each simulation, as `design` gives them. By default the paper's 512.
    protocol : {"authors", "independent"}, default "authors"
        "authors" replays their R code. "independent" follows the paper's text.
    measures : sequence of str, callable or dict, default the paper's seven
        Names of measures, where "jansen" stands for Jansen's estimate itself; functions; or
        "file.py:name" or "module:name" of a function. A function ``f(x, y)`` gets the runs in the
        unit square of the chosen `scale`, x of shape (N, d) and y of shape (N,). It returns a
        score for each input, higher for more influence, and its column has its name. A dict such
        as ``{"name": "HSIC, narrow", "function": f, "options": {"width": 0.05}}`` names the
        column, and passes the options to `f` as keywords. Only its `function` is required.
    models : mapping or str, optional
        Your own models in place of the paper's random ones, for the independent protocol:
        ``{"name": (f, distributions)}``, or "file.py:NAME" of such a dict. `f` takes an (N, d)
        array and returns N outputs, and `distributions` lists a SciPy distribution for each
        input. A third entry may list the exact total indices, for ``against="truth"``. The
        simulations take the models in turn, unless the design names each one's in a column
        `model`. The measures see each input's uniform draw, as in the paper.
    custom : mapping from str to callable, optional
        Further methods by name, which `scale` does not touch. Each takes the uniform sample x and
        the unscaled outputs y, and gives a score for each input.
    against : {"jansen", "truth"}, default "jansen"
        The total indices to compare with: Jansen's estimate, as in the paper, or the true ones.
        For each of your own `models` without exact ones, those take 32,768 × (d + 1) further runs,
        and indices that even so many cannot tell apart count as tied.
    scale : {"minmax", "rank"}, default "minmax"
        How the runs are put in the unit square: stretched, as in the paper, or by their ranks.
    seed : int, default 0
        For the independent protocol. The authors' takes its seeds from the design.
    n_jobs : int, default -1
        Workers for joblib; -1 uses all cores. The result does not depend on it.
    progress : bool, default True
        Whether to show a progress bar if it takes long.

    Returns
    -------
    DataFrame
        The design's columns, and then r (`statistics.savage_correlation`) under each measure's
        name. It is NaN where the output is constant, or all inputs tie. With `models`, there is
        also a column `model`; `d` and `n_runs` are that model's, and `phi` is NaN.
        Its ``attrs`` keep the `protocol`, `seed`, `models` (by name), `scale` and `against`.
        Where inputs tie in the yardstick, `highest_r` there gives, by model, the highest mean r
        that a measure without ties can reach. `warnings` keeps any of those below.

    Warns
    -----
    BenchmarkWarning
        If a model's estimated true indices are too rough to order its inputs, or if a measure of
        your own has a negative r nearly always, as it would with the wrong sign.

    References
    ----------
    Puy, Roy and Saltelli (2024). Discrepancy measures for global sensitivity analysis.
    Technometrics. doi:10.1080/00401706.2024.2304341

    Examples
    --------
    >>> from discrepancy_sa import benchmark
    >>> results = benchmark.run(benchmark.design(2), measures=["symmetric"], n_jobs=1)
    >>> results["symmetric"].round(2).tolist()
    [0.84, 0.9]

    A measure and a model of your own:

    >>> import numpy as np
    >>> from scipy import stats
    >>> def correlation(x, y):
    ...     return [abs(np.corrcoef(column, y)[0, 1]) for column in x.T]
    >>> models = {"line": (lambda x: x @ [4, 2, 1], [stats.norm()] * 3)}
    >>> results = benchmark.run(
    ...     benchmark.design(1), protocol="independent", measures=[correlation], models=models,
    ...     n_jobs=1,
    ... )
    >>> results[["model", "d", "correlation"]]
      model  d  correlation
    0  line  3          1.0
    """
    require_flag(progress, "progress")
    scoring = plan_scoring(measures, custom, against, scale, models)
    table, tasks = plan_tasks(design, protocol, seed, models)
    given = {task.model.name: task.model for task in tasks if task.model}
    # This also estimates each truth once, rather than in every worker's copy of the model.
    rough = _warned(soundness.rough_truths(given)) if against == "truth" else []

    own = [name for name in scoring.names if not scoring.is_built_in(name)]
    each = _in_parallel(partial(_agreements, scoring), tasks, n_jobs, bool(given or own))
    outcomes = np.array(list(with_progress(each, "Simulations", progress, len(tasks))))
    outcomes = outcomes.reshape(len(tasks), len(scoring.names) + 1)
    table[scoring.names] = outcomes[:, :-1]
    # Only plain values, as pandas copies these with the table and some file formats store them.
    named = models if models is None or isinstance(models, str) else list(models)
    table.attrs.update(
        protocol=protocol, seed=int(seed), models=named, scale=scale, against=against
    )
    remarks = {
        "highest_r": soundness.ceilings(outcomes[:, -1], (task.model for task in tasks)),
        "warnings": rough + _warned(soundness.wrong_signs(table[own])),
    }
    for name, remark in remarks.items():
        table.attrs.pop(name, None)  # the design may be an earlier run's results
        if remark:
            table.attrs[name] = remark
    return table


def _warned(messages: list[str]) -> list[str]:
    """Warn the caller of `run` with each message, and return them."""
    for message in messages:
        warnings.warn(message, soundness.BenchmarkWarning, stacklevel=3)
    return messages


def check(
    design: pd.DataFrame | None = None,
    *,
    protocol: str = "authors",
    measures: Sequence[MeasureEntry] = PAPER_MEASURES,
    models: Models | str | None = None,
    custom: Mapping[str, Method] | None = None,
    against: str = "jansen",
    scale: str = "minmax",
    seed: int = 0,
) -> list[str]:
    """Refuse settings that `run` would refuse, without running any simulation.

    Parameters
    ----------
    design, protocol, measures, models, custom, against, scale, seed
        As for `run`.

    Returns
    -------
    list of str
        The names of the measures' columns in the table that `run` would give.

    Raises
    ------
    ValueError
        One sentence on the first setting that is unknown or impossible.

    Examples
    --------
    >>> from discrepancy_sa import benchmark
    >>> wide = benchmark.design(8, d=(3, 100))
    >>> benchmark.check(wide, protocol="independent", measures=["ersatz", "jansen"])
    ['ersatz', 'jansen']
    """
    scoring = plan_scoring(measures, custom, against, scale, models)
    plan_tasks(design, protocol, seed, models)
    return scoring.names


def _in_parallel(
    score: Callable[[Task], list[float]], tasks: list[Task], n_jobs: int, has_users_code: bool
) -> Iterator[list[float]]:
    """Yield `score` of each task in order, from up to `n_jobs` workers."""
    # joblib's own workers start only once, but they keep a user's old code, and on Dask it never
    # hears of a worker's death.
    if isinstance(get_active_backend()[0], LokyBackend) and not has_users_code:
        yield from Parallel(n_jobs, return_as="generator")(map(delayed(score), tasks))
        return
    outcomes: Any = parallel_map(score, tasks, n_jobs)
    with closing(outcomes):  # which stops the workers, also after an error
        for task, outcome in zip(tasks, outcomes, strict=True):
            if isinstance(outcome, Death):
                raise RuntimeError(f"{task.label} did not finish: {outcome.cause}")
            yield outcome


def _agreements(scoring: Scoring, task: Task) -> list[float]:
    """Return each measure's r in one simulation, and last its `soundness.highest_r`."""
    try:
        simulation = task.simulate()
        yardstick = simulation.truth if scoring.against == "truth" else simulation.jansen
        if np.isnan(yardstick).any() or np.ptp(simulation.y) == 0:
            return [np.nan] * (len(scoring.names) + 1)
        scores = _scores_of_measures(scoring, simulation)
    except ValueError as error:
        raise ValueError(f"in {task.label}, {error}") from error
    for name, method in scoring.custom.items():
        scores.append(_scores_of_custom(name, method, simulation, task.label))
    wanted = simulation.savage_scores(yardstick)
    r = [
        np.nan if np.isnan(score).any() else pearson(wanted, simulation.savage_scores(score))
        for score in scores
    ]
    return [*r, soundness.highest_r(simulation, yardstick)]


def _scores_of_measures(scoring: Scoring, simulation: Simulation) -> list[Floats]:
    """Return each measure's scores for the inputs, on the chosen scale."""
    x, y = simulation.x, simulation.y
    if scoring.scale == "rank":
        planes = Planes([Axis(column) for column in x.T], Axis(y))
    else:
        planes = simulation.make_planes(x, y)
    return [one.score(planes) if one else simulation.jansen for one in scoring.measures.values()]


def _scores_of_custom(name: str, method: Method, simulation: Simulation, label: str) -> Floats:
    """Return a custom method's scores on the unscaled runs. An error names the simulation."""
    x, y = simulation.x, simulation.y
    try:
        return checked_scores(method(x.copy(), y.copy()), x.shape[1], name)
    except Exception as error:  # it keeps its type and message, which callers may rely on
        error.add_note(f"The custom method {name!r} failed in {label}.")
        raise
