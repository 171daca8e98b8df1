"""What `analyze` returns, and how it shows in a terminal and in Jupyter."""

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from ..._options import counted, require_whole
from ...measures.catalogue import is_fitted
from ..common.level import can_reach_level
from ..common.notes import Kind, Note, notes_on
from ..designs.dependence import Purpose, dependence_notes
from ..designs.kinds import Design, DesignKind, design_notes
from ..scoring.fit_notes import is_poor
from ..scoring.fixing import MOST_VARIANCE, Fixing, fixable_for_all
from ..scoring.scales import minmax_notes
from . import summaries, table_text
from .display import Displayed
from .effect_words import effect_in_words, effects_table
from .effects import LEVEL_OF_MOVES, Direction, Effect, direction_of
from .migration import result_state
from .summaries import SLIGHT_SHARE
from .wording import Spelling, in_words
from .workings import MAX_PANELS, Workings

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ...plots.ranking import Bars

_INTERVAL = ["score_low", "score_high"]
# The ratio of first-order to total share below which an input's curve is only the fit's error,
# however exact the fit is. A convention.
_TRACE_ALONE = 0.001
# Plain rates get a direction only if this share of their swing is left once the other inputs'
# trends are off. Less may be no more than those trends' misfit. A convention.
_MIN_OWN_SWING = 0.5
# The notes under which no input is called fixable, each with the reason that the verdict gives.
# The bounds assume independent inputs, and a fit that stands for all runs that could be made.
_NOTES_THAT_FORBID_FIXING = {
    Kind.INDEPENDENCE_ASSUMED: "some inputs move together",
    Kind.PERHAPS_OUTPUTS: "some inputs may be outputs",
    Kind.CAUSE_OF_FAILURE: "the failed runs are not a random few",
    Kind.FAILURE_CODE: "some runs may have failed",
    Kind.EXTRAPOLATED: "the fit goes far beyond the runs",
    Kind.BEYOND_OUTPUTS: "the fit goes far beyond the runs",
    Kind.WILD_RUNS: "the fit leaves out some runs",
    Kind.POOLED_LEVELS: "the fit pools some levels",
    Kind.UNREACHED_VALUES: "the distributions have values that no run has",
    Kind.RANGE_ON_LEVELS: "the distributions have values that no run has",
    Kind.LEVELS_NOT_RUN: "the distributions have levels that no run has",
}


