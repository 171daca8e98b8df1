"""A table of runs remembers its inputs, in memory and in its file."""

import shutil

import pandas as pd
import pytest

import discrepancy_sa as dsa
from discrepancy_sa.analysis.common import marks

GIVEN = {"a": (0, 1), 'the "b", too': (0, 1), "soil": ["clay", "sand"]}


def model(key, **inputs):
    return {"cost": 3 * inputs["a"], "weight": 2 * inputs["a"]}


@pytest.fixture
def saved(tmp_path):
    path = tmp_path / "runs.csv"
    return dsa.run_model(model, GIVEN, 32, seed_as="key", save_to=path), path


def restored(path):
    marks.restore_marks(table := pd.read_csv(path), path)
    return table


def roles(table):
    return marks.marked_inputs(table), marks.marked_ids(table), marks.marked_outputs(table)


def test_marks_outlast_a_copy_of_the_file_and_a_spreadsheet(saved):
    runs, path = saved
    assert roles(runs[runs["a"] > 0.5]) == (list(GIVEN), ["key"], ["cost", "weight"])
    alone = shutil.copy(path, path.with_name("copy.csv"))
    pd.read_csv(path).to_csv(path, index=False)
    for table in (restored(alone), restored(path)):
        assert roles(table) == (list(GIVEN), ["run", "key"], ["cost", "weight"])
        assert marks.drawn_independently(table) == set(GIVEN)


def test_another_table_in_the_same_place_has_no_marks(saved):
    _, path = saved
    path.write_text('"a","run","c","y"\n1,0,2,3\n')
    assert roles(restored(path)) == roles(pd.DataFrame()) == roles([[1]]) == ([], [], [])


def test_inputs_are_independent_only_while_they_are_as_drawn(saved):
    runs, path = saved
    assert marks.drawn_independently(runs.sort_values("cost")) == set(GIVEN)
    assert marks.drawn_independently(dsa.draw_inputs(GIVEN, 8).assign(y=1)) == set(GIVEN)
    assert marks.drawn_independently(runs.assign(a=runs["weight"])) == set(GIVEN) - {"a"}
    assert marks.drawn_independently(runs[runs["a"] > 0.5]) == set()
    pd.read_csv(path).query("a > 0.5").to_csv(path, index=False)
    assert marks.drawn_independently(restored(path)) == set()


def test_only_a_saved_file_is_torn_for_lack_of_a_line_end(saved, root):
    _, path = saved
    for whole in (path.read_bytes(), (root / "tests" / "stored" / "saved_runs.csv").read_bytes()):
        for content, is_torn in ((whole, False), (whole[:-1], True), (b"a,run,y\n1,0,2", False)):
            path.write_bytes(content)
            assert marks.has_torn_last_line(path) == is_torn


def test_analyze_ranks_only_the_inputs_in_memory_and_from_the_file(tmp_path):
    given, path = {"a": (0, 1), "long  name": (0, 1)}, tmp_path / "runs.csv"
    runs = dsa.run_model(model, given, 32, seed_as="key", save_to=path)
    for table in (runs, dsa.read_runs(path)):
        assert set(dsa.analyze(table, "cost").table.index) == set(table.columns[:2])


@pytest.mark.parametrize("given", [GIVEN, {"a": (0, 1), "g": 9.81, "soil": ["clay", "sand"]}])
def test_a_column_that_was_reordered_alone_is_no_longer_independent(given):
    """That is how Iman and Conover's method correlates inputs."""
    table = dsa.draw_inputs(given, 32)
    shuffled = table.sample(frac=1, random_state=0, ignore_index=True)
    assert marks.drawn_independently(shuffled) == set(given)
    table["a"] = table["a"].sort_values().to_numpy()
    assert "a" not in marks.drawn_independently(table)
