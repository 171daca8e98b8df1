"""The default's effects are each input's own, against models whose effects are known."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from SALib.sample import morris
from scipy.stats import norm

import discrepancy_sa as dsa


def uniform(n, names, seed=0):
    return pd.DataFrame(np.random.default_rng(seed).random((n, len(names))), columns=list(names))


def correlated(n, r, seed=0):
    covariance = np.full((3, 3), r) + (1 - r) * np.eye(3)
    z = np.random.default_rng(seed).multivariate_normal(np.zeros(3), covariance, n)
    return pd.DataFrame(z, columns=list("abc"))


def curve(result, name):
    return result.effects.loc[result.effects["input"] == name, "output"].to_numpy()


@pytest.mark.parametrize("product", [0, 4])
def test_a_weak_inputs_swing_is_not_inflated_by_the_strong_ones(product):
    X = uniform(100, "abcde")
    result = dsa.analyze(X, 4 * X["a"] - 2 * X["b"] + product * X["a"] * X["b"] + X["c"])
    c = np.sort(X["c"])
    assert result.swings["c"] == pytest.approx(c[-10:].mean() - c[:10].mean(), rel=1e-3)


@pytest.mark.parametrize(("n", "r"), [(100, 0.5), (500, 0.9), (12_000, 0.9)])
@pytest.mark.parametrize("strong", [lambda a: 5 * a, np.exp, lambda a: 3.0 * (a > 0.5)])
def test_no_direction_is_borrowed_from_a_strong_input(n, r, strong):
    X = correlated(n, r)
    assert dsa.analyze(X, strong(X["a"]) - X["b"] / 2).directions == {"a": "rises", "b": "falls"}


def test_nor_from_a_category():
    X = uniform(200, "b").assign(soil=np.random.default_rng(1).choice(list("pqrs"), 200))
    level = X["soil"].map({"p": 0, "q": 1, "r": 2, "s": 3})
    X["b"] += level / 2
    assert dsa.analyze(X, 3 * level - X["b"]).directions == {"soil": "levels", "b": "falls"}


def test_noise_gives_no_direction_to_an_idle_input_that_goes_with_a_strong_one():
    told = 0
    for seed in range(20):
        X = correlated(200, 0.97, seed)
        y = 3 * X["a"] + np.random.default_rng([seed, 1]).normal(size=200)
        told += len(dsa.analyze(X, y).directions.keys() - {"a"})
    assert told <= 1


def test_rates_stay_counts_but_lend_no_direction():
    X = correlated(500, 0.6)
    passed = 5 * X["a"] - X["b"] / 2 > 1
    result = dsa.analyze(X, passed)
    assert curve(result, "b") == pytest.approx(passed.groupby(pd.qcut(X["b"], 10).cat.codes).mean())
    assert result.directions == {"a": "rises"}


def test_an_input_and_its_copy_have_no_effect_of_their_own():
    X = uniform(100, "ab")
    assert dsa.analyze(X.assign(c=2 * X["a"]), X["a"] - X["b"]).directions == {"b": "falls"}


@pytest.mark.parametrize("levels", [4, 8])
def test_the_steps_of_a_morris_design_show_even_the_weakest_direction(levels):
    problem = {"num_vars": 5, "names": list("abcde"), "bounds": [[0, 1]] * 5}
    a, b, c, d, _ = (X := morris.sample(problem, 30, num_levels=levels, seed=1)).T
    result = dsa.analyze(X, np.exp(2 * a) * (2 - b) + 0.2 * c * (1 + a) - 0.05 * d**3)
    assert result.directions == {"x1": "rises", "x2": "falls", "x3": "rises", "x4": "falls"}
    assert result.swings["x4"] == pytest.approx(0.05, rel=0.05)


@pytest.mark.parametrize("measure", ["symmetric", "weighted"])
def test_directions_do_not_stop_at_twelve_inputs(measure):
    X = uniform(80, "abcdefghijklmn")
    result = dsa.analyze(X, X @ np.linspace(2, 1, 14), measure=measure)
    assert result.directions == dict.fromkeys(X, "rises")


def test_the_quiet_end_of_a_product_keeps_its_precision():
    tables = [correlated(200, 0, seed) for seed in range(9)]
    lows = [curve(dsa.analyze(X, np.exp(1.2 * X["a"] - 0.6 * X["b"])), "a")[0] for X in tables]
    true = np.exp(0.6**2 / 2 + 1.2**2 / 2) * norm.cdf(norm.ppf(0.1) - 1.2) / 0.1
    assert np.median(np.abs(np.array(lows) - true)) < 0.03


@settings(max_examples=15)
@given(st.integers(0, 999), st.integers(10, 60), st.sampled_from([1e-310, 1, 1e300]))
def test_no_mean_lies_outside_the_outputs(seed, n, unit):
    X = correlated(n, 0.8, seed)
    y = np.exp(2 * X["a"] - 2 * X["b"])
    assert dsa.analyze(unit * X, y).effects["output"].between(y.min(), y.max()).all()
