"""Chains, searches and their like get no verdict, and sorted samples still do."""

import numpy as np
import pandas as pd
import pytest

import discrepancy_sa as dsa
from benchmarks import designs
from tests.analysis.designs.helpers import frame, walk


@pytest.mark.parametrize("design", designs.WITHOUT_VERDICT)
def test_no_verdict_where_no_test_is_valid(design):
    for seed in range(500, 508):
        runs = designs.table(design, seed)
        result = dsa.analyze(runs, "y", n_resamples=2)
        assert result.table["p_value"].isna().all()
        assert result.standouts == []
        assert result.summary.startswith("No verdict")
        assert result.summary == dsa.analyze(runs, "y").summary
        assert not dsa.interactions(runs, "y").table["flagged"].any()
    assert "nan" not in str(result)
    assert result.plot().axes[0].get_legend() is None


@pytest.mark.parametrize("design", ["chain", "optimiser", "FAST", "one at a time", "Morris"])
@pytest.mark.parametrize("extra", ["clock", "best"])
def test_a_clock_or_a_best_so_far_hides_no_design(design, extra, rng):
    for seed in range(4):
        runs = designs.table(design, seed)
        runs[extra] = rng.random(len(runs)).cumsum() if extra == "clock" else runs["y"].cummin()
        found = dsa.analyze(runs, "y").design
        assert found.kind == "matched" if design == "Morris" else not found.allows_verdict


def test_a_clock_among_the_outputs_hides_no_chain(rng):
    X = frame(designs.chain(rng, 400, 4, None))
    outputs = {"y": X["x1"], "elapsed": rng.random(400).cumsum()}
    assert dsa.analyze_outputs(X, outputs)["y"].design.kind == "chain"


def test_a_plain_sample_that_is_sorted_is_no_chain(rng):
    X = frame(rng.normal(size=(2_000, 4)) + 2 * rng.normal(size=(2_000, 1)))
    assert dsa.analyze(X.assign(y=X["x2"]).sort_values("x1"), "y").design.kind == "independent"
    x = rng.random((600, 3))
    runs = frame(x).assign(x3=(8 * x[:, 2]).round(), y=lambda runs: runs @ [1, 1, 10])
    assert dsa.analyze(runs.sort_values("y"), "y").design.kind == "independent"
    runs = frame(x).assign(u=x[:, 0], v=x.sum(axis=1)).sort_values("v")
    assert dsa.analyze_outputs(runs, ["u", "v"])["u"].design.kind == "independent"


@pytest.mark.parametrize("seed", [503, 505, 509])
def test_a_search_that_keeps_its_best_values_is_known_in_any_order(seed):
    runs = designs.table("optimiser", seed).sample(frac=1, random_state=0)
    assert dsa.analyze(runs, "y").design.kind == "chain"


def test_a_chain_is_seen_in_whichever_columns_it_stands(rng):
    x = np.hstack([rng.random((400, 30)), walk(rng, (400, 6))])
    for columns in (x, x[:, ::-1]):
        assert dsa.analyze(columns, x[:, -1]).design.kind == "chain"


def test_an_output_in_order_hides_no_chain_with_a_short_memory(rng):
    for _ in range(5):
        x = walk(rng, (400, 6), memory=0.6)
        outputs = {"y": x[:, 0], "elapsed": rng.random(400).cumsum()}
        assert dsa.analyze_outputs(x, outputs)["y"].design.kind == "chain"


def test_one_drifting_input_gets_a_note(rng):
    X = pd.DataFrame(rng.random((400, 6))).add_prefix("x").assign(tide=walk(rng, 400))
    result = dsa.analyze(X, X["tide"] + X["x0"], n_resamples=19)
    assert "The values of 'tide' drift" in result.notes[0]
    runs = X.sample(frac=1, random_state=0).eval("y = tide + x0")
    for order in ("y", "tide", "x1"):
        assert dsa.analyze(runs.sort_values(order), "y", n_resamples=19).notes == []


@pytest.mark.parametrize("seed", [1_055, 1_059])
def test_a_few_matched_runs_hide_no_search(seed):
    assert dsa.analyze(designs.table("optimiser", seed), "y").design.kind == "chain"


def test_a_few_families_of_saltellis_that_happen_to_drift_are_no_chain():
    runs = designs.table("Saltelli, 2nd order", 1_093)
    assert dsa.analyze(runs, "y").design.kind == "matched"


@pytest.mark.parametrize("d", [2, 3, 8])
def test_a_chain_that_moves_one_input_at_a_time(d, rng):
    steps = rng.normal(size=(300, d)) * np.eye(d)[np.arange(300) % d]
    x = steps.cumsum(axis=0)
    assert dsa.analyze(x, x[:, 0]).design.kind == "chain"