@dataclass(frozen=True, eq=False, repr=False)
class Result(Displayed):
    """A ranking of inputs, as `analyze` returns it. Print it, or call `plot`.

    Attributes
    ----------
    table : pandas.DataFrame
        A row per input, in the order given, with `score` (higher is more influential) and `rank`
        (1 is the most). Resampling adds `p_value`, `rank_low` and `rank_high`. For the weighted
        measure, `score` is the total share of variance, beside `first_order` and `shapley`, and
        `score_low` and `score_high` are its 95% interval, or NaN where there is no valid one.
    standouts : list or None
        The inputs that stand out from noise, or None without resampling. This allows for the number
        of inputs, which `p_value` does not. Where the design allows no valid test, it is empty and
        `p_value` is NaN.
    overlooked : list
        The inputs that stand out only in a second look, so that their ranks are too low to trust.
        A quick fit checks the measures that fit no model, and the default measure checks a poor
        fit. The summary and the plot leave out those with under 1% of the variance.
    effects : pandas.DataFrame
        The mean `output` at each `value` of each `input`, in their own units; for a yes-or-no
        output, the rate of yes. A category has a row for each level. The weighted measure takes
        them from its fit, if that is good and stays near the runs. Otherwise they are the means of
        up to ten slices of the runs, each at its median value, with the other inputs' trends taken
        off; rates are then plain counts. No mean lies outside the outputs of the runs.
    directions : dict
        For each input in `standouts` or `overlooked`, which way the output goes as it grows:
        "rises", "falls", "both", or "levels" for a category. It is None where the runs cannot
        tell. Without a verdict, it holds every input whose direction is clear.
    swings : dict
        For each input with a direction, the distance from its lowest to its highest mean output.
    fixable : list
        The weakest inputs, which together and with all that the fit misses have at most 1% of the
        variance, unless they act in an event that no run met: N runs can miss one that is rarer
        than about 3 in N. Only a good fit of the weighted measure to independent inputs can show
        this; otherwise the list is empty. An input with a level that few runs have is never in it.
    summary : str
        What was found, and what to do next.
    notes : list of str
        What was left out or dropped, and reasons for caution.
    design : Design
        How the runs were drawn: its `kind`, and `n_units`, the number of independent draws.
    test : list of str
        The name of each test behind the p-values. It is empty if there are none.
    predicted : float or None
        For the weighted measure, the share of the output's variance that the fit predicts on runs
        that were left out.
    output, measure, scale, n_resamples, dependent
        As they were given to `analyze`.
    n_runs, n_dropped : int
        How many runs were used, and how many were left out for missing values.
    workings
        What the plot and the notes are made from. Its form may change between releases.

    Examples
    --------
    >>> import discrepancy_sa as dsa
    >>> X = dsa.samplers.sample(200, 3, method="random")
    >>> result = dsa.analyze(X, 3 * X[:, 0] + 2 * X[:, 1], n_resamples=199)
    >>> result.standouts
    ['x1', 'x2']
    >>> result.design
    Design(kind='independent', n_units=200)
    >>> result.test
    ['permutation test of symmetric']
    """

    table: pd.DataFrame
    output: Hashable
    measure: str
    scale: str
    n_runs: int
    n_dropped: int
    n_resamples: int
    standouts: list[Hashable] | None
    predicted: float | None
    dependent: bool
    test: list[str]
    workings: Workings

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(result_state(state))

    @property
    def design(self) -> Design:
        """How the runs were drawn. Where no test needed it, it is found on first use."""
        return self.workings.design()

    @property
    def has_p_values(self) -> bool:
        """Whether the runs were resampled, and some test was valid."""
        return self.n_resamples > 0 and self.design.allows_verdict and not self.dependent

    @property
    def has_verdict(self) -> bool:
        """Whether there are p-values, from enough resamples for an input to stand out."""
        return self.has_p_values and can_reach_level(self.n_resamples)

    @property
    def overlooked(self) -> list[Hashable]:
        """The inputs that only a second look finds. On a small table, it is taken on first use."""
        return self._rows_of(self.workings.second_look().overlooked)

    @property
    def overlooked_and_sizeable(self) -> list[Hashable]:
        """Those of `overlooked` that have enough of the variance to be worth an alarm."""
        look = self.workings.second_look()
        if look.shares is None:
            return self.overlooked
        return self._rows_of(k for k in look.overlooked if look.shares[k] >= SLIGHT_SHARE)

    @property
    def underrated(self) -> dict[Hashable, float]:
        """The inputs whose rank is far too low for their share of the variance, and that share."""
        look, names = self.workings.second_look(), self.workings.excerpt.names
        if look.shares is None:
            return {}
        return {names[k]: min(1.0, float(look.shares[k])) for k in look.underrated}

    @cached_property
    def effects(self) -> pd.DataFrame:
        """The mean output at each value of each input."""
        return effects_table(self.workings.excerpt, self.workings.effects().by_input)

    @cached_property
    def directions(self) -> dict[Hashable, str | None]:
        """Which way the output goes with each input that was named."""
        if self.has_verdict:
            named = [*(self.standouts or []), *self.overlooked]
            return {row: self._direction(row, LEVEL_OF_MOVES) for row in named}
        if not self.design.allows_verdict:
            return {}
        # No test has picked these out, so the level allows for the number of inputs.
        rows = self._rows_of(self.workings.leading)
        if self._has_intervals and not self.workings.effects().by_input[0].is_from_slices:
            rows = list(self.table.index[self.table["score_low"] > 0])
        told = {row: self._direction(row, LEVEL_OF_MOVES / len(self.table)) for row in rows}
        return {row: direction for row, direction in told.items() if direction}

    @cached_property
    def swings(self) -> dict[Hashable, float]:
        """From the lowest to the highest mean output, for each input that has a direction."""
        return {row: self._effect(row).swing for row, way in self.directions.items() if way}

    def _direction(self, row: Hashable, level: float) -> str | None:
        """Return the direction of one row of the table, or None if the runs cannot tell."""
        if (k := self._lone_input.get(row)) is None:  # a group has no one way to grow
            return None
        if not self._effect(row).is_from_slices:
            # Only an old pickle has curves from such a fit.
            extrapolates = any(note.kind == Kind.EXTRAPOLATED for note in self.workings.notes)
            if extrapolates or self._acts_only_with_others(row):
                return None
        excerpt, design, own = self.workings.excerpt, self.design, self.workings.effects().own
        n_units = design.units_by_input.get(excerpt.names[k], design.n_units) or self.n_runs
        settings = excerpt.planes.inputs[k].categorical, self.n_runs / n_units, level
        direction = direction_of(self._effect(row), *settings)
        if direction and own:
            is_mostly_own = own[k].swing >= _MIN_OWN_SWING * self._effect(row).swing
            if not is_mostly_own or direction_of(own[k], *settings) != direction:
                return None  # the plain rates owe their direction to another input
        return direction.value if direction else None

    def _acts_only_with_others(self, row: Hashable) -> bool:
        """Return whether a row's first-order share is a mere trace of its total."""
        shares = self.table.iloc[self.table.index.get_loc(row)]
        return shares["first_order"] < _TRACE_ALONE * shares["score"]

    @cached_property
    def _lone_input(self) -> dict[Hashable, int]:
        """For each row of the table that stands for one varying input, that input's place."""
        rows = [self.workings.row_of[name] for name in self.workings.excerpt.names]
        sizes = Counter(rows)
        return {row: k for k, row in enumerate(rows) if sizes[row] == 1}

    def _effect(self, row: Hashable) -> Effect:
        """Return the effect of a row of the table that stands for one input."""
        return self.workings.effects().by_input[self._lone_input[row]]

    @cached_property
    def fixable(self) -> list[Hashable]:
        """The inputs that can be fixed at one value, the weakest first."""
        return fixable_for_all([self.fixing])

    @property
    def fixing(self) -> Fixing | None:
        """The fit's bounds on what fixing would lose, or None if they do not hold."""
        return None if self.workings.fixing is None or self._ban_on_fixing else self.workings.fixing

    @property
    def _ban_on_fixing(self) -> str | None:
        """The reason of the first note that forbids fixing, if there is one."""
        reasons = (_NOTES_THAT_FORBID_FIXING.get(note.kind) for note in self._all_notes)
        return next(filter(None, reasons), None)

    def draws_behind(self, rows: list[Hashable]) -> int:
        """Return the fewest independent draws that any input in those rows of the table has."""
        draws, row_of = self.design.units_by_input, self.workings.row_of
        return min((draws[name] for name in draws if row_of[name] in rows), default=self.n_runs)

    def why_not_fixable(self, rows: Iterable[Hashable]) -> str | None:
        """Return in a few words what keeps the idle ones among those rows from being fixable.

        It is None if one is fixable, or if no good fit shows one to be idle.
        """
        if self.predicted is None or is_poor(self.predicted) or self.dependent:
            return None
        varying, total = set(self._rows_of(self.workings.leading)), self.table["score"].to_dict()
        idle = [row for row in rows if row in varying and total[row] < MOST_VARIANCE]
        if not idle or set(idle) & set(self.fixable):
            return None
        if not self.fixing:
            return self._ban_on_fixing
        return summaries.obstacle_to_fixing(idle, self.fixing, self.draws_behind(idle))

    def _leaders_effect(self) -> str | None:
        """Return a sentence on the first input's effect, if it leads alone and has a direction."""
        first = list(self.table.index[self.table["rank"] == 1])
        if len(first) > 1 or self.underrated or not (direction := self.directions.get(first[0])):
            return None
        return effect_in_words(
            self.workings.excerpt,
            self._lone_input[first[0]],
            self._effect(first[0]),
            Direction(direction),
            self.output,
            self.workings.effects().mean_output,
            self.n_runs,
        )

    def _rows_of(self, inputs: Iterable[int]) -> list[Hashable]:
        """Return the table's rows for those inputs, given by place. A group's row comes once."""
        names, row_of = self.workings.excerpt.names, self.workings.row_of
        return list(dict.fromkeys(row_of[names[k]] for k in inputs))

    def notes_on_inputs(self, named: list[Hashable] | None) -> list[Note]:
        """Return the notes on design, scale and dependence, which all outputs of the runs share.

        `named` are the rows that a verdict names, or None without a verdict.
        """
        excerpt, row_of = self.workings.excerpt, self.workings.row_of
        if named is not None:
            named = [name for name in excerpt.names if row_of[name] in named]
        notes = design_notes(self.design, self.has_verdict, named)
        if not is_fitted(self.measure):
            notes += minmax_notes(excerpt.planes, excerpt.names)
        if named and self.design.kind == DesignKind.INDEPENDENT:
            drifting = [name for name in excerpt.drifting_inputs() if name in named]
            notes += notes_on({Kind.DRIFTING_INPUTS: drifting})
        if self.dependent:
            purpose = Purpose.JOINT_SHARES
        else:
            purpose = Purpose.RANKING if self.predicted is None else Purpose.SHARES
        inputs = excerpt.inputs_to_compare(self.workings.leading, self.design)
        categories = [
            note.columns for note in self.workings.notes if note.kind == Kind.FLAGS_AS_CATEGORY
        ]
        return notes + dependence_notes(inputs, self.output, named, purpose, categories)

    @cached_property
    def _all_notes(self) -> list[Note]:
        named = (
            [*(self.standouts or []), *self.overlooked_and_sizeable] if self.has_verdict else None
        )
        return self.workings.notes + self.notes_on_inputs(named)

    def _worded_notes(self, spelling: Spelling) -> list[tuple[Kind, str]]:
        return [(note.kind, in_words(note, spelling)) for note in self._all_notes]

    def summary_in(self, spelling: Spelling) -> str:
        if not self.design.allows_verdict:
            reason = summaries.why_no_verdict(self.design, self.workings.excerpt, self.output)
            return in_words(reason, spelling)
        findings = summaries.Findings(
            table=self.table.loc[self.table.index.isin(self._rows_of(self.workings.leading))],
            standouts=self.standouts or [],
            missed=self.overlooked_and_sizeable,
            underrated=self.underrated,
            leaders_effect=self._leaders_effect(),
            fixable=self.fixable,
            n_draws=self.draws_behind(self.fixable),
            why_not_fixable=self.why_not_fixable(self.table.index),
            is_poor_fit=is_poor(self.predicted),
        )
        if self.dependent:
            return summaries.of_joint_shares(findings)
        if self.standouts is None:
            return summaries.without_resamples(findings, self.design, self.measure, spelling)
        if not self.has_verdict:
            return summaries.with_too_few_resamples()
        return summaries.of_verdict(findings, self.design, self.measure, spelling)

    def plot(self, *, max_panels: int = MAX_PANELS) -> "Figure":
        """Draw the ranking, and the scatterplots behind it.

        For the weighted measure, each has the other inputs' effects taken off its points. For a
        yes-or-no output, each shows the rate of yes.

        Parameters
        ----------
        max_panels : int
            How many of the leading inputs get a scatterplot, up to 12.

        Returns
        -------
        matplotlib.figure.Figure
            It shows by itself in Jupyter. Elsewhere, call its `savefig`.

        Examples
        --------
        >>> import discrepancy_sa as dsa
        >>> X = dsa.samplers.sample(64, 3)
        >>> figure = dsa.analyze(X, X[:, 0]).plot(max_panels=2)
        """
        # matplotlib loads only for those who plot
        from .panels import Heading, draw

        workings, rank_of = self.workings, self.table["rank"].to_dict()
        shown = workings.leading[: require_whole(max_panels, "max_panels", 1, MAX_PANELS)]
        ranks = {k: rank_of[workings.row_of[workings.excerpt.names[k]]] for k in shown}
        heading = Heading(self._title(), self.output, self.measure, self.scale, self.n_runs)
        return draw(self._bars(), workings, ranks, heading)

    def _bars(self) -> "Bars":
        """Return what the ranking's bar chart draws, with the most influential input first."""
        from ...plots.ranking import Bars

        table = self.table.sort_values("rank", kind="stable")
        names, standouts = list(table.index), self.standouts or []
        too_low = {*self.overlooked_and_sizeable, *self.underrated}
        bars = Bars(
            names,
            table["score"].to_numpy(),
            table["p_value"].to_numpy() if self.has_p_values else None,
            [not self.has_p_values or name in standouts for name in names],
            None if self.predicted is None else table[["first_order", "shapley"]].to_numpy(),
            overlooked=[name in too_low for name in names],
            intervals=table[_INTERVAL].to_numpy() if self._has_intervals else None,
        )
        if not self.dependent:
            return bars
        marks = table[["first_order", "score"]].to_numpy()
        return bars._replace(scores=table["shapley"].to_numpy(), shares=marks, by_shapley=True)

    @property
    def _has_intervals(self) -> bool:
        return "score_low" in self.table and bool(self.table["score_low"].notna().any())

    def title_for(self, subject: object) -> str:
        """Return the heading of this result, or of many like it, with `subject` as the output."""
        method = f"{self.measure} measure"
        if self.predicted is None:
            method += f", {self.scale} scale"
        elif self.dependent:
            method += ", dependent inputs"
        return f"Influence on {subject}: {method}, {counted(self.n_runs, 'run')}"

    def _title(self) -> str:
        return self.title_for(self.output)

    def _constant_inputs(self) -> set[Hashable]:
        return set(self.table.index) - set(self._rows_of(self.workings.leading))

    def _rows(self) -> list[list[str]]:
        is_rate = self.workings.excerpt.has_yes_or_no_output
        columns = {
            **table_text.scores(self.table, has_shares=self.predicted is not None),
            **(table_text.verdict(self.table, self.n_resamples) if self.has_p_values else {}),
            **(table_text.intervals(self.table) if self._has_intervals else {}),
            **table_text.effects(self.table, self.directions, self.swings, is_rate, self.n_runs),
        }
        rows = list(map(list, zip(*columns.values(), strict=True)))
        return [list(columns), *(rows[k] for k in self.table["rank"].argsort(kind="stable"))]
