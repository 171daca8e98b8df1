"""From a function to a table of runs, and the file in which the runs are saved."""

import signal
import subprocess
import sys
import threading

import joblib
import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal
from scipy import stats

import discrepancy_sa as dsa

RANGES = {"rate": (0.1, 2), "dose": stats.lognorm(0.5), "soil": ["clay", "sand", "loam"]}
UNIT = {"a": (0, 1), "b": (0, 1)}


def crop(rate, dose, soil):
    return 2 * rate + dose + 2 * (soil == "clay")


class Counted:
    """A model that counts its calls, and is interrupted after `most` of them."""

    def __init__(self, model=crop, most=None):
        self.model, self.most, self.calls = model, most, 0

    def __call__(self, **inputs):
        if self.calls == self.most:
            raise KeyboardInterrupt
        self.calls += 1
        return self.model(**inputs)


def assert_same(one, other):
    assert_frame_equal(one, other, check_exact=True)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "runs.csv"


@pytest.mark.parametrize("method", ["sobol", "lhs"])
def test_drawn_inputs_have_one_run_in_each_slice(method):
    inputs = dsa.draw_inputs(RANGES, 64, method=method, seed=3)
    for shares in ((inputs["rate"] - 0.1) / 1.9, RANGES["dose"].cdf(inputs["dose"])):
        assert sorted((64 * shares).astype(int)) == list(range(64))
    assert not inputs.equals(dsa.draw_inputs(RANGES, 64, method=method, seed=4))


def test_the_model_gets_pythons_own_types():
    kinds = {
        "a": (0, 1),
        "n": stats.poisson(3),
        "k": [1, 2, 5],
        "on": [False, True],
        "s": ["1", "2"],
    }
    runs = dsa.run_model(lambda **inputs: [type(v).__name__ for v in inputs.values()], kinds, 4)
    assert runs.iloc[0, 5:].tolist() == ["float", "int", "int", "bool", "str"]


@pytest.mark.parametrize(
    ("model", "columns"),
    [
        (lambda a, b: a + b, {"y": "a + b"}),
        (lambda a, b: a > b, {"y": "1.0 * (a > b)"}),
        (lambda a, b: (a, 2 * b), {"y1": "a", "y2": "2 * b"}),
        (lambda a, b: np.stack([a, 2 * b], axis=-1), {"y1": "a", "y2": "2 * b"}),
        (lambda a, b: {"q": b, "co2": (a, b)}, {"q": "b", "co2_1": "a", "co2_2": "b"}),
    ],
)
@pytest.mark.parametrize("vectorized", [False, True])
def test_what_is_returned_becomes_columns(model, columns, vectorized):
    inputs = dsa.draw_inputs(UNIT, 8)
    wanted = inputs.assign(**{name: inputs.eval(formula) for name, formula in columns.items()})
    assert_same(dsa.run_model(model, UNIT, 8, vectorized=vectorized), wanted)


def test_a_vectorized_model_cannot_change_the_table():
    def model(rate, dose, soil):
        rate *= 2
        return rate + dose + 2 * (soil == "clay")

    assert_same(dsa.run_model(model, RANGES, 8, vectorized=True), dsa.run_model(crop, RANGES, 8))


def test_masked_outputs_are_missing():
    runs = dsa.run_model(lambda a, b: np.ma.masked_less([a, b], 0.5), UNIT, 8)
    assert runs["y1"].isna().tolist() == (runs["a"] < 0.5).tolist()


def test_an_output_never_replaces_an_input(path):
    with pytest.warns(UserWarning, match="'y' is now 'y_output'"):
        runs = dsa.run_model(lambda run, y: run + y, {"run": (0, 1), "y": (0, 1)}, 8, save_to=path)
    assert runs["y_output"].tolist() == (runs["run"] + runs["y"]).tolist()
    assert list(dsa.read_runs(path)) == ["run", "y", "run_id", "y_output"]


@pytest.mark.parametrize(
    ("fail", "error"),
    [
        (lambda: 1 / 0, "ZeroDivisionError"),
        (lambda: None, "None"),
        (lambda: (-1) ** 0.5, "complex"),
    ],
)
def test_failed_runs_are_missing_with_one_warning(fail, error):
    with pytest.warns(UserWarning, match=f"4 of 16 runs failed.*a=.*{error}") as caught:
        runs = dsa.run_model(lambda a, b: fail() if a < 0.25 else b, UNIT, 16)
    assert [warning.filename for warning in caught] == [__file__]
    assert runs["y"].equals(runs["b"].where(runs["a"] >= 0.25))


