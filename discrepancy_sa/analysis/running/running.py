"""Running a Python function on drawn inputs."""

import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from ..._options import counted, listing, require_flag
from ..._parallel import Job, warn_the_caller
from ..._progress import announce, with_progress
from ..common.marks import mark
from .calling import Model, require_keywords, run_at_once, run_once
from .drawing import draw_inputs, seeds_of_runs
from .finished import Collector, Finished
from .resuming import OtherRunsError
from .saving import SavedRuns, checked_path, locked

_MOST_RUNS_NAMED = 8  # unfinished runs that are listed after Ctrl-C; a convention
_NOTHING_SAVED = "No run is saved; save_to='runs.csv' keeps each as it finishes."
_SAME_DRAWS = (
    "The model uses a random generator from outside itself. It starts anew in each worker and "
    "after each restart, so different runs would draw the same numbers. Pass seed_as='seed', give "
    "the model an argument of that name, and make the generator inside it, as in "
    "np.random.default_rng(seed)."
)


def run_model(
    model: Model,
    distributions: Mapping[str, Any],
    n_runs: int,
    *,
    method: str = "sobol",
    seed: int = 0,
    seed_as: str | None = None,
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
        column ``y``, an array becomes ``y1``, ``y2`` and so on, and a dict or a Series gives its
        own names. A DataFrame gives a name to each column and row, such as ``sick_5``.
    distributions : dict
        For each input, a range, a SciPy distribution, a list of levels or a fixed number.
        See `draw_inputs`.
    n_runs : int
        The number of runs. Sobol' points are most even at a power of 2, such as 256.
    method : {"sobol", "lhs", "random"}
        Scrambled Sobol' points, a Latin hypercube, or plain random numbers.
    seed : int
        The same seed gives the same inputs. For the model's own random numbers, see `seed_as`.
    seed_as : str, optional
        For a model with random numbers, the keyword under which it gets a seed for each run. That
        is a whole number below 2³¹, the same whether the runs are serial, parallel or resumed.
        The table has the seeds in a column of this name, which `analyze` does not rank.
        A vectorized model gets an array of them.
    vectorized : bool
        Call the model once, with an array for each input. It must return an array whose first
        axis is the runs, or a dict, tuple or DataFrame of such arrays. The rows of a Series or
        DataFrame are matched to the runs by their labels, so it may be sorted.
    n_jobs : int, optional
        The number of processes, or -1 for one on each core. By default the runs are made one by
        one, unless ``joblib.parallel_config`` says otherwise, as it does for Dask. Only with
        workers can a model that crashes Python fail its own run alone.
    save_to : path, optional
        A CSV file to which each run is added as it finishes. The same call later makes only the
        runs that are missing or failed, and a larger `n_runs` extends the sample, unless it is a
        Latin hypercube. A file of other inputs is refused and left as it is. A record beside it,
        such as ``runs.csv.record.json``, notices most edits to the model's Python code and to the
        numbers, texts, NumPy arrays and pandas tables that it reads. This is a help and not a
        guarantee. It misses data files, other programs, ``sys.argv``, environment variables, other
        libraries' objects, and whatever the model itself changes: the starting value of such a
        number, list or array, or new keys in a dict to which it adds. It may warn needlessly of
        a dict's order or unused entries, or of what a trial call has changed. `read_runs` opens
        the file; if an input has a label such as "NA", name that input in its `text` option.
    progress : bool, optional
        Whether to show a bar for long work, and how many saved runs are reused. By default they
        are shown in a notebook or a terminal.

    Returns
    -------
    pandas.DataFrame
        A row for each run: the inputs, then the outputs. An output that a run lacks is NaN.
        The table remembers which columns are inputs, so `analyze` ranks no other output.

    Warns
    -----
    UserWarning
        Once, if some runs raised an error, exited, killed their worker, or returned None or
        anything else that is no output. Their outputs are NaN. If all runs fail, the first error
        is raised instead. A NaN that the model returns is kept as it is.
        Also if an output has an input's name, and so gets the suffix ``_output``; if arrays differ
        in length from run to run; if saved runs came from another model; and if workers or a
        restart would repeat the draws of a random generator. That is missed if a trial call drew
        from the generator in only one of the sessions.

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
    require_flag(vectorized, "vectorized")
    require_flag(progress, "progress")
    if vectorized and n_jobs not in (None, 1):
        raise ValueError("vectorized=True calls the model only once, so leave out n_jobs")
    sampling = _Sampling(distributions, method, seed, seed_as)
    sample = sampling.draw(n_runs)
    sampling.require_names()
    require_keywords(model, list(sample.columns))

    finished, file = Finished(), None
    with ExitStack() as stack:
        if save_to is not None:
            path = checked_path(save_to)
            stack.enter_context(locked(path))
            file = _open_file(path, model, sampling, sample, finished)
        waiting = [run for run in range(len(sample)) if not finished.runs.get(run)]
        collector = Collector(sample, [*sample.columns, *sampling.ids()], finished)
        if file is not None and (n_reused := len(sample) - len(waiting)):
            reused = counted(n_reused, "saved run")
            announce(f"Reusing {reused} from {file.path}; {len(waiting):,} to make.", progress)
            if waiting and file.repeats_draws:
                warn_the_caller(_SAME_DRAWS)
        if file is not None and (waiting or file.needs_tidying):
            stack.enter_context(file.recording())

        if vectorized:
            job, outcomes = None, run_at_once(model, sample.iloc[waiting])
        else:
            call = partial(run_once, model, tuple(sample.columns))
            rows = list(zip(*(sample[name].iloc[waiting].tolist() for name in sample), strict=True))
            # Saved runs go one by one, since a kill would lose a batch's finished runs.
            job = Job(call, rows, n_jobs, one_by_one=bool(file), if_generator_copied=_SAME_DRAWS)
            outcomes = stack.enter_context(closing(job.results()))
        with _explaining_a_stop(job, waiting, collector, file):
            for place, outcome in with_progress(outcomes, "Runs", progress, len(waiting)):
                collector.add(waiting[place], outcome)
                if file is not None:
                    file.append(waiting[place])
    collector.report()
    table = pd.concat([sample, finished.table(len(sample))], axis=1)
    mark(table, list(distributions), sampling.ids()[1:])
    return table


@dataclass(frozen=True)
class _Sampling:
    """All that decides what the model is called with."""

    distributions: Mapping[str, Any]
    method: str
    seed: int
    seed_as: str | None

    def draw(self, n_runs: int) -> pd.DataFrame:
        """Return a table of the inputs, and then the seeds if the model takes one."""
        sample = draw_inputs(self.distributions, n_runs, method=self.method, seed=self.seed)
        if isinstance(self.seed_as, str):
            sample[self.seed_as] = seeds_of_runs(len(sample), int(self.seed))
        return sample

    def ids(self) -> list[str]:
        """Return the names of the file's column of run numbers, and of its seeds if it has them."""
        counter = "run"
        while counter in self.distributions or counter == self.seed_as:
            counter += "_id"
        return [counter] if self.seed_as is None else [counter, self.seed_as]

    def require_names(self) -> None:
        if unfit := [name for name in self.distributions if not isinstance(name, str) or not name]:
            raise ValueError(
                "the model gets its inputs by name, so the keys of distributions must be names "
                f"in quotes; rename {listing(map(repr, unfit))}"
            )
        if self.seed_as is None:
            return
        is_name = isinstance(self.seed_as, str) and self.seed_as.isidentifier()
        if not is_name or self.seed_as in self.distributions:
            raise ValueError(
                "seed_as must name an argument of the model that is not an input, like 'seed'; "
                f"got {self.seed_as!r}"
            )


def _open_file(
    path: Path, model: Model, sampling: _Sampling, sample: pd.DataFrame, finished: Finished
) -> SavedRuns:
    if sampling.method != "lhs":
        return SavedRuns(path, model, sample, sampling.ids(), sampling.draw, finished)
    try:
        return SavedRuns(path, model, sample, sampling.ids(), lambda _: None, finished)
    except OtherRunsError as error:
        raise ValueError(
            f"{error} A Latin hypercube of another size has other runs, so n_runs must stay the "
            "same; a sample with method='sobol' can be extended."
        ) from None


@contextmanager
def _explaining_a_stop(
    job: Job | None, waiting: list[int], collector: Collector, file: SavedRuns | None
) -> Iterator[None]:
    """Say what is saved, after Ctrl-C or the loss of a cluster's workers."""
    what_is_saved = file.what_is_saved if file else lambda: _NOTHING_SAVED
    try:
        yield
    except TimeoutError as error:
        if job is None:  # it is the vectorized model's own
            raise
        raise TimeoutError(f"{error}. {what_is_saved()}") from error
    except KeyboardInterrupt as interrupt:
        under_way = [] if job is None else sorted(job.under_way.copy())
        for place in under_way[:_MOST_RUNS_NAMED]:
            interrupt.add_note(f"Unfinished: {collector.describe(waiting[place])}.")
        if n_more := len(under_way[_MOST_RUNS_NAMED:]):
            interrupt.add_note(f"Unfinished: {counted(n_more, 'more run')}.")
        interrupt.add_note(what_is_saved())
        raise
