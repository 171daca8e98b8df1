"""Published files change only under published settings."""

import json
import shutil
from dis import get_instructions
from pathlib import Path

import matplotlib
import nbformat
import pandas as pd
import pytest
from matplotlib.figure import Figure
from nbformat.v4 import new_code_cell, new_notebook
from scipy import stats

from discrepancy_sa.compendium import published, workspace
from discrepancy_sa.compendium.files.ledger import Ledger
from discrepancy_sa.compendium.files.sources import settings_of
from discrepancy_sa.compendium.study import plan_study

TABLE = pd.DataFrame({"r": [0.5, 0.25]})


@pytest.fixture
def clone(root, tmp_path, monkeypatch):
    """The notebooks and one small published table, with Jupyter started among them."""
    shutil.copytree(root / "notebooks", tmp_path / "notebooks")
    (tmp_path / "run_all.py").touch()
    monkeypatch.chdir(tmp_path / "notebooks")
    with matplotlib.rc_context():
        notebook()["work"].save_table(TABLE, "benchmark")
        yield tmp_path


@pytest.fixture
def told(monkeypatch):
    notices = []
    monkeypatch.setattr(workspace, "notify", lambda text, warn=False: notices.append(text))
    return notices


def notebook(output_dir=None, **variables):
    """A kernel that has run notebook 04's cell of parameters, and then changed `variables`."""
    usual = published.published_settings(Path.cwd().parent)["04_benchmark"]
    variables = usual | variables
    variables |= {"Workspace": workspace.Workspace, "output_dir": output_dir}
    exec("work = Workspace(output_dir)", variables)
    return variables


def test_the_list_holds_what_the_cells_hold(root):
    mend = "run: python -m discrepancy_sa.compendium.published"
    assert published.published_settings(root) == published.settings_in_cells(root), mend


def test_no_notebook_changes_its_own_settings(root):
    for stem in published.published_settings(root):
        read = nbformat.read(root / "notebooks" / f"{stem}.ipynb", as_version=4)
        for cell in read.cells:
            if cell.cell_type == "code" and "parameters" not in cell.metadata.get("tags", []):
                stored = {
                    i.argval for i in get_instructions(cell.source) if i.opname == "STORE_NAME"
                }
                assert not stored & settings_of(read).keys(), stem


@pytest.mark.parametrize("output_dir", [None, ".."])
def test_other_settings_write_to_the_study(clone, told, output_dir):
    notebook(output_dir, n_simulations=24, d=(3, 50))["work"].save_table(TABLE[:1], "benchmark")
    assert pd.read_csv(clone / "data/benchmark.csv").equals(TABLE)
    record = json.loads((clone / "build/study/data/benchmark.json").read_text())
    assert record["changed"] == {"n_simulations": 24}
    assert 'set `output_dir = "build/study"`' in told[0]
    assert told[1] == "Saved as `build/study/data/benchmark.csv`."


def test_a_setting_counts_even_if_it_was_changed_after_the_workspace_was_made(clone):
    variables = notebook(measure="symmetric")
    variables["measure"] = "star"
    variables["work"].save_figure(
        Figure(figsize=(1, 1)).subplots().figure, "figX11_example_ranking"
    )
    assert [path.parent.parent for path in clone.rglob("*.png")] == [clone / "build/study"]


def edit_benchmark(clone, new):
    path = clone / "notebooks/04_benchmark.ipynb"
    old = 'save_table(results, \\"benchmark\\"'
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new), "utf-8")


@pytest.mark.parametrize(
    "call",
    ['save_table(results, name=\\"benchmark\\"', "save_table(results, name", "print(results"],
)
def test_however_the_call_is_written_other_settings_replace_nothing(clone, call):
    edit_benchmark(clone, call)
    notebook(n_simulations=24)["work"].save_table(TABLE[:1], name="benchmark")
    assert pd.read_csv(clone / "data/benchmark.csv").equals(TABLE)
    assert len(pd.read_csv(clone / "build/study/data/benchmark.csv")) == 1


def test_a_name_by_keyword_is_still_the_notebooks_own(clone):
    edit_benchmark(clone, 'save_table(results, name=\\"benchmark\\"')
    notebook()["work"].save_table(TABLE, name="benchmark")
    assert not (clone / "build").exists()


