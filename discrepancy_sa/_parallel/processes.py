"""Workers on this machine, started afresh for each job.

Each has a pipe of its own and one batch at a time, so a death names its batch and harms no other.
"""

import atexit
import os
import pickle
import random
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from multiprocessing import current_process
from multiprocessing.connection import Connection, Pipe, wait
from typing import Any

import cloudpickle
import joblib
import numpy as np
import psutil

from . import guard
from .shipping import Death, Parcel, Unpacked

_READY = b""  # a worker's message that it has loaded the function
_POLL_SECONDS = 1  # how often to look for a death that closed no pipe; a convention
_EXIT_SECONDS = 5  # how long a worker may take to exit before it is killed; a convention
_daemon_flag_lock = threading.Lock()


class Processes:
    """A pool of up to `size` workers, set up as joblib's `backend` would set up its own."""

    knows_the_culprit = True

    def __init__(self, parcel: Parcel, size: int, backend: Any = None) -> None:
        settings = getattr(backend, "backend_kwargs", {})
        setup = settings.get("initializer"), settings.get("initargs", ())
        self._first_message = cloudpickle.dumps((parcel, *setup))
        self._size = size
        self._environment = {} if backend is None else _thread_limits(size, backend)
        self._idle: list[_Worker] = []
        self._busy: dict[_Worker, list[int]] = {}
        self._guard = subprocess.Popen(
            [sys.executable, "-P", guard.__file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            bufsize=0,
            start_new_session=True,  # out of the reach of Ctrl-C
        )
        atexit.register(self.close)  # or Python would wait for the workers of an abandoned job

    def capacity(self) -> int:
        return self._size

    def submit(self, batch: list[int], pickled_items: bytes) -> None:
        is_new = not self._idle
        worker = _Worker(self._environment) if is_new else self._idle.pop()
        self._busy[worker] = batch
        if is_new:
            assert self._guard.stdin is not None
            with suppress(OSError):
                self._guard.stdin.write(b"%d\n" % worker.process.pid)
            worker.send(self._first_message)
        worker.send(pickled_items)

    def collect(self) -> list[tuple[list[int], bytes | Death]]:
        """Return the batches that have ended, with their answers, after a short wait for one."""
        readable = wait([worker.pipe for worker in self._busy], _POLL_SECONDS)
        ended = []
        for worker in list(self._busy):
            if worker.pipe not in readable and worker.process.is_alive():
                continue
            answer = worker.receive()
            if answer != _READY:
                ended.append((self._busy.pop(worker), answer))
                if not isinstance(answer, Death):
                    self._idle.append(worker)
        return ended

    def close(self) -> None:
        atexit.unregister(self.close)
        try:
            for worker in self._busy:
                worker.stop(patience=0)
            for worker in self._idle:
                worker.pipe.close()  # the worker then exits, with its output flushed
            for worker in self._idle:
                worker.stop(_EXIT_SECONDS)
        finally:
            assert self._guard.stdin is not None
            self._guard.stdin.close()  # the guard then kills any that a second Ctrl-C has left
            with suppress(subprocess.TimeoutExpired):
                self._guard.wait(_EXIT_SECONDS)


class _Worker:
    def __init__(self, environment: dict[str, str]) -> None:
        # Unlike Python's own processes, loky's do not run the user's script again.
        from joblib.externals.loky.backend.process import LokyProcess

        self.pipe, other_end = Pipe()
        # Python lets no daemon, such as a Dask worker, have children. `guard` prevents orphans.
        with _daemon_flag_lock:
            was_daemon, current_process().daemon = current_process().daemon, False
            try:
                self.process = LokyProcess(target=_serve, args=(other_end,), env=environment)
                self.process.start()
            finally:
                current_process().daemon = was_daemon
        other_end.close()
        self._is_ready = False

    def send(self, message: bytes) -> None:
        with suppress(OSError):  # it is dead, which `receive` will find
            self.pipe.send_bytes(message)

    def receive(self) -> bytes | Death:
        with suppress(EOFError, OSError):
            if self.process.is_alive() or self.pipe.poll():
                message = self.pipe.recv_bytes()
                self._is_ready = True
                return message
        self.stop(_EXIT_SECONDS)
        code = self.process.exitcode
        how = f"exit code {code}" if code >= 0 else f"signal {-code}, {signal.strsignal(-code)}"
        if not self._is_ready:
            raise RuntimeError(f"a worker died ({how}) as it loaded the function, before any call")
        return Death(f"its worker died ({how})")

    def stop(self, patience: float) -> None:
        self.process.join(patience)
        if self.process.is_alive():
            with suppress(psutil.Error):
                guard.kill_with_children(psutil.Process(self.process.pid))
            self.process.join()
        self.pipe.close()


def _thread_limits(n_workers: int, backend: Any) -> dict[str, str]:
    """Return the environment variables that give each worker its share of the cores."""
    names = backend.MAX_NUM_THREADS_VARS
    if backend.inner_max_num_threads is not None:
        return dict.fromkeys(names, str(backend.inner_max_num_threads))
    share = str(max(joblib.cpu_count() // n_workers, 1))
    return {name: os.environ.get(name, share) for name in names}


def _serve(pipe: Connection) -> None:
    """Run a worker: load the function, then answer batches until the pipe is closed."""
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is the parent's to answer
    parcel, initializer, arguments = pickle.loads(pipe.recv_bytes())
    if initializer is not None:
        initializer(*arguments)
    function = Unpacked(parcel)
    # A module that seeds these as it is imported would give all workers the same numbers.
    np.random.seed()  # noqa: NPY002
    random.seed()
    with suppress(EOFError, ConnectionError):
        pipe.send_bytes(_READY)
        while True:
            pipe.send_bytes(function.work_on(pickle.loads(pipe.recv_bytes())))
