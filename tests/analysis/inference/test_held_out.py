"""The test that a fit makes on runs that it did not see."""

import numpy as np
import pytest

import discrepancy_sa as dsa
from discrepancy_sa.analysis.inference.held_out import held_out_evidence
from discrepancy_sa.fitted.weighted.significance import p_values as held_out_p_values


def test_a_fits_far_tail_holds_for_idle_inputs_with_skewed_effects(rng):
    """Over 100 outputs, the level is 0.05 / 100. Student's tail is too thin that far out."""
    level, alarms, n_trials = 0.0005, 0, 200 * 500
    for _ in range(200):
        y, effects = rng.lognormal(size=128), -0.02 * rng.lognormal(size=(500, 128))
        effects -= effects.mean(axis=1, keepdims=True)
        idle = held_out_p_values(effects, (y - y.mean()) / y.std())
        alarms += np.sum(held_out_evidence(idle).tail / len(idle) <= level)
    assert alarms <= level * n_trials


@pytest.mark.parametrize("seed", [0, 2])
def test_a_fit_gives_back_what_it_found_by_chance(seed):
    rng = np.random.default_rng(seed)
    x = rng.random((600, 20))
    table = dsa.analyze(x, x[:, 0] + 0.5 * rng.normal(size=600), measure="weighted").table
    assert table["score"].drop("x1").sum() < 0.05


def test_held_out_evidence_by_hand():
    evidence = held_out_evidence(np.array([0.0001, 0.0016, 0.0625]))
    assert evidence.adjusted == pytest.approx([0.0003, 0.0048, 0.1875])
    assert evidence.tail == pytest.approx([0.003, 0.024, 0.375])
