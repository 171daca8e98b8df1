"""Runs of an edited model are not mixed with the old ones in silence."""

import argparse
import json
import random
import runpy
import sys
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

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


def run_script(path, n_runs, setup, line="held", **options):
    """Call `run_model` as a script would that is started afresh."""
    names = {"np": np, "pd": pd, "argparse": argparse, "random": random, "stats": stats}
    exec(f"{setup}\ndef model(a, b, seed=0):\n    {line}\n    return a", names)
    return dsa.run_model(names["model"], UNIT, n_runs, save_to=path, **options)


TABLE = "held = pd.DataFrame({'day': pd.date_range('2010', periods=11_000), 'x': 1.0, 'y': 's'})"


@pytest.mark.parametrize(
    ("setup", "edit"),
    [
        (TABLE, "held.loc[10_999, 'x'] = 2"),
        (TABLE, "held.loc[10_999, 'y'] = 't'"),
        (TABLE, "held.columns = ['day', 'y', 'x']"),
        (TABLE, "held.index += 1"),
        ("held = pd.Series([1, 2], ['clay', 'sand'])", "held.index = ['sand', 'clay']"),
        ("held = pd.Series([[1], object()])", "held[0].append(2)"),
        ("held = pd.Series(1, pd.MultiIndex.from_tuples([(1, 2)]))", "held = held.swaplevel()"),
        ("held = np.zeros(1_000_002)", "held[-1] = 1"),
        ("held = np.arange(6)", "held = held.reshape(2, 3)"),
        ("held = np.zeros(2, [('p', float)])", "held = held.view([('q', float)])"),
        ("held = np.ma.array([1, 2], mask=[0, 0])", "held[0] = np.ma.masked"),
        ("held = [0.5] * 10_001", "held[-1] = 1"),
        ("held = dict.fromkeys(range(5_001), 0)", "held[5_000] = 1"),
        ("held = {'slope': 1}", "held['more'] = 1"),
        ("held = {'slope': 1}", "held['slope'] = {}"),
    ],
)
def test_tables_are_read_whole_with_their_labels(path, setup, edit):
    run_script(path, 2, setup)
    run_script(path, 2, setup)
    with pytest.raises(UserWarning, match=r"changed in 'held'\."):
        run_script(path, 2, f"{setup}; {edit}")


def test_only_the_arguments_that_the_model_reads_count(path):
    setup = "args = argparse.Namespace(slope={}, n_runs={})".format
    run_script(path, 2, setup(1, 2), "args.slope")
    run_script(path, 4, setup(1, 4), "args.slope")
    with pytest.raises(UserWarning, match=r"changed in 'args\.slope'"):
        run_script(path, 4, setup(7, 4), "args.slope")
    path.unlink()
    run_script(path, 2, setup(1, 2), "vars(args)")
    with pytest.raises(UserWarning, match=r"changed in 'args\.slope'"):
        run_script(path, 2, setup(7, 2), "vars(args)")


@pytest.mark.parametrize("kind", [dict, lambda **row: pd.DataFrame([row])])
def test_the_entries_that_the_model_leaves_alone_are_watched(path, kind):
    def model(a, b):
        settings["a"], settings["stage"] = a, "begun"
        return a

    settings = kind(slope=2, stage="new")
    for n_runs in (2, 4):  # the second call never sees "stage" change
        dsa.run_model(model, UNIT, n_runs, save_to=path)
    settings = kind(slope=2, stage="new")
    dsa.run_model(model, UNIT, 6, save_to=path)
    settings["slope"] = 7
    with pytest.raises(UserWarning, match="changed in 'settings'"):
        dsa.run_model(model, UNIT, 8, save_to=path)


@pytest.fixture
def _keep_the_global_generators():
    numpys, pythons = np.random.get_state(), random.getstate()  # noqa: NPY002
    yield
    np.random.set_state(numpys)  # noqa: NPY002
    random.setstate(pythons)


@pytest.mark.usefixtures("_keep_the_global_generators")
@pytest.mark.parametrize(
    ("setup", "line"),
    [
        ("rng = np.random.default_rng({})", "rng.normal()"),
        ("rng = random.Random({})", "rng.random()"),
        ("np.random.seed({})", "np.random.normal()"),
        ("random.seed({})", "random.random()"),
        ("noise = stats.norm(); noise.random_state = np.random.default_rng({})", "noise.rvs()"),
    ],
)
def test_only_a_generator_that_repeats_its_draws_gets_a_warning(path, setup, line):
    run_script(path, 2, setup.format(0), line)
    run_script(path, 4, setup.format(None), line)
    run_script(path, 4, setup.format(0), line)  # no run is left to make
    with pytest.warns(UserWarning, match="after each restart.*seed_as='seed'"):
        run_script(path, 6, setup.format(0), line)


