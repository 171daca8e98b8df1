"""Notebook 21's form, worked as a browser would work it."""

import re
from base64 import b64decode
from io import BytesIO

import matplotlib
import nbformat
import numpy as np
import pandas as pd
import pytest

import discrepancy_sa as dsa
from discrepancy_sa._spelling import CONTROLS, Spelling
from discrepancy_sa.cli import main
from discrepancy_sa.compendium.form import RunsForm
from discrepancy_sa.compendium.mistakes import Mistake, plain_errors

MARKUP = "<img src=x> $é$"


@pytest.fixture
def runs():
    inputs = np.random.default_rng(0).random((80, 3)).round(4)
    table = pd.DataFrame(inputs, columns=["idle", "=soil", MARKUP])
    return table.assign(crop=(inputs @ [0, 1, 3]).round(4))


def upload(form, name, content):
    """Plays the browser's half."""
    asked = offer(form, name, len(content))
    while asked:
        piece = asked.pop()
        bytes_asked = memoryview(content)[piece["start"] : piece["end"]]
        form.upload._handle_custom_msg({"event": "piece", "ticket": name}, [bytes_asked])
    return form


def offer(form, name, size):
    form.upload.send = (asked := []).append
    message = {"event": "offer", "ticket": name, "name": name, "size": size}
    form.upload._handle_custom_msg(message, [])
    return asked


def workbook(**sheets):
    as_text = {"options": {"strings_to_formulas": False}}
    with pd.ExcelWriter(content := BytesIO(), "xlsxwriter", engine_kwargs=as_text) as writer:
        for name, table in sheets.items():
            table.to_excel(writer, sheet_name=name, index=False)
    return content.getvalue()


def form_with(table):
    return upload(RunsForm(), "runs.csv", table.to_csv(index=False).encode())


def downloads(form):
    form.button.click()
    assert form.message.value == ""
    links = re.findall(r'download="(.*?)" href="data:.*?,(.*?)"', form.answer.children[1].value)
    return {name: b64decode(content) for name, content in links}


def test_an_upload_gives_the_result_of_analyze_and_names_stay_text(runs, monkeypatch):
    monkeypatch.setattr("discrepancy_sa.compendium.form.upload._PIECE", 500)
    form = form_with(runs)
    files = downloads(form)
    ours = pd.read_csv(BytesIO(files["runs-crop-ranking.csv"]), index_col=0)
    assert list(ours.index) == [MARKUP, "'=soil", "idle"]
    expected = dsa.analyze(runs, "crop", n_resamples=199).table.sort_values("rank")
    assert ours[expected.columns].to_numpy() == pytest.approx(expected.to_numpy())
    assert files["runs-crop-ranking.png"].startswith(b"\x89PNG")
    assert files["runs-crop-ranking.pdf"].startswith(b"%PDF")
    assert "<img" not in form.preview.value + form.answer.children[0].value

    form.inputs.value = ["idle", "=soil"]
    assert form.answer.children == ()
    form.output.value = "idle"
    assert form.inputs.value == ("=soil",)
    assert "“idle” is now the output" in form.choices.news.value


def test_the_download_is_the_commands_and_names_its_file_sheet_and_output(runs, tmp_path, capsys):
    path = tmp_path / "field trial.xlsx"
    path.write_bytes(workbook(early=runs[:20], late=runs))
    form = RunsForm()
    form.path.value = str(path)
    assert "choose one with the list “sheet”" in form.preview.value
    assert form.reader["sheet"].options == ("early", "late") and form.button.disabled
    form.reader["sheet"].value, form.measure.value, form.uniform.value = "late", "weighted", True
    ours = downloads(form)["field_trial-late-crop-weighted-ranking.csv"].decode("utf-8-sig")
    assert "“crop” in field trial.xlsx, sheet “late”" in form.answer.children[0].value
    assert "rises" in form.answer.children[0].value

    flags = "--sheet late --output crop --measure weighted --distributions uniform --format csv"
    main([str(path), *flags.split()])
    assert sorted(ours.splitlines()) == sorted(capsys.readouterr().out.splitlines())
    assert {"output", "direction", "swing", "fixable"} <= set(ours.splitlines()[0].split(","))


