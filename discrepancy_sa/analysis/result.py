"""What `analyze` returns, and how it shows in a terminal and in Jupyter."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd

from .._arrays import Grid
from .._options import counted, listing, require_whole
from ..measures import MEASURES
from ..measures.planes import Axis
from .dependence import dependence_notes
from .display import Displayed
from .doubts import explain_doubt
from .excerpt import Excerpt
from .resampling import LEVEL

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_PANELS = 12


@dataclass(frozen=True, eq=False, repr=False)
class Result(Displayed):
    """A ranking of inputs.

    `table` has a row per input, in the order given: score (higher is more influential) and
    rank (1 is the most), and after resampling also p_value, rank_low and rank_high.
    `standouts` lists the inputs that stand out from noise, or is None without resampling.
    Where the design allows no valid test, it is empty and p_value is NaN.

    For the weighted measure, score is the total-order index, the table also has first_order and
    shapley, and `predicted` is the share of the output's variance predicted on runs left out.
    """

    table: pd.DataFrame
    output: Hashable
    measure: str
    scale: str
    n_runs: int
    n_dropped: int
    n_resamples: int
    standouts: list[Hashable] | None
    _screening_notes: list[str]
    _excerpt: Excerpt
    _leading: list[int]  # the excerpt's inputs, most influential first
    _grids: list[Grid]  # of the first of those, if the measure has grids
    predicted: float | None = None
    _row_of: dict[Hashable, Hashable] | None = None  # each input's row: its own or its group's
    _remote: dict[Hashable, float] | None = None  # p-values for judging many outputs at once
    _studied: tuple[str | None, list[str]] | None = None  # the design's doubt and notes

    @cached_property
    def _design(self) -> tuple[str | None, list[str]]:
        return self._studied or self._excerpt.study_design(self.n_runs)

    @property
    def _has_verdict(self) -> bool:
        return bool(self.n_resamples) and not self._design[0]

    @cached_property
    def notes(self) -> list[str]:
        """What to know about this table before trusting its ranking."""
        scale_notes = [] if MEASURES[self.measure].fitted else self._excerpt.scale_notes()
        has_shares = self.predicted is not None
        dependence = dependence_notes(
            self._excerpt, self.output, self._leading, has_shares, bool(self._design[0])
        )
        return [*self._screening_notes, *self._design[1], *scale_notes, *dependence]

    @property
    def summary(self) -> str:
        """In a sentence, which inputs stand out."""
        if doubt := self._design[0]:
            return explain_doubt(doubt, self._excerpt, self.output)
        if self.standouts is None:
            first = self.table.index[self.table["rank"] == 1]
            verb = "ranks" if len(first) == 1 else "rank"
            return f"{listing(first)} {verb} first; set n_resamples=199 to tell inputs from noise."
        if 1 / (self.n_resamples + 1) > LEVEL:
            return "There are too few resamples to tell inputs from noise; use 199 or more."
        level = f"at the {LEVEL:.0%} level, allowing for the number of inputs"
        if not self.standouts:
            return f"No input stands out from noise, {level}."
        verb = "stands" if len(self.standouts) == 1 else "stand"
        return f"{listing(self.standouts)} {verb} out from noise, {level}."

    def plot(self, *, max_panels: int = MAX_PANELS) -> "Figure":
        """The ranking, and the scatterplots of the first `max_panels` inputs (up to 12)."""
        # matplotlib loads only for those who plot
        from ..plots.ranking import Bars, Scale, plot_ranking
        from .panels import to_panel

        excerpt, table = self._excerpt, self.table.sort_values("rank", kind="stable")
        output = excerpt.planes.output
        if self.measure == "adjusted_ersatz":
            output = Axis(output.values)
        ranks, grids = table["rank"].to_dict(), dict(zip(self._leading, self._grids, strict=False))
        shown = self._leading[: require_whole(max_panels, "max_panels", 1, MAX_PANELS)]
        ranks |= {name: ranks[row] for name, row in (self._row_of or {}).items()}
        bars = Bars(
            list(table.index),
            table["score"].to_numpy(),
            table["p_value"].to_numpy() if self._has_verdict else None,
            [not self._has_verdict or name in (self.standouts or []) for name in table.index],
            None if self.predicted is None else table[["first_order", "shapley"]].to_numpy(),
        )
        return plot_ranking(
            bars,
            [to_panel(excerpt, k, output, ranks[excerpt.names[k]], grids.get(k)) for k in shown],
            Scale(output.values, output.bounds, excerpt.output_levels),
            title=self._title(),
            output=self.output,
            colour=MEASURES[self.measure].colour,
            n_runs=self.n_runs,
            by_rank=self.scale == "rank",
        )

    def _title(self, subject: str | None = None) -> str:
        method = f"{self.measure} measure" + f", {self.scale} scale" * (self.predicted is None)
        return f"Influence on {subject or self.output}: {method}, {counted(self.n_runs, 'run')}"

    def _rows(self) -> list[list[str]]:
        has_shares = self.predicted is not None
        values = ["total", "first order", "Shapley"] if has_shares else ["score"]
        rows = [["input", "rank", *values, *(["p-value", "rank range"] * self._has_verdict)]]
        ordered = self.table.sort_values("rank", kind="stable")
        for name, row in zip(ordered.index, ordered.itertuples(index=False), strict=True):
            rows.append([str(name), str(row.rank)])
            if has_shares:
                rows[-1] += map(_share, (row.score, row.first_order, row.shapley))
            else:
                rows[-1].append(f"{row.score:#.3g}")
            if self._has_verdict:
                alone = row.rank_low == row.rank_high
                span = f"{row.rank}" if alone else f"{row.rank_low}-{row.rank_high}"
                rows[-1] += [f"{row.p_value:.{len(str(self.n_resamples))}f}", span]
        return rows


def _share(share: float) -> str:
    return "<0.0001" if 0 < share < 0.00005 else f"{share:.4f}"
