"""A process that imports the scientific libraries once, and then forks a kernel for each notebook.

Those imports take longer than many a notebook's own work. Each line of standard input asks for a
kernel, and is answered with its process's number. The process ends with its input, and so do they.
"""

import gc
import json
import os
import signal
import sys
from contextlib import suppress
from importlib import import_module
from typing import Any

_SHARED = (
    "ipykernel.kernelapp",
    "ipykernel.debugger",
    "matplotlib.backends.backend_agg",
    "matplotlib.backends.backend_pdf",
    "matplotlib.pyplot",
    "fontTools.subset",
    "pandas",
    "scipy.stats",
    "joblib",
)
_COLUMNS_IN_JUPYTER = 20  # pandas' default there


def _warm_up() -> None:
    for module in _SHARED:
        import_module(module)
    # Numba would do this when a notebook first calls a compiled function.
    import_module("numba.core.registry").cpu_target.target_context.refresh()
    gc.freeze()


def _reap(*_: object) -> None:
    """Until it has been waited for, a kernel that has ended still seems to be there."""
    with suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass


def _next_kernel() -> dict[str, Any] | None:
    """Serve the requests. Each child returns with its own, and the parent at last with none."""
    signal.signal(signal.SIGCHLD, _reap)
    for line in sys.stdin:
        if (child := os.fork()) == 0:
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            return json.loads(line)
        os.setpgid(child, child)  # Jupyter signals a kernel's whole group
        print(child, flush=True)
    return None


def _become_kernel(arguments: list[str], cwd: str, environment: dict[str, str]) -> None:
    from ipykernel.kernelapp import IPKernelApp
    from threadpoolctl import threadpool_limits

    nowhere = os.open(os.devnull, os.O_RDWR)
    for stream in (0, 1):  # they are the parent's requests and answers
        os.dup2(nowhere, stream)
    os.chdir(cwd)
    # pandas was imported outside a kernel, and so fits its tables to a terminal.
    import_module("pandas").set_option("display.max_columns", _COLUMNS_IN_JUPYTER)
    os.environ.update(environment)
    if environment.get("OMP_NUM_THREADS") == "1":  # BLAS read that variable before it was set
        threadpool_limits(1)
    IPKernelApp.launch_instance(arguments, parent_handle=os.getppid())


if __name__ == "__main__":
    _warm_up()
    if request := _next_kernel():
        _become_kernel(**request)
    else:
        os._exit(0)  # there is nothing to tidy, and unloading the libraries takes a while
