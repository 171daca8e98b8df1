"""The sup-norm star discrepancy of a plane, exactly. O(N²) time, O(N) memory."""

import numpy as np

from ..._arrays import Floats, Indices
from ..._compute import compiled


@compiled
def largest_gap(x: Floats, y: Floats, order: Indices) -> float:
    """The supremum is met at a corner made of the points' own coordinates, or of 1.

    A closed box there may hold too many points, and an open box too few. Among tied values
    the partial counts lie between those of the open and the closed box, so they do no harm.
    """
    n = len(x)
    heights = np.empty(n + 1)  # of the points swept so far, ascending, then the top edge
    heights[0], largest = 1.0, 0.0
    for j in range(n + 1):
        too_wide = x[j] if j < n else 1.0
        too_narrow = x[j - 1] if j else 0.0
        for i in range(j):
            largest = max(
                largest, n * too_wide * heights[i] - i, i + 1 - n * too_narrow * heights[i]
            )
        largest = max(largest, n * too_wide - j)
        if j < n:
            i = j + 1
            while i > 0 and heights[i - 1] > y[order[j]]:
                heights[i] = heights[i - 1]
                i -= 1
            heights[i] = y[order[j]]
    return largest / n
