"""One table has one design, whether or not a verdict asked for it."""

import pickle

import numpy as np
import pandas as pd
import pytest

import discrepancy_sa as dsa


def saltelli(rng):
    return dsa.samplers.jansen_design(*np.hsplit(rng.random((3_000, 6)), 2))


def chain(rng):
    return rng.normal(size=(12_000, 3)).cumsum(axis=0)


def replicates(rng):
    return rng.random((6_000, 3)).repeat(2, axis=0)


@pytest.mark.parametrize("make", [saltelli, chain, replicates])
def test_past_the_runs_that_a_result_keeps(make):
    X = make(np.random.default_rng(0))
    plain, tested = (dsa.analyze(X, X[:, 0] + X[:, 1], n_resamples=n) for n in (0, 1))
    assert plain.design.kind != "independent"
    assert pickle.loads(pickle.dumps(plain)).design == plain.design == tested.design
    assert plain.notes == tested.notes


def test_with_a_column_of_dates():
    runs = pd.DataFrame(np.random.default_rng(0).random((20, 2)), columns=["a", "b"])
    X = runs.merge(pd.DataFrame({"when": pd.date_range("2020", periods=5)}), how="cross")
    plain, tested = (dsa.analyze(X, X["a"], n_resamples=n).design for n in (0, 1))
    assert plain == tested
    assert plain.kind == "time steps"


def test_a_large_table_that_was_changed_is_not_searched():
    rng = np.random.default_rng(0)
    X = saltelli(rng)
    result = dsa.analyze(X, X[:, 0] + X[:, 1])
    X[:] = rng.random(X.shape)
    assert "not a plain sample, to judge by the 10,000 runs" in result.notes[0]


def test_a_pickle_holds_no_more_than_the_kept_runs():
    X = np.random.default_rng(0).random((40_000, 2))
    assert len(pickle.dumps(dsa.analyze(X, X[:, 0]))) < X.nbytes / 2
