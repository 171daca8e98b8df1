"""Workers on a Dask cluster, which outlive a job and so may hold old code."""

import importlib
import math
import os
import sys
import threading
import time
import warnings
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any
from uuid import uuid4

import psutil

from .fingerprints import is_users_file
from .shipping import Death, Parcel, Unpacked

_POLL_SECONDS = 1  # how often the cluster is asked for its size; a convention
# As in joblib. The spare batches hide the scheduler's delay, and make an adaptive cluster grow.
_BATCHES_PER_THREAD = 2

_of_this_thread = threading.local()
_importing = threading.Lock()
_last_renewal = psutil.Process().create_time()


class Cluster:
    """A pool on the client of joblib's Dask `backend`."""

    # Dask blames a worker's death on every task that it was given, even those still waiting.
    knows_the_culprit = False

    def __init__(self, parcel: Parcel, backend: Any) -> None:
        self._client, self._options = backend.client, backend.submit_kwargs
        self._job = _Job(parcel)
        self._batches: dict[Any, list[int]] = {}
        self._done: SimpleQueue[Any] = SimpleQueue()
        self._n_threads, self._next_count = 0, 0.0
        self._patience = backend.wait_for_workers_timeout or math.inf
        self._started = time.monotonic()
        self._last_staffed: float | None = None

    def capacity(self) -> int:
        if time.monotonic() >= self._next_count:
            self._n_threads = sum(self._client.nthreads().values())
            self._next_count = time.monotonic() + _POLL_SECONDS
            self._notice_if_deserted()
        return _BATCHES_PER_THREAD * max(self._n_threads, 1)

    def _notice_if_deserted(self) -> None:
        """As in joblib, a job needs a worker to start. Later it waits, so as to lose nothing."""
        now = time.monotonic()
        if self._n_threads:
            self._last_staffed = now
        elif self._last_staffed is None:
            if now - self._started > self._patience:
                raise TimeoutError(
                    f"the Dask cluster has no worker after {self._patience:g} seconds; start one, "
                    "or pass a longer wait_for_workers_timeout to joblib.parallel_config"
                )
        elif now - self._last_staffed > self._patience:
            warnings.warn("The Dask cluster has no worker left; waiting for one.", stacklevel=1)
            self._last_staffed = math.inf  # once is enough

    def submit(self, batch: list[int], items: list[Any]) -> None:
        key = f"discrepancy-sa-{uuid4().hex}"
        # In an object, since Dask would search a list or a tuple for tasks of its own.
        future = self._client.submit(_Batch(self._job, items), key=key, **self._options)
        self._batches[future] = batch
        future.add_done_callback(self._done.put)

    def collect(self) -> list[tuple[list[int], bytes | Death]]:
        """The batches that have ended, after a short wait for one."""
        from distributed import KilledWorker

        try:
            future = self._done.get(timeout=_POLL_SECONDS)
        except Empty:
            return []
        try:
            answer = future.result()
        except KilledWorker:
            answer = Death("its worker died")
        return [(self._batches.pop(future), answer)]

    def close(self) -> None:
        if self._batches and self._client.status == "running":
            self._client.cancel(list(self._batches))


class _Job:
    def __init__(self, parcel: Parcel) -> None:
        self.parcel, self.name, self.caller = parcel, uuid4().hex, _this_process()
        self.modules = list(_users_modules())


class _Batch:
    def __init__(self, job: _Job, items: list[Any]) -> None:
        self._job, self._items = job, items

    def __call__(self) -> bytes:
        # Each thread has its own copy of the function, and so its own work arrays.
        if getattr(_of_this_thread, "job", None) != self._job.name:
            with _importing:
                if self._job.caller != _this_process():
                    _forget_if_edited(self._job.modules)
                _of_this_thread.function = Unpacked(self._job.parcel)
            _of_this_thread.job = self._job.name
        return _of_this_thread.function.work_on(self._items)


def _this_process() -> tuple[int, float]:
    return os.getpid(), psutil.Process().create_time()


def _users_modules() -> dict[str, Path]:
    files: dict[str, Any] = {
        name: getattr(module, "__dict__", {}).get("__file__")
        for name, module in sys.modules.copy().items()
        if not name.startswith("__")
    }
    return {
        name: Path(file)
        for name, file in files.items()
        if isinstance(file, str) and file.endswith(".py") and is_users_file(file)
    }


def _forget_if_edited(names: list[str]) -> None:
    """If one of these modules was edited, all are imported anew: they may hold its functions."""
    global _last_renewal
    files = {name: file for name, file in _users_modules().items() if name in names}
    if any(not file.exists() or file.stat().st_mtime > _last_renewal for file in files.values()):
        _last_renewal = time.time()
        for name in files:
            del sys.modules[name]
    importlib.invalidate_caches()