def test_choices_outlive_a_new_sheet_and_a_mistake_and_any_loss_is_told(runs):
    book = workbook(one=runs, two=runs.assign(cost=1.0), three=runs[["=soil", MARKUP]])
    form = upload(RunsForm(), "runs.xlsx", book)
    form.reader["sheet"].value = "one"
    assert form.units.label == "none"
    form.inputs.value, form.independent.value = ["idle", "=soil"], True
    form.units.value = "idle"

    form.reader["sheet"].value = "two"
    assert "Still marked: “idle” and “=soil”" in form.choices.news.value
    assert "Still ticked: “Every run" in form.choices.news.value
    form.reader["header"].value = "first"
    assert form.button.disabled
    form.reader["header"].value = "1"
    assert (form.output.value, form.inputs.value) == ("crop", ("idle", "=soil"))

    form.reader["sheet"].value = "three"
    assert (form.output.value, form.inputs.value) == (MARKUP, ("=soil",))
    assert "has no column “crop”" in form.choices.news.value
    assert "No longer among the inputs: “idle”" in form.choices.news.value
    assert "The batch column “idle” is gone" in form.choices.news.value
    assert "<img" not in form.choices.news.value

    upload(form, "other.csv", runs[["idle", "crop"]].to_csv(index=False).encode())
    assert "So all other columns count" in form.choices.news.value


@pytest.mark.parametrize(("size", "said"), [(10**8, "Receiving big.csv"), (2 * 10**9, "1,000 MB")])
def test_the_old_file_is_not_ranked_in_place_of_one_that_is_not_here(runs, size, said):
    form = form_with(runs)
    offer(form, "big.csv", size)
    form.reader["missing"].value = "-999"
    form.button.click()
    assert said in form.preview.value and form.button.disabled and form.answer.children == ()
    upload(form, "small.csv", runs.to_csv(index=False).encode())
    assert "small.csv has 80 rows" in form.preview.value and not form.button.disabled


def test_a_file_that_was_saved_again_is_read_again(runs, tmp_path):
    runs.to_csv(path := tmp_path / "runs.csv", index=False)
    form = RunsForm(path)
    runs[:50].to_csv(path, index=False)
    form.button.click()
    assert "has changed" in form.message.value and form.answer.children == ()
    assert "50 rows" in form.preview.value


@pytest.mark.parametrize("typed", ["-999, failed", "[-999, 'failed']", '"failed"; −999'])
def test_missing_values_may_be_listed_in_any_usual_way(runs, typed):
    runs = runs.astype(object)
    runs.loc[[3, 4], "crop"] = ["failed", -999]
    form = form_with(runs)
    form.reader["missing"].value = typed
    assert "with 2 missing values" in form.preview.value


def test_a_code_with_a_decimal_comma_is_one_value(runs):
    runs.loc[:19, "idle"], runs.loc[[30, 31], "crop"] = 0, -999
    form = upload(RunsForm(), "runs.csv", runs.to_csv(index=False, sep=";", decimal=",").encode())
    form.reader["missing"].value = "-999,0"
    assert "with 2 missing values" in form.preview.value
    assert "Taken as one value: “-999,0”" in form.preview.value
    form.reader["missing"].value = "-999, 0"
    assert "with 22 missing values" in form.preview.value and "Taken" not in form.preview.value


@pytest.mark.parametrize("how", ["upload", "saved again", "saved again, then an option"])
def test_a_new_file_of_the_same_name_is_read_without_the_old_options(how, tmp_path):
    old, new = (f"dose\tcrop\n1{mark}125\t-1\n2{mark}250\t1\n" for mark in ",.")
    (path := tmp_path / "runs.csv").write_text(old)
    form = upload(RunsForm(), path.name, old.encode()) if how == "upload" else RunsForm(path)
    form.reader["decimal"].value, form.reader["missing"].value = ",", "-1"
    form.independent.value = True
    path.write_text(new + "\n")
    if how == "upload":
        upload(form, path.name, new.encode())
    elif how == "saved again":
        form.button.click()
    else:
        form.reader["header"].value = "1"
    assert form.source.runs.to_numpy().tolist() == [[1.125, -1], [2.25, 1]]
    assert "Cleared for the new file: “-1” in the box “missing values”" in form.preview.value
    assert "“comma” in the list “decimal mark”" in form.preview.value
    assert "Still ticked" in form.choices.news.value


