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

PARTIAL = ".partial"  # how the name of a file ends while it is being written
# Seconds to keep trying a file that is in use; a convention. Windows refuses a file that another
# program has open, but a virus scanner or a backup soon lets go.
PATIENCE = 2.0
_PAUSE = 0.05  # seconds between two tries; a convention


@contextmanager
def replacing(path: Path, patience: float = PATIENCE) -> Iterator[Path]:
    """Yield a temporary path to write to, which replaces `path` if the block succeeds."""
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
    """Create an empty file that we can write, with the group and permissions of `model`."""
    status = model.stat()
    path.touch(0o600)
    if hasattr(os, "chown"):
        with suppress(OSError):  # we may not be in that group
            os.chown(path, -1, status.st_gid)
    with suppress(OSError):
        path.chmod(stat.S_IMODE(status.st_mode) | 0o600)


def patiently(action: Callable[[], Outcome], patience: float = PATIENCE) -> Outcome:
    """Call `action`, and retry for up to `patience` seconds while its file is in use."""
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
