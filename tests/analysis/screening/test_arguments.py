"""What X, y and the options that name columns may be."""

import pandas as pd
import pytest

import discrepancy_sa as dsa
from discrepancy_sa.analysis.screening.arguments import (
    MAX_INPUTS,
    require_design_search_limit,
    to_table,
)
from tests.analysis.screening.samples import BATCHES, N, scores


def test_an_output_in_another_case(X, y):
    assert dsa.analyze(X.assign(FLOW=y), "flow").output == "FLOW"
    assert dsa.analyze(X.assign(FLOW=y, flow=y), "flow").output == "flow"
    with pytest.raises(ValueError, match="unknown column"):
        dsa.analyze(X.assign(FLOW=y, Flow=y), "flow")


@pytest.mark.parametrize("in_index", [False, True])
@pytest.mark.parametrize("wanted", [None, ["a", "b", "c", "Run"]])
def test_units_are_taken_out_of_the_inputs(X, y, wanted, in_index):
    runs = X.assign(Run=BATCHES, y=y)
    runs = runs.set_index("Run") if in_index else runs
    table = to_table(runs, "y", wanted, (), many=False, units="run")
    assert [column.name for column in table.inputs] == list("abc")
    assert table.units.name == "Run"
    assert table.units.values.tolist() == [0, 1, 2] * (N // 3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"units": "bach"}, "did you mean 'batch'"),
        ({"units": "y"}, "the output, so choose another column for units="),
        ({"units": "batch", "time": "batch"}, "both time= and units="),
        ({"units": "gaps"}, "missing in 200 rows"),
        ({"units": BATCHES}, "name of one column; got list"),
    ],
)
def test_units_that_cannot_be_used(X, y, options, message):
    runs = X.assign(batch=BATCHES, gaps=["u", " ", None] * (N // 3), y=y)
    with pytest.raises(ValueError, match=message):
        to_table(runs, "y", None, (), many=True, **options)


def test_a_function_in_place_of_a_table():
    with pytest.raises(ValueError, match=r"run_model\(model, distributions, n_runs\)"):
        dsa.analyze(lambda x: x.sum(), {"a": (0, 1)})


def test_an_output_does_not_keep_the_name_of_an_input(X):
    computed = X["a"] ** 2
    assert dsa.analyze(X, computed).output == "y"
    assert dsa.analyze(X.rename(columns={"b": "y"}), computed).output == "output"
    assert dsa.analyze(X, computed, inputs=["b", "c"]).output == "a"
    assert list(dsa.analyze_outputs(X, {"a": computed})) == ["a"]


def test_one_input_needs_no_list(X, y):
    assert list(scores(X.set_axis([1, 2, 3], axis=1), y, inputs=3)) == [3]
    for wanted, message in ((3, "unknown input 3"), ([["a", "b"]], "name of one input")):
        with pytest.raises(ValueError, match=message):
            dsa.analyze(X, y, inputs=wanted)


def test_the_limit_on_inputs():
    require_design_search_limit(MAX_INPUTS)
    with pytest.raises(ValueError, match=r"5,001 inputs are past the limit of 5,000.*inputs="):
        require_design_search_limit(MAX_INPUTS + 1)


def test_a_tuple_names_a_column_under_two_rows_of_names(X, y):
    names = [("Feed", "Price"), ("Air", "Price"), ("Air", "Flow"), ("Plant", "Cost")]
    table = X.assign(y=y).set_axis(pd.MultiIndex.from_tuples(names), axis=1)
    result = dsa.analyze(table, names[3])
    assert result.output == names[3]
    assert result.table["score"].to_dict() == dict(zip(names, scores(X, y).values(), strict=False))
    assert list(scores(table, names[3], inputs=names[1])) == [names[1]]
    assert list(dsa.analyze_outputs(table, names[3])) == names[3:]
    assert list(dsa.analyze_outputs(table, names[2:])) == names[2:]
    with pytest.raises(ValueError, match=r"did you mean \('Plant', 'Cost'\)"):
        dsa.analyze(table, ("Plant", "Cots"))
