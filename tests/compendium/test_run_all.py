"""The notebooks, and the program that runs them."""

import json
import re
import shutil
import signal
import subprocess
import sys
import time
from urllib.parse import unquote, urlsplit

import nbformat
import pandas as pd
import pytest

import discrepancy_sa as dsa
from discrepancy_sa.compendium.published import published_settings
from discrepancy_sa.compendium.workspace import Workspace
from run_all import select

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
    assert done.returncode == 0, done.stderr  # also if Sphinx gave a warning
    assert contents(root, "notebooks", "data", "figures") == before
    return elsewhere / "out"


def test_a_quick_run_makes_every_figure_and_table(root, quick_run):
    made, committed = (set(contents(folder, "figures", "data")) for folder in (quick_run, root))
    assert made <= committed
    # Fewer simulations fill fewer pages of negative r.
    assert all(re.search(r"_negative_r|README", path.name) for path in committed - made)
    record = json.loads((quick_run / "data" / "benchmark.json").read_text())
    settings = {**published_settings(root)["04_benchmark"], "n_simulations": 48}
    assert settings.pop("sizes") is None  # recorded only if given, so the paper's record stands
    assert record["parameters"] == {"quick": True, **settings, "functions": {}}


@pytest.fixture(scope="module")
def pages(quick_run):
    paths = (quick_run / "report").glob("**/*.html")
    return {path: path.read_text("utf-8") for path in paths if "_static" not in path.parts}


def test_every_link_of_the_site_leads_somewhere(pages):
    ids = {path: set(re.findall(r' id="([^"]+)"', page)) for path, page in pages.items()}
    for path, page in pages.items():
        for tag, address in re.findall(r'<(\w+) [^<>]*?(?:href|src)="([^"]+)"', page):
            parts = urlsplit(address)
            if parts.scheme:
                # A picture that the page itself holds needs no network either.
                assert tag == "a" or parts.scheme == "data", f"{path.name} loads {address}"
                continue
            target = (path.parent / unquote(parts.path)).resolve() if parts.path else path
            assert target.is_file(), (path.name, address)
            assert not parts.fragment or parts.fragment in ids[target], (path.name, address)


def test_the_site_holds_the_notebooks_the_manual_and_the_api(root, quick_run, pages):
    front = pages[quick_run / "report" / "index.html"]
    for source in root.glob("notebooks/*.ipynb"):
        assert f'href="{source.stem}.html"' in front
        assert "Show the code" in pages[quick_run / "report" / f"{source.stem}.html"]
    for source in root.glob("docs/*.md"):
        assert f'href="docs/{source.stem}.html"' in front
    assert 'href="05_results.html#fig04_benchmark"' in front
    api = "".join(page for path, page in pages.items() if path.parent.name == "api")
    for name in (*dsa.__all__, "analysis.Result.plot", "benchmark.run", "samplers.sample"):
        assert f'id="discrepancy_sa.{name}"' in api
    for path, page in pages.items():
        assert "output stderr" not in page, path.name


def test_a_quick_site_says_so_and_takes_its_findings_from_the_full_results(quick_run, pages):
    assert all("This is a quick build" in page for page in pages.values())
    assert "pools its 512 simulations" in pages[quick_run / "report" / "index.html"]


def test_the_explorer_opens_on_the_right_ranking(quick_run, pages):
    assert "<strong>r = 1.00</strong>" in pages[quick_run / "report" / "22_explore.html"]


def test_a_second_run_changes_no_byte(root, quick_run):
    before = contents(quick_run, "figures", "data")
    # Alone, notebook 04 gets every core and a new interpreter. In the first run it shared both.
    done = run_all(root, "--quick", "--output-dir", quick_run, "--only", "4", "--no-site")
    assert "[1/1] 04_benchmark" in done.stdout
    done = run_all(root, "--quick", "--output-dir", quick_run, "--only", "1,15", "--no-site")
    assert done.stdout.count("/2]") == 2
    assert contents(quick_run, "figures", "data") == before


def test_committed_results_are_full_and_match_r(root, reference):
    for record in (root / "data").glob("*.json"):
        assert json.loads(record.read_text())["parameters"]["quick"] is False
    ours = pd.read_csv(root / "data" / "benchmark.csv")
    pd.testing.assert_frame_equal(ours, reference("benchmark"), rtol=0, atol=1e-9)
    names = {path.name.split("_")[0] for path in (root / "figures").glob("*.pdf")}
    assert names >= {f"fig{k:02}" for k in range(1, 7)} | {f"figS{k:02}" for k in range(1, 14)}


def test_notebooks_are_parameterised_and_say_whose_they_are(root):
    for path in (root / "notebooks").glob("*.ipynb"):
        cells = nbformat.read(path, as_version=4).cells
        assert sum("parameters" in cell.metadata.get("tags", []) for cell in cells) == 1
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


