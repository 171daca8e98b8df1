"""How the values in a table repeat, beside how they would if its columns were independent.

A table here has a row of codes for each input, which number its distinct values in order.
"""

from math import log

import numpy as np
import pandas as pd

from ..._arrays import Floats, Numbers
from ..._compute import compiled

_MOST_LINKED_RUNS = 20_000


def labels(values: np.ndarray) -> Numbers:
    """Equal values get equal numbers, in the order in which they first appear."""
    return pd.factorize(values)[0]


def firsts(units: Numbers) -> Numbers:
    """The first row of each unit."""
    rows = np.empty(units.max() + 1, np.intp)
    rows[units[::-1]] = np.arange(len(units))[::-1]
    return rows


def count(units: Numbers) -> int:
    return int(units.max()) + 1


def is_constant_within(values: np.ndarray, units: Numbers) -> bool:
    return bool((values == values[firsts(units)][units]).all())


def _hashes(table: Numbers) -> np.ndarray:
    rng = np.random.default_rng(0)
    return np.array([rng.integers(2**64, size=count(row), dtype=np.uint64)[row] for row in table])


def settings_of(table: Numbers) -> Numbers:
    """Runs that agree in every input share a number."""
    return labels(_hashes(table).sum(axis=0))


def matches_of(table: Numbers) -> list[Numbers]:
    """For each input, runs that agree in all the others share a number."""
    hashes, n = _hashes(table), table.shape[1]
    if all(count(labels(half.sum(axis=0))) == n for half in np.array_split(hashes, 2)):
        return [np.arange(n)] * len(table)  # a match would agree in one half or the other
    return [labels(others) for others in hashes.sum(axis=0) - hashes]


def _pairs(units: Numbers) -> float:
    sizes = np.bincount(units).astype(np.float64)
    return float(sizes @ (sizes - 1) / 2)


def _agreement(table: Numbers) -> tuple[Floats, float]:
    """For each input, the share of all pairs of runs that agree in it; and the number of pairs."""
    pairs = table.shape[1] * (table.shape[1] - 1) / 2
    return np.array([_pairs(row) for row in table]) / pairs, pairs


def _beyond_chance(found: float, expected: float, n: int) -> bool:
    # The last term allows for uneven levels, whose counts swing more than a Poisson count does.
    return found > 2 + expected + 5 * expected**0.5 + 4 * expected / n**0.5


def is_replicated(table: Numbers, settings: Numbers) -> bool:
    """Whether whole settings repeat more often, or more regularly, than by chance."""
    sizes = np.bincount(settings)
    if len(table) == 1 and len(sizes) < 8:  # a lone input is mistaken for no other
        return False
    shares, pairs = _agreement(table)
    common = np.gcd.reduce(sizes)  # all counts are multiples of it
    regular = len(sizes) * log(common) > log(10_000) and (len(sizes) > 6 or common == sizes.max())
    return bool(regular) or _beyond_chance(_pairs(settings), pairs * shares.prod(), len(settings))


def is_one_at_a_time(table: Numbers) -> bool:
    """Whether the settings leave one baseline in one input each."""
    (d, n), away = table.shape, np.array([row != np.bincount(row).argmax() for row in table])
    odds = away.sum(axis=1) / (n - away.sum(axis=1))
    by_chance = n * (1 - (1 + odds.sum()) / (1 + odds).prod()) if odds.sum() < d + 1 else 0
    found = np.count_nonzero(away.sum(axis=0) > 1)
    # A few rare flags are seldom on together, even in a random sample.
    return bool(d > 1 and found <= n / 20 and by_chance > 4 * found + 1)


def has_matches(table: Numbers, matches: list[Numbers]) -> bool:
    """Whether distinct settings differ in one input alone more often than by chance."""
    shares, pairs = _agreement(table)
    expected = [pairs * (1 - s) * np.delete(shares, k).prod() for k, s in enumerate(shares)]
    found = np.array([_pairs(groups) for groups in matches])
    most_inputs = 2 * np.count_nonzero(found > np.maximum(expected, 2)) > len(table)
    n = table.shape[1]
    return bool(most_inputs and found.sum() > n / 6) and _beyond_chance(
        found.sum(), sum(expected), n
    )


def steps(table: Numbers) -> Numbers | None:
    """The trajectories, if the rows go from setting to setting by one input after another."""
    changed = table[:, 1:] != table[:, :-1]
    single, which = changed.sum(axis=0) == 1, changed.argmax(axis=0)
    turns = single[1:] & single[:-1] & (which[1:] != which[:-1])
    if len(table) < 3 or turns.sum() < max(6, 0.4 * len(turns)):
        return None
    starts = np.r_[True, ~single]
    seen: set[int] = set()
    for row, k in enumerate(which.tolist(), start=1):  # a trajectory moves each input once
        starts[row] |= k in seen
        seen = set() if starts[row] else seen | {k}
    return starts.cumsum() - 1


def links(table: Numbers) -> tuple[np.ndarray, np.ndarray]:
    """Which pairs of inputs repeat together: more than by chance, and nearly as one."""
    if table.shape[1] > _MOST_LINKED_RUNS:
        table = table[:, np.random.default_rng(0).permutation(table.shape[1])[:_MOST_LINKED_RUNS]]
    shares, pairs = _agreement(table)
    found = np.zeros((len(table), len(table)))
    table, tally = np.ascontiguousarray(table), np.zeros(count(table), np.intp)
    for i in np.flatnonzero(shares):
        order = np.argsort(table[i])
        for j in np.flatnonzero(shares[:i]):
            found[i, j] = found[j, i] = _shared_pairs(table[i], table[j], order, tally)
    expected = pairs * np.outer(shares, shares)
    most = pairs * np.minimum.outer(shares, shares)
    return found > expected + 2 * np.sqrt(expected), found > np.maximum(3 * expected + 10, most / 4)


def is_haphazard(units: Numbers) -> bool:
    """Whether some units occur once and others often, as when a search keeps the best."""
    sizes = np.bincount(units)
    return len(np.unique(sizes)) > 4 and 3 * int((sizes == 1).sum()) > len(sizes)


def components(n: int, sources: Numbers, targets: Numbers) -> Numbers:
    """Nodes that are joined, however indirectly, share a number."""
    from scipy.sparse import coo_array, csgraph  # slow to import; plain samples do not need it

    graph = coo_array((np.ones(len(sources), bool), (sources, targets)), shape=(n, n))
    return labels(csgraph.connected_components(graph, directed=False)[1])


def joined(partitions: list[Numbers]) -> Numbers:
    """Runs that any of the partitions puts together share a number."""
    n = len(partitions[0])
    leaders = np.concatenate([firsts(units)[units] for units in partitions])
    return components(n, np.tile(np.arange(n), len(partitions)), leaders)


@compiled
def _shared_pairs(a: Numbers, b: Numbers, by_a: Numbers, tally: Numbers) -> int:
    """The pairs of runs that agree in both. `tally` is all zeros, and is left so."""
    pairs, start = 0, 0
    for i in range(len(a)):
        pairs += tally[b[by_a[i]]]
        tally[b[by_a[i]]] += 1
        if i + 1 == len(a) or a[by_a[i + 1]] != a[by_a[i]]:
            for j in range(start, i + 1):
                tally[b[by_a[j]]] = 0
            start = i + 1
    return pairs
