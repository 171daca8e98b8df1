"""Exact indices, the ceiling on r, and the warnings of a rough truth and a wrong sign."""

from itertools import permutations

import numpy as np
import pytest
from scipy import stats

from discrepancy_sa import benchmark
from discrepancy_sa.statistics import savage_correlation

pytestmark = pytest.mark.filterwarnings("error::discrepancy_sa.benchmark.BenchmarkWarning")

WEIGHTS = np.array([1.4, 1.2, 0.9, 0.5])
HEAVY = (lambda x: np.exp(x @ WEIGHTS), [stats.norm()] * 4)


def run(model, measure, n=1):
    options = {"protocol": "independent", "against": "truth", "n_jobs": 1}
    design = benchmark.design(n, n_base=16)
    return benchmark.run(design, models={"m": model}, measures=[measure], **options)


def in_order(x, y):
    return -np.arange(x.shape[1])


def test_a_rough_truth_is_warned_of_and_exact_indices_mend_it():
    with pytest.warns(benchmark.BenchmarkWarning, match="'m' are too rough") as caught:
        rough = run(HEAVY, in_order)
    assert caught[0].filename == __file__ and rough.attrs["warnings"] == [str(caught[0].message)]
    exact = run((*HEAVY, 1 - np.exp(-(WEIGHTS**2))), in_order)
    assert not rough["in_order"][0] > 0.9 and exact["in_order"][0] == pytest.approx(1)


def test_an_event_that_some_samples_miss_is_warned_of():
    with pytest.warns(benchmark.BenchmarkWarning, match="too rough"):
        run((lambda x: x @ [2, 1] > 2.98, [stats.uniform()] * 2), in_order)


def test_true_ties_give_a_ceiling_and_no_warning():
    weights = [2, 2, 1, 0, 0]
    table = run((lambda x: x @ weights, [stats.uniform()] * 5), in_order)
    best = max(savage_correlation(order, weights) for order in permutations(range(5)))
    assert table.attrs["highest_r"] == {"m": pytest.approx(best, abs=1e-6)}


def test_exact_indices_that_differ_by_rounding_tie():
    table = run((*HEAVY, [0.1 + 0.2, 0.3, 0.2, 0.1]), lambda x, y: [3, 3, 2, 1])
    assert table["<lambda>"][0] == pytest.approx(1)


@pytest.mark.parametrize("indices", [[1, 2], [1, 2, 3, -1], [0] * 4, [1, 2, 3, np.nan], "exact"])
def test_impossible_indices_are_refused(indices):
    with pytest.raises(ValueError, match="the total indices of the model 'm' must"):
        run((*HEAVY, indices), in_order)


def test_only_a_users_measure_that_is_backwards_often_enough_gets_a_hint():
    line = (lambda x: x @ [9, 3, 1], [stats.uniform()] * 3, [1, 2, 3])  # the indices are reversed
    with pytest.warns(benchmark.BenchmarkWarning, match="in 8 of 8 simulations.*sign"):
        earlier = run(line, in_order, 8)
    assert "warnings" not in run(line, in_order, 4).attrs
    built_in = benchmark.run(
        earlier, protocol="independent", models={"m": line}, against="truth", n_jobs=1
    )
    assert (built_in["symmetric"] < 0).all() and "warnings" not in built_in.attrs


def test_a_few_idle_inputs_of_a_users_model_give_a_ceiling_too():
    weights = np.r_[4, 2, 1, 0.5, 0, 0, 0]
    models = {"m": (lambda x: x @ weights, [stats.norm()] * 7, weights**2 / (weights @ weights))}
    options = {"protocol": "independent", "against": "truth", "measures": ["symmetric"]}
    table = benchmark.run(benchmark.design(2), models=models, n_jobs=1, **options)
    untied = np.cumsum(1 / np.arange(7, 0, -1))  # Savage's scores, from the last place up
    tied = np.r_[[untied[:3].mean()] * 3, untied[3:]]
    assert table.attrs["highest_r"]["m"] == pytest.approx(np.corrcoef(tied, untied)[0, 1])
