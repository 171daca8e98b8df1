"""Compressed files, Parquet and NumPy's arrays."""

import bz2
import gzip
import lzma
import re
import zlib
from io import BytesIO

import numpy as np
import pandas as pd

from .cells import tidy
from .layout import RawTable

_PACKERS = {rb"\x1f\x8b": gzip, rb"BZh\d1AY&SY": bz2, rb"\xfd7zXZ": lzma}


def require_within(size: int, limit: int, what: str = "unpacks to more") -> None:
    if size > limit:
        raise ValueError(
            f"the file {what} than the limit of {limit / 1e9:g} GB; "
            "use a sample of the runs, or load them yourself and call analyze"
        )


def unpacked(data: bytes, limit: int) -> bytes:
    packer = next((one for start, one in _PACKERS.items() if re.match(start, data)), None)
    if packer is None:
        return data
    pieces: list[bytes] = []
    try:
        with packer.open(BytesIO(data)) as file:
            while piece := file.read(2**24):
                require_within(2**24 * len(pieces) + len(piece), limit)
                pieces.append(piece)
    except (OSError, EOFError, zlib.error, lzma.LZMAError):
        raise ValueError("this compressed file is damaged or cut short; copy it again") from None
    return b"".join(pieces)


def read_npy(data: bytes) -> RawTable:
    try:
        array = np.load(BytesIO(data), allow_pickle=False)
    except (ValueError, MemoryError, SyntaxError):
        raise ValueError(
            "this array is damaged, or holds Python objects, which are unsafe to load; "
            "save it as numbers"
        ) from None
    if array.ndim not in ((1,) if array.dtype.names else (1, 2)):
        raise ValueError(f"the array has the shape {array.shape}; it needs a row for each run")
    table = pd.DataFrame(array.astype(array.dtype.newbyteorder("="), copy=False))
    return _as_raw(table, has_names=bool(array.dtype.names))


def read_parquet(data: bytes, limit: int) -> RawTable:
    try:
        from pyarrow import ArrowException, parquet
    except ImportError:
        raise ValueError(
            "Parquet needs pyarrow, which is this package's parquet extra; pip install pyarrow"
        ) from None
    try:
        file = parquet.ParquetFile(BytesIO(data))
        about = file.metadata
        stored = sum(about.row_group(k).total_byte_size for k in range(about.num_row_groups))
        require_within(max(stored, 8 * about.num_rows * about.num_columns), limit)
        table = file.read().to_pandas()
    except (ArrowException, OSError):
        raise ValueError("this Parquet file is damaged or cut short; copy it again") from None
    if not isinstance(table.index, pd.RangeIndex) or table.index.name:
        table = table.reset_index(names=[n or "" for n in table.index.names], allow_duplicates=True)
    return _as_raw(table, has_names=True)


def _as_raw(table: pd.DataFrame, has_names: bool) -> RawTable:
    for name, column in table.items():
        first = column.dropna().head(1)
        if column.dtype.kind == "c" or not all(map(pd.api.types.is_scalar, first)):
            raise ValueError(f"column {name!r} must hold one real number or label per run")
    names = [tidy(str(name)) for name in table.columns] if has_names else None
    cells = table.set_axis(range(table.shape[1]), axis=1).set_axis(range(1, len(table) + 1))
    return RawTable(names, cells, is_typed=True)
