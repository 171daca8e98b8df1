"""Notebooks 00, 21 and 22 as on Binder: after postBuild, in a JupyterLab that `start` starts.

They run in a copy of the repository. LAB_ENV names another environment than this one, such as
one built from environment.yml.
"""

import json
import os
import re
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
ERRORS = "[data-mime-type='application/vnd.jupyter.stderr']"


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
def open_notebook(root, clone, open_page, server, environment):
    def open_notebook(name):
        shutil.copy(root / "notebooks" / f"{name}.ipynb", clone / "notebooks")  # without edits
        page = open_page(1400, 1500, server["url"])
        pages.append(page)
        page.goto(f"{server['url']}lab/tree/notebooks/{name}.ipynb?reset&token={server['token']}")
        wait_until_idle(page)
        return page

    cache = Path(environment["NUMBA_CACHE_DIR"])
    compiled, pages = set(cache.rglob("*.nbc")), []
    yield open_notebook
    for page in pages:  # so that no test inherits a kernel
        sessions, token = f"{server['url']}api/sessions", {"token": server["token"]}
        for session in page.request.get(sessions, params=token).json():
            page.request.delete(f"{sessions}/{session['id']}", params=token)
    assert set(cache.rglob("*.nbc")) == compiled, "postBuild does not compile all that is needed"


def wait_until_idle(page):
    page.wait_for_timeout(1_000)
    expect(page.locator("#jp-main-statusbar")).to_contain_text("| Idle")


def choose_in_menu(page, menu, entry):
    page.get_by_role("menuitem", name=menu, exact=True).click()
    page.locator(".lm-Menu").get_by_text(entry, exact=True).click()


def run_all_cells(page):
    choose_in_menu(page, "Run", "Run All Cells")
    wait_until_idle(page)
    expect(page.locator(".jp-InputPrompt", has_text="*")).to_have_count(0)
    assert_no_error(page)


def assert_no_error(page):
    assert page.locator(ERRORS).all_inner_texts() == []


def edit(page, old, new):
    cell = page.locator(".jp-CodeCell .cm-content:visible", has_text=old)
    lines = cell.locator(".cm-line").all_text_contents()
    cell.click()
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.insert_text("\n".join(lines).replace(old, new))


def upload(page, path):
    with page.expect_file_chooser() as chooser:
        page.locator("button.widget-upload").click()
    chooser.value.set_files(path)
    expect(page.locator(".widget-vbox").first).to_contain_text(path.name)
    expect(page.get_by_text(re.compile("^(Receiving|Reading the file)"))).to_have_count(0)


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


def test_ones_own_path_in_the_start_gets_a_sentence(open_notebook, photograph):
    page = open_notebook("00_start")
    run_all_cells(page)
    edit(page, "path = example", r'path = r"C:\Users\me\new.xlsx"')
    page.keyboard.press("Shift+Enter")
    error = page.locator(ERRORS)
    expect(error).to_contain_text(r"cannot open C:\Users\me\new.xlsx")
    assert "\n" not in error.inner_text().strip()
    photograph(page, "lab_00_mistake")


def test_compiling_does_not_look_like_an_error(open_notebook, photograph):
    page = open_notebook("21_your_own_data")
    fresh_loop = "import numba\nf = lambda: 1\nf.__module__ = 'discrepancy_sa'\nnumba.njit(f)()"
    edit(page, "RunsForm()", fresh_loop)
    page.keyboard.press("Shift+Enter")
    expect(page.get_by_text("compiling for first use")).to_be_visible()
    assert_no_error(page)
    photograph(page, "lab_compiling")


def test_another_measure_leaves_the_published_figure(open_notebook, clone):
    figure = Path("figures", "figX11_example_ranking.png")
    (clone / figure).unlink(missing_ok=True)  # an earlier test may have drawn it
    page = open_notebook("21_your_own_data")
    edit(page, 'measure = "symmetric"', 'measure = "centered"')
    run_all_cells(page)
    assert (clone / "build" / "study" / figure).exists() and not (clone / figure).exists()


@pytest.fixture
def form(open_notebook):
    page = open_notebook("21_your_own_data")
    show_the_form(page)
    return page


