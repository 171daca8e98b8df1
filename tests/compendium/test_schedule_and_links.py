"""The parts of run_all.py that need no kernel: turns, stored outputs and the site's links."""

import time
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from nbformat.v4 import new_code_cell, new_notebook, new_output

from discrepancy_sa.compendium.files.notices import NOTICE
from discrepancy_sa.compendium.runner.outputs import with_outputs
from discrepancy_sa.compendium.runner.schedule import Needs, needs_of, run_in_turn
from discrepancy_sa.compendium.site.links import Links
from discrepancy_sa.compendium.site.pages import notebook_page


def turns(needs, cores):
    """For each notebook: those that had finished before it, those beside it, and its jobs."""
    running, finished, seen = set(), set(), {}

    def run(path, jobs, stop):
        running.add(path)
        seen[path] = (set(finished), set(running), jobs)
        time.sleep(0.002)
        running.remove(path)
        finished.add(path)

    run_in_turn(needs, run, cores)
    return seen


@given(
    st.lists(st.tuples(st.sets(st.integers(0, 6)), st.booleans()), min_size=1, max_size=7),
    st.integers(1, 9),
)
def test_a_notebook_waits_for_its_tables_and_a_timed_one_runs_alone(notebooks, cores):
    # Each reads only tables of later ones, so the order of the names would be wrong.
    needs = {
        Path(f"{k}"): Needs(
            frozenset(f"{j}" for j in reads if k < j < len(notebooks)), frozenset([f"{k}"]), alone
        )
        for k, (reads, alone) in enumerate(notebooks)
    }
    seen = turns(needs, cores)
    assert seen.keys() == needs.keys()
    for path, (finished, together, _) in seen.items():
        assert set(map(Path, needs[path].reads)) <= finished
        assert sum(seen[other][2] for other in together) <= cores
        assert len(together) == 1 or not any(needs[other].alone for other in together)


def test_needs_are_read_from_the_code(root):
    def needs(name):
        return needs_of(nbformat.read(root / "notebooks" / f"{name}.ipynb", as_version=4))

    assert needs("04_benchmark").saves == {"benchmark"}
    assert needs("08_claims").reads >= {"benchmark", "timing"}
    assert needs("00_start").reads == {"example_runs"}
    assert needs("07_timing").alone and not needs("08_claims").alone


def test_a_computed_name_waits_for_all_earlier_tables():
    reader = needs_of(new_notebook(cells=[new_code_cell("%time 1\nwork.load_table(name)")]))
    seen = turns({Path("1"): Needs(saves=frozenset("a")), Path("2"): reader}, cores=2)
    assert seen[Path("2")][0] == {Path("1")}


def test_tables_that_wait_for_one_another_are_refused():
    a, b = frozenset("a"), frozenset("b")
    with pytest.raises(ValueError, match="1 and 2 read one another's tables"):
        turns({Path("1"): Needs(a, b), Path("2"): Needs(b, a)}, cores=2)


def test_a_failure_stops_its_neighbour_and_starts_no_other():
    stopped = {}

    def run(path, jobs, stop):
        if path.name == "2":
            raise ValueError("broken")
        stopped[path.name] = stop.wait(30)

    with pytest.raises(ValueError, match="broken"):
        run_in_turn({Path(name): Needs() for name in "123"}, run, cores=2)
    assert stopped == {"1": True}


def test_stored_outputs_keep_warnings_and_lose_what_chance_decides():
    def stored():
        table = pd.DataFrame({"a": [1]}).style._repr_html_()
        notice = "discrepancy-sa: compiling for first use; a few seconds.\nUserWarning: look\n"
        outputs = [
            new_output("display_data", {"text/html": table}),
            new_output("stream", name="stderr", text=notice),
            new_output("stream", name="stdout", text=notice + "\n"),
            new_output("display_data", {"text/plain": "Saved"}, metadata={NOTICE: False}),
        ]
        notebook = new_notebook(cells=[new_code_cell("table")])
        return with_outputs(notebook, [new_code_cell(outputs=outputs)]).cells[0].outputs

    assert stored() == stored()
    assert stored()[1].text == "UserWarning: look\n"
    assert [output.text for output in stored()[2:]] == ["UserWarning: look\n\n"]


def test_links_follow_the_notebooks_to_the_top_of_the_site(tmp_path):
    root, fresh, sources = (tmp_path / name for name in ("root", "fresh", "sources"))
    files = {
        root / "docs/a.md": "[n](../notebooks/01_n.ipynb#part) [t](../data/t.csv) f[0](x)",
        root / "notebooks/01_n.ipynb": "",
        root / "data/t.csv": "committed",
        fresh / "data/t.csv": "this run's",
    }
    for path, text in files.items():
        path.parent.mkdir(parents=True)
        path.write_text(text)
    said = new_output("display_data", {"text/markdown": "[a](../docs/a.md)"})
    cells = [new_code_cell("import this"), new_code_cell("say()", outputs=[said])]
    links = Links(root, fresh, sources)
    title, code = notebook_page(
        new_notebook(cells=cells), root / "notebooks/01_n.ipynb", [], links
    ).cells

    assert (title.source, code.source) == ("# 01_n", "import this\n\nsay()")
    assert code.outputs[0].data["text/markdown"] == "[a](docs/a.md)"
    page = (sources / "docs/a.md").read_text()
    assert page == "[n](../01_n.ipynb#part) [t](../data/t.csv) f[0](x)"
    assert (sources / "data/t.csv").read_text() == "this run's"
