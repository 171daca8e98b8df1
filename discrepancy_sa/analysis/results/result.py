"""What `analyze` returns, and how it shows in a terminal and in Jupyter."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from math import ceil, floor
from typing import TYPE_CHECKING, Any

import pandas as pd

from ..._options import counted, require_whole
from ...measures.catalogue import colour_of, is_fitted
from ...measures.planes import Axis
from ..common.level import can_reach_level
from ..common.notes import Kind, Note, notes_on
from ..designs.dependence import Purpose, dependence_notes
from ..designs.kinds import Design, DesignKind, design_notes
from ..scoring.scales import minmax_notes
from . import summaries
from .display import Displayed
from .migration import result_state
from .summaries import SLIGHT_SHARE
from .wording import Spelling, in_words
from .workings import MAX_PANELS, Workings

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ...plots.ranking import Bars

_SHARE_DIGITS, _INTERVAL_DIGITS = 4, 3
_INTERVAL = ["score_low", "score_high"]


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
    def missed(self) -> list[Hashable]:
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
        whole = max(1.0, float(look.shares.max()))
        return {names[k]: float(look.shares[k]) / whole for k in look.underrated}

    def _rows_of(self, inputs: Iterable[int]) -> list[Hashable]:
        names, row_of = self.workings.excerpt.names, self.workings.row_of
        return list(dict.fromkeys(row_of[names[k]] for k in inputs))

    def notes_on_inputs(self, named: list[Hashable] | None) -> list[Note]:
        """The notes that other outputs of the same runs share: on design, scale and dependence.

        `named` are the rows that a verdict names, or None without a verdict.
        """
        excerpt, row_of = self.workings.excerpt, self.workings.row_of
        notes = design_notes(self.design, self.has_verdict)
        if not is_fitted(self.measure):
            notes += minmax_notes(excerpt.planes, excerpt.names)
        if named is not None:
            named = [name for name in excerpt.names if row_of[name] in named]
        if named and self.design.kind == DesignKind.INDEPENDENT:
            drifting = [name for name in excerpt.drifting_inputs() if name in named]
            notes += notes_on({Kind.DRIFTING_INPUTS: drifting})
        if self.dependent:
            purpose = Purpose.JOINT_SHARES
        else:
            purpose = Purpose.RANKING if self.predicted is None else Purpose.SHARES
        inputs = excerpt.inputs_to_compare(self.workings.leading, self.design)
        return notes + dependence_notes(inputs, self.output, named, purpose)

    @cached_property
    def _all_notes(self) -> list[Note]:
        named = [*(self.standouts or []), *self.missed] if self.has_verdict else None
        return self.workings.notes + self.notes_on_inputs(named)

    def _worded_notes(self, spelling: Spelling) -> list[tuple[Kind, str]]:
        return [(note.kind, in_words(note, spelling)) for note in self._all_notes]

    def summary_in(self, spelling: Spelling) -> str:
        if not self.design.allows_verdict:
            reason = summaries.why_no_verdict(self.design, self.workings.excerpt, self.output)
            return in_words(reason, spelling)
        if self.dependent:
            return summaries.of_joint_shares(self.table["shapley"])
        if self.standouts is None:
            first = list(self.table.index[self.table["rank"] == 1])
            return summaries.without_resamples(first, self.design, self.measure, spelling)
        if not self.has_verdict:
            return summaries.with_too_few_resamples()
        findings = summaries.Findings(
            self.table["score"], self.standouts, self.missed, self.underrated
        )
        return summaries.of_verdict(findings, self.design, self.measure, spelling)

    def plot(self, *, max_panels: int = MAX_PANELS) -> "Figure":
        """Draw the ranking, and the scatterplots behind it.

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
        from ...plots.ranking import Scale, plot_ranking
        from .panels import to_panel

        workings, excerpt = self.workings, self.workings.excerpt
        output = excerpt.planes.output
        if self.measure == "adjusted_ersatz":  # it ranks the output on either scale
            output = Axis(output.values)
        rank_of = self.table["rank"].to_dict()
        grids = dict(zip(workings.leading, workings.grids, strict=False))
        panels = [
            to_panel(excerpt, k, output, rank_of[workings.row_of[excerpt.names[k]]], grids.get(k))
            for k in workings.leading[: require_whole(max_panels, "max_panels", 1, MAX_PANELS)]
        ]
        return plot_ranking(
            self._bars(),
            panels,
            Scale(output.values, output.bounds, excerpt.output_levels),
            title=self._title(),
            output=self.output,
            colour=colour_of(self.measure),
            n_runs=self.n_runs,
            by_rank=self.scale == "rank",
        )

    def _bars(self) -> "Bars":
        from ...plots.ranking import Bars

        table = self.table.sort_values("rank", kind="stable")
        names, standouts = list(table.index), self.standouts or []
        too_low = {*self.missed, *self.underrated}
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
        """The heading of this result, or of many like it."""
        method = f"{self.measure} measure"
        if self.predicted is None:
            method += f", {self.scale} scale"
        elif self.dependent:
            method += ", dependent inputs"
        return f"Influence on {subject}: {method}, {counted(self.n_runs, 'run')}"

    def _title(self) -> str:
        return self.title_for(self.output)

    def _rows(self) -> list[list[str]]:
        table = self.table.sort_values("rank", kind="stable")
        columns = {"input": list(map(str, table.index)), "rank": list(map(str, table["rank"]))}
        if self.predicted is None:
            columns["score"] = [f"{score:#.3g}" for score in table["score"]]
        else:
            columns["total"] = list(map(_share, table["score"]))
            columns["first order"] = list(map(_share, table["first_order"]))
            columns["Shapley"] = list(map(_share, table["shapley"]))
        if self.has_p_values:
            digits = len(str(self.n_resamples))
            columns["p-value"] = [f"{p_value:.{digits}f}" for p_value in table["p_value"]]
            columns["rank range"] = list(map(_span, table["rank_low"], table["rank_high"]))
        if self._has_intervals:
            columns["95% interval of total"] = list(map(_interval, *table[_INTERVAL].to_numpy().T))
        return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _share(share: float) -> str:
    """A share too small to show is not written as 0."""
    if share > 0 and round(share, _SHARE_DIGITS) == 0:
        return f"<{10**-_SHARE_DIGITS}"
    return f"{share:.{_SHARE_DIGITS}f}"


def _interval(low: float, high: float) -> str:
    """Rounded outwards."""
    steps = 10**_INTERVAL_DIGITS
    return "-".join(
        f"{end / steps:.{_INTERVAL_DIGITS}f}" for end in (floor(low * steps), ceil(high * steps))
    )


def _span(low: int, high: int) -> str:
    return f"{low}" if low == high else f"{low}-{high}"