def show_the_form(page):
    page.locator(".jp-CodeCell .jp-InputArea-editor").first.click()
    page.keyboard.press("Shift+Enter")
    expect(rank_button(page)).to_be_enabled()


@pytest.fixture
def runs():
    names = ["<b>rain</b> in $m$", "idle", "@soil", "wind"]
    table = pd.DataFrame(np.random.default_rng(0).random((300, 4)), columns=names)
    table.insert(1, "crop", table @ [3, 0, 1.5, 0.7])
    return table


def rank_button(page):
    return page.get_by_role("button", name="Rank the inputs")


def control(page, label):
    return page.get_by_label(label, exact=True)


def enter(page, label, text):
    control(page, label).fill(text)
    control(page, label).press("Enter")


def test_your_own_data(form, runs, photograph, tmp_path):
    photograph(form, "lab_21_form")
    runs.to_parquet(tmp_path / "runs.parquet")
    upload(form, tmp_path / "runs.parquet")
    expect(form.get_by_text("runs.parquet has 300 rows")).to_be_visible()

    runs.loc[7, "crop"] = np.nan
    runs.to_excel(tmp_path / "runs.xlsx", sheet_name="May", index=False)
    upload(form, tmp_path / "runs.xlsx")
    control(form, "output").select_option("crop")
    rank_button(form).click()
    expect(form.locator("p[role=alert]")).to_contain_text("“Leave out runs with a missing value”")

    form.get_by_label("Leave out runs with a missing value").check()
    control(form, "measure").select_option(index=list(MEASURES).index("weighted"))
    form.get_by_label("Each input was drawn evenly").check()
    rank_button(form).click()
    table = pd.read_csv(download(form, "runs-May-crop-weighted-ranking.csv"))
    assert list(table["input"]) == ["<b>rain</b> in $m$", "'@soil", "wind", "idle"]
    assert set(table["output"]) == {"crop"} and table["direction"][0] == "rises"
    assert download(form, "runs-May-crop-weighted-ranking.png").read_bytes().startswith(b"\x89PNG")
    expect(form.get_by_text("the output “crop” in runs.xlsx, sheet “May”")).to_be_visible()
    expect(form.locator(".widget-html td", has_text="<b>rain</b> in $m$")).to_be_visible()
    form.locator(".widget-image").scroll_into_view_if_needed()
    photograph(form, "lab_21_result")
    run_all_cells(form)
    photograph(form, "lab_21_run")


def test_marks_outlive_a_new_sheet_and_a_new_file(form, runs, photograph, tmp_path):
    with pd.ExcelWriter(tmp_path / "years.xlsx") as workbook:
        runs.to_excel(workbook, sheet_name="first", index=False)
        runs.assign(cost=runs["idle"][::-1].values).to_excel(
            workbook, sheet_name="second", index=False
        )
    upload(form, tmp_path / "years.xlsx")
    expect(form.locator("p[role=alert]")).to_contain_text("the list “sheet”")
    control(form, "sheet").select_option("first")
    control(form, "output").select_option("crop")
    marked = list(runs.columns.drop("crop"))
    control(form, "inputs").select_option(marked)
    expect(form.get_by_text("Marked, 4 of 4")).to_be_visible()

    control(form, "sheet").select_option("second")
    expect(form.get_by_text("Marked, 4 of 5")).to_be_visible()
    expect(control(form, "inputs").locator("option:checked")).to_have_count(4)
    rank_button(form).click()
    assert pd.read_csv(download(form, "years-second-crop-ranking.csv"))["input"][0] == marked[0]

    runs.drop(columns="wind").to_csv(tmp_path / "calm.csv", index=False)
    upload(form, tmp_path / "calm.csv")
    expect(form.get_by_text("No longer among the inputs: “wind”")).to_be_visible()
    expect(control(form, "inputs").locator("option:checked")).to_have_count(3)
    expect(control(form, "output")).to_have_value("crop")
    photograph(form, "lab_21_carried_over")


