"""Paths of the user's files, as a study's folder names them.

A notebook runs the user's code where it lies, so that it finds its data files. But no record may
hold an absolute path, so a record names the copy in the folder's code/ instead. `run_all.py` tells
its kernels which copy stands for which original, in an environment variable.
"""

import json
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ..._references import is_well_formed, place_of

CODE = "code/"  # where a study's folder has its copy of the user's code
VARIABLE = "DISCREPANCY_SA_STUDY"  # of the environment; it holds a `RunningStudy` as JSON


class RunningStudy(NamedTuple):
    """What `run_all.py` tells its kernels about the study. Both are empty outside of one."""

    facts: dict[str, Any]  # for the ledger: a digest of the whole study, and of each file of code
    copies: dict[str, str]  # by each original's absolute path, its name in the folder

    @classmethod
    def from_environment(cls) -> "RunningStudy":
        """Return the study that this kernel is part of."""
        return cls(*json.loads(os.environ.get(VARIABLE, "[{}, {}]")))

    def portable(self, value: Any, folder: Path) -> Any:
        """Return a setting or record with the user's files named as in `folder`."""

        def name_in_folder(path: str) -> str:
            if path in self.copies:
                return self.copies[path]
            if path.endswith(".py") and Path(path).resolve().is_relative_to(folder / CODE):
                return Path(path).resolve().relative_to(folder).as_posix()
            return path

        return _with_paths(value, name_in_folder)

    def runnable(self, value: Any, folder: Path) -> Any:
        """Undo `portable`: name the originals, or else the copies in `folder`."""
        originals = {copy: original for original, copy in self.copies.items()}

        def full_path(path: str) -> str:
            is_copy = path.startswith(CODE) and (folder / path).parent.is_dir()
            return originals.get(path, str(folder / path)) if is_copy else path

        return _with_paths(value, full_path)


def _with_paths(value: Any, change: Callable[[str], str]) -> Any:
    """Return JSON values with `change` applied to each text, or to its place if it has one."""
    if isinstance(value, Mapping):
        return {key: _with_paths(one, change) for key, one in value.items()}
    if isinstance(value, list | tuple):
        return [_with_paths(one, change) for one in value]
    if is_well_formed(value):
        return change(place_of(value)) + value.removeprefix(place_of(value))
    return change(value) if isinstance(value, str) else value
