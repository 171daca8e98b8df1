"""Running one notebook on this interpreter, with papermill's parameters."""

import asyncio
import logging
import re
from copy import deepcopy
from pathlib import Path
from threading import Event

import zmq
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError
from nbformat import NotebookNode
from papermill.parameterize import parameterize_notebook

from ..files.notices import warnings_in
from ..mistakes import Mistake
from .kernels import environment, kernel_manager
from .outputs import with_outputs

_INJECTED = "injected-parameters"  # the tag of the cell that papermill adds
_POLL_SECONDS = 0.1  # between checks of whether to stop; too short for a person to notice


class NotebookError(ValueError):
    """A notebook failed. The message names it and the cell."""


def execute(
    notebook: NotebookNode,
    path: Path,
    parameters: dict[str, object],
    stop: Event,
) -> NotebookNode:
    """Run `notebook`, and return a copy with the new outputs.

    Setting `stop` ends the run with an error. The notebook's warnings about files are printed.
    """
    for name in ("asyncio", "papermill", "traitlets"):  # a failure is reported once, by the caller
        logging.getLogger(name).setLevel(logging.CRITICAL)
    running = _with_parameters(notebook, parameters)
    own_cells = [cell for cell in running.cells if not _is_injected(cell)]
    for cell in own_cells:  # so that a failed run repeats no warning that Jupyter had saved
        cell.get("outputs", []).clear()
    place = "before its first cell"

    def note_place(cell: NotebookNode, cell_index: int) -> None:
        nonlocal place
        if not _is_injected(cell):
            number = sum(not _is_injected(earlier) for earlier in running.cells[: cell_index + 1])
            first_line = cell.source.strip().partition("\n")[0]
            place = f"cell {number} ({first_line[:60]})"

    client = NotebookClient(
        running,
        kernel_manager(),
        on_cell_execute=note_place,
        record_timing=False,
        resources={"metadata": {"path": str(path.parent)}},
    )
    variables = environment(path.parent.parent, one_core=parameters["jobs"] == 1)
    try:
        asyncio.run(_run_until(stop, client, variables))
    except (Exception, asyncio.CancelledError) as error:
        cause = "interrupted" if stop.is_set() else _cause(error)
        raise NotebookError(f"stopped in {path.name}, {place}: {cause}") from None
    finally:
        for warning in warnings_in(own_cells):
            print(f"{path.stem}: {warning}", flush=True)
    return with_outputs(notebook, own_cells)


def _with_parameters(notebook: NotebookNode, parameters: dict[str, object]) -> NotebookNode:
    """Return a copy of `notebook` with papermill's cell that sets the `parameters`."""
    prepared = deepcopy(notebook)
    prepared.metadata.papermill = {}
    for cell in prepared.cells:
        # One that papermill left in a saved notebook is now that notebook's own cell.
        cell.metadata.tags = [t for t in cell.metadata.get("tags", []) if t != _INJECTED]
    return parameterize_notebook(prepared, parameters, kernel_name="python3", language="python")


def _is_injected(cell: NotebookNode) -> bool:
    return _INJECTED in cell.metadata.tags


async def _run_until(stop: Event, client: NotebookClient, variables: dict[str, str]) -> None:
    """Run the client's notebook to its end, or cancel it once `stop` is set."""
    run = asyncio.create_task(client.async_execute(cleanup_kc=True, env=variables))
    while not (run.done() or stop.is_set()):
        await asyncio.wait([run], timeout=_POLL_SECONDS)
        _wake_for_waiting_reply(client)
    run.cancel()
    await run


def _wake_for_waiting_reply(client: NotebookClient) -> None:
    """Wake the client if a cell's reply is waiting, or it might wait for ever.

    nbclient answers an Output widget on the socket that brings that reply. ZeroMQ signals a new
    message only once, and such a send can swallow the signal. Asking for the events renews it.
    """
    if client.kc and client.kc.channels_running and (socket := client.kc.shell_channel.socket):
        socket.get(zmq.EVENTS)


def _cause(error: BaseException) -> str:
    """Return the text that tells a user why a cell failed."""
    if isinstance(error, CellExecutionError) and error.ename == Mistake.__name__:
        return error.evalue.removeprefix("Stopped: ")
    if isinstance(error, CellExecutionError):
        trace = re.sub(r"\x1b\[[\d;]*m", "", error.traceback)
        return f"{error.ename}: {error.evalue}\n{trace}"
    if isinstance(error, DeadKernelError):
        return "the kernel died, perhaps for lack of memory"
    return f"{type(error).__name__}: {error}"
