"""Notebooks 00, 21 and 22 as on Binder: after postBuild, in a JupyterLab that `start` starts.

They run in a copy of the repository. LAB_ENV names another environment than this one, such as
one built from environment.yml.
"""

import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from discrepancy_sa.measures import MEASURES

expect.set_options(timeout=120_000)


@pytest.fixture(scope="module")
def clone(root, tmp_path_factory):
    folder = tmp_path_factory.mktemp("clone")
    for name in ("notebooks", "data", "docs"):
        shutil.copytree(root / name, folder / name)
    shutil.copy(root / "run_all.py", folder)
    return folder


@pytest.fixture(scope="module")
def environment(root, tmp_path_factory):
    scratch = tmp_path_factory.mktemp("jupyter")
    programs = Path(os.environ.get("LAB_ENV", sys.prefix)).resolve() / "bin"
    variables = {
        "NUMBA_CACHE_DIR": str(scratch / "compiled"),
        **os.environ,
        **{f"JUPYTER_{kind}_DIR": str(scratch / kind) for kind in ("CONFIG", "DATA", "RUNTIME")},
        "PATH": f"{programs}{os.pathsep}{os.environ['PATH']}",
        "PYTHONPATH": str(root),
    }
    subprocess.run([root / "postBuild"], cwd=root, env=variables, check=True)
    return variables


@pytest.fixture(scope="module")
def server(root, clone, environment):
    command = [root / "start", "jupyter", "lab", "--no-browser", "--ip=127.0.0.1", "--allow-root"]
    command += [  # nothing is to be fetched from a network
        "--LabApp.news_url=None",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    runtime = Path(environment["JUPYTER_RUNTIME_DIR"])
    with subprocess.Popen(command, cwd=clone, env=environment) as process:
        try:
            while not list(runtime.glob("jpserver-*-open.html")):
                assert process.poll() is None, "JupyterLab did not start"
                time.sleep(0.2)
            time.sleep(1)  # the file comes just before the server listens
            yield json.loads(next(runtime.glob("jpserver-*.json")).read_text())
        finally:
            process.terminate()


@pytest.fixture
def open_notebook(open_page, server, environment):
    def open_notebook(name):
        page = open_page(1400, 1500, server["url"])
        page.goto(f"{server['url']}lab/tree/notebooks/{name}.ipynb?reset&token={server['token']}")
        wait_until_idle(page)
        return page

    cache = Path(environment["NUMBA_CACHE_DIR"])
    compiled = set(cache.rglob("*.nbc"))
    yield open_notebook
    assert set(cache.rglob("*.nbc")) == compiled, "postBuild does not compile all that is needed"


def wait_until_idle(page):
    page.wait_for_timeout(1_000)
    expect(page.locator("#jp-main-statusbar")).to_contain_text("| Idle")


def run_all_cells(page):
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
    wait_until_idle(page)
    expect(page.locator(".jp-InputPrompt", has_text="*")).to_have_count(0)
    assert_no_error(page)


def assert_no_error(page):
    errors = page.locator("[data-mime-type='application/vnd.jupyter.stderr']")
    assert errors.all_inner_texts() == []


def upload(page, path):
    with page.expect_file_chooser() as chooser:
        page.locator("button.widget-upload").click()
    chooser.value.set_files(path)
    expect(page.locator(".widget-vbox").first).to_contain_text(path.name)


def download(page, name):
    with page.expect_download() as started:
        page.get_by_role("link", name=name).click()
    assert started.value.suggested_filename == name
    return started.value.path()


def test_the_start(open_notebook, photograph):
    page = open_notebook("00_start")
    photograph(page, "lab_00_opened")
    run_all_cells(page)
    expect(page.locator(".jp-OutputArea", has_text="out from noise")).to_contain_text("well_radius")
    photograph(page, "lab_00_run")
    page.get_by_role("link", name="Upload a table").click()
    expect(page.get_by_role("heading", name="Which of my inputs matter?")).to_be_visible()


def test_your_own_data(open_notebook, photograph, tmp_path):
    page = open_notebook("21_your_own_data")
    photograph(page, "lab_21_opened")
    page.locator(".jp-CodeCell .jp-InputArea-editor").first.click()
    page.keyboard.press("Shift+Enter")
    rank = page.get_by_role("button", name="Rank the inputs")
    expect(rank).to_be_enabled()
    photograph(page, "lab_21_form")

    names = ["idle", "<b>rain</b> in $m$", "@soil"]
    runs = pd.DataFrame(np.random.default_rng(0).random((300, 3)), columns=names)
    runs.insert(0, "crop", runs @ [0, 3, 1])
    runs.to_parquet(tmp_path / "runs.parquet")
    upload(page, tmp_path / "runs.parquet")
    expect(page.get_by_text("runs.parquet has 300 rows")).to_be_visible()

    runs.loc[7, "crop"] = np.nan
    runs.to_excel(tmp_path / "runs.xlsx", index=False)
    upload(page, tmp_path / "runs.xlsx")
    page.get_by_label("output", exact=True).select_option("crop")
    rank.click()
    expect(page.locator("p[role=alert]")).to_contain_text("drop_missing")
    photograph(page, "lab_21_mistake")

    page.get_by_label("Leave out runs with a missing value").check()
    rank.click()
    table = pd.read_csv(download(page, "ranking.csv"))
    assert list(table["input"]) == ["<b>rain</b> in $m$", "'@soil", "idle"]
    assert download(page, "ranking.png").read_bytes().startswith(b"\x89PNG")
    expect(page.locator(".widget-html td", has_text="<b>rain</b> in $m$")).to_be_visible()
    photograph(page, "lab_21_result")
    run_all_cells(page)
    photograph(page, "lab_21_run")


def test_the_explorer(open_notebook, photograph):
    page = open_notebook("22_explore")
    run_all_cells(page)
    controls = page.locator(".widget-interact")
    expect(controls).to_contain_text("r = 1.00")
    expect(controls.locator("img")).to_be_visible()
    controls.scroll_into_view_if_needed()
    photograph(page, "lab_22_run")

    choices = [("function", "borehole"), ("scale", "minmax")]
    choices += [("measure", name) for name in reversed(MEASURES)]
    for control, choice in choices:
        before = controls.locator("img").get_attribute("src")
        controls.get_by_label(control, exact=True).select_option(choice)
        expect(controls.locator("img")).not_to_have_attribute("src", before)
        assert_no_error(page)
    photograph(page, "lab_22_changed")
