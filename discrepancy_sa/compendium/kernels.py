"""Kernels on this interpreter, as an installed "python3" may be another environment's."""

import json
import os
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Lock
from typing import Any

from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_client.provisioning import LocalProvisioner

_LAUNCHER = [sys.executable, "-m", "ipykernel_launcher"]


class Nursery:
    """Our end of the process in `forking`."""

    def __init__(self, process: "subprocess.Popen[str]") -> None:
        self._process, self._lock = process, Lock()

    def fork(self, **request: object) -> int:
        assert self._process.stdin and self._process.stdout
        with self._lock:
            print(json.dumps(request), file=self._process.stdin, flush=True)
            answer = self._process.stdout.readline()
        if not answer:
            raise OSError("no kernel could be started")
        return int(answer)


@contextmanager
def nursery_for(root: Path, n_notebooks: int) -> Iterator[Nursery | None]:
    """None where it would not pay, or where the system's libraries do not survive a fork."""
    if n_notebooks < 2 or sys.platform != "linux":
        yield None
        return
    # -P keeps the current folder's files from being taken for libraries.
    command = [sys.executable, "-P", "-m", f"{__package__}.forking"]
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        command, env=environment(root), start_new_session=True, **pipes
    ) as server:
        yield Nursery(server)


def environment(root: Path, one_core: bool = False) -> dict[str, str]:
    variables = {
        **os.environ,
        "PYTHONPATH": os.pathsep.join(filter(None, [str(root), os.environ.get("PYTHONPATH")])),
        "PYDEVD_DISABLE_FILE_VALIDATION": "1",  # or the kernel's debugger warns as it is imported
        "MPLBACKEND": "module://matplotlib_inline.backend_inline",
    }
    if one_core:  # or else BLAS would take the cores of the notebooks beside this one
        variables["OMP_NUM_THREADS"] = "1"
    return variables


def kernel_manager(nursery: Nursery | None) -> AsyncKernelManager:
    manager = AsyncKernelManager(kernel_spec_manager=_ThisInterpreter())
    if nursery:
        manager.provisioner = _Forked(kernel_spec=manager.kernel_spec, parent=manager)
        manager.provisioner.nursery = nursery
    return manager


class _ThisInterpreter(KernelSpecManager):
    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        arguments = ["-f", "{connection_file}", "--log-level=CRITICAL"]
        return KernelSpec(argv=[*_LAUNCHER, *arguments], language="python")


class _Forked(LocalProvisioner):
    nursery: Nursery

    async def launch_kernel(self, cmd: list[str], **kwargs: Any) -> Any:
        request = {"cwd": str(kwargs["cwd"]), "environment": kwargs["env"]}
        process: Any = _Grandchild(self.nursery.fork(arguments=cmd[len(_LAUNCHER) :], **request))
        self.process, self.pid, self.pgid = process, process.pid, process.pid
        return self.connection_info


class _Grandchild:
    """What Jupyter asks of a `Popen`, for a process that is not ours to wait for."""

    stdin = stdout = stderr = None

    def __init__(self, pid: int) -> None:
        self.pid = pid

    def poll(self) -> int | None:
        try:
            os.kill(self.pid, 0)
        except ProcessLookupError:
            return 0
        return None

    wait = poll  # Jupyter waits only once `poll` has seen the end

    def send_signal(self, number: int) -> None:
        with suppress(ProcessLookupError):
            os.kill(self.pid, number)

    def kill(self) -> None:
        self.send_signal(signal.SIGKILL)
