"""Patterns of repeated values in a table, tested against what independent columns would give.

Every `table` here is a table of codes, with a row for each input (see `common.partitions`). A
*setting* is one combination of all inputs' values. Thresholds with no derivation were tried on the
designs of benchmarks/designs.py, which measures the false alarms and misses that they give.
"""

from math import log

import numpy as np

from ..._arrays import Floats, Mask, Numbers
from ..._compute import compiled
from ..common.partitions import count, joined, labels
from .evenness import is_even

# The three parts of the margin by which a count of pairs must pass its mean to be beyond chance.
_DEVIATIONS = 5  # Poisson standard deviations
_SPARE_PAIRS = 2  # extra pairs, since small counts have a long tail
_OVERDISPERSION = 4  # multiples of mean / √n, since unequal levels add to Poisson's variance
# Replicates.
_REGULARITY_ODDS = 10_000  # the odds against chance that a common divisor of the counts must reach
_FEW_SETTINGS = 6  # up to this number of settings, their counts must also be equal
_FEW_LEVELS = 8  # a lone input with fewer levels is discrete, not replicated
# One-at-a-time studies. A stray is a setting that leaves the baseline in several inputs.
_SETTINGS_PER_STRAY = 20  # the fewest settings for each stray
_RARER_THAN_CHANCE = 4  # the least ratio of the strays expected by chance to those found
# Matched runs.
_SETTINGS_PER_MATCH = 6  # the most settings for each matched pair
_CORNERS = 4  # the settings in a family of Saltelli's with two inputs, which form a rectangle
_SHARE_IN_FAMILIES = 0.8  # the least share of settings in such families; by chance, under a third
_FEWEST_FAMILIES = 6  # the least number of such families
# Trajectories. A turn is a step in one input that follows a step in another.
_FEWEST_TURNS = 6  # the least number of turns
_SHARE_OF_TURNS = 0.4  # the least share of rows that turn; in Morris's smallest design it is half
# Links between two inputs, by the count of pairs of runs that agree in both.
_LOOSE_DEVIATIONS = 2  # a loose link passes the chance count by this many standard deviations
_TIGHT_RATIO, _TIGHT_SPARE_PAIRS = 3, 10  # a tight link passes ratio × chance count + spare pairs
_TIGHT_SHARE = 0.25  # it also passes this share of the largest possible count
_MOST_LINKED_RUNS = 20_000  # the most runs that are searched for links, to bound the cost
# Haphazard units, as an optimiser leaves them.
_MANY_SIZES = 4  # they come in more than this number of sizes
_UNITS_PER_SINGLE = 3  # and more than one in this number is a single run


def _hashes(table: Numbers) -> np.ndarray:
    """Replace each code by a random 64-bit number, so that a sum over inputs hashes a setting."""
    rng = np.random.default_rng(0)
    return np.array([rng.integers(2**64, size=count(row), dtype=np.uint64)[row] for row in table])


def fingerprints(table: Numbers) -> np.ndarray:
    """Return a hash of each run's setting, which does not depend on the order of the runs."""
    return _hashes(table).sum(axis=0)


def settings_of(table: Numbers) -> Numbers:
    """Return a group number for each run, shared by the runs that agree in every input."""
    return labels(fingerprints(table))


def matches_of(table: Numbers) -> list[Numbers]:
    """Return, for each input, a group number per run, shared by runs equal in all other inputs."""
    hashes, n = _hashes(table), table.shape[1]
    if all(count(labels(half.sum(axis=0))) == n for half in np.array_split(hashes, 2)):
        return [np.arange(n)] * len(table)  # a match would agree in one half or the other
    return [labels(others) for others in hashes.sum(axis=0) - hashes]


def _pairs_within(groups: Numbers) -> float:
    """Return the number of pairs of runs that share a group."""
    sizes = np.bincount(groups).astype(np.float64)
    return float(sizes @ (sizes - 1) / 2)