def test_if_all_runs_fail_the_error_is_raised():
    with pytest.raises(TypeError, match="unexpected keyword argument 'b'"):
        dsa.run_model(lambda a: a, UNIT, 4)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"model": pd.DataFrame()}, "use analyze"),
        ({"model": lambda a, b: object()}, "return a number"),
        ({"model": lambda a, b: {"q": [a], "q1": b}}, "two outputs named 'q1'"),
        ({"model": lambda a, b: np.array([a, b]), "vectorized": True}, "first axis"),
        ({"model": lambda a, b: a.sum(), "vectorized": True}, "each of the 8 runs"),
        ({"vectorized": True, "n_jobs": 2}, "leave out n_jobs"),
        ({"distributions": {}}, "is empty"),
        ({"distributions": {1: (0, 1)}}, "by name"),
        ({"n_runs": 10**12}, "n_runs must be a whole number from 1 to"),
        ({"method": "halton"}, "unknown method"),
        ({"seed": None}, "seed must be"),
        ({"save_to": "runs.xlsx"}, "CSV file"),
        ({"save_to": "no such folder/runs.csv"}, "cannot write"),
    ],
)
def test_bad_calls(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        dsa.run_model(**{"model": lambda a, b: a, "distributions": UNIT, "n_runs": 8, **arguments})


def test_progress_is_counted_in_runs(monkeypatch, capsys):
    monkeypatch.setattr("discrepancy_sa._progress._DELAY", 0)
    dsa.run_model(crop, RANGES, 8)
    assert capsys.readouterr().err == ""
    dsa.run_model(crop, RANGES, 8, progress=True)
    assert "0/8" in capsys.readouterr().err


@pytest.mark.parametrize("method", ["sobol", "random", "lhs"])
def test_an_interrupted_call_goes_on(path, method):
    with pytest.raises(KeyboardInterrupt):
        dsa.run_model(Counted(most=5), RANGES, 12, method=method, save_to=path)
    runs = dsa.run_model(model := Counted(), RANGES, 12, method=method, save_to=path)
    assert model.calls == 7
    assert_same(runs, dsa.run_model(crop, RANGES, 12, method=method))


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="needs POSIX signals")
def test_finished_runs_survive_a_kill(path):
    script = """
import itertools, os, signal, sys
import discrepancy_sa as dsa
calls = itertools.count()
def model(a, b):
    if next(calls) == 5:
        os.kill(os.getpid(), signal.SIGKILL)
    return a / b
dsa.run_model(model, {"a": (0, 1), "b": (0, 1)}, 12, save_to=sys.argv[1])
"""
    assert subprocess.run([sys.executable, "-c", script, path]).returncode == -signal.SIGKILL
    runs = dsa.run_model(model := Counted(lambda a, b: a / b), UNIT, 12, save_to=path)
    assert model.calls == 7
    assert runs["y"].equals(runs["a"] / runs["b"])


def test_a_last_line_torn_anywhere_is_run_again(path):
    def model(a, b):
        return {"note": 'é,"\n', "y": a}

    wanted, whole = dsa.run_model(model, UNIT, 3, save_to=path), path.read_bytes()
    for lost in range(1, len(whole.splitlines()[-1]) + 1):
        path.write_bytes(whole[:-lost])
        assert_same(dsa.run_model(counted := Counted(model), UNIT, 3, save_to=path), wanted)
        assert (counted.calls, path.read_bytes()) == (1, whole)


def uneven(a, b):
    """Its outputs differ in their names and their number from run to run."""
    return {"low" if a < 0.5 else "high": a, "steps": [b] * int(4 * b), "last": np.nan}


def test_runs_that_finish_out_of_order_are_saved_at_once(path, tmp_path):
    inputs, left_by_a_kill = dsa.draw_inputs(UNIT, 16), tmp_path / "killed.csv"
    last_has_run = threading.Event()

    def model(a, b):
        if a == inputs["a"][0]:
            last_has_run.wait(60)
            left_by_a_kill.write_bytes(path.read_bytes())
        if a == inputs["a"][15]:
            last_has_run.set()
        return uneven(a, b)

    wanted = dsa.run_model(uneven, UNIT, 16)
    assert wanted["steps2"].notna().tolist() == (inputs["b"] >= 0.5).tolist()
    with joblib.parallel_config(backend="threading"):
        assert_same(dsa.run_model(model, UNIT, 16, n_jobs=2, save_to=path), wanted)
    assert_same(dsa.run_model(uneven, UNIT, 16, save_to=left_by_a_kill), wanted)
    assert left_by_a_kill.read_bytes() == path.read_bytes()


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize("method", ["sobol", "random"])
def test_more_runs_extend_the_file_and_fewer_lose_nothing(path, method, vectorized):
    options = {"method": method, "vectorized": vectorized}
    dsa.run_model(crop, RANGES, 5, save_to=path, **options)
    runs = dsa.run_model(crop, RANGES, 20, save_to=path, **options)
    assert_same(runs, dsa.run_model(crop, RANGES, 20, **options))
    whole = path.read_bytes()
    assert_same(dsa.run_model(Counted(most=0), RANGES, 9, save_to=path, **options), runs[:9])
    assert path.read_bytes() == whole


