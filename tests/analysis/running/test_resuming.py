"""Which files are taken for runs of this sample, and which are refused."""

import csv
import shutil
import warnings

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

import discrepancy_sa as dsa
from tests.analysis.running.models import UNIT, Counted, assert_same

# These tests count the calls of a resumed model, which makes it another model.
pytestmark = pytest.mark.filterwarnings("ignore:Runs saved in", "ignore:The runs gave different")


def test_a_last_line_torn_anywhere_is_run_again(path):
    def model(a, b):
        return {"note": 'é,"\n', "y": a}

    wanted, whole = dsa.run_model(model, UNIT, 3, save_to=path), path.read_bytes()
    for lost in range(1, len(whole.splitlines()[-1]) + 1):
        path.write_bytes(whole[:-lost])
        assert_same(dsa.run_model(counted := Counted(model), UNIT, 3, save_to=path), wanted)
        assert (counted.calls, path.read_bytes()) == (1, whole)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"seed": 1}, "holds other runs"),
        ({"method": "sobol"}, "holds other runs"),
        ({"distributions": {"a": (0, 1), "b": (0, 1.001)}}, "'b' is"),
        ({"distributions": {"a": (0, 1)}}, "holds runs of 'a' and 'b'"),
        ({"distributions": {"b": (0, 1), "a": (0, 1)}}, "in that order"),
        ({"n_runs": 16}, "Latin hypercube of another size"),
        ({"n_runs": 4}, "Latin hypercube of another size"),
    ],
)
def test_a_file_of_other_runs_is_refused(path, change, cause):
    call = {"distributions": UNIT, "n_runs": 8, "method": "lhs", "save_to": path}
    dsa.run_model(lambda a, b: a, **call)
    whole = path.read_bytes()
    with pytest.raises(ValueError, match=cause):
        dsa.run_model(Counted(most=0), **call | change)
    assert path.read_bytes() == whole


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"my notes", "not a file of runs"),
        (b"\xff\xfe\x00\n", "not a file of runs"),
        (b"a,b,run,y\n0.5,0.5,0,1\n", "holds other runs"),
        (b'"a","b","run","y"\n0.5,0.5\n', "damaged in line 2"),
        (b'"a","b","run","y"\n0.5,0.5,1e15,1\n', "damaged in line 2"),
    ],
)
def test_any_other_file_is_refused(path, content, cause):
    path.write_bytes(content)
    with pytest.raises(ValueError, match=cause):
        dsa.run_model(Counted(most=0), UNIT, 8, save_to=path)
    assert path.read_bytes() == content


def test_a_file_of_the_second_release_resumes(path, root):
    def model(rate, noise, count, soil, wet):
        return {"crop": rate * count + noise, "note": f"={soil}" if wet else "1"}

    given = {"rate": (0.1, 2), "noise": stats.t(5), "count": stats.poisson(3)}
    given |= {"soil": ["clay", "2"], "wet": [False, True]}
    shutil.copy(root / "tests" / "stored" / "saved_runs.csv", path)  # 8 runs, of which one failed
    with warnings.catch_warnings(action="error"):
        runs = dsa.run_model(counted := Counted(model), given, 12, save_to=path)
    assert counted.calls == 5
    assert_frame_equal(runs, dsa.run_model(model, given, 12), rtol=1e-9)


MIXED = {"a": (1e-8, 2e-8), "b": stats.norm(), "on": [False, True], "s": ["01", "é,", "NA", "=x"]}


def mixed(a, b, on, s, seed):
    return {"y": a + b, "word": "yes" if on else "no; never"}


@pytest.mark.parametrize(
    "options",
    [
        {"float_format": "%.9g", "lineterminator": "\r\n"},
        {"float_format": "%.8E", "encoding": "utf-8-sig"},
        {"sep": ";", "decimal": ",", "encoding": "cp1252"},
        {"sep": "\t", "encoding": "utf-16"},
        {"quoting": csv.QUOTE_ALL, "lineterminator": "\r"},
    ],
)
def test_a_file_that_a_spreadsheet_saved_resumes(path, options):
    dsa.run_model(model := Counted(mixed), MIXED, 8, seed_as="seed", save_to=path)
    sheet = pd.read_csv(path).sort_values("y").replace({"s": {"01": "1"}})
    sheet["on"] = sheet["on"].astype(str).str.upper()
    sheet.to_csv(path, index=False, **options)
    with warnings.catch_warnings(action="error"):
        runs = dsa.run_model(model, MIXED, 12, seed_as="seed", save_to=path)
    assert model.calls == 12
    assert_frame_equal(runs, dsa.run_model(mixed, MIXED, 12, seed_as="seed"), rtol=1e-8)
    assert pd.read_csv(path, converters={"a": float})["a"].equals(runs["a"])


def test_coarse_rounding_gets_a_warning(path):
    dsa.run_model(model := Counted(lambda a, b: a), UNIT, 8, save_to=path)
    pd.read_csv(path).to_csv(path, index=False, float_format="%.3g")
    path.write_text(path.read_text() + ",,,\n\n")
    with pytest.warns(UserWarning, match="fewer than six digits"):
        dsa.run_model(model, UNIT, 8, save_to=path)
    assert model.calls == 8


@pytest.mark.parametrize("n_runs", [1, 64])
def test_quantiles_of_another_scipy_are_the_same_inputs(path, n_runs):
    class OtherT:
        def ppf(self, shares):
            return stats.t(5).ppf(shares) + (3e-12 if n_runs > 1 else 1e-12)

    dsa.run_model(model := Counted(lambda a: a), {"a": OtherT()}, n_runs, save_to=path)
    dsa.run_model(model, {"a": stats.t(5)}, n_runs, save_to=path)
    assert model.calls == n_runs


@pytest.mark.parametrize(
    ("saved", "asked"),
    [
        (9.8, 9.81),
        ({1, 100}, {1.2, 100}),
        ((0, 1), (0, 1.000001)),
        ((1e9, 1e9 + 1), (1e9, 1e9 + 2)),
        (["clay", "sand"], ["Clay", "sand"]),
        ([False, True], [True, False]),
        (["1", "2"], ["2", "1"]),
        (["x", "y"], {1, 2}),
    ],
)
def test_rounding_does_not_excuse_other_inputs(path, saved, asked):
    dsa.run_model(lambda a: 1, {"a": saved}, 8, save_to=path)
    pd.read_csv(path).to_csv(path, index=False, float_format="%.9g")
    with pytest.raises(ValueError, match="holds other runs"):
        dsa.run_model(lambda a: 1, {"a": asked}, 8, save_to=path)


@pytest.mark.parametrize(("saved", "asked"), [("seed", None), (None, "seed"), ("seed", "key")])
def test_runs_with_and_without_seeds_do_not_mix(path, saved, asked):
    dsa.run_model(lambda **inputs: 1, UNIT, 4, seed_as=saved, save_to=path)
    with pytest.raises(ValueError, match="another seed_as"):
        dsa.run_model(lambda **inputs: 1, UNIT, 8, seed_as=asked, save_to=path)
