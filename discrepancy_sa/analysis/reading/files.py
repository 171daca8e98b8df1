"""Reading a file of runs."""

import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from ..._options import as_list, require_choice, require_choices, require_whole
from ..._spelling import Message, Option, OptionName
from ..common.marks import has_torn_last_line, restore_marks
from .binary import read_npy, read_parquet
from .converting import convert
from .decoding import to_utf8
from .delimited import read_delimited
from .layout import RawTable
from .packing import require_within, unpacked
from .shaping import shape
from .turned import refuse_outputs_in_rows
from .workbook import WORKBOOK_STARTS, list_sheets, read_workbook

MAX_BYTES = 10**9  # the largest file that is read, since it is held in memory; a convention
# The first bytes of formats that are refused, and what the error calls each.
_OTHER_FORMATS = {
    b"\x80\x04\x95": "a pickle, which is unsafe to load",
    b"\x80\x05\x95": "a pickle, which is unsafe to load",
    b"\x89HDF": "an HDF5 or NetCDF file",
    b"MATLAB 5": "a MAT file",
    b"MATLAB 7": "a MAT file",
    b"%PDF-": "a PDF",
    b'{"': "JSON",
    b"{\n": "JSON",
    b"[{": "JSON",
    b"<?xml": "XML",
    b"<!DOCTYPE": "a web page",
    b"<html": "a web page",
}


def read_runs(
    path: str | os.PathLike[str],
    *,
    columns: Sequence[str] | None = None,
    header: int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    missing: Sequence[object] = (),
    text: Sequence[str] = (),
) -> pd.DataFrame:
    """Open a table of up to 1 GB, one run per row: delimited text, a workbook, Parquet or npy.

    The format is worked out from the content. Titles, comments, a row of units and empty rows are
    skipped. So are totals below the table and unnamed columns to its right, with a warning. Where
    names take two rows and the lower one repeats a name, the rows are joined, as in "Feed Price".

    Parameters
    ----------
    path : str or path-like
        The file. It may be packed with gzip, bzip2 or xz.
    columns : list of str, optional
        Read only these columns. A fault in any other does not matter then.
    header : int, optional
        The line that holds the names, counted from 1, or 0 if there is none. Without a header the
        columns are x1, x2 and so on.
    decimal : {".", ","}, optional
        The decimal mark, for a file whose numbers do not show it.
    encoding : str, optional
        The encoding of a text file, such as "cp1250".
    sheet : str, optional
        The name of the sheet, for a workbook with several tables.
    missing : list of str or float, optional
        Cells that mark a missing value, such as "failed" or -999, besides NA and its like.
    text : list of str, optional
        Columns to keep as categories, even if they look like numbers.

    Returns
    -------
    pandas.DataFrame
        A row for each run, and columns of numbers, flags, dates, durations or labels. If the file
        has row names, they are the index. A table that `run_model` saved still knows its inputs.

    Raises
    ------
    ValueError
        If the file is damaged, too large or ambiguous, or has its runs in columns. The message
        names the place, and the option that settles it.

    Examples
    --------
    A file with a title, semicolons, decimal commas and a failed run:

    >>> import pathlib, tempfile
    >>> import discrepancy_sa as dsa
    >>> lines = ["Trial 2", "rain;soil;flow", "0,5;clay;1,25", "0,8;sand;failed", "0,2;clay;0,75"]
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "runs.csv")
    ...     _ = path.write_text("\\n".join(lines))
    ...     runs = dsa.read_runs(path, missing=["failed"])
    >>> runs
       rain  soil  flow
    0   0.5  clay  1.25
    1   0.8  sand   NaN
    2   0.2  clay  0.75
    """
    text = as_list(text)
    source = RunsFile(
        path, header=header, decimal=decimal, encoding=encoding, sheet=sheet, verbatim=len(text) > 0
    )
    table = source.read(columns, missing=missing, text=text).reset_index(drop=True)
    names = source.row_names
    # Row names that only count the rows say nothing that the plain index does not.
    counts = ([str(start + row) for row in range(len(table))] for start in (0, 1))
    if names is not None and names.tolist() not in counts:
        table.index = pd.Index(names.tolist())
    return table


def read_by_line(
    path: str | os.PathLike[str],
    *,
    columns: Sequence[str] | None = None,
    missing: Sequence[object] = (),
    text: Sequence[str] = (),
    **options: Any,
) -> pd.DataFrame:
    """Read a file as `read_runs` does, but index it by line numbers, for errors to point to."""
    text = as_list(text)
    source = RunsFile(path, verbatim=len(text) > 0, **options)
    return source.read(columns, missing=missing, text=text)


