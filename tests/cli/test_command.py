import io
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import discrepancy_sa as dsa
from discrepancy_sa.cli import main
from discrepancy_sa.measures import MEASURES


@pytest.fixture
def runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = pd.DataFrame(np.random.default_rng(0).random((300, 3)), columns=["a", "b", "idle"])
    table = table.assign(flow=table["a"] + 0.5 * table["b"], cost=table["b"] ** 2)
    table.insert(0, "run", range(1, 301))
    table.to_csv("runs.csv", index=False)
    return table


@pytest.fixture
def call(capsys):
    def call(line):
        try:
            status = main(line.split())
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return call


def test_table(runs, call):
    call("runs.csv --output flow")  # a first use says that it compiles
    status, out, err = call("runs.csv --output flow --inputs a,b,idle")
    assert (status, err) == (0, "")
    assert "a and b stand out from noise" in out


def test_csv_is_the_librarys_table_and_nothing_else(runs, call):
    _, out, err = call("runs.csv --output flow --output cost --format csv")
    table = pd.read_csv(io.StringIO(out), index_col=0)
    for name in ("flow", "cost"):
        wanted = dsa.analyze(runs[["a", "b", "idle"]], runs[name], n_resamples=199).table
        found = table[table["output"] == name].drop(columns="output")
        assert list(found)[-3:] == ["direction", "swing", "fixable"]
    pd.testing.assert_frame_equal(found.iloc[:, :-3], wanted)
    assert "'run'. To rank it, list it in --inputs." in err


def test_json(runs, call):
    document = json.loads(call("runs.csv --output flow,cost --format json --measure peeled")[1])
    assert document["format_version"] == 1
    assert [result["standouts"] for result in document["results"]] == [["a", "b"], ["b"]]
    first = document["results"][0]["inputs"][0]
    assert list(first) == ["input", "score", "rank", "p_value", "rank_low", "rank_high"]


def test_two_files_as_salib_writes_them(runs, call):
    np.savetxt("X.txt", runs[["a", "b", "idle"]])
    np.savetxt("Y.txt", runs["flow"])
    assert "x1 and x2 stand out" in call("X.txt Y.txt")[1]
    np.savetxt("Y.txt", runs["flow"][1:])
    assert "300 and 299 runs" in call("X.txt Y.txt")[2]


def test_a_shared_id_is_no_output(runs, call):
    runs[["run", "a", "b"]].to_csv("X.csv", index=False)
    runs[["run", "flow"]].to_csv("Y.csv", index=False)
    assert call("X.csv Y.csv")[1].count("Influence on") == 1


def test_failed_runs_are_named_by_line(runs, call):
    runs.loc[4, "flow"] = np.nan
    runs.to_csv("runs.csv", index=False)
    assert (
        "1 in 'flow' (line 6); correct them, use --drop-missing"
        in call("runs.csv --output flow")[2]
    )
    assert "Dropped 1 of 300" in call("runs.csv --output flow --drop-missing")[1]


def test_names_stay_as_they_are(runs, call):
    runs.rename(columns={"a": "=cmd", "b": "@x", "idle": "scale=2", "flow": "-y"}).to_csv(
        "runs.csv"
    )
    table = pd.read_csv(io.StringIO(call("runs.csv --output=-y --format csv")[1]))
    assert table["input"].tolist() == ["'=cmd", "'@x", "scale=2", "cost"]
    assert set(table["output"]) == {"'-y"}
    assert "\nscale=2 " in call("runs.csv --output=-y")[1]


def test_plots(runs, call, tmp_path):
    call("runs.csv --output flow --resamples 0 --plot one.png")
    call("runs.csv --output flow,cost --resamples 0 --plot two.pdf")
    made = {
        path.name: path.read_bytes()[1:4] for path in tmp_path.iterdir() if path.suffix != ".csv"
    }
    assert made == {"one.png": b"PNG", "two_1_flow.pdf": b"PDF", "two_2_cost.pdf": b"PDF"}


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("runs.csv --output flwo", "did you mean 'flow'?"),
        ("runs.csv --output flow --inputs a,Idle", "did you mean 'idle'?"),
        ("runs.csv --output flow --inputs flow", "both"),
        ("runs.csv", "--output"),
        ("absent.csv --output y", "absent.csv"),
        (". --output y", "check the path"),
        ("runs.csv --output flow --measure peel", "did you mean 'peeled'?"),
        ("runs.csv --output flow --plot out.docx", ".png"),
        ("runs.csv --output flow --plot nowhere/out.png", "does not exist"),
        ("runs.csv --output flow --resamples -2", "negative"),
        ("runs.csv --output flow --format xml", "invalid choice"),
        ("runs.csv --output flow --encoding klingon", "unknown encoding"),
    ],
)
def test_errors_are_one_line(runs, call, line, cause):
    status, out, err = call(line)
    assert status != 0
    assert out == ""
    assert err.count("\n") == 1
    assert cause in err


def test_help_names_every_measure_and_loads_no_numerics():
    command = [sys.executable, "-X", "importtime", "-m", "discrepancy_sa", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert all(name in done.stdout for name in MEASURES)
    assert not any(name in done.stderr for name in ("numpy", "pandas", "numba"))