def _agreement(table: Numbers) -> tuple[Floats, float]:
    """Return the share of all pairs of runs that agree in each input, and the number of pairs."""
    n_pairs = table.shape[1] * (table.shape[1] - 1) / 2
    return np.array([_pairs_within(row) for row in table]) / n_pairs, n_pairs


def _is_beyond_chance(pairs: float, expected: float, n: int) -> bool:
    """Return whether a count of pairs among n runs is far above its `expected` value."""
    margin = _SPARE_PAIRS + _DEVIATIONS * expected**0.5 + _OVERDISPERSION * expected / n**0.5
    return pairs > expected + margin


def is_replicated(table: Numbers, settings: Numbers) -> bool:
    """Return whether whole settings repeat more often, or more regularly, than by chance."""
    sizes = np.bincount(settings)
    if len(table) == 1 and len(sizes) < _FEW_LEVELS:
        return False
    # By chance, all of m counts are multiples of g about once in g^m tables.
    divisor = np.gcd.reduce(sizes)
    is_regular = len(sizes) * log(divisor) > log(_REGULARITY_ODDS)
    if is_regular and (len(sizes) > _FEW_SETTINGS or divisor == sizes.max()):
        return True
    agreement, n_pairs = _agreement(table)
    return _is_beyond_chance(_pairs_within(settings), n_pairs * agreement.prod(), len(settings))


def is_one_at_a_time(table: Numbers) -> bool:
    """Return whether nearly every setting differs from one baseline in at most one input."""
    d, n = table.shape
    away = np.array([row != np.bincount(row).argmax() for row in table])
    strays = np.count_nonzero(away.sum(axis=0) > 1)
    if d == 1 or strays > n / _SETTINGS_PER_STRAY:
        return False
    # A few rare flags are seldom on together, even in a random sample.
    odds = away.sum(axis=1) / (n - away.sum(axis=1))
    if odds.sum() >= d + 1:  # no input has a baseline that most runs keep
        return False
    strays_by_chance = n * (1 - (1 + odds.sum()) / (1 + odds).prod())
    return bool(strays_by_chance > _RARER_THAN_CHANCE * strays + 1)


def has_matches(table: Numbers, matches: list[Numbers]) -> bool:
    """Return whether, for most inputs, more settings differ in it alone than would by chance."""
    d, n = table.shape
    if d == 2:  # any tie is then a match, so only the pattern of the ties can tell
        return _has_small_families(matches) or _has_rectangles(table)
    found = np.array([_pairs_within(groups) for groups in matches])
    if found.sum() <= n / _SETTINGS_PER_MATCH:
        return False
    agreement, n_pairs = _agreement(table)
    expected = [n_pairs * (1 - agreement[k]) * np.delete(agreement, k).prod() for k in range(d)]
    in_most_inputs = 2 * np.count_nonzero(found > np.maximum(expected, _SPARE_PAIRS)) > d
    return bool(in_most_inputs) and _is_beyond_chance(found.sum(), sum(expected), n)


def _has_small_families(matches: list[Numbers]) -> bool:
    """Return whether most settings of two inputs fall in families of up to four that vary both.

    Ties that arise by chance leave many settings alone, or else join most of them into one.
    """
    families = joined(matches)
    is_family = np.bincount(families) <= _CORNERS
    for groups in matches:
        is_family &= np.bincount(families, np.bincount(groups)[groups] > 1) > 0
    return bool(
        is_family.sum() >= _FEWEST_FAMILIES and is_family[families].mean() >= _SHARE_IN_FAMILIES
    )


