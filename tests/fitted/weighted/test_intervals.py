"""The intervals on the weighted measure's totals, against closed forms."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from discrepancy_sa.fitted.weighted.bases import Law
from discrepancy_sa.fitted.weighted.intervals import (
    HeldOut,
    doubt_of_bounds,
    most_missed,
    total_intervals,
    total_margins,
)
from discrepancy_sa.fitted.weighted.shares import fit_shares
from discrepancy_sa.measures.planes import Axis, Planes

UNIFORM = Law(np.arange(0.5, 1_000) / 1_000, np.full(1_000, 0.001))


def fit(x, y, **options):
    return fit_shares(Planes(list(map(Axis, x)), Axis(y)), **options)


def of_a_sum(effects, units):
    """The intervals of a fit that is exactly the sum of the `effects`."""
    n, variances = len(units), effects.var(axis=1)
    held_out = HeldOut(effects.sum(axis=0), np.zeros(n), effects, units, n, predicted=1.0)
    total = variances / variances.sum()
    return total_intervals(total, total_margins(total, held_out, effects, np.ones(2)), 0)


def test_the_standard_error_is_a_little_above_that_of_a_ratio_of_normal_variances():
    """By the delta method, s₁² / (s₁² + s₂²) has a standard error of 1 / (2√n) at a half."""
    low, high = of_a_sum(np.random.default_rng(0).normal(size=(2, 10_000)), np.arange(10_000))
    ratios = (high - low) / 2 / (1.96 / 200)
    assert np.all((ratios > 1) & (ratios < 1.6))


def test_the_margin_through_the_fit_is_that_of_least_squares():
    """Slopes a and b, each off by σ / √n, move a² / (a² + b²) by 2abσ / √(n (a² + b²)³)."""
    n, (a, b, sigma) = 100_000, (0.8, 0.4, 0.3)
    x, z, noise = np.random.default_rng(0).normal(size=(3, n))
    effects = np.array([a * x, b * z])
    held_out = HeldOut(effects.sum(axis=0), sigma * noise, effects, np.arange(n), n, 0.9)
    margins = total_margins(np.array([0.8, 0.2]), held_out, effects, np.zeros(2))
    wanted = 1.96 * 2 * a * b * sigma / np.sqrt(n * (a**2 + b**2) ** 3)
    assert margins == pytest.approx([wanted, wanted], rel=0.02)


@pytest.mark.parametrize("doubts", [(1, 1, 1), (0, 0.3, 0)])  # each of the two bounds serves once
def test_margins_and_intervals_are_the_formula_written_out(doubts):
    rng, units, total = np.random.default_rng(0), np.arange(60) // 3, np.array([0.5, 0.3, 0.2])
    effects = rng.normal(size=(3, 60)) * np.sqrt(total)[:, None]
    effects -= effects.mean(axis=1, keepdims=True)
    forecasts, residuals = effects.sum(axis=0), rng.normal(0, 0.3, 60)

    def variance(values):  # of a mean over 360 points, from these 60 in their 20 units
        return 20 * values.reshape(20, 3).sum(axis=1).var() / 60 / 360

    wanted = []
    for share, effect in zip(total, effects, strict=True):
        by_fit = variance(2 * residuals * effect - 2 * residuals * share * forecasts)
        by_sample = max(doubts) * variance(effect**2 - share * forecasts**2)
        by_inputs = [variance(forecasts**2 - (forecasts - one) ** 2) for one in effects]
        error = np.sqrt(by_fit + min(by_sample, np.dot(doubts, by_inputs))) / forecasts.var()
        wanted.append(stats.t(19).ppf(0.975) * error)
    held_out = HeldOut(forecasts + 7, residuals, effects + 2, units, 360, 0.9)
    margins = total_margins(total, held_out, effects, np.array(doubts))
    assert margins == pytest.approx(wanted)
    low, high = total_intervals(total, margins, missed=0.1)
    assert low == pytest.approx(0.9 * (total - margins - 0.001))
    assert high == pytest.approx(0.9 * (total + margins + 0.001) + 0.1)


def test_the_bound_on_the_miss_is_students_and_counts_runs_that_were_not_held_out():
    residuals = np.random.default_rng(0).normal(0, 0.1, 50)
    missed = np.mean(residuals**2)
    held_out = HeldOut(residuals, residuals, residuals[None], np.arange(50), 300, 1 - missed)
    margin = stats.t(49).ppf(0.95) * (residuals**2).std() / np.sqrt(50) + 0.001
    assert most_missed(held_out, residuals / 2) == pytest.approx(missed + margin)
    assert most_missed(held_out, np.r_[np.zeros(299), 3]) == pytest.approx(0.03 + margin)


def test_estimated_bounds_leave_the_doubt_of_a_straight_effects_ends():
    """With variance 1, its square is 3 at each end, and has a mean of 1 and a variance of 4/5."""
    effect = np.linspace(3, 5, 10_001)
    assert doubt_of_bounds(effect, 400) == pytest.approx(1.9 * 2 * 4 / 0.8 / 400, rel=0.01)
    assert doubt_of_bounds(effect**20, 400) > 2 * doubt_of_bounds(effect, 400)
    assert (doubt_of_bounds(effect, 10), doubt_of_bounds(0 * effect, 10)) == (1, 0)


def test_repeats_within_a_unit_do_not_narrow_an_interval():
    effects = np.random.default_rng(0).normal(size=(2, 50))
    repeated = of_a_sum(effects.repeat(10, axis=1), np.arange(500) // 10)
    assert np.array(repeated) == pytest.approx(np.array(of_a_sum(effects, np.arange(50))))


@pytest.mark.parametrize("n", [100, 510])
def test_known_distributions_narrow_the_intervals_as_foretold(n):
    x = np.random.default_rng(0).random((3, n))
    y, true = 2 * x[0] + x[1], np.array([0.8, 0.2, 0])
    sampled, known = fit(x, y), fit(x, y, laws={0: UNIFORM, 1: UNIFORM})  # the idle one has none
    for found in (sampled, known):
        assert np.all((found.total_low <= true) & (true <= found.total_high))
    assert 0.03 < (sampled.total_high - sampled.total_low)[0] < 3 / np.sqrt(n)
    foretold = sampled.total_high_given_laws - sampled.total_low_given_laws
    assert known.total_high - known.total_low == pytest.approx(foretold, abs=0.001)
    assert foretold.max() < 0.005


def test_what_the_fit_misses_may_belong_to_any_input():
    x = np.random.default_rng(0).random((3, 120))
    found = fit(x, 6**0.5 * x[0] + np.sin(5_000 * x[1]))  # each has half of the variance
    assert found.total[1] < 0.1
    assert found.total_low[0] < 0.5 < found.total_high[1]


@pytest.mark.parametrize("n", [60, 510])
def test_a_group_with_all_of_the_variance_has_no_doubt(n):
    """Its inputs' effects must not be added, which would count their interaction twice."""
    x = np.random.default_rng(0).random((3, n))
    found = fit(x, (x[0] - 0.3) * (x[1] - 0.5), players=[[0, 1], [2]])
    assert found.total_low[0] > 0.99


@settings(max_examples=8)
@given(st.integers(0, 1_000), st.integers(4, 40), st.sampled_from([0, 0.3, 100]))
def test_intervals_lie_within_0_and_1_and_hold_the_estimate(seed, n, noise):
    rng = np.random.default_rng(seed)
    x = rng.random((3, n))
    found = fit(x, x[0] * x[1] + noise * rng.normal(size=n), units=np.arange(n) // 2)
    ends = [found.total_low, found.total_low_given_laws, found.total]
    ends += [found.total_high_given_laws, found.total_high]
    assert np.all(np.diff([np.zeros(3), *ends, np.ones(3)], axis=0) >= 0)
