"""Many outputs. In the series, a leads until t = 5 and b from t = 6."""

import io
import json
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import binom

import discrepancy_sa as dsa
from benchmarks import designs
from discrepancy_sa.cli import main

N = 200


@pytest.fixture
def X():
    return pd.DataFrame(np.random.default_rng(0).random((N, 3)), columns=["a", "b", "idle"])


@pytest.fixture
def Y(X):
    return pd.DataFrame({t: t * (X["a"] + (t / 5.5) ** 4 * X["b"]) for t in range(11)})


@pytest.fixture
def long(X, Y):
    steps = Y.rename_axis(index="run", columns="step").stack().rename("y").reset_index()
    return steps.join(X, on="run")


@settings(max_examples=12)
@given(st.sampled_from(["symmetric", "ersatz", "peeled"]), st.sampled_from(["rank", "minmax"]))
def test_scores_are_those_of_analyze(measure, scale):
    x = np.random.default_rng(1).random((60, 3))
    y = np.c_[x @ np.arange(15).reshape(3, 5), x[:, 0] > 0.5]
    y[:5, 2], options = np.nan, {"measure": measure, "scale": scale, "drop_missing": True}
    found = dsa.analyze_outputs(x, y, n_resamples=19, **options)
    for name, column in zip(found.scores, y.T, strict=True):
        wanted = dsa.analyze(x, column, n_resamples=19, **options).table
        assert found.scores[name].equals(wanted["score"])
        if name in ("y1", "y3") or measure == "peeled":  # others borrow those outputs' shuffles
            assert found[name].table["p_value"].equals(wanted["p_value"])


def test_every_form_of_outputs(X, Y):
    named = Y.drop(columns=0).add_prefix("t")
    wanted = dsa.analyze_outputs(X, named)
    assert dsa.analyze_outputs(X.join(named), list(named)).scores.equals(wanted.scores)
    assert (dsa.analyze_outputs(X, named.to_numpy()).scores.to_numpy() == wanted.scores).all(
        axis=None
    )
    assert list(wanted.table) == ["output", "input", "score", "rank"]
    assert (
        wanted.table.set_index(["output", "input"])["score"]["t3", "b"] == wanted.scores["t3"]["b"]
    )
    assert wanted["t3"].table.equals(dsa.analyze(X, named["t3"]).table)
    assert pickle.loads(pickle.dumps(wanted)).summary == wanted.summary
    with pytest.raises(ValueError, match="analyze_outputs"):
        dsa.analyze(X, named)


def test_the_summary_says_what_leads_where(X, Y):
    found = dsa.analyze_outputs(X, Y, n_resamples=199)
    assert found.summary.startswith(
        "a leads from step 1 to 5; b leads from step 6 to 10. idle stands out nowhere"
    )
    assert sorted(found.standouts) == ["a", "b"]
    assert found.notes == ["Skipped, being constant: 0."]
    named = dsa.analyze_outputs(X, {"flow": Y[1], "cost": Y[2], "risk": Y[9]})
    assert named.summary.startswith("a leads for flow and cost; b leads for risk.")
    assert named.standouts is None


@pytest.mark.parametrize(("measure", "n_outputs"), [("symmetric", 100), ("peeled", 6)])
def test_many_outputs_do_not_make_an_idle_input_stand_out(measure, n_outputs):
    alarms = 0
    for rng in map(np.random.default_rng, range(8)):
        x = rng.random((80, 3))
        y = 3 * x[:, :1] + rng.normal(size=(80, n_outputs))
        found = dsa.analyze_outputs(x, y, measure=measure, n_resamples=99)
        assert found.standouts[0] == "x1"
        assert len(found.summary) < 300
        alarms += len(found.standouts) > 1
    assert alarms <= binom.ppf(0.99, 8, 0.05)


def test_designs_keep_their_verdicts_and_their_doubts():
    for design, verdict in (("replicated", ["x1"]), ("chain", [])):
        X = designs.table(design, 0).drop(columns="y")
        found = dsa.analyze_outputs(X, np.outer(X["x1"], range(1, 7)), n_resamples=99)
        assert found.standouts == verdict
        assert ("Design: " if verdict else "No verdict") in str(found)


def test_unusable_outputs_are_an_error_only_if_none_is_left(X, Y):
    outputs = {"flat": Y[0], "blank": np.nan * Y[0]}
    found = dsa.analyze_outputs(X, {**outputs, "flow": Y[1]})
    assert found.notes == ["Skipped, being constant: 'flat'.", "Skipped, being empty: 'blank'."]
    with pytest.raises(KeyError, match="being constant"):
        found["flat"]
    with pytest.raises(ValueError, match="no output is left"):
        dsa.analyze_outputs(X, outputs)


