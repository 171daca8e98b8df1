"""Which inputs can be fixed at any value, because together they hardly move the output.

The total share of a set of inputs is at most the sum of its members' totals. So the weakest are
taken while their bounds, and all that the fit misses, stay within `MOST_VARIANCE`.
"""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

MOST_VARIANCE = 0.01  # a convention
# An input may act only in a tenth of its range. So many independent draws miss that part less than
# once in twenty; with fewer, even an exact fit does not show that the input is idle.
FEWEST_DRAWS = 30


class Fixing(NamedTuple):
    """Upper bounds, at 95% confidence, on shares of one output's variance."""

    bounds: dict[Hashable, float]  # on each player's total in the fit
    miss: float  # on what the fit misses, which may belong to any player


def fixable_for_all(outputs: Sequence[Fixing | None]) -> list[Hashable]:
    """The players that can be fixed together for every output, the weakest first.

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