def test_a_large_file_arrives_and_a_huge_one_is_refused_at_once(form, runs, photograph, tmp_path):
    header, rows = runs.to_csv(index=False).split("\n", 1)
    copies = 10**8 // len(rows) + 1
    (tmp_path / "large.csv").write_text(f"{header}\n{rows * copies}")
    upload(form, tmp_path / "large.csv")
    expect(form.get_by_text(f"large.csv has {copies * len(runs):,} rows")).to_be_visible()

    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(2 * 10**9)  # this takes no room on disk
    upload(form, tmp_path / "huge.csv")
    expect(form.locator("p[role=alert]")).to_contain_text("the limit is 1,000 MB")
    expect(rank_button(form)).to_be_disabled()
    photograph(form, "lab_21_too_large")

    runs.to_csv(tmp_path / "small.csv", index=False)
    upload(form, tmp_path / "small.csv")
    expect(rank_button(form)).to_be_enabled()


def test_following_each_message_works(form, runs, photograph, tmp_path):
    alert, path = form.locator("p[role=alert]"), tmp_path / "runs.csv"
    path.write_text("dose\tcrop\n" + "".join(f"{k + 1},{k + 100}\t{k % 7}\n" for k in range(20)))
    upload(form, path)
    expect(alert).to_contain_text("“comma” in the list “decimal mark”")
    control(form, "decimal mark").select_option("comma")
    expect(form.get_by_text("runs.csv has 20 rows")).to_be_visible()

    runs = runs.astype(object)
    runs.loc[9, "crop"], runs.loc[[20, 21, 22], "crop"] = "failed", -999
    runs.to_csv(tmp_path / "failures.csv", index=False)
    upload(form, tmp_path / "failures.csv")
    expect(alert).to_contain_text(re.compile("line 11.*the box “missing values”"))
    enter(form, "missing values", "'failed'")
    control(form, "output").select_option("crop")
    rank_button(form).click()
    expect(alert).to_contain_text(re.compile("line 11.*the tick box"))

    form.get_by_role("menuitem", name="Settings", exact=True).click()
    form.locator(".lm-Menu").get_by_text("Theme", exact=True).click()
    form.locator(".lm-Menu").get_by_text("JupyterLab Dark", exact=True).click()
    expect(form.locator("body")).to_have_attribute("data-jp-theme-light", "false")
    expect(form.locator("#jupyterlab-splash")).to_have_count(0)
    expect(alert).to_have_css("color", "rgb(255, 255, 255)")
    photograph(form, "lab_21_dark")

    form.get_by_label("Leave out runs with a missing value").check()
    rank_button(form).click()
    advice = form.get_by_text("“-999” in the box “missing values”")
    expect(advice).to_be_visible()
    enter(form, "missing values", "['failed', -999]")
    expect(form.get_by_text("with 4 missing values")).to_be_visible()
    rank_button(form).click()
    expect(form.get_by_text("296 runs").first).to_be_visible()
    expect(advice).to_have_count(0)
    form.set_viewport_size({"width": 700, "height": 1500})
    photograph(form, "lab_21_dark_narrow")


def test_a_code_with_a_decimal_comma_drops_only_the_failed_runs(form, runs, photograph, tmp_path):
    runs.loc[:90, "idle"], runs.loc[200:214, "crop"] = 0, -999
    runs.to_csv(tmp_path / "commas.csv", index=False, sep=";", decimal=",")
    upload(form, tmp_path / "commas.csv")
    enter(form, "missing values", "-999,0")
    expect(form.get_by_text("with 15 missing values")).to_be_visible()
    control(form, "output").select_option("crop")
    form.get_by_label("Leave out runs with a missing value").check()
    rank_button(form).click()
    expect(form.get_by_text("285 runs").first).to_be_visible()
    photograph(form, "lab_21_decimal_comma")