def test_a_new_sheet_is_read_without_the_old_options_and_a_kept_sheet_is_named(runs):
    form = upload(RunsForm(), "runs.xlsx", book := workbook(one=runs, two=runs))
    form.reader["sheet"].value = "one"
    form.reader["header"].value = "0"
    form.reader["sheet"].value = "two"
    assert "Cleared for the new sheet: “0” in the box “header line”" in form.preview.value
    assert list(form.source.runs.columns) == list(runs.columns)
    assert "The sheet is still “two”" in upload(form, "other.xlsx", book).preview.value


def test_an_input_that_was_guessed_to_be_the_output_gets_its_mark_back(runs):
    form = form_with(runs)
    form.inputs.value = ["=soil", MARKUP]
    moved = runs.rename(columns={"crop": "yield"})[["yield", "idle", "=soil", MARKUP]]
    upload(form, "next.csv", moved.to_csv(index=False).encode())
    assert (form.output.value, form.inputs.value) == (MARKUP, ("=soil",))
    form.inputs.value = ["idle", "=soil"]
    for passed in ("=soil", "idle", "yield"):  # as with the arrow keys
        form.output.value = passed
    assert form.inputs.value == ("idle", "=soil", MARKUP)
    assert "“idle” is marked as an input again" in form.choices.news.value


def test_other_files_and_other_measures_give_downloads_of_other_names(runs):
    form, content, names = RunsForm(), runs.to_csv(index=False).encode(), []
    for ending, measure in [("1", "symmetric"), ("2", "symmetric"), ("2", "centered")]:
        upload(form, f"{'long_' * 10}{ending}.csv", content).measure.value = measure
        names += downloads(form)
    assert len(set(names)) == len(names) == 9


def test_a_code_that_no_cell_holds_gets_a_warning(runs):
    form = form_with(runs)
    form.reader["missing"].value = "-99"
    assert "No cell holds “-99”" in form.preview.value


def test_advice_names_what_the_form_has_and_says_what_it_lacks():
    form = RunsForm()
    controls = {**form.reader, **form.choices.ticks}
    controls |= {name: getattr(form, name) for name in ("output", "inputs", "measure", "units")}
    assert {name: control.description for name, control in controls.items()} == {
        name: control.label for name, control in CONTROLS.items()
    }
    option = Spelling.FORM.option
    assert option("decimal", ",") == "“comma” in the list “decimal mark”"
    assert ("comma", ",") in form.reader["decimal"].options
    assert option("missing", [-999]) == "“-999” in the box “missing values”"
    assert option("distributions", "uniform").startswith("the tick box")
    assert option("time") == "Python's time= (which this form lacks)"


def test_a_mistake_is_a_sentence_and_an_option_mends_it(runs):
    form = form_with(runs.astype(object).mask(runs == runs.loc[5, "crop"], "failed"))
    assert form.preview.value.count("role=") == 1
    assert "runs.csv" in form.preview.value and "the box “missing values”" in form.preview.value
    assert "line 7" in form.preview.value
    assert form.button.disabled

    form.reader["missing"].value = "-999, failed"
    form.button.click()
    assert "the tick box “Leave out runs" in form.message.value and form.answer.children == ()
    assert "(line 7)" in form.message.value
    form.drop_missing.value = True
    form.inputs.value = ["idle", "=soil"]
    assert downloads(form)["runs-crop-ranking.csv"].count(b"\n") == 3
    assert "79 runs" in form.answer.children[0].value


def test_a_new_file_leaves_nothing_of_the_old_one(runs, tmp_path):
    form = RunsForm()
    assert form.output.value == "flow"
    form.path.value = str(tmp_path / "<none>.csv")
    assert "cannot open" in form.preview.value and "<none>" not in form.preview.value
    assert form.button.disabled and form.output.disabled
    form.reader["columns"].value = "old"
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
    with pytest.raises(Mistake, match="Put it beside this notebook"), plain_errors():
        dsa.read_runs("nowhere.csv")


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
