"""Outputs as they are stored in a notebook: equal results give equal files."""

import re
from collections.abc import Iterator
from copy import deepcopy
from itertools import count
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from ..._files import replacing
from ..files.notices import NOTICE

_WIDGET = "application/vnd.jupyter.widget-view+json"  # the MIME type of a widget
# Printed lines that are not stored: only a first run compiles, and a progress bar redraws itself.
_TRANSIENT_LINE = {
    "stdout": re.compile(r"compiling for first use"),
    "stderr": re.compile(r"compiling for first use|\r|^\s*$"),
}
_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")  # in the default repr of an object
_STYLED_TABLE = re.compile(r'<table id="(T_[0-9a-f]{5})"')  # pandas draws this id at random


def with_outputs(notebook: NotebookNode, executed_cells: list[NotebookNode]) -> NotebookNode:
    """Return a copy of `notebook` with its executed cells' outputs, cleaned for storing."""
    stored = deepcopy(notebook)
    stored.metadata.pop("widgets", None)
    counts, table_numbers = count(1), count(1)
    for cell, executed in zip(stored.cells, executed_cells, strict=True):
        cell.metadata.pop("execution", None)  # Jupyter's timestamps
        if cell.cell_type != "code":
            continue
        cell.execution_count = next(counts)
        cell.outputs = _outputs_to_keep(deepcopy(executed.outputs))
        for output in cell.outputs:
            if "execution_count" in output:
                output.execution_count = cell.execution_count
            _remove_random_ids(output.get("data", {}), table_numbers)
    return stored


def write_back(notebook: NotebookNode, path: Path, as_read: bytes) -> bool:
    """Save the notebook unless its file was edited since it was read. Return whether we did."""
    text = nbformat.writes(notebook) + "\n"
    if not path.exists() or path.read_bytes() != as_read:
        return False
    with replacing(path) as draft:
        draft.write_bytes(text.encode())
    return True


def _outputs_to_keep(outputs: list[NotebookNode]) -> list[NotebookNode]:
    """Return the outputs without widgets, progress and notices, and with printed text joined."""
    kept: list[NotebookNode] = []
    for output in outputs:
        if transient := _TRANSIENT_LINE.get(output.get("name", "")):
            lines = re.findall(r"[^\n]*\n?", output.text)
            output.text = "".join(line for line in lines if not transient.search(line))
        if _WIDGET in output.get("data", {}) or output.get("text") == "":
            continue
        if NOTICE in output.get("metadata", {}):
            continue
        if output.output_type == "stream" and kept and kept[-1].get("name") == output.name:
            kept[-1].text += output.text
        else:
            kept.append(output)
    return kept


def _remove_random_ids(data: dict[str, str], table_numbers: Iterator[int]) -> None:
    """Take memory addresses out of an output, and number its tables in place of random ids."""
    if "text/plain" in data:
        data["text/plain"] = _ADDRESS.sub("", data["text/plain"])
    for random_id in _STYLED_TABLE.findall(data.get("text/html", "")):
        data["text/html"] = data["text/html"].replace(random_id, f"table_{next(table_numbers)}")
