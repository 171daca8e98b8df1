"""The runs that have finished, and the CSV file in which they outlast an interruption.

The file has the inputs, then the run's number, then the outputs, and one line for each run. A run
is appended as it finishes, so a kill can only tear the last line. Every other change replaces the
file whole. Texts are in quotes and numbers are not, so the label "1" is never the number 1.
"""

import csv
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import isclose
from pathlib import Path
from typing import Any, TextIO

import numpy as np
import pandas as pd

from ..._files import replacing
from ..._options import listing
from .drawing import most_runs
from .returned import Outputs, one_line

# The relative difference at which a saved input is still the one that was drawn. A convention,
# for quantile functions whose last digits differ between machines.
_SAME_INPUT = 1e-12
# A spreadsheet runs a cell that starts with one of these. A space before it keeps it text, and
# `read_runs` takes the space off again. A text's own first space gets one too, to tell them apart.
_GUARDED_STARTS = ("=", "+", "-", "@", "\t", " ")
_LONGEST_CELL = 2**31 - 1  # the most that the csv module accepts on every system


class Finished:
    """The outputs of each run by its number. A run that failed has none."""

    def __init__(self) -> None:
        self.runs: dict[int, Outputs] = {}
        self._first_seen: dict[str, tuple[int, int]] = {}  # the lowest run, and the place in it

    def add(self, run: int, outputs: Outputs) -> None:
        for place, name in enumerate(outputs):
            if name not in self._first_seen or run < self._first_seen[name][0]:
                self._first_seen[name] = run, place
        self.runs[run] = outputs

    def names(self) -> list[str]:
        """The outputs in the order in which they would appear, had the runs finished in turn."""
        return sorted(self._first_seen, key=self._first_seen.__getitem__)

    def table(self, n_runs: int) -> pd.DataFrame:
        """The outputs of the first `n_runs` runs."""
        rows = [self.runs[run] for run in range(n_runs)]
        names = [name for name in self.names() if self._first_seen[name][0] < n_runs]
        return pd.DataFrame({name: [row.get(name, np.nan) for row in rows] for name in names})


class SavedRuns:
    """Reads the runs that `path` holds into `finished`, if they belong to the sample.

    `draw` gives the inputs of the first so many runs, or None if it has no such sample.
    """

    def __init__(
        self,
        path: Path,
        inputs: pd.DataFrame,
        draw: Callable[[int], pd.DataFrame | None],
        finished: Finished,
    ) -> None:
        self._path, self._finished = path, finished
        self._input_names = [one_line(name) for name in inputs.columns]
        self._counter = counter_name(inputs)
        self._output_names: list[str] = []  # as in the file's header
        self._stream: TextIO | None = None
        self.is_tidy = True  # a whole line for each run, in order
        saved = self._read() if path.exists() and path.stat().st_size else []
        n_saved = max((run + 1 for run, _, _ in saved), default=0)
        sample = inputs if n_saved <= len(inputs) else draw(n_saved)
        if sample is None:
            raise self._refusal("holds more runs than this sample has")
        self._inputs = [list(map(_as_saved, sample[name].tolist())) for name in sample.columns]
        for run, values, outputs in saved:
            self._require_same_inputs(run, values)
            if outputs or run not in finished.runs:  # a run that failed may have been redone
                finished.add(run, outputs)
        self.is_tidy &= [run for run, _, _ in saved] == sorted(finished.runs)

    @contextmanager
    def recording(self) -> Iterator[None]:
        """Within this, `append` may be called. However it ends, the file is left in order."""
        try:
            self._rewrite_and_reopen()  # a file that cannot be written fails before any run
        except OSError as error:
            raise ValueError(
                f"cannot write {self._path}: {error.strerror}; choose another save_to"
            ) from error
        try:
            yield
        finally:
            self._close()
            self._rewrite()

    def append(self, run: int) -> None:
        """Save a run that has just been added to `finished`."""
        if self._stream is None or self._finished.names() != self._output_names:
            self._rewrite_and_reopen()
        else:
            self._stream.write(self._line_of(run))
            self._stream.flush()

    def _rewrite_and_reopen(self) -> None:
        self._close()  # Windows cannot replace a file that is open
        self._rewrite()
        self._stream = _open(self._path, "a")

    def _close(self) -> None:
        if self._stream is not None:
            self._stream.close()
            self._stream = None

    def _rewrite(self) -> None:
        self._output_names = self._finished.names()
        with replacing(self._path) as draft, _open(draft, "w") as stream:
            stream.write(_as_line([*self._input_names, self._counter, *self._output_names]))
            stream.writelines(map(self._line_of, sorted(self._finished.runs)))

    def _line_of(self, run: int) -> str:
        inputs, outputs = [column[run] for column in self._inputs], self._finished.runs[run]
        return _as_line([*inputs, run, *map(outputs.get, self._output_names)])

    def _read(self) -> list[tuple[int, list[Any], Outputs]]:
        """Each whole line's run number, inputs and outputs."""
        d, saved = len(self._input_names), []
        with self._path.open("rb") as stream, _long_cells():
            header = _cells(stream.readline()) or []
            if self._counter not in header or not all(isinstance(name, str) for name in header):
                raise self._refusal("is not a file of runs as run_model saves them")
            if (theirs := header[: header.index(self._counter)]) != self._input_names:
                raise self._refusal(
                    f"holds runs of {listing(map(repr, theirs))}, "
                    f"and not of {listing(map(repr, self._input_names))} in that order"
                )
            for number, line in enumerate(stream, 2):
                if not line.endswith(b"\n"):  # torn, so its run is done again
                    self.is_tidy = False
                    break
                cells = _cells(line) or []
                if len(cells) != len(header) or not _is_run_number(cells[d], most_runs(d)):
                    raise self._refusal(f"is damaged in line {number:,}", "delete that line")
                outputs = zip(header[d + 1 :], cells[d + 1 :], strict=True)
                known = {name: cell for name, cell in outputs if cell != ""}
                saved.append((int(cells[d]), cells[:d], known))
        return saved

    def _require_same_inputs(self, run: int, values: list[Any]) -> None:
        for name, column, saved in zip(self._input_names, self._inputs, values, strict=True):
            drawn = column[run]
            if isinstance(saved, str) or isinstance(drawn, str):
                same = saved == drawn
            else:
                same = isclose(saved, drawn, rel_tol=_SAME_INPUT)
            if not same:
                raise self._refusal(
                    f"holds other runs: in run {run:,}, {name!r} is {saved!r} and not {drawn!r}",
                    "give the distributions, method and seed that made it",
                )

    def _refusal(self, cause: str, mend: str | None = None) -> "OtherRunsError":
        mends = "choose another save_to" if mend is None else f"{mend}, or choose another save_to"
        return OtherRunsError(f"{self._path} {cause}; {mends}. The file is unchanged.")


