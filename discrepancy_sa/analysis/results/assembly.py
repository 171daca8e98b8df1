"""Putting scores and a verdict together as what the user gets."""

from collections.abc import Hashable
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from ..common.level import LEVEL, can_reach_level
from ..common.notes import Kind, Note
from ..common.options import Options
from ..designs.dependence import Purpose, dependence_notes
from ..designs.kinds import Design, design_notes
from ..designs.rows import RowDesign
from ..inference.rank_ranges import ranks
from ..inference.second_look import SecondLook, look_with_a_fit, look_without_a_fit
from ..inference.verdict import PairVerdict, Verdict
from ..scoring.pairs import PairScores
from ..scoring.scores import Scores
from ..screening.runs import Runs
from .effects import Effect, Effects, from_runs, mean_of
from .excerpt import Excerpt, kept_rows
from .interactions import Interactions
from .late_design import find_design
from .result import Result
from .summaries import why_no_verdict
from .workings import MAX_PANELS, MAX_POINTS, AdjustedRuns, Deferred, Workings

# Turns a fit's 95% margins into 99.9% ones, which a direction must pass. At 95%, a partner's sample
# mean would give a direction to 1 in 20 of the inputs that act only with another.
_FIT_MARGIN_FACTOR = 3.29 / 1.96


def to_result(
    runs: Runs,
    row_design: RowDesign | None,
    scores: Scores,
    verdict: Verdict | None,
    options: Options,
    same_inputs: Workings | None = None,
) -> Result:
    """Return the `Result`, sharing the inputs' copy and design with that of the `same_inputs`."""
    players, order = list(scores.players), scores.order
    leading = [k for place in order for k in scores.players[players[place]]]
    grids = []
    if options.measure.grid:
        grids = [options.measure.cells(scores.planes, k) for k in leading[:MAX_PANELS]]
    notes, standouts, tail_p_values, tests = runs.notes + scores.notes, None, {}, []
    if verdict:
        standouts = [players[k] for k in order if verdict.evidence.adjusted[k] <= LEVEL]
        tail_p_values = dict(zip(players, verdict.evidence.tail, strict=True))
        tests = list(dict.fromkeys(test.name for test in verdict.tests))
        notes += _stand_in_notes(verdict, options.measure.name)
    excerpt = Excerpt.of(runs, scores.planes, same_inputs.excerpt if same_inputs else None)
    n_runs = scores.planes.n_runs
    large_table = runs if n_runs > excerpt.planes.n_runs else None
    design = (
        same_inputs.design if same_inputs else _design(row_design, excerpt, n_runs, large_table)
    )
    second_look = Deferred.known(SecondLook())
    if row_design and tests and can_reach_level(options.n_resamples):
        second_look = _second_look(scores, row_design, standouts or [], excerpt, options)
    return Result(
        table=_table(scores, verdict),
        output=runs.output.name,
        measure=options.measure.name,
        scale=options.scale,
        n_runs=n_runs,
        n_dropped=runs.n_dropped,
        n_resamples=options.n_resamples,
        standouts=standouts,
        predicted=scores.predicted,
        dependent=options.dependent,
        test=tests,
        workings=Workings(
            excerpt=excerpt,
            leading=leading,
            row_of=scores.row_of,
            grids=grids,
            notes=notes,
            tail_p_values=tail_p_values,
            design=design,
            second_look=second_look,
            effects=_effects(scores, excerpt, large_table, design, leading),
            adjusted=_adjusted(scores, excerpt, leading),
            fixing=scores.fixing,
        ),
    )


def to_interactions(
    runs: Runs, row_design: RowDesign, scores: PairScores, verdict: PairVerdict, options: Options
) -> Interactions:
    """Return the `Interactions`, with the strongest pair first."""
    names, design = [column.name for column in runs.varying], row_design.design
    excerpt, output = Excerpt.of(runs, scores.planes), runs.output.name
    pairs = pd.DataFrame(combinations(names, 2), columns=["a", "b"]).assign(
        score=scores.values, p_value=verdict.p_values, flagged=verdict.flagged
    )
    compared = excerpt.inputs_to_compare(list(range(len(names))), design)
    return Interactions(
        table=pairs.sort_values("score", ascending=False, kind="stable", ignore_index=True),
        inputs=names,
        output=output,
        n_runs=scores.planes.n_runs,
        measure=options.measure.name,
        design=design,
        test=[verdict.test.name] if verdict.test else [],
        _notes=[
            *runs.notes,
            *design_notes(design, has_verdict=True),
            *dependence_notes(compared, output, None, Purpose.RANKING),
        ],
        _withheld=None if verdict.test else why_no_verdict(design, excerpt, output),
    )


