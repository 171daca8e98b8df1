"""The dict of distributions: what each entry means, and when the runs contradict it."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from discrepancy_sa.analysis.screening.arguments import to_table
from discrepancy_sa.analysis.screening.distributions import understand
from discrepancy_sa.analysis.screening.laws import (
    continuous_on_few_levels,
    to_laws,
    with_levels_not_run,
)
from discrepancy_sa.analysis.screening.runs import screen

EVEN = (np.arange(600) + 0.5) / 600


def runs_of(values):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"a": values, "b": rng.random(len(values)), "y": rng.random(len(values))})
    return screen(to_table(table, "y", ["a", "b"], (), many=False), True, False)


def drawn(given, shares=EVEN):
    return understand({"a": given})["a"].draw(shares)


@pytest.mark.parametrize(
    ("given", "mean", "variance"),
    [
        ((2, 8), 5, 3),
        ([0, 1], 1 / 2, 1 / 12),
        (np.array([2.0, 8.0]), 5, 3),
        (stats.lognorm(0.5), np.exp(1 / 8), (np.exp(1 / 4) - 1) * np.exp(1 / 4)),
        (stats.Normal(mu=3, sigma=2), 3, 4),
        (stats.poisson(4), 4, 4),
        (stats.bernoulli(0.2), 0.2, 0.16),
        ([False, True], 1 / 2, 1 / 4),
        ({20, 10}, 15, 25),
        (range(2), 1 / 2, 1 / 4),
        ([6, 1, 2], 3, 14 / 3),
    ],
)
def test_draws_and_laws_have_the_known_moments(given, mean, variance):
    column = drawn(given)
    assert (column.mean(), column.var()) == pytest.approx((mean, variance), rel=0.03)
    values, weights = to_laws(runs_of(column), {"a": given})[0]
    assert (np.diff(values) > 0).all()
    moments = weights @ values, weights @ (values - mean) ** 2
    assert moments == pytest.approx((mean, variance), rel=1e-3)


@pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="came with SciPy 1.16")
def test_a_discrete_distribution_of_the_new_style():
    given = stats.Binomial(n=2, p=0.5)
    assert drawn(given).dtype.kind == "i"
    assert to_laws(runs_of(drawn(given)), {"a": given})[0].weights == pytest.approx(
        [0.25, 0.5, 0.25]
    )


def test_the_ends_of_the_unit_interval_give_possible_values():
    assert np.isfinite(drawn(stats.norm(), np.array([0.0, 0.5]))).all()
    assert drawn(stats.poisson(1), np.array([0.0])).tolist() == [0]


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ((1, 2, 5), "could mean several things"),
        (["normal", 0, 1], "only numbers, only labels"),
        ([0, True], "only numbers, only labels"),
        (["a", None], "only numbers, only labels"),
        ([1, 1, 2], "more than once"),
        (["a", " "], "blank label"),
        ((2, 1), "lower number first"),
        ((0, np.inf), "finite"),
        (range(10**9), "from 1 to"),
        ("normal", "must be like"),
        ({"low": 0, "high": 1}, "must be like"),
        (stats.lognorm, "must be like"),
        (stats.norm([0, 1], 1), "must be like"),
        (stats.norm(0, -1), "must be like"),
    ],
)
def test_ambiguous_and_bad_entries_are_refused(given, cause):
    with pytest.raises(ValueError, match=f"distribution of 'a' .*{cause}"):
        understand({"a": given})


@pytest.mark.parametrize("given", [np.ones((2, 2)), [(0, 1)], pd.DataFrame({"a": [0, 1]}), 0])
def test_distributions_must_be_a_mapping(given):
    with pytest.raises(ValueError, match="must map each input's name"):
        to_laws(runs_of(EVEN), given)


@pytest.mark.parametrize(
    ("values", "given"),
    [
        (["sand"] * 70 + ["clay"] * 30, ["clay", "sand"]),
        ([1] * 70 + [2] * 30, ["2", "1"]),
        (["TRUE"] * 70 + ["FALSE"] * 30, [False, True]),
        (np.float32([0.1] * 70 + [0.2] * 30), {0.1, 0.2}),
        (pd.Categorical([5] * 70 + [7] * 30, [7, 6, 5]), {5, 7}),
    ],
)
def test_listed_levels_are_equally_likely_however_they_were_stored(values, given):
    runs = runs_of(values)
    law = to_laws(runs, {"a": given})[0]
    assert law.values.tolist() == sorted(set(runs.varying[0].values))
    assert law.weights.tolist() == [0.5, 0.5]


@pytest.mark.parametrize(
    ("values", "given", "cause"),
    [
        (["clay", "sand", "loam"] * 20, ["clay", "sand"], "also have 'loam'"),
        (["clay", "sand"] * 30, ["clay", "sand", "loam"], "'loam', which no run has"),
        ([1, 2, 4] * 20, [1, 2, 3], "also have 4"),
        (["clay", "sand"] * 30, (0, 1), "needs a column of numbers"),
        (EVEN, (0, 0.5), "allows only 0 to 0.5"),
        (EVEN[::20], (0, 3), "where there is no run"),
        ([1] * 60, (0, 2), "is constant"),
        ([1] * 60, [False, True], "is constant"),
    ],
)
def test_runs_that_contradict_the_distribution_are_refused(values, given, cause):
    with pytest.raises(ValueError, match=cause):
        to_laws(runs_of(values), {"a": given})


@pytest.mark.parametrize("n", [8, 20])
@pytest.mark.parametrize("given", [(0, 1), stats.bernoulli(0.05), stats.poisson(1), list("abcdef")])
def test_a_distributions_own_sample_is_not_refused(given, n):
    entry, rng = understand({"a": given})["a"], np.random.default_rng(0)
    for _ in range(40):
        runs = runs_of(entry.draw(rng.random(n)))
        assert len(to_laws(runs, {"a": given})) == len(runs.varying) - 1


def test_a_level_that_is_absent_by_chance_is_reported():
    runs, given = runs_of(["clay", "sand"] * 5), {"a": ["clay", "sand", "loam"]}
    assert to_laws(runs, given)[0].weights.tolist() == [0.5, 0.5]
    assert with_levels_not_run(runs, given) == ["a"]
    assert with_levels_not_run(runs, {"a": ["clay", "sand"]}) == []


@pytest.mark.parametrize(
    ("given", "named"), [((0, 1), ["a"]), ({0, 1}, []), (stats.bernoulli(0.5), [])]
)
def test_a_range_on_a_flag_is_reported(given, named):
    runs = runs_of([0, 1] * 30)
    assert continuous_on_few_levels(runs, to_laws(runs, {"a": given, "b": (0, 1)})) == named
