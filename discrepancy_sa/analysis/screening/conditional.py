"""Conditional inputs: those that are empty where another input, a switch, turns them off."""

from collections.abc import Hashable
from dataclasses import replace
from math import lgamma, log

import numpy as np

from ..._arrays import Floats, Mask, Numbers
from ..common.notes import Kind, Note
from .columns import Column

_MAX_SWITCH_LEVELS = 20  # the most levels that a switch may have; a convention
_RUNS_PER_LEVEL = 4  # the least runs that a switch has per level, on average; a convention
_FALSE_ALARM_RATE = 0.001  # the chance of blaming a switch for random gaps; a convention


def find_conditional(inputs: list[Column]) -> dict[Hashable, Note]:
    """Return a note for each input that is empty at certain levels of another, and only there."""
    waiting = [one for one in inputs if one.n_missing and not np.isinf(one.values).any()]
    if not waiting:
        return {}
    most = min(_MAX_SWITCH_LEVELS, len(inputs[0].values) // _RUNS_PER_LEVEL)
    switches = [one for one in inputs if not one.n_missing and not one.has_more_values_than(most)]
    found = {}
    for switch in switches:  # the list grows, since a switch may hang on another
        levels, codes = np.unique(switch.values, return_inverse=True)
        for column in [one for one in waiting if _explains(codes, np.isnan(one.values))]:
            off = levels[np.unique(codes[np.isnan(column.values)])]
            values = {"levels": tuple(_original_value(switch, level) for level in off)}
            found[column.name] = Note(Kind.CONDITIONAL_INPUT, (column.name, switch.name), values)
            waiting = [one for one in waiting if one is not column]
            if not column.has_more_values_than(most):
                switches.append(column)
    return found


def _explains(levels: Numbers, gaps: Mask) -> bool:
    """Tell whether the `gaps` fill whole `levels` of another input, beyond what chance would do.

    Of all the ways to place that many gaps, at most 2^levels fill whole levels.
    """
    share_of_gaps = np.bincount(levels, gaps) / np.bincount(levels)
    if (share_of_gaps % 1).any():
        return False
    n, n_gaps = len(gaps), int(gaps.sum())
    log_ways = lgamma(n + 1) - lgamma(n_gaps + 1) - lgamma(n - n_gaps + 1)
    return len(share_of_gaps) * log(2) - log_ways < log(_FALSE_ALARM_RATE)


def _original_value(column: Column, value: float) -> str | float | None:
    """Return the label or number that a column's stored `value` stands for; None if missing."""
    if np.isnan(value):
        return None
    return column.levels[int(value)] if column.levels else float(value)


def filled(column: Column, inputs: list[Column]) -> Column:
    """Return a conditional input with its gaps filled by random draws from its own values.

    It has no effect there. Runs with the same settings get the same draw, in any order.
    """
    applies = ~np.isnan(column.values)
    keys = np.array([np.nan_to_num(_alphabetical_codes(one), nan=np.inf) for one in inputs]).T
    settings = np.unique(keys[~applies], axis=0, return_inverse=True)[1].ravel()
    used = column.values[applies][np.argsort(_alphabetical_codes(column)[applies])]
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


def _alphabetical_codes(column: Column) -> Floats:
    """Return a column's values, with labels numbered alphabetically and not as they appear."""
    if not column.levels:
        return column.values
    places = np.append(np.argsort(np.argsort(column.levels)), np.nan)
    return places[np.nan_to_num(column.values, nan=-1).astype(np.intp)]
