"""Scoring the inputs of screened runs by the chosen measure."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from ..._arrays import Floats, Numbers
from ...measures.planes import Planes
from ..common.groups import row_of_each_input
from ..common.level import can_reach_level
from ..common.notes import Kind, Note
from ..common.options import Options
from ..common.partitions import count
from ..designs.kinds import Design
from ..designs.rows import RowDesign
from ..screening.even import look_even
from ..screening.laws import Laws, to_laws
from ..screening.runs import Runs
from .cases import units_to_hold_out
from .effects import Curve, EffectsInUnits
from .fit_notes import (
    BEYOND_THE_RUNS,
    POOR_FIT,
    caution_notes,
    fit_notes,
    form_notes,
    interval_notes,
    is_poor,
    omission_notes,
)
from .fixing import Fixing, has_enough_draws
from .flags import FitInputs, join_flags
from .scales import to_planes
from .tails import shares_beyond

if TYPE_CHECKING:
    from ...fitted.weighted.shares import Shares


@dataclass
class Scores:
    """The score of each player, which is an input that varies or a group of them."""

    planes: Planes
    row_of: dict[Hashable, Hashable]  # each input's row in the result: its own or its group's
    players: dict[Hashable, list[int]]  # the inputs of each, by their place in `planes`
    values: Floats
    ranked_by: Floats
    # From here on, only for shares of variance.
    predicted: float | None = None  # the share of the variance that the fit predicts
    fit: "Shares | None" = None
    more_columns: dict[str, Floats] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    # The rest come only from the fit of independent inputs.
    curves: list[Curve] = field(default_factory=list)  # one for each input in `planes`
    adjusted: Callable[[Numbers], Floats] | None = None  # see `EffectsInUnits.adjusted`
    fixing: Fixing | None = None  # None if no player can be shown to be fixable
    unseen: list[Hashable] = field(default_factory=list)  # constant, unlike their distributions

    @property
    def is_poor_fit(self) -> bool:
        return is_poor(self.predicted)

    @property
    def is_sound_fit(self) -> bool:
        """Whether there are curves to quote, from a fit that is good and stays near the runs."""
        goes_beyond = any(note.kind in BEYOND_THE_RUNS for note in self.notes)
        return bool(self.curves) and not (self.is_poor_fit or goes_beyond)

    @property
    def order(self) -> list[int]:
        """The players' places, the most influential first."""
        return np.argsort(-self.ranked_by, kind="stable").tolist()


def require_fit_input_limit(runs: Runs, options: Options) -> None:
    """Raise if the chosen fit cannot take this many inputs, before the slow design search."""
    if options.dependent:
        from ...fitted.dependent import shares as joint_shares

        joint_shares.require_dependent_input_limit(len(runs.varying))
    elif options.measure.shares:
        from ...fitted.weighted import shares

        shares.require_weighted_input_limit(len(runs.varying))


require_few_inputs = require_fit_input_limit  # its released name


def score(runs: Runs, row_design: RowDesign | None, options: Options) -> Scores:
    """Score each player. Only shares of variance need `row_design`, to leave out whole units."""
    planes = to_planes(runs, options.scale, options.seed, options.n_jobs)
    row_of = row_of_each_input(runs.names, options.groups)
    players: dict[Hashable, list[int]] = {}
    for k, column in enumerate(runs.varying):
        players.setdefault(row_of[column.name], []).append(k)
    if not options.measure.shares:
        values = options.measure.score(planes)
        return Scores(planes, row_of, players, values, ranked_by=values)

    assert row_design is not None
    unscored = Scores(planes, row_of, players, np.empty(0), np.empty(0))
    by_shares = _joint_shares if options.dependent else _independent_shares
    return by_shares(unscored, runs, row_design, options)


