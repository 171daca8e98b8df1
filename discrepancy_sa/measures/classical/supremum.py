"""The sup-norm star discrepancy of a plane, exactly. O(N²) time, O(N) memory."""

import numpy as np

from ..._arrays import Floats, Indices
from ..._compute import compiled


@compiled
def largest_gap(x: Floats, y: Floats, order: Indices) -> float:
    """Return the largest gap between a box's area and its share of the points of a `Plane`.

    Boxes start at the origin. The supremum is met at a corner made of the points' coordinates, or
    of 1, where a closed box may hold too many points, and an open box too few. Among tied values
    the partial counts lie between those of the open and the closed box, so they do no harm.
    """
    n = len(x)
    heights = np.empty(n)  # of the points swept so far, ascending
    # The gap is often largest at the right edge, so that goes first and lets more be skipped.
    largest, bound = _gap_at(y, n, 1.0, x[n - 1]), np.inf
    for j in range(n):
        too_wide, too_narrow = x[j], x[j - 1] if j else 0.0
        # From one width to the next, a box gains at most one point and a strip of area.
        bound += 1 + n * (too_wide - too_narrow)
        if bound > largest:
            bound = _gap_at(heights[:j], n, too_wide, too_narrow)
            largest = max(largest, bound)
        _insert(heights[: j + 1], y[order[j]])
    return largest / n


@compiled
def _gap_at(heights: Floats, n: int, too_wide: float, too_narrow: float) -> float:
    """Return n times the largest gap of the boxes whose right edge has `heights` to its left."""
    largest = max(0.0, n * too_wide - len(heights))
    for i in range(len(heights)):
        gap = max(n * too_wide * heights[i] - i, i + 1 - n * too_narrow * heights[i])
        largest = max(largest, gap)
    return largest


@compiled
def _insert(ascending: Floats, value: float) -> None:
    """Insert `value` into a sorted array whose last element is free, keeping it sorted."""
    place = np.searchsorted(ascending[:-1], value, side="right")
    for i in range(len(ascending) - 1, place, -1):
        ascending[np.uintp(i)] = ascending[np.uintp(i - 1)]
    ascending[place] = value