def test_nor_does_other_code_or_a_call_that_ignored_the_settings(clone, told):
    workspace.Workspace().save_table(TABLE[:1], "benchmark")
    assert "This is not the saved notebook" in told[0]
    notebook()["work"].save_table(TABLE[:1], "benchmark", n_simulations=1)
    assert pd.read_csv(clone / "data/benchmark.csv").equals(TABLE)


def test_nor_does_a_notebook_of_the_users_that_saves_under_the_same_name(clone):
    code = 'work.save_table(table, "benchmark")'
    nbformat.write(new_notebook(cells=[new_code_cell(code)]), clone / "notebooks/01_mine.ipynb")
    notebook(In=[code], seed=1)["work"].save_table(TABLE[:1], "benchmark")
    assert pd.read_csv(clone / "data/benchmark.csv").equals(TABLE)


def test_a_notebook_without_settings_is_known_by_its_cell(clone):
    cell = nbformat.read(clone / "notebooks/11_truth.ipynb", as_version=4).cells[1].source
    for table, running in ((TABLE[:1], cell), (TABLE, cell), (TABLE + 1, "other code")):
        notebook(In=[running])["work"].save_table(table, "truth")
    assert pd.read_csv(clone / "data/truth.csv").equals(TABLE)


def test_the_names_of_models_stay_text(clone):
    table = pd.DataFrame({"model": ["NA", "1"], "r": [None, 0.5]})
    (work := notebook("out")["work"]).save_table(table, "benchmark")
    pd.testing.assert_frame_equal(work.load_study("benchmark")[0], table)


def test_the_word_false_is_not_taken_for_true(clone):
    with pytest.raises(ValueError, match="quick must be True or False"):
        workspace.Workspace(None, "false")


def test_a_folder_without_the_table_is_warned_of(clone, told):
    notebook("build/stdy")["work"].load_study("benchmark")
    assert "`build/stdy` has no table `benchmark`" in told[0]


def test_a_study_that_an_older_release_put_among_the_notebooks_is_still_found(clone):
    notebook(clone / "notebooks/out", seed=1)["work"].save_table(TABLE[:1], "benchmark")
    assert len(notebook("out")["work"].load_study("benchmark")[0]) == 1


@pytest.mark.parametrize("study", ["build/study", "../build/study"])
def test_only_a_notebook_that_asks_for_it_gets_a_studys_table(clone, told, study):
    notebook(seed=1)["work"].save_table(TABLE[:1], "benchmark", seed=1)
    assert len(notebook()["work"].load_study("benchmark")[0]) == 2
    assert "Loaded the published table" in told[-2]
    assert "holds another, made with `seed = 1`" in told[-1]

    work = notebook(study)["work"]
    assert len(work.load_table("benchmark")) == 2
    table, parameters = work.load_study("benchmark")
    assert (len(table), parameters) == (1, {"seed": 1})
    work.save_table(table, "mood")
    assert json.loads((clone / "build/study/data/mood.json").read_text())["changed"] == {"seed": 1}


def test_edited_code_that_replaces_a_published_table_is_told_so(clone, told):
    work = notebook()["work"]
    work.save_table(TABLE + 1e-10, "benchmark")
    work.save_table(TABLE + 1, "benchmark", repeatable=False)
    assert not any("replaced" in text for text in told)
    work.save_table(TABLE, "benchmark")
    assert "replaced the published `data/benchmark.csv`" in told[-1] and "git restore" in told[-1]


def test_a_name_that_papermill_adds_is_refused(clone):
    cell = "n_simulations = 512\noutput_dir = None"
    notebook(In=[cell, "# Parameters\nn_simulations = 8\njobs = 1"])
    with pytest.raises(ValueError, match=r"'n_simulation' \(did you mean 'n_simulations'"):
        notebook(In=[cell, "# Parameters\nn_simulation = 8"])


@pytest.mark.parametrize("value", ["24", "3 * 8"])
def test_an_edited_cell_of_parameters_makes_a_study(clone, value):
    sources = sorted(clone.glob("notebooks/0[45]*.ipynb"))
    text = sources[0].read_text("utf-8")
    sources[0].write_text(text.replace("n_simulations = 512", f"n_simulations = {value}"), "utf-8")
    assert list(published.edited_settings(clone, sources)) == ["n_simulations"]
    assert list(plan_study(clone, sources, {}).settings) == sources


