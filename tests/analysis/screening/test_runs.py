"""Tables that would be silently misread. y = 4a + b unless stated, and c does nothing."""

import sys

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import discrepancy_sa as dsa
from discrepancy_sa import _progress
from discrepancy_sa.analysis.screening.arguments import MAX_INPUTS, require_few_inputs, to_table
from discrepancy_sa.cli import main
from discrepancy_sa.cli.arguments import parse
from discrepancy_sa.cli.tables import load

N = 300


@pytest.fixture
def rng():
    return np.random.default_rng(3)


@pytest.fixture
def X(rng):
    return pd.DataFrame(rng.random((N, 3)), columns=list("abc"))


@pytest.fixture
def y(X):
    return (4 * X["a"] + X["b"]).rename("y")


def scores(X, y, **options):
    return dsa.analyze(X, y, **options).table["score"].to_dict()


def notes(X, y, **options):
    return " ".join(dsa.analyze(X, y, **options).notes)


def test_ids_with_other_names_in_another_order(X, y, tmp_path, capsys):
    X, outputs = X.assign(run_id=range(N)), y.rename_axis("input_run_id").reset_index()
    shuffled = outputs.sample(frac=1, random_state=0, ignore_index=True)
    X.to_csv(tmp_path / "X.csv", index=False)
    for table, status in ((outputs, 0), (shuffled, 1)):
        table.to_csv(tmp_path / "Y.csv", index=False)
        for options in ([], ["--inputs=a,b", "--output=y"]):
            assert main([str(tmp_path / "X.csv"), str(tmp_path / "Y.csv"), *options]) == status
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


def test_an_output_in_another_case(X, y):
    assert dsa.analyze(X.assign(FLOW=y), "flow").output == "FLOW"
    assert dsa.analyze(X.assign(FLOW=y, flow=y), "flow").output == "flow"
    with pytest.raises(ValueError, match="unknown column"):
        dsa.analyze(X.assign(FLOW=y, Flow=y), "flow")


@pytest.mark.parametrize("code", [-9999, -1, -999.25, 1e30])
def test_codes_for_failed_runs(X, y, code):
    coded = y.mask(X["c"] > 0.9, code)
    assert f"missing=[{code}] and drop_missing=True" in notes(X, coded)
    assert notes(X, coded, missing=[code], drop_missing=True).count("'c' decides") == 1
    kept = X["c"] <= 0.9
    assert scores(X, coded, missing=[code], drop_missing=True) == scores(X[kept], y[kept])


def test_the_commands_advice_on_a_code_works(X, y, tmp_path, capsys):
    X.assign(y=y.mask(X["c"] > 0.9, -9999)).to_csv(path := tmp_path / "runs.csv")
    main([str(path), "--output=Y"])
    assert "use --missing=-9999 and --drop-missing" in capsys.readouterr().out
    main([str(path), "--output=y", "--missing=-9999", "--drop-missing"])
    assert "'c' decides which runs fail" in capsys.readouterr().out


def test_floors_caps_and_levels_are_no_codes(X, y, rng):
    X = X.assign(level=rng.integers(-1, 15, N), sign=rng.choice([-1, 1], N))
    for output in ((y + 50).mask(y < 1, 0), y.clip(1, 4), y.round() - 1, (y - 2).clip(-1)):
        assert notes(X, output) == ""
    assert "'b' is -9999 in" in notes(X.assign(b=X["b"].mask(X["c"] > 0.9, -9999)), y)


def test_what_makes_runs_fail_is_named(X, y, rng):
    X["solver"] = rng.choice(["euler", "rk4", "bdf"], N)

    def told(failed):
        return notes(X, y.mask(failed), drop_missing=True)

    assert "'c' decides which runs fail" in told(X["c"] > 0.8)
    assert "'c' decides which runs fail" in told(X["c"].between(0.4, 0.5))
    assert "'solver' decides" in told(X["solver"] == "euler")
    assert "fail depends on 'b' and 'c'" in told(X["b"] + X["c"] > 1.3)
    assert sum(" fail" in told(rng.random(N) < 0.1) for _ in range(50)) <= 2


