"""Runs of an edited model are not mixed with the old ones in silence."""

import sys

import pandas as pd
import pytest

import discrepancy_sa as dsa
from tests.analysis.running.models import RANGES, UNIT, crop

pytestmark = pytest.mark.filterwarnings("error")


def test_the_warning_lasts_while_the_file_is_mixed(path):
    def old(a, b):
        return a + b

    def new(a, b):
        return a + 100 * b

    dsa.run_model(old, UNIT, 4, save_to=path)
    for model in (new, new, old):
        with pytest.warns(UserWarning, match="came from another model") as caught:
            dsa.run_model(model, UNIT, 8, save_to=path)
        assert [warning.filename for warning in caught] == [__file__]
    path.with_name("runs.csv.record.json").unlink()
    dsa.run_model(new, UNIT, 16, save_to=path)


def test_the_warning_comes_before_any_run(path):
    def model(a, b):
        return settings["slope"] * a

    settings = {"slope": 1}
    dsa.run_model(model, UNIT, 4, save_to=path)
    settings["slope"] = 2
    with pytest.raises(UserWarning, match="changed in 'settings'"):
        dsa.run_model(model, UNIT, 8, save_to=path)
    settings["slope"] = 1
    assert len(pd.read_csv(path)) == 4
    dsa.run_model(model, UNIT, 8, save_to=path)


def test_what_the_model_itself_changes_is_no_edit(path):
    calls, late = [], []

    def model(a, b):
        calls.append(a)
        if len(calls) == 3:
            late.append(a)
        return a

    for n_runs in (4, 8, 12):
        dsa.run_model(model, UNIT, n_runs, save_to=path)
    assert len(calls) == 12


def test_a_model_that_made_no_run_is_forgotten(path):
    with pytest.raises(ZeroDivisionError):
        dsa.run_model(lambda a, b: 1 / 0, UNIT, 4, save_to=path)
    assert dsa.run_model(lambda a, b: a, UNIT, 4, save_to=path)["y"].notna().all()


def test_another_python_is_not_called_an_edit(path):
    dsa.run_model(lambda a, b: a, UNIT, 4, save_to=path)
    record = path.with_name("runs.csv.record.json")
    record.write_text(record.read_text().replace(sys.implementation.cache_tag, "cpython-30"))
    with pytest.warns(UserWarning, match="under another Python"):
        dsa.run_model(lambda a, b: b, UNIT, 4, save_to=path)


@pytest.mark.parametrize("content", ["", "[]", '{"format": 1, "models": [{"code": 1}]}'])
def test_a_damaged_record_stops_nothing(path, content):
    dsa.run_model(crop, RANGES, 4, save_to=path)
    path.with_name("runs.csv.record.json").write_text(content)
    assert len(dsa.run_model(crop, RANGES, 8, save_to=path)) == 8
