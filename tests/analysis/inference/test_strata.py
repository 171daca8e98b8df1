"""The test for an effect that goes a different way in each stratum."""

from itertools import permutations

import numpy as np
import pytest
from scipy import stats

from discrepancy_sa.analysis.inference.strata import (
    _clustering,
    _shuffled_cumulants,
    follows_in_each,
)
from tests.analysis.designs.helpers import walk


def over_all_orders(a, b):
    return np.array([a @ b[list(order)] for order in permutations(range(len(b)))])


def demeaned(values):
    return values - values.mean()


@pytest.mark.parametrize("n", range(1, 7))
def test_the_cumulants_are_those_over_all_orders(n, rng):
    a, b = map(demeaned, rng.exponential(size=(2, n)))
    sums = over_all_orders(a, b)
    variance, fourth = _shuffled_cumulants(a, b, np.zeros(n, int))
    assert variance == pytest.approx(sums.var())
    assert fourth == pytest.approx(np.mean(sums**4) - 3 * sums.var() ** 2)


def test_clustering_is_the_f_ratio_but_at_least_one(rng):
    strata = np.repeat([0, 1, 2], [5, 9, 7])
    x = strata + rng.normal(size=21)
    wanted = stats.f_oneway(*(x[strata == k] for k in range(3))).statistic
    assert _clustering(x, strata) == pytest.approx(wanted)
    assert _clustering(np.tile([0.0, 1], 6), np.arange(12) // 4) == 1


@pytest.mark.parametrize("copies", [1, 3])
def test_the_p_value_is_a_gamma_tail_with_the_moments_over_all_orders(copies, rng):
    """Three strata, each of two groups of four runs."""
    groups, strata = np.arange(24) // 4, np.arange(24) // 8
    x = rng.normal(size=24) + 0.8 * strata
    y = (-1) ** strata * x + rng.normal(0, 0.5, 24)
    total = variance = 0
    for stratum in range(3):
        rows = [groups == 2 * stratum, groups == 2 * stratum + 1]
        sums = np.add.outer(*(over_all_orders(demeaned(x[r]), demeaned(y[r])) for r in rows))
        squares = sums**2 / sums.var()
        total, variance = total + squares[0, 0], variance + copies * squares.var()
    clustering = stats.f_oneway(*x.reshape(3, 8)).statistic
    assert clustering > 1
    wanted = stats.gamma.sf(total / clustering, 9 / variance, scale=variance / 3)
    assert follows_in_each(x[None], y, groups, strata, copies) == pytest.approx(wanted)


def test_one_pair_in_each_stratum_shows_nothing(rng):
    pairs = np.arange(40) // 2
    assert follows_in_each(rng.random((1, 40)), rng.random(40), pairs, pairs) == 1


def test_chains_in_any_order_of_rows_are_no_effect(rng):
    strata, alarms = np.arange(600) % 20, 0
    for x, y in walk(rng, (30, 100, 2, 20), memory=0.8).transpose(1, 2, 0, 3):
        alarms += follows_in_each(x.reshape(1, -1), y.ravel(), strata, strata)[0] <= 0.05
    assert alarms <= 5
