"""The tables of other libraries, and dicts of columns."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr

import discrepancy_sa as dsa
from discrepancy_sa.analysis.screening.arguments import to_table
from tests.analysis.screening.samples import N, scores


def test_inputs_in_a_multiindex_or_a_grids_coordinates():
    levels = {name: np.linspace(0, 1, 5) for name in "abc"}
    flat = pd.MultiIndex.from_product(levels.values(), names=list(levels)).to_frame(index=False)
    flat["y"] = 4 * flat["a"] + flat["b"]
    wanted, grid = scores(flat, "y"), flat.set_index(list(levels)).to_xarray()
    for form in (
        flat.groupby(list(levels)).mean(),
        flat.set_index(["a", "b"]),
        flat.set_index("a"),
    ):
        assert scores(form, "y") == wanted
    assert scores(grid, "y") == scores(grid["y"], "y") == wanted
    assert scores(grid.drop_vars("y"), grid["y"].transpose("c", "a", "b")) == wanted
    with pytest.raises(ValueError, match="Pass a grid as X"):
        dsa.analyze(flat[list(levels)], grid["y"])


def test_pyarrow_and_openturns_keep_their_names(X, y):
    import openturns

    X["text"] = np.where(X["c"] > 0.5, "p", "q")
    table = pa.Table.from_pandas(X.assign(y=y))
    assert scores(table, "y") == scores(table.drop(["y"]), table["y"]) == scores(X, y)
    inputs, output = (openturns.Sample(v.to_numpy()) for v in (X[["a", "b"]], y.to_frame()))
    inputs.setDescription(["a", "b"])
    output.setDescription(["flow"])
    assert scores(inputs, output) == scores(X[["a", "b"]], y)
    assert dsa.analyze(inputs, output).output == "flow"


@pytest.mark.parametrize("library", [pl.DataFrame, pa.table])
def test_a_column_of_another_librarys_table_is_known_as_the_output(X, y, library):
    table = library({name: column.to_numpy() for name, column in X.assign(flow=y).items()})
    result = dsa.analyze(table, table["flow"])
    assert result.output == "flow"
    assert result.table["score"].to_dict() == scores(table, "flow") == scores(X, y)


def test_xarrays_other_coordinates_are_no_outputs(X, y, rng):
    ids = rng.permutation(N)
    coordinates = {"height": 2.0, "run_id": ("run", ids), "cost": ("run", X["c"]), "band": [1, 2]}
    outputs = xr.Dataset({"flow": ("run", y)}, coordinates)
    assert list(dsa.analyze_outputs(X, outputs)) == ["flow"]
    assert scores(X, outputs) == scores(X, y)
    with pytest.raises(ValueError, match="in another order"):
        dsa.analyze(X.assign(run_id=ids[::-1]), outputs)


@pytest.mark.parametrize("form", [np.asarray, np.ndarray.tolist])
def test_a_dict_of_series_is_named_as_by_run_model(form):
    def model(a):
        return {"sick": [a, 2 * a], "co2": [a], "map": [[a, -a], [3 * a, 4 * a]], "peak": a}

    runs = dsa.run_model(model, {"a": (0, 1)}, 8, n_jobs=1)
    Y = {name: form(np.array([model(a)[name] for a in runs["a"]])) for name in model(0)}
    outputs = to_table(runs[["a"]], Y, None, (), many=True).outputs
    assert {one.name: one.values.tolist() for one in outputs} == runs.drop(columns="a").to_dict(
        "list"
    )


def test_a_dict_of_tables_and_names_that_clash(X, y):
    days = pd.DataFrame({0: y, 5: 2 * y})
    assert list(dsa.analyze_outputs(X, {"sick": days})) == ["sick_0", "sick_5"]
    with pytest.raises(ValueError, match="more than one column is named 'sick1'"):
        dsa.analyze_outputs(X, {"sick": days.to_numpy(), "sick1": y.to_numpy()})