class OtherRunsError(ValueError):
    """The file does not hold the runs that were asked for."""


def counter_name(inputs: pd.DataFrame) -> str:
    """The name of the column of run numbers, which `analyze` takes for an ID and leaves out."""
    name = "run"
    while name in inputs.columns:
        name += "_id"
    return name


def checked_path(save_to: Any) -> Path:
    """The file itself, even if `save_to` is a link to it."""
    try:
        path = Path(save_to).expanduser()
    except TypeError:
        raise ValueError(
            f"save_to must be a file's name like 'runs.csv'; got {save_to!r}"
        ) from None
    if path.suffix.lower() != ".csv" or path.is_dir():
        raise ValueError(f"save_to must name a CSV file, like 'runs.csv'; got {str(save_to)!r}")
    return path.resolve()


def _open(path: Path, mode: str) -> Any:
    return path.open(mode, encoding="utf-8", errors="backslashreplace", newline="")


def _as_saved(value: Any) -> Any:
    return one_line(str(value)) if isinstance(value, str | bool) else value


def _as_line(values: list[Any]) -> str:
    return ",".join(map(_as_cell, values)) + "\n"


def _as_cell(value: Any) -> str:
    if value is None:
        return ""
    if not isinstance(value, str):
        return repr(value)  # the shortest digits that give the same float back
    if value.startswith(_GUARDED_STARTS):
        value = " " + value
    return '"' + value.replace('"', '""') + '"'


def _cells(line: bytes) -> list[Any] | None:
    """The texts and floats of a line that `_as_line` wrote, or None for any other."""
    try:
        cells = next(csv.reader([line.decode()], quoting=csv.QUOTE_NONNUMERIC, strict=True))
    except (ValueError, csv.Error):
        return None
    return [cell.removeprefix(" ") if isinstance(cell, str) else cell for cell in cells]


@contextmanager
def _long_cells() -> Iterator[None]:
    """A model may return its whole log as a text, which is past the csv module's usual limit."""
    usual = csv.field_size_limit(_LONGEST_CELL)
    try:
        yield
    finally:
        csv.field_size_limit(usual)


def _is_run_number(cell: Any, n_runs: int) -> bool:
    return isinstance(cell, float) and cell.is_integer() and 0 <= cell < n_runs
