"""A study's folder is enough to run it again, and never holds two studies."""

import json
import runpy
import shutil
import subprocess
import sys
from importlib.metadata import version

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from discrepancy_sa import benchmark
from discrepancy_sa.compendium.files.ledger import Ledger
from discrepancy_sa.compendium.published import published_settings
from discrepancy_sa.compendium.study import plan_study, study_folder
from discrepancy_sa.compendium.study.parameters import read_parameters
from discrepancy_sa.compendium.study.yaml_text import from_yaml, to_yaml

FILES = {
    "study.yml": """
        measures:
          - ersatz
          - {name: "mine: flat", function: "mine.py:slope", options: {power: 1e-1}}
        n_simulations: 6
        protocol: independent
        d: [3, 6]
        timed_runs: [20, 40]
        timed_inputs: [2, 3]
        timed_large_runs: [50, 60]
    """,
    "mine.py": "import tqdm\ndef slope(x, y, power):\n    from parts import inner\n"
    "    return inner.score(x, y**power)\n",
    "parts/__init__.py": "",
    "parts/inner.py": "import numpy as np\n"
    "def score(x, y):\n    return abs(np.corrcoef(x.T, y)[-1, :-1])\n",
    "unused.py": "",
}


@pytest.fixture
def originals(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    for name, text in FILES.items():
        (tmp_path / "originals" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "originals" / name).write_text(text)
    return tmp_path / "originals"


def contents(folder, pattern="**/*"):
    files = (path for path in folder.glob(pattern) if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_a_moved_folder_gives_the_same_tables_without_the_originals(root, tmp_path, originals):
    def run(clone, study, folder, *flags):
        command = [sys.executable, clone / "run_all.py", "-f", study, *flags]
        done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
        assert done.returncode == 0, done.stderr
        assert set(pd.read_csv(folder / "data/timing.csv")["measure"]) == {"ersatz", "mine: flat"}
        for name, content in contents(folder).items():
            assert bytes(tmp_path) not in content and bytes(root) not in content, name
        return {k: text for k, text in contents(folder, "data/*").items() if "timing.csv" not in k}

    # Only the second run takes every notebook and core, which doubles its time.
    flags = ("--output-dir", "first", "--only", "5", "7", "--jobs", "1")
    first = run(root, originals / "study.yml", tmp_path / "first", *flags)
    front = (tmp_path / "first/report/index.html").read_text("utf-8")
    assert "FOLDER/study.yml" in front and "Data files are not copied" in front
    assert "code/mine.py:slope" in front and "summary.tex" in front and "claims" not in front
    assert sorted(page.name[:2] for page in tmp_path.glob("first/report/0*")) == ["04", "05", "07"]

    def slope(x, y):
        return abs(np.corrcoef(x.T, y**0.1)[-1, :-1])

    design = benchmark.design(6, d=(3, 6))
    wanted = benchmark.run(design, protocol="independent", measures=[slope], n_jobs=1)["slope"]
    summary = pd.read_csv(tmp_path / "first/data/summary.csv", index_col="measure")
    assert summary.loc["mine: flat", "mean"] == pytest.approx(wanted.mean())

    # A colleague's clone, in which the folder is the one that a study writes to by default.
    for part in ("notebooks", "data"):
        shutil.copytree(root / part, tmp_path / "their clone" / part)
    shutil.copy(root / "run_all.py", clone := tmp_path / "their clone")
    (clone / "build").mkdir()
    moved = (tmp_path / "first").rename(clone / "build/study")
    shutil.rmtree(originals)
    shutil.rmtree(moved / "data")
    assert first.items() <= run(clone, moved / "study.yml", moved, "--no-site").items()


def test_papermill_runs_the_example(root, tmp_path):
    command = [
        sys.executable,
        "-m",
        "papermill",
        "notebooks/04_benchmark.ipynb",
        tmp_path / "o.ipynb",
    ]
    command += ["-f", "examples/study.yml", "-p", "n_simulations", "3", "-p", "jobs", "1"]
    done = subprocess.run([*command, "-p", "output_dir", tmp_path], capture_output=True, cwd=root)
    assert done.returncode == 0, done.stderr.decode()
    xi = runpy.run_path(root / "examples/chatterjee.py")["xi"]
    design = benchmark.design(3, d=(3, 100))
    wanted = benchmark.run(design, protocol="independent", measures=[xi], n_jobs=1)
    np.testing.assert_allclose(pd.read_csv(tmp_path / "data/benchmark.csv")["xi"], wanted["xi"])


@pytest.fixture
def start(root):
    """Does what run_all.py does before the first notebook, and then stands in for notebook 04."""

    def start_study(file, folder, *pairs, meanwhile=lambda: None):
        sources = sorted(root.glob("notebooks/0[45]*.ipynb")) + sorted(root.glob("notebooks/07*"))
        study = plan_study(root, sources, read_parameters([file], pairs))
        with study_folder(root, folder, study, quick=False) as description:
            present = set(contents(folder))
            Ledger(root, folder).admit({"data/benchmark.csv": description.running.facts})
            (folder / "data").mkdir(exist_ok=True)
            (folder / "data/benchmark.csv").touch()
            meanwhile()
        return present, description

    return start_study


def test_the_folder_has_every_setting_the_loaded_code_and_its_libraries(
    root, tmp_path, originals, start
):
    present, _ = start(originals / "study.yml", folder := tmp_path / "out")
    code = {f"code/{name}" for name in ("mine.py", "parts/__init__.py", "parts/inner.py")}
    assert present == {"study.yml", "versions.txt", "written.json", *code}
    assert f"tqdm=={version('tqdm')}" in (folder / "versions.txt").read_text()
    settings = from_yaml((folder / "study.yml").read_text())
    assert settings.keys() >= {"level", *published_settings(root)["04_benchmark"]}
    assert settings["measures"][1]["options"] == {"power": 0.1}


def test_other_settings_or_code_clear_the_folder_before_any_work(tmp_path, originals, start):
    file, folder = originals / "study.yml", tmp_path / "out"
    _, before = start(file, folder)
    assert "data/benchmark.csv" in start(file, folder)[0]
    (originals / "parts/__init__.py").write_text("# edited")
    present, after = start(file, folder)
    assert "data/benchmark.csv" not in present
    assert before.running.facts["code"] != after.running.facts["code"]
    present, _ = start(file, folder, ("measures", "[l2]"))
    assert present == {"study.yml", "versions.txt", "written.json"}


def test_a_rerun_with_another_setting_keeps_the_only_copy_of_the_code(tmp_path, originals, start):
    first, _ = start(originals / "study.yml", folder := tmp_path / "out")
    shutil.rmtree(originals)
    assert start(folder / "study.yml", folder, ("seed", "1"))[0] == first
    assert "seed: 1\n" in (folder / "study.yml").read_text()


def test_a_study_file_of_the_users_stays_as_it_is(originals, start):
    before = contents(originals)
    _, description = start(originals / "study.yml", originals)
    assert before.items() <= contents(originals).items()
    assert description.command.endswith("FOLDER/rerun.yml")
    assert "data/benchmark.csv" in start(originals / "rerun.yml", originals)[0]


def test_a_colleagues_edit_to_the_copy_is_run_and_never_lost(tmp_path, originals, start):
    start(originals / "study.yml", folder := tmp_path / "out")
    (folder / "code/parts/__init__.py").write_text("# mine")
    assert "data/benchmark.csv" not in start(folder / "study.yml", folder)[0]
    before = contents(folder)
    with pytest.raises(ValueError, match="which you made or edited"):
        start(originals / "study.yml", folder)
    assert contents(folder) == before


def test_a_table_of_the_users_with_one_of_our_names_is_refused_first(originals, start):
    (originals / "data").mkdir()
    (originals / "data/summary.csv").write_text("mine")
    with pytest.raises(ValueError, match=r"summary\.csv, which you made"):
        start(originals / "study.yml", originals)


def test_no_copy_of_a_helper_is_put_where_it_would_hide_the_original(originals, start):
    (originals / "code").mkdir()
    reach_out = f"import sys\nsys.path.append({str(originals)!r})\nfrom parts.inner import score"
    (originals / "code/mine.py").write_text(reach_out)
    with pytest.raises(ValueError, match="imported in its place"):
        start(originals / "study.yml", originals, ("measures", f"{originals}/code/mine.py:score"))


def test_a_column_with_a_colon_is_no_code_and_a_data_file_is_not_copied(root, tmp_path):
    sources = list(root.glob("notebooks/21*"))
    given = {"path": str(tmp_path / "data/runs.txt"), "output": "flow: m3/s", "text": ["a:b"]}
    for folder, path in ((tmp_path, "data/runs.txt"), (tmp_path / "out", "runs.txt")):
        with study_folder(root, folder, plan_study(root, sources, given), quick=False):
            settings = from_yaml((folder / "study.yml").read_text())
        assert (given | {"path": path}).items() <= settings.items()


def test_an_edit_during_the_run_is_an_error(tmp_path, originals, start):
    with pytest.raises(ValueError, match="was edited while the study ran"):
        start(originals / "study.yml", tmp_path / "out", meanwhile=(originals / "mine.py").unlink)


def test_files_of_one_name_and_modules_are_found_again(tmp_path, originals, start):
    (originals / "b").mkdir()
    (originals / "b/mine.py").write_text("def other(x, y):\n    return x[0]")
    measures = ["b/mine.py:other", "parts.inner:score", "scipy.stats:pearsonr"]
    (originals / "study.yml").write_text(f"measures: {json.dumps(measures)}")
    start(originals / "study.yml", folder := tmp_path / "out")
    shutil.rmtree(originals)
    start(folder / "study.yml", tmp_path / "again")
    assert not list(folder.rglob("*.pyc"))
    kept = ["code/b/mine.py:other", "code/originals/parts.inner:score", measures[2]]
    assert from_yaml((tmp_path / "again/study.yml").read_text())["measures"] == kept


VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text("01e-.:ano"),
    lambda inner: st.lists(inner) | st.dictionaries(st.text("ab"), inner),
    max_leaves=6,
)


@given(st.dictionaries(st.text("ab", min_size=1), VALUES | st.just("1e-3"), min_size=1))
def test_settings_are_read_back_as_they_were_written(settings):
    assert from_yaml(to_yaml(settings)) == settings
