"""How far to trust a fit and its shares of variance."""

from collections.abc import Hashable, Mapping
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from ...fitted.weighted.bases import Law
from ..common.notes import Kind, Note, notes_on
from ..screening.laws import continuous_on_few_levels, with_levels_not_run
from ..screening.runs import Runs

if TYPE_CHECKING:
    from ...fitted.weighted.shares import Shares

# A fit that predicts less is poor: what it misses could outweigh its leading share. A convention.
POOR_FIT = 0.6
# A fit with this many times the runs' variance rests on places where they are scarce. A convention.
_EXTRAPOLATED = 3
# The leading inputs are the first few, with at least this share. Conventions.
_LEADING, _LEADING_SHARE = 3, 0.05
# Intervals narrower than this overlap only because the shares are all but equal.
_NARROW = 0.02
# The distributions are worth asking for if they would leave less than this of an interval's width.
_WORTH_ASKING = 0.7


def fit_notes(predicted: float, by_units: bool, has_verdict: bool) -> list[Note]:
    span = {"lowest": predicted, "highest": predicted}  # over many outputs, these differ
    notes = [Note(Kind.FIT, values={"by_units": by_units}, amounts=span)]
    if predicted < POOR_FIT:
        notes.append(Note(Kind.POOR_FIT, values={"has_verdict": has_verdict}))
    return notes


def caution_notes(
    fit: "Shares", runs: Runs, laws: Mapping[int, Law], distributions: Mapping[Any, Any] | None
) -> list[Note]:
    """Where the fit departs from the runs, or from what the user may have meant."""
    notes = []
    if fit.variance > _EXTRAPOLATED:
        notes.append(Note(Kind.EXTRAPOLATED, amounts={"ratio": fit.variance}))
    notes += omission_notes(fit.n_wild, fit.pooled, runs)
    return notes + notes_on(
        {
            Kind.RANGE_ON_LEVELS: continuous_on_few_levels(runs, laws),
            Kind.LEVELS_NOT_RUN: with_levels_not_run(runs, distributions),
        }
    )


def omission_notes(n_wild: int, pooled: list[int], runs: Runs) -> list[Note]:
    """On the runs that a fit left out, and the levels that it did not tell apart."""
    notes = [Note(Kind.WILD_RUNS, amounts={"runs": n_wild})] if n_wild else []
    return notes + notes_on({Kind.POOLED_LEVELS: [runs.varying[k].name for k in pooled]})


def interval_notes(fit: "Shares", players: list[Hashable]) -> list[Note]:
    """On leading inputs whose intervals overlap, and what would narrow them."""
    order = np.argsort(-fit.total, kind="stable")[:_LEADING]
    leading = order[fit.total[order] >= _LEADING_SHARE].tolist()
    widths = fit.total_high - fit.total_low
    unordered: list[int] = []
    for higher, lower in pairwise(leading):
        overlap = fit.total_low[higher] <= fit.total_high[lower]
        if overlap and max(widths[higher], widths[lower]) > _NARROW:
            unordered += [k for k in (higher, lower) if k not in unordered]
    if not unordered:
        return []
    widths_given_laws = fit.total_high_given_laws - fit.total_low_given_laws
    laws_help = widths_given_laws[unordered].sum() < _WORTH_ASKING * widths[unordered].sum()
    names = tuple(players[k] for k in unordered)
    return [Note(Kind.WIDE_INTERVALS, names, {"distributions_help": bool(laws_help)})]
