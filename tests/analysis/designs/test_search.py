"""Verdicts on runs that are not a plain sample. `make designs` is the full study."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import discrepancy_sa as dsa
from benchmarks import designs
from discrepancy_sa.analysis.inference import permutation
from discrepancy_sa.analysis.inference.matched import _exceeds, _follows
from discrepancy_sa.cli import main
from discrepancy_sa.measures import MEASURES


def design_note(result):
    return " ".join(note for note in result.notes if note.startswith("Design"))


@pytest.mark.parametrize("design", designs.WITH_VERDICT)
@pytest.mark.parametrize("measure", ["symmetric", "peeled", "pairs"])
def test_idle_inputs_stay_quiet_and_a_strong_one_shows(design, measure):
    tables = [designs.table(design, seed, sizes=(256,)) for seed in range(500, 512)]
    found = pd.DataFrame(designs.outcome(runs, measure, 19) for runs in tables).sum()
    assert found["false alarm"] <= stats.binom.ppf(0.99, len(tables), 0.05)
    assert found["withheld"] == 0
    assert measure == "pairs" or found["found"] >= 11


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


def test_one_at_a_time_gets_the_order_of_its_swings(tmp_path, capsys):
    x = designs.one_at_a_time(np.random.default_rng(0), 400, 4, None)
    runs = pd.DataFrame(x, columns=list("abcd")).assign(y=x @ [1, 4, 2, 0]).sample(frac=1)
    runs.to_csv(tmp_path / "runs.csv", index=False)
    main([str(tmp_path / "runs.csv"), "--output", "y", "--format", "json"])
    (result,) = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)["results"]
    assert "moves most with b, c and a," in result["summary"]
    assert [row["p_value"] for row in result["inputs"]] == [None] * 4


@pytest.mark.parametrize("measure", MEASURES)
def test_every_measure_counts_replicates_once(measure):
    x = np.random.default_rng(0).random((45, 5))
    alike = measure if MEASURES[measure].fitted else "symmetric"
    once, often = (
        dsa.analyze(v, 4 * v[:, 0] + v[:, 1], measure=name, n_resamples=199)
        for v, name in ((x, alike), (x.repeat(8, axis=0), measure))
    )
    assert "45 settings, each run 8 times" in design_note(often)
    assert {"x1"} <= set(often.standouts) == set(once.standouts)
    assert often.table["p_value"].to_numpy() == pytest.approx(once.table["p_value"], abs=0.005)


def test_rank_ranges_do_not_narrow_when_runs_are_repeated():
    x = np.random.default_rng(0).random((60, 6))
    once, often = (
        dsa.analyze(v, v @ [3, 1, 1, 0, 0, 0], n_resamples=199).table for v in (x, x.repeat(20, 0))
    )
    widths = [(table["rank_high"] - table["rank_low"]).sum() for table in (once, often)]
    assert widths[1] >= 0.8 * widths[0]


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


def test_saltellis_base_sample_is_counted_and_a_pure_interaction_found():
    x = dsa.samplers.jansen_design(*np.random.default_rng(0).random((2, 64, 5)))
    result = dsa.analyze(x, dsa.models.ishigami(x), n_resamples=199)
    assert "64 groups" in design_note(result)
    assert sorted(result.standouts) == ["x1", "x2", "x3"]
    assert result.table["p_value"][["x4", "x5"]].tolist() == [1, 1]


@pytest.mark.parametrize("with_id", [True, False])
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


def test_the_matched_tests_are_students_and_mann_and_whitneys():
    rng = np.random.default_rng(0)
    before, after = rng.normal([[0], [0.4]], size=(2, 30))
    side, groups = np.repeat([[0.0, 1.0]], 30, axis=1), np.tile(np.arange(30), 2)
    found = _follows(side, np.r_[before, after], groups)
    assert found == pytest.approx(stats.ttest_rel(before, after).pvalue)
    a, b = after.round(), before.round()
    wanted = stats.mannwhitneyu(a, b, use_continuity=False, alternative="greater").pvalue
    assert _exceeds(a, b) == pytest.approx(wanted)


@pytest.mark.parametrize("measure", ["symmetric", "l2", "peeled"])
def test_a_large_tables_short_cut_draws_like_full_shuffles(measure):
    rng = np.random.default_rng(0)
    x = np.c_[rng.random((6_000, 3)), rng.integers(3, size=6_000)]
    planes = dsa.analyze(x, x[:, 0] + rng.normal(size=6_000)).workings.excerpt.planes
    short = permutation.null_scores(planes, MEASURES[measure], 150, False)
    full = permutation.null_scores_in_full(planes, MEASURES[measure], 150, False)
    assert 0.015 < np.mean(full > np.quantile(short, 0.95, axis=0)) < 0.1


def test_a_large_tables_rank_ranges():
    x = np.random.default_rng(1).random((20_000, 5))
    table = dsa.analyze(x, x @ [3, 1, 1, 0, 0], n_resamples=199).table
    assert table[["rank_low", "rank_high"]].to_numpy().tolist() == [
        [1, 1],
        *[[2, 3]] * 2,
        *[[4, 5]] * 2,
    ]
