"""Scoring the inputs of screened runs by the chosen measure."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from ..._arrays import Floats
from ...measures.planes import Planes
from ..common.groups import row_of_each_input
from ..common.level import can_reach_level
from ..common.notes import Kind, Note
from ..common.options import Options
from ..common.partitions import count
from ..designs.rows import RowDesign
from ..screening.laws import to_laws
from ..screening.runs import Runs
from .fit_notes import caution_notes, fit_notes, interval_notes, omission_notes
from .scales import to_planes

if TYPE_CHECKING:
    from ...fitted.weighted.shares import Shares


@dataclass
class Scores:
    """An entry for each player: an input that varies, or a group of them."""

    planes: Planes
    row_of: dict[Hashable, Hashable]  # each input's row in the result: its own or its group's
    players: dict[Hashable, list[int]]  # the inputs of each, by their place in `planes`
    values: Floats
    ranked_by: Floats
    predicted: float | None = None  # for shares of variance, as are the rest
    fit: "Shares | None" = None
    more_columns: dict[str, Floats] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)

    @property
    def order(self) -> list[int]:
        """The players' places, the most influential first."""
        return np.argsort(-self.ranked_by, kind="stable").tolist()


def require_few_inputs(runs: Runs, options: Options) -> None:
    """A fit has a limit of its own, which should not wait for the search for the design."""
    if options.dependent:
        from ...fitted.dependent import shares as joint_shares

        joint_shares.require_few_inputs(len(runs.varying))
    elif options.measure.shares:
        from ...fitted.weighted import shares

        shares.require_few_inputs(len(runs.varying))


def score(runs: Runs, row_design: RowDesign | None, options: Options) -> Scores:
    """Only shares of variance need the design's `row_design`, to leave out whole units."""
    planes = to_planes(runs, options.scale, options.seed, options.n_jobs)
    row_of = row_of_each_input(runs.names, options.groups)
    players: dict[Hashable, list[int]] = {}
    for k, column in enumerate(runs.varying):
        players.setdefault(row_of[column.name], []).append(k)
    if not options.measure.shares:
        values = options.measure.score(planes)
        return Scores(planes, row_of, players, values, ranked_by=values)

    assert row_design is not None
    units = row_design.coarsest_units
    by_units, design = count(units) < len(units), row_design.design
    no_interval = np.full(len(players), np.nan)
    if options.dependent:
        from ...fitted.dependent.shares import dependent_shares  # slow to import

        joint = dependent_shares(
            planes, players=list(players.values()), units=units, progress=options.progress
        )
        columns = _share_columns(joint.first_order, joint.shapley, no_interval, no_interval)
        notes = fit_notes(joint.predicted, by_units, has_verdict=False)
        notes += omission_notes(joint.n_wild, joint.pooled, runs)
        notes.append(Note(Kind.JOINT_SHARES))
        return Scores(
            planes,
            row_of,
            players,
            joint.total,
            joint.shapley,
            joint.predicted,
            None,
            columns,
            notes,
        )

    from ...fitted.weighted.shares import fit_shares  # slow to import

    laws = to_laws(runs, options.distributions)
    fit = fit_shares(
        planes,
        players=list(players.values()),
        laws=laws,
        units=units,
        aliased=row_design.aliased_share(planes.n_runs),
        progress=options.progress,
    )
    has_verdict = design.allows_verdict and can_reach_level(options.n_resamples)
    notes = fit_notes(fit.predicted, by_units, has_verdict)
    notes += caution_notes(fit, runs, laws, options.distributions)
    if design.allows_verdict:
        columns = _share_columns(fit.first_order, fit.shapley, fit.total_low, fit.total_high)
        notes += interval_notes(fit, list(players))
    else:  # an interval needs independent units, as a test does
        columns = _share_columns(fit.first_order, fit.shapley, no_interval, no_interval)
    return Scores(planes, row_of, players, fit.total, fit.total, fit.predicted, fit, columns, notes)


def _share_columns(
    first_order: Floats, shapley: Floats, low: Floats, high: Floats
) -> dict[str, Floats]:
    return {"first_order": first_order, "shapley": shapley, "score_low": low, "score_high": high}