def _has_rectangles(table: Numbers) -> bool:
    """Return whether the settings of two inputs form more rectangles than they would by chance.

    Unscrambled Sobol' points give each value to two of Saltelli's families, which joins them all.
    Two rounded inputs that are closely correlated have rectangles too, but are not even.
    """
    from scipy.sparse import csr_array, triu  # slow to import; plain samples do not need it

    n = table.shape[1]
    if max(np.bincount(row).max() for row in table) > _CORNERS or not is_even(table):
        return False
    is_run = csr_array((np.ones(n), tuple(table)))
    in_common = triu(is_run @ is_run.T, 1).data  # the second input's values, for two of the first's
    found = float(in_common @ (in_common - 1) / 2)
    partners = [2 * _pairs_within(row) / n for row in table]  # of a run, on average
    expected = (partners[0] * partners[1]) ** 2 / _CORNERS
    return found > n / _SETTINGS_PER_MATCH and _is_beyond_chance(found, expected, n)


def trajectories_of(table: Numbers) -> Numbers | None:
    """Return each run's trajectory if rows change one input after another (Morris), or None."""
    changed = table[:, 1:] != table[:, :-1]
    is_single_step, moved_input = changed.sum(axis=0) == 1, changed.argmax(axis=0)
    turns = is_single_step[1:] & is_single_step[:-1] & (moved_input[1:] != moved_input[:-1])
    # With two inputs, any walk through a grid turns from one to the other.
    if len(table) <= 2 or turns.sum() < max(_FEWEST_TURNS, _SHARE_OF_TURNS * len(turns)):
        return None
    starts = np.r_[True, ~is_single_step]
    moved: set[int] = set()
    for row, k in enumerate(moved_input.tolist(), start=1):
        if starts[row] or k in moved:  # a trajectory moves each input once
            starts[row], moved = True, set()
        else:
            moved.add(k)
    return starts.cumsum() - 1


def links(table: Numbers) -> tuple[Mask, Mask]:
    """Return two matrices of the input pairs that repeat together: beyond chance, and far more."""
    if table.shape[1] > _MOST_LINKED_RUNS:
        table = table[:, np.random.default_rng(0).permutation(table.shape[1])[:_MOST_LINKED_RUNS]]
    agreement, n_pairs = _agreement(table)
    table, tally = np.ascontiguousarray(table), np.zeros(count(table), np.intp)
    loose, tight = np.zeros((2, len(table), len(table)), bool)
    for i in np.flatnonzero(agreement).tolist():
        earlier = np.flatnonzero(agreement[:i])
        found = np.empty(len(earlier))
        _count_shared_pairs(table, i, earlier, np.argsort(table[i]), tally, found)
        expected = n_pairs * (agreement[i] * agreement[earlier])
        most = n_pairs * np.minimum(agreement[i], agreement[earlier])
        loose[i, earlier] = found > expected + _LOOSE_DEVIATIONS * np.sqrt(expected)
        tight[i, earlier] = found > np.maximum(
            _TIGHT_RATIO * expected + _TIGHT_SPARE_PAIRS, _TIGHT_SHARE * most
        )
    return loose | loose.T, tight | tight.T


def is_haphazard(units: Numbers) -> bool:
    """Return whether many units have one run and the rest vary in size, as in an optimiser log."""
    sizes = np.bincount(units)
    singles = np.count_nonzero(sizes == 1)
    return bool(len(np.unique(sizes)) > _MANY_SIZES and _UNITS_PER_SINGLE * singles > len(sizes))


@compiled
def _count_shared_pairs(
    table: Numbers, i: int, others: Numbers, order: Numbers, tally: Numbers, found: Floats
) -> None:
    """Count into `found`, for each of `others`, the pairs of runs equal in it and in input i.

    `order` sorts the runs by input i. `tally` is all zeros, and is left so.
    """
    a = table[i]
    for place in range(len(others)):
        b, pairs, start = table[others[place]], 0, 0
        for run in range(len(a)):
            pairs += tally[b[order[run]]]
            tally[b[order[run]]] += 1
            if run + 1 == len(a) or a[order[run + 1]] != a[order[run]]:
                for earlier in range(start, run + 1):
                    tally[b[order[earlier]]] = 0
                start = run + 1
        found[place] = pairs
