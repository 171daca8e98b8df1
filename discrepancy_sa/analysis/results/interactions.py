"""What `interactions` returns."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._options import counted, listing
from ..common.notes import Kind, Note
from ..designs.kinds import Design
from .display import Displayed
from .migration import interactions_state
from .wording import Spelling, in_words

if TYPE_CHECKING:
    from matplotlib.figure import Figure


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

    def _worded_notes(self, spelling: Spelling) -> list[tuple[Kind, str]]:
        return [(note.kind, in_words(note, spelling)) for note in self._notes]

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
        from ...plots.pairs import plot_pairs  # matplotlib loads only for those who plot

        flagged = self.table.loc[self.table["flagged"], ["a", "b"]].to_numpy().tolist()
        return plot_pairs(self.matrix.to_numpy(), self.inputs, flagged, self._title())

    def _title(self) -> str:
        return f"Interactions in {self.output}: {counted(self.n_runs, 'run')}"

    def _rows(self) -> list[list[str]]:
        return [["pair", "score", "p-value", "flagged"]] + [
            [f"{a} with {b}", f"{score:.3f}", f"{p_value:.2g}", "yes" if flagged else "no"]
            for a, b, score, p_value, flagged in self.table.itertuples(index=False)
        ]
