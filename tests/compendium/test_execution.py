"""Running one notebook in a kernel."""

from threading import Event, Timer

from nbformat.v4 import new_code_cell, new_notebook

from discrepancy_sa.compendium.runner.execution import execute


def test_a_notebook_with_output_widgets_does_not_hang(tmp_path):
    code = "with ipywidgets.Output():\n    for k in range(3):\n        display(k)"
    notebook = new_notebook(cells=list(map(new_code_cell, ["import ipywidgets", *[code] * 30])))
    stop = Event()
    watchdog = Timer(120, stop.set)  # turns a hang into an error
    watchdog.start()
    try:
        done = execute(notebook, tmp_path / "widgets.ipynb", {"jobs": 1}, stop)
    finally:
        watchdog.cancel()
    assert done.cells[-1].execution_count
