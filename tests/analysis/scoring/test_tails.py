"""Shares under distributions that reach where no run does."""

import numpy as np
import pytest
from scipy import stats

import discrepancy_sa as dsa
from discrepancy_sa.analysis.scoring.tails import _share_beyond
from discrepancy_sa.analysis.screening.distributions import understand


def weighted(model, ranges, n=64):
    runs = dsa.run_model(model, {**ranges, "idle": (0, 1)}, n)
    return dsa.analyze(runs, "y", measure="weighted", distributions=ranges)


def interval(result, name):
    return result.table.loc[name, ["score_low", "score_high"]].tolist()


def test_what_a_normal_has_beyond_the_runs():
    """Cut off at ±c, a standard normal loses 2 (c φ(c) + (1 − c²) Φ(−c)) of its variance."""
    law, values = understand({"a": stats.norm()})["a"].law, np.linspace(-2, 2, 40)
    lost = 2 * (2 * stats.norm.pdf(2) - 3 * stats.norm.cdf(-2))
    found = _share_beyond(law, False, values, 0.5 * values, share_with_others=0.1)
    assert found == pytest.approx((0.25 + 0.1) * lost, rel=1e-3)
    assert _share_beyond(law, True, values, values, share_with_others=0.1) == 0


def test_a_long_tail_widens_the_interval_if_the_output_follows_it():
    ranges = {"dose": stats.lognorm(1.5), "b": stats.norm(0, 5)}
    result = weighted(lambda dose, b, idle: dose + b, ranges)
    low, high = interval(result, "dose")
    assert low < ranges["dose"].var() / (ranges["dose"].var() + 25) < high
    assert "values of 'dose' that no run reaches" in str(result)
    assert result.fixable == []

    levelling = weighted(lambda dose, b, idle: 1 / (1 + dose), {**ranges, "b": (0, 1)})
    assert interval(levelling, "dose")[0] > 0.98
    assert "no run reaches" not in str(levelling)
    assert "idle" in levelling.fixable


def test_a_flag_that_no_run_sets_may_have_any_share():
    ranges = {"a": (0, 1), "flood": stats.bernoulli(0.002)}
    result = weighted(lambda a, flood, idle: a + 50 * flood, ranges)
    assert interval(result, "flood") == [0, 1]
    assert "No run has the rare values of 'flood'" in str(result)
    assert result.fixable == []


def test_a_rare_far_level_is_noted_though_the_near_ones_do_nothing():
    ranges = {"a": (0, 1), "storm": stats.rv_discrete(values=([0, 1, 90], [0.5, 0.499, 0.001]))}
    result = weighted(lambda a, storm, idle: a + 50 * (storm > 1), ranges)
    assert "values of 'storm' that no run reaches" in str(result)


def test_ranges_keep_their_narrow_intervals():
    result = weighted(lambda a, b, idle: 2 * a + b, {"a": (0, 1), "b": (0, 1)}, n=16)
    assert interval(result, "a") == pytest.approx([0.799, 0.801], abs=1e-4)