@pytest.mark.parametrize("with_id", [True, False])
def test_a_long_table_is_its_wide_one(X, Y, long, with_id):
    long = long.assign(state=(long["y"] > 3) * 1).sample(frac=1, random_state=0)
    long = long if with_id else long.drop(columns="run")
    found = dsa.analyze_outputs(long, "y", time="step")
    assert found.scores.equals(dsa.analyze_outputs(X, Y).scores)
    assert "Left out, changing within a run: 'state'." in found.notes
    assert found[3].output == "y at step 3"
    assert dsa.analyze_outputs(long, ["y", "state"], time="step")["y", 3].table.equals(
        found[3].table
    )


def test_replicates_in_a_long_table_without_ids(long):
    found = dsa.analyze_outputs(pd.concat([long.drop(columns="run")] * 2), "y", time="step")
    assert found[1].n_runs == 2 * N


def test_runs_that_stop_early_are_used_where_they_exist(X, Y, long):
    found = dsa.analyze_outputs(long[(long["idle"] < 0.7) | (long["step"] < 8)], "y", time="step")
    kept = X["idle"] < 0.7
    assert found[7].n_runs == N
    assert found[8].table.equals(dsa.analyze(X[kept], Y[8][kept]).table)
    assert f"{N - kept.sum()} of {N} runs stop early" in found.notes[1]
    assert "'idle' decides which runs stop early" in " ".join(found.notes)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda t: t.assign(step=t["step"] + t["a"]), "must share their steps"),
        (lambda t: t.assign(step=t["step"].mask(t.index == 4)), "'step' is missing"),
        (lambda t: t.assign(y=t["y"].mask(t.index == 4)), r"1 in 'y' \(row 4\)"),
        (lambda t: t.drop(columns="step"), "unknown column 'step'"),
    ],
)
def test_faults_of_long_tables(long, change, cause):
    with pytest.raises(ValueError, match=cause):
        dsa.analyze_outputs(change(long), "y", time="step")


def test_plots(X, Y):
    def axes(outputs, **options):
        figure = dsa.analyze_outputs(X, outputs, **options).plot()
        figure.savefig(io.BytesIO())
        return figure.axes[0]

    scores = dsa.analyze_outputs(X, Y).scores
    drawn = sorted(line.get_ydata().tolist() for line in axes(Y).lines)
    assert drawn == sorted(scores.to_numpy().tolist())
    dates = pd.date_range("2030-01-01", periods=11)
    for names in (dates, dates.astype(str), [f"t{t}" for t in Y], list(map(str, Y))):
        assert len(axes(Y.set_axis(names, axis=1)).lines) == 3
    assert axes(Y.set_axis([f"${c}^^$" for c in "qwertyuiopa"], axis=1)).images
    stacked = axes(Y[[1, 9]], measure="weighted")
    assert stacked.collections[-1].get_paths()[0].vertices[:, 1].max() == pytest.approx(1)


def test_names_stay_text_in_jupyter(X, Y):
    found = dsa.analyze_outputs(X.add_prefix("<b>"), Y.add_prefix("<i>"), n_resamples=99)
    assert "&lt;b&gt;a" in found._repr_html_()
    assert not any(tag in found._repr_html_() for tag in ("<b>", "<i>"))


def test_the_command(X, Y, long, tmp_path, monkeypatch, capsys):
    def call(line):
        assert main(line.split()) == 0
        return capsys.readouterr().out

    monkeypatch.chdir(tmp_path)
    for name, table in {"X": X, "Y": Y.add_prefix("t"), "long": long}.items():
        table.to_csv(f"{name}.csv", index=False)
    few = call("X.csv Y.csv --output t0,t1,t9 --plot each.png")
    assert few.count("Influence on") == 2
    assert "Skipped, being constant: 't0'" in few
    assert "a leads from t1 to t5" in call("X.csv Y.csv --overview all.png")
    assert {path.stem for path in tmp_path.glob("*.png")} == {"each_1_t1", "each_2_t9", "all"}
    assert "b leads from step 6 to 10" in call("long.csv --output y --time step --inputs a,b")
    X.assign(run=X.index)[::-1].to_csv("settings.csv", index=False)
    long[["run", "step", "y"]].to_csv("steps.csv", index=False)
    assert call("settings.csv steps.csv --time step") == call("long.csv --output y --time step")
    document = json.loads(call("long.csv --output y --time step --format json"))
    assert len(document["results"]) == 10
    assert sorted(document["overview"]["standouts"]) == ["a", "b"]
    table = pd.read_csv(io.StringIO(call("X.csv Y.csv --format csv")))
    first = ["input", "score", "rank", "p_value", "rank_low", "rank_high", "output"]
    assert list(table) == [*first, "direction", "swing", "fixable"]
    assert len(table) == 30


def test_a_hyphen_in_the_name_of_a_step_is_no_minus():
    x = dsa.samplers.sample(128, 2)
    outputs = {f"day-{day}": 2.5 * x[:, 0] + day * x[:, 1] for day in range(1, 5)}
    assert "x1 leads from day-1 to day-2" in dsa.analyze_outputs(x, outputs).summary
