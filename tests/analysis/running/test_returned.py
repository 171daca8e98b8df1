"""What a model returns, as columns of the table."""

import warnings

import numpy as np
import pandas as pd
import pytest

import discrepancy_sa as dsa
from tests.analysis.running.models import RANGES, UNIT, assert_same, crop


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


def test_a_vectorized_model_that_returns_nothing_is_refused():
    with pytest.raises(ValueError, match="returned None"):
        dsa.run_model(lambda a: [None] * len(a), {"a": (0, 1)}, 8, vectorized=True)


def test_a_table_is_matched_by_its_labels():
    def model(a, b):
        days = [0, 5, 10] if a < 0.5 else [10, 0]
        return pd.DataFrame({"sick": [a * day for day in days], "well": b}, index=days)

    with warnings.catch_warnings(action="error"):
        runs = dsa.run_model(model, UNIT, 8)
    assert runs["sick_10"].equals(10 * runs["a"])
    assert runs["sick_5"].equals((5 * runs["a"]).where(runs["a"] < 0.5))
    assert runs["well_0"].equals(runs["b"])


@pytest.mark.parametrize(
    "arrange",
    [
        lambda table: table["y"].sort_values(),
        lambda table: {"y": table["y"].sort_values()},
        lambda table: table.sort_values("y")[["y"]],
        lambda table: table.set_axis(table.index + 1)["y"].sort_values(),
        lambda table: table.groupby(["soil", "rate"])["y"].mean(),
        lambda table: table.groupby("order")["y"].mean(),
        lambda table: table.set_index("soil")["y"],
        lambda table: table.set_axis([f"case {k}" for k in table.index])["y"],
    ],
)
def test_the_rows_of_a_vectorized_model_find_their_runs(arrange):
    def model(**inputs):
        return arrange(pd.DataFrame(inputs).assign(y=3 * inputs["rate"]))

    runs = dsa.run_model(model, RANGES | {"order": range(8)}, 8, vectorized=True)
    assert runs["y"].equals(3 * runs["rate"])


def test_rows_whose_labels_cannot_be_matched_are_refused():
    def model(rate, dose, soil):
        return pd.Series(rate, index=soil).sort_index()

    with pytest.raises(ValueError, match="row labels repeat"):
        dsa.run_model(model, RANGES, 8, vectorized=True)


def test_arrays_of_differing_lengths_get_one_warning():
    with pytest.warns(UserWarning, match="values for 'flow', from 2 to 5") as caught:
        dsa.run_model(lambda a, b: {"flow": np.ones(2 + int(4 * a)), "peak": [a, b]}, UNIT, 8)
    assert len(caught) == 1


def test_lengths_are_compared_with_saved_runs(path):
    def model(a, b):
        return [b] * (2 if a < 0.5 else 3)

    with warnings.catch_warnings(action="error"):
        dsa.run_model(model, UNIT, 1, save_to=path)
    with pytest.warns(UserWarning, match="from 2 to 3"):
        dsa.run_model(model, UNIT, 2, save_to=path)


def test_rows_are_matched_by_the_input_that_names_them():
    def model(**inputs):
        return pd.DataFrame(inputs).assign(y=inputs["j"]).groupby("j")["y"].mean()

    runs = dsa.run_model(model, {"i": range(8), "j": range(8)}, 8, vectorized=True)
    assert runs["y"].tolist() == runs["j"].tolist() != runs["i"].tolist()


def test_tables_without_labels_are_arrays_whose_lengths_may_differ(path):
    def model(a, b):
        return pd.DataFrame({"co2": np.ones(2 if a < 0.5 else 3)})

    with pytest.warns(UserWarning, match="values for 'co2', from 2 to 3"):
        dsa.run_model(model, UNIT, 8)
    dsa.run_model(model, UNIT, 1, save_to=path)
    with pytest.warns(UserWarning, match="values for 'co2', from 2 to 3"):
        dsa.run_model(model, UNIT, 2, save_to=path)


def test_none_from_a_vectorized_model_is_a_failed_run_also_when_resumed(path):
    def model(a, b):
        return [one if one < 0.5 else None for one in a]

    for _ in range(2):
        with pytest.warns(UserWarning, match="4 of 8 runs failed"):
            runs = dsa.run_model(model, UNIT, 8, vectorized=True, save_to=path)
        assert runs["y"].equals(runs["a"].where(runs["a"] < 0.5))
