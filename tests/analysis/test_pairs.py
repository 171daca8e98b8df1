import numpy as np
import pandas as pd
import pytest

import discrepancy_sa as dsa
from discrepancy_sa.fitted.weighted.second_order import second_order_shares
from discrepancy_sa.measures.planes import Axis, Planes


def flagged(result):
    return [(row.a, row.b) for row in result.table.itertuples() if row.flagged]


def test_finds_ishigamis_pair_at_its_closed_form_size():
    X = dsa.samplers.sample(8_192, 5)
    result = dsa.interactions(X, dsa.models.ishigami(X))
    assert flagged(result) == [("x1", "x3")]
    assert result.matrix.loc["x3", "x1"] == pytest.approx(0.2437, abs=0.015)


@pytest.mark.parametrize("n", [60, 500, 5_000])
@pytest.mark.parametrize("seed", range(5))
def test_flags_none_in_an_additive_model(n, seed):
    X = np.random.default_rng(seed).random((n, 5))
    y = np.exp(3 * X[:, 0]) / 9 + np.sin(7 * X[:, 1]) + (X[:, 2] > 0.5) + X[:, 3]
    assert flagged(dsa.interactions(X, y)) == []


def test_categories_and_flags():
    rng = np.random.default_rng(0)
    X = pd.DataFrame({"a": rng.random(900), "kind": rng.choice(list("pqr"), 900)})
    X["on"] = rng.random(900) < 0.5
    y = X["a"] * X["kind"].map({"p": 1, "q": -1, "r": 0}) + X["on"]
    assert flagged(dsa.interactions(X, y)) == [("a", "kind")]


@pytest.mark.parametrize("n", [256, 1_024])  # the exact kernel, and its leading terms
def test_the_weighted_fit_gives_ishigamis_second_order_index(n):
    x = dsa.samplers.sample(n, 4)
    shares, p_values = second_order_shares(
        Planes(list(map(Axis, x.T)), Axis(dsa.models.ishigami(x)))
    )
    assert shares == pytest.approx([0, 0.2437, 0, 0, 0, 0], abs=0.01)
    assert p_values[1] < 1e-6
    assert p_values[[2, 4, 5]].min() > 0.05  # the pairs of the idle input


@pytest.mark.parametrize("d", [1, 101])
def test_the_weighted_fit_states_its_limit_on_inputs(d):
    x = Axis(np.arange(20.0))
    with pytest.raises(ValueError, match="2 to 100 inputs"):
        second_order_shares(Planes([x] * d, x))


def test_needs_two_inputs():
    x = np.random.default_rng(0).random(50)
    with pytest.raises(ValueError, match="from 2 to 300 inputs"):
        dsa.interactions(x, x**2)


def test_a_flag_allows_for_the_number_of_pairs():
    rng = np.random.default_rng(0)
    table = dsa.interactions(rng.random((100, 20)), rng.normal(size=100)).table
    assert ((table["p_value"] < 0.05) & (table["score"] > 0.01)).any()
    assert not table["flagged"].any()
