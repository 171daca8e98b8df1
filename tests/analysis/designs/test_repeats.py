"""Saltelli's design with two inputs, where every tie is a match."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import discrepancy_sa as dsa
from discrepancy_sa.analysis.common.partitions import codes_of, firsts
from discrepancy_sa.analysis.designs.repeats import has_matches, matches_of, settings_of
from tests.analysis.designs.helpers import verdict


def saltelli(rng, n, second_order, scramble):
    points = stats.qmc.Sobol(4, scramble=scramble, rng=rng).random(n)
    a1_a2, b1_a2, a1_b2, b1_b2 = [0, 1], [2, 1], [0, 3], [2, 3]
    mixed = [b1_a2, a1_b2, a1_b2, b1_a2] if second_order else [b1_a2, a1_b2]
    return points[:, [a1_a2, *mixed, b1_b2]].reshape(-1, 2)


@pytest.mark.parametrize("second_order", [False, True])
@pytest.mark.parametrize(("n", "scramble"), [(16, True), (256, True), (256, False)])
@pytest.mark.usefixtures("without_halves")
def test_saltellis_design_with_two_inputs(n, scramble, second_order, rng):
    x = saltelli(rng, n, second_order, scramble)
    result = verdict(x, x @ [2, 1])
    assert result.design.kind == "matched"
    assert sorted(result.standouts) == ["x1", "x2"]
    assert verdict(x, x[:, 0]).standouts == ["x1"]


def test_jansens_design_with_two_inputs_and_failed_runs(rng):
    x = dsa.samplers.jansen_design(*rng.random((2, 100, 2)))
    assert dsa.analyze(x, x[:, 0]).design.n_units == 100
    x = x[rng.random(len(x)) > 0.03]
    assert dsa.analyze(x, x[:, 0]).design.kind == "matched"


@given(
    st.integers(20, 400), st.floats(0.1, 3), st.sampled_from([0, 0.9, 0.999]), st.integers(0, 99)
)
def test_the_ties_of_two_rounded_inputs_are_no_matches(n, levels_per_run, rho, seed):
    z = np.random.default_rng(seed).multivariate_normal([0, 0], [[1, rho], [rho, 1]], n)
    table = np.array([codes_of(row) for row in (stats.norm.cdf(z.T) * n * levels_per_run).round()])
    distinct = table[:, firsts(settings_of(table))]
    assert not has_matches(distinct, matches_of(distinct))