def test_a_setting_that_edited_cells_differ_on_is_said_to_be_lacking(clone):
    sources = [*sorted(clone.glob("notebooks/0[45]*")), *clone.glob("notebooks/10*")]
    text = sources[1].read_text("utf-8")
    sources[1].write_text(text.replace("level = 0.05", "level = 0.01"), "utf-8")
    assert plan_study(clone, sources, {}).lacking == ["level"]


def test_a_record_can_hold_functions_and_distributions():
    models = {"m": (json.dumps, [stats.norm(1, scale=2)])}
    assert published.as_json(models) == {"m": ["json:dumps", ["norm(1, scale=2)"]]}


# A folder holds one study.


def first_study(clone):
    """A table, a summary and a figure drawn from it, a site, and files of the user's among them."""
    notebook(seed=1)["work"].save_table(TABLE, "benchmark")
    work = notebook("build/study", level=0.05)["work"]
    work.save_table(work.load_study("benchmark")[0], "summary")
    work.save_latex("", "summary")
    work.save_figure(Figure(figsize=(1, 1)).subplots().figure, "figS04_negative_r")
    folder = clone / "build/study"
    (folder / "report").mkdir()
    (folder / "report/.files").write_text("index.html\n../notes.txt")
    for name in ("report/index.html", *THE_USERS):
        (folder / name).write_text("mine")
    return folder


def files_in(folder):
    found = {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}
    return found - {"written.json"}


THE_USERS = {"notes.txt", "data/mine.csv", "figures/figS99_negative_r.png", "report/mine.html"}
THE_TABLE = {"data/benchmark.csv", "data/benchmark.json"}


@pytest.mark.parametrize(("seed", "table"), [(2, TABLE), (1, TABLE + 1)])
def test_other_settings_or_numbers_delete_what_was_drawn_from_the_old(clone, told, seed, table):
    folder = first_study(clone)
    work = notebook(seed=seed)["work"]
    work.save_table(table, "benchmark")
    work.discard_figures("figS*_negative_r")
    assert files_in(folder) == THE_USERS | THE_TABLE
    assert "Deleted 5 files" in told[-2]


def test_so_they_do_in_a_folder_of_an_older_release(root, clone):
    shutil.copytree(root / "figures", clone / "figures")
    shutil.copytree(root / "data", clone / "data", dirs_exist_ok=True)
    ((folder := first_study(clone)) / "written.json").unlink()
    notebook(seed=2)["work"].save_table(TABLE + 1, "benchmark")
    assert files_in(folder) == THE_USERS | THE_TABLE


def test_a_copy_of_a_published_figure_is_not_taken_for_such_a_folder(root, clone):
    for folder in (clone, clone / "build/study"):
        (folder / "figures").mkdir(parents=True)
        shutil.copy(root / "figures/fig02_ersatz.pdf", folder / "figures")
    for seed in (1, 2):
        notebook(seed=seed)["work"].save_table(TABLE + seed, "benchmark")
    Ledger(clone, folder).remove(lambda *_: True)
    assert files_in(folder) == {"figures/fig02_ersatz.pdf"}


def test_the_same_run_again_deletes_nothing(clone):
    before = files_in(folder := first_study(clone))
    notebook(seed=1)["work"].save_table(TABLE, "benchmark")
    assert files_in(folder) == before


def test_another_level_keeps_the_table_that_it_draws(clone):
    folder = first_study(clone)
    work = notebook("build/study", level=0.01)["work"]
    work.save_table(work.load_study("benchmark")[0], "mood")
    assert files_in(folder) == THE_USERS | THE_TABLE | {"data/mood.csv", "data/mood.json"}


def test_the_published_table_is_not_drawn_over_a_study(clone):
    before = files_in(folder := first_study(clone))
    work = notebook(level=0.01)["work"]
    with pytest.raises(ValueError, match="holds a study's own; set output_dir"):
        work.save_table(work.load_study("benchmark")[0], "mood")
    assert files_in(folder) == before


def test_a_file_of_the_users_is_not_replaced(clone):
    ((folder := first_study(clone)) / "data/mood.csv").write_text("mine")
    with pytest.raises(ValueError, match="which you made or edited"):
        notebook("build/study")["work"].save_table(TABLE, "mood")
    assert (folder / "data/mood.csv").read_text() == "mine"
