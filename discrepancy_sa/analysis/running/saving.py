"""The CSV file in which finished runs outlast an interruption.

The file has the inputs, then the run's number, then the outputs, and one line for each run. A run
is appended as it finishes, so a kill can only tear the last line. Every other change replaces the
file whole. A run that cannot be appended, because it brings a new output or another program holds
the file, waits in a hidden file beside it, which the next call reads too. A lock keeps a second
call out.
"""

import json
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from io import FileIO
from pathlib import Path
from typing import Any

import pandas as pd
from filelock import FileLock, Timeout

from ..._files import PATIENCE, create_like, remove_drafts, replacing
from ..._options import counted
from ..._parallel import warn_the_caller
from ..common.marks import record_path
from .calling import Model
from .finished import Finished
from .lines import as_bytes, as_cells, as_saved, require_distinct_labels
from .resuming import OtherRunsError, SavedRun, read_saved, require_same_inputs
from .versions import Versions

# Conventions that keep a slow model's file complete, and do not hold up a quick model.
_FREE_SECONDS = 0.05  # the time that may always go into rewriting the file during the runs
_SHARE_OF_TIME = 0.1  # the share of the elapsed time that may go into it besides


class SavedRuns:
    """Reads the runs that `path` holds into `finished`, if they belong to the sample.

    `sample` has the inputs, and then the seeds if `ids` names them after the run's number.
    `draw` gives the same for a given number of runs, or None if there is no such sample.
    """

    def __init__(
        self,
        path: Path,
        model: Model,
        sample: pd.DataFrame,
        ids: list[str],
        draw: Callable[[int], pd.DataFrame | None],
        finished: Finished,
    ) -> None:
        self.path, self._finished = path, finished
        self._waiting_path = path.with_name(f".{path.name}.waiting")
        self._ids = ids
        self._input_names = [as_saved(name) for name in sample.columns if name not in ids]
        self._output_names: dict[str, None] = {}  # as in the file's header
        self._stream: FileIO | None = None
        self._left_as: tuple[int, int] | None = None  # the identity and size, once we have written
        self._last_run = -1  # in the file
        self._is_tidy = False  # it has a line for each finished run, in order, and no other
        self._started, self._rewriting = time.monotonic(), 0.0
        self._is_recorded = False
        self._in_memory_only: set[int] = set()

        saved = self._read()
        if not saved:
            require_distinct_labels(sample)
        n_saved = max((one.run + 1 for one in saved), default=0)
        whole = sample if n_saved <= len(sample) else draw(n_saved)
        if whole is None:
            raise OtherRunsError.of(path, "holds more runs than this sample has")
        self._drawn = {name: _saved_column(column) for name, column in whole.items()}
        require_same_inputs(path, saved, self._drawn)
        for run, _, outputs in saved:
            if outputs or run not in finished.runs:  # a run that failed may have been redone
                finished.add(run, outputs)
        in_order = [one.run for one in saved] == sorted(finished.runs)
        self.needs_tidying = (not in_order or self._waiting_path.exists()) and _is_writable(path)
        self._versions = Versions(path, model, self._input_names, ids, finished.has_outputs())
        self._versions.warn_if_changed()
        self.repeats_draws = self._versions.repeats_draws
        is_complete = all(map(finished.runs.get, range(len(sample))))
        if is_complete and not record_path(path).exists() and _is_writable(path):
            self._versions.record()  # no run will, and a later edit would go unnoticed

    def what_is_saved(self) -> str:
        succeeded = {run for run, outputs in self._finished.runs.items() if outputs}
        n_saved = len(succeeded - self._in_memory_only)
        return f"{self.path} holds {counted(n_saved, 'run')}, and the same call goes on from there."

    @contextmanager
    def recording(self) -> Iterator[None]:
        """Open the file for `append`, and tidy it at the end. No error loses a saved run."""
        self._begin()
        try:
            yield
        except BaseException:
            with suppress(OSError):  # which would hide the cause
                self._end(patience=0)
            raise
        try:
            self._end(PATIENCE)
        except OSError as error:
            warn_the_caller(
                f"{self.path} could not be brought up to date ({error.strerror or error}). The "
                "table that is returned has every run. Close any program that has the file open, "
                "or make room on the disk; the same call will then complete the file."
            )

    def _begin(self) -> None:
        """Create or tidy the file, so that one that cannot be written fails before any run."""
        if not _is_writable(self.path):
            raise ValueError(
                f"cannot write {self.path}: it or its folder is write-protected; "
                "allow writing, or choose another save_to. The file is unchanged."
            )
        remove_drafts(self.path)
        remove_drafts(record_path(self.path))
        try:
            if not self.path.exists():
                self._waiting_path.unlink(missing_ok=True)  # the user has started afresh
                self.path.touch()
            with suppress(PermissionError):  # another program holds it, and may yet let go
                self._rewrite(patience=0)
        except OSError as error:
            raise ValueError(
                f"cannot write {self.path}: {error.strerror}; make room on the disk, or choose "
                f"another save_to. {self.what_is_saved()}"
            ) from error

    def _end(self, patience: float) -> None:
        self._close()
        if self._is_recorded:
            self._versions.record()  # by now it is clearer what the model itself changes
        is_current = list(self._output_names) == self._finished.names()
        if not (self._is_tidy and is_current and self._is_as_we_left_it()):
            self._rewrite(patience)

    def append(self, run: int) -> None:
        """Save a run that has just been added to `finished`."""
        outputs = self._finished.runs[run]
        if outputs and not self._is_recorded:
            self._versions.record()
            self._is_recorded = True
        was_tidy, self._is_tidy = self._is_tidy, False
        try:
            if outputs.keys() <= self._output_names.keys() and self._append_line(run):
                self._is_tidy = was_tidy and run > self._last_run
                self._last_run = run
            elif not self._rewrite_if_affordable():
                self._put_aside(run)
        except OSError as error:
            self._in_memory_only.add(run)
            raise OSError(
                error.errno,
                f"cannot write {self.path}: {error.strerror}; make room on the disk. "
                f"{self.what_is_saved()}",
            ) from error

    def _append_line(self, run: int) -> bool:
        """Append a run's line. Return False if another program holds the file or has changed it."""
        if self._left_as is None or not self._is_as_we_left_it():
            return False
        identity, size = self._left_as
        line = as_bytes(self._line_of(run))
        try:
            self._stream = self._stream or self.path.open("ab", buffering=0)
            rest = line
            while rest:  # a disk that is nearly full takes only a part
                rest = rest[self._stream.write(rest) :]
        except PermissionError:
            return False
        except OSError:
            os.truncate(self.path, size)
            raise
        self._left_as = identity, size + len(line)
        return True

    def _is_as_we_left_it(self) -> bool:
        try:
            return _identity_and_size(self.path) == self._left_as
        except OSError:
            return False

    def _close(self) -> None:
        if self._stream is not None:
            self._stream.close()
            self._stream = None

    def _rewrite_if_affordable(self) -> bool:
        """Rewrite the file unless that has taken too much time. Return whether it was done."""
        start = time.monotonic()
        if self._rewriting > _FREE_SECONDS + _SHARE_OF_TIME * (start - self._started):
            return False
        try:
            self._rewrite(patience=0)
        except OSError:  # it is held, or the disk has room for a line but not for a copy
            return False
        finally:
            self._rewriting += time.monotonic() - start
        return True

    def _rewrite(self, patience: float) -> None:
        self._close()  # Windows cannot replace a file that is open
        left_as, self._left_as = self._left_as, None
        earlier, self._output_names = self._output_names, dict.fromkeys(self._finished.names())
        runs = sorted(self._finished.runs)
        # The names of our own columns have no quotes, which marks those before them as inputs.
        outputs = [as_cells([name]) for name in self._output_names]
        names = [as_cells(self._input_names), *self._ids, *outputs]
        try:
            with replacing(self.path, patience) as draft, draft.open("wb") as stream:
                stream.write(as_bytes(",".join(names) + "\n"))
                stream.writelines(as_bytes(self._line_of(run)) for run in runs)
                stream.flush()
                os.fsync(stream.fileno())  # or a power cut could leave an empty file in its place
        except OSError:
            self._left_as, self._output_names = left_as, earlier
            raise
        self._left_as = _identity_and_size(self.path)
        self._last_run, self._is_tidy = max(runs, default=-1), True
        self._in_memory_only.clear()
        self._waiting_path.unlink(missing_ok=True)

    def _put_aside(self, run: int) -> None:
        """Append a run to the hidden file of those that wait to enter the CSV file."""
        entry = SavedRun(run, self._drawn_for(run), self._finished.runs[run])
        try:
            if not self._waiting_path.exists():
                create_like(self._waiting_path, self.path)
            with self._waiting_path.open("a") as stream:
                stream.write("\n" + json.dumps(entry))  # the line before may be torn
        except (PermissionError, FileNotFoundError):  # the next rewriting may yet save it
            self._in_memory_only.add(run)

    def _drawn_for(self, run: int) -> list[Any]:
        return [column[run] for column in self._drawn.values()]

    def _line_of(self, run: int) -> str:
        cells = self._drawn_for(run)
        cells.insert(len(self._input_names), run)
        cells += map(self._finished.runs[run].get, self._output_names)
        return as_cells(cells) + "\n"

    def _read(self) -> list[SavedRun]:
        if not self.path.exists():
            return []
        try:
            has_header = self.path.stat().st_size > 0
            saved = read_saved(self.path, self._input_names, self._ids) if has_header else []
            waiting = self._waiting_path.read_bytes() if self._waiting_path.exists() else b""
        except OSError as error:
            raise ValueError(
                f"cannot read {self.path}: {error.strerror}; close any program that has it open"
            ) from error
        for line in waiting.splitlines():
            with suppress(ValueError):  # a line that was torn is no JSON
                saved.append(SavedRun(*json.loads(line)))
        return saved