def _second_look(
    scores: Scores,
    row_design: RowDesign,
    standouts: list[Hashable],
    excerpt: Excerpt,
    options: Options,
) -> Deferred[SecondLook]:
    """Return the deferred check of the verdict by a measure of the other kind, if one is due."""
    quiet = {k for row, inputs in scores.players.items() if row not in standouts for k in inputs}
    is_copied_whole = excerpt.planes.n_runs == scores.planes.n_runs
    planes = excerpt.planes if is_copied_whole else scores.planes
    if not options.measure.fitted:
        look = Deferred(partial(look_with_a_fit, planes, row_design, scores.values.copy(), quiet))
    elif quiet and scores.is_poor_fit:
        look = Deferred(partial(look_without_a_fit, planes, row_design, options.n_resamples, quiet))
    else:
        return Deferred.known(SecondLook())
    if not is_copied_whole:  # the user may change the table later
        look()
    return look


def _design(
    row_design: RowDesign | None, excerpt: Excerpt, n_runs: int, table: Runs | None
) -> Deferred[Design]:
    """Return the design that is known, or else a deferred search for it."""
    if row_design:
        return Deferred.known(row_design.design)
    return Deferred(partial(find_design, excerpt, n_runs, table))


def _effects(
    scores: Scores,
    excerpt: Excerpt,
    table: Runs | None,
    design: Deferred[Design],
    leading: list[int],
) -> Deferred[Effects]:
    """Return the curves of a sound fit, kept within the runs' outputs; or else the runs' own."""
    if not scores.is_sound_fit:
        return Deferred(partial(from_runs, excerpt, table, design, leading))
    y = scores.planes.output.values
    limits = y.min(), y.max()
    by_input = [
        Effect(one.values, one.mean.clip(*limits), _FIT_MARGIN_FACTOR * one.margin)
        for one in scores.curves
    ]
    return Deferred.known(Effects(by_input, mean_of(y)))


def _adjusted(scores: Scores, excerpt: Excerpt, leading: list[int]) -> AdjustedRuns | None:
    """Return the points of the leading inputs' panels, if a sound fit can adjust them."""
    if scores.adjusted is None or not scores.is_sound_fit or excerpt.has_yes_or_no_output:
        return None
    rows = np.random.default_rng(0).permutation(excerpt.planes.n_runs)[:MAX_POINTS]
    in_table = kept_rows(scores.planes.n_runs)[rows]
    return AdjustedRuns(rows, scores.adjusted(in_table)[:, leading[:MAX_PANELS]])


def _stand_in_notes(verdict: Verdict, chosen: str) -> list[Note]:
    """Return a note on each measure that was tested in place of the `chosen` one."""
    stand_ins = {test.measure.name for test in verdict.tests if test.measure} - {chosen}
    return [
        Note(Kind.OTHER_MEASURE_TESTED, values={"tested": tested, "chosen": chosen})
        for tested in stand_ins
    ]


def _table(scores: Scores, verdict: Verdict | None) -> pd.DataFrame:
    """Return the result's table, with a row for each input or group, constant ones too."""
    players, rows = list(scores.players), list(dict.fromkeys(scores.row_of.values()))

    def column(values: Any, if_constant: float) -> Any:
        return over_all_rows(values, players, rows, if_constant)

    last = len(rows)
    table = {"score": column(scores.values, 0.0), "rank": column(ranks(scores.ranked_by), last)}
    if verdict:
        table["p_value"] = column(verdict.evidence.p_values, 1.0 if verdict.tests else np.nan)
        table["rank_low"] = column(verdict.rank_low, last)
        table["rank_high"] = column(verdict.rank_high, last)
    for name, values in scores.more_columns.items():
        table[name] = column(values, np.nan if np.isnan(values).all() else 0.0)
    if scores.unseen:  # constant in the runs, but not by their distributions
        unseen = {scores.row_of[name] for name in scores.unseen}
        is_unseen = [row in unseen for row in rows]
        table["score_high"] = np.where(is_unseen, 1.0, table["score_high"])
    return pd.DataFrame(table, index=input_index(rows), copy=False)


def over_all_rows(values: Any, names: list[Hashable], rows: list[Hashable], fill: float) -> Any:
    """Return a value for each of the `rows`: its own if it is in `names`, and else `fill`."""
    if names == rows:
        return values
    by_name = dict(zip(names, values, strict=True))
    return np.array([by_name.get(row, fill) for row in rows])


def input_index(names: list[Hashable]) -> pd.Index:
    return pd.Index(names, name="input", tupleize_cols=False)
