"""How the values in a table repeat, beside how they would if its columns were independent.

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

# A count of pairs is beyond chance if it passes its mean by this many Poisson deviations...
_DEVIATIONS = 5
# ...plus a few pairs, since small counts have a long tail...
_SPARE_PAIRS = 2
# ...plus this many times mean / √n, since with uneven levels it swings more than Poisson's does.
_UNEVENNESS = 4
# The odds against chance that make settings with a common number of repeats replicates.
_REGULARITY_ODDS = 10_000
# With no more settings than this, the counts must also be equal.
_FEW_SETTINGS = 6
# A lone input with fewer levels than this is simply discrete.
_FEW_LEVELS = 8
# One-at-a-time: at most one setting in this many may leave the baseline in several inputs...
_STRAY_SETTINGS = 20
# ...and independent inputs would do so this many times as often.
_RARER_THAN_CHANCE = 4
# Matched runs count as a design from one matched pair in this many settings.
_SETTINGS_PER_MATCH = 6
# With two inputs, a family of Saltelli's has this many settings, the corners of a rectangle.
_CORNERS = 4
# Such families make a design if they hold this share of the settings, and are at least so many.
# In a large random sample they hold under a third, however it is rounded.
_SHARE_IN_FAMILIES, _FEWEST_FAMILIES = 0.8, 6
# Trajectories: the fewest turns from one input to another, as a count and as a share of the rows.
# Morris's design in three inputs, the smallest, turns in half of its rows.
_FEWEST_TURNS, _SHARE_OF_TURNS = 6, 0.4
# Two inputs are loosely linked if they repeat together this many deviations more than by chance.
_LOOSE_DEVIATIONS = 2
# Tightly: this many times as often, plus some pairs, and in this share of the most that could be.
_TIGHT_RATIO, _TIGHT_SPARE_PAIRS, _TIGHT_SHARE = 3, 10, 0.25
# A bound on the cost of comparing all pairs of inputs.
_MOST_LINKED_RUNS = 20_000
# Haphazard units come in more than this many sizes, and over one in this many is a single run.
_MANY_SIZES, _UNITS_PER_SINGLE = 4, 3


def _hashes(table: Numbers) -> np.ndarray:
    """A random 64-bit number for each value, so that a sum over inputs identifies a setting."""
    rng = np.random.default_rng(0)
    return np.array([rng.integers(2**64, size=count(row), dtype=np.uint64)[row] for row in table])


def fingerprints(table: Numbers) -> np.ndarray:
    """A random number for each setting, which does not depend on the order of the runs."""
    return _hashes(table).sum(axis=0)


def settings_of(table: Numbers) -> Numbers:
    """Runs that agree in every input share a number."""
    return labels(fingerprints(table))


def matches_of(table: Numbers) -> list[Numbers]:
    """For each input, runs that agree in all the others share a number."""
    hashes, n = _hashes(table), table.shape[1]
    if all(count(labels(half.sum(axis=0))) == n for half in np.array_split(hashes, 2)):
        return [np.arange(n)] * len(table)  # a match would agree in one half or the other
    return [labels(others) for others in hashes.sum(axis=0) - hashes]


def _pairs_within(groups: Numbers) -> float:
    sizes = np.bincount(groups).astype(np.float64)
    return float(sizes @ (sizes - 1) / 2)


def _agreement(table: Numbers) -> tuple[Floats, float]:
    """For each input, the share of all pairs of runs that agree in it; and the number of pairs."""
    n_pairs = table.shape[1] * (table.shape[1] - 1) / 2
    return np.array([_pairs_within(row) for row in table]) / n_pairs, n_pairs


def _is_beyond_chance(pairs: float, expected: float, n: int) -> bool:
    margin = _SPARE_PAIRS + _DEVIATIONS * expected**0.5 + _UNEVENNESS * expected / n**0.5
    return pairs > expected + margin


def is_replicated(table: Numbers, settings: Numbers) -> bool:
    """Whether whole settings repeat more often, or more regularly, than by chance."""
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
    """Whether the settings leave one baseline in one input each."""
    d, n = table.shape
    away = np.array([row != np.bincount(row).argmax() for row in table])
    strays = np.count_nonzero(away.sum(axis=0) > 1)
    if d == 1 or strays > n / _STRAY_SETTINGS:
        return False
    # A few rare flags are seldom on together, even in a random sample.
    odds = away.sum(axis=1) / (n - away.sum(axis=1))
    if odds.sum() >= d + 1:  # no input has a baseline that most runs keep
        return False
    strays_by_chance = n * (1 - (1 + odds.sum()) / (1 + odds).prod())
    return bool(strays_by_chance > _RARER_THAN_CHANCE * strays + 1)


def has_matches(table: Numbers, matches: list[Numbers]) -> bool:
    """Whether, for most inputs, settings differ in that input alone more often than by chance."""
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
    """Whether nearly all settings of two inputs are in closed families that change both.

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
    """Whether the settings of two inputs are the corners of more rectangles than by chance.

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
    """The trajectory of each run, if the rows change one input after another, as Morris's do."""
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
    """Which pairs of inputs repeat together: loosely (beyond chance), and tightly (as one)."""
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
    """Whether some units occur once and others often, as when a search keeps its best values."""
    sizes = np.bincount(units)
    singles = np.count_nonzero(sizes == 1)
    return bool(len(np.unique(sizes)) > _MANY_SIZES and _UNITS_PER_SINGLE * singles > len(sizes))


@compiled
def _count_shared_pairs(
    table: Numbers, i: int, others: Numbers, order: Numbers, tally: Numbers, found: Floats
) -> None:
    """For each of the `others`, the pairs of runs that agree both in it and in input i.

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
