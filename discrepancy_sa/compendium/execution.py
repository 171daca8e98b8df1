"""Running one notebook on this interpreter, with papermill's parameters."""

import asyncio
import logging
import os
import re
import sys
from copy import deepcopy
from pathlib import Path
from threading import Event

import zmq
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError
from nbformat import NotebookNode
from papermill.parameterize import parameterize_notebook

from .outputs import with_outputs

_INJECTED = "injected-parameters"  # papermill's tag
_SECONDS_BETWEEN_LOOKS = 0.1  # at whether to stop; too short for a person to notice


class NotebookError(ValueError):
    """Names the notebook and the cell."""


class _ThisInterpreter(KernelSpecManager):
    """An installed "python3" kernel may belong to another environment."""

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        launch = ["-m", "ipykernel_launcher", "-f", "{connection_file}", "--log-level=CRITICAL"]
        return KernelSpec(argv=[sys.executable, *launch], language="python")


def execute(
    notebook: NotebookNode, path: Path, parameters: dict[str, object], stop: Event
) -> NotebookNode:
    """A copy of `notebook` with new outputs. Setting `stop` ends the run with an error."""
    for name in ("asyncio", "papermill", "traitlets"):  # a failure is reported once, by the caller
        logging.getLogger(name).setLevel(logging.CRITICAL)
    running = _with_parameters(notebook, parameters)
    own_cells = [cell for cell in running.cells if not _is_injected(cell)]
    place = "before its first cell"

    def note_place(cell: NotebookNode, cell_index: int) -> None:
        nonlocal place
        if not _is_injected(cell):
            number = sum(not _is_injected(earlier) for earlier in running.cells[: cell_index + 1])
            first_line = cell.source.strip().partition("\n")[0]
            place = f"cell {number} ({first_line[:60]})"

    client = NotebookClient(
        running,
        AsyncKernelManager(kernel_spec_manager=_ThisInterpreter()),
        on_cell_execute=note_place,
        record_timing=False,
        resources={"metadata": {"path": str(path.parent)}},
    )
    environment = _environment(path.parent.parent, one_core=parameters["jobs"] == 1)
    try:
        asyncio.run(_run_until(stop, client, environment))
    except (Exception, asyncio.CancelledError) as error:
        cause = "interrupted" if stop.is_set() else _cause(error)
        raise NotebookError(f"stopped in {path.name}, {place}: {cause}") from None
    return with_outputs(notebook, own_cells)


def _with_parameters(notebook: NotebookNode, parameters: dict[str, object]) -> NotebookNode:
    prepared = deepcopy(notebook)
    prepared.metadata.papermill = {}
    for cell in prepared.cells:
        # One that papermill left in a saved notebook is now that notebook's own cell.
        cell.metadata.tags = [t for t in cell.metadata.get("tags", []) if t != _INJECTED]
    return parameterize_notebook(prepared, parameters, kernel_name="python3", language="python")


def _is_injected(cell: NotebookNode) -> bool:
    return _INJECTED in cell.metadata.tags


def _environment(root: Path, one_core: bool) -> dict[str, str]:
    environment = {
        **os.environ,
        "PYTHONPATH": os.pathsep.join(filter(None, [str(root), os.environ.get("PYTHONPATH")])),
        "MPLBACKEND": "module://matplotlib_inline.backend_inline",
    }
    if one_core:  # or else BLAS would take the cores of the notebooks beside this one
        environment["OMP_NUM_THREADS"] = "1"
    return environment


async def _run_until(stop: Event, client: NotebookClient, environment: dict[str, str]) -> None:
    run = asyncio.create_task(client.async_execute(cleanup_kc=True, env=environment))
    while not (run.done() or stop.is_set()):
        await asyncio.wait([run], timeout=_SECONDS_BETWEEN_LOOKS)
        _look_for_reply(client)
    run.cancel()
    await run


def _look_for_reply(client: NotebookClient) -> None:
    """Wake the client if a cell's reply is waiting, or it might wait for ever.

    nbclient answers an Output widget on the socket that brings that reply. ZeroMQ signals a new
    message only once, and such a send can swallow the signal. Asking for the events renews it.
    """
    if client.kc and client.kc.channels_running and (socket := client.kc.shell_channel.socket):
        socket.get(zmq.EVENTS)


def _cause(error: BaseException) -> str:
    if isinstance(error, CellExecutionError):
        trace = re.sub(r"\x1b\[[\d;]*m", "", error.traceback)
        return f"{error.ename}: {error.evalue}\n{trace}"
    if isinstance(error, DeadKernelError):
        return "the kernel died, perhaps for lack of memory"
    return f"{type(error).__name__}: {error}"
