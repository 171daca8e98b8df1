"""The options that replace the search's guess: units= and design=."""

import json
from itertools import product

import numpy as np
import pandas as pd
import pytest

import discrepancy_sa as dsa
from benchmarks import designs
from discrepancy_sa.cli import main
from tests.analysis.designs.helpers import frame, verdict, walk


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


@pytest.mark.usefixtures("without_halves")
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
@pytest.mark.usefixtures("without_halves")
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


@pytest.mark.usefixtures("without_halves")
def test_rows_that_repeat_a_setting_within_a_unit_count_once(rng):
    X = frame(rng.random((24, 3))).assign(unit=np.arange(24) // 8)
    runs = X.assign(y=X["x1"] + rng.normal(0, 0.5, 24))
    once, often = (
        dsa.analyze(rows, "y", units="unit", n_resamples=199).table["p_value"]
        for rows in (runs, runs.loc[runs.index.repeat(6)])
    )
    assert once.max() > 0.1
    assert often.to_numpy() == pytest.approx(once)


@pytest.mark.parametrize("n_sites", [2, 20, 100])
@pytest.mark.parametrize("is_label", [True, False])
@pytest.mark.usefixtures("without_halves")
def test_an_effect_whose_sign_differs_between_units(n_sites, is_label, rng):
    site, dose = np.arange(600) % n_sites, rng.random(600)
    X = frame(rng.random((600, 2))).assign(site=site, dose=dose)
    if is_label:
        X["dose"] = np.where(dose > 0.5, "high", "low")
    y = 2 * X["x1"] + (-1) ** site * (dose - 0.5) * 2 + 5 * rng.normal(size=n_sites)[site]
    assert sorted(verdict(X, y, units="site").standouts) == ["dose", "x1"]


def test_a_factor_of_a_grid_whose_sign_differs_between_units(rng):
    X = pd.DataFrame(product(range(12), range(3), range(4)), columns=["site", "dose", "idle"])
    y = (-1) ** X["site"] * (X["dose"] - 1) + rng.normal(0, 0.7, len(X))
    assert verdict(X, y, units="site").standouts == ["dose"]


@pytest.mark.usefixtures("without_halves")
def test_one_sample_that_all_units_share_counts_once(rng):
    alarms = 0
    for _ in range(10):
        X = frame(np.tile(rng.random((30, 4)), (20, 1))).assign(task=np.arange(600) // 30)
        found = verdict(X, X["x1"] + rng.normal(0, 0.1, 600), units="task").standouts
        assert "x1" in found
        alarms += len(found) > 1
    assert alarms <= 1


def wandering_noise(rng, n_units):
    """Each unit has 30 steps, along which the output wanders by itself."""
    X = pd.DataFrame(product(range(n_units), range(30)), columns=["unit", "step"])
    return X.assign(a=rng.random(len(X)), y=walk(rng, (30, n_units), memory=0.8).T.ravel())


@pytest.mark.usefixtures("without_halves")
def test_noise_that_wanders_along_a_time_is_no_effect_with_a_sign_for_each_unit(rng):
    results = [verdict(wandering_noise(rng, 20), "y", units="unit") for _ in range(10)]
    assert sum("step" in result.standouts for result in results) <= 1


def test_the_note_on_an_input_that_was_taken_for_a_time(rng):
    runs = wandering_noise(rng, 20).drop(columns="a").eval("y = (-1) ** unit * (step - 14.5) / 10")
    runs["y"] += 5 * rng.normal(size=20)[runs["unit"]]
    result = verdict(runs, "y", units="unit")
    assert "step" not in result.standouts
    assert "'step' changes gradually" in str(result)
    shuffled = verdict(runs.sample(frac=1, random_state=0), "y", units="unit")
    assert "step" in shuffled.standouts
    assert "gradually" not in str(shuffled)


@pytest.mark.parametrize(("n_units", "is_a_hint"), [(4, True), (20, False)])
def test_a_trend_in_time_is_only_a_hint_among_few_units(n_units, is_a_hint, rng):
    result = verdict(wandering_noise(rng, n_units).eval("y = y + step"), "y", units="unit")
    assert "step" in result.standouts
    assert ("verdict is a hint" in str(result)) == is_a_hint
    assert "gradually" not in str(result)


def test_matched_runs_in_a_few_units_get_a_verdict_although_they_drift(rng):
    steps = rng.normal(size=(300, 3)) * np.eye(3)[np.arange(300) % 3]
    X = frame(steps.cumsum(axis=0)).assign(unit=np.arange(300) // 100)
    assert verdict(X, 2 * X["x1"], units="unit").standouts == ["x1"]
