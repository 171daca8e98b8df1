"""The plain baselines agree with SciPy and pandas."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from benchmarks.baselines import BASELINES, BINS


def runs(seed, n):
    rng = np.random.default_rng(seed)
    X = np.c_[rng.random((n, 2)), rng.permutation(n) % 3]
    return X, (X[:, 0] - 0.5) ** 2 - 0.1 * X[:, 2] + 0.05 * rng.normal(size=n)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(0, 1_000), st.integers(5, 200))
def test_correlations_are_scipys(seed, n):
    X, y = runs(seed, n)
    for name, peer in (("pearson", stats.pearsonr), ("spearman", stats.spearmanr)):
        wanted = [abs(peer(column, y).statistic) for column in X.T]
        assert BASELINES[name](X, y) == pytest.approx(wanted)


def test_binned_means_are_the_means_of_deciles_or_of_levels():
    X, y = runs(0, 200)
    groups = [pd.qcut(X[:, 0], BINS, labels=False), pd.qcut(X[:, 1], BINS, labels=False), X[:, 2]]
    wanted = [pd.Series(y).groupby(group).transform("mean").var(ddof=0) for group in groups]
    assert BASELINES["binned_means"](X, y) == pytest.approx(np.array(wanted) / y.var())


@pytest.mark.parametrize("method", BASELINES.values())
def test_a_constant_scores_zero(method):
    X, y = runs(1, 30)
    assert method(np.c_[X, np.full(30, 0.1)], y)[-1] == pytest.approx(0, abs=1e-12)
    assert method(X, np.full(30, 0.1)).tolist() == [0, 0, 0]