def test_the_paper_is_notebooks_01_to_08(root):
    chosen = select(sorted(root.glob("notebooks/*.ipynb")), ["paper"])
    assert [int(path.name[:2]) for path in chosen] == [1, 2, 3, 4, 5, 6, 7, 8]


def write_notebook(folder, name, *code):
    cells = [nbformat.v4.new_code_cell(text) for text in (PARAMETERS, *code)]
    cells[0].metadata.tags = ["parameters"]
    (folder / "notebooks").mkdir(exist_ok=True)
    nbformat.write(nbformat.v4.new_notebook(cells=cells), folder / "notebooks" / f"{name}.ipynb")
    return folder / "notebooks" / f"{name}.ipynb"


def test_a_full_run_stores_outputs_that_repeat_and_keeps_an_edit(root, tmp_path):
    shutil.copy(root / "run_all.py", tmp_path)
    noisy = write_notebook(
        tmp_path,
        "01_noisy",
        "import ipywidgets, tqdm\nfor k in tqdm.trange(2):\n    print(k, flush=True)",
        "display(ipywidgets.IntSlider())\nobject()",
    )
    edited = write_notebook(tmp_path, "02_edited", "open('02_edited.ipynb', 'a').write('\\n\\n')")
    written, before_the_edit = nbformat.read(noisy, as_version=4), edited.read_bytes()

    assert "edited meanwhile" in run_all(tmp_path, "--no-site").stdout
    assert edited.read_bytes() == before_the_edit + b"\n\n"
    stored = nbformat.read(noisy, as_version=4)
    assert [(c.id, c.source, c.metadata) for c in stored.cells] == [
        (c.id, c.source, c.metadata) for c in written.cells
    ]
    assert stored.metadata == written.metadata
    (printed,), (shown,) = stored.cells[1].outputs, stored.cells[2].outputs
    assert (printed.text, shown.data) == ("0\n1\n", {"text/plain": "<object>"})

    first = noisy.read_bytes()
    assert run_all(tmp_path, "--no-site", "--only", "1").returncode == 0
    assert noisy.read_bytes() == first
    nbformat.write(written, noisy)
    assert run_all(tmp_path, "--no-site", "--only", "1", "--output-dir", tmp_path).returncode == 0
    assert nbformat.read(noisy, as_version=4) == written


def small_project(root, folder, last_line, has_neighbour):
    """One notebook, whose third cell meets `last_line` halfway through writing a file."""
    shutil.copy(root / "run_all.py", folder)
    (folder / "data").mkdir()
    (folder / "data" / "kept.csv").write_text("old")
    writing = (
        "with replacing(Path(output_dir, 'data', 'kept.csv')) as draft:\n"
        f"    draft.write_text('half')\n    {last_line}"
    )
    imports = (
        "import os, time\nfrom pathlib import Path\nfrom discrepancy_sa._files import replacing"
    )
    write_notebook(folder, "01_fragile", imports, writing)
    if has_neighbour:  # it must be stopped too
        write_notebook(folder, "02_waiting", "import time\ntime.sleep(100)")
    return contents(folder, "notebooks", "data")


def assert_stopped_cleanly(folder, before, status, message):
    assert status != 0
    assert "01_fragile.ipynb, cell 3" in message
    assert contents(folder, "notebooks", "data") == before


@pytest.mark.parametrize(("fault", "has_neighbour"), [("1 / 0", False), ("os._exit(1)", True)])
def test_a_failure_names_its_cell_and_leaves_no_half_file(root, tmp_path, fault, has_neighbour):
    (folder := tmp_path / "{a}").mkdir()  # a path must not be taken for a format string
    before = small_project(root, folder, fault, has_neighbour)
    done = run_all(folder)
    assert_stopped_cleanly(folder, before, done.returncode, done.stderr)


@pytest.mark.parametrize(
    ("stop", "has_neighbour"), [(signal.SIGINT, True), (signal.SIGTERM, False)]
)
def test_an_interruption_does_too(root, tmp_path, stop, has_neighbour):
    before = small_project(root, tmp_path, "time.sleep(100)", has_neighbour)
    as_a_background_job = ["sh", "-c", 'trap "" INT; exec "$@"', "sh"]
    command = [*as_a_background_job, sys.executable, tmp_path / "run_all.py"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        while process.poll() is None and not list((tmp_path / "data").glob(".*")):
            time.sleep(0.1)
        process.send_signal(stop)
        message = process.communicate(timeout=60)[1]
    assert_stopped_cleanly(tmp_path, before, process.returncode, message)
    assert "Traceback" not in message
