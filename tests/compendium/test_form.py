"""Notebook 21's form, worked as a browser would work it."""

import re
from base64 import b64decode
from datetime import UTC, datetime
from io import BytesIO

import matplotlib
import nbformat
import numpy as np
import pandas as pd
import pytest

import discrepancy_sa as dsa
from discrepancy_sa.compendium.form import RunsForm
from discrepancy_sa.compendium.mistakes import Mistake, plain_errors

MARKUP = "<img src=x> $é$"


@pytest.fixture
def runs():
    inputs = np.random.default_rng(0).random((80, 3)).round(4)
    table = pd.DataFrame(inputs, columns=["idle", "=soil", MARKUP])
    return table.assign(crop=(inputs @ [0, 1, 3]).round(4))


def upload(form, name, content):
    about = {"type": "", "size": len(content), "last_modified": datetime.now(UTC)}
    form.upload.value = [{"name": name, "content": memoryview(content), **about}]
    return form


def form_with(table):
    return upload(RunsForm(), "runs.csv", table.to_csv(index=False).encode())


def downloads(form):
    form.button.click()
    assert form.message.value == ""
    links = re.findall(r'download="(.*?)" href="data:.*?,(.*?)"', form.answer.children[1].value)
    return {name: b64decode(content) for name, content in links}


def test_an_upload_gives_the_result_of_analyze_and_names_stay_text(runs):
    form = form_with(runs)
    files = downloads(form)
    ours = pd.read_csv(BytesIO(files["ranking.csv"]), index_col=0)
    assert list(ours.index) == [MARKUP, "'=soil", "idle"]
    expected = dsa.analyze(runs, "crop", n_resamples=199).table.sort_values("rank")
    assert ours.to_numpy() == pytest.approx(expected.to_numpy())
    assert files["ranking.png"].startswith(b"\x89PNG") and files["ranking.pdf"].startswith(b"%PDF")
    assert "<img" not in form.preview.value + form.answer.children[0].value

    form.inputs.value = ["idle", "=soil"]
    assert form.answer.children == ()
    form.output.value = "idle"
    assert form.inputs.value == ("=soil",)


def test_a_mistake_is_a_sentence_and_an_option_mends_it(runs):
    form = form_with(runs.astype(object).mask(runs == runs.loc[5, "crop"], "failed"))
    assert form.preview.value.count("role=") == 1
    assert "runs.csv" in form.preview.value and "missing=" in form.preview.value
    assert form.button.disabled

    form.reader["missing"].value = "-999, failed"
    form.button.click()
    assert "drop_missing" in form.message.value and form.answer.children == ()
    assert "(row 6)" in form.message.value
    form.drop_missing.value = True
    form.inputs.value = ["idle", "=soil"]
    assert downloads(form)["ranking.csv"].count(b"\n") == 3
    assert "79 runs" in form.answer.children[0].value


def test_a_new_file_leaves_nothing_of_the_old_one(runs, tmp_path):
    form = RunsForm()
    assert form.output.value == "flow"
    form.path.value = str(tmp_path / "<none>.csv")
    assert "cannot open" in form.preview.value and "<none>" not in form.preview.value
    assert form.button.disabled and form.output.value is None
    form.reader["sheet"].value = "old"
    upload(form, "new.parquet", runs.to_parquet())
    assert "new.parquet has 80 rows and 4 columns" in form.preview.value


def test_the_readers_warnings_are_shown(runs):
    totals = "Total," + ",".join(f"{total:.4f}" for total in runs.sum())
    text = runs.rename_axis("run").to_csv() + totals
    assert "Warning: " in upload(RunsForm(), "runs.csv", text.encode()).preview.value


def test_in_code_a_mistake_has_no_traceback_and_is_still_an_error(runs):
    with pytest.raises(Mistake) as caught, plain_errors():
        dsa.analyze(runs, "yield")
    (line,) = caught.value._render_traceback_()
    assert "'yield'" in line and "\n" not in line


def test_the_notebooks_parameters_reach_the_reader(root, runs, tmp_path):
    path = tmp_path / "runs.xlsx"
    with pd.ExcelWriter(path) as workbook:
        runs.iloc[:20, 2:].to_excel(workbook, sheet_name="trial", index=False)
        runs.iloc[:, 2:].to_excel(workbook, sheet_name="final", index=False)
    cells = nbformat.read(root / "notebooks" / "21_your_own_data.ipynb", as_version=4).cells
    _, parameters, reading, ranking, *_ = (c.source for c in cells if c.cell_type == "code")
    exec(parameters, names := {})
    names |= {"path": path, "output": "crop", "sheet": "final", "missing": [runs.loc[0, "crop"]]}
    with matplotlib.rc_context():  # the notebook sets its style
        exec(f"drop_missing = True\n{reading}\n{ranking}", names)
    assert (names["result"].n_runs, names["result"].standouts) == (79, [MARKUP])
