"""Conditional inputs: those that are empty where another input, a switch, turns them off."""

from collections.abc import Hashable
from dataclasses import replace
from math import lgamma, log

import numpy as np

from ..._arrays import Floats, Mask, Numbers
from ..common.notes import Kind, Note
from .columns import Column

# A switch has few levels, each met in several runs. Both bounds are conventions.
_MOST_LEVELS, _RUNS_PER_LEVEL = 20, 4
# The chance that gaps which fell at random are taken for a switch's work.
_CHANCE = 0.001


def find_conditional(inputs: list[Column]) -> dict[Hashable, Note]:
    """A note for each input that is empty at certain levels of another, and only there."""
    waiting = [one for one in inputs if one.n_missing and not np.isinf(one.values).any()]
    if not waiting:
        return {}
    most = min(_MOST_LEVELS, len(inputs[0].values) // _RUNS_PER_LEVEL)
    switches = [one for one in inputs if not one.n_missing and not one.has_more_values_than(most)]
    found = {}
    for switch in switches:  # the list grows, since a switch may hang on another
        levels, codes = np.unique(switch.values, return_inverse=True)
        for column in [one for one in waiting if _explains(codes, np.isnan(one.values))]:
            off = levels[np.unique(codes[np.isnan(column.values)])]
            values = {"levels": tuple(_as_given(switch, level) for level in off)}
            found[column.name] = Note(Kind.CONDITIONAL_INPUT, (column.name, switch.name), values)
            waiting = [one for one in waiting if one is not column]
            if not column.has_more_values_than(most):
                switches.append(column)
    return found


def _explains(levels: Numbers, gaps: Mask) -> bool:
    """Whether each level is all gaps or has none, and chance is unlikely to have done that.

    Of all the ways to place that many gaps, at most 2^levels fill whole levels.
    """
    share_of_gaps = np.bincount(levels, gaps) / np.bincount(levels)
    if (share_of_gaps % 1).any():
        return False
    n, n_gaps = len(gaps), int(gaps.sum())
    log_ways = lgamma(n + 1) - lgamma(n_gaps + 1) - lgamma(n - n_gaps + 1)
    return len(share_of_gaps) * log(2) - log_ways < log(_CHANCE)


def _as_given(column: Column, value: float) -> str | float | None:
    if np.isnan(value):
        return None
    return column.levels[int(value)] if column.levels else float(value)


def filled(column: Column, inputs: list[Column]) -> Column:
    """Where an input does not apply, a draw from its own values stands in: it has no effect there.

    Runs with the same setting get the same draw, whatever their order.
    """
    applies = ~np.isnan(column.values)
    keys = np.array([np.nan_to_num(_alphabetical(one), nan=np.inf) for one in inputs]).T
    settings = np.unique(keys[~applies], axis=0, return_inverse=True)[1].ravel()
    used = column.values[applies][np.argsort(_alphabetical(column)[applies])]
    # Seeded by the input's place, so that two such inputs do not get the same draws.
    rng = np.random.default_rng([one is column for one in inputs].index(True))
    places = rng.random(settings.max() + 1)[settings]
    values, distinct = column.values.copy(), np.unique(used)
    is_discrete = column.whole or 2 * len(distinct) <= len(used)  # its values repeat, on average
    if is_discrete:
        values[~applies] = used[(places * len(used)).astype(np.intp)]
    else:  # repeats of a continuous input would pass for a design
        values[~applies] = np.quantile(distinct, places)
    return replace(column, values=values, applies=applies)


def _alphabetical(column: Column) -> Floats:
    """Labels are numbered as they appear; this numbers them alphabetically."""
    if not column.levels:
        return column.values
    places = np.append(np.argsort(np.argsort(column.levels)), np.nan)
    return places[np.nan_to_num(column.values, nan=-1).astype(np.intp)]
