"""The committed notebooks are read on GitHub, so they hold the results of a full run."""

import json
import re
from pathlib import Path

import nbformat
import pytest

from discrepancy_sa.compendium.runner.outputs import with_outputs

NOTEBOOKS = sorted(Path(__file__).parents[2].glob("notebooks/*.ipynb"))
A_PATH_OR_A_TIME = re.compile(
    r"(?<![\w.<])/(home|Users|tmp|root|work)/|site-packages|\d\dT\d\d:\d\d"
)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_is_as_a_full_run_leaves_it(path):
    notebook = nbformat.read(path, as_version=4)
    mend = f"run: python run_all.py --only {path.stem}"
    assert notebook == with_outputs(notebook, notebook.cells), mend
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert outputs, mend
    for output in outputs:
        assert output.output_type != "error" and output.get("name") != "stderr", output
        output.get("data", {}).pop("image/png", None)
        assert not A_PATH_OR_A_TIME.search(json.dumps(output)), output
    assert not any(
        "injected-parameters" in cell.metadata.get("tags", []) for cell in notebook.cells
    )


def test_together_they_stay_small():
    assert sum(path.stat().st_size for path in NOTEBOOKS) < 8 * 10**6
