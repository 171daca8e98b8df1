"""The designs that the search finds in a table."""

import json
from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import discrepancy_sa as dsa
from benchmarks import designs
from discrepancy_sa.cli import main
from tests.analysis.designs.helpers import design_note, verdict


@pytest.mark.parametrize(
    ("design", "kind"),
    [
        ("random", "independent"),
        ("Sobol'", "space-filling"),
        ("factorial", "factorial"),
        ("Morris", "matched"),
        ("replicated", "replicated"),
        ("crossed", "crossed"),
        ("chain", "chain"),
        ("one at a time", "one at a time"),
    ],
)
def test_a_result_names_its_design(design, kind):
    assert dsa.analyze(designs.table(design, 2), "y").design.kind == kind


def test_one_at_a_time_gets_the_order_of_its_swings(tmp_path, capsys):
    x = designs.one_at_a_time(np.random.default_rng(0), 400, 4, None)
    runs = pd.DataFrame(x, columns=list("abcd")).assign(y=x @ [1, 4, 2, 0]).sample(frac=1)
    runs.to_csv(tmp_path / "runs.csv", index=False)
    main([str(tmp_path / "runs.csv"), "--output", "y", "--format", "json"])
    (result,) = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)["results"]
    assert "moves most with b, c and a," in result["summary"]
    assert [row["p_value"] for row in result["inputs"]] == [None] * 4


@pytest.mark.parametrize(
    "design",
    ["factorial", "Saltelli", "Saltelli, 2nd order", "replicated", "time steps", "crossed"],
)
def test_row_order_changes_nothing(design):
    runs = designs.table(design, 1)
    first, second = (
        dsa.analyze(rows, "y", n_resamples=19)
        for rows in (runs, runs.sample(frac=1, random_state=0))
    )
    assert first.table.equals(second.table)
    assert design_note(first) == design_note(second) != ""


@pytest.mark.usefixtures("without_halves")
def test_saltellis_base_sample_is_counted_and_a_pure_interaction_found():
    x = dsa.samplers.jansen_design(*np.random.default_rng(0).random((2, 64, 5)))
    result = dsa.analyze(x, dsa.models.ishigami(x), n_resamples=199)
    assert "64 groups" in design_note(result)
    assert sorted(result.standouts) == ["x1", "x2", "x3"]
    assert result.table["p_value"][["x4", "x5"]].tolist() == [1, 1]


@given(
    st.sampled_from(["random", "lhs"]),
    st.sampled_from([30, 200, 3_000]),
    st.sampled_from(["y", "x0", "x1", ["x1", "x2", "x3"]]),
    st.integers(0, 1_000),
)
def test_plain_samples_get_no_note(method, n, key, seed):
    x = dsa.samplers.sample(n, 5, method=method, seed=seed).round(3)
    x[:, 1], x[:, 2] = x[:, 1] > 0.5, np.floor(7 * x[:, 2])
    runs = pd.DataFrame(x).add_prefix("x").assign(y=x @ [2, 1, 0.1, 1, 0]).sort_values(key)
    result = dsa.analyze(runs, "y")
    assert design_note(result) == ""
    assert "first" in result.summary


@pytest.mark.usefixtures("without_halves")
def test_a_second_output_does_not_turn_a_crossed_design_into_a_chain(rng):
    shapes = pd.DataFrame({"area": np.arange(12.0), "wall": rng.permutation(12) // 2})
    shapes = shapes.assign(volume=shapes["area"] ** 2, tall=shapes["area"] < 6)
    X = pd.DataFrame(product(range(4), range(4)), columns=["glazing", "side"])
    X = X.merge(shapes, how="cross").merge(pd.DataFrame({"facing": range(4)}), how="cross")
    heating = 9 * X["tall"] + 0.3 * X["wall"] + 0.8 * X["glazing"] + rng.normal(0, 0.2, len(X))
    result = verdict(X.assign(cooling=heating + rng.normal(0, 0.5, len(X))), heating)
    assert result.design.kind == "crossed"
    assert "glazing" in result.standouts
    assert "take credit from the inputs: 'cooling'" in " ".join(result.notes)


@pytest.mark.parametrize(
    ("n", "d", "bases", "factor"),
    [(500, 6, range(150), 0.9), (400, 12, range(48), 0.9), (80, 4, np.arange(320) // 4, 0.999)],
)
@pytest.mark.usefixtures("without_halves")
def test_matched_runs_do_not_replace_the_evidence_of_the_others(n, d, bases, factor, rng):
    x = rng.random((n, d))
    nudged = x[bases]
    nudged[np.arange(len(nudged)), np.arange(len(nudged)) % d] *= factor
    x = np.vstack([x, nudged])
    assert "x1" in verdict(x, x[:, 0] > 0.7).standouts


@pytest.mark.parametrize("with_id", [True, False])
@pytest.mark.usefixtures("without_halves")
def test_noise_that_lasts_through_a_run_is_no_evidence(with_id):
    rng, alarms = np.random.default_rng(0), 0
    settings = pd.DataFrame(designs.factorial(rng, 81, 4, None), columns=list("abcd"))
    runs = settings.reset_index(names="RunId").merge(pd.DataFrame({"step": range(12)}), how="cross")
    for _ in range(20):
        y = 4 * runs["a"] + runs["step"] / 5 + rng.normal(size=81)[runs["RunId"]]
        result = dsa.analyze(runs if with_id else runs.drop(columns="RunId"), y, n_resamples=19)
        assert {"a", "step"} <= set(result.standouts)
        alarms += len(result.standouts) > 2
    assert alarms <= 3
    assert "81 independent runs, each of 12 rows" in design_note(result)
    assert "RunId" not in result.table.index


@pytest.mark.usefixtures("without_halves")
def test_a_label_with_nearly_a_level_for_each_unit_is_not_their_name(rng):
    alarms = 0
    for _ in range(10):
        X = pd.DataFrame({"a": rng.random(12), "idle": rng.permutation(list("abcdefgabcde"))})
        X = X.loc[X.index.repeat(10)].reset_index(drop=True)
        alarms += (
            "idle" in dsa.analyze(X, X["a"] + rng.normal(0, 0.05, 120), n_resamples=19).standouts
        )
    assert alarms <= 2


def test_past_the_limit_on_inputs_there_is_a_ranking_but_no_search(rng):
    x = rng.random((20, 5_001))
    assert "x1 ranks first" in str(dsa.analyze(x, x[:, 0]))
    with pytest.raises(ValueError, match="limit of 5,000"):
        verdict(x, x[:, 0])
    with pytest.raises(ValueError, match="takes up to 500 inputs"):
        dsa.analyze(x, x[:, 0], measure="weighted")
    with pytest.raises(ValueError, match="take up to 50 inputs"):
        dsa.analyze_outputs(x, x[:, :2] + 1, measure="weighted", dependent=True)
