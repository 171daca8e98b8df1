"""A row of X and the same row of y are one run."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import discrepancy_sa as dsa
from discrepancy_sa.cli import main
from tests.analysis.screening.samples import N, scores


def test_ids_with_other_names_in_another_order(X, y, tmp_path, capsys):
    X, outputs = X.assign(run_id=range(N)), y.rename_axis("input_run_id").reset_index()
    shuffled = outputs.sample(frac=1, random_state=0, ignore_index=True)
    X.to_csv(tmp_path / "X.csv", index=False)
    for table, status in ((outputs, 0), (shuffled, 1)):
        table.to_csv(tmp_path / "Y.csv", index=False)
        for options in ([], ["--inputs=a,b", "--output=y"]):
            assert (
                main([str(tmp_path / "X.csv"), str(tmp_path / "Y.csv"), "--resamples=0", *options])
                == status
            )
    assert "'run_id' in X.csv and 'input_run_id' in Y.csv" in capsys.readouterr().err
    with pytest.raises(ValueError, match="'run_id' in X and 'input_run_id' in y"):
        dsa.analyze_outputs(X, shuffled)
    with pytest.raises(ValueError, match="'run_id' in X and 'input_run_id' in y"):
        dsa.analyze(X.sample(frac=1, ignore_index=True), outputs.set_index("input_run_id"))
    assert dsa.analyze_outputs(X, outputs).scores["y"].to_dict() == scores(X, y)


def test_xarray_is_aligned_by_its_coordinates(X, y):
    runs = xr.DataArray(X.to_numpy(), {"run": np.arange(N), "input": list(X)})
    output = xr.DataArray(y.to_numpy(), {"run": np.arange(N)}, name="flow").sortby(
        y.to_xarray().rename(index="run")
    )
    for form in (runs, runs.to_dataset("input")):
        assert scores(form, output) == scores(X, y)
    assert dsa.analyze(runs, output).output == "flow"
    with pytest.raises(ValueError, match="'run' and 'member'"):
        dsa.analyze(runs, output.rename(run="member"))


@pytest.mark.parametrize("form", [pd.Series, pd.Series.to_xarray, pd.Series.to_dict])
def test_a_dict_of_labelled_columns_is_paired_by_label(X, y, form):
    wanted, shuffled = scores(X, y), y.sample(frac=1, random_state=0)
    inputs = {name: form(column) for name, column in X.items()}
    assert scores(inputs, {"y": form(y)}) == wanted
    for pair in ((X, {"y": form(shuffled)}), (inputs, shuffled)):
        with pytest.raises(ValueError, match="different indexes"):
            dsa.analyze(*pair)


def test_a_dict_of_series_with_a_named_index_is_aligned(X, y):
    X, y = X.rename_axis("run"), y.rename_axis("run")
    shuffled = y.sample(frac=1, random_state=0)
    assert scores(X, {"y": shuffled}) == scores(dict(X.items()), shuffled) == scores(X, y)
    with pytest.raises(ValueError, match="different indexes"):
        dsa.analyze_outputs(X, {"u": shuffled, "v": y.to_numpy()})
    with pytest.raises(ValueError, match="mixes arrays with Series"):
        dsa.analyze_outputs(X, {"u": shuffled, "v": y.to_numpy(), "w": y})
    assert list(dsa.analyze_outputs(X, {"u": y, "v": y.to_numpy()})) == ["u", "v"]