def test_options_for_reading_end_with_their_file_or_sheet(form, runs, photograph, tmp_path):
    path = tmp_path / "doses.csv"
    rows = "dose\tcrop\n" + "".join(f"{k + 1},{k + 100}\t{k % 7 - 1}\n" for k in range(20))
    path.write_text(rows)
    upload(form, path)
    control(form, "decimal mark").select_option("comma")
    enter(form, "missing values", "-1")
    expect(form.get_by_text("with 3 missing values")).to_be_visible()
    path.write_text(rows.replace(",", "."))
    upload(form, path)
    expect(form.get_by_text("Cleared for the new file: “-1” in the box")).to_be_visible()
    expect(form.get_by_text("doses.csv has 20 rows and 2 columns. It")).to_be_visible()
    expect(form.get_by_role("cell", name="2.101", exact=True)).to_be_visible()
    photograph(form, "lab_21_cleared")

    with pd.ExcelWriter(tmp_path / "years.xlsx") as workbook:
        runs.to_excel(workbook, sheet_name="first", index=False, startrow=2)
        runs.to_excel(workbook, sheet_name="second", index=False)
    upload(form, tmp_path / "years.xlsx")
    expect(form.locator("p[role=alert]")).to_contain_text("the list “sheet”")
    control(form, "sheet").select_option("first")
    expect(form.get_by_text("sheet “first” has 300 rows")).to_be_visible()
    form.get_by_text("More options for reading the file").click()
    enter(form, "header line", "3")
    control(form, "sheet").select_option("second")
    expect(form.get_by_text("Cleared for the new sheet: “3” in the box")).to_be_visible()
    expect(form.get_by_text("sheet “second” has 300 rows")).to_be_visible()


def test_correcting_a_guessed_output_restores_its_mark(form, runs, photograph, tmp_path):
    runs.to_csv(tmp_path / "first.csv", index=False)
    upload(form, tmp_path / "first.csv")
    control(form, "output").select_option("crop")
    expect(control(form, "inputs")).to_contain_text("wind")
    control(form, "inputs").select_option(["@soil", "wind"])
    expect(form.get_by_text("Marked, 2 of 4")).to_be_visible()

    runs.rename(columns={"crop": "harvest"}).to_csv(tmp_path / "second.csv", index=False)
    upload(form, tmp_path / "second.csv")
    expect(control(form, "output")).to_have_value("wind")
    control(form, "output").select_option("harvest")
    expect(form.get_by_text("“wind” is marked as an input again")).to_be_visible()
    expect(control(form, "inputs").locator("option:checked")).to_have_text(["@soil", "wind"])
    rank_button(form).click()
    table = pd.read_csv(download(form, "second-harvest-ranking.csv"))
    assert list(table["input"]) == ["'@soil", "wind"]
    form.get_by_text("The swing is the gap").first.scroll_into_view_if_needed()
    photograph(form, "lab_21_mark_restored")


def test_a_form_without_its_kernel_says_what_to_do(form, photograph):
    advice = form.get_by_text("To start again, click the code above")
    expect(advice).to_be_hidden()
    choose_in_menu(form, "Kernel", "Restart Kernel…")
    form.get_by_role("button", name="Confirm Kernel Restart").click()
    expect(advice).to_be_visible()
    expect(rank_button(form)).to_be_hidden()
    photograph(form, "lab_21_restarted")

    choose_in_menu(form, "File", "Save Notebook")
    expect(form.locator(".lm-TabBar-tab.jp-mod-dirty")).to_have_count(0)
    form.reload()
    wait_until_idle(form)
    expect(advice).to_be_visible()
    photograph(form, "lab_21_reloaded")

    show_the_form(form)
    choose_in_menu(form, "Kernel", "Shut Down Kernel")
    expect(advice).to_be_visible()


def test_the_explorer(open_notebook, photograph):
    page = open_notebook("22_explore")
    run_all_cells(page)
    controls = page.locator(".widget-interact")
    expect(controls).to_contain_text("r = 1.00")
    expect(controls.locator("img")).to_be_visible()
    controls.scroll_into_view_if_needed()
    photograph(page, "lab_22_run")

    controls.get_by_label("measure", exact=True).select_option("weighted")
    expect(controls).to_contain_text("Working...")
    expect(controls.locator("img")).to_have_count(0)
    photograph(page, "lab_22_working")

    choices = [("measure", "star"), ("function", "borehole"), ("scale", "minmax")]
    choices += [("measure", name) for name in reversed(MEASURES)]
    for control, choice in choices:
        before = controls.locator("img").get_attribute("src")
        controls.get_by_label(control, exact=True).select_option(choice)
        expect(controls.locator(f'img:not([src="{before}"])')).to_be_visible()
        assert_no_error(page)
    photograph(page, "lab_22_changed")
