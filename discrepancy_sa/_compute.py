"""Compiling the hot loops, and running them on several cores."""

import os
import sys
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import event

from ._options import require_whole

Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

# The smallest task that gets threads. With fewer values, they mostly wait for the interpreter.
_MIN_VALUES_FOR_THREADS = 4_000
_MAX_THREADS = 256  # the size of the pool, which starts a thread only when one is needed
INTERPRETED = bool(vars(numba.config)["DISABLE_JIT"])  # whether NUMBA_DISABLE_JIT is set


class _CompileNotice(event.Listener):
    """Prints one notice when Numba first has to compile a function that is not in its cache."""

    given = False

    def on_start(self, started: Any) -> None:
        if not self.given and started.data["dispatcher"].__module__.startswith(__package__):
            self.given = True
            # Jupyter paints standard error red. Elsewhere, standard output may be data.
            is_notebook = type(sys.stdout).__module__.startswith("ipykernel")
            stream = sys.stdout if is_notebook else sys.stderr
            print("discrepancy-sa: compiling for first use; a few seconds.", file=stream)

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())


def compiled(function: Function, **options: Any) -> Function:
    """Compile on first use, release the GIL, and keep the machine code between processes.

    Numba renews its cache only when a function's own file changes, so a compiled function
    must call no compiled function of another file.
    """
    if INTERPRETED:  # hashes overflow on purpose, and machine code does so in silence
        return np.errstate(all="ignore")(function)
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # neither the install folder nor the user's cache folder is writable
        return numba.njit(**options)(function)


def vectorised(function: Function) -> Function:
    """Compile as `compiled` does, but let sums be reordered, so that they can use SIMD."""
    return compiled(function, fastmath={"reassoc", "contract", "nsz"})


@cache
def _usable_cores() -> int:
    import joblib  # slow to import, and small jobs never get here

    return joblib.cpu_count()  # unlike os.cpu_count, this respects a container's limit


def thread_count(n_jobs: int, values_per_task: int) -> int:
    """Return how many threads to use: 1 for small tasks, else `n_jobs`, where -1 is all cores."""
    if n_jobs != -1:
        require_whole(n_jobs, "n_jobs (or -1 for all cores)", 1)
    if values_per_task < _MIN_VALUES_FOR_THREADS:
        return 1
    if n_jobs != -1:
        return n_jobs
    # joblib and Dask tell their workers their share of the cores through this variable.
    share = os.environ.get("OMP_NUM_THREADS", "")
    return max(1, min(int(share), _usable_cores())) if share.isdecimal() else _usable_cores()


def thread_map(
    function: Callable[[Item], Outcome], items: Sequence[Item], threads: int
) -> list[Outcome]:
    """Return `function(item)` for each item, in order, computed on up to `threads` threads.

    Plain threads are safe under other threads and after a fork; Numba's own pool is not.
    """
    outcomes: dict[int, Outcome] = {}
    waiting = deque(range(len(items)))

    def work() -> None:
        try:
            while True:
                try:
                    place = waiting.popleft()
                except IndexError:
                    return
                outcomes[place] = function(items[place])
        finally:
            waiting.clear()  # after an error or Ctrl-C, the other threads stop too

    # The caller works as well, so nothing waits for a helper that is busy or slow to wake.
    helpers = [_thread_pool(os.getpid()).submit(work) for _ in range(min(threads, len(items)) - 1)]
    work()
    for helper in helpers:
        if not helper.cancel():
            helper.result()
    return [outcomes[place] for place in range(len(items))]


@cache
def _thread_pool(process: int) -> ThreadPoolExecutor:
    """Return this process's pool. It is kept, as starting a thread costs as much as a plane."""
    return ThreadPoolExecutor(_MAX_THREADS, "discrepancy-sa")
