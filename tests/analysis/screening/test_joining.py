"""Tables that share an ID are joined on it."""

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
