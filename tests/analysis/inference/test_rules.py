"""Rules of the inference that no ordinary table would miss. Each test fails without its rule."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import discrepancy_sa as dsa
from benchmarks import designs
from discrepancy_sa.analysis.designs.rows import Comparison
from discrepancy_sa.analysis.inference.evidence import bonferroni, combined, of_groups
from discrepancy_sa.analysis.inference.held_out import held_out_evidence
from discrepancy_sa.analysis.inference.matched import matched_p_values
from discrepancy_sa.analysis.inference.permutation import max_t
from discrepancy_sa.fitted.weighted.significance import p_values as held_out_p_values
from discrepancy_sa.measures.planes import Axis


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def walk(rng, shape, memory=0.97):
    return lfilter([1], [1, -memory], rng.normal(size=shape), axis=0)


def test_several_tests_of_one_table_share_the_level(rng):
    """Uniform p-values are those of idle inputs. Four tests at 5% each would alarm in 19%."""
    alarms = 0
    for p_values in rng.random((2_000, 4, 2)):
        parts = [([2 * k, 2 * k + 1], bonferroni(p_values[k])) for k in range(4)]
        evidence = combined(parts, 8, least=0)
        assert evidence.tail.min() == pytest.approx(min(8 * p_values.min(), 1))
        alarms += evidence.adjusted.min() <= 0.05
    assert 70 < alarms < 130


def test_an_input_that_is_tested_twice_has_no_second_chance(rng):
    trials = ([([0], bonferroni(p)) for p in two] for two in rng.random((2_000, 2, 1)))
    p_values = np.array([combined(parts, 1, least=0).p_values[0] for parts in trials])
    assert (p_values <= 0.05).mean() == pytest.approx(0.05, abs=0.015)


def test_the_data_count_as_one_of_the_draws():
    """Then an idle input's p-value takes each of its values equally often."""
    draws = np.arange(1.0, 5)[:, None]
    p_values = [max_t(draws[k], np.delete(draws, k, axis=0)).p_values[0] for k in range(4)]
    assert p_values == [1, 0.75, 0.5, 0.25]


def test_noise_that_wanders_within_a_group_is_no_trend(rng):
    step, groups = Axis(np.tile(np.arange(30.0), 20)), np.repeat(np.arange(20), 30)
    pairs = Comparison(0, np.arange(600), groups)
    outputs = (walk(rng, (30, 20), memory=0.8).T.ravel() for _ in range(100))
    assert sum(matched_p_values([step], y, [pairs], seed=0)[0] <= 0.05 for y in outputs) <= 10


def test_the_second_look_adds_few_false_alarms(rng):
    tables = ((x, x[:, 0] + rng.random(60)) for x in rng.random((100, 60, 5)))
    assert sum(bool(dsa.analyze(x, y, n_resamples=19).overlooked) for x, y in tables) <= 3


def test_the_p_value_of_an_idle_group_is_low_no_more_often_than_an_inputs(rng):
    groups = [[0, 1, 2, 3], [4]]
    p_values = np.array([of_groups(bonferroni(p), groups).p_values for p in rng.random((2_000, 5))])
    assert (p_values <= 0.05).mean(axis=0) == pytest.approx([0.05, 0.05], abs=0.015)


def test_a_fits_far_tail_holds_for_idle_inputs_with_skewed_effects(rng):
    """Over 100 outputs, the level is 0.05 / 100. Student's tail is too thin that far out."""
    level, alarms, n_trials = 0.0005, 0, 200 * 500
    for _ in range(200):
        y, effects = rng.lognormal(size=128), -0.02 * rng.lognormal(size=(500, 128))
        effects -= effects.mean(axis=1, keepdims=True)
        idle = held_out_p_values(effects, (y - y.mean()) / y.std())
        alarms += np.sum(held_out_evidence(idle).tail / len(idle) <= level)
    assert alarms <= level * n_trials


def test_equal_shares_may_have_either_rank(rng):
    x = rng.random((200, 3))
    table = dsa.analyze(x, x @ [1, 1, 3], measure="weighted", n_resamples=199).table
    assert table["rank_low"].tolist() == [2, 2, 1]
    assert table["rank_high"].tolist() == [3, 3, 1]


@pytest.mark.parametrize("seed", [0, 2])
def test_a_fit_gives_back_what_it_found_by_chance(seed):
    rng = np.random.default_rng(seed)
    x = rng.random((600, 20))
    table = dsa.analyze(x, x[:, 0] + 0.5 * rng.normal(size=600), measure="weighted").table
    assert table["score"].drop("x1").sum() < 0.05


@pytest.mark.parametrize("seed", [503, 505, 509])
def test_a_search_that_keeps_its_best_values_is_known_in_any_order(seed):
    runs = designs.table("optimiser", seed).sample(frac=1, random_state=0)
    assert dsa.analyze(runs, "y").design.kind == "chain"


def test_an_input_that_few_runs_use_is_tested_on_those(rng):
    for _ in range(5):
        X = pd.DataFrame({"a": rng.random(400), "switch": rng.random(400) < 0.1})
        X["d"] = np.where(X["switch"], rng.random(400), np.nan)
        assert "d" in dsa.analyze(X, 0.3 * X["a"] + X["d"].fillna(0.5), n_resamples=99).standouts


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


def test_a_label_with_nearly_a_level_for_each_unit_is_not_their_name(rng):
    alarms = 0
    for _ in range(10):
        X = pd.DataFrame({"a": rng.random(12), "idle": rng.permutation(list("abcdefgabcde"))})
        X = X.loc[X.index.repeat(10)].reset_index(drop=True)
        alarms += (
            "idle" in dsa.analyze(X, X["a"] + rng.normal(0, 0.05, 120), n_resamples=19).standouts
        )
    assert alarms <= 2


def test_an_overview_names_an_output_without_a_verdict(rng):
    x = np.vstack([rng.random((3_000, 4)), designs.chain(rng, 60, 4, None)])
    late = np.where(np.arange(len(x)) >= 3_000, x[:, 1], np.nan)
    outputs = {"all": x[:, 0], "late": late}
    overview = dsa.analyze_outputs(x, outputs, n_resamples=19, drop_missing=True)
    assert overview.standouts == ["x1"]
    assert "No input can stand out for 'late'" in " ".join(overview.notes)


def test_a_tie_is_no_lead(rng):
    a, b = rng.random((2, 100))
    X = pd.DataFrame({"a": a, "twin": 2 * a, "b": b})
    summary = dsa.analyze_outputs(X, {"u": a + 0.1 * b, "v": b + 0.1 * a}).summary
    assert summary.startswith("b leads for v; none clearly leads for 1 output.")


def test_an_overview_of_one_output_has_that_outputs_verdict(rng):
    for _ in range(10):
        x = rng.random((60, 3))
        y = x[:, 0] + rng.normal(0, 0.5, 60)
        overview = dsa.analyze_outputs(x, {"y": y}, measure="weighted", n_resamples=199)
        assert overview.standouts == overview["y"].standouts


@pytest.mark.parametrize("seed", [1_055, 1_059])
def test_a_few_matched_runs_hide_no_search(seed):
    assert dsa.analyze(designs.table("optimiser", seed), "y").design.kind == "chain"
