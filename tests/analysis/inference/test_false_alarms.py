"""Idle inputs are seldom named, on any design. `make designs` is the full study."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.stats import binom, ks_2samp

import discrepancy_sa as dsa
from benchmarks import designs
from discrepancy_sa.analysis.designs import design_of
from tests.analysis.designs.helpers import idle_table

pytestmark = pytest.mark.usefixtures("without_halves", "one_search_per_table")


@pytest.fixture(scope="module")
def one_search_per_table():
    """A table's design is the same for every measure, so the measures share its search."""
    found = {}

    def remembered(runs, design):
        key = np.array([column.values for column in (*runs.varying, runs.output)]).tobytes()
        if key not in found:
            found[key] = design_of(runs, design)
        return found[key]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("discrepancy_sa.analysis.pipeline.design_of", remembered)
        yield


@cache
def tables_of(design):
    return [designs.table(design, seed, sizes=(256,)) for seed in range(500, 512)]


@pytest.mark.parametrize("design", designs.WITH_VERDICT)
@pytest.mark.parametrize("measure", ["symmetric", "peeled", "pairs"])
def test_idle_inputs_stay_quiet_and_a_strong_one_shows(design, measure):
    tables = tables_of(design)
    found = pd.DataFrame(designs.outcome(runs, measure, 19) for runs in tables).sum()
    assert found["false alarm"] <= stats.binom.ppf(0.99, len(tables), 0.05)
    assert found["withheld"] == 0
    assert measure == "pairs" or found["found"] >= 11


@pytest.mark.parametrize("design", designs.SPECIAL)
def test_on_two_inputs_and_on_stated_units(design):
    found = pd.DataFrame(
        designs.outcome(designs.table(design, seed, sizes=(256,)), "symmetric", 19)
        for seed in range(500, 504)
    ).sum()
    assert found["false alarm"] <= 1
    assert (found["found"], found["withheld"]) == (4, 0)


@pytest.fixture(scope="module")
def mixed_tables():
    rng = np.random.default_rng(0)
    return [(X := idle_table(rng, 120), X["a"] + rng.random(120)) for _ in range(200)]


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
def test_inert_inputs_are_significant_one_time_in_twenty(measure, scale, mixed_tables):
    repeats, p_values, false_alarms = len(mixed_tables), [], 0
    for X, y in mixed_tables:
        result = dsa.analyze(X, y, measure=measure, scale=scale, n_resamples=19)
        p_values.append(result.table["p_value"].drop("a"))
        false_alarms += bool(set(result.standouts) - {"a"})
    counts = (np.array(p_values) <= 0.05).sum(axis=0)
    assert counts.max() <= binom.ppf(0.999, repeats, 0.05)
    assert false_alarms <= binom.ppf(0.999, repeats, 0.05)
    # An ersatz counts cells, so it often ties with a shuffle and errs on the safe side.
    assert counts.sum() >= binom.ppf(0.001, 4 * repeats, 0.025 if "ersatz" in measure else 0.05)


def test_the_second_look_adds_few_false_alarms(rng):
    tables = ((x, x[:, 0] + rng.random(60)) for x in rng.random((100, 60, 5)))
    assert sum(bool(dsa.analyze(x, y, n_resamples=19).overlooked) for x, y in tables) <= 3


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
