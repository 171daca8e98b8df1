"""A column's name may change a test only with a note that blames it."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import discrepancy_sa as dsa
from tests.analysis.designs.helpers import frame, verdict


@pytest.mark.parametrize("name", ["T", "year"])
@pytest.mark.usefixtures("without_halves")
def test_a_factor_that_is_named_like_a_time_gives_no_false_alarms(name, rng):
    X = pd.DataFrame(product(range(5), range(3), range(2)), columns=[name, "P", "idle"])
    found = [verdict(X, X[name] + X["P"] + rng.normal(0, 0.2, 30)).standouts for _ in range(30)]
    assert sum("idle" in names for names in found) <= 3
    assert all(name in names for names in found)


def test_a_capital_t_is_a_temperature(rng):
    X = pd.DataFrame(product(range(5), range(3), range(2)), columns=["T", "P", "idle"])
    y = X["T"] + X["P"] + rng.normal(0, 0.2, 30)
    first, second = (verdict(table, y) for table in (X, X.rename(columns={"T": "temp"})))
    assert first.design.n_units == 30
    assert (first.table.to_numpy() == second.table.to_numpy()).all()


def grid(rng):
    """Every setting of two factors, at each value of `third`."""
    return pd.DataFrame(product(range(4), range(2), range(3)), columns=["a", "b", "third"])


def series(rng):
    settings = pd.DataFrame(rng.random((12, 2)), columns=["a", "b"])
    return settings.merge(pd.DataFrame({"third": range(4)}), how="cross")


def ragged_series(rng):
    runs = series(rng)
    return runs[runs["third"] < 2 + 3 * runs["a"] ** 3].reset_index(drop=True)


def nested(rng):
    """Each value of `third` has a value of `a` of its own."""
    third = np.arange(40) // 4
    return pd.DataFrame({"a": rng.random(10)[third], "b": rng.random(40), "third": third})


def plain(rng):
    return pd.DataFrame(
        {"a": rng.random(40), "b": rng.random(40), "third": rng.integers(9, size=40)}
    )


def matched_series(rng):
    settings = frame(dsa.samplers.jansen_design(*rng.random((2, 8, 3))))
    return settings.set_axis(list("abc"), axis=1).merge(
        pd.DataFrame({"third": range(3)}), how="cross"
    )


def verdict_as(name, X, y):
    X = X.rename(columns={"third": name})
    return verdict(X, y, inputs=list(X))


def same_tests(first, second):
    return first.test == second.test and np.array_equal(first.table, second.table, equal_nan=True)


@settings(max_examples=30)
@given(
    st.sampled_from([grid, series, ragged_series, nested, plain, matched_series]),
    st.sampled_from(["year", "Day", "t", "time step", "[month]", "T", "run", "case_id", "depth"]),
    st.integers(0, 100),
)
def test_a_name_changes_a_test_only_with_a_note_whose_advice_undoes_it(design, name, seed):
    X = design(rng := np.random.default_rng(seed))
    y = X["a"] + 0.3 * X["b"] + 0.1 * X["third"] + rng.normal(0, 0.1, len(X))
    result, unnamed = verdict_as(name, X, y), verdict_as("dose", X, y)
    blames = [note for note in result.notes if f"because of its name, {name!r}" in note]
    if not blames:
        assert same_tests(result, unnamed)
        return
    advised = blames[0].split("such as ")[1].strip("'.")
    undone = verdict_as(advised, X, y)
    assert same_tests(undone, unnamed)
    assert "its name" not in " ".join(undone.notes)


@pytest.mark.parametrize("name", ["year", "day", "t"])
def test_a_grid_with_a_factor_named_like_a_time(name, rng):
    X = grid(rng)
    y = X["a"] ** 1.3 + 1.8 * X["b"] + 0.5 * X["third"]
    assert "the 24 rows count as 8 runs" in " ".join(verdict_as(name, X, y).notes)
    assert len(verdict_as("factor", X, y).standouts) == 3


def test_an_input_named_like_a_run_number_is_blamed(rng):
    X = nested(rng)
    assert "'case' was taken for a run's number" in " ".join(
        verdict_as("case", X, 2 * X["b"]).notes
    )


def test_no_blame_where_the_name_changes_nothing_or_the_column_holds_dates(rng):
    X = series(rng)
    assert "its name" not in str(verdict_as("year", X, 2 * X["a"]))
    X = grid(rng)
    dated = X.assign(third=pd.to_datetime(X["third"], unit="D"))
    assert "its name" not in str(verdict_as("year", dated, 2 * X["a"]))