@pytest.fixture
def tuning(X, rng):
    kernel = rng.choice(["linear", "rbf", "poly"], N)
    log = X.assign(kernel=kernel, gamma=X["a"].mask(kernel == "linear")).drop(columns="a")
    log["degree"] = np.where(kernel == "poly", rng.integers(2, 6, N), np.nan)
    return log.assign(y=(2 + log["gamma"]).fillna(0) + (kernel == "rbf") + 0.1 * X["b"])


@pytest.mark.parametrize("measure", ["symmetric", "peeled", "weighted"])
def test_an_input_that_only_some_runs_use(tuning, measure):
    result = dsa.analyze(tuning, "y", measure=measure, n_resamples=199)
    assert result.n_runs == N
    assert result.standouts[:2] == ["kernel", "gamma"]
    assert not {"c", "degree"} & set(result.standouts)
    assert "'gamma' is empty wherever 'kernel' is 'linear'" in result.notes[0]
    shuffled = dsa.analyze(tuning.sample(frac=1, random_state=0), "y", measure=measure)
    assert shuffled.table["score"].to_numpy() == pytest.approx(result.table["score"])
    (panel,) = (axes for axes in result.plot().axes if "gamma" in axes.get_title())
    assert len(panel.collections[0].get_offsets()) == tuning["gamma"].count()


def test_unexplained_gaps_remain_an_error(tuning):
    tuning.loc[tuning["gamma"].first_valid_index(), "gamma"] = np.nan
    with pytest.raises(ValueError, match=r"missing .* in 'gamma'"):
        dsa.analyze(tuning, "y")


def test_an_integer_input_that_takes_each_value_once(X, rng):
    X = X[:100]
    for counts in (np.arange(10, 110), rng.permutation(100) + 1):
        runs = X.assign(n=counts, y=counts / 25 + X["b"])
        assert dsa.analyze(runs, "y").table["rank"]["n"] == 1
        assert "n" not in scores(runs.assign(y=X["b"]), "y")
        assert "run_id" not in scores(runs.rename(columns={"n": "run_id"}), "y")
    swept = X.sort_values("a").assign(k=range(100))
    for rows in (swept, swept.sort_values("c")):
        assert "k" not in scores(rows, rows["a"].rename("y"))


def test_ids_that_end_in_a_word(X, y):
    assert scores(X.assign(member=[*map(str, range(N - 1)), "base"]), y) == scores(X, y)


@pytest.mark.parametrize(("low", "high"), [(0, 1), (1, 2), (-0.01, 0.3), (0, 1_000)])
def test_differences_at_rounding_level_are_ties(X, low, high):
    step = np.where(X["a"] > 0.5, high, low)
    assert scores(X, step + 5e-14 * X["b"]) == scores(X, step)
    assert "only by rounding" in notes(X, step + 5e-14 * X["b"])


@given(st.integers(0, 1_000), st.sampled_from([1e-20, 1, 1e20]), st.sampled_from([1, 30, 300]))
def test_real_differences_are_never_tied(seed, size, decades):
    x = np.random.default_rng(seed).random((200, 2))
    assert scores(x, size * 10 ** (-decades * x[:, 0] * 0.9)) == scores(x, -x[:, 0])
    assert "rounding" not in notes(x, np.where(x[:, 1] > 0.8, 1e30, size * x[:, 0]))


def test_another_output_among_the_inputs(X, y, rng):
    for other in (y**2 + X["c"], X["a"] * X["b"], (X["a"] - 0.5) ** 2 + (X["b"] - 0.5) ** 2):
        found = notes(X.assign(cost=other), y)
        assert "another output, which would take credit from the inputs: 'cost'." in found
        assert "inputs=" in found
    assert "'out_2'" in notes(X.assign(out_1=y, out_2=rng.random(N)), "out_1")
    assert "another" not in notes(X.assign(cost=y**2), y, inputs=[*X, "cost"])
    assert "another" not in notes(X.set_axis(["x1", "x2", "x3"], axis=1).assign(x4=y), "x4")


def test_durations_and_times_as_text_are_ordered(X, y):
    durations = pd.to_timedelta(X["a"] * 86_000, "s").dt.round("ms")
    for form in (durations, durations.astype(str), (pd.Timestamp(0) + durations).dt.time):
        assert scores(X.assign(a=form), y) == scores(X, y)


