"""Running a Python function on drawn inputs."""

import copy
import os
import pickle
import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import nullcontext
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from ..._options import listing
from ..._progress import with_progress
from ..common.marks import mark
from .drawing import draw_inputs
from .returned import NoAnswerError, Outputs, names_apart, outputs_of_run, outputs_of_runs
from .saving import Finished, OtherRunsError, SavedRuns, checked_path, counter_name

Model = Callable[..., Any]


def run_model(
    model: Model,
    distributions: Mapping[str, Any],
    n_runs: int,
    *,
    method: str = "sobol",
    seed: int = 0,
    vectorized: bool = False,
    n_jobs: int | None = None,
    save_to: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Draw inputs, run `model` on them, and return the table of runs that `analyze` takes.

    Parameters
    ----------
    model : callable
        It is called as ``model(**inputs)`` for each run. A number that it returns becomes the
        column ``y``, an array becomes ``y1``, ``y2`` and so on, and a dict gives its own names.
    distributions : dict
        For each input, a range, a SciPy distribution or a list of levels. See `draw_inputs`.
    n_runs : int
        The number of runs. Sobol' points are most even at a power of 2, such as 256.
    method : {"sobol", "lhs", "random"}
        Scrambled Sobol' points, a Latin hypercube, or plain random numbers.
    seed : int
        The same seed gives the same inputs. It does not seed the model's own random numbers.
    vectorized : bool
        Call the model once, with an array for each input. It must return an array whose first
        axis is the runs, or a dict, tuple or DataFrame of such arrays.
    n_jobs : int, optional
        The number of processes, or -1 for one on each core. By default the runs are made one by
        one, unless ``joblib.parallel_config`` says otherwise, as it does for Dask.
    save_to : path, optional
        A CSV file to which each run is added as it finishes. The same call later makes only the
        runs that are missing or failed, and a larger `n_runs` extends the sample, unless it is a
        Latin hypercube. A file of other inputs is refused and left as it is. The file cannot
        tell that the model has changed, so give a changed model a new file. `read_runs` opens
        it; if an input has a label such as "NA", name that input in its `text` option.
    progress : bool, optional
        Whether long work shows a bar. By default it does in a notebook or a terminal.

    Returns
    -------
    pandas.DataFrame
        A row for each run: the inputs, then the outputs. An output that a run lacks is NaN.

    Warns
    -----
    UserWarning
        Once, if some runs raised an error or returned None. Their outputs are NaN. If all runs
        fail, the first error is raised instead. A NaN that the model returns is kept as it is.
        Also once if an output has an input's name; it then gets the suffix ``_output``.

    See Also
    --------
    draw_inputs : The inputs alone, for a model outside Python.

    Examples
    --------
    >>> import discrepancy_sa as dsa
    >>> def model(rate, dose, soil):
    ...     return rate * dose + (soil == "clay")
    >>> ranges = {"rate": (0.1, 2), "dose": (1, 10), "soil": ["clay", "sand"]}
    >>> runs = dsa.run_model(model, ranges, 64)
    >>> list(runs.columns)
    ['rate', 'dose', 'soil', 'y']
    """
    if not callable(model):
        raise ValueError(
            f"model must be a function, but is a {type(model).__name__}; "
            "for runs that are already made, use analyze"
        )
    if vectorized and n_jobs not in (None, 1):
        raise ValueError("vectorized=True calls the model only once, so leave out n_jobs")
    inputs = draw_inputs(distributions, n_runs, method=method, seed=seed)
    if unfit := [name for name in distributions if not isinstance(name, str) or not name]:
        raise ValueError(
            "the model gets its inputs by name, so the keys of distributions must be names "
            f"in quotes; rename {listing(map(repr, unfit))}"
        )

    finished, file = Finished(), None
    if save_to is not None:
        file = _open_file(save_to, inputs, finished, distributions, method, seed)
    waiting = [run for run in range(len(inputs)) if not finished.runs.get(run)]
    if vectorized:
        outcomes = _run_at_once(model, inputs, waiting)
    else:
        outcomes = _run_each(model, inputs, waiting, n_jobs, one_at_a_time=file is not None)
    if waiting or (file is not None and not file.is_tidy):
        with nullcontext() if file is None else file.recording():
            _collect(
                with_progress(outcomes, "Runs", progress, len(waiting)), inputs, finished, file
            )
    table = pd.concat([inputs, finished.table(len(inputs))], axis=1)
    mark(table, list(inputs.columns), [])
    return table


class _Failure:
    """The error of a run, in a form that can come back from another process."""

    def __init__(self, error: Exception) -> None:
        self.error = error
        self.description = f"{type(error).__name__}: {error}"

    def __getstate__(self) -> dict[str, Any]:
        try:
            # Unpickling rebuilds an error as copying does, and many of users' own classes fail.
            error = copy.copy(self.error)
            pickle.dumps((error.args, vars(error)))
        except Exception:
            error = RuntimeError(self.description)
        # A traceback is not pickled, so it goes along as text.
        error.__notes__ = ["In the worker:\n" + "".join(traceback.format_exception(self.error))]
        return {"error": error, "description": self.description}


Outcome = tuple[int, Outputs | _Failure]  # with the run's number


def _open_file(
    save_to: Any,
    inputs: pd.DataFrame,
    finished: Finished,
    distributions: Mapping[str, Any],
    method: str,
    seed: int,
) -> SavedRuns:
    def draw(n_runs: int) -> pd.DataFrame | None:
        if method == "lhs":
            return None
        return draw_inputs(distributions, n_runs, method=method, seed=seed)

    try:
        return SavedRuns(checked_path(save_to), inputs, draw, finished)
    except OtherRunsError as error:
        message = str(error)
        if method == "lhs":
            message += (
                " A Latin hypercube of another size has other runs, so n_runs must stay the same;"
                " a sample with method='sobol' can be extended."
            )
        raise ValueError(message) from None


def _run_at_once(model: Model, inputs: pd.DataFrame, runs: list[int]) -> Iterator[Outcome]:
    if runs:
        # Indexing copies, so a model that changes its arrays does not change the table.
        columns = {name: np.asarray(inputs[name])[runs] for name in inputs.columns}
        yield from zip(runs, outputs_of_runs(model(**columns), len(runs)), strict=True)


def _run_each(
    model: Model, inputs: pd.DataFrame, runs: list[int], n_jobs: int | None, one_at_a_time: bool
) -> Iterator[Outcome]:
    """In the order in which they finish, so that a slow run holds up the saving of no other."""
    columns = {name: inputs[name].tolist() for name in inputs.columns}
    calls = (
        delayed(_run_one)(model, run, {name: column[run] for name, column in columns.items()})
        for run in runs
    )
    # A batch of runs is faster, but a kill would lose those in it that had finished.
    batch_size = 1 if one_at_a_time else "auto"
    yield from Parallel(n_jobs, return_as="generator_unordered", batch_size=batch_size)(calls)


def _run_one(model: Model, run: int, inputs: dict[str, Any]) -> Outcome:
    try:
        returned = model(**inputs)
    except Exception as error:
        return run, _Failure(error)
    try:
        # Any other error here would recur in every run, so it stops them at once.
        return run, outputs_of_run(returned)
    except NoAnswerError as error:
        return run, _Failure(ValueError(str(error)))


def _collect(
    outcomes: Iterable[Outcome], inputs: pd.DataFrame, finished: Finished, file: SavedRuns | None
) -> None:
    """Keep each run as it comes, and then report failures and renamed outputs."""
    taken = {*inputs.columns, counter_name(inputs)}
    renamed: dict[str, str] = {}
    n_failed, first_run, first_failure = 0, len(inputs), None
    for run, outcome in outcomes:
        if isinstance(outcome, _Failure):
            n_failed += 1
            if run < first_run:
                first_run, first_failure = run, outcome
            finished.add(run, {})
        else:
            new_names = names_apart(outcome, taken)
            renamed |= new_names
            finished.add(run, {new_names.get(name, name): cell for name, cell in outcome.items()})
        if file is not None:
            file.append(run)

    if first_failure is not None:
        (values,) = inputs.iloc[[first_run]].to_dict("records")
        where = f"run {first_run}, with {listing(f'{k}={v!r}' for k, v in values.items())}"
        if n_failed == len(inputs):
            first_failure.error.add_note(f"Every run failed. This is the error of {where}.")
            raise first_failure.error
        warnings.warn(
            f"{n_failed:,} of {len(inputs):,} runs failed, so their outputs are missing; "
            f"analyze leaves them out with drop_missing=True. The first was {where}: "
            f"{first_failure.description}",
            stacklevel=3,
        )
    if renamed:
        changes = listing(f"{old!r} is now {new!r}" for old, new in renamed.items())
        warnings.warn(
            f"An output may not have the name of an input or of the run's number, so {changes}.",
            stacklevel=3,
        )
