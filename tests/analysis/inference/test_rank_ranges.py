"""The ranks that other runs might give."""

import numpy as np
import pytest
from scipy import stats

import discrepancy_sa as dsa
from discrepancy_sa.analysis.inference.rank_ranges import (
    _random_half,
    _simulate_halves,
    rank_ranges,
    ranks,
)


def test_intervals_tell_clear_ranks_from_toss_ups():
    X = np.random.default_rng(1).random((1_500, 5))
    result = dsa.analyze(X, X @ [3, 1, 1, 0, 0], n_resamples=199)
    assert result.table[["rank_low", "rank_high"]].to_numpy().tolist() == [
        [1, 1],
        *[[2, 3]] * 2,
        *[[4, 5]] * 2,
    ]
    assert result.table["p_value"]["x1"] == 1 / 200
    assert sorted(result.standouts) == ["x1", "x2", "x3"]
    assert "stand out from noise" in result.summary


def test_rank_ranges_do_not_narrow_when_runs_are_repeated():
    x = np.random.default_rng(0).random((60, 6))
    once, often = (
        dsa.analyze(v, v @ [3, 1, 1, 0, 0, 0], n_resamples=199).table for v in (x, x.repeat(20, 0))
    )
    widths = [(table["rank_high"] - table["rank_low"]).sum() for table in (once, often)]
    assert widths[1] >= 0.8 * widths[0]


def test_a_large_tables_rank_ranges():
    x = np.random.default_rng(1).random((20_000, 5))
    table = dsa.analyze(x, x @ [3, 1, 1, 0, 0], n_resamples=199).table
    assert table[["rank_low", "rank_high"]].to_numpy().tolist() == [
        [1, 1],
        *[[2, 3]] * 2,
        *[[4, 5]] * 2,
    ]


def test_equal_shares_may_have_either_rank(rng):
    x = rng.random((200, 3))
    table = dsa.analyze(x, x @ [1, 1, 3], measure="weighted", n_resamples=199).table
    assert table["rank_low"].tolist() == [2, 2, 1]
    assert table["rank_high"].tolist() == [3, 3, 1]


def test_ranks_are_scipys_with_ties_at_their_best():
    scores = np.array([0.3, 0.9, 0.3, -1, 0.9, 0.5])
    assert ranks(scores).tolist() == stats.rankdata(-scores, method="min").tolist()


@pytest.mark.parametrize(("n_upsets", "is_in_range"), [(4, False), (5, True)])
def test_a_range_leaves_out_one_half_in_forty_at_each_end(n_upsets, is_in_range):
    scores = np.array([3.0, 2, 1])
    halves = iter([scores[::-1]] * n_upsets + [scores] * (199 - n_upsets))
    options = {"seed": 0, "few_halves": False, "progress": False}
    low, high = rank_ranges(scores, lambda _: next(halves), [np.arange(20)], 199, **options)
    assert low.tolist() == [1, 2, 1 if is_in_range else 3]
    assert high.tolist() == [3 if is_in_range else 1, 2, 3]


def test_a_half_takes_half_of_the_units_on_each_side(rng):
    scenarios, policies = np.divmod(np.arange(90), 9)
    rows = _random_half([scenarios, policies], rng)
    assert (len(set(scenarios[rows])), len(set(policies[rows])), len(rows)) == (5, 4, 20)


def test_more_halves_follow_students_law_with_their_mean_and_covariance(rng):
    halves = rng.normal(size=(6, 2)) @ [[1, 0.8], [0, 2]] + [3, -1]
    contrast = np.array([1, -2])
    law = stats.t(5, (halves @ contrast).mean(), (halves @ contrast).std(ddof=1))
    assert stats.kstest(_simulate_halves(halves, 50_000, rng) @ contrast, law.cdf).pvalue > 0.01
