"""Writing a file whole or not at all."""

import glob
import os
import stat
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

Outcome = TypeVar("Outcome")

PARTIAL = ".partial"
# Windows refuses a file that another program has open. A virus scanner or a backup soon lets go.
# Conventions: the time for which to keep trying, and the pause between two tries.
PATIENCE, _PAUSE = 2.0, 0.05


@contextmanager
def replacing(path: Path, patience: float = PATIENCE) -> Iterator[Path]:
    """A path to write to. Only if the block succeeds does it become `path`, with its mode."""
    draft = path.with_name(f".{path.name}.{os.getpid()}{PARTIAL}")
    try:
        if path.is_file():
            create_like(draft, path)
        yield draft
        with suppress(OSError):  # there is no such file yet, or this disk has no modes
            draft.chmod(stat.S_IMODE(path.stat().st_mode))
        patiently(lambda: draft.replace(path), patience)
    finally:
        draft.unlink(missing_ok=True)


def create_like(path: Path, model: Path) -> None:
    """Make a file that we can write, and that is open to the same others as `model` is."""
    status = model.stat()
    path.touch(0o600)
    if hasattr(os, "chown"):
        with suppress(OSError):  # we may not be in that group
            os.chown(path, -1, status.st_gid)
    with suppress(OSError):
        path.chmod(stat.S_IMODE(status.st_mode) | 0o600)


def patiently(action: Callable[[], Outcome], patience: float = PATIENCE) -> Outcome:
    """Do it again, for up to `patience` seconds, while another program holds the file."""
    for _ in range(int(patience / _PAUSE)):
        with suppress(PermissionError):
            return action()
        time.sleep(_PAUSE)
    return action()


def remove_drafts(path: Path) -> None:
    """Delete what a killed `replacing(path)` left. Nobody else may be writing `path`."""
    start = f".{path.name}."
    for draft in path.parent.glob(f"{glob.escape(start)}*{PARTIAL}"):
        if draft.name.removeprefix(start).removesuffix(PARTIAL).isdecimal():
            with suppress(OSError):
                draft.unlink()
