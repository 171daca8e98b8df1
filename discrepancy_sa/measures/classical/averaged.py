"""The mean of a squared discrepancy over all ways to break tied ranks, exactly, in O(N log N).

Breaking ties at random adds more noise than a rare event has signal. The mean has none of that
noise, and under no influence it has the same expectation as the score of a plane without ties.

Ties in x and in y are broken independently, so the mean of each product in the formula is the
product of two means. For two runs that are not tied, the means of |u_i − u_j| and u_i·u_j are
those at their midranks. So the plane of midranks goes through `fast.py`, whose notation this
module shares, and only the tied pairs need more. For two of t tied runs among n,

    E|u_i − u_j| = (t + 1) / 3n,    E u_i·u_j = midrank² − (t + 1) / 12n².

The first is called the tie's `spread` here; the second is midrank² − spread / 4n.
"""

from typing import NamedTuple

import numpy as np

from ..._arrays import Floats, Indices
from ..._compute import compiled
from .dominance import BLOCK
from .fast import Moments, Plane, Sums, plane_sums

# Columns of a run's features: the four of φ(u), and then its mean distance to all runs.
_U, _U_SQUARED, _DISTANCE, _N_FEATURES = 1, 3, 4, 5

# A flag that half of the runs set adds this to (E|u_i − u_j|, E u_i·u_j) for two runs on the same
# side, and takes it off for two on opposite sides: ½ or ⅙ is ⅓ ± ⅙, and the midranks are ±¼.
_BALANCED_FLAG = np.array([-1 / 6, 1 / 16])

# Shrinkage: a level of t runs has the weight t / (t + this), as a small one is mostly noise. Set by
# trial: at 0, an idle category of 100 levels in 300 runs outranks an input with 5% of the variance
# in 14% of tables, and at 2 in 5%. Higher values rank real categories too low.
_PRIOR_RUNS = 2


class TiedAxis(NamedTuple):
    """One axis of a plane in ascending order, with each run's values averaged over its tie."""

    starts: Indices  # the position of the first run of its tie
    places: Floats  # on the unit axis
    spreads: Floats
    features: Floats  # (runs, features)


class TieTerms(NamedTuple):
    """The correction that turns the moments of the midranks into means over all tie-breaks."""

    features: Sums  # the mean of each feature of x times each feature of y
    pairs: Floats  # to add to the means of (du, uu) times (dv, vv), as a 2 × 2 matrix
    n_runs: int

    def apply(self, moments: Moments, k: int) -> None:
        """Apply the correction to plane k of `moments`, in place."""
        # Paired with itself, a run has the mean of u²v², which is not that of its midranks.
        squares = (_U_SQUARED, _U_SQUARED)
        own_pairs = (self.features[squares] - moments.products[k][squares]) / self.n_runs
        moments.du_dv[k] += self.pairs[0, 0]
        moments.du_vv_and_dv_uu[k] += self.pairs[0, 1] + self.pairs[1, 0]
        moments.uu_vv[k] += self.pairs[1, 1] + own_pairs
        moments.products[k] = self.features[:_DISTANCE, :_DISTANCE]
        moments.distance_phi[k] = (
            self.features[_DISTANCE, :_DISTANCE] + self.features[:_DISTANCE, _DISTANCE]
        )


def tied_axis(unit: Floats, starts: Indices) -> TiedAxis:
    """Return the `TiedAxis` of ascending places in [0, 1], given where each one's tie starts."""
    n = len(unit)
    axis = TiedAxis(starts, np.empty(n), np.empty(n), np.empty((n, _N_FEATURES)))
    _average_over_ties(unit, float(unit.sum()) / n, *axis)
    return axis


