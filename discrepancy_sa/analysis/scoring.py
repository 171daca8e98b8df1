"""Scoring the inputs of screened runs by the chosen measure."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from .._arrays import Floats
from ..measures.catalogue import load
from ..measures.planes import Planes
from .designs.design import Structure
from .distributions import to_laws
from .grouping import count
from .groups import row_of_each_input
from .notes import Kind, Note
from .options import Options
from .scales import to_planes
from .screening.runs import Runs

if TYPE_CHECKING:
    from ..measures.fitted.weighted import Shares

# A fit that predicts less than this is poor: on test functions, its shares were then often off by
# more than their own size.
POOR_FIT = 0.6
# A fit with this many times the runs' variance rests on places where they are scarce. A convention.
_EXTRAPOLATED = 3


@dataclass
class Scores:
    """An entry for each player: an input that varies, or a group of them."""

    planes: Planes
    row_of: dict[Hashable, Hashable]  # each input's row in the result: its own or its group's
    players: dict[Hashable, list[int]]  # the inputs of each, by their place in `planes`
    values: Floats
    fit: "Shares | None" = None
    more_columns: dict[str, Floats] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)

    @property
    def order(self) -> list[int]:
        """The players' places, the most influential first."""
        return np.argsort(-self.values, kind="stable").tolist()


def score(runs: Runs, structure: Structure | None, options: Options) -> Scores:
    """Only shares of variance need the design's `structure`, to leave out whole units."""
    planes = to_planes(runs, options.scale, options.seed, options.n_jobs)
    row_of = row_of_each_input(runs.names, options.groups)
    players: dict[Hashable, list[int]] = {}
    for k, column in enumerate(runs.varying):
        players.setdefault(row_of[column.name], []).append(k)
    if not options.method.shares:
        return Scores(planes, row_of, players, options.method.score(planes))

    assert structure is not None
    units = min(structure.resampled_draws, key=count)
    fit = load(options.method.shares)(
        planes,
        players=list(players.values()),
        laws=to_laws(runs, options.distributions),
        units=units,
        aliased=structure.aliased_share(planes.n_runs),
        progress=options.progress,
    )
    columns = {"first_order": fit.first_order, "shapley": fit.shapley}
    has_verdict = options.n_resamples > 0 and structure.design.allows_verdict
    notes = _fit_notes(fit, count(units) < len(units), has_verdict)
    return Scores(planes, row_of, players, fit.total, fit, columns, notes)


def _fit_notes(fit: "Shares", by_units: bool, has_verdict: bool) -> list[Note]:
    span = {"lowest": fit.predicted, "highest": fit.predicted}  # over many outputs, these differ
    notes = [Note(Kind.FIT, values={"by_units": by_units}, amounts=span)]
    if fit.predicted < POOR_FIT:
        notes.append(Note(Kind.POOR_FIT, values={"has_verdict": has_verdict}))
    if fit.variance > _EXTRAPOLATED:
        notes.append(Note(Kind.EXTRAPOLATED, amounts={"ratio": fit.variance}))
    if fit.n_wild:
        notes.append(Note(Kind.WILD_RUNS, amounts={"runs": fit.n_wild}))
    return notes