def test_failed_runs_are_tried_again_and_later_runs_kept(path):
    with pytest.warns(UserWarning, match="8 of 16 runs failed"):
        dsa.run_model(lambda a, b: b if a < 0.5 else 1 / 0, UNIT, 16, save_to=path)
    runs = dsa.run_model(model := Counted(lambda a, b: b), UNIT, 8, save_to=path)
    assert (model.calls, runs["y"].tolist()) == (4, runs["b"].tolist())
    saved = dsa.read_runs(path)
    assert (saved["run"].tolist(), saved["y"].isna().sum()) == (list(range(16)), 4)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"seed": 1}, "holds other runs"),
        ({"method": "sobol"}, "holds other runs"),
        ({"distributions": {"a": (0, 1), "b": (0, 1.001)}}, "'b' is"),
        ({"distributions": {"a": (0, 1)}}, "holds runs of 'a' and 'b'"),
        ({"distributions": {"b": (0, 1), "a": (0, 1)}}, "in that order"),
        ({"n_runs": 16}, "Latin hypercube of another size"),
        ({"n_runs": 4}, "Latin hypercube of another size"),
    ],
)
def test_a_file_of_other_runs_is_refused(path, change, cause):
    call = {"distributions": UNIT, "n_runs": 8, "method": "lhs", "save_to": path}
    dsa.run_model(lambda a, b: a, **call)
    whole = path.read_bytes()
    with pytest.raises(ValueError, match=cause):
        dsa.run_model(Counted(most=0), **call | change)
    assert path.read_bytes() == whole


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"my notes", "not a file of runs"),
        (b"\xff\xfe\x00\n", "not a file of runs"),
        (b"a,b,run,y\n0.5,0.5,0,1\n", "holds other runs"),
        (b'"a","b","run","y"\n0.5,0.5\n', "damaged in line 2"),
        (b'"a","b","run","y"\n0.5,0.5,1e15,1\n', "damaged in line 2"),
    ],
)
def test_any_other_file_is_refused(path, content, cause):
    path.write_bytes(content)
    with pytest.raises(ValueError, match=cause):
        dsa.run_model(Counted(most=0), UNIT, 8, save_to=path)
    assert path.read_bytes() == content


AWKWARD = st.sampled_from(["NA", "=x", "1", "nan", " a", "-"])
TEXTS = AWKWARD | st.text(min_size=1).filter(str.strip)


@settings(max_examples=30)
@example(["a", "b"], "a long log " * 20_000)
@given(st.lists(TEXTS, min_size=2, max_size=4, unique=True), st.floats() | TEXTS)
def test_saved_values_come_back_exactly(tmp_path_factory, labels, value):
    path, ranges = tmp_path_factory.mktemp("runs") / "runs.csv", {"=s": labels, "f": [False, True]}
    runs = dsa.run_model(lambda **inputs: {"@y": value}, ranges, 4, save_to=path)
    assert_same(dsa.run_model(Counted(most=0), ranges, 4, save_to=path), runs)


def test_labels_that_look_missing_can_be_read_as_text(path):
    runs = dsa.run_model(lambda region: len(region), {"region": ["NA", "1"]}, 8, save_to=path)
    assert dsa.read_runs(path, text=["region"])["region"].tolist() == runs["region"].tolist()


def test_a_dask_cluster_gives_the_serial_result(path):
    from dask.distributed import Client, LocalCluster

    class SolverError(Exception):  # which pickle cannot rebuild
        def __init__(self, step, size):
            super().__init__(f"diverged in step {step}")

    def model(a, b):
        if a < 0.25:
            raise SolverError(3, 0.1)
        return a * b

    local = {"processes": False, "host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        Client(cluster),
        joblib.parallel_config(backend="dask"),
        pytest.warns(UserWarning, match="4 of 16 runs failed.*SolverError: diverged in step 3"),
    ):
        runs = dsa.run_model(model, UNIT, 16, save_to=path)
        assert sum(worker.state.executed_count for worker in cluster.workers.values()) >= 16
    assert runs["y"].equals((runs["a"] * runs["b"]).where(runs["a"] >= 0.25))


def test_a_vectorized_model_that_returns_nothing_is_refused():
    with pytest.raises(ValueError, match="None for every run"):
        dsa.run_model(lambda a: [None] * len(a), {"a": (0, 1)}, 8, vectorized=True)
