import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom, ks_2samp

import discrepancy_sa as dsa


def idle_table(rng, n):
    return pd.DataFrame(
        {
            "a": rng.random(n),
            "smooth": rng.lognormal(size=n),
            "flag": rng.random(n) < 0.2,
            "integers": rng.integers(6, size=n),
            "text": rng.choice([f"level {k}" for k in range(12)], n),
        }
    )


@pytest.mark.parametrize(
    ("measure", "scale"),
    [
        ("symmetric", "rank"),
        ("wraparound", "minmax"),
        ("ersatz", "rank"),
        ("adjusted_ersatz", "rank"),
        ("peeled", "rank"),
    ],
)
def test_inert_inputs_are_significant_one_time_in_twenty(measure, scale):
    rng, repeats, p_values, false_alarms = np.random.default_rng(0), 200, [], 0
    for _ in range(repeats):
        X = idle_table(rng, 120)
        y = X["a"] + rng.random(120)
        result = dsa.analyze(X, y, measure=measure, scale=scale, n_resamples=19)
        p_values.append(result.table["p_value"].drop("a"))
        false_alarms += bool(set(result.standouts) - {"a"})
    counts = (np.array(p_values) <= 0.05).sum(axis=0)
    assert counts.max() <= binom.ppf(0.999, repeats, 0.05)
    assert false_alarms <= binom.ppf(0.999, repeats, 0.05)
    # An ersatz counts cells, so it often ties with a shuffle and errs on the safe side.
    assert counts.sum() >= binom.ppf(0.001, 4 * repeats, 0.025 if "ersatz" in measure else 0.05)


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


def test_row_order_changes_no_p_value():
    rng = np.random.default_rng(2)
    table = idle_table(rng, 200).assign(y=rng.integers(3, size=200))
    first, second = (
        dsa.analyze(rows, "y", n_resamples=30).table for rows in (table, table.sort_values("y"))
    )
    assert first.equals(second)


def test_the_sentence_does_not_overclaim():
    X = np.random.default_rng(3).random((100, 3))
    assert "too few resamples" in dsa.analyze(X, X[:, 0], n_resamples=5).summary
    assert "No input stands out" in dsa.analyze(X[:, 1:], X[:, 0], n_resamples=99).summary


@pytest.mark.parametrize(("x_levels", "y_levels"), [(2, 10**9), (10**9, 2), (2, 2)])
def test_under_one_seed_tied_noise_scores_like_smooth_noise(x_levels, y_levels):
    rng = np.random.default_rng(4)

    def scores(x_levels, y_levels):
        tables = [
            (rng.integers(x_levels, size=(500, 8)), rng.integers(y_levels, size=500))
            for _ in range(100)
        ]
        found = [dsa.analyze(X + 0.5, y, measure="adjusted_ersatz") for X, y in tables]
        return np.concatenate([result.table["score"] for result in found])

    assert ks_2samp(scores(x_levels, y_levels), scores(10**9, 10**9)).pvalue > 0.001