@pytest.mark.usefixtures("_keep_the_global_generators")
@pytest.mark.parametrize(
    ("line", "options"), [("rng", {}), ("np.random.seed(seed)", {"seed_as": "seed"})]
)
def test_a_generator_that_is_idle_or_seeded_by_the_run_gets_none(path, line, options):
    setup = "np.random.seed(0); rng = np.random.default_rng(0)"
    run_script(path, 2, setup, line, **options)
    assert len(run_script(path, 4, setup, line, **options)) == 4


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="the records hold Python 3.11's code")
@pytest.mark.parametrize("name", ["small values", "long tables", "state", "object"])
def test_a_record_of_the_third_release_still_tells_the_truth(root, path, name):
    stored = root / "tests" / "stored"
    for suffix, text in json.loads((stored / "third_release_records.json").read_text())[
        name
    ].items():
        path.with_suffix(suffix).write_text(text)
    script = runpy.run_path(str(stored / "recorded_models.py"))
    model = script["MODELS"][name]
    if name == "small values":
        script["SOILS"]["clay"][1] = 3
        with pytest.raises(UserWarning, match="changed in 'SOILS'"):
            dsa.run_model(model, UNIT, 4, save_to=path)
        script["SOILS"]["clay"][1] = 2
    for n_runs in (4, 6):
        assert len(dsa.run_model(model, UNIT, n_runs, save_to=path)) == n_runs


SHARED = "import functools, types; low, high = {'k': 1}, {'k': 5}; f = lambda **options: 0"


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("{}", "{'k': 5}"),
        ("()", "(4,)"),
        ("{'inner': {}}", "{'inner': {'k': 5}}"),
        ("None", "types.SimpleNamespace(k=5)"),
        ("functools.partial(f)", "functools.partial(f, k=5)"),
        ("functools.partial(f, j=5)", "functools.partial(f, k=5)"),
        ("low", "{'k': 7}"),
        ("low", "high"),
        ("(p := {'k': 2}, q := {'k': 3}, p)", "(p := {'k': 2}, q := {'k': 3}, q)"),
    ],
)
def test_empty_and_shared_values_are_watched(path, one, other):
    for before, after in ((one, other), (other, one)):
        for n_runs in (2, 4):
            run_script(path, n_runs, f"{SHARED}; held = {before}", "low, high, held")
        with pytest.raises(UserWarning, match=r"changed in 'held'\."):
            run_script(path, 4, f"{SHARED}; held = {after}", "low, high, held")
        path.unlink()


def test_a_keyword_given_to_the_model_is_watched(path):
    def model(a, b, **options):
        return a * options.get("k", 1)

    dsa.run_model(partial(model), UNIT, 2, save_to=path)
    with pytest.raises(UserWarning, match="changed in 'arguments'"):
        dsa.run_model(partial(model, k=5), UNIT, 4, save_to=path)


def test_a_record_without_outlines_still_tells_the_truth(path):
    setup, line = "empty, held = (), {{'k': {}}}; alias = held".format, "empty, held, alias"
    run_script(path, 2, setup(1), line)
    file = path.with_name("runs.csv.record.json")
    record = json.loads(file.read_text())
    values = record["models"][0]["values"]
    record["models"][0]["values"] = {name: values[name] for name in ("held", "held['k']")}
    file.write_text(json.dumps(record))
    with pytest.raises(UserWarning, match="changed in 'held'"):
        run_script(path, 4, setup(2), line)
    run_script(path, 4, setup(1), line)


def test_a_deleted_record_returns_though_no_run_is_left_to_make(path):
    run_script(path, 2, "held = 1")
    path.with_name("runs.csv.record.json").unlink()
    run_script(path, 2, "held = 1")
    with pytest.raises(UserWarning, match="changed in 'held'"):
        run_script(path, 4, "held = 2")


def test_the_warning_names_an_entry_that_may_be_unused(path):
    run_script(path, 2, "held = {'k': 2, 'n_runs': 2}", "held['k']")
    with pytest.raises(UserWarning, match=r"may not use held\['n_runs'\], or"):
        run_script(path, 4, "held = {'k': 2, 'n_runs': 4}", "held['k']")


@pytest.mark.usefixtures("_keep_the_global_generators")
def test_a_seed_that_the_model_ignores_does_not_hide_repeated_draws(path):
    run_script(path, 2, "np.random.seed(0)", "np.random.normal()", seed_as="seed")
    with pytest.warns(UserWarning, match="after each restart"):
        run_script(path, 4, "np.random.seed(0)", "np.random.normal()", seed_as="seed")
