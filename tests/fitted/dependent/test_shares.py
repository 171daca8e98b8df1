"""Shares under the runs' joint distribution, against closed forms."""

from itertools import permutations

import numpy as np
import pytest

import discrepancy_sa as dsa
from benchmarks import dependent as benchmark
from discrepancy_sa.fitted.dependent.shares import (
    MAX_INPUTS,
    _exact_shapley,
    _sampled_shapley,
    dependent_shares,
)
from discrepancy_sa.fitted.weighted.shares import fit_shares
from discrepancy_sa.measures.planes import Axis, Planes
from discrepancy_sa.models import ishigami


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def planes_of(columns, y, text=(), seed=0):
    axes = [Axis(1.0 * column, categorical=k in text) for k, column in enumerate(columns)]
    return Planes(axes, Axis(1.0 * y), seed=seed)


def shares_of(columns, y, *, text=(), seed=0, players=None, units=None):
    players = players or [[k] for k in range(len(columns))]
    return dependent_shares(planes_of(columns, y, text, seed), players=players, units=units)


def test_a_linear_gaussian_model_has_its_exact_shares():
    x, y = benchmark.MODELS["a − b + c"].runs(4_000, 0)
    # The variance is 1.6. Alone, a predicts 0.3² of it; given b, it has 1 − 0.7² left.
    shares = shares_of(x.T, y)
    assert shares.first_order == pytest.approx(np.array([0.09, 0.09, 1]) / 1.6, abs=0.025)
    assert shares.total == pytest.approx(np.array([0.51, 0.51, 1]) / 1.6, abs=0.025)
    assert shares.shapley == pytest.approx([0.1875, 0.1875, 0.625], abs=0.025)
    assert shares.predicted == pytest.approx(1, abs=1e-6)
    grouped = shares_of(x.T, y, players=[[0, 1], [2]])
    assert np.array(grouped[:3]) == pytest.approx(np.tile([0.375, 0.625], (3, 1)), abs=0.025)


@pytest.mark.parametrize("name", benchmark.TUNED_ON)
def test_the_error_at_400_runs_is_below_a_tenth(name):
    found = [benchmark.ours(*benchmark.MODELS[name].runs(400, seed)).shapley for seed in range(5)]
    assert np.abs(found - benchmark.truth(name)).sum(axis=1).mean() < 0.1


def test_the_benchmarks_simulated_truth_is_the_exact_one(monkeypatch):
    linear = benchmark.MODELS["a − b + c"]
    monkeypatch.setitem(benchmark.MODELS, "as a function", linear._replace(function=linear.outputs))
    assert benchmark.truth("a − b + c") == pytest.approx([0.1875, 0.1875, 0.625])
    assert benchmark.truth("as a function") == pytest.approx([0.1875, 0.1875, 0.625], abs=0.002)


def test_sampled_orders_give_the_exact_effects_and_treat_twins_alike(rng):
    chain, slopes = benchmark.chained(5, 0.7), np.array([1, -1, 0, 0.5, 1])
    x = rng.multivariate_normal(np.zeros(5), chain, 2_000).T
    twin, idle = rng.normal(size=2_000), rng.normal(size=(4, 2_000))
    variance = slopes @ chain @ slopes
    shares = shares_of([*x, twin, -twin, *idle], slopes @ x + twin * (1 + x[0] / 10))
    wanted = np.r_[benchmark.linear_shapley(chain, slopes) * variance, 0.5, 0.5, 0, 0, 0, 0]
    assert shares.shapley == pytest.approx(wanted / (variance + 1), abs=0.03)
    assert shares.shapley[5] == shares.shapley[6]


def test_exact_effects_are_the_mean_gains_over_all_orders(rng):
    worths, gains = rng.random(2**4), np.zeros(4)

    def worth(coalition):
        return worths[sum(2**k for k in coalition)]

    for order in permutations(range(4)):
        for place, k in enumerate(order):
            gains[k] += worth(order[: place + 1]) - worth(order[:place])
    assert _exact_shapley(worth, 4, False) == pytest.approx(gains / 24)