BATCHES = [1, "b", 2.5] * (N // 3)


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
        ({"units": "y"}, "both the output and units="),
        ({"units": "batch", "time": "batch"}, "both time= and units="),
        ({"units": "gaps"}, "missing in 200 rows"),
        ({"units": BATCHES}, "name of one column; got list"),
    ],
)
def test_units_that_cannot_be_used(X, y, options, message):
    runs = X.assign(batch=BATCHES, gaps=["u", " ", None] * (N // 3), y=y)
    with pytest.raises(ValueError, match=message):
        to_table(runs, "y", None, (), many=True, **options)


@pytest.mark.parametrize("holder", ["X.csv", "Y.csv"])
def test_the_command_loads_units_from_either_file(X, y, holder, tmp_path):
    for name, table in (("X.csv", X), ("Y.csv", y.to_frame())):
        table = table.assign(Batch=BATCHES) if name == holder else table
        table.to_csv(tmp_path / name, index=False)
    options = parse([str(tmp_path / "X.csv"), str(tmp_path / "Y.csv"), "--inputs=a,b"])
    options.units = "batch"
    inputs, outputs = load(options)
    assert (list(inputs), list(outputs)) == (["a", "b", "Batch"], ["y"])
    assert inputs["Batch"].tolist() == list(map(str, BATCHES))


def test_a_function_in_place_of_a_table():
    with pytest.raises(ValueError, match=r"run_model\(model, distributions, n_runs\)"):
        dsa.analyze(lambda x: x.sum(), {"a": (0, 1)})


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


@pytest.mark.parametrize("code", [1e20, -999.9, -999, 9.96921e36])
@pytest.mark.parametrize(
    "dtypes",
    [["f4"], ["Float32"], ["float32[pyarrow]"], ["f4", "f8"], ["category"], ["f4", "category"]],
    ids=str,
)
def test_a_code_is_found_however_it_is_stored(code, dtypes):
    column = pd.Series([0.5, code, 2, code * 0.999])
    for dtype in dtypes:
        column = column.astype(dtype)
    for given_as in ([code], code, [str(code)]):
        (output,) = to_table(np.eye(4), column, None, given_as, many=False).outputs
        assert np.isnan(output.values).tolist() == [False, True, False, False]


def test_a_code_spares_its_neighbours_in_single_precision():
    y = np.array([1e8, 0, 1, 99_999_999])
    (output,) = to_table(np.eye(4), y, None, [99_999_999, 1e-50, 1e300], many=False).outputs
    assert np.isnan(output.values).tolist() == [False, False, False, True]


@pytest.mark.parametrize("dtype", [object, "string"])
def test_a_word_for_failed_runs(X, y, dtype):
    failed = X.index.isin([3, 9])
    worded = y.astype(object).mask(failed, "failed").astype(dtype)
    with pytest.raises(ValueError, match=r"row 3 has 'failed'.* missing="):
        dsa.analyze(X, worded)
    assert scores(X, worded, missing=["failed"], drop_missing=True) == scores(
        X[~failed], y[~failed]
    )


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
    require_few_inputs(MAX_INPUTS)
    with pytest.raises(ValueError, match=r"5,001 inputs are past the limit of 5,000.*inputs="):
        require_few_inputs(MAX_INPUTS + 1)


@pytest.mark.parametrize(
    ("shown", "in_terminal", "is_drawn"),
    [(None, False, False), (None, True, True), (True, False, True), (False, True, False)],
)
def test_a_bar_that_nobody_asked_for_needs_a_terminal(
    shown, in_terminal, is_drawn, monkeypatch, capsys
):
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    monkeypatch.setattr(_progress, "_DELAY", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: in_terminal)
    assert list(_progress.with_progress(iter("abc"), "Letters", shown, total=3)) == list("abc")
    assert ("0/3" in capsys.readouterr().err) == is_drawn


def test_a_notebook_keeps_its_bar(monkeypatch):
    monkeypatch.setitem(sys.modules, "ipykernel", sys)
    assert _progress.someone_watches()
