"""The dict of distributions: what each entry means, and when the runs contradict it."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from discrepancy_sa.analysis.screening.arguments import to_table
from discrepancy_sa.analysis.screening.distributions import understand
from discrepancy_sa.analysis.screening.laws import to_laws
from discrepancy_sa.analysis.screening.runs import screen

EVEN = (np.arange(600) + 0.5) / 600


def runs_of(values):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"a": values, "b": rng.random(len(values)), "y": rng.random(len(values))})
    return screen(to_table(table, "y", ["a", "b"], (), many=False), True, True)


def noted(runs, given):
    return {note.kind: note.columns for note in to_laws(runs, given).notes}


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
    values, weights = to_laws(runs_of(column), {"a": given}).of_input[0]
    assert (np.diff(values) > 0).all()
    moments = weights @ values, weights @ (values - mean) ** 2
    assert moments == pytest.approx((mean, variance), rel=1e-3)


@pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="came with SciPy 1.16")
def test_a_discrete_distribution_of_the_new_style():
    given = stats.Binomial(n=2, p=0.5)
    assert drawn(given).dtype.kind == "i"
    assert to_laws(runs_of(drawn(given)), {"a": given}).of_input[0].weights == pytest.approx(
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
        (["5%"] * 70 + ["10%"] * 30, ["10%", "5%"]),
        (["2 kg"] * 70 + ["3 kg"] * 30, ["2 kg", "3 kg"]),
        (["2024-01-01"] * 70 + ["2024-07-01"] * 30, ["2024-01-01", "2024-07-01"]),
        (["TRUE"] * 70 + ["FALSE"] * 30, [False, True]),
        (np.float32([0.1] * 70 + [0.2] * 30), {0.1, 0.2}),
        (pd.Categorical([5] * 70 + [7] * 30, [7, 6, 5]), {5, 7}),
    ],
)
def test_listed_levels_are_equally_likely_however_they_were_stored(values, given):
    runs = runs_of(values)
    law = to_laws(runs, {"a": given}).of_input[0]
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
    for _ in range(25):
        runs = runs_of(entry.draw(rng.random(n)))
        assert len(to_laws(runs, {"a": given}).of_input) == len(runs.varying) - 1


def test_a_level_that_is_absent_by_chance_is_reported():
    runs, given = runs_of(["clay", "sand"] * 5), {"a": ["clay", "sand", "loam"]}
    assert to_laws(runs, given).of_input[0].weights.tolist() == [0.5, 0.5]
    assert noted(runs, given) == {"levels_not_run": ("a",)}
    assert noted(runs, {"a": ["clay", "sand"]}) == {}


@pytest.mark.parametrize(
    ("given", "named"), [((0, 1), ["a"]), ({0, 1}, []), (stats.bernoulli(0.5), [])]
)
def test_a_range_on_a_flag_is_reported(given, named):
    runs = runs_of([0, 1] * 30)
    assert list(noted(runs, {"a": given, "b": (0, 1)}).get("range_on_levels", [])) == named


def test_a_rare_flag_that_no_run_sets_is_reported():
    runs, given = runs_of([0] * 100), {"a": stats.bernoulli(0.002)}
    assert to_laws(runs, given).unseen == ["a"]
    assert noted(runs, given) == {"unreached_values": ("a",)}


@pytest.mark.parametrize(
    ("values", "given"),
    [
        (np.where(EVEN < 0.6, EVEN, np.nan), (0, 1)),
        ([1, 2, np.nan] * 30, {1, 2, 3}),
        ([1, np.nan] * 40, {1, 2}),
        (np.where(abs(EVEN - 0.5) > 0.1, EVEN, np.nan), "uniform"),
    ],
)
def test_a_gap_that_failed_runs_leave_is_blamed_on_them(values, given):
    mend = "do not use" if given == "uniform" else "leave out"
    with pytest.raises(ValueError, match=rf"drop.*{mend} distributions="):
        to_laws(runs_of(values), given if given == "uniform" else {"a": given})


def test_uniform_widens_the_range_by_the_expected_gap():
    values, weights = to_laws(runs_of(np.linspace(1, 9, 9)), "uniform").of_input[0]
    assert (values[0], weights @ values, values[-1]) == pytest.approx((0, 5, 10), abs=1e-4)


def test_uniform_counts_repeats_of_a_setting_once():
    runs = runs_of(np.linspace(1, 9, 9).repeat(10))
    assert to_laws(runs, "uniform", {"a": 9}).of_input[0].values[-1] == pytest.approx(10, abs=1e-4)


@pytest.mark.parametrize("values", [["clay", "sand"] * 30, [1, 2, 5] * 20, np.arange(300) % 12])
def test_uniform_leaves_factors_as_the_runs_have_them(values):
    assert list(to_laws(runs_of(values), "uniform").of_input) == [1]


@pytest.mark.parametrize(
    "values",
    [
        stats.norm.ppf(EVEN[::6]),
        10 ** EVEN[::6],
        stats.triang(0.5).ppf(EVEN[::3]),
        stats.norm.ppf(EVEN).round(2),
    ],
)
def test_uniform_refuses_an_uneven_input_by_name(values):
    with pytest.raises(ValueError, match="not spread evenly in 'a'; do not use"):
        to_laws(runs_of(values), "uniform")


@pytest.mark.parametrize("n", [8, 60, 20_000])
def test_uniform_accepts_even_draws_however_rounded(n):
    for seed in range(2 if n > 100 else 20):
        values = np.random.default_rng([1, seed]).uniform(5, 15, n).round(1 if n > 100 else 6)
        assert len(to_laws(runs_of(values), "uniform").of_input) == 2


def test_no_other_word_stands_for_all_inputs():
    with pytest.raises(ValueError, match=r"unknown distributions 'normal'.*='uniform'"):
        to_laws(runs_of(EVEN), "normal")