def sheets_of(path: str | os.PathLike[str]) -> tuple[list[str], str | None]:
    """Return a workbook's sheets and the default one, which is None if the user must choose.

    Any other file has no sheets.
    """
    path = Path(path).expanduser()
    with _file_name_in_errors(path):
        data = _read_unpacked_bytes(path)
        return list_sheets(data, MAX_BYTES) if data.startswith(WORKBOOK_STARTS) else ([], None)


class RunsFile:
    """A file whose columns are found but not yet converted. Its errors start with its name."""

    def __init__(self, path: str | os.PathLike[str], **options: Any) -> None:
        if not isinstance(path, str | os.PathLike):
            raise ValueError(f"path must be the name of a file; got {type(path).__name__}")
        self.path, self._decimal = Path(path).expanduser(), options.get("decimal")
        with _file_name_in_errors(self.path):
            raw = _read_raw(self.path, **options)
            self._cells, self.row_names = shape(raw)
        self.has_header = raw.names is not None
        self._raw = replace(raw, cells=self._cells)
        self.names: list[str] = list(self._cells.columns)

    def rename(self, names: list[str]) -> None:
        self.names, self._cells = names, self._cells.set_axis(names, axis=1)

    def read(
        self, columns: Sequence[str] | None, *, missing: Sequence[object], text: Sequence[str]
    ) -> pd.DataFrame:
        """Convert the `columns`, or all if None, to a DataFrame indexed by each run's line."""
        wanted = self.names if columns is None else as_list(columns)
        with _file_name_in_errors(self.path):
            require_choices([*wanted, *text], self.names, "column")
            table = convert(
                self._cells[list(dict.fromkeys(wanted))],
                self._raw,
                decimal=self._decimal,
                text=text,
                missing=[str(word) for word in as_list(missing)],
            )
        whole = table  # the marks of `run_model` need all of a file's columns
        if 0 < len(table.columns) < len(self.names):
            whole = pd.concat([table, self._cells.drop(columns=table.columns)], axis=1)
        restore_marks(whole, self.path)
        table.attrs = whole.attrs
        return table

    def require_outputs_in_columns(self, outputs: Sequence[str]) -> None:
        """Refuse a transposed table, in which one of the `outputs` names a row and no column."""
        cells = self._cells if self.row_names is None else self._cells.set_axis(self.row_names)
        with _file_name_in_errors(self.path):
            refuse_outputs_in_rows(outputs, cells)


@contextmanager
def _file_name_in_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        said = error.args[0] if error.args and isinstance(error.args[0], Message) else str(error)
        raise ValueError(Message(f"{path.name}: ", said)) from None


def _read_unpacked_bytes(path: Path) -> bytes:
    with path.open("rb") as file:
        require_within(os.fstat(file.fileno()).st_size, MAX_BYTES, "is larger")
        data = file.read() if path.is_file() else file.read(MAX_BYTES + 1)  # a pipe has no size
    require_within(len(data), MAX_BYTES, "is larger")
    return unpacked(data, MAX_BYTES)


def _read_raw(
    path: Path,
    header: int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    verbatim: bool = False,
) -> RawTable:
    """Detect a file's format from its content, and return its cells before conversion."""
    if decimal is not None:
        require_choice(decimal, (".", ","), "decimal mark")
    if header is not None:
        require_whole(header, OptionName("header"), 0)
    data = _read_unpacked_bytes(path)
    if data.startswith(WORKBOOK_STARTS):
        return read_workbook(data, header, sheet, MAX_BYTES)
    for start, kind in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise ValueError(f"this looks like {kind}; save the runs as CSV or xlsx")
    if sheet is not None:
        raise ValueError(
            Message("this is no workbook, and has no sheets; leave out ", Option("sheet"))
        )
    if data.startswith(b"\x93NUMPY"):
        return read_npy(data)
    if data.startswith(b"PAR1\x15"):
        return read_parquet(data, MAX_BYTES)
    if has_torn_last_line(path):
        data = _drop_torn_last_line(data)
    return read_delimited(to_utf8(data, encoding), header, decimal, verbatim)


def _drop_torn_last_line(data: bytes) -> bytes:
    """Drop an unfinished last line, with a warning. Cut short, 7.5e-08 would be read as 7.5."""
    line = data.count(b"\n") + 1
    warnings.warn(
        f"Skipped, being cut short: line {line}, the last. The same call of run_model makes that "
        "run again. If the line is whole, add a line break after it.",
        stacklevel=2,
    )
    return data[: data.rfind(b"\n") + 1]
