"""The notebooks, and the program that runs them."""

import json
import re
import shutil
import signal
import subprocess
import sys
import time

import nbformat
import pandas as pd
import pytest

from discrepancy_sa.compendium.workspace import Workspace

PARAMETERS = "output_dir = None\nquick = False\njobs = -1"


def run_all(root, *arguments, cwd=None):
    command = [sys.executable, root / "run_all.py", *arguments]
    return subprocess.run(command, capture_output=True, text=True, cwd=cwd)


def contents(root, *folders):
    paths = [path for folder in folders for path in (root / folder).glob("*.*")]
    return {path.relative_to(root): path.read_bytes() for path in paths}


@pytest.fixture(scope="module")
def quick_run(root, tmp_path_factory):
    elsewhere = tmp_path_factory.mktemp("run from here")
    before = contents(root, "notebooks", "data", "figures")
    done = run_all(root, "--quick", "--output-dir", "out", cwd=elsewhere)
    assert done.returncode == 0, done.stderr
    assert contents(root, "notebooks", "data", "figures") == before
    return elsewhere / "out"


def test_a_quick_run_makes_every_figure_and_table(root, quick_run):
    made, committed = (set(contents(folder, "figures", "data")) for folder in (quick_run, root))
    assert made <= committed
    # Fewer simulations fill fewer pages of negative r.
    assert all(re.search(r"_negative_r|README", path.name) for path in committed - made)
    record = json.loads((quick_run / "data" / "benchmark.json").read_text())
    assert record["parameters"] == {"quick": True, "protocol": "authors", "n_simulations": 48}


def test_the_report_is_linked_and_self_contained(root, quick_run):
    pages = {path.name: path.read_text("utf-8") for path in (quick_run / "report").iterdir()}
    for source in (root / "notebooks").glob("*.ipynb"):
        assert f'href="{source.stem}.html"' in pages["index.html"]
    for page in pages.values():
        assert set(re.findall(r'href="([^"#]+)"', page)) <= set(pages)
        assert "<script" not in page
        assert "Warning:" not in page
        assert 'data-mime-type="application/vnd.jupyter.stderr"' not in page


def test_a_second_run_changes_no_byte(root, quick_run):
    before = contents(quick_run, "figures", "data")
    done = run_all(root, "--quick", "--output-dir", quick_run, "--only", "1,4", "15", "--jobs", "1")
    assert done.stdout.count("/3]") == 3
    assert contents(quick_run, "figures", "data") == before


def test_committed_results_are_full_and_match_r(root, reference):
    for record in (root / "data").glob("*.json"):
        assert json.loads(record.read_text())["parameters"]["quick"] is False
    ours = pd.read_csv(root / "data" / "benchmark.csv")
    pd.testing.assert_frame_equal(ours, reference("benchmark"), rtol=0, atol=1e-9)
    names = {path.name.split("_")[0] for path in (root / "figures").glob("*.pdf")}
    assert names >= {f"fig{k:02}" for k in range(1, 7)} | {f"figS{k:02}" for k in range(1, 14)}


def test_notebooks_are_parameterised_and_hold_no_output(root):
    for path in (root / "notebooks").glob("*.ipynb"):
        cells = nbformat.read(path, as_version=4).cells
        assert sum("parameters" in cell.metadata.get("tags", []) for cell in cells) == 1
        assert not any(cell.get("outputs") or cell.get("execution_count") for cell in cells)
        assert ("*Not from the paper.*" in cells[0].source) == (not path.name.startswith("0"))


def test_quick_and_full_results_never_mix(root, tmp_path):
    assert "would replace the full results" in run_all(root, "--quick", "--output-dir", root).stderr
    Workspace(tmp_path, quick=True).save_table(pd.DataFrame({"id": [1]}), "benchmark")
    assert len(Workspace(tmp_path, quick=True).load_table("benchmark")) == 1
    full = Workspace(tmp_path)
    full.save_table(full.load_table("benchmark"), "benchmark")
    assert len(full.load_table("benchmark")) == 512
    with pytest.raises(ValueError, match="would replace the full results"):
        Workspace(tmp_path, quick=True)


def test_an_unknown_notebook(root):
    done = run_all(root, "--only", "nonsense")
    assert done.returncode == 1
    assert "no notebook matches 'nonsense'" in done.stderr


def small_project(root, folder, last_line):
    """One notebook, whose third cell meets `last_line` halfway through writing a file."""
    shutil.copy(root / "run_all.py", folder)
    for name in ("notebooks", "data"):
        (folder / name).mkdir()
    (folder / "data" / "kept.csv").write_text("old")
    writing = (
        "with replacing(Path(output_dir, 'data', 'kept.csv')) as draft:\n"
        f"    draft.write_text('half')\n    {last_line}"
    )
    imports = (
        "import os, time\nfrom pathlib import Path\nfrom discrepancy_sa._files import replacing"
    )
    cells = [nbformat.v4.new_code_cell(code) for code in (PARAMETERS, imports, writing)]
    cells[0].metadata.tags = ["parameters"]
    notebook = nbformat.v4.new_notebook(cells=cells, metadata={"language_info": {"name": "python"}})
    nbformat.write(notebook, folder / "notebooks" / "01_fragile.ipynb")


def assert_stopped_cleanly(folder, status, message):
    assert status != 0
    assert "01_fragile.ipynb, cell 3" in message
    assert [path.name for path in (folder / "data").iterdir()] == ["kept.csv"]
    assert (folder / "data" / "kept.csv").read_text() == "old"


@pytest.mark.parametrize("fault", ["1 / 0", "os._exit(1)"])
def test_a_failure_names_its_cell_and_leaves_no_half_file(root, tmp_path, fault):
    (folder := tmp_path / "{a}").mkdir()  # papermill would fill the braces in
    small_project(root, folder, fault)
    done = run_all(folder)
    assert_stopped_cleanly(folder, done.returncode, done.stderr)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interruption_does_too(root, tmp_path, stop):
    small_project(root, tmp_path, "time.sleep(100)")
    as_a_background_job = ["sh", "-c", 'trap "" INT; exec "$@"', "sh"]
    command = [*as_a_background_job, sys.executable, tmp_path / "run_all.py"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        while process.poll() is None and not list((tmp_path / "data").glob(".*")):
            time.sleep(0.1)
        process.send_signal(stop)
        message = process.communicate(timeout=60)[1]
    assert_stopped_cleanly(tmp_path, process.returncode, message)
    assert "Traceback" not in message
