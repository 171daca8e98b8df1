"""The runs that have ended, and what the user must be told about them."""

from collections import defaultdict
from collections.abc import Collection

import numpy as np
import pandas as pd

from ..._options import counted, listing
from ..._parallel import Death, Failure, warn_the_caller
from .calling import OddReturn, Outcome, how_called
from .returned import Outputs, length_among, names_apart

# The call stops when this number of runs have returned no usable output, and none has succeeded.
# A convention: the first eight Sobol' points cover every eighth of each input's range.
_MOST_ODD_RETURNS = 8


class Finished:
    """The outputs of each run by its number. A run that failed has none."""

    def __init__(self) -> None:
        self.runs: dict[int, Outputs] = {}
        self._first_seen: dict[str, tuple[int, int]] = {}  # the lowest run, and the place in it

    def add(self, run: int, outputs: Outputs) -> None:
        for place, name in enumerate(outputs):
            if name not in self._first_seen or run < self._first_seen[name][0]:
                self._first_seen[name] = run, place
        self.runs[run] = outputs

    def has_outputs(self) -> bool:
        return bool(self._first_seen)

    def names(self) -> list[str]:
        """Return the outputs' names, ordered as if the runs had finished in turn."""
        return sorted(self._first_seen, key=self._first_seen.__getitem__)

    def table(self, n_runs: int) -> pd.DataFrame:
        """Return the outputs of the first `n_runs` runs."""
        rows = [self.runs[run] for run in range(n_runs)]
        names = [name for name in self.names() if self._first_seen[name][0] < n_runs]
        return pd.DataFrame({name: [row.get(name, np.nan) for row in rows] for name in names})


class Collector:
    """Adds the outcomes of one call to `finished`, and keeps what must be reported at its end."""

    def __init__(self, inputs: pd.DataFrame, taken: Collection[str], finished: Finished) -> None:
        self._inputs, self._taken, self._finished = inputs, frozenset(taken), finished
        self._saved_earlier = list(finished.runs.values())
        self._renamed: dict[str, str] = {}
        self._lengths: dict[str, set[int]] = defaultdict(set)
        self._first_failure: tuple[int, Failure] | None = None
        self._deaths: list[int] = []
        self._n_failed = self._n_odd = 0

    def add(self, run: int, outcome: Outcome) -> None:
        if isinstance(outcome, Failure | Death):
            self._finished.add(run, {})
            self._count_failure(run, outcome)
            return
        outputs, lengths = outcome
        if not self._taken.isdisjoint(outputs):
            self._renamed |= (new_names := names_apart(outputs, self._taken))
            outputs = {new_names.get(name, name): cell for name, cell in outputs.items()}
        for array, length in lengths.items():
            self._lengths[array].add(length)
        self._finished.add(run, outputs)

    def _count_failure(self, run: int, outcome: Failure | Death) -> None:
        if isinstance(outcome, Death):
            self._deaths.append(run)
            outcome = Failure(RuntimeError(outcome.cause))
        self._n_failed += 1
        self._n_odd += isinstance(outcome, OddReturn)
        if self._first_failure is None or run < self._first_failure[0]:
            self._first_failure = run, outcome
        if self._n_odd == _MOST_ODD_RETURNS and not self._finished.has_outputs():
            outcome.error.add_note(
                f"No run has succeeded, and {self._n_odd} have returned such a thing, so the rest "
                f"were not made. This is the error of {self.describe(run)}."
            )
            raise outcome.error

    def describe(self, run: int) -> str:
        """Return a text such as "run 3, with a=0.5 and b=2"."""
        (values,) = self._inputs.iloc[[run]].to_dict("records")
        pairs = [f"{name}={value!r}" for name, value in values.items()]
        return f"run {run}, with {listing(pairs, len(pairs))}"

    def report(self) -> None:
        """Raise the first error if every run has failed, and otherwise give the warnings."""
        if self._first_failure is not None:
            self._report_failures(*self._first_failure)
        if self._renamed:
            changes = listing(f"{old!r} is now {new!r}" for old, new in self._renamed.items())
            warn_the_caller(
                "An output may not have the name of an input, or of the run's number or seed, "
                f"so {changes}."
            )
        for array, lengths in self._lengths.items():
            lengths |= {length_among(outputs, array) for outputs in self._saved_earlier} - {0}
            if len(lengths) > 1:
                warn_the_caller(
                    f"The runs gave different numbers of values for {array!r}, from "
                    f"{min(lengths):,} to {max(lengths):,}. They are matched by their place, so "
                    "one column may not be one time or one thing. Return the values at fixed "
                    "times, as with t_eval in solve_ivp, or as a dict or a Series with labels."
                )
                break

    def _report_failures(self, run: int, failure: Failure) -> None:
        if self._n_failed == len(self._inputs):
            failure.error.add_note(f"Every run failed. This is the error of {self.describe(run)}.")
            if isinstance(failure.error, TypeError):
                failure.error.add_note(how_called(list(self._inputs.columns)))
            raise failure.error
        message = (
            f"{self._n_failed:,} of {len(self._inputs):,} runs failed, so their outputs are "
            "missing; analyze leaves them out with drop_missing=True. "
            f"The first was {self.describe(run)}: {failure.description}"
        )
        if self._deaths and self._deaths != [run]:
            deaths = sorted(self._deaths)
            message += (
                f". {counted(len(deaths), 'run')} killed a worker: {listing(deaths)}. "
                f"The first of those was {self.describe(deaths[0])}."
            )
        warn_the_caller(message)
