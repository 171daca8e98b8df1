"""A study: its parameters, its notebooks, its summary and its site."""

import json
import runpy
import shutil

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from discrepancy_sa import benchmark
from discrepancy_sa.compendium import workspace
from discrepancy_sa.compendium.settings import record_of
from discrepancy_sa.compendium.study import plan_study
from discrepancy_sa.compendium.study.parameters import read_parameters
from discrepancy_sa.compendium.summary import as_latex, summarise


def plan(root, given, *only):
    sources = sorted(root.glob("notebooks/*.ipynb"))
    return plan_study(root, sources, given, [one for one in sources if one.name[:2] in only])


@pytest.mark.parametrize("text", [None, 'measures: [symmetric, ersatz, "chatterjee.py:xi"]'])
def test_the_example_is_found_from_anywhere_as_is_the_released_one(
    root, tmp_path, monkeypatch, text
):
    monkeypatch.chdir(tmp_path)
    file, home = root / "examples/study.yml", root / "examples"
    if text:
        file, home = tmp_path / "study.yml", tmp_path
        file.write_text(text)
        shutil.copy(root / "examples/chatterjee.py", home)
    study = plan(root, read_parameters([file], []))
    assert study.whole["measures"] == ["symmetric", "ersatz", f"{home}/chatterjee.py:xi"]


def test_the_examples_measure_is_scipys(root):
    x = np.random.default_rng(0).random((50, 3))
    y = np.sin(6 * x[:, 0]) + x[:, 1]
    wanted = [stats.chatterjeexi(column, y).statistic for column in x.T]
    np.testing.assert_allclose(runpy.run_path(root / "examples/chatterjee.py")["xi"](x, y), wanted)


@pytest.mark.parametrize(
    ("given", "numbers"),
    [
        ({"n_simulations": 8}, [3, 4, 5, 6, 7, 10]),
        ({"level": 0.01}, [4, 5, 6, 7, 10]),  # or they would draw an earlier study's table
        ({"r_seed": 1}, [2]),
    ],
)
def test_it_runs_those_that_take_its_parameters_or_draw_their_tables(root, given, numbers):
    assert [int(path.name[:2]) for path in plan(root, given).settings] == numbers


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"n_simulation": 8}, "did you mean 'n_simulations'"),
        ({"measure": "peeled", "n_simulations": 8}, "no part in the benchmark .did you mean"),
        ({"measure": "peeled"}, "no part in the benchmark"),
        ({"n_seeds": 2, "protocol": "independent"}, "belongs to 12_robustness and 16_peeled"),
        ({"seed": 1}, "use protocol='independent'"),
        ({"measures": ["none.py:xi"]}, "there is no file"),
        ({"level": "5%"}, "level must be a number between 0 and 1"),
        ({"timed_runs": [200, 100]}, "in rising order"),
        ({"models": {"m": (sum, [stats.norm()] * 2)}, "d": [3, 9]}, "leave d as it was"),
    ],
)
def test_a_bad_parameter_is_refused_in_one_sentence(root, given, message):
    with pytest.raises(ValueError, match=message) as refusal:
        plan(root, given)
    assert "\n" not in str(refusal.value)


def test_another_notebooks_parameter_is_taken_where_that_is_plainly_meant(root):
    assert len(plan(root, {"measure": "peeled", "n_resamples": 19}).settings) == 1
    assert len(plan(root, {"r_seed": 1, "n_simulations": 8}).settings) == 7
    assert plan(root, {"n_seeds": 2, "n_simulations": 8}, "04", "12").only == ["04", "12"]


def test_a_number_or_a_word_means_what_it_seems_to(tmp_path):
    (file := tmp_path / "s.yml").write_text("a: 1e-3\nb: [2E5, 010, 1_000]\nc: '1e-3'\nd: 3:50")
    pairs = [("e", "false"), ("f", "[a, 1e-3]"), ("g", "{name: a, n: 1e-3}")]
    assert read_parameters([file], pairs) == {
        **{"a": 0.001, "b": [200_000, 10, 1_000], "c": "1e-3", "d": "3:50"},
        **{"e": False, "f": ["a", 0.001], "g": {"name": "a", "n": 0.001}},
    }
    file.write_text("seed: 1\nseed: 2")
    with pytest.raises(ValueError, match="line 2: seed is given twice"):
        read_parameters([file], [])


