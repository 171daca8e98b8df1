"""Reading a file of runs."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ..._options import require_choice, require_whole
from .binary import read_npy, read_parquet, require_within, unpacked
from .decoding import to_utf8
from .delimited import read_delimited
from .layout import RawTable
from .shaping import shape
from .values import convert
from .workbook import read_workbook

MAX_BYTES = 10**9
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
    missing: Sequence[str] = (),
    text: Sequence[str] = (),
) -> pd.DataFrame:
    """Open a table of up to 1 GB, one run per row: delimited text, a workbook, Parquet or npy.

    The format is worked out from the content. Where a file is ambiguous, the error names the
    option that settles it. Without a header the columns are x1, x2, ...

    Parameters
    ----------
    columns : read only these
    header : the line that holds the names, counted from 1; 0 if there is none
    decimal : "." or ","
    encoding : of a text file, such as "cp1250"
    sheet : of a workbook, by name
    missing : further cells that mark a missing value, such as "failed" or "-999"
    text : columns to keep as categories, even if they look like numbers
    """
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


class RunsFile:
    """A file whose columns are found but not yet converted. Its errors start with its name."""

    def __init__(self, path: str | os.PathLike[str], **options: Any) -> None:
        if not isinstance(path, str | os.PathLike):
            raise ValueError(f"path must be the name of a file; got {type(path).__name__}")
        self.path, self._decimal = Path(path).expanduser(), options["decimal"]
        try:
            raw = _read_raw(self.path, **options)
            self._cells, self.row_names = shape(raw)
        except ValueError as error:
            raise ValueError(f"{self.path.name}: {error}") from None
        self.has_header, self._comma_is_likely = raw.names is not None, raw.comma_is_likely
        self._shown = raw.decimal
        self.names: list[str] = list(self._cells.columns)

    def rename(self, names: list[str]) -> None:
        self.names, self._cells = names, self._cells.set_axis(names, axis=1)

    def read(
        self, columns: Sequence[str] | None, *, missing: Sequence[str], text: Sequence[str]
    ) -> pd.DataFrame:
        """Those columns, indexed by their line in the file."""
        wanted = self.names if columns is None else list(dict.fromkeys(_as_list(columns)))
        try:
            for name in (*([] if columns is None else wanted), *_as_list(text)):
                require_choice(name, self.names, "column")
            return convert(
                self._cells[wanted],
                decimal=self._decimal,
                comma_is_likely=self._comma_is_likely,
                shown=self._shown,
                text=_as_list(text),
                missing=[str(word) for word in _as_list(missing)],
            )
        except ValueError as error:
            raise ValueError(f"{self.path.name}: {error}") from None


def _as_list(words: Sequence[str]) -> list[str]:
    return [words] if isinstance(words, str) else list(words)


def _read_raw(
    path: Path,
    header: int | None,
    decimal: str | None,
    encoding: str | None,
    sheet: str | None,
    verbatim: bool,
) -> RawTable:
    if decimal is not None:
        require_choice(decimal, (".", ","), "decimal mark")
    if header is not None:
        require_whole(header, "header", 0)
    with path.open("rb") as file:
        require_within(os.fstat(file.fileno()).st_size, MAX_BYTES, "is larger")
        data = file.read() if path.is_file() else file.read(MAX_BYTES + 1)  # a pipe has no size
    require_within(len(data), MAX_BYTES, "is larger")
    data = unpacked(data, MAX_BYTES)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return read_workbook(data, header, sheet, MAX_BYTES)
    for start, kind in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise ValueError(f"this looks like {kind}; save the runs as CSV or xlsx")
    if sheet is not None:
        raise ValueError("this is no workbook, and has no sheets; leave out sheet=")
    if data.startswith(b"\x93NUMPY"):
        return read_npy(data)
    if data.startswith(b"PAR1\x15"):
        return read_parquet(data, MAX_BYTES)
    return read_delimited(to_utf8(data, encoding), header, decimal, verbatim)
