"""The code that runs is the code that was named."""

import sys
from importlib import import_module

import numpy as np
import pytest

import discrepancy_sa as dsa
from discrepancy_sa import benchmark
from discrepancy_sa._references import load_code, resolve_reference

AT_THE_TOP = "import helper\ndef f():\n    return helper.SIGN\n"
INSIDE = "def f():\n    from helper import SIGN\n    return SIGN\n"
OWN_FOLDER_FIRST = "import os, sys\nsys.path.insert(0, os.path.dirname(__file__))\n"
MEASURE = (
    "import numpy as np, helper\n"
    "def {name}(x, y):\n    return helper.SIGN * abs(np.corrcoef(x.T, y)[-1, :-1])\n"
)


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes files, and afterwards takes their modules and folders out of this process."""
    monkeypatch.setattr(sys, "path", list(sys.path))

    def write_files(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
        return tmp_path

    yield write_files
    for name in [name for name in sys.modules if name.startswith(("helper", "deeper"))]:
        del sys.modules[name]


@pytest.mark.parametrize("code", [AT_THE_TOP, INSIDE])
def test_an_edit_to_a_helpers_helper_is_seen_at_once(write, code):
    folder = write({"mine.py": code, "helper.py": "from deeper import SIGN"})
    for sign in (1, 2, 3):  # files of one size, written within a second
        write({"deeper.py": f"SIGN = {sign}"})
        assert resolve_reference(f"{folder}/mine.py:f")() == sign


def test_also_in_a_module_that_the_user_had_imported(write, monkeypatch):
    monkeypatch.syspath_prepend(folder := write({"helper.py": "SIGN = 1"}))
    monkeypatch.chdir(folder)
    assert import_module("helper").SIGN == 1
    write({"helper.py": "SIGN = 2"})
    assert resolve_reference("helper:SIGN") == 2


@pytest.mark.parametrize("code", [AT_THE_TOP, INSIDE, OWN_FOLDER_FIRST + AT_THE_TOP])
def test_each_folder_in_turn_gets_its_own_helper(write, code):
    for name, sign in (("old", 1), ("new", -1), ("old", 1)):
        folder = write({f"{name}/mine.py": code, f"{name}/helper.py": f"SIGN = {sign}"})
        assert resolve_reference(f"{folder}/{name}/mine.py:f")() == sign


def test_a_missing_helper_is_not_taken_from_an_earlier_folder(write):
    folder = write({"a/mine.py": AT_THE_TOP, "a/helper.py": "", "b/mine.py": AT_THE_TOP})
    resolve_reference(f"{folder}/a/mine.py:f")
    with pytest.raises(ValueError, match="No module named 'helper'"):
        resolve_reference(f"{folder}/b/mine.py:f")


def two_versions(write, old_helper, new_helper):
    files = {"old/helper.py": old_helper, "new/helper.py": new_helper}
    folder = write(
        files | {f"{name}/mine.py": MEASURE.format(name=name) for name in ("old", "new")}
    )
    return [f"{folder}/{name}/mine.py:{name}" for name in ("old", "new")]


@pytest.mark.parametrize("helpers", [("SIGN = 1", "SIGN = -1"), ["SIGN = len(__file__)"] * 2])
def test_different_helpers_of_one_name_are_refused_in_one_run(write, helpers):
    old, new = two_versions(write, *helpers)
    with pytest.raises(ValueError, match="both imported as 'helper'"):
        benchmark.run(benchmark.design(2), measures=[old, {"function": new}], n_jobs=1)
    x = np.random.default_rng(0).random((20, 2))
    with pytest.raises(ValueError, match="both imported as 'helper'"):
        dsa.compare(x, x[:, 0], measures=[old, new])


def test_equal_helpers_are_no_clash(write):
    results = benchmark.run(
        benchmark.design(2), measures=two_versions(write, "SIGN = 1", "SIGN = 1"), n_jobs=1
    )
    assert results["old"].equals(results["new"]) and results["old"].min() > 0


def test_a_helper_that_a_library_would_hide_is_refused(write):
    folder = write({"mine.py": "import json as f", "json.py": ""})
    with pytest.raises(ValueError, match="imports 'json', but Python finds"):
        resolve_reference(f"{folder}/mine.py:f")


def test_helpers_are_found_in_packages_and_in_other_folders(write):
    reach_out = "import sys, pathlib\nsys.path.append(str(pathlib.Path(__file__).parents[1]))\n"
    files = {
        "a/mine.py": f"{reach_out}import deeper, numpy, discrepancy_sa\nfrom helper import f",
        "a/helper/__init__.py": "def f():\n    from . import part",
        "a/helper/part.py": "",
        "a/unused.py": "",
        "deeper.py": "def g():\n    import deeper_still",
        "deeper_still.py": "",
    }
    folder = write(files)
    for _ in range(2):
        assert load_code(f"{folder}/a/mine.py:f").helpers == {
            "helper": folder / "a/helper/__init__.py",
            "helper.part": folder / "a/helper/part.py",
            "deeper": folder / "deeper.py",
            "deeper_still": folder / "deeper_still.py",
        }


def test_another_references_helper_stays_imported_for_the_workers(write):
    folder = write({"mine.py": AT_THE_TOP, "helper.py": "SIGN = 1", "other.py": "g = 1"})
    function = resolve_reference(f"{folder}/mine.py:f")
    resolve_reference(f"{folder}/other.py:g")
    assert function.__globals__["helper"] is sys.modules["helper"]