def test_sampled_orders_are_exact_for_what_only_pairs_share(rng):
    """Each of a pair comes second in just one of an order and its reverse."""
    shared = np.triu(rng.random((12, 12)))  # the diagonal holds what each has alone

    def worth(coalition):
        return shared[np.ix_(list(coalition), list(coalition))].sum()

    wanted = (shared.sum(axis=0) + shared.sum(axis=1)) / 2
    assert _sampled_shapley(worth, 12, rng, False) == pytest.approx(wanted)


def test_inputs_that_help_only_together_are_found(rng):
    a, gap, c = rng.normal(size=(3, 400))
    shares = shares_of([a, a + gap / 100, c], gap + c)
    assert shares.predicted > 0.99
    assert shares.shapley == pytest.approx([0.25, 0.25, 0.5], abs=0.06)


def test_a_constraint(rng):
    # The width has a variance of 1/18, of which either end predicts a quarter.
    low, high = np.sort(rng.random((2, 3_000)), axis=0)
    shares = shares_of([low, high], high - low)
    assert shares.first_order == pytest.approx([0.25, 0.25], abs=0.04)
    assert shares.total == pytest.approx([0.75, 0.75], abs=0.04)


def test_no_fraction_has_a_total_of_its_own(rng):
    fractions = rng.dirichlet(np.ones(4), 300).T
    shares = shares_of(fractions, np.sin(15 * fractions[3]))
    assert shares.total.tolist() == [0, 0, 0, 0]
    assert shares.first_order[3] > 0.99
    assert shares.shapley.argmax() == 3


@pytest.mark.parametrize("twin", [lambda a: a, lambda a: 3 - 2 * a, lambda a: np.exp(-5 * a)])
def test_twins_share_equally_and_have_no_total(rng, twin):
    a, b, noise = rng.random((3, 300))
    shares = shares_of([a, twin(a), b], np.sin(5 * a) + b + noise / 5)
    assert shares.total[:2].tolist() == [0, 0]
    assert shares.first_order[0] == shares.first_order[1] > 0.8
    assert shares.shapley[0] == shares.shapley[1]
    assert shares.shapley.sum() == pytest.approx(1)


def test_more_inputs_than_runs_do_not_pass_for_collinear(rng):
    x = rng.random((24, 20))
    shares = shares_of(x, x[0], players=[[0], list(range(1, 24))])
    assert shares.total[0] > 0.5  # it would be 0 if the 23 others were taken to tell the first


def test_a_category_and_a_noisy_reading_of_it(rng):
    codes, noise = rng.integers(6, size=2_000), rng.normal(size=2_000)
    effect = np.array([1, -1, 1, 1, -1, -1])[codes]
    # Given the reading r, the mean effect is tanh(r), and the mean of its square is 0.550.
    shares = shares_of([codes, effect + noise], effect, text=[0])
    assert shares.first_order == pytest.approx([1, 0.55], abs=0.04)
    assert shares.total == pytest.approx([0.45, 0], abs=0.04)


def test_a_category_that_sets_a_slope_among_many_inputs(rng):
    codes, x = rng.integers(12, size=600), rng.normal(size=(9, 600))
    y = np.linspace(-1, 1, 12)[codes] * x[0]
    shares = shares_of([codes, *x], y, text=[0], players=[[0], [1], list(range(2, 10))])
    assert shares.predicted > 0.99
    assert shares.shapley == pytest.approx([0.5, 0.5, 0], abs=0.05)


def test_skewed_inputs_that_act_as_they_are_and_by_their_logarithm(rng):
    a, b, idle = rng.lognormal(0, 2, (3, 500))
    shares = shares_of([a, b, idle], a / a.std() + np.log(b) / np.log(b).std())
    assert shares.predicted > 0.99
    assert shares.shapley == pytest.approx([0.5, 0.5, 0], abs=0.05)


def test_repeats_of_a_setting_do_not_predict_each_other(rng):
    settings = np.repeat(rng.random((4, 40)), 10, axis=1)
    shares = shares_of(settings[:3], settings[3])
    assert shares.predicted < 0.1


def test_whole_units_are_left_out(rng):
    units = np.repeat(np.arange(25), 12)
    x, y = rng.random((3, 25))[:, units] + rng.normal(0, 1e-3, (3, 300)), rng.random(25)[units]
    assert shares_of(x, y).predicted > 0.9
    assert shares_of(x, y, units=units).predicted < 0.1


