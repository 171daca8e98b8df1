"""A stable sort of finite floats by repeated distribution into equal-width buckets.

Sorting is the largest single cost of a plane, and this takes a few passes where a comparison
sort takes log N.
"""

import numpy as np

from .._arrays import Floats, Indices
from .._compute import compiled

_FITS_IN_CACHE = 50_000  # up to this many values get a bucket each
_WIDE_BUCKETS = 1_024  # more values are first cut into this many parts
_SMALL_BUCKET = 24  # buckets of up to this many values are left to the final insertion sort
_MAX_DEPTH = 6  # if buckets are still large after this many splits, NumPy's sort takes over


def sort_with_order(values: Floats) -> tuple[Floats, Indices]:
    """Return the values in stable ascending order, and the index that each came from."""
    n = len(values)
    ordered, order = np.empty(n), np.empty(n, np.uint32)
    # One array type, so one compiled version.
    if _bucket_sort(values if values.flags.carray else values.copy(), ordered, order):
        return ordered, order
    # Values spread over dozens of orders of magnitude defeat equal-width buckets.
    order = np.argsort(values, kind="stable").astype(np.uint32)
    return values[order], order


@compiled
def _extremes(values: Floats) -> tuple[float, float]:
    """Return the minimum and maximum. Scanning four quarters at once overlaps the comparisons."""
    quarter = -(-len(values) // 4)
    a, b = values[:quarter], values[min(quarter, len(values) - quarter) :]
    c, d = values[max(0, len(values) - 2 * quarter) :], values[len(values) - quarter :]
    low = high = values[0]
    for i in range(quarter):
        low = min(low, min(min(a[i], b[i]), min(c[i], d[i])))
        high = max(high, max(max(a[i], b[i]), max(c[i], d[i])))
    return low, high


@compiled
def _bucket_sort(values: Floats, ordered: Floats, order: Indices) -> bool:
    """Fill `ordered` with the sorted values and `order` with their indices; False on giving up."""
    pending, labels = [(0, len(values), 0)], order
    while pending:
        start, stop, depth = pending.pop()
        if depth:
            values, labels = ordered[start:stop].copy(), order[start:stop].copy()
        low, high = _extremes(values)
        if depth and low == high:
            continue
        buckets = len(values) if len(values) <= _FITS_IN_CACHE else _WIDE_BUCKETS
        scale = (buckets - 1) / (high - low)
        if depth > _MAX_DEPTH or not 0 < scale < np.inf:
            return False

        slots = np.zeros(buckets, np.uint32)
        for value in values:
            slots[np.uint32((value - low) * scale)] += 1
        for bucket in range(buckets):
            size, slots[bucket] = np.int64(slots[bucket]), start
            if size > _SMALL_BUCKET:
                pending.append((start, int(start + size), depth + 1))
            start += int(size)
        for i in range(len(values)):
            home = np.uint32((values[i] - low) * scale)
            ordered[slots[home]], order[slots[home]] = values[i], labels[i] if depth else i
            slots[home] += 1

    # Bubbling has no branch to mispredict, and leaves the insertion sort almost nothing to do.
    for _ in range(2):
        value, label = ordered[0], order[0]
        for i in range(1, len(ordered)):
            other, other_label = ordered[i], order[i]
            swap = np.uint32((label ^ other_label) * (value > other))
            ordered[i - 1], order[i - 1] = min(value, other), label ^ swap
            value, label = max(value, other), other_label ^ swap
        ordered[-1], order[-1] = value, label
    for i in range(1, len(ordered)):
        if ordered[i - 1] <= ordered[i]:
            continue
        value, label, j = ordered[i], order[i], i
        while j > 0 and ordered[j - 1] > value:
            ordered[j], order[j] = ordered[j - 1], order[j - 1]
            j -= 1
        ordered[j], order[j] = value, label
    return True
