"""Tables that share an ID are joined on it."""

import numpy as np
import pandas as pd
import pytest

import discrepancy_sa as dsa
from tests.analysis.screening.samples import N, scores


@pytest.mark.parametrize("in_index", [True, False])
def test_failed_runs_that_the_outputs_lack(X, y, in_index):
    kept = X["c"] < 0.8
    inputs, outputs = X.rename_axis("id"), y[kept][::-1].rename_axis("id")
    if not in_index:
        inputs, outputs = inputs.reset_index(), outputs.reset_index()
    result = dsa.analyze(inputs, outputs)
    assert result.table["score"].to_dict() == scores(X[kept], y[kept])
    assert f"{(~kept).sum()} of {N} runs have no output" in " ".join(result.notes)
    assert "'c' decides which runs fail" in " ".join(result.notes)


def test_runs_that_the_inputs_lack(X, y):
    result = dsa.analyze(X[1:].rename_axis("id"), y.rename_axis("id"))
    assert result.table["score"].to_dict() == scores(X[1:], y[1:])
    assert f"1 of {N} runs has no inputs" in result.notes[0]


def test_a_missing_value_is_still_refused(X, y):
    outputs = y.mask(y.index == 9).drop([3, 4]).rename_axis("id")
    with pytest.raises(ValueError, match=r": 1 in 'y' \(row 9\)"):
        dsa.analyze(X.rename_axis("id"), outputs)
    assert dsa.analyze(X.rename_axis("id"), outputs, drop_missing=True).n_dropped == 1


def test_ids_that_count_from_elsewhere_are_refused(X, y):
    with pytest.raises(ValueError, match=f"only the first has 0, and only the second {N}"):
        dsa.analyze(X.assign(id=range(N)), y.to_frame().assign(id=range(1, N + 1)))


def test_rows_without_a_named_id_are_not_joined(X, y):
    with pytest.raises(ValueError, match="same length"):
        dsa.analyze(X, y.drop(3).reset_index(drop=True))


def test_ids_as_floats_match_ids_as_text(X, y):
    outputs = pd.DataFrame({"id": np.arange(N).astype(str), "y": y})[::-1]
    result = dsa.analyze(X.assign(id=np.arange(N, dtype=float)), outputs.reset_index(drop=True))
    assert result.table["score"].to_dict() == scores(X, y)


@pytest.mark.parametrize(
    ("name", "spoil"),
    [
        ("id", lambda ids: ids.mask(ids == 3)),
        ("id", lambda ids: ids.replace(3, 4)),
        ("member", lambda ids: ids),
    ],
    ids=["a gap", "a repeat", "not named like an ID"],
)
def test_reordered_rows_that_cannot_be_joined_are_refused(X, y, name, spoil):
    ids = pd.Series(range(N))
    outputs = pd.DataFrame({name: spoil(ids), "y": y})
    inputs = X.assign(**{name: ids})
    with pytest.raises(ValueError, match=f"both have the column '{name}', but in another order"):
        dsa.analyze_outputs(inputs, outputs[::-1].reset_index(drop=True))


def test_two_ids_that_disagree_are_refused(X, y):
    outputs = pd.DataFrame({"id": range(N), "y": y})[::-1].reset_index(drop=True)
    with pytest.raises(ValueError, match="'id', but in another order"):
        dsa.analyze_outputs(X.assign(sample=range(N), id=range(N)), outputs.assign(sample=range(N)))


def test_an_output_may_share_the_name_of_an_input(X, y):
    flag = np.arange(N) % 2
    outputs = pd.DataFrame({"a": y, "flag": np.sort(flag)})
    assert list(dsa.analyze_outputs(X.assign(flag=flag), outputs)) == ["a", "flag"]


@pytest.mark.parametrize("order", [["run", "day"], ["day", "run"]])
def test_long_tables_are_joined_on_the_run_and_the_step(X, y, order):
    long = X.assign(run=range(N), y=y).merge(pd.DataFrame({"day": [0, 1, 2]}), how="cross")
    outputs = long[["run", "day", "y"]].sort_values(order, ignore_index=True)
    results = dsa.analyze_outputs(long.drop(columns="y"), outputs, time="day")
    assert list(results) == [0, 1, 2]
    assert results[2].table["score"].to_dict() == scores(X, y)
