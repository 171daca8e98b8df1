"""The options of `run_model`."""

import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from filelock import SoftFileLock
from scipy import stats

import discrepancy_sa as dsa
from tests.analysis.running.models import RANGES, UNIT, assert_same, crop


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
        ({"seed_as": "a"}, "not an input"),
        ({"seed_as": 1}, "seed_as must name"),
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


def test_each_run_keeps_its_seed_however_it_is_made(path):
    def model(a, b, key):
        return a + np.random.default_rng(key).normal()

    runs = dsa.run_model(model, UNIT, 16, seed_as="key")
    assert list(runs) == ["a", "b", "key", "y"]
    assert runs["y"].tolist() == list(map(model, runs["a"], runs["b"], runs["key"]))
    assert_same(runs[["a", "b"]], dsa.draw_inputs(UNIT, 16))
    assert set(runs["key"]).isdisjoint(dsa.run_model(model, UNIT, 16, seed_as="key", seed=1)["key"])
    dsa.run_model(model, UNIT, 5, seed_as="key", save_to=path)
    assert_same(dsa.run_model(model, UNIT, 16, seed_as="key", save_to=path), runs)
    assert pd.read_csv(path)["key"].equals(runs["key"])
    at_once = dsa.run_model(lambda a, b, key: key, UNIT, 16, seed_as="key", vectorized=True)
    assert at_once["y"].tolist() == runs["key"].tolist()


def test_reused_runs_are_counted_wherever_progress_is_shown(path, capsys):
    dsa.run_model(crop, RANGES, 8, save_to=path, progress=True)
    dsa.run_model(crop, RANGES, 9, save_to=path)
    assert capsys.readouterr() == ("", "")
    for n_runs, n_reused in [(12, 9), (4, 4)]:
        dsa.run_model(crop, RANGES, n_runs, save_to=path, progress=True)
        line = f"Reusing {n_reused} saved runs from {path}; {n_runs - n_reused} to make.\n"
        assert "".join(capsys.readouterr()) == line


def test_serial_runs_need_no_loky():
    code = (
        "import sys, joblib; sys.modules['joblib.externals.loky.backend.process'] = None\n"
        "from discrepancy_sa._parallel import parallel_map; print(*parallel_map(abs, [-1], 1))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "1\n"


def test_a_lock_that_may_be_stale_is_named(path, monkeypatch):
    monkeypatch.setattr("discrepancy_sa.analysis.running.saving.FileLock", SoftFileLock)
    marker = path.with_name(".runs.csv.lock")
    with SoftFileLock(marker), pytest.raises(ValueError, match=re.escape(f"delete {marker}")):
        dsa.run_model(crop, RANGES, 8, save_to=path)
