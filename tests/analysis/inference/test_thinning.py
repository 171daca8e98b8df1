"""The small table that stands for a large one."""

import numpy as np
import pytest

import discrepancy_sa as dsa
from discrepancy_sa.analysis.inference import permutation
from discrepancy_sa.analysis.inference.thinning import thinned
from discrepancy_sa.measures import MEASURES
from discrepancy_sa.measures.planes import Axis, Planes


@pytest.mark.parametrize("measure", ["symmetric", "l2", "peeled"])
def test_a_large_tables_short_cut_is_spread_like_full_shuffles(measure):
    rng = np.random.default_rng(0)
    x = np.c_[rng.random((6_000, 3)), rng.integers(3, size=6_000)]
    planes = dsa.analyze(x, x[:, 0] + rng.normal(size=6_000)).workings.excerpt.planes
    short = permutation.null_scores(planes, MEASURES[measure], 150, False)
    full = permutation.null_scores_in_full(planes, MEASURES[measure], 150, False)
    assert 0.015 < np.mean(full > np.quantile(short, 0.95, axis=0)) < 0.1


def test_the_small_table_keeps_twenty_rare_runs_and_the_share_of_each_tie(rng):
    flag, thirds = 1.0 * (np.arange(9_000) < 60), 1.0 * (np.arange(9_000) % 3 == 0)
    small = thinned(Planes([Axis(flag)], Axis(thirds)), MEASURES["symmetric"], rng)
    assert small.n_runs == 3_000
    assert (small.inputs[0].values.sum(), small.output.values.sum()) == (20, 1_000)


def test_the_small_table_keeps_fifty_runs_a_level_and_cuts_large_levels_first(rng):
    levels = np.r_[np.zeros(6_000), np.arange(1.0, 30).repeat(40)]
    planes = Planes([Axis(levels, None, True)], Axis(rng.random(len(levels))))
    sizes = np.bincount(thinned(planes, MEASURES["symmetric"], rng).inputs[0].values.astype(int))
    assert sizes.tolist() == [50 * 30 - 29 * 40] + [40] * 29


def test_the_spread_of_the_null_scores_falls_as_one_over_the_runs(rng):
    measure = MEASURES["symmetric"]
    planes = Planes([Axis(rng.random(8_000))], Axis(rng.random(8_000)))
    small = thinned(planes, measure, np.random.default_rng(planes.seed))
    of_small = permutation.null_scores_in_full(small, measure, 5, False)
    found = permutation.null_scores(planes, measure, 5, False)
    assert np.diff(found, axis=0) == pytest.approx(np.diff(of_small, axis=0) / 8)
