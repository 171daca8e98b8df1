"""Putting scores and a verdict together as a `Result`."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from ...measures.catalogue import load
from ..common.notes import Kind, Note
from ..common.options import Options
from ..designs.design import Structure
from ..inference.evidence import LEVEL, can_reach_level
from ..inference.rank_ranges import ranks
from ..inference.second_look import second_look
from ..inference.verdict import Verdict
from ..scoring.scores import Scores
from ..screening.runs import Runs
from .excerpt import Excerpt
from .result import Result
from .workings import MAX_PANELS, Workings


def to_result(
    runs: Runs,
    structure: Structure | None,
    scores: Scores,
    verdict: Verdict | None,
    options: Options,
    same_inputs: Excerpt | None = None,
) -> Result:
    players, order = list(scores.players), scores.order
    leading = [k for place in order for k in scores.players[players[place]]]
    grids = []
    if options.method.grid:
        grids = [load(options.method.grid)(scores.planes, k) for k in leading[:MAX_PANELS]]
    notes, standouts, tail_p_values, tests = runs.notes + scores.notes, None, {}, []
    if verdict:
        standouts = [players[k] for k in order if verdict.evidence.adjusted[k] <= LEVEL]
        tail_p_values = dict(zip(players, verdict.evidence.tail, strict=True))
        tests = list(dict.fromkeys(test.name for test in verdict.tests))
        notes += _stand_in_notes(verdict, options.measure)
    excerpt = Excerpt.of(runs, scores.planes, same_inputs)
    overlooked, awaiting_second_look = [], None
    if structure and tests and can_reach_level(options.n_resamples) and not options.method.fitted:
        if excerpt.planes.n_runs == scores.planes.n_runs:
            awaiting_second_look = structure
        else:  # the result will lack the runs for it
            quiet = {k for k, name in enumerate(players) if name not in (standouts or [])}
            overlooked = second_look(scores.planes, structure, quiet)
    return Result(
        table=_table(scores, verdict),
        output=runs.output.name,
        measure=options.measure,
        scale=options.scale,
        n_runs=scores.planes.n_runs,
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
            design=structure.design if structure else None,
            tail_p_values=tail_p_values,
            overlooked=tuple(overlooked),
            awaiting_second_look=awaiting_second_look,
        ),
    )


def _stand_in_notes(verdict: Verdict, chosen: str) -> list[Note]:
    stand_ins = {test.measure for test in verdict.tests if test.measure not in (None, chosen)}
    return [
        Note(Kind.OTHER_MEASURE_TESTED, values={"tested": tested, "chosen": chosen})
        for tested in stand_ins
    ]


def _table(scores: Scores, verdict: Verdict | None) -> pd.DataFrame:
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
    return pd.DataFrame(table, index=input_index(rows), copy=False)


def over_all_rows(values: Any, names: list[Hashable], rows: list[Hashable], fill: float) -> Any:
    """The values of `names`, and `fill` in the other `rows`."""
    if names == rows:
        return values
    by_name = dict(zip(names, values, strict=True))
    return np.array([by_name.get(row, fill) for row in rows])


def input_index(names: list[Hashable]) -> pd.Index:
    return pd.Index(names, name="input", tupleize_cols=False)