def _saved_column(column: pd.Series) -> list[Any]:
    values = column.tolist()
    if not isinstance(values[0], str | bool):
        return values
    texts = {label: as_saved(label) for label in set(values)}
    return [texts[label] for label in values]


def _identity_and_size(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_ino, status.st_size


def _is_writable(path: Path) -> bool:
    """Tell whether the file may be replaced. A read-only mode counts even for an administrator."""
    if path.exists() and not (path.stat().st_mode & 0o222 and os.access(path, os.W_OK)):
        return False
    return os.access(path.parent, os.W_OK)


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Keep other calls off the file. On most disks, the lock is freed however its holder ends."""
    lock = FileLock(path.with_name(f".{path.name}.lock"), timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise ValueError(
            f"another call of run_model is saving to {path}; wait for it to end, or choose another "
            f"save_to. If you are sure that none is, delete {lock.lock_file}, which a killed call "
            "leaves behind on some disks. The file is unchanged."
        ) from None
    except (OSError, NotImplementedError) as error:
        if _is_writable(path):
            warn_the_caller(f"{path} cannot be locked ({error}), so make only one call at a time.")
    try:
        yield
    finally:
        lock.release()


def checked_path(save_to: Any) -> Path:
    """Return the CSV file that `save_to` names, with links resolved, or refuse it."""
    try:
        path = Path(save_to).expanduser()
    except TypeError:
        raise ValueError(
            f"save_to must be a file's name like 'runs.csv'; got {save_to!r}"
        ) from None
    if path.suffix.lower() != ".csv" or path.is_dir():
        raise ValueError(f"save_to must name a CSV file, like 'runs.csv'; got {str(save_to)!r}")
    path = path.resolve()
    if not path.parent.is_dir():
        raise ValueError(f"cannot write {path}: there is no such folder; make it first")
    return path
