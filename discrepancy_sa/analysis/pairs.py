"""Interactions: the shape in a projection (x_i, x_j, y) that its two planes do not explain."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._options import counted, listing
from ..measures.fitted.pairs import pair_shares
from .dependence import dependence_notes
from .display import Displayed
from .doubts import explain_doubt
from .excerpt import Excerpt
from .resampling import LEVEL
from .scales import to_planes
from .screening.design import find_design
from .screening.repeats import count
from .screening.runs import screen
from .screening.spacing import is_monotone
from .verdicts import aliased_share

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_INPUTS = 300
_SMALLEST_SHARE = 0.01


@dataclass(frozen=True, eq=False, repr=False)
class Interactions(Displayed):
    """`table` has a row per pair of inputs, strongest first: a, b, score, p_value, flagged.

    The score estimates the pair's second-order Sobol' index. A pair is flagged if that is above
    1% and significant at the 5% level, allowing for the number of pairs.
    """

    table: pd.DataFrame
    inputs: list[Hashable]
    output: Hashable
    n_runs: int
    _notes: list[str]
    _withheld: str | None = None  # why there is no verdict

    @property
    def notes(self) -> list[str]:
        return self._notes

    @property
    def matrix(self) -> pd.DataFrame:
        """The scores as a symmetric table, with NaN on the diagonal."""
        place = {name: k for k, name in enumerate(self.inputs)}
        i, j = ([place[name] for name in self.table[side]] for side in "ab")
        scores = np.full((len(place), len(place)), np.nan)
        scores[i, j] = scores[j, i] = self.table["score"]
        return pd.DataFrame(scores, index=self.inputs, columns=self.inputs)

    @property
    def summary(self) -> str:
        if self._withheld:
            return self._withheld
        pairs = [f"{row.a} with {row.b}" for row in self.table.itertuples() if row.flagged]
        return f"Acting together: {listing(pairs)}." if pairs else "No pair stands out."

    def plot(self) -> "Figure":
        """A heat map of the scores, with the flagged pairs outlined."""
        from ..plots.pairs import plot_pairs  # matplotlib loads only for those who plot

        flagged = self.table.loc[self.table["flagged"], ["a", "b"]].to_numpy().tolist()
        return plot_pairs(self.matrix.to_numpy(), self.inputs, flagged, self._title())

    def _title(self) -> str:
        return f"Interactions in {self.output}: {counted(self.n_runs, 'run')}"

    def _rows(self) -> list[list[str]]:
        return [["pair", "score", "p-value", "flagged"]] + [
            [f"{a} with {b}", f"{score:.3f}", f"{p_value:.2g}", "yes" if flagged else "no"]
            for a, b, score, p_value, flagged in self.table.itertuples(index=False)
        ]


def interactions(
    X: Any,
    y: Any,
    *,
    inputs: Sequence[Hashable] | None = None,
    drop_missing: bool = False,
    missing: Sequence[object] = (),
) -> Interactions:
    """Find pairs of inputs that act on the output together. The arguments are `analyze`'s.

    Every input's own trend is taken off y. What is left is expanded in products of a function
    of x_i and a function of x_j, and their share of the variance of y is the pair's score.
    """
    runs = screen(X, y, inputs, drop_missing, missing)
    d, n = len(runs.varying), len(runs.output.values)
    if not 2 <= d <= MAX_INPUTS:
        raise ValueError(
            f"interactions needs from 2 to {MAX_INPUTS} inputs that vary; got {d:,}. "
            "Choose them with inputs="
        )
    planes = to_planes(runs, "rank", seed=0, n_jobs=1)
    design = find_design(runs.varying, is_monotone(runs.output.values), runs.run_ids)
    excerpt = Excerpt.of(runs, planes)
    scores, p_values = pair_shares(planes, [units for units in design.draws if count(units) < n])
    if design.doubt:
        p_values[:] = np.nan
    names = [column.name for column in runs.varying]
    table = pd.DataFrame(combinations(names, 2), columns=["a", "b"]).assign(
        score=scores,
        p_value=p_values,
        flagged=(p_values < LEVEL / len(scores))
        & (scores > max(_SMALLEST_SHARE, 2 * aliased_share(n) * design.even)),
    )
    return Interactions(
        table.sort_values("score", ascending=False, kind="stable", ignore_index=True),
        names,
        runs.output.name,
        n,
        runs.notes
        + design.notes
        + dependence_notes(excerpt, runs.output.name, list(range(d)), False, bool(design.doubt)),
        explain_doubt(design.doubt, excerpt, runs.output.name) if design.doubt else None,
    )
