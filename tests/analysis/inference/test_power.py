"""Inputs that plainly matter are named, and idle ones beside them are not."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest

import discrepancy_sa as dsa
from benchmarks import designs
from discrepancy_sa.analysis.inference import permutation
from discrepancy_sa.cli import main
from discrepancy_sa.measures import MEASURES
from discrepancy_sa.measures.planes import Axis, Planes


def uniform(n, names, seed=0):
    return pd.DataFrame(np.random.default_rng(seed).random((n, len(names))), columns=list(names))


def verdict(X, y, **options):
    return dsa.analyze(X, y, n_resamples=199, **options)


def test_a_rare_flag_is_not_drowned_by_a_category_of_many_levels():
    X = uniform(400, "ai").assign(flag=np.arange(400) % 40 == 7)
    X["site"] = np.random.default_rng(1).choice([f"s{k}" for k in range(40)], 400)
    assert verdict(X, X["a"] + 2 * X["flag"]).standouts == ["a", "flag"]


def test_a_rare_failure_among_many_outputs_gets_shuffles_of_its_own():
    X = uniform(600, "abi")
    outputs = {f"u{k}": X["b"] ** k for k in range(1, 5)} | {"failed": X["a"] > 0.985}
    assert dsa.analyze_outputs(X, outputs, n_resamples=99)["failed"].standouts == ["a"]


@pytest.mark.parametrize("rare_output", [False, True])
def test_a_thinned_table_keeps_the_spread_of_rare_values_and_of_levels(rare_output):
    rng, n = np.random.default_rng(0), 6_000
    levels = np.r_[rng.integers(3, size=n - 60), np.arange(60) // 5 + 3]
    inputs = [
        Axis(rng.random(n)),
        Axis(1.0 * (rng.random(n) < 0.015)),
        Axis(1.0 * levels, None, True),
    ]
    y = 1.0 * (rng.random(n) < 0.1) if rare_output else rng.random(n)
    short, full = (
        draw(Planes(inputs, Axis(y)), MEASURES["symmetric"], 300, False)
        for draw in (permutation.null_scores, permutation.null_scores_in_full)
    )
    assert short.std(axis=0) == pytest.approx(full.std(axis=0), rel=0.35)
    assert (np.abs(short.mean(axis=0) - full.mean(axis=0)) < 0.3 * full.std(axis=0)).all()


def weak_beside_strong(n):
    X = uniform(n, ["strong", "weak", "idle"])
    return X, X["strong"] + 2 * n**-0.5 / 4 * X["weak"]


@pytest.mark.parametrize("n", [200, 12_000])  # a result keeps all the runs of the first only
def test_a_second_look_names_what_a_strong_input_hides(n):
    X, y = weak_beside_strong(n)
    result = verdict(X, y)
    assert (result.standouts, result.overlooked) == (["strong"], ["weak"])
    assert result.table["p_value"]["weak"] > 0.05
    assert "effect of weak, whose rank here is too low to trust; use measure='weighted'" in str(
        result
    )
    assert pickle.loads(pickle.dumps(verdict(X, y))).overlooked == ["weak"]


def test_the_second_look_shows_in_the_plot_the_overview_and_json(tmp_path, capsys):
    X, y = weak_beside_strong(200)
    assert [bool(bar.get_hatch()) for bar in verdict(X, y).plot().axes[0].patches].count(True) == 1
    assert "effect of weak," in dsa.analyze_outputs(X, {"u": y, "v": -y}, n_resamples=99).summary
    X.assign(y=y).to_csv(path := tmp_path / "runs.csv", index=False)
    for options, overlooked in (
        ([], ["weak"]),
        (["--resamples=0"], []),
        (["--measure=peeled"], []),
    ):
        main([str(path), "--output=y", "--format=json", *options])
        assert json.loads(capsys.readouterr().out)["results"][0]["overlooked"] == overlooked


def test_the_second_look_counts_replicates_once():
    rng, named = np.random.default_rng(0), 0
    for seed in range(8):
        X = uniform(40, "aij", seed)
        y = 3 * X["a"] + rng.normal(size=40)
        named += len(dsa.analyze(X.loc[X.index.repeat(8)], y.repeat(8), n_resamples=19).overlooked)
    assert named <= 1


def test_the_sentence_says_what_to_do():
    X = uniform(300, ["big", "slight", "idle"])
    result = dsa.analyze(X, X @ [1, 0.05, 0], measure="weighted", n_resamples=19)
    assert result.standouts == ["big", "slight"]
    assert result.summary.startswith("big stands out from noise")
    assert "slight has a real effect, but under 1%" in result.summary
    assert "does not make them safe to fix" in result.summary
    assert "safe to fix" in verdict(X[["idle"]], X["big"]).summary


@pytest.mark.parametrize("design", designs.WITH_VERDICT)
def test_the_default_calls_its_ranking_rough_on_coarse_designs(design):
    result = dsa.analyze(designs.table(design, 3, sizes=(128,)), "y", n_resamples=19)
    is_coarse = design.startswith(("Morris", "Saltelli", "factorial"))
    assert ("rough" in result.summary and "weighted" in result.summary) == is_coarse
    assert result.summary.count(". ") <= 2
    assert len(set(result.notes)) == len(result.notes)


def test_no_note_points_to_a_withheld_verdict():
    runs = designs.table("chain", 1, sizes=(128,))
    noise = np.random.default_rng(0).normal(size=len(runs))
    result = dsa.analyze(runs.assign(y=noise), "y", measure="weighted", n_resamples=19)
    assert "The fit is poor" in " ".join(result.notes)
    assert "verdict" not in " ".join(result.notes)
    assert result.table["score_low"].isna().all()


def test_notes_on_many_outputs_lose_no_column_and_no_code():
    X = uniform(300, ["x1", "x2", "x3"])
    X.loc[:9, "x1"] = X.loc[20:39, "x2"] = -9999
    outputs = {"u": X["x3"].mask(X.index > 290, -99), "v": X["x3"].mask(X.index > 290, -999)}
    notes = " ".join(dsa.analyze_outputs(X, outputs).notes)
    for words in ("'x1' is -9999 in 10", "'x2' is -9999 in 20", "'u' is -99 in", "'v' is -999 in"):
        assert notes.count(words) == 1
