"""A fit is quoted only where it is sound, and "can be fixed" states its limit."""

import numpy as np
import pandas as pd
import pytest

import discrepancy_sa as dsa
from discrepancy_sa.analysis.common.notes import Kind, Note
from discrepancy_sa.analysis.results.wording import in_words
from discrepancy_sa.fitted.weighted import shares
from discrepancy_sa.fitted.weighted.recombining import recombined
from discrepancy_sa.measures.planes import Axis, Planes


def uniform(n, names, seed=0):
    return pd.DataFrame(np.random.default_rng(seed).random((n, len(names))), columns=list(names))


def noise(n):
    return np.random.default_rng(99).normal(size=n)


def weighted(X, y, **options):
    return dsa.analyze(X, np.asarray(y), measure="weighted", **options)


def test_after_a_poor_fit_effects_come_from_the_runs():
    X = uniform(100, "ab")
    y = 3 * X["a"] + noise(100)
    result = weighted(X, y)
    assert "The fit is poor" in result.notes[0]
    pd.testing.assert_frame_equal(result.effects, dsa.analyze(X, y).effects)
    assert result.directions == {"a": "rises"}
    assert result.workings.adjusted is None


@pytest.mark.parametrize(
    ("lowest", "highest", "words"), [(-3, -3, "worse there than"), (-3, 0.8, "none to 80%")]
)
def test_a_negative_predicted_is_put_into_words(lowest, highest, words):
    span = {"lowest": lowest, "highest": highest}
    assert words in in_words(Note(Kind.FIT, values={"by_units": False}, amounts=span))


def test_a_fits_means_stay_within_the_outputs():
    X = uniform(60, "ab")
    y = np.maximum(X["a"] - 0.5, 0) * (1 + X["b"])
    result = weighted(X, y)
    assert result.workings.adjusted is not None
    assert result.effects["output"].min() == 0


@pytest.mark.parametrize("n", [60, 520], ids=["kernel", "terms"])
def test_recombined_inputs_follow_the_model(n):
    a, b = uniform(n, "ab").to_numpy().T
    y = a + 3 * a * b
    fit = shares.fit_shares(Planes([Axis(a), Axis(b)], Axis(y)))
    values = y.mean() + y.std() * recombined(fit.effects.fitted)
    every_pair = (a + 3 * a * b[:, None]).ravel()
    assert np.abs(values[:50, None] - every_pair).min(axis=1).max() < 0.005
    quartiles = [0.25, 0.5, 0.75]
    assert np.quantile(values, quartiles) == pytest.approx(np.quantile(every_pair, quartiles), 0.1)


def test_a_fit_that_goes_astray_in_an_empty_corner_gets_a_warning():
    X = uniform(600, "abc")
    ratio = (0.3 + X["a"]) / (0.1 + 0.4 * X["b"])
    y, kept = 1 - ratio**-2, ratio > 1
    result = weighted(X[kept], y[kept])
    assert "Warning: The fit goes far beyond the outputs" in str(result)
    assert "because the fit goes far beyond the runs" in result.summary
    assert result.workings.effects().by_input[0].is_from_slices
    assert "beyond" not in str(weighted(X, y))


def test_the_luck_of_a_partners_mean_gives_no_direction():
    X = uniform(100, "abc") - 0.5
    X["c"] += 3 * X["c"].std() / 10 - X["c"].mean()  # three standard errors from 0
    result = weighted(X, X["a"] + 4 * X["b"] * X["c"], n_resamples=19)
    assert (result.directions["a"], result.directions["b"]) == ("rises", None)


@pytest.mark.parametrize("resamples", [0, 19])
def test_the_sentence_says_how_rare_an_event_the_independent_draws_can_miss(resamples):
    X = uniform(40, "ab").loc[np.arange(40).repeat(3)]
    summary = weighted(X, X["a"], n_resamples=resamples).summary
    assert (
        "unless it acts in an event that the runs missed (one rarer than about 3 in 40)" in summary
    )


@pytest.mark.parametrize(
    ("rare", "n_rare", "is_fixable"),
    [
        (lambda on, a: on, 9, False),
        (lambda on, a: on, 10, True),
        (lambda on, a: np.where(on, "storm", np.where(a < 0.5, "sun", "rain")), 2, False),
        (lambda on, a: on * np.round(a, 1) * 10, 40, False),  # levels of about four runs each
        (lambda on, a: on * a, 40, True),
    ],
)
def test_an_input_with_a_level_that_few_runs_have_is_not_fixable(rare, n_rare, is_fixable):
    X = uniform(80, "ab")
    X["b"] = rare(np.random.default_rng(1).permutation(80) < n_rare, X["b"].clip(0, 0.84))
    result = weighted(X, X["a"])
    assert result.fixable == (["b"] if is_fixable else [])
    assert ("too few runs try some values of b" in result.summary) != is_fixable


def test_the_margins_count_towards_the_limit(monkeypatch):
    X = uniform(60, "ab")
    assert weighted(X, X["a"]).fixable == ["b"]
    monkeypatch.setattr(shares, "total_margins", lambda total, *_: np.full(len(total), 0.01))
    result = weighted(X, X["a"])
    assert result.fixable == []
    assert "the smallest share may still be above 1%" in result.summary


def test_a_share_just_under_the_limit_is_not_fixable_until_its_margin_is_too():
    X = uniform(60, "ab")
    X = (X - X.mean()) / X.std()
    result = weighted(X, X["a"] + np.sqrt(0.008) * X["b"])
    assert result.table["score"]["b"] + result.fixing.miss < 0.01
    assert result.fixable == []


def test_the_verdict_says_why_idle_inputs_are_not_fixable():
    X = uniform(100, "abc")
    result = weighted(X, X["a"] + 0.05 * noise(100), n_resamples=19)
    assert "because the fit misses up to " in result.summary
    assert "fixable" not in weighted(X, X.sum(axis=1)).summary  # none is idle
    assert "fixable" not in weighted(X, X["a"] + noise(100)).summary  # the fit is poor
    twins = X.assign(b=X["a"] + X["b"])
    assert "because some inputs move together" in weighted(twins, X["a"]).summary
