"""Kernels on this interpreter, as an installed "python3" may be another environment's."""

import os
import sys
from pathlib import Path

from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager


def environment(root: Path, one_core: bool = False) -> dict[str, str]:
    """Return the environment variables of a kernel that imports the package from `root`."""
    variables = {
        **os.environ,
        "PYTHONPATH": os.pathsep.join(filter(None, [str(root), os.environ.get("PYTHONPATH")])),
        "PYDEVD_DISABLE_FILE_VALIDATION": "1",  # or the kernel's debugger warns as it is imported
        "MPLBACKEND": "module://matplotlib_inline.backend_inline",
    }
    if one_core:  # or else BLAS would take the cores of the notebooks beside this one
        variables["OMP_NUM_THREADS"] = "1"
    return variables


def kernel_manager() -> AsyncKernelManager:
    """Return a Jupyter kernel manager that starts ipykernel on the running Python."""
    return AsyncKernelManager(kernel_spec_manager=_ThisInterpreter())


class _ThisInterpreter(KernelSpecManager):
    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        return KernelSpec(argv=[*command, "--log-level=CRITICAL"], language="python")
