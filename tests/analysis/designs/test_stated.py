"""Designs that are easily guessed wrongly, and the options that replace the guess."""

import json
from itertools import product

import numpy as np
import pandas as pd
import pytest

import discrepancy_sa as dsa
from benchmarks import designs
from discrepancy_sa.cli import main


def verdict(X, y, **options):
    return dsa.analyze(X, y, n_resamples=19, **options)


def frame(x):
    return pd.DataFrame(x, columns=[f"x{k + 1}" for k in range(x.shape[1])])


@pytest.fixture
def rng():
    return np.random.default_rng(0)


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


def test_a_result_names_its_tests(rng):
    x = dsa.samplers.sample(128, 3)
    result = verdict(x, x[:, 0], measure="ersatz")
    assert result.test == ["permutation test of symmetric"]
    assert "test the symmetric measure" in result.notes[0]
    assert verdict(x, x[:, 0], measure="peeled").test == ["decoy test of peeled"]
    assert verdict(designs.table("Saltelli", 0), "y").test == ["matched-runs test"]
    assert verdict(designs.table("chain", 0), "y").test == dsa.analyze(x, x[:, 0]).test == []


@pytest.mark.parametrize("name", ["T", "year"])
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
def test_matched_runs_do_not_replace_the_evidence_of_the_others(n, d, bases, factor, rng):
    x = rng.random((n, d))
    nudged = x[bases]
    nudged[np.arange(len(nudged)), np.arange(len(nudged)) % d] *= factor
    x = np.vstack([x, nudged])
    assert "x1" in verdict(x, x[:, 0] > 0.7).standouts


@pytest.fixture
def batches(rng):
    """The second is on narrower ranges, so that the idle x3 moves with the others."""
    x = np.vstack([rng.random((100, 3)), 0.6 + 0.3 * rng.random((100, 3))])
    return frame(x).assign(y=x @ [2, 1, 0], batch=np.repeat(["first", "second"], 100))


def test_batches_are_tested_within_each(batches):
    guessed = verdict(batches.drop(columns="batch"), "y")
    assert "units=" in guessed.summary
    assert "shuffle" not in str(guessed)
    for rows in (batches, batches.sample(frac=1, random_state=0)):
        result = verdict(rows, "y", units="batch")
        assert result.standouts == ["x1", "x2"]
        assert (result.design.kind, result.design.n_units) == ("grouped", 2)
        assert list(result.table.index) == ["x1", "x2", "x3"]


def test_noise_that_a_unit_shares_is_no_evidence(rng):
    unit, alarms = np.arange(300) // 15, {None: 0, "unit": 0}
    for _ in range(10):
        X = frame(rng.random((20, 3))[unit] + 0.05 * rng.random((300, 3))).assign(
            x1=rng.random(300)
        )
        y = 6 * X["x1"] + rng.normal(size=20)[unit]
        stated = verdict(X.assign(unit=unit), y, units="unit").standouts
        assert "x1" in stated
        alarms["unit"] += len(stated) > 1
        alarms[None] += len(verdict(X, y, design="independent").standouts) > 1
    assert alarms["unit"] <= 2 < alarms[None]


@pytest.mark.parametrize(("n_chains", "standouts"), [(3, []), (30, ["x1"])])
def test_chains_as_units_give_a_verdict_only_if_they_are_many(n_chains, standouts, rng):
    X = frame(np.vstack([designs.chain(rng, 600 // n_chains, 4, None) for _ in range(n_chains)]))
    runs = X.assign(y=X["x1"], chain=np.arange(600) * n_chains // 600)
    assert verdict(runs, "y", units="chain").standouts == standouts


def test_stated_units_of_replicates_give_the_guessed_verdict():
    runs = designs.table("replicated", 1)
    stated = runs.assign(setting=runs["x1"].rank(method="dense"))
    assert verdict(stated, "y", units="setting").table.equals(verdict(runs, "y").table)
    assert dsa.interactions(stated, "y", units="setting").design.kind == "grouped"


def test_units_in_a_long_table(batches):
    long = batches.merge(pd.DataFrame({"step": [1, 2]}), how="cross").eval("y = y * step")
    overview = dsa.analyze_outputs(long, "y", time="step", units="batch", n_resamples=19)
    assert overview[2].table.equals(verdict(batches, "y", units="batch").table)
    with pytest.raises(ValueError, match="changes within a run"):
        dsa.analyze_outputs(long.assign(batch=long["step"]), "y", time="step", units="batch")


def test_the_command(batches, tmp_path, capsys):
    batches.to_csv(path := tmp_path / "runs.csv", index=False)
    for flag, kind, n_units in (
        ("--units=batch", "grouped", 2),
        ("--design=independent", "independent", 200),
    ):
        main([str(path), "--output=y", "--inputs=x1,x2,x3", "--format=json", flag])
        (result,) = json.loads(capsys.readouterr().out)["results"]
        assert result["design"] == {"kind": kind, "n_units": n_units}
        assert len(result["test"]) == 1
    main([str(path), "--output=y", "--inputs=x1,x2,x3"])
    assert "set --design independent" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"design": "morris"}, "unknown design 'morris'"),
        ({"design": "independent", "units": "batch"}, "only one of them"),
        ({"units": "bach"}, "did you mean 'batch'"),
    ],
)
def test_bad_statements(batches, options, cause):
    with pytest.raises(ValueError, match=cause):
        dsa.analyze(batches, "y", **options)


def test_past_the_limit_on_inputs_there_is_a_ranking_but_no_search(rng):
    x = rng.random((20, 5_001))
    assert "x1 ranks first" in str(dsa.analyze(x, x[:, 0]))
    with pytest.raises(ValueError, match="limit of 5,000"):
        verdict(x, x[:, 0])
    with pytest.raises(ValueError, match="takes up to 500 inputs"):
        dsa.analyze(x, x[:, 0], measure="weighted")
    with pytest.raises(ValueError, match="take up to 50 inputs"):
        dsa.analyze_outputs(x, x[:, :2] + 1, measure="weighted", dependent=True)