def test_a_small_factorial_with_repeats(rng):
    x = np.tile(np.indices((2, 2, 2)).reshape(3, 8), 15)
    shares = shares_of(x, x.sum(axis=0) % 2 + rng.normal(0, 0.05, 120))
    assert shares.total == pytest.approx([1, 1, 1], abs=0.03)
    assert shares.shapley == pytest.approx([1 / 3] * 3, abs=0.03)


def test_repeats_of_a_few_settings_are_left_out_one_by_one(rng):
    # No other level tells a level's output, so a fit that never saw it would predict nothing.
    codes = np.arange(120) % 8
    y = rng.normal(size=8)[codes] + rng.normal(0, 0.05, 120)
    assert shares_of([codes], y, text=[0]).predicted > 0.95


def test_units_that_all_share_a_baseline_are_still_left_out_one_by_one(rng):
    x = rng.random((2, 100))
    x[:, ::5] = 0.5
    assert shares_of(x, x[0], units=np.arange(100) // 5).predicted > 0.99


def test_shares_are_of_the_predicted_part(rng):
    a, b, noise = rng.normal(size=(3, 3_000))
    shares = shares_of([a, b], 2 * a + b + np.sqrt(5) * noise)
    assert shares.predicted == pytest.approx(0.5, abs=0.04)
    assert shares.shapley == pytest.approx([0.8, 0.2], abs=0.04)


@pytest.mark.parametrize("spread", [0, 1])
def test_an_output_that_nothing_predicts_has_no_shares(rng, spread):
    shares = shares_of(rng.random((2, 200)), spread * rng.normal(size=200))
    assert np.array(shares[:3]).tolist() == [[0, 0]] * 3
    assert shares.predicted == 0


def test_independent_inputs_get_about_the_shares_of_weighted(rng):
    x = rng.random((4, 600))
    y = ishigami(x.T)
    ours, theirs = shares_of(x, y), fit_shares(planes_of(x, y))
    for kind in ("total", "first_order", "shapley"):
        assert getattr(ours, kind) == pytest.approx(getattr(theirs, kind), abs=0.06)


def test_the_order_of_rows_and_the_names_of_levels_and_units_change_no_bit(rng):
    codes, x, units = rng.integers(4, size=120), rng.random(120), np.arange(120) // 3
    y = np.round(x * codes + rng.random(120))
    wanted = shares_of([codes, x], y, text=[0], units=units)
    rows, renamed = rng.permutation(120), rng.permutation(4)[codes]
    found = shares_of([renamed[rows], x[rows]], y[rows], text=[0], units=99 - units[rows])
    assert np.hstack(found).tolist() == np.hstack(wanted).tolist()
    assert shares_of([codes, x], y, text=[0], units=units, seed=1).predicted != wanted.predicted


@pytest.mark.parametrize(
    ("d", "n", "units", "cause"),
    [
        (MAX_INPUTS + 1, 100, None, "up to 50 inputs"),
        (2, 9, None, "at least 10 runs"),
        (2, 20, np.zeros(20, int), "one unit"),
    ],
)
def test_refusals_name_their_cause(rng, d, n, units, cause):
    with pytest.raises(ValueError, match=cause):
        shares_of(rng.random((d, n)), rng.random(n), units=units)


def test_a_failed_run_is_left_out_with_a_note():
    x = np.random.default_rng(0).random((200, 2))
    y = np.r_[1e9, (x @ [2, 1])[1:]]
    result = dsa.analyze(x, y, measure="weighted", dependent=True)
    assert result.table["shapley"].to_numpy() == pytest.approx([0.8, 0.2], abs=0.05)
    assert "Left out of the fit: 1 run" in " ".join(result.notes)


def test_pooled_levels_get_a_note():
    rng = np.random.default_rng(0)
    site = rng.integers(100, size=600)
    X = {"site": [f"s{k}" for k in site], "a": rng.random(600)}
    result = dsa.analyze(X, rng.random(100)[site], measure="weighted", dependent=True)
    assert "The rarest levels of 'site'" in " ".join(result.notes)