def test_a_parameter_that_would_have_no_effect_is_refused(root):
    with pytest.raises(ValueError, match="none of the notebooks after --only takes r_seed"):
        plan(root, {"r_seed": 1}, "04")


def test_a_file_is_looked_for_beside_the_study_and_a_pair_overrides(tmp_path):
    (tmp_path / "mine.py").touch()
    (file := tmp_path / "s.yml").write_text("measures: [l2, mine.py:a, mine:b, os:c]\nseed: 1")
    pairs = [("seed", "2"), ("d", "[3, 9]"), ("models", "None"), ("x", "[a, b]"), ("y", "rank")]
    measures = ["l2", f"{tmp_path}/mine.py:a", f"{tmp_path}/mine.py:b", "os:c"]
    wanted = {"seed": 2, "d": [3, 9], "models": None, "x": ["a", "b"], "y": "rank"}
    assert read_parameters([file], pairs) == {"measures": measures, **wanted}
    for text, message in (("a: [", "not valid YAML"), ("- a", "a line for each parameter")):
        file.write_text(text)
        with pytest.raises(ValueError, match=message):
            read_parameters([file], [])


def test_the_summary_counts_what_is_there_and_keeps_names_as_text():
    r = pd.DataFrame({"none": np.nan, "a_&b": [-0.5, 0.5, 1, np.nan]})
    rows = as_latex(summarise(r)).splitlines()[4:6]
    assert rows == [
        r"a\_\&b & 0.500 & 0.000 & 0.750 & 0.333 & 1 & 3 \\",
        r"none & none & none & none & none & 0 & 0 \\",
    ]


LINEAR = {"sum": (lambda x: 9 * x[:, 0] + x[:, 1], [stats.uniform()] * 2)}


@pytest.fixture
def prose(root, tmp_path, monkeypatch):
    """What some notebooks say under the given parameters."""
    said = []
    monkeypatch.setattr(workspace, "say", said.append)
    monkeypatch.setattr(workspace.Workspace, "save_figure", lambda *_, **__: None)

    def run(given, *numbers):
        for path in plan(root, given, *numbers).settings:
            cells = json.loads(path.read_text("utf-8"))["cells"]
            parameters, *rest = ("".join(c["source"]) for c in cells if c["cell_type"] == "code")
            exec(parameters, variables := {})
            variables |= {**given, "output_dir": tmp_path, "jobs": 1}
            with matplotlib.rc_context():
                exec("\n".join(rest), variables)
        plt.close("all")
        return " ".join(said)

    return run


def test_the_record_describes_the_call_even_if_that_ignored_the_parameters():
    as_run = {"protocol": "independent", "seed": 3, "scale": "rank", "against": "truth"}
    results = benchmark.run(
        benchmark.design(2, n_base=8), measures=["l2"], models=LINEAR, n_jobs=1, **as_run
    )
    unused = {"protocol": "authors", "seed": 0, "models": None, "measures": [np.corrcoef]}
    assert record_of(results, unused, n_base=8, d=[3, 50]) == {
        **as_run,
        **{"n_simulations": 2, "n_base": 8, "d": None, "models": ["sum"]},
        **{"measures": ["l2"], "functions": {}},
    }


@pytest.mark.parametrize(
    ("measures", "sentences"),
    [
        (["symmetric"], ["The median r of `symmetric` is **1.000**", "so it was not made"]),
        (["symmetric", "jansen"], ["No measure has a negative r", "so none was made"]),
        (["symmetric", lambda x, y: [0, 1]], ["In **4 of the 4**", "no need for Friedman's"]),
    ],
)
def test_the_prose_is_true_of_odd_results(prose, measures, sentences):
    given = {"n_simulations": 4, "protocol": "independent", "models": LINEAR, "measures": measures}
    said = prose(given, "04", "05", "06", "10")
    for sentence in [*sentences, "nothing to compare"]:
        assert sentence in said


def test_a_fixed_size_is_not_called_an_end_that_never_occurs(prose):
    assert "with 40 runs each. The largest base sample size is 8" in prose(
        {"n_base": 8, "d": 4}, "03"
    )
