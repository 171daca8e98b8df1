"""Sentences say no more than the runs show."""

import numpy as np
import pandas as pd
import pytest

import discrepancy_sa as dsa
from discrepancy_sa.analysis.results.effect_words import swing_in_words


def uniform(n, seed):
    rng = np.random.default_rng(seed)
    return pd.DataFrame(rng.random((n, 4)), columns=list("abcd")), rng


def weighted(X, y):
    return dsa.analyze(X, y, measure="weighted", n_resamples=199)


def with_an_idle_category_that_goes_with_a(seed):
    X, rng = uniform(200, seed)
    X["g"] = rng.choice(list("pqr"), 200)
    X["a"] += X["g"].map({"p": 0, "q": 1, "r": 2})
    return X, X["a"] + rng.normal(0, 0.2, 200) > 1.5


@pytest.mark.parametrize(
    ("rate", "n_runs", "wanted"),
    [
        (0.9999985, 300, "100%"),
        (1e-7, 300, "0%"),
        (1 / 300, 300, "0.3%"),
        (299 / 300, 300, "99.7%"),
        (1 / 30_000, 30_000, "0.003%"),
        (0.996, 50, "100%"),
        (0.654, 30_000, "65%"),
    ],
)
def test_a_rate_has_the_digits_that_the_runs_show(rate, n_runs, wanted):
    assert swing_in_words(rate, True, n_runs) == wanted


def test_so_has_a_fitted_rate_in_the_table_and_the_verdict():
    X, _ = uniform(300, 2)
    text = str(weighted(X, X["a"] > 0.7))
    assert "true in about 100% of the runs with the highest a" in text
    assert "99.99" not in text


@pytest.mark.parametrize("seed", [1, 7, 8])
def test_rates_that_are_mostly_borrowed_get_no_direction(seed):
    X, y = with_an_idle_category_that_goes_with_a(seed)
    result = dsa.analyze(X, y)
    assert result.directions == {"a": "rises"}
    rates = result.effects.query("input == 'g'").set_index("value")["output"]
    assert rates.to_dict() == pytest.approx(y.groupby(X["g"]).mean().to_dict())


def test_the_verdict_quotes_no_share_of_a_poor_fit():
    result = weighted(*with_an_idle_category_that_goes_with_a(1))
    assert "The fit is poor" in " ".join(result.notes)
    assert result.summary.startswith("a and g stand out from noise")
    assert "1%" not in result.summary


def test_too_few_runs_in_all_are_not_blamed_on_the_inputs_values():
    X, _ = uniform(25, 0)
    summary = weighted(X, 3 * X["a"] + X["b"]).summary
    assert "fixable, because that takes at least 30 independent runs." in summary


def test_both_ends_of_a_valley_are_named_and_neither_of_a_hump():
    X, _ = uniform(300, 0)
    y = (X["a"] < 0.15) | (X["a"] > 0.85)
    wanted = "in 100% of the runs with the lowest a and 100% of those with the highest, against"
    assert wanted in dsa.analyze(X, y).summary
    assert "in 100% of the runs with a near" in dsa.analyze(X, ~y).summary
