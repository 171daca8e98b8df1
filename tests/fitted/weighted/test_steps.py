"""Jumps in the output: where they are found, and what the fits make of them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtri

import discrepancy_sa as dsa
from discrepancy_sa.analysis.scoring.fit_notes import POOR_FIT
from discrepancy_sa.fitted.dependent import subsets
from discrepancy_sa.fitted.weighted import learning, steps
from discrepancy_sa.fitted.weighted.bases import Law, Step, basis
from discrepancy_sa.fitted.weighted.points import Points
from discrepancy_sa.fitted.weighted.shares import fit_shares
from discrepancy_sa.measures.planes import Axis, Planes


def uniform(n, d=3, seed=0):
    return np.random.default_rng(seed).random((n, d))


def threshold(x):
    return 3.0 * (x[:, 0] > 0.9) + x[:, 1]


def planes_of(x, y):
    return Planes([Axis(column) for column in x.T], Axis(y))


def steps_in(x, y):
    return steps.StepSearch([Axis(column) for column in x.T], y).steps()


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.integers(0, 99), st.floats(0.08, 0.92), st.sampled_from([-1e200, 1e-200, 2.0]))
def test_a_step_lies_between_the_runs_around_the_jump(seed, cut, unit):
    x = uniform(120, seed=seed)
    a = x[:, 0]
    found = steps_in(x * abs(unit), unit * (2.0 * (a > cut) + x[:, 1] ** 2))
    assert found == {0: [(abs(unit) * a[a <= cut].max(), abs(unit) * a[a > cut].min())]}


@pytest.mark.parametrize(
    ("model", "cuts"),
    [
        (lambda a, b, c: 1.0 * (a > 0.5) - 2.0 * (b > 0.2) + c, {0: [0.5], 1: [0.2]}),
        (lambda a, b, c: 2.0 * (abs(a - 0.5) < 0.2) + b, {0: [0.3, 0.7]}),
        (lambda a, b, c: np.where(a > 0.5, b, c), {0: [0.5]}),  # a has no effect on the mean
        (lambda a, b, c: 2.0 * (a > 0.6) * (b > 0.4) + c, {0: [0.6], 1: [0.4]}),
        (lambda a, b, c: 2.0 * (a > 0.7) + b + 0.3 * ndtri(1e6 * c % 1), {0: [0.7]}),
    ],
    ids=["two inputs", "a band", "a switch", "a corner", "noise"],
)
def test_kinds_of_jumps(model, cuts):
    x = uniform(200)
    found = steps_in(x, model(*x.T))
    assert found.keys() == cuts.keys()
    for k, own in found.items():
        assert len(own) == len(cuts[k])
        assert all(low <= cut < high for (low, high), cut in zip(sorted(own), cuts[k], strict=True))


@pytest.mark.parametrize(
    "model",
    [
        lambda a, b, noise: noise,
        lambda a, b, noise: a + 0.1 * noise / ndtri(b),  # outliers
        lambda a, b, noise: abs(a - 0.4) + 0.2 * b,
        lambda a, b, noise: 20 * np.maximum(a - 0.9, 0) + b,
        lambda a, b, noise: np.log(a) + np.sqrt(b),
        lambda a, b, noise: np.sin(50 * a) + b,
        lambda a, b, noise: np.exp(1.2 * ndtri(a) - 0.6 * ndtri(b)),
    ],
    ids=["noise", "outliers", "kink", "hinge", "logarithm", "fast wave", "long tail"],
)
def test_continuous_models_seldom_get_a_step(model):
    tables = [uniform(200, 4, seed) for seed in range(8)]
    found = [steps_in(x[:, :3], model(x[:, 0], x[:, 1], ndtri(x[:, 3]))) for x in tables]
    assert sum(map(bool, found)) <= 1


def test_the_best_cut_is_that_of_least_squares():
    x, heights, other, noise = uniform(60, 4).T
    x, heights = np.sort(x), heights + 0.5
    y = 2 * heights * (x > 0.4) + other + 0.5 * noise
    columns = np.c_[np.ones(60), other, heights]
    errors = [np.linalg.lstsq(np.c_[columns, heights * (x > c)], y, None)[1][0] for c in x[1:-2]]
    best = steps._best_cut(x, y, heights, columns, 2, 0.0)
    assert best.cut == x[1:-2][np.argmin(errors)]
    assert best.squared_error == pytest.approx(min(errors))


def test_a_basis_with_a_step_is_orthonormal_and_starts_with_the_step_and_the_line():
    x = np.sort(uniform(50)[:, 0])
    weights = np.arange(1, 51) / 1275
    found = basis(Axis(x), Law(x, weights), "raw", 6, np.arange(50), steps=[Step(x[29], x[30])])
    functions = np.vstack([np.ones(50), found.at_runs])
    assert functions * weights @ functions.T == pytest.approx(np.eye(7), abs=1e-9)
    y = 3 * (x > x[29]) + x
    assert functions[:3] @ (weights * y) @ functions[:3] == pytest.approx(y, abs=1e-5)
    assert found.degrees.tolist() == [0, 0, 1, 2, 3, 4]


@pytest.mark.parametrize("n", [200, 3_000])  # the exact kernel, and its leading terms
def test_a_threshold_is_fitted_and_its_curve_does_not_ring(n):
    x = uniform(n)
    result = dsa.analyze(x, threshold(x), measure="weighted")
    assert result.predicted > 0.9
    variances = np.array([9 * (x[:, 0] > 0.9).var(), x[:, 1].var(), 0])
    assert result.table["score"].tolist() == pytest.approx(variances / variances.sum(), abs=0.002)
    _, values, outputs = result.effects.query("input == 'x1'").to_numpy().T
    assert outputs == pytest.approx(3.0 * (values > 0.9) + x[:, 1].mean(), abs=0.01)


def test_intervals_allow_for_the_gap_around_the_cut():
    x = uniform(700)
    x = x[(x[:, 0] < 0.899) | (x[:, 0] > 0.93)]
    x[:2, 0] = 0.8999, 0.9301  # so that the search has both ends of the gap, and no run is in it
    laws = dict.fromkeys(["x1", "x2", "x3"], (0, 1))
    row = dsa.analyze(x, threshold(x), measure="weighted", distributions=laws).table.iloc[0]
    truth = 0.81 / (0.81 + 1 / 12)
    assert row["score"] < truth - 0.01
    assert row["score_low"] < truth < row["score_high"] < truth + 0.03


def test_each_fold_gets_its_part_of_a_few_runs_past_the_cut():
    for seed in range(3):
        x = uniform(170, 2, seed) * [0.9, 1]
        x[:4, 0] = 0.97, 0.98, 0.99, 1
        assert fit_shares(planes_of(x, threshold(x))).predicted > POOR_FIT


def with_a_moved_cut(n):
    """A table with a jump, and a run just before it. The second output puts that run past it."""
    x = uniform(n)
    x[:, 0] = np.linspace(0, 1, n)
    run, y = int(0.7 * n), x[:, 1] + 3.0 * (np.arange(n) > int(0.7 * n))
    return x, run, y, y + 3.0 * (np.arange(n) == run)


def test_a_run_has_no_part_in_the_cut_that_forecasts_it():
    x, run, *outputs = with_a_moved_cut(120)
    forecasts, last_steps = [], []
    for y in outputs:
        points = Points(np.arange(120), y, np.ones(120), np.arange(120))
        learnt = learning.learn(planes_of(x, y), {}, points, False)
        forecasts.append(y[run] - learnt.forecasts.residuals[run])
        last_steps.append(learnt.steps)
    assert last_steps[0] != last_steps[1]
    # Its neighbours are on either side, so a fair forecast is between them whatever its output.
    assert all(0.5 < forecast - x[run, 1] < 2.5 for forecast in forecasts)


def test_the_held_out_runs_of_a_large_table_have_no_part_in_the_cut():
    x = uniform(600)

    def learn(y):
        points = Points(np.arange(600), y, np.ones(600), np.arange(600))
        return learning.learn(planes_of(x, y), {}, points, False)

    y = threshold(x)
    first = learn(y)
    held_out = first.forecasts.held_out
    y[held_out] = 5.0 * (x[held_out, 2] > 0.5)
    assert first.steps
    assert learn(y).steps == first.steps


def test_with_dependent_inputs_a_fold_uses_no_cut_that_its_runs_chose():
    x, run, *outputs = with_a_moved_cut(100)
    folds = np.arange(100) % 5
    first, second = (subsets._steps_by_fold(planes_of(x, y), y, folds) for y in outputs)
    assert [a == b for a, b in zip(first, second, strict=True)] == [
        fold == folds[run] for fold in range(5)
    ]
    # The run's fold can only guess halfway: an error of 1.5 in one run of 100.
    y = outputs[0] / outputs[0].std()
    fits = subsets.SubsetFits(planes_of(x, y), y - y.mean(), np.arange(100), folds, False)
    assert 1.5**2 / 100 <= fits.errors(np.ones(3, bool)).left_out * outputs[0].var() < 0.1
