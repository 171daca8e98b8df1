"""Running a notebook through papermill, on this interpreter."""

import json
import logging
import os
import re
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

import nbformat
import papermill
from nbformat import NotebookNode

_KERNEL = "discrepancy-sa-run"


class NotebookError(Exception):
    """Names the notebook and the cell."""


def execute(source: Path, parameters: dict[str, object], root: Path) -> NotebookNode:
    """The executed notebook. The source file is only read."""
    for name in ("asyncio", "papermill", "traitlets"):  # a failure is reported once, by the caller
        logging.getLogger(name).setLevel(logging.CRITICAL)
    with _own_kernel(root) as scratch:
        record = scratch / source.name
        try:
            return papermill.execute_notebook(
                _literal(source),
                _literal(record),
                parameters,
                kernel_name=_KERNEL,
                cwd=source.parent,
                progress_bar=sys.stderr.isatty() and {"leave": False, "desc": source.stem},
            )
        except (Exception, KeyboardInterrupt) as error:
            raise NotebookError(f"{source.name}, {_place(record)}: {_cause(error)}") from None


def _literal(path: Path) -> str:
    """Papermill takes a path for a format string."""
    return str(path).replace("{", "{{").replace("}", "}}")


@contextmanager
def _own_kernel(root: Path) -> Iterator[Path]:
    """A kernel that exists only meanwhile: an installed "python3" may be another environment."""
    path = os.pathsep.join(filter(None, [str(root), os.environ.get("PYTHONPATH")]))
    launch = ["-m", "ipykernel_launcher", "-f", "{connection_file}", "--log-level=CRITICAL"]
    spec = {
        "argv": [sys.executable, *launch],
        "display_name": "Python 3",
        "language": "python",
        "env": {"PYTHONPATH": path, "MPLBACKEND": "module://matplotlib_inline.backend_inline"},
    }
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "kernels", _KERNEL)
        folder.mkdir(parents=True)
        (folder / "kernel.json").write_text(json.dumps(spec))
        search = os.pathsep.join(filter(None, [scratch, os.environ.get("JUPYTER_PATH")]))
        with patch.dict(os.environ, JUPYTER_PATH=search):
            yield Path(scratch)


def _place(record: Path) -> str:
    """The cell that was running, counted from 1 as in the source notebook."""
    try:
        cells = nbformat.read(record, as_version=4).cells
    except (OSError, ValueError):
        cells = []
    added = {"injected-parameters", "papermill-error-cell-tag"}
    own = [cell for cell in cells if added.isdisjoint(cell.metadata.get("tags", []))]
    started = [
        f"cell {number} ({''.join(cell.source.strip().splitlines()[:1])[:60]})"
        for number, cell in enumerate(own, start=1)
        if cell.metadata.get("papermill", {}).get("start_time")
    ]
    return started[-1] if started else "before its first cell"


def _cause(error: BaseException) -> str:
    if isinstance(error, papermill.PapermillExecutionError):
        trace = re.sub(r"\x1b\[[\d;]*m", "", "\n".join(error.traceback))
        return f"{error.ename}: {error.evalue}\n{trace}"
    if isinstance(error, KeyboardInterrupt) or type(error).__name__ == "DeadKernelError":
        return "interrupted, or the kernel ran out of memory"
    return f"{type(error).__name__}: {error}"
