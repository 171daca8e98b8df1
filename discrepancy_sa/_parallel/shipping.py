"""What travels between the caller and a worker: a function one way, results and errors back."""

import copy
import io
import mmap
import os
import pickle
import sys
import time
import traceback
from collections.abc import Callable
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import cloudpickle
import numpy as np

from . import fingerprints
from .fingerprints import Fingerprint, fingerprint_of, global_generator, is_copied_generator

# A worker hands back what is left of a batch after this long, so that slow items are shared out.
# A convention: long beside the cost of a message, and short beside anybody's patience.
BATCH_SECONDS = 0.2
_CACHED_FUNCTION: Any = type(cache(abs))  # functools has no public name for it


class Death(NamedTuple):
    """Stands for the result of an item whose worker died."""

    cause: str


class Failure:
    """An error, in a form that can come back from another process."""

    def __init__(self, error: BaseException) -> None:
        self.error = error
        self.description = f"{type(error).__name__}: {error}"

    def __getstate__(self) -> dict[str, Any]:
        try:
            # Unpickling rebuilds an error as copying does, and many of users' own classes fail.
            error = copy.copy(self.error)
            pickle.loads(cloudpickle.dumps(error))
        except Exception:
            error = RuntimeError(self.description)
        # A traceback is not pickled, so it goes along as text.
        error.__notes__ = ["In the worker:\n" + "".join(traceback.format_exception(self.error))]
        return vars(self) | {"error": error}


class Parcel(NamedTuple):
    """A pickled function, with the surroundings in which the caller would have run it."""

    pickled: bytes
    fingerprint: Fingerprint
    holds_a_generator: bool
    folder: str  # as text, since a Path of Windows cannot be unpickled on Linux
    import_path: list[str]
    float_errors: Any  # as from np.geterr


class Report(NamedTuple):
    """A worker's answer to a batch of items."""

    results: list[Any]  # of the first items; the rest are handed back
    failure: Failure | None  # the error that the next item raised
    differences: list[str]  # the functions and variables that are not as the caller has them


def pack(function: Callable[[Any], Any], shares_files: bool) -> Parcel:
    """Pickle a function for workers. If they share our files, memory maps go by file name."""
    stream = io.BytesIO()
    packer = _Packer(stream, shares_files)
    try:
        packer.dump(function)
    except Exception as error:
        raise pickle.PicklingError(
            f"the function cannot be copied to other processes ({error}); open files, "
            "connections and process pools inside it, or run it in one process"
        ) from error
    fingerprint = fingerprint_of(function)
    holds_a_generator = packer.met_a_generator or bool(fingerprint.generators)
    folders = list(filter(fingerprints.is_users_file, map(str, sys.path)))
    pickled = stream.getvalue()
    return Parcel(pickled, fingerprint, holds_a_generator, str(Path.cwd()), folders, np.geterr())


class _Packer(cloudpickle.Pickler):
    def __init__(self, stream: io.BytesIO, shares_files: bool) -> None:
        super().__init__(stream)
        self._shares_files = shares_files
        self.met_a_generator = False

    def reducer_override(self, part: Any) -> Any:
        # Each of SciPy's distributions holds NumPy's global generator, and a copy would repeat it.
        for library in ("numpy", "python"):
            if part is global_generator(library):
                return global_generator, (library,)
        self.met_a_generator |= is_copied_generator(part)
        if self._shares_files and isinstance(part, np.memmap) and isinstance(part.base, mmap.mmap):
            mode = "r+" if part.mode == "w+" else part.mode  # "w+" would empty the file
            order = "C" if part.flags.c_contiguous else "F"
            return np.memmap, (part.filename, part.dtype, mode, part.offset, part.shape, order)
        # cloudpickle sends a cached function by its name, and fails on a cached property's lock.
        if isinstance(part, _CACHED_FUNCTION) and not _can_be_imported(part):
            return _with_cache, (part.__wrapped__, part.cache_parameters())
        if type(part) is cached_property:
            return cached_property, (part.func,), {"attrname": part.attrname}
        return super().reducer_override(part)


def _can_be_imported(function: Any) -> bool:
    is_in_a_module = function.__module__ != "__main__" and function.__module__ in sys.modules
    return is_in_a_module and "<locals>" not in function.__qualname__


def _with_cache(function: Callable[..., Any], parameters: dict[str, Any]) -> Callable[..., Any]:
    return lru_cache(**parameters)(function)


class Unpacked:
    """A worker's own copy of the function."""

    def __init__(self, parcel: Parcel) -> None:
        self._parcel = parcel
        self._failure: Failure | None = None
        self._on_arrival: Fingerprint | None = None
        if Path(parcel.folder).is_dir():  # on another machine it may not be
            os.chdir(parcel.folder)
        # In front, or a file of the same name in a Dask worker's own folder would be imported.
        sys.path[:0] = [folder for folder in parcel.import_path if folder not in sys.path]
        try:
            self._function = pickle.loads(parcel.pickled)
            self._on_arrival = fingerprint_of(self._function)
        except (Exception, SystemExit) as error:
            cause = f"{type(error).__name__}: {error}"
            refusal = RuntimeError(f"a worker could not load the function ({cause})")
            refusal.__cause__ = error
            self._failure = Failure(refusal)

    def work_on(self, items: list[Any]) -> bytes:
        """Call the function on items until time is up or one fails. Return a pickled `Report`."""
        if self._failure is not None:
            return cloudpickle.dumps(Report([], self._failure, []))
        results, failure = [], None
        deadline = time.monotonic() + BATCH_SECONDS
        try:
            with np.errstate(**self._parcel.float_errors):
                for item in items:
                    results.append(self._function(item))
                    if time.monotonic() > deadline:
                        break
        except BaseException as error:
            failure = Failure(error)
        try:
            return cloudpickle.dumps(Report(results, failure, self._differences()))
        except Exception as error:
            return cloudpickle.dumps(Report([], Failure(error), []))

    def _differences(self) -> list[str]:
        """Name, once, what differs from the caller's copy, except what the function changes."""
        on_arrival, self._on_arrival = self._on_arrival, None
        if on_arrival is None or not on_arrival.differences(self._parcel.fingerprint):
            return []
        settings = on_arrival.without_state(fingerprint_of(self._function))
        return settings.differences(self._parcel.fingerprint)
