"""Which test a design and a measure get."""

import pytest

import discrepancy_sa as dsa
from benchmarks import designs
from tests.analysis.designs.helpers import verdict

pytestmark = pytest.mark.usefixtures("without_halves")


def test_a_result_names_its_tests(rng):
    x = dsa.samplers.sample(128, 3)
    result = verdict(x, x[:, 0], measure="ersatz")
    assert result.test == ["permutation test of symmetric"]
    assert "test the symmetric measure" in result.notes[0]
    assert verdict(x, x[:, 0], measure="peeled").test == ["decoy test of peeled"]
    assert verdict(designs.table("Saltelli", 0), "y").test == ["matched-runs test"]
    assert verdict(designs.table("chain", 0), "y").test == dsa.analyze(x, x[:, 0]).test == []


def test_a_few_runs_of_a_straight_model_are_tested_by_their_fit(rng):
    x = rng.random((15, 5))
    result = verdict(x, x @ [5, 3, 2, 1, 1], measure="weighted")
    assert result.test == ["held-out test of weighted"]
    assert len(result.standouts) == 5
