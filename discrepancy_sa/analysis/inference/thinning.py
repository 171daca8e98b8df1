"""A small table that stands for a large one when it is shuffled.

The shuffles then cost no more as the table grows. benchmarks/calibration.py measures the false
alarms that this gives.
"""

import numpy as np
import pandas as pd

from ..._arrays import Floats
from ...measures.catalogue import Measure
from ...measures.planes import Axis, Planes

LARGE = 5_000  # the most runs that are shuffled without thinning
_FEWEST_RUNS = 1_000  # the least size of a thinned table; rare values may need more
# The runs to keep beside a column's commonest value. A count of 20 is nearly normal.
_RARE_RUNS = 20
# The runs to keep of each level, on average. A level of 50 weighs within 4% of a far larger one.
_RUNS_PER_LEVEL = 50


def thinned(planes: Planes, measure: Measure, rng: np.random.Generator) -> Planes | None:
    """Return a smaller table to shuffle; None if this is small or scores do not fall as 1/N."""
    falls_with_size = measure.fitted or (measure.averages_ties and planes.output.bounds is None)
    if planes.n_runs <= LARGE or not falls_with_size:
        return None
    size = max(_FEWEST_RUNS, *map(_runs_needed, (*planes.inputs, planes.output)))
    if size >= planes.n_runs:
        return None
    if measure.fitted:  # decoys join a fit to the real runs
        return planes.take(np.sort(rng.choice(planes.n_runs, size, replace=False)))

    # A shuffle keeps only each column's own values, so their ties can be kept in exact proportion.
    # Inputs become independent, which can only make the luckiest of them luckier.
    def thin(axis: Axis) -> Axis:
        return Axis(rng.permutation(_thinned_values(axis, size)), None, axis.categorical)

    return planes.like([thin(axis) for axis in planes.inputs], thin(planes.output))


def _runs_needed(axis: Axis) -> int:
    """Return how many runs a thinned table needs to keep this column's rare values and levels."""
    values, n = np.sort(axis.values), len(axis.values)
    starts = np.flatnonzero(np.r_[True, values[1:] != values[:-1], True])
    n_rare = max(1, n - int(np.diff(starts).max()))
    for_levels = _RUNS_PER_LEVEL * (len(starts) - 1) if axis.categorical else 0
    return max(_RARE_RUNS * n // n_rare, for_levels)


def _thinned_values(axis: Axis, size: int) -> Floats:
    """Return `size` of the column's values: evenly spaced quantiles, or as many of each level."""
    values = np.sort(axis.values)
    if axis.categorical and len(np.unique(values)) > 2:
        # Every level counts about as much as any other, so the large ones are cut first.
        place_in_level = pd.Series(values).groupby(values).cumcount().to_numpy()
        return values[np.argsort(place_in_level, kind="stable")[:size]]
    return values[(2 * np.arange(size) + 1) * len(values) // (2 * size)]
