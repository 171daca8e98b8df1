"""What `analyze_outputs` returns: a result for each output, and what they say together."""

import re
from collections.abc import Hashable, Iterator, Mapping
from functools import cached_property
from itertools import groupby
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._options import counted, listing, require_choice
from ..measures import MEASURES
from .display import Displayed
from .resampling import LEVEL
from .result import Result
from .screening.steps import as_times, step_name

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_CLAUSES = 5


class Overview(Displayed, Mapping[Hashable, Result]):
    """`overview[name]` is the ordinary result for that output, or for that step.

    `scores` has a row per input and a column per output; `table` has a row for each pair.
    `standouts` lists the inputs that stand out somewhere, allowing for the number of outputs
    as well as of inputs; it is None without resampling. `table_notes` are the notes that
    belong to no one output, such as which were skipped.
    """

    def __init__(
        self, results: dict[Hashable, Result], notes: list[str], subject: tuple[str, str] | None
    ) -> None:
        """`subject` is the names of a long table's output and of its time column."""
        self._results, self.table_notes, self._subject = results, notes, subject
        self._fullest = max(results.values(), key=lambda result: result.n_runs)
        times = as_times(list(results)) if len(results) > 1 else None
        if times and times[1].is_unique and times[1].is_monotonic_increasing:
            self._times: tuple[str, pd.Index] | None = (subject or ("", times[0]))[1], times[1]
        else:
            self._times = None

    def __getitem__(self, output: Hashable) -> Result:
        if output not in self._results:
            try:
                require_choice(output, self._results, "output")
            except ValueError as error:
                raise KeyError(" ".join([f"{error}.", *self.table_notes])) from None
        return self._results[output]

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def _by_output(self, column: str) -> pd.DataFrame:
        values = np.array([result.table[column] for result in self.values()]).T
        outputs = pd.Index(list(self), name="output", tupleize_cols=False)
        return pd.DataFrame(values, self._fullest.table.index, outputs)

    @cached_property
    def scores(self) -> pd.DataFrame:
        return self._by_output("score")

    @cached_property
    def table(self) -> pd.DataFrame:
        table = pd.concat(result.table for result in self.values()).reset_index()
        table.insert(0, "output", self.scores.columns.repeat(len(self.scores)))
        return table

    @cached_property
    def _stands_out(self) -> np.ndarray:
        """By input and output. Bonferroni's bound holds however alike the outputs are."""
        remote = [result._remote or {} for result in self.values()]
        chances = np.array([[own.get(name, 1.0) for own in remote] for name in self.scores.index])
        return (chances * len(self) <= LEVEL) & self._has_verdict

    @property
    def _has_verdict(self) -> bool:
        return self._fullest._has_verdict and 1 / (self._fullest.n_resamples + 1) <= LEVEL

    @cached_property
    def _order(self) -> list[int]:
        """The inputs by their greatest score, those that stand out first."""
        return np.lexsort([-self.scores.max(axis=1), ~self._stands_out.any(axis=1)]).tolist()

    @cached_property
    def _leaders(self) -> np.ndarray:
        """For each output the row of its leading input, or -1 if that is not told from noise."""
        leaders = self.scores.to_numpy().argmax(axis=0)
        return np.where(
            self._stands_out[leaders, np.arange(len(self))] | (not self._has_verdict), leaders, -1
        )

    @property
    def standouts(self) -> list[Hashable] | None:
        found = [self.scores.index[k] for k in self._order if self._stands_out[k].any()]
        return found if self._fullest.n_resamples else None

    @property
    def summary(self) -> str:
        """In a few sentences, what leads where, and which inputs stand out nowhere."""
        if self._fullest._design[0]:
            return self._fullest.summary
        leads = self._what_leads_where()
        if not self._has_verdict:
            return f"{leads} To tell inputs from noise, set n_resamples=199."
        level = f"at the {LEVEL:.0%} level, allowing for the number of inputs and of {self._noun}s"
        if not (found := self.standouts):
            return f"No input stands out from noise anywhere, {level}."
        if quiet := [name for name in self.scores.index if name not in found]:
            return (
                f"{leads} {listing(quiet, 8)} stand{'s' * (len(quiet) == 1)} out nowhere, {level}."
            )
        return f"{leads} Every input stands out somewhere, {level}."

    @property
    def _noun(self) -> str:
        return "step" if self._times else "output"

    def _what_leads_where(self) -> str:
        leaders, names, outputs = self._leaders, self.scores.index, list(map(_label, self))
        led = np.flatnonzero(leaders >= 0).tolist()
        stretches = [list(places) for _, places in groupby(led, leaders.__getitem__)]
        in_turn = self._times and len(stretches) <= _MOST_CLAUSES
        if not in_turn:
            stretches = [np.flatnonzero(leaders == k).tolist() for k in np.unique(leaders[led])]
            stretches.sort(key=len, reverse=True)
        clauses = []
        for places in stretches[:_MOST_CLAUSES]:
            where = f"for {listing((outputs[k] for k in places), 3)}"
            if self._times:
                ends = np.quantile(places, [0, 1] if in_turn else [0.1, 0.9], method="nearest")
                word = f"{self._times[0]} " * (not re.search(r"[^-.\d]|\d-", outputs[ends[0]]))
                where = f"from {word}{outputs[ends[0]]} to {outputs[ends[1]]}"
                where = where if ends[0] < ends[1] else f"at {word}{outputs[ends[0]]}"
                where = where if in_turn else f"at {counted(len(places), 'step')}, mostly {where}"
            clauses.append(f"{names[leaders[places[0]]]} leads {where}")
        if rest := sum(map(len, stretches[_MOST_CLAUSES:])):
            clauses.append(f"others lead for {counted(rest, self._noun)}")
        if len(led) < len(self):
            clauses.append(f"none clearly leads for {counted(len(self) - len(led), self._noun)}")
        return "; ".join(clauses) + "."

    @cached_property
    def notes(self) -> list[str]:
        """Each kind of note once, with the outputs that it holds for unless that is all."""
        kinds: dict[str, list[tuple[Hashable, str]]] = {}
        for result in self.values():
            for note in result._screening_notes:
                kind = re.sub(r"[\d,.]+", "", note.replace(repr(result.output), ""))
                kinds.setdefault(kind, []).append((result.output, note))
        notes = list(self.table_notes)
        for found in kinds.values():
            (output, note), others = found[-1], counted(len(found) - 1, f"other {self._noun}")
            if note.startswith("The fit predicts"):
                shares = (
                    np.floor([1_000 * max(one.predicted or 0, 0) for one in self.values()]) / 10
                )
                span = " to ".join(f"{share:g}%" for share in sorted({shares.min(), shares.max()}))
                notes.append(re.sub(r"[\d.]+%", span, note))
            elif [text for _, text in found] == [note] * len(self):
                notes.append(note)
            else:
                also = f", and much the same for {others}" * (len(found) > 1)
                notes.append(f"For {output}{also}: {note}")
        return notes + self._fullest.notes[len(self._fullest._screening_notes) :]

    def plot(self) -> "Figure":
        """Lines or stacked Shapley shares against time; or else a heat map."""
        from ..plots import overview  # matplotlib loads only for those who plot

        stacked = bool(self._times) and self._fullest.predicted is not None
        values = self._by_output("shapley" if stacked else "score").iloc[self._order]
        what = "score" if self._fullest.predicted is None else "total share"
        drawn: dict[str, Any] = {
            "names": list(values.index),
            "values": values.to_numpy(),
            "title": self._title(),
        }
        if self._times:
            what = "Shapley share of the fitted variance" if stacked else what
            named = len(self.standouts or values)
            return overview.plot_over_time(
                *self._times, what=what, stacked=stacked, named=named, **drawn
            )
        marks = self._stands_out[self._order] if self._has_verdict else None
        colour = MEASURES[self._fullest.measure].colour
        return overview.plot_heat_map(
            list(map(_label, self)), marks, what=what, colour=colour, **drawn
        )

    def _title(self) -> str:
        subject = (
            f"{self._subject[0]} by {self._subject[1]}"
            if self._subject
            else counted(len(self), self._noun)
        )
        return self._fullest._title(subject)

    def _rows(self) -> list[list[str]]:
        header = ["input", f"{self._noun}s led", "stands out in", "highest score", "at"]
        rows = [
            [
                str(self.scores.index[k]),
                f"{np.count_nonzero(self._leaders == k):,}",
                f"{self._stands_out[k].sum():,}",
                f"{self.scores.iloc[k].max():#.3g}",
                _label(self.scores.iloc[k].idxmax()),
            ]
            for k in self._order
        ]
        return [row if self._has_verdict else row[:2] + row[3:] for row in [header, *rows]]


def _label(output: Hashable) -> str:
    return " at ".join(map(step_name, output)) if isinstance(output, tuple) else step_name(output)
