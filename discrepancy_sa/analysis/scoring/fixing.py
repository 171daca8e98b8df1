"""Which inputs can be fixed at one value, because together they hardly move the output.

A *player* is a row of the result's table: an input, or a group of inputs that is scored as one.
The total share of a set of inputs is at most the sum of its members' totals. So the weakest are
taken while their bounds, and all that the fit misses, stay within `MOST_VARIANCE`. No bound covers
an event that no run met.
"""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from ..screening.columns import Column

MOST_VARIANCE = 0.01  # the largest share that the fixed inputs may have together; a convention
# The independent draws that a fixable input needs. It may act only in a tenth of its range, and 30
# draws miss that part less than once in twenty.
FEWEST_DRAWS = 30
# The draws that each level of a fixable input needs. A level may act only in a quarter of the other
# inputs' settings, and 10 draws miss those about once in twenty.
_MIN_DRAWS_PER_LEVEL = 10
_MAX_LEVELS = 10  # a number with more different values has no levels; a convention


class Fixing(NamedTuple):
    """Upper bounds on shares of one output's variance, at 95% confidence."""

    bounds: dict[Hashable, float]  # on each player's total in the fit; 1 if it has too few draws
    miss: float  # on what the fit misses, which may belong to any player


def has_enough_draws(column: Column, n_draws: int) -> bool:
    """Return whether the runs try an input, and each of its levels, often enough to show it idle.

    A number that is mostly 0, like the depth of a flood, counts as having two levels.
    """
    values = column.values if column.applies is None else column.values[column.applies]
    draws = np.unique(values, return_counts=True)[1] * n_draws / len(column.values)
    has_levels = not column.ordered or len(draws) <= _MAX_LEVELS
    rarest = draws.min(initial=n_draws) if has_levels else draws.sum() - draws.max()
    return bool(round(draws.sum()) >= FEWEST_DRAWS and round(rarest) >= _MIN_DRAWS_PER_LEVEL)


def fixable_for_all(outputs: Sequence[Fixing | None]) -> list[Hashable]:
    """Return the players that can be fixed together for every output, the weakest first.

    None stands for an output that allows nothing.
    """
    known = [one for one in outputs if one is not None]
    if not known or len(known) < len(outputs):
        return []
    players = [name for name in known[0].bounds if all(name in one.bounds for one in known)]
    bounds = np.array([[one.bounds[name] for name in players] for one in known])
    weakest_first = np.argsort(bounds.max(axis=0), kind="stable")
    together = bounds[:, weakest_first].cumsum(axis=1) + [[one.miss] for one in known]
    return [players[k] for k in weakest_first[(together <= MOST_VARIANCE).all(axis=0)]]
