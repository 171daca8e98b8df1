"""Shuffles, and the p-values that they give."""

import numpy as np
import pytest
from scipy import stats

from discrepancy_sa.analysis.inference import permutation
from discrepancy_sa.analysis.inference.permutation import max_t
from discrepancy_sa.measures import MEASURES
from discrepancy_sa.measures.planes import Axis, Planes


def test_the_data_count_as_one_of_the_shuffles():
    """Then an idle input's p-value takes each of its values equally often."""
    scores = np.arange(1.0, 5)[:, None]
    p_values = [max_t(scores[k], np.delete(scores, k, axis=0)).p_values[0] for k in range(4)]
    assert p_values == [1, 0.75, 0.5, 0.25]


@pytest.mark.parametrize("studentise", [False, True])
def test_max_t_is_westfall_and_youngs(studentise, rng):
    centres, widths = np.array([[1.0, 5, -2], [0.5, 1, 3]])
    scores, null = centres + widths * [1.5, 0.3, 0.8], rng.normal(centres, widths, (99, 3))
    table = np.vstack([scores, null])
    spreads = [np.std(sorted(column)[:-1]) if studentise else 1 for column in table.T]
    t = (table - table.mean(axis=0)) / spreads
    evidence = max_t(scores, null, studentise)
    for k in range(3):
        assert evidence.p_values[k] == np.mean([row[k] >= scores[k] for row in table])
        assert evidence.adjusted[k] == np.mean([max(row) >= t[0, k] for row in t])
    assert (evidence.adjusted != evidence.p_values).all()


def test_beyond_all_shuffles_the_tail_is_a_stretched_exponential(rng):
    null = rng.exponential([1, 2], (100, 2))
    scores = np.array([25.0, 3.0])
    luckiest = sorted(max(row) for row in null - null.mean(axis=0))[-20:]
    start, scale = stats.expon.fit(luckiest)
    wanted = 0.2 * stats.expon.sf(25 - null[:, 0].mean(), start, 1.3 * scale)
    evidence = max_t(scores, null)
    assert evidence.tail == pytest.approx([wanted, evidence.adjusted[1]])
    assert 0 < wanted < evidence.adjusted[0]


@pytest.mark.parametrize("measure", ["symmetric", "l2", "ersatz"])
@pytest.mark.parametrize("output_levels", [4, 10**9])
def test_each_row_of_the_null_scores_one_shuffle_of_the_output(measure, output_levels, rng):
    n, score = 700, MEASURES[measure].score  # so many that there are several batches
    levels, y = 1.0 * rng.integers(5, size=n), Axis(1.0 * rng.integers(output_levels, size=n))
    inputs = [
        Axis(rng.random(n)),
        Axis.minmax(rng.random(n)),
        Axis(levels),
        Axis(levels, None, True),
    ]
    stream = np.random.default_rng(7)
    orders = [permutation.next_orders(stream, n)[0] for _ in range(20)]
    wanted = [score(Planes(inputs, y.take(order), seed=7)) for order in orders]
    found = permutation.null_scores(Planes(inputs, y, seed=7), MEASURES[measure], 20, False)
    assert np.array_equal(found, wanted)


@pytest.mark.parametrize(("n_tied", "is_heavy"), [(10, False), (11, True)])
def test_a_tie_is_heavy_past_a_tenth_of_the_runs(n_tied, is_heavy, rng):
    values = rng.permutation(np.r_[np.full(n_tied, 0.5), rng.random(100 - n_tied)])
    assert permutation.has_heavy_ties(Axis(values)) == is_heavy
