"""Running a job on a Dask cluster, whose workers outlive it and may be shared with others.

Each of Dask's threads runs the function in a child process. So the worker's folder, import path
and modules never change, the code is current, and a crash harms nobody else's tasks.
"""

import math
import pickle
import threading
import time
import weakref
from queue import Empty, SimpleQueue
from typing import Any
from uuid import uuid4

from .processes import Processes
from .shipping import Death, Parcel

_POLL_SECONDS = 1  # how often the cluster is asked for its size; a convention
# As in joblib. The spare batches hide the scheduler's delay, and make an adaptive cluster grow.
_BATCHES_PER_THREAD = 2


class Cluster:
    """A pool on the client of joblib's Dask `backend`, with the methods of `Processes`."""

    # Dask blames a worker's death on every task that it was given, even those still waiting.
    knows_the_culprit = False

    def __init__(self, parcel: Parcel, backend: Any) -> None:
        import dask

        self._client, self._options = backend.client, backend.submit_kwargs
        self._batches: dict[Any, list[int]] = {}
        self._done: SimpleQueue[Any] = SimpleQueue()
        self._n_threads, self._next_count, self._last_had_workers = 0, 0.0, time.monotonic()
        # Seconds without a worker before the job ends. A lost one gets time to restart as well.
        self._timeout = backend.wait_for_workers_timeout or math.inf
        restart = dask.config.get("distributed.deploy.lost-worker-timeout")
        self._timeout_after_loss = self._timeout + dask.utils.parse_timedelta(restart)
        # The model is sent as a task, since scattered data would die with its worker.
        # A threshold that no model reaches silences Dask's advice to scatter it.
        with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 PB"}):
            self._runner = self._new_task(_Runner, pickle.dumps(parcel))

    def _new_task(self, *call: Any) -> Any:
        # Tasks name no worker, since they would hang if it died. Work stealing spreads them.
        return self._client.submit(*call, key=f"discrepancy-sa-{uuid4().hex}", **self._options)

    def capacity(self) -> int:
        """Return how many batches may be out at once. Raise if the cluster stays empty."""
        if (now := time.monotonic()) >= self._next_count:
            self._n_threads = sum(self._client.nthreads().values())
            self._next_count = now + _POLL_SECONDS
            if self._n_threads:
                self._last_had_workers, self._timeout = now, self._timeout_after_loss
            elif now - self._last_had_workers > self._timeout:
                raise TimeoutError(
                    f"the Dask cluster has no worker after {self._timeout:g} seconds; start one, "
                    "or pass a longer wait_for_workers_timeout to joblib.parallel_config"
                )
        return _BATCHES_PER_THREAD * max(self._n_threads, 1)

    def submit(self, batch: list[int], pickled_items: bytes) -> None:
        future = self._new_task(_Runner.run, self._runner, pickled_items)
        self._batches[future] = batch
        future.add_done_callback(self._done.put)

    def collect(self) -> list[tuple[list[int], bytes | Death]]:
        from distributed import KilledWorker

        try:
            future = self._done.get(timeout=_POLL_SECONDS)
        except Empty:
            return []
        try:
            answer = future.result(timeout=None if math.isinf(self._timeout) else self._timeout)
        except TimeoutError:  # the result was lost with its worker, and awaits another
            self._done.put(future)
            return []
        except KilledWorker:
            answer = Death("its worker died")
        return [(self._batches.pop(future), answer)]

    def close(self) -> None:
        if self._client.status == "running":
            self._client.cancel([*self._batches, self._runner])


class _Runner:
    """The function on one Dask worker. Its processes end when Dask drops this object."""

    def __init__(self, pickled_parcel: bytes) -> None:
        self._pickled_parcel = pickled_parcel
        self._pools: dict[int, Processes] = {}  # by thread

    def __reduce__(self) -> tuple[Any, ...]:
        return _Runner, (self._pickled_parcel,)

    def run(self, pickled_items: bytes) -> bytes | Death:
        """Run one batch in this thread's child process, until it ends or the task is cancelled."""
        from distributed import get_worker

        if (thread := threading.get_ident()) not in self._pools:
            self._pools[thread] = Processes(pickle.loads(self._pickled_parcel), 1)
            # Closing waits for the process, which must not hold up the worker's event loop.
            weakref.finalize(self, threading.Thread(target=self._pools[thread].close).start)
        pool, worker = self._pools[thread], get_worker()
        pool.submit([], pickled_items)
        while not (ended := pool.collect()):
            if worker.state.tasks[worker.get_current_task()].state == "cancelled":
                self._pools.pop(thread).close()
                return Death("it was cancelled")
        return ended[0][1]