def averaged_sums(x: TiedAxis, y: TiedAxis, order: Indices) -> tuple[Sums, TieTerms]:
    """Return the sums of the plane of midranks, and the correction for its ties.

    The j-th run of x is run order[j] of y. Within a tie of x, `order` must ascend.
    """
    n = len(order)
    blocks = np.zeros((_N_FEATURES, _N_FEATURES, -(-n // BLOCK)))
    _feature_sums(x.features, y.features, order, blocks)
    features = np.add.reduce(blocks, axis=2, dtype=np.longdouble) / n

    from_y = _inverse_permutation(order)
    # Pairs tied in x, with their means along y; then pairs tied in y, at their midranks along x.
    # So the spreads of a pair that is tied in both meet once.
    along_y = _pair_sums(x.starts, x.spreads, from_y, y.places, y.spreads)
    along_x = _pair_sums(y.starts, y.spreads, order, x.places, np.zeros(n))
    per_spread = np.array([1, -1 / (4 * n)])
    pairs = (per_spread[:, None] * along_y + along_x[:, None] * per_spread) / n**2
    return plane_sums(Plane(x.places, y.places, order)), TieTerms(features, pairs, n)


def label_sums(starts: Indices, y: TiedAxis, order: Indices) -> tuple[Sums, TieTerms]:
    """Return `averaged_sums` for a categorical input; `starts` tells which runs share a level.

    Two levels are a flag, and get the mean over its two orders. More levels get the score of an
    input with one value, which is the mean under no influence, plus how much more alike in y the
    runs of a level are than any two runs. That second part has a mean of exactly 0 over all
    shuffles of y. Each contrast between levels weighs as much as a 50:50 flag's, so a category
    scores a little less than it would with its levels in their best order. Like an adjusted R²,
    the score of an idle category can fall below 0.
    """
    n = len(order)
    ranks = np.arange(0.5, n) / n
    if np.count_nonzero(np.diff(starts)) <= 1:
        sums, terms = averaged_sums(tied_axis(ranks, starts), y, order)
        terms.features[_U] = 0  # the other order turns u into −u, and changes nothing else
        return sums, terms

    constant = tied_axis(ranks, np.zeros(n, np.uint32))
    sums, terms = averaged_sums(constant, y, np.arange(n, dtype=np.uint32))

    sizes = np.bincount(starts)[starts]
    weights = n / (sizes + _PRIOR_RUNS)
    within = _pair_sums(starts, weights, _inverse_permutation(order), y.places, y.spreads)

    # Take off what each run's own height gives to all its pairs, as distance covariance does.
    v, distance = y.features[order, _U], y.features[order, _DISTANCE]
    by_run = np.array([distance, v * v.mean()])
    overall = by_run.mean(axis=1)
    with_itself = np.array([0, y.features[:, _U_SQUARED].mean()])
    by_chance = (overall - with_itself) / (n - 1)
    expected = 2 * by_run - (overall - by_chance)[:, None]
    likeness = within - (expected * (weights * (sizes - 1))).sum(axis=1)
    return sums, terms._replace(pairs=terms.pairs + np.outer(_BALANCED_FLAG, likeness) / n**2)


@compiled
def _inverse_permutation(order: Indices) -> Indices:
    inverse = np.empty_like(order)
    for j in range(len(order)):
        inverse[order[j]] = j
    return inverse


@compiled
def _average_over_ties(
    unit: Floats, mean: float, starts: Indices, places: Floats, spreads: Floats, features: Floats
) -> None:
    """Fill `places`, `spreads` and `features` with each run's means over the ranks of its tie."""
    n, start, sum_before = len(unit), 0, 0.0
    while start < n:
        stop, absolutes = start + 1, abs(unit[start] - 0.5)
        while stop < n and starts[stop] == start:
            absolutes += abs(unit[stop] - 0.5)
            stop += 1
        # A tie's places are evenly spaced: 1/n apart on ranks, and 0 apart on a stretched axis.
        size, first, last = stop - start, unit[start], unit[stop - 1]
        step = (last - first) / max(size - 1, 1)
        place, spread = (first + last) / 2, step * (size + 1) / 3
        u, variance = place - 0.5, step**2 * (size**2 - 1) / 12
        sum_after = n * (mean - 0.5) - sum_before - size * u
        distances = (start * u - sum_before) + (sum_after - (n - stop) * u) + (size - 1) * spread
        means = (1.0, u, absolutes / size, u * u + variance, distances / n)
        for j in range(start, stop):
            places[j], spreads[j] = place, spread
            for feature in range(_N_FEATURES):
                features[j, feature] = means[feature]
        start, sum_before = stop, sum_before + size * u


@compiled
def _feature_sums(of_x: Floats, of_y: Floats, order: Indices, blocks: Floats) -> None:
    """Write into `blocks` the sum, over each block of runs, of each x feature × each y feature."""
    for block in range(blocks.shape[2]):
        for a in range(_N_FEATURES):
            s0 = s1 = s2 = s3 = s4 = 0.0
            for j in range(block * BLOCK, min((block + 1) * BLOCK, len(order))):
                feature, i = of_x[j, a], order[j]
                s0 += feature * of_y[i, 0]
                s1 += feature * of_y[i, 1]
                s2 += feature * of_y[i, 2]
                s3 += feature * of_y[i, 3]
                s4 += feature * of_y[i, 4]
            for b, value in enumerate((s0, s1, s2, s3, s4)):
                blocks[a, b, block] = value


@compiled
def _pair_sums(
    groups: Indices, weights: Floats, members: Indices, places: Floats, spreads: Floats
) -> Floats:
    """Return Σ weight · (E|v_i − v_j|, E v_i·v_j) over ordered pairs of distinct runs in a group.

    `places` and `spreads` are in ascending order of v, and the i-th belongs to run members[i]
    of `groups` and `weights`. A weight is the same throughout a group.
    """
    n = len(members)
    earlier, earlier_v = np.zeros(n), np.zeros(n)  # of each group: runs so far, and their Σv
    tied, tied_v = np.zeros(n), np.zeros(n)  # of those, how many share the latest v; and that v
    sums = np.zeros(2)
    for first in range(0, n, BLOCK):
        distances = products = 0.0
        for i in range(first, min(first + BLOCK, n)):
            weight = weights[members[i]]
            if weight == 0:
                continue
            group, v = groups[members[i]], places[i] - 0.5
            if tied_v[group] != v:
                tied[group], tied_v[group] = 0, v
            tied_spreads = tied[group] * spreads[i]
            distances += weight * (earlier[group] * v - earlier_v[group] + tied_spreads)
            products += weight * (v * earlier_v[group] - tied_spreads / (4 * n))
            earlier[group] += 1
            earlier_v[group] += v
            tied[group] += 1
        sums[0] += 2 * distances
        sums[1] += 2 * products
    return sums
