"""The tests between runs that agree in all other inputs."""

from math import cos, pi

import numpy as np
import pytest
from scipy import stats

from discrepancy_sa.analysis.designs.rows import Comparison
from discrepancy_sa.analysis.inference.matched import (
    _mann_whitney_p_value,
    _movements,
    _rank_p_values,
    _shapes,
    _t_test_p_values,
    matched_p_values,
)
from discrepancy_sa.measures.planes import Axis
from tests.analysis.designs.helpers import walk


def test_the_matched_tests_are_students_and_mann_and_whitneys():
    rng = np.random.default_rng(0)
    before, after = rng.normal([[0], [0.4]], size=(2, 30))
    side, groups = np.repeat([[0.0, 1.0]], 30, axis=1), np.tile(np.arange(30), 2)
    found = _t_test_p_values(side, np.r_[before, after], groups)
    assert found == pytest.approx(stats.ttest_rel(before, after).pvalue)
    a, b = after.round(), before.round()
    wanted = stats.mannwhitneyu(a, b, use_continuity=False, alternative="greater").pvalue
    assert _mann_whitney_p_value(a, b) == pytest.approx(wanted)


def test_noise_that_wanders_within_a_group_is_no_trend(rng):
    step, groups = Axis(np.tile(np.arange(30.0), 20)), np.repeat(np.arange(20), 30)
    pairs = Comparison(0, np.arange(600), groups)
    outputs = (walk(rng, (30, 20), memory=0.8).T.ravel() for _ in range(100))
    assert sum(matched_p_values([step], y, [pairs], seed=0)[0] <= 0.05 for y in outputs) <= 10


def test_in_a_few_groups_the_test_is_that_of_a_slope_with_a_level_for_each(rng):
    """Where all groups have one variance of the target, pooling it changes nothing."""
    groups, x = np.arange(24) // 8, rng.normal(size=24)
    y = stats.zscore((0.5 * x + rng.normal(size=24)).reshape(3, 8), axis=1).ravel() + groups
    r = np.corrcoef(x - x.reshape(3, 8).mean(axis=1)[groups], y - groups)[0, 1]
    wanted = 2 * stats.t.sf(abs(r) * (20 / (1 - r**2)) ** 0.5, 20)
    assert _t_test_p_values(x[None], y, groups) == pytest.approx(wanted)
    halved = 2 * stats.t.sf(abs(r) * (20 / (2 - r**2)) ** 0.5, 20)
    assert _t_test_p_values(x[None], y, groups, copies=2) == pytest.approx(halved)


def test_in_many_groups_the_test_is_students_of_their_covariances(rng):
    x = rng.normal(size=(12, 9))
    y = x * rng.normal(0.5, 1, (12, 1)) + rng.normal(0, 0.3, x.shape)
    wanted = stats.ttest_1samp([np.cov(a, b)[0, 1] for a, b in zip(x, y, strict=True)], 0).pvalue
    assert _t_test_p_values(x.reshape(1, -1), y.ravel(), np.arange(108) // 9) == pytest.approx(
        wanted
    )


def test_a_perfect_fit_shows_no_more_than_its_contrasts_allow():
    x = np.array([0.0, 1, 2, 0, 1, 2])
    assert _t_test_p_values(x[None], x, np.arange(6) // 3) == pytest.approx(0.2**4)


def test_the_shapes_are_cosines_of_the_midranks_or_the_levels():
    values = np.array([7.0, 1, 3, 3, 9, 1, 3])
    places = (stats.rankdata(values) - 0.5) / 7
    shapes, weights = _shapes(Axis(values))
    assert shapes == pytest.approx(np.array([[cos(pi * k * u) for u in places] for k in (1, 2, 3)]))
    assert weights == pytest.approx(np.array([36, 9, 4]) / 49)
    shapes, weights = _shapes(Axis(values, None, True))
    assert np.array_equal(shapes, [values == level for level in (3, 1, 7, 9)])
    assert weights == pytest.approx([0.25] * 4)


def test_a_movement_is_from_a_groups_lowest_input_to_its_highest():
    x, y = np.array([[2.0, 1, 3, 5, 5, 9, 4], [0.9, 0.5, 0.2, 0.1, 0.8, 0.3, 0.7]])
    assert _movements(x, y, np.array([0, 0, 0, 1, 1, 2, 2])) == pytest.approx([0.3, 0.4])


@pytest.mark.parametrize("sign", ["height", "spread", "movement"])
def test_each_sign_has_its_share_of_the_chance(sign, rng):
    """Three flags, each with 40 pairs of its own. The first acts, and the last is the quietest."""
    pairs, flags = np.arange(240) // 2, np.zeros((3, 240))
    for k in range(3):
        flags[k, 80 * k : 80 * (k + 1) : 2] = 1
    level, noise = rng.normal(size=120)[pairs], rng.normal(size=240)
    y = level + noise * np.repeat([0.2, 0.3, 0.2], 80)
    y += flags[0] * {"height": 0.2, "spread": 0.25 * level, "movement": 0.6 * noise}[sign]

    height = (stats.rankdata(y) - 0.5) / 240
    on, off = height[:80:2], height[1:80:2]
    moved = np.abs(np.diff(height)[::2]).round(12).reshape(3, 40)
    quietest = min(moved, key=np.mean)
    exceeds = stats.mannwhitneyu(moved[0], quietest, False, "greater", method="asymptotic")
    wanted = {
        "height": stats.ttest_rel(on, off).pvalue / 0.65,
        "spread": stats.ttest_rel(abs(on - 0.5), abs(off - 0.5)).pvalue / 0.1,
        "movement": 2 * exceeds.pvalue / 0.25,
    }
    assert min(wanted, key=wanted.get) == sign
    comparisons = [Comparison(k, np.arange(240), pairs) for k in range(3)]
    found = matched_p_values(list(map(Axis, flags)), y, comparisons, seed=0)
    assert found[0] == pytest.approx(wanted[sign])


def test_in_a_few_pairs_equal_steps_of_rank_are_no_perfect_fit():
    """The flag wins all four pairs, as it would in one table of eight by chance."""
    flag, pairs = np.tile([0.0, 1], 4), Comparison(0, np.arange(8), np.arange(8) // 2)
    y = np.array([0, 0.01, 1, 1.9, 2, 2.02, 3, 3.03])
    shapes, ranks = np.array([flag, [0, 1, 1, 0, 0, 1, 1, 0]]), stats.rankdata(y) / 8
    assert _t_test_p_values(shapes, ranks, pairs.groups)[0] < 0.01
    assert _rank_p_values(shapes, ranks, y, pairs) == pytest.approx([1 / 8, 1])
