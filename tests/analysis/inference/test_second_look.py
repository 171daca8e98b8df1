"""A quick fit checks the default measure, and the default measure checks a poor fit."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest

import discrepancy_sa as dsa
from benchmarks import designs
from discrepancy_sa.cli import main


def uniform(n, names, seed=0):
    return pd.DataFrame(np.random.default_rng(seed).random((n, len(names))), columns=list(names))


def verdict(X, y, **options):
    return dsa.analyze(X, y, n_resamples=199, **options)


def weak_beside_strong(n, weight=None):
    X = uniform(n, ["strong", "weak", "idle"])
    return X, X["strong"] + (weight or n**-0.5 / 2) * X["weak"]


@pytest.mark.parametrize("n", [200, 12_000])  # a result keeps all the runs of the first only
def test_a_second_look_names_what_a_strong_input_hides(n):
    X, y = weak_beside_strong(n)
    result = verdict(X, y)
    assert (result.standouts, result.overlooked) == (["strong"], ["weak"])
    assert result.table["p_value"]["weak"] > 0.05
    assert pickle.loads(pickle.dumps(verdict(X, y))).overlooked == ["weak"]


def test_the_second_look_shows_in_the_plot_the_overview_and_json(tmp_path, capsys):
    X, y = weak_beside_strong(200, weight=0.15)
    words = "effect of weak, whose rank here is too low to trust; use measure='weighted'"
    assert words in str(verdict(X, y))
    assert [bool(bar.get_hatch()) for bar in verdict(X, y).plot().axes[0].patches].count(True) == 1
    assert "effect of weak," in dsa.analyze_outputs(X, {"u": y, "v": -y}, n_resamples=99).summary
    X.assign(y=y).to_csv(path := tmp_path / "runs.csv", index=False)
    for options, overlooked in (
        ([], ["weak"]),
        (["--resamples=0"], []),
        (["--measure=peeled"], []),
    ):
        main([str(path), "--output=y", "--format=json", *options])
        assert json.loads(capsys.readouterr().out)["results"][0]["overlooked"] == overlooked


def test_the_second_look_counts_replicates_once():
    rng, named = np.random.default_rng(0), 0
    for seed in range(8):
        X = uniform(40, "aij", seed)
        y = 3 * X["a"] + rng.normal(size=40)
        named += len(dsa.analyze(X.loc[X.index.repeat(8)], y.repeat(8), n_resamples=19).overlooked)
    assert named <= 1


def test_an_input_under_one_percent_raises_no_alarm():
    X, y = weak_beside_strong(200)
    result = verdict(X, y)
    assert result.overlooked == ["weak"]
    assert "weak" not in result.summary
    assert "second look" not in dsa.analyze_outputs(X, {"u": y}, n_resamples=19).summary
    assert not any(bar.get_hatch() for bar in result.plot(max_panels=1).axes[0].patches)


@pytest.mark.parametrize(
    "model",
    [
        lambda X: X["a"] + 120 * np.maximum(0, X["low"] - 0.9),
        lambda X: X["a"] + 0.8 * X["b"] + np.array([0, -0.5, 0.5, 0])[(4 * X["low"]).astype(int)],
        lambda X: X["a"] + 0.8 * X["b"] + np.cos(8 * np.pi * X["low"]),
    ],
)
def test_a_rank_far_below_the_share_is_said_first(model):
    X = uniform(500, ["a", "b", "low"], seed=1)
    result = dsa.analyze(X, model(X), n_resamples=19)
    assert result.table["rank"]["low"] > 1
    assert result.summary.startswith("Do not go by these ranks: low has about")
    assert "first" not in result.summary
    overview = dsa.analyze_outputs(X, {"u": X["a"], "v": model(X)}, n_resamples=99)
    assert overview.summary.startswith("For v: Do not go by these ranks")


def test_a_toss_up_between_equal_shares_is_no_warning():
    tables = [uniform(60, "abc", seed) for seed in range(20)]
    assert not any(dsa.analyze(X, X.sum(axis=1), n_resamples=19).underrated for X in tables)


def test_a_poor_fit_names_what_the_default_names_and_sends_nobody_back():
    X = uniform(256, "abcdef")
    y = np.abs(4 * X - 2).prod(axis=1)
    default, fitted = (verdict(X, y, measure=name) for name in ("symmetric", "weighted"))
    assert fitted.predicted < 0.6 and fitted.overlooked
    assert {*fitted.standouts, *fitted.overlooked} >= {*default.standouts, *default.overlooked}
    assert f"finds an effect of {fitted.overlooked[0]}" in fitted.summary
    assert "measure=" not in str(fitted)


@pytest.mark.parametrize("design", ["replicated", "time steps", "crossed"])
def test_repeats_lend_no_input_the_variance_of_another(design):
    for seed in (1, 3):  # in both, x1 has nine tenths of the variance and ranks first
        assert not dsa.analyze(designs.table(design, seed), "y", n_resamples=19).underrated


def test_a_share_among_repeats_is_of_all_the_variance():
    X = uniform(300, ["a", "low"])
    y = (X["a"] + 120 * np.maximum(0, X["low"] - 0.9)).repeat(2)
    noise = np.tile([-1, 1], len(X)) * y.std()  # half of the variance, and none of the means'
    result = dsa.analyze(X.loc[y.index], y + noise, n_resamples=19)
    assert result.workings.second_look().shares[1] == pytest.approx(0.5, abs=0.1)