def _joint_shares(unscored: Scores, runs: Runs, row_design: RowDesign, options: Options) -> Scores:
    """Return the scores as shares of variance that allow for dependent inputs."""
    from ...fitted.dependent.shares import dependent_shares  # slow to import

    units, n_cases = units_to_hold_out(runs, row_design)
    players = list(unscored.players.values())
    joint = dependent_shares(
        unscored.planes, players=players, units=units, progress=options.progress
    )
    notes = fit_notes(joint.predicted, count(units) < len(units), has_verdict=False)
    notes += omission_notes(joint.n_wild, joint.pooled, runs)
    return replace(
        unscored,
        values=joint.total,
        ranked_by=joint.shapley,
        predicted=joint.predicted,
        more_columns=_share_columns(joint.first_order, joint.shapley, None),
        notes=[*notes, Note(Kind.JOINT_SHARES, values={"n_cases": n_cases})],
    )


def _independent_shares(
    unscored: Scores, runs: Runs, row_design: RowDesign, options: Options
) -> Scores:
    """Return the scores as Sobol' indices, with their intervals, curves, notes and bounds."""
    units, players, design = row_design.coarsest_units, unscored.players, row_design.design
    laws = to_laws(runs, options.distributions, design.units_by_input)
    inputs = join_flags(unscored.planes, runs.varying, players, laws.of_input)
    fit = _fit(inputs, players, laws, row_design, options)
    effects = EffectsInUnits(fit.effects, runs, inputs)
    curves = effects.curves()
    beyond = shares_beyond(fit, list(players.values()), laws, curves, effects)
    fit = fit.widened(sum(beyond.values()))

    has_verdict = design.allows_verdict and can_reach_level(options.n_resamples)
    cautions = caution_notes(fit, runs, beyond) + laws.notes
    notes = fit_notes(fit.predicted, count(units) < len(units), has_verdict) + cautions
    notes += form_notes(fit, runs, inputs.joined)
    interval, fixing = None, None
    if design.allows_verdict:  # an interval needs independent units, as a test does
        interval = fit.total_low, fit.total_high
        notes += interval_notes(
            fit,
            list(players),
            lambda: options.distributions is None and look_even(runs, design.units_by_input),
        )
        # Each caution is of variance that the fit's own miss does not count.
        if not cautions and fit.predicted >= POOR_FIT:
            fixing = _fixing(fit, players, runs, design)
    return replace(
        unscored,
        values=fit.total,
        ranked_by=fit.total,
        predicted=fit.predicted,
        fit=fit,
        more_columns=_share_columns(fit.first_order, fit.shapley, interval),
        notes=notes,
        curves=curves,
        adjusted=effects.adjusted,
        fixing=fixing,
        unseen=laws.unseen,
    )


def _fit(
    inputs: FitInputs,
    players: dict[Hashable, list[int]],
    laws: Laws,
    row_design: RowDesign,
    options: Options,
) -> "Shares":
    """Return the weighted fit, with a p-value for each input also where flags were joined."""
    from ...fitted.weighted.shares import fit_shares  # slow to import

    fit = fit_shares(
        inputs.planes,
        players=inputs.players(players),
        laws={inputs.place_of[k]: law for k, law in laws.of_input.items()},
        bounds_from={inputs.place_of[k]: n_values for k, n_values in laws.bounds_from.items()},
        units=row_design.coarsest_units,
        aliased=row_design.aliased_share(inputs.planes.n_runs),
        progress=options.progress,
    )
    return fit._replace(
        p_values=fit.p_values[inputs.place_of],
        pooled=[k for k, place in enumerate(inputs.place_of) if place in fit.pooled],
    )


def _fixing(
    fit: "Shares", players: dict[Hashable, list[int]], runs: Runs, design: Design
) -> Fixing:
    """Return the bounds on what fixing would lose. A player with too few draws gets 1."""
    bounds = dict(zip(players, (fit.total + fit.margins).tolist(), strict=True))
    for player, inputs in players.items():
        for column in (runs.varying[k] for k in inputs):
            if not has_enough_draws(column, design.units_by_input[column.name]):
                bounds[player] = 1.0
    return Fixing(bounds, fit.most_missed)


def _share_columns(
    first_order: Floats, shapley: Floats, interval: tuple[Floats, Floats] | None
) -> dict[str, Floats]:
    """Return the table's further columns. Without an `interval`, its ends are NaN."""
    low, high = interval or np.full((2, len(shapley)), np.nan)
    return {"first_order": first_order, "shapley": shapley, "score_low": low, "score_high": high}
