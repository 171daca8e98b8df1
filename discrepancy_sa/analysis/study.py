"""From screened runs to a result: scores, then verdicts and rank ranges."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._arrays import Floats, Numbers
from .._options import require_whole
from ..measures.catalogue import find_measure, load
from ..measures.planes import Planes
from .excerpt import Excerpt
from .resampling import LARGE, LEVEL, rank_ranges, ranks
from .result import MAX_PANELS, Result
from .scales import to_planes
from .screening.columns import Column
from .screening.design import FEW_UNITS, Design, find_design
from .screening.repeats import count, labels
from .screening.runs import Runs
from .screening.spacing import is_monotone
from .shares import Groups, fit_notes, row_of_each_input, to_laws
from .verdicts import Evidence, Judge

if TYPE_CHECKING:
    from ..measures.fitted.weighted import Shares

_ENOUGH_USES = 12


@dataclass
class Study:
    """The options of `analyze`, and what outputs of the same runs can share."""

    measure: str
    scale: str
    n_resamples: int
    seed: int
    groups: Groups | None
    distributions: Mapping[Any, Any] | None
    n_jobs: int
    progress: bool
    many_outputs: bool = False  # then they share their shuffles, and take fewer halves
    is_sorted: bool = False  # by another output

    def __post_init__(self) -> None:
        self._chosen = find_measure(self.measure)
        self.n_resamples = require_whole(self.n_resamples, "n_resamples", 0, 1_000_000)
        if (self.groups or self.distributions) and not self._chosen.shares:
            what = "groups" if self.groups else "distributions"
            raise ValueError(f"{what} need shares of variance, so use measure='weighted'")
        # For the latest inputs: the judge, and an excerpt whose copy of them others can share.
        self._key: tuple[list[Column], bool] | None = None
        self._shared: tuple[Judge | None, Excerpt]

    def _prepare(self, runs: Runs, planes: Planes) -> tuple[Judge | None, Excerpt]:
        """There is no judge if nothing needs the design."""
        needs_design = bool(self.n_resamples or self._chosen.shares)
        is_sorted = needs_design and (self.is_sorted or is_monotone(runs.output.values))
        if self._key and self._key[0] is runs.varying and self._key[1] == is_sorted:
            return self._shared[0], Excerpt.of(runs, planes, self._shared[1])
        self._key = runs.varying, is_sorted
        self._shared = (
            self._judge(runs, is_sorted) if needs_design else None,
            Excerpt.of(runs, planes),
        )
        return self._shared

    def _judge(self, runs: Runs, is_sorted: bool) -> Judge:
        design = find_design(runs.varying, is_sorted, runs.run_ids)
        return Judge(design, self._chosen, self.n_resamples, self.progress, self.many_outputs)

    def result(self, runs: Runs) -> Result:
        planes, chosen = to_planes(runs, self.scale, self.seed, self.n_jobs), self._chosen
        row_of, (judge, excerpt) = row_of_each_input(runs, self.groups), self._prepare(runs, planes)
        players: dict[Hashable, list[int]] = {}
        for k, column in enumerate(runs.varying):
            players.setdefault(row_of[column.name], []).append(k)
        index = list(dict.fromkeys(row_of.values()))
        shares, notes = None, runs.notes
        if judge and chosen.shares:
            units = min(_draws(judge.design, planes), key=count)
            shares = load(chosen.shares)(
                planes,
                players=list(players.values()),
                laws=to_laws(runs, self.distributions),
                units=units,
                aliased=judge.aliased(planes),
                progress=self.progress,
            )
            notes = notes + fit_notes(shares, by_units=count(units) < len(units))
        scores = shares.total if shares else chosen.score(planes)
        order, names = np.argsort(-scores, kind="stable").tolist(), list(players)

        # Beside each column, what a constant input gets.
        columns: dict[str, tuple[Any, float]] = {
            "score": (scores, 0.0),
            "rank": (ranks(scores), len(index)),
        }
        standouts = remote = None
        if judge and self.n_resamples:
            found, (low, high) = self._resample(planes, judge, scores, shares)
            if not (chosen.fitted or judge.design.doubt):
                self._test_where_they_apply(runs, found)
            p_values, adjusted, remote = _by_player(found, list(players.values()))
            columns["p_value"] = (p_values, np.nan if judge.design.doubt else 1.0)
            columns |= {"rank_low": (low, len(index)), "rank_high": (high, len(index))}
            standouts = [names[k] for k in order if adjusted[k] <= LEVEL]
        if shares:
            columns |= {"first_order": (shares.first_order, 0.0), "shapley": (shares.shapley, 0.0)}
        table = {key: spread(values, names, index, fill) for key, (values, fill) in columns.items()}
        leading = [k for place in order for k in players[names[place]]]
        return Result(
            table=pd.DataFrame(table, index=input_index(index), copy=False),
            output=runs.output.name,
            measure=self.measure,
            scale=self.scale,
            n_runs=planes.n_runs,
            n_dropped=runs.n_dropped,
            n_resamples=self.n_resamples,
            standouts=standouts,
            _screening_notes=notes,
            _excerpt=excerpt,
            _leading=leading,
            _grids=[load(chosen.grid)(planes, k) for k in leading[:MAX_PANELS]]
            if chosen.grid
            else [],
            predicted=shares.predicted if shares else None,
            _studied=(judge.design.doubt, judge.design.notes) if judge else None,
            _row_of=row_of,
            _remote=None if remote is None else dict(zip(names, remote, strict=True)),
        )

    def _test_where_they_apply(self, runs: Runs, found: Evidence) -> None:
        """The other runs would drown an input that only some runs use."""
        for k, column in enumerate(runs.varying):
            if column.applies is None or column.applies.sum() < _ENOUGH_USES:
                continue
            part = runs.take(np.flatnonzero(column.applies))
            if column.name in (names := [one.name for one in part.varying]):
                planes = to_planes(part, "rank", self.seed, self.n_jobs)
                judge = self._judge(part, self.is_sorted or is_monotone(part.output.values))
                own = judge.evidence(*planes.in_canonical_order(), self._chosen.score(planes), None)
                for row, new in zip(found, [] if judge.design.doubt else own, strict=False):
                    row[k] = new[names.index(column.name)]

    def _resample(
        self, planes: Planes, judge: Judge, scores: Floats, shares: "Shares | None"
    ) -> tuple[Evidence, tuple[Numbers, Numbers]]:
        ordered, rows = planes.in_canonical_order()
        found = judge.evidence(ordered, rows, scores, shares and shares.p_values)
        if judge.design.doubt:  # without independent units, any rank is possible
            return found, (np.ones(len(scores), np.intp), np.full(len(scores), len(scores)))

        def rescore(half: Numbers) -> Floats:
            return self._chosen.score(ordered.take(half))

        return found, rank_ranges(
            scores,
            partial(_in_half, shares, rows) if shares else rescore,
            [labels(units[rows]) for units in _draws(judge.design, planes)],
            self.n_resamples,
            seed=planes.seed,
            few=self.many_outputs or planes.n_runs > LARGE,
            progress=self.progress,
        )


def _draws(design: Design, planes: Planes) -> list[Numbers]:
    return [u for u in design.draws if count(u) >= FEW_UNITS] or [np.arange(planes.n_runs)]


def _in_half(shares: "Shares", rows: Numbers, half: Numbers) -> Floats:
    """To first order, the totals that a fit to half of the runs would give."""
    kept = np.isin(shares.tested, rows[half], kind="table")
    return shares.total + shares.influence @ kept * len(rows) / len(half)


def _by_player(found: Evidence, players: list[list[int]]) -> Evidence:
    """A group stands out if one of its inputs does."""
    if len(players) == len(found.p_values):
        return found
    p_values, *others = (np.array([row[inputs].min() for inputs in players]) for row in found)
    within = np.minimum(p_values * [len(inputs) for inputs in players], others[0])
    return Evidence(np.maximum(p_values, within), *others)


def spread(values: Any, names: list[Hashable], index: list[Hashable], fill: float) -> Any:
    """The values of `names` over all of `index`."""
    if names == index:
        return values
    by_name = dict(zip(names, values, strict=True))
    return np.array([by_name.get(name, fill) for name in index])


def input_index(names: list[Hashable]) -> pd.Index:
    return pd.Index(names, name="input", tupleize_cols=False)
