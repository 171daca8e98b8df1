"""What `analyze_outputs` returns: a result for each output, and what they say together."""

from collections.abc import Hashable, Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._arrays import Mask, Numbers
from ..._options import counted, listing, require_choice
from ...measures.catalogue import colour_of, is_fitted
from ..common.level import LEVEL
from ..common.notes import Kind, Note, notes_on
from ..common.options import FEW_OUTPUTS
from ..scoring.fit_notes import is_poor
from ..scoring.fixing import fixable_for_all
from ..screening.times import as_times
from . import summaries
from .display import Displayed
from .leaders import NO_LEADER, Times, output_label, what_leads_where
from .merging import Merged, merge
from .migration import overview_state
from .result import Result
from .wording import Spelling, agreeing, in_words

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# How many names a sentence lists before it counts the rest.
_INPUTS_SHOWN, _OUTPUTS_SHOWN = 8, 3
# The notes on skipped outputs that may depend on any input, so that no input is fixable.
_UNKNOWN_OUTPUTS = (Kind.EMPTY_OUTPUTS, Kind.SPARSE_OUTPUTS, Kind.SPARSE_STEPS)


class Overview(Displayed, Mapping[Hashable, Result]):
    """The results for many outputs, as `analyze_outputs` returns them.

    ``overview[name]`` is the ordinary `Result` for that output, or for that step.

    Attributes
    ----------
    scores : pandas.DataFrame
        A row per input and a column per output.
    table : pandas.DataFrame
        The results' tables, one below the other, with a row for each output and input.
    standouts : list or None
        The inputs that stand out somewhere, allowing for the number of outputs as well as of
        inputs. It is None without resampling.
    fixable : list
        The inputs that can be fixed for every output; see `Result`.
    summary : str
        What leads where, and which inputs stand out nowhere.
    notes : list of str
        Each note once, with the outputs that it holds for unless that is all of them.
    table_notes : list of str
        The notes that belong to no one output, such as which were skipped.

    Examples
    --------
    >>> import discrepancy_sa as dsa
    >>> X = dsa.samplers.sample(64, 2)
    >>> overview = dsa.analyze_outputs(X, {"cost": X[:, 0], "risk": X[:, 1]})
    >>> overview.scores.idxmax().to_dict()
    {'cost': 'x1', 'risk': 'x2'}
    >>> overview["risk"].table["rank"].to_dict()
    {'x1': 2, 'x2': 1}
    """

    def __init__(
        self, results: dict[Hashable, Result], notes: list[Note], subject: tuple[str, str] | None
    ) -> None:
        """Collect the results. `subject` names a long table's output and its time column."""
        self._results, self._table_notes, self._subject = results, notes, subject
        # The result with the most runs, whose design and inputs stand for all.
        self._fullest = max(results.values(), key=lambda result: result.n_runs)
        self._times: Times | None = None
        if len(results) > 1 and (times := as_times(list(results))):
            word, places = times
            if places.is_unique and places.is_monotonic_increasing:
                self._times = subject[1] if subject else word, places

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(overview_state(state))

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
        """Return one column of every result's table, as a row per input and a column per output."""
        values = np.array([result.table[column] for result in self.values()]).T
        outputs = pd.Index(list(self), name="output", tupleize_cols=False)
        return pd.DataFrame(values, self._fullest.table.index, outputs)

    @cached_property
    def scores(self) -> pd.DataFrame:
        """A row per input and a column per output."""
        return self._by_output("score")

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each output and input."""
        table = pd.concat(result.table for result in self.values()).reset_index()
        table.insert(0, "output", self.scores.columns.repeat(len(self.scores)))
        return table

    @cached_property
    def _stands_out(self) -> Mask:
        """Whether each input stands out for each output, by Bonferroni's bound over outputs."""
        if len(self) == 1:
            return self.scores.index.isin(self._fullest.standouts or [])[:, None]
        by_output = [result.workings.tail_p_values for result in self.values()]
        p_values = np.array([[of.get(name, 1.0) for of in by_output] for name in self.scores.index])
        return (p_values * len(self) <= LEVEL) & self._fullest.has_verdict

    @cached_property
    def _order(self) -> list[int]:
        """The inputs' rows, sorted by their highest score, with those that stand out first."""
        scores = self._by_output("shapley") if self._fullest.dependent else self.scores
        return np.lexsort([-scores.max(axis=1), ~self._stands_out.any(axis=1)]).tolist()

    @cached_property
    def _leaders(self) -> Numbers:
        """Each output's leading input, as a row; `NO_LEADER` if that is tied or may be noise."""
        is_first = self._by_output("rank").to_numpy() == 1
        leaders, is_clear = is_first.argmax(axis=0), is_first.sum(axis=0) == 1
        if self._fullest.has_verdict:
            is_clear &= self._stands_out[leaders, np.arange(len(self))]
        return np.where(is_clear, leaders, NO_LEADER)

    @property
    def standouts(self) -> list[Hashable] | None:
        """The inputs that stand out somewhere."""
        if not self._fullest.n_resamples:
            return None
        return [self.scores.index[k] for k in self._order if self._stands_out[k].any()]

    @cached_property
    def fixable(self) -> list[Hashable]:
        """The inputs that can be fixed for every output."""
        if any(note.kind in _UNKNOWN_OUTPUTS for note in self._table_notes):
            return []
        return fixable_for_all([result.fixing for result in self.values()])

    @property
    def _noun(self) -> str:
        return "step" if self._times else "output"

    def summary_in(self, spelling: Spelling) -> str:
        if not self._fullest.design.allows_verdict:
            return self._fullest.summary_in(spelling)
        leads = what_leads_where(self._leaders, list(self.scores.index), list(self), self._times)
        fullest = self._fullest
        if fullest.dependent:
            return f"{leads} {summaries.NO_VERDICT_ON_JOINT_SHARES}"
        rough = summaries.on_rough_ranking(fullest.design, fullest.measure, spelling)
        n_draws = min(result.draws_behind(self.fixable) for result in self.values())
        can_fix = summaries.of_fixable(self.fixable, f"the variance of each {self._noun}", n_draws)
        on_fixing = can_fix or summaries.of_nothing_fixable(self._why_not_fixable())
        if not fullest.has_verdict:
            advice = f"To tell inputs from noise, {summaries.ask_for_resamples(spelling)}."
            return summaries.joined(leads, on_fixing, advice, *rough)

        standouts, missed = self.standouts or [], self._overlooked
        sentences = [
            f"For {output}: {summaries.of_underrated(result.underrated, spelling)}"
            for output, result in self._looked_at_again.items()
            if result.underrated
        ]
        if standouts:
            sentences.append(leads)
        elif not missed:
            sentences.append("No input stands out from noise anywhere.")
        if missed:
            sentences.append(summaries.of_missed(missed, fullest.design, fullest.measure, spelling))
        else:
            sentences += rough
        mentioned = {*standouts, *missed, *self.fixable, *self._constant_inputs()}
        if quiet := [name for name in self.scores.index if name not in mentioned]:
            verdict = (
                f"{listing(quiet, _INPUTS_SHOWN)} {agreeing(quiet, 'stands', 'stand')} out "
                f"nowhere, which does not make {agreeing(quiet, 'it', 'them')} safe to fix"
            )
            if len(self) > FEW_OUTPUTS and not is_fitted(fullest.measure):
                verdict += f"; for a second look, use {spelling.option('measure', 'peeled')}"
            sentences.append(f"{verdict}.")
        elif not (missed or can_fix):
            that_varies = " that varies" if self._constant_inputs() else ""
            sentences.append(f"Every input{that_varies} stands out somewhere.")
        return summaries.joined(*sentences, on_fixing)

    def _why_not_fixable(self) -> str | None:
        """Return in a few words why the inputs that are idle for every output are not fixable."""
        idle = self.scores.index[self.scores.max(axis=1) < summaries.SLIGHT_SHARE]
        return next(filter(None, (result.why_not_fixable(idle) for result in self.values())), None)

    @property
    def _looked_at_again(self) -> dict[Hashable, Result]:
        """The results whose second look is reported: all if they are few, else none, for speed."""
        return self._results if len(self) <= FEW_OUTPUTS else {}

    @cached_property
    def _overlooked(self) -> list[Hashable]:
        """The sizeable inputs that only a second look finds, for any output."""
        found = (
            name
            for result in self._looked_at_again.values()
            for name in result.overlooked_and_sizeable
        )
        return [name for name in dict.fromkeys(found) if name not in (self.standouts or [])]

    @property
    def table_notes(self) -> list[str]:
        """The notes that belong to no one output."""
        return self.table_notes_in(Spelling.PYTHON)

    def table_notes_in(self, spelling: Spelling) -> list[str]:
        """Return `table_notes`, with options spelled for Python or for the command."""
        return [in_words(note, spelling) for note in self._table_notes]

    @cached_property
    def _merged_notes(self) -> list[Merged]:
        return merge([(result.output, result.workings.notes) for result in self.values()])

    @cached_property
    def _notes_on_inputs(self) -> list[Note]:
        """The notes that all outputs share, on design and dependence, and on withheld verdicts."""
        named = [*(self.standouts or []), *self._overlooked] if self._fullest.has_verdict else None
        withheld = []
        if self._fullest.has_verdict:
            withheld = [result.output for result in self.values() if not result.has_verdict]
        notes = notes_on({Kind.OUTPUTS_WITHOUT_VERDICT: withheld})
        return notes + self._fullest.notes_on_inputs(named)

    def _worded_notes(self, spelling: Spelling) -> list[tuple[Kind, str]]:
        return [
            *((note.kind, in_words(note, spelling)) for note in self._table_notes),
            *((one.note.kind, self._with_outputs(one, spelling)) for one in self._merged_notes),
            *((note.kind, in_words(note, spelling)) for note in self._notes_on_inputs),
        ]

    def _with_outputs(self, merged: Merged, spelling: Spelling) -> str:
        """Return a merged note's sentence, naming the outputs that it holds for unless all."""
        text, (*others, last) = in_words(merged.note, spelling), merged.outputs
        if merged.is_exact and len(merged.outputs) == len(self):
            return text
        if merged.is_exact or not others:
            return f"For {listing(merged.outputs, _OUTPUTS_SHOWN)}: {text}"
        return f"For {last}, and much the same for {listing(others, _OUTPUTS_SHOWN)}: {text}"

    def plot(self) -> "Figure":
        """Draw lines or stacked Shapley shares against the steps; or else a heat map.

        An output with a poor fit is hatched.

        Returns
        -------
        matplotlib.figure.Figure
            It shows by itself in Jupyter. Elsewhere, call its `savefig`.

        Examples
        --------
        >>> import discrepancy_sa as dsa
        >>> X = dsa.samplers.sample(64, 2)
        >>> figure = dsa.analyze_outputs(X, {t: X[:, 0] + t * X[:, 1] for t in range(4)}).plot()
        """
        from ...plots import overview  # matplotlib loads only for those who plot

        has_shares = self._fullest.predicted is not None
        stacked = has_shares and self._times is not None
        if stacked or self._fullest.dependent:
            column, what = "shapley", "Shapley share of the fitted variance"
        else:
            column, what = "score", "total share" if has_shares else "score"
        values = self._by_output(column).iloc[self._order]
        drawn: dict[str, Any] = {
            "names": list(values.index),
            "values": values.to_numpy(),
            "title": self._title(),
            "what": what,
            "poor_fits": np.array([is_poor(result.predicted) for result in self.values()]),
        }
        if self._times:
            named = len(self.standouts or values)
            return overview.plot_over_time(*self._times, stacked=stacked, named=named, **drawn)
        marks = self._stands_out[self._order] if self._fullest.has_verdict else None
        colour = colour_of(self._fullest.measure)
        return overview.plot_heat_map(list(map(output_label, self)), marks, colour=colour, **drawn)

    def _title(self) -> str:
        if self._subject:
            return self._fullest.title_for(" by ".join(self._subject))
        return self._fullest.title_for(counted(len(self), self._noun))

    def _constant_inputs(self) -> set[Hashable]:
        return set.intersection(*(result._constant_inputs() for result in self.values()))

    def _rows(self) -> list[list[str]]:
        by_shapley = self._fullest.dependent
        scores = self._by_output("shapley" if by_shapley else "score").iloc[self._order]
        columns = {
            "input": list(map(str, scores.index)),
            f"{self._noun}s led": [
                f"{np.count_nonzero(self._leaders == k):,}" for k in self._order
            ],
        }
        if self._fullest.has_verdict:
            columns["stands out in"] = [f"{self._stands_out[k].sum():,}" for k in self._order]
        columns["highest Shapley" if by_shapley else "highest score"] = [
            f"{score:#.3g}" for score in scores.max(axis=1)
        ]
        columns["at"] = [output_label(scores.columns[k]) for k in scores.to_numpy().argmax(axis=1)]
        return [list(columns), *map(list, zip(*columns.values(), strict=True))]
