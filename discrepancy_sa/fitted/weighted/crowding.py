"""Whether a few unusual runs crowd in one part of an input's range, as runs past a cliff do."""

from collections.abc import Sequence

import numpy as np
from scipy.special import bdtrc

from ..._arrays import Floats, Mask, Numbers
from ...measures.planes import Axis
from ...measures.ties import midranks

# The test's significance level, over all inputs together. A convention.
_LEVEL = 0.01


def crowding_p_values(
    unusual: Mask, inputs: Sequence[Axis], rows: Numbers, units: Numbers
) -> Floats:
    """Test for each input whether the `unusual` ones among those `rows` crowd in its range.

    This is a scan statistic (Glaz, Naus and Wallenstein, 2001): a binomial test in each window of
    the input, with Bonferroni's correction. It assumes that the `units` are independent. Unusual
    runs of one unit count once, or a failed run would be explained by its own repeats.

    An input gets 1 unless it is significant after allowing for the number of inputs.
    """
    if not unusual.any():
        return np.ones(len(inputs))
    counted = np.unique(2 * units + unusual, return_index=True)[1]
    p_values = np.array(
        [_scan_p_value(axis.take(rows[counted]), unusual[counted]) for axis in inputs]
    )
    return np.where(p_values * len(inputs) < _LEVEL, p_values, 1.0)


def inputs_explain(unusual: Mask, inputs: Sequence[Axis], rows: Numbers, units: Numbers) -> bool:
    """Return whether the `unusual` runs crowd significantly in part of some input's range."""
    return bool(crowding_p_values(unusual, inputs, rows, units).min() < 1)


def _scan_p_value(axis: Axis, unusual: Mask) -> float:
    """Return one input's p-value, over its levels, or else its halves, quarters and so on."""
    if axis.categorical:
        return _most_crowded_p_value(axis.values.astype(np.intp), unusual)
    ranks = midranks(axis.values)
    halvings = 1 + int(np.log2(len(unusual) / unusual.sum()))  # until they would overfill a window
    partitions = ((ranks * 2**times).astype(np.intp) for times in range(1, halvings + 1))
    return halvings * min(_most_crowded_p_value(windows, unusual) for windows in partitions)


def _most_crowded_p_value(windows: Numbers, unusual: Mask) -> float:
    """Return the smallest binomial p-value of any window, with Bonferroni's correction."""
    sizes, counts = np.bincount(windows), np.bincount(windows[unusual])
    occupied = np.flatnonzero(counts)
    chances = bdtrc(counts[occupied] - 1, counts.sum(), sizes[occupied] / len(windows))
    return float(chances.min() * np.count_nonzero(sizes))
