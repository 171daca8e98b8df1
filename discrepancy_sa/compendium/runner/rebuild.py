"""Running the chosen notebooks, and keeping what they make."""

import time
from collections.abc import Callable
from pathlib import Path
from threading import Event

import joblib
import nbformat
from nbformat import NotebookNode

from ..._files import PARTIAL
from .execution import execute
from .outputs import write_back
from .schedule import needs_of, run_in_turn


def read_notebook(path: Path, content: bytes) -> NotebookNode:
    """Return the notebook that `content` holds. An error names its `path`."""
    try:
        return nbformat.reads(content.decode(), as_version=4)
    except (ValueError, nbformat.ValidationError):
        raise ValueError(f"{path.name} is not a valid notebook; mend it or move it away") from None


def run_notebooks(
    paths: list[Path],
    folder: Path,
    *,
    quick: bool,
    jobs: int,
    in_place: bool,
    settings: Callable[[Path], dict[str, object]] = lambda path: {},
) -> dict[Path, NotebookNode]:
    """Run the notebooks into `folder`, and return them. `in_place` also saves each as it ends."""
    executed: dict[Path, NotebookNode] = {}

    def run(path: Path, its_jobs: int, stop: Event) -> None:
        start, as_read = time.perf_counter(), path.read_bytes()
        parameters = {**settings(path), "output_dir": str(folder), "quick": quick, "jobs": its_jobs}
        notebook = execute(read_notebook(path, as_read), path, parameters, stop)
        executed[path] = notebook
        line = f"[{len(executed)}/{len(paths)}] {path.stem}, {time.perf_counter() - start:.0f} s"
        if in_place and not write_back(notebook, path, as_read):
            line += "; it was edited meanwhile, so it keeps the edit and its old outputs"
        print(line, flush=True)

    try:
        needs = {path: needs_of(read_notebook(path, path.read_bytes())) for path in paths}
        # Unlike os.cpu_count, joblib's respects a container's limit.
        run_in_turn(needs, run, joblib.cpu_count() if jobs == -1 else jobs)
    finally:
        for kind in ("data", "figures"):  # a killed kernel cannot tidy up
            for draft in (folder / kind).glob(f".*{PARTIAL}"):
                draft.unlink()
    return executed
