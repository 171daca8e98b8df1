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

_WIDGET = "application/vnd.jupyter.widget-view+json"
# Only a first run compiles, and a progress bar redraws its line.
_PASSING_LINE = {
    "stdout": re.compile(r"compiling for first use"),
    "stderr": re.compile(r"compiling for first use|\r|^\s*$"),
}
_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")
_STYLED_TABLE = re.compile(r'<table id="(T_[0-9a-f]{5})"')  # pandas draws this id at random


def with_outputs(notebook: NotebookNode, executed_cells: list[NotebookNode]) -> NotebookNode:
    """A copy of `notebook` with the lasting outputs of its executed cells."""
    stored = deepcopy(notebook)
    stored.metadata.pop("widgets", None)
    counts, table_numbers = count(1), count(1)
    for cell, executed in zip(stored.cells, executed_cells, strict=True):
        cell.metadata.pop("execution", None)  # Jupyter's timestamps
        if cell.cell_type != "code":
            continue
        cell.execution_count = next(counts)
        cell.outputs = _lasting(deepcopy(executed.outputs))
        for output in cell.outputs:
            if "execution_count" in output:
                output.execution_count = cell.execution_count
            _drop_chance(output.get("data", {}), table_numbers)
    return stored


def write_back(notebook: NotebookNode, path: Path, as_read: bytes) -> bool:
    """Replace the file, unless it was edited since it was read. Tells whether it was replaced."""
    text = nbformat.writes(notebook) + "\n"
    if not path.exists() or path.read_bytes() != as_read:
        return False
    with replacing(path) as draft:
        draft.write_bytes(text.encode())
    return True


def _lasting(outputs: list[NotebookNode]) -> list[NotebookNode]:
    """Without widgets, progress and notices, and with the chance pieces of printed text joined."""
    kept: list[NotebookNode] = []
    for output in outputs:
        if passing := _PASSING_LINE.get(output.get("name", "")):
            lines = re.findall(r"[^\n]*\n?", output.text)
            output.text = "".join(line for line in lines if not passing.search(line))
        if _WIDGET in output.get("data", {}) or output.get("text") == "":
            continue
        if NOTICE in output.get("metadata", {}):
            continue
        if output.output_type == "stream" and kept and kept[-1].get("name") == output.name:
            kept[-1].text += output.text
        else:
            kept.append(output)
    return kept


def _drop_chance(data: dict[str, str], table_numbers: Iterator[int]) -> None:
    if "text/plain" in data:
        data["text/plain"] = _ADDRESS.sub("", data["text/plain"])
    for random_id in _STYLED_TABLE.findall(data.get("text/html", "")):
        data["text/html"] = data["text/html"].replace(random_id, f"table_{next(table_numbers)}")
