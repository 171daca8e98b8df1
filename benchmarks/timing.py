"""Time and memory of a call, and the machine that they were measured on."""

import multiprocessing
import platform
import re
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from importlib.metadata import version
from pathlib import Path
from statistics import median
from typing import Any

import joblib

Call = Callable[[], object]


def timed(function: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, float]:
    start = time.perf_counter()
    return function(*arguments, **options), time.perf_counter() - start


def seconds(*calls: Call, budget: float = 2.0) -> list[float]:
    """The median time of each call. They take turns, so that a busy spell slows them alike."""
    times: list[list[float]] = [[] for _ in calls]
    for _ in range(5):
        for call, taken in zip(calls, times, strict=True):
            stop = time.perf_counter() + budget / 5
            while sum(taken) < 4 * budget or len(taken) < 2:
                start = time.perf_counter()
                call()
                taken.append(time.perf_counter() - start)
                if time.perf_counter() > stop:
                    break
    return [median(taken) for taken in times]


def extra_megabytes(prepare: Callable[[], Call]) -> float:
    """How far a call lifts the resident memory of a fresh process. NaN except on Linux."""
    if not Path("/proc/self/clear_refs").exists():
        return float("nan")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_peak_of, prepare).result()


def _peak_of(prepare: Callable[[], Call]) -> float:
    call = prepare()
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before = _status("VmRSS")
    call()
    return max(_status("VmHWM") - before, 0.1)  # less is below what the system can tell


def _status(field: str) -> float:
    return (
        int(re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0]) * 1.024e-3
    )


def machine() -> str:
    info = Path("/proc/cpuinfo")
    names = re.findall(r"model name\s*: (.*)", info.read_text()) if info.exists() else []
    packages = ", ".join(
        f"{name} {version(name)}" for name in ("numpy", "scipy", "numba", "SALib", "dcor")
    )
    return (
        f"{names[0] if names else platform.machine()}, {joblib.cpu_count()} cores; "
        f"Python {platform.python_version()}, {packages}"
    )
