"""Interactions: the shape in a projection (x_i, x_j, y) that its two planes do not explain."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._options import counted, listing, require_choice
from ..fitted.peeled.pairs import pair_shares
from ..measures.catalogue import load
from .common.notes import Note
from .common.options import require_one_design
from .common.partitions import count
from .designs import structure_of
from .designs.dependence import Purpose, dependence_notes
from .designs.design import Design, design_notes
from .inference.evidence import LEVEL
from .results.display import Displayed
from .results.excerpt import Excerpt
from .results.migration import interactions_state
from .results.summaries import why_no_verdict
from .results.wording import Spelling, in_words
from .scoring.scales import to_planes
from .screening.arguments import to_table
from .screening.runs import screen

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_INPUTS = 300  # a bound on time and memory: that is nearly 45,000 pairs
_SMALLEST_SHARE = 0.01  # of a pair that is worth a flag; a convention
_TESTS = {"peeled": "chi-squared test of products", "weighted": "held-out test of weighted"}


@dataclass(frozen=True, eq=False, repr=False)
class Interactions(Displayed):
    """Pairs of inputs that act together, as `interactions` returns them.

    Attributes
    ----------
    table : pandas.DataFrame
        A row per pair, strongest first, with `a`, `b`, `score`, `p_value` and `flagged`. A pair is
        flagged if its score is above 1% and stands out from noise, allowing for the number of
        pairs.
    matrix : pandas.DataFrame
        The scores as a symmetric table.
    summary : str
        The flagged pairs, in a sentence.
    notes : list of str
        What was left out or dropped, and reasons for caution.
    design : Design
        How the runs were drawn.
    test : list of str
        The name of the test behind the p-values. It is empty if the design allows none.
    inputs, output, n_runs, measure
        The inputs that vary, the output's name, the number of runs used, and what scored them.

    Examples
    --------
    >>> import discrepancy_sa as dsa
    >>> X = dsa.samplers.sample(512, 3)
    >>> dsa.interactions(X, X[:, 0] * X[:, 1]).table.loc[0, ["a", "b"]].tolist()
    ['x1', 'x2']
    """

    table: pd.DataFrame
    inputs: list[Hashable]
    output: Hashable
    n_runs: int
    measure: str
    design: Design
    test: list[str]
    _notes: list[Note]
    _withheld: Note | None  # why there is no verdict

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(interactions_state(state))

    @property
    def matrix(self) -> pd.DataFrame:
        """The scores as a symmetric table, with NaN on the diagonal."""
        place = {name: k for k, name in enumerate(self.inputs)}
        i, j = ([place[name] for name in self.table[side]] for side in "ab")
        scores = np.full((len(place), len(place)), np.nan)
        scores[i, j] = scores[j, i] = self.table["score"]
        return pd.DataFrame(scores, index=self.inputs, columns=self.inputs)

    def notes_in(self, spelling: Spelling) -> list[str]:
        return [in_words(note, spelling) for note in self._notes]

    def summary_in(self, spelling: Spelling) -> str:
        if self._withheld:
            return in_words(self._withheld, spelling)
        pairs = [f"{row.a} with {row.b}" for row in self.table.itertuples() if row.flagged]
        if not pairs:
            return "No pair stands out."
        found = f"Acting together: {listing(pairs)}."
        if self.measure == "weighted":
            return found
        weighted = spelling.option("measure", "weighted")
        return f"{found} These scores run low; for their true size, use {weighted}."

    def plot(self) -> "Figure":
        """Draw a heat map of the scores, with the flagged pairs outlined.

        Returns
        -------
        matplotlib.figure.Figure
            It shows by itself in Jupyter. Elsewhere, call its `savefig`.

        Examples
        --------
        >>> import discrepancy_sa as dsa
        >>> X = dsa.samplers.sample(128, 3)
        >>> figure = dsa.interactions(X, X[:, 0] * X[:, 1]).plot()
        """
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
    measure: str = "peeled",
    inputs: Sequence[Hashable] | None = None,
    drop_missing: bool = False,
    missing: Sequence[object] = (),
    design: str | None = None,
    units: Hashable | None = None,
) -> Interactions:
    """Find pairs of inputs that act on the output together.

    A pair's score is the share of the output's variance that the two give only together: their
    second-order Sobol' index.

    Parameters
    ----------
    X, y
        As in `analyze`, with from 2 to 300 inputs.
    measure : {"peeled", "weighted"}
        "peeled" takes each input's own trend off y, and seeks products in what is left. It is
        quick, but its scores run low: about half of the index at a few hundred runs. "weighted"
        reads the index from that measure's fit. It is accurate, and takes up to 100 inputs.
    inputs, drop_missing, missing, design, units
        As in `analyze`.

    Returns
    -------
    Interactions
        A score and a p-value for each pair, and which pairs are flagged.

    Examples
    --------
    >>> import discrepancy_sa as dsa
    >>> X = dsa.samplers.sample(128, 3)
    >>> dsa.interactions(X, dsa.models.ishigami(X), measure="weighted").summary
    'Acting together: x1 with x3.'
    """
    require_choice(measure, _TESTS, "measure")
    require_one_design(design, units)
    table = to_table(X, y, inputs, missing, many=False, units=units)
    runs = screen(table, inputs is not None, drop_missing)
    names, n = [column.name for column in runs.varying], len(runs.output.values)
    if not 2 <= len(names) <= MAX_INPUTS:
        raise ValueError(
            f"interactions needs from 2 to {MAX_INPUTS} inputs that vary; got {len(names):,}. "
            "Choose them with inputs="
        )
    structure = structure_of(runs, design)
    planes = to_planes(runs, "rank", seed=0, n_jobs=1)
    if measure == "weighted":
        scores, p_values = load("fitted.weighted.second_order:second_order_shares")(
            planes,
            units=min(structure.resampled_draws, key=count),
            aliased=structure.aliased_share(n),
        )
    else:
        shared = [draw for draw in structure.draws if count(draw) < n]
        scores, p_values = pair_shares(planes, shared)

    found, excerpt, withheld = structure.design, Excerpt.of(runs, planes), None
    if not found.allows_verdict:
        p_values[:], withheld = np.nan, why_no_verdict(found, excerpt, runs.output.name)
    # Either input of a pair may line up with what the trends miss.
    smallest = max(_SMALLEST_SHARE, 2 * structure.aliased_share(n))
    pairs = pd.DataFrame(combinations(names, 2), columns=["a", "b"]).assign(
        score=scores,
        p_value=p_values,
        flagged=(p_values < LEVEL / len(scores)) & (scores > smallest),
    )
    compared = excerpt.inputs_to_compare(list(range(len(names))), found)
    notes = [
        *runs.notes,
        *design_notes(found, has_verdict=True),
        *dependence_notes(compared, runs.output.name, None, Purpose.RANKING),
    ]
    return Interactions(
        pairs.sort_values("score", ascending=False, kind="stable", ignore_index=True),
        names,
        runs.output.name,
        n,
        measure,
        found,
        [] if withheld else [_TESTS[measure]],
        notes,
        withheld,
    )
