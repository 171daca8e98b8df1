"""Inputs in one file and outputs in another."""

import json

import numpy as np
import pandas as pd
import pytest

import discrepancy_sa as dsa
from discrepancy_sa.cli import main
from discrepancy_sa.cli.arguments import parse
from discrepancy_sa.cli.tables import load

X = pd.DataFrame(np.random.default_rng(3).random((60, 3)), columns=list("abc"))
y = (4 * X["a"] + X["b"]).rename("y")
BATCHES = [1, "b", 2.5] * 20
KEPT = y.drop([5, 40, 41]).sample(frac=1, random_state=0).index


@pytest.mark.parametrize("holder", ["X.csv", "Y.csv"])
def test_the_command_loads_units_from_either_file(holder, tmp_path):
    for name, table in (("X.csv", X), ("Y.csv", y.to_frame())):
        table = table.assign(Batch=BATCHES) if name == holder else table
        table.to_csv(tmp_path / name, index=False)
    options = parse([str(tmp_path / "X.csv"), str(tmp_path / "Y.csv"), "--inputs=a,b"])
    options.units = "batch"
    inputs, outputs = load(options)
    assert (list(inputs), list(outputs)) == (["a", "b", "Batch"], ["y"])
    assert inputs["Batch"].tolist() == list(map(str, BATCHES))


@pytest.fixture
def call(tmp_path, capsys):
    def call(inputs, outputs, *flags, index=False):
        paths = [str(tmp_path / name) for name in ("X.csv", "Y.csv")]
        inputs.to_csv(paths[0], index=index)
        outputs.to_csv(paths[1], index=index)
        status = main([*paths, "--resamples=0", "--format=json", *flags])
        out, err = capsys.readouterr()
        return err if status else json.loads(out) | {"stderr": err}

    return call


def assert_joined(answer, rows):
    (result,) = answer["results"]
    wanted = dsa.analyze(X.loc[rows], y[rows]).table["score"]
    found = {row["input"]: row["score"] for row in result["inputs"]}
    assert {name: found[name] for name in X} == pytest.approx(wanted.to_dict())


@pytest.mark.parametrize(
    "ids",
    [
        {"id": range(60)},
        {"label": [f"r{k}" for k in range(60)]},
        {"run": [*range(5), "base", *range(6, 60)]},
        {"scenario": np.arange(60) // 6, "seed": np.arange(60) % 6},
        {"id": range(60), "a": X["a"]},
    ],
    ids=lambda ids: " ".join(ids),
)
def test_files_are_joined_on_what_they_share(call, ids):
    inputs, outputs = X.assign(**ids), y.to_frame().assign(**ids)
    answer = call(inputs, outputs.loc[KEPT])
    assert_joined(answer, KEPT)
    assert "3 of 60 runs have no output" in " ".join(answer["results"][0]["notes"])
    assert_joined(call(inputs.loc[KEPT], outputs), KEPT)
    assert_joined(call(inputs, outputs.sort_values("y")), X.index)


def test_row_names_join_unless_they_only_count_the_rows(call):
    assert_joined(call(X, y[KEPT], index=True), KEPT)
    assert "60 and 57 runs" in call(X, y[KEPT].reset_index(drop=True), index=True)
    renumbered = y.rename_axis("id").reset_index().loc[KEPT].reset_index(drop=True)
    assert_joined(call(X.assign(id=X.index), renumbered, index=True), KEPT)


def test_files_that_disagree_are_refused(call):
    inputs, outputs = X.assign(id=X.index), y.to_frame().assign(id=X.index)
    assert "X.csv and Y.csv differ in 'id': only" in call(inputs, outputs.assign(id=X.index + 1))
    assert "differ in 'a', first on line" in call(inputs, outputs.assign(a=X["b"]).loc[KEPT])
    assert "60 and 57 runs" in call(inputs, outputs.assign(id=X.index // 2).loc[KEPT])


def test_a_missing_value_is_named_by_the_line_of_its_own_file(call):
    inputs, outputs = X.assign(id=X.index), y.to_frame().assign(id=X.index).drop([5, 6])
    assert "1 in 'y' (Y.csv line 9)" in call(inputs, outputs.assign(y=y.drop(9)))
    assert "1 in 'b' (X.csv line 11)" in call(inputs.assign(b=X["b"].drop(9)), outputs)


@pytest.mark.filterwarnings("always:Left out, being absent")  # the command prints it as a note
def test_steps_of_runs_that_failed(call):
    inputs = X.assign(id=X.index)
    long = pd.concat([inputs.assign(t=t, y=t * y) for t in (1, 2)], ignore_index=True)
    outputs = long.loc[long["id"].isin(KEPT), ["id", "t", "y"]]
    for table in (inputs, long.drop(columns="y")):
        answer = call(table, outputs, "--time=t")
        assert_joined({"results": answer["results"][1:]}, KEPT)
        assert "3 of 60 runs" in str(answer)
