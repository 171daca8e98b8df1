"""Partitions of the rows of a table.

A partition is an array with a number for each row, from 0 without gaps. Rows that share a number
are in one group. A *table of codes* has one such array for each input, which numbers that input's
distinct values in ascending order.
"""

import numpy as np
import pandas as pd

from ..._arrays import Floats, Numbers

# Numbers of about the size of 1 that are closer than this differ by rounding alone.
_ROUNDING = 1e-10


def labels(values: np.ndarray) -> Numbers:
    """Return an integer for each value, numbering distinct values as they first appear."""
    return pd.factorize(values)[0]


def codes_of(values: np.ndarray) -> Numbers:
    """Return an integer for each value, numbering distinct values in ascending order."""
    return np.unique(values, return_inverse=True)[1]


def firsts(groups: Numbers) -> Numbers:
    """Return the index of the first row of each group."""
    rows = np.empty(groups.max() + 1, np.intp)
    rows[groups[::-1]] = np.arange(len(groups))[::-1]
    return rows


def count(groups: Numbers) -> int:
    """Return the number of groups in a partition."""
    return int(groups.max()) + 1


def is_constant_within(values: np.ndarray, groups: Numbers) -> bool:
    return bool((values == values[firsts(groups)][groups]).all())


def centred(values: Floats, groups: Numbers) -> Floats:
    """Subtract each group's mean from values of order 1. A constant group gets exact zeros."""
    gaps = values - (np.bincount(groups, values) / np.bincount(groups))[groups]
    return np.where(np.abs(gaps) < _ROUNDING, 0.0, gaps)


def components(n: int, sources: Numbers, targets: Numbers) -> Numbers:
    """Return the connected component of each of `n` nodes, given the edges' two ends."""
    from scipy.sparse import coo_array, csgraph  # slow to import; plain samples do not need it

    graph = coo_array((np.ones(len(sources), bool), (sources, targets)), shape=(n, n))
    return labels(csgraph.connected_components(graph, directed=False)[1])


def joined(partitions: list[Numbers]) -> Numbers:
    """Merge partitions, so that rows which any of them puts together are in one group."""
    n = len(partitions[0])
    leaders = np.concatenate([firsts(groups)[groups] for groups in partitions])
    return components(n, np.tile(np.arange(n), len(partitions)), leaders)
