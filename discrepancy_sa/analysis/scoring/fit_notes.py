"""How far to trust a fit and its shares of variance."""

from collections.abc import Callable, Hashable
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from ..common.notes import Kind, Note, notes_on
from ..common.partitions import count
from ..screening.runs import Runs

if TYPE_CHECKING:
    from ...fitted.weighted.shares import Shares

# A fit that predicts less is poor: what it misses could outweigh its leading share. A convention.
POOR_FIT = 0.6
# A fit with this many times the runs' variance rests on places where they are scarce. A convention.
_EXTRAPOLATED = 3
# The user is told if this share of the variance may lie beyond the runs. A convention.
_MUCH_BEYOND = 0.05
# A value is far past the runs' outputs from this many of the fit's usual errors on. A convention.
_FAR_IN_ERRORS = 3
# With independent inputs, about 2/N of all combinations pass the outputs of N runs. More than this
# number over N do so in one table of 300.
_BEYOND_BY_CHANCE = 8
# A smaller share of the combinations that are tried is too few to judge by. A convention.
_MIN_SHARE_BEYOND = 0.003
_LEADING = 3  # the highest-ranked inputs, whose intervals are compared; a convention
_LEADING_SHARE = 0.05  # the least total share of such an input; a convention
# Intervals narrower than this overlap only because the shares are all but equal.
_NARROW = 0.02
# The distributions are worth asking for if they would leave less than this of an interval's width.
_WORTH_ASKING = 0.7
# The warnings that a fit rests on combinations of inputs that no run has.
BEYOND_THE_RUNS = (Kind.EXTRAPOLATED, Kind.BEYOND_OUTPUTS)


def is_poor(predicted: float | None) -> bool:
    """Return whether there is a fit, and it predicts less than `POOR_FIT` of the variance."""
    return predicted is not None and predicted < POOR_FIT


def fit_notes(predicted: float, by_units: bool, has_verdict: bool) -> list[Note]:
    """Return the note on how much of the variance a fit predicts, and a warning if it is poor."""
    span = {"lowest": predicted, "highest": predicted}  # over many outputs, these differ
    notes = [Note(Kind.FIT, values={"by_units": by_units}, amounts=span)]
    if is_poor(predicted):
        notes.append(Note(Kind.POOR_FIT, values={"has_verdict": has_verdict}))
    return notes


def caution_notes(fit: "Shares", runs: Runs, beyond: dict[int, float]) -> list[Note]:
    """Return notes on where the fit departs from the runs. `beyond` is from `shares_beyond`."""
    notes = []
    if fit.variance > _EXTRAPOLATED:
        notes.append(Note(Kind.EXTRAPOLATED, amounts={"ratio": fit.variance}))
    elif _goes_beyond_outputs(fit):
        notes.append(Note(Kind.BEYOND_OUTPUTS))
    if sum(beyond.values()) > _MUCH_BEYOND:
        least = max(beyond.values()) / 2
        names = tuple(runs.varying[k].name for k, share in beyond.items() if share >= least)
        notes.append(Note(Kind.UNREACHED_VALUES, names, {"is_constant": False}))
    return notes + omission_notes(fit.n_wild, fit.pooled, runs)


def _goes_beyond_outputs(fit: "Shares") -> bool:
    """Return whether new combinations of the inputs take the fit far past the runs' outputs.

    That must happen more often than in independent inputs, and add much to the fit's variance.
    """
    from ...fitted.weighted.recombining import recombined  # slow to import

    fitted = fit.effects.fitted
    values = recombined(fitted)
    within = values.clip(fitted.y.min(), fitted.y.max())
    is_far = np.abs(values - within) > _FAR_IN_ERRORS * np.sqrt(max(1 - fit.predicted, 0))
    by_chance = _BEYOND_BY_CHANCE / count(fitted.points.units) + _MIN_SHARE_BEYOND
    return bool(is_far.mean() > by_chance and within.var() < (1 - _MUCH_BEYOND) * values.var())


def form_notes(fit: "Shares", runs: Runs, joined: list[list[int]]) -> list[Note]:
    """Return notes on a fit of straight lines, and on the flags `joined` into categories."""
    notes = [Note(Kind.STRAIGHT_LINE)] if fit.is_straight else []
    for flags in joined:
        notes.append(Note(Kind.FLAGS_AS_CATEGORY, tuple(runs.varying[k].name for k in flags)))
    return notes


def omission_notes(n_wild: int, pooled: list[int], runs: Runs) -> list[Note]:
    """Return notes on the outliers that a fit left out, and the levels that it pooled."""
    notes = [Note(Kind.WILD_RUNS, amounts={"runs": n_wild})] if n_wild else []
    return notes + notes_on({Kind.POOLED_LEVELS: [runs.varying[k].name for k in pooled]})


def interval_notes(
    fit: "Shares", players: list[Hashable], may_be_even: Callable[[], bool]
) -> list[Note]:
    """Return a note on leading inputs whose intervals overlap, and what would narrow them."""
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
    advice = {
        "distributions_help": bool(laws_help),
        "may_be_even": bool(laws_help and may_be_even()),
    }
    return [Note(Kind.WIDE_INTERVALS, names, advice)]
