"""Giving tied values and categories a place on an axis, without inventing a pattern.

Grids, digits and plots need a place for each point, so for them ties are broken at random. The
draws attach to the sorted points, not to the rows, so a plane depends on its (x, y) pairs and the
seed alone: not on the order of rows or on other columns. The classical measures need no draw; see
`classical/averaged.py`.
"""

import numpy as np

from .._arrays import Floats, Indices
from .._compute import compiled


def midranks(values: Floats) -> Floats:
    """Return (rank − ½) / n for each value, where equal values share their mean rank."""
    _, codes, sizes = np.unique(values, return_inverse=True, return_counts=True)
    return (sizes.cumsum() - sizes / 2)[codes] / len(values)


@compiled
def tie_starts(ordered: Floats) -> Indices:
    """Return, for each of the sorted values, the position of the first that equals it."""
    starts = np.zeros(len(ordered), np.uint32)
    for i in range(1, len(ordered)):
        starts[i] = starts[i - 1] if ordered[i] == ordered[i - 1] else i
    return starts


@compiled
def has_ties(ordered: Floats) -> bool:
    ties = 0
    for i in range(1, len(ordered)):
        ties += ordered[i] == ordered[i - 1]
    return ties > 0


@compiled
def _splitmix64(seed: np.uint64, position: int) -> np.uint64:
    """Return the draw at `position` of a SplitMix64 stream (Steele, Lea and Flood, 2014)."""
    z = seed + np.uint64(position) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@compiled
def fingerprint(x_starts: Indices, y_starts: Indices) -> np.uint64:
    """Return a hash of a plane's pairs of ranks that does not depend on their order.

    It varies the draws from plane to plane. With the seed alone, a chance pattern in its
    shuffle would lift every tied column of every table alike.
    """
    total = np.uint64(0)
    for j in range(len(x_starts)):
        total += _splitmix64(np.uint64(x_starts[j]) << np.uint64(32), y_starts[j])
    return total


@compiled
def shuffle_ties(ordered: Floats, items: Indices, seed: np.uint64) -> None:
    """Shuffle `items` in place within each run of equal values."""
    start = 0
    for i in range(1, len(ordered)):
        if ordered[i] != ordered[i - 1]:
            start = i
            continue
        other = start + np.int64(_splitmix64(seed, i) % np.uint64(i - start + 1))
        items[i], items[other] = items[other], items[i]


@compiled
def deal_tied_ranks(order: Indices, starts: Indices, shuffled: Indices) -> None:
    """Break ties in y in place: each point of `order` takes its tie's next `shuffled` rank."""
    dealt = np.zeros(len(order), np.uint32)
    for j in range(len(order)):
        start = starts[order[j]]
        order[j] = shuffled[start + dealt[start]]
        dealt[start] += 1


def name_free_levels(levels: Floats, y_starts: Indices) -> Floats:
    """Renumber levels, given in y order, by the outputs they hold instead of by their names.

    Levels that hold the same outputs may swap numbers, which changes no plane.
    """
    codes = levels.astype(np.intp)
    # The sine only scrambles the ranks, so that different sets of them have different sums.
    fingerprints = np.bincount(codes, weights=np.sin(y_starts + 1.0))
    return np.argsort(np.argsort(fingerprints))[codes].astype(np.float64)


@compiled
def place_levels(levels: Indices, visits: Indices) -> Floats:
    """Return an x position for each run of a category. `levels` and the result are in y order.

    Ordering levels by their mean output would draw a trend through pure noise. Instead the runs
    are visited in random order, and each is placed by what the *earlier* runs of its level gave
    (ordered target statistics; Prokhorenkova et al., 2018). Its own output never helps to place
    it. Height or spread is used, whichever has so far differed more between levels.
    """
    n = len(levels)
    seen, totals = np.zeros(n), np.zeros(2 * n)  # two totals for each level
    evidence, positions = np.zeros(2), np.zeros(n)
    for rank in visits:
        level, height = levels[rank], (2 * rank + 1) / n - 1
        positions[rank] = totals[2 * level + (evidence[1] > evidence[0])] / (seen[level] + 1)
        legendre = (np.sqrt(3) * height, np.sqrt(5) * (1.5 * height**2 - 0.5))
        for kind in range(2):
            evidence[kind] += legendre[kind] * totals[2 * level + kind] / (seen[level] + 1)
            totals[2 * level + kind] += legendre[kind]
        seen[level] += 1
    return positions
