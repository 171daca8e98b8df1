"""Parquet files and NumPy's arrays, whose columns have types already."""

from io import BytesIO
from typing import Any

import numpy as np
import pandas as pd

from .cells import Unreadable, tidy
from .layout import RawTable
from .packing import require_within

# Stands for each cell of a column of lists or complex numbers.
_NOT_ONE_VALUE = Unreadable("each run must hold one real number or label in {}; change that")
_BYTES_PER_NUMBER = 8  # the size of a double
_ROWS_AT_ONCE = 65_536  # rows of text whose size is measured in one batch; a convention
_UNPACKED_ROWS_AT_ONCE = 128  # the same for delta-encoded text, which must be unpacked


def read_npy(data: bytes) -> RawTable:
    """Return the table in a .npy file. Pickled objects are refused, since they can run code."""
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
    return _to_raw_table(table, has_names=bool(array.dtype.names))


def read_parquet(data: bytes, limit: int) -> RawTable:
    """Return the table in a Parquet file, unless it unpacks to more than `limit` bytes."""
    try:
        from pyarrow import ArrowException, BufferReader, parquet, types
    except ImportError:
        raise ValueError(
            "Parquet needs pyarrow, which is this package's parquet extra; pip install pyarrow"
        ) from None
    try:
        file = parquet.ParquetFile(BufferReader(data))
        nested = [field.name for field in file.schema_arrow if types.is_nested(field.type)]
        _require_parquet_within_limit(data, file, nested, limit)
        flat = [name for name in file.schema_arrow.names if name not in nested]
        table = file.read(flat if nested else None).to_pandas(date_as_object=False)
    except MemoryError:  # pyarrow's is an ArrowException too, but no sign of damage
        raise
    except (ArrowException, OSError):
        raise ValueError("this Parquet file is damaged or cut short; copy it again") from None
    if not isinstance(table.index, pd.RangeIndex) or table.index.name:
        table = table.reset_index(names=[n or "" for n in table.index.names], allow_duplicates=True)
    for name in nested:
        table[name] = _NOT_ONE_VALUE
    return _to_raw_table(table, has_names=True)


def _require_parquet_within_limit(data: bytes, file: Any, nested: list[str], limit: int) -> None:
    """Refuse a Parquet file whose columns, besides the `nested` ones, exceed `limit` bytes."""
    about = file.metadata
    inside_nested = tuple(f"{name}." for name in nested)
    leaves = [k for k, leaf in enumerate(file.schema) if not leaf.path.startswith(inside_nested)]
    groups = [about.row_group(k) for k in range(about.num_row_groups)]
    chunks = [group.column(k) for group in groups for k in leaves]
    require_within(sum(chunk.total_uncompressed_size for chunk in chunks), limit)
    row_size = sum(max(_BYTES_PER_NUMBER, file.schema.column(k).length) for k in leaves)
    require_within(about.num_rows * row_size, limit)
    texts = [chunk for chunk in chunks if chunk.physical_type == "BYTE_ARRAY"]
    if texts:
        _require_text_within_limit(data, texts, limit)


def _require_text_within_limit(data: bytes, chunks: list[Any], limit: int) -> None:
    """Refuse text columns that unpack past `limit` bytes. Parquet's own sizes omit repeats."""
    from pyarrow import BufferReader, compute, parquet, types

    names = list(dict.fromkeys(chunk.path_in_schema for chunk in chunks))
    by_difference = {
        chunk.path_in_schema
        for chunk in chunks
        if any(encoding.endswith("BYTE_ARRAY") for encoding in chunk.encodings)
    }
    kept_packed = [name for name in names if name not in by_difference]
    file = parquet.ParquetFile(BufferReader(data), read_dictionary=kept_packed)
    n_rows = _UNPACKED_ROWS_AT_ONCE if by_difference else _ROWS_AT_ONCE
    size = 0
    for batch in file.iter_batches(n_rows, columns=names, use_threads=False):
        for column in batch.columns:
            if types.is_dictionary(column.type):
                lengths = compute.binary_length(column.dictionary).take(column.indices)
                size += lengths.sum().as_py() or 0
            else:
                size += column.nbytes
        require_within(size, limit)


def _to_raw_table(table: pd.DataFrame, has_names: bool) -> RawTable:
    """Wrap a DataFrame as a `RawTable`, marking columns of lists or complex numbers unreadable."""
    names = [tidy(str(name)) for name in table.columns] if has_names else None
    cells = table.set_axis(range(table.shape[1]), axis=1).set_axis(range(1, len(table) + 1))
    for k, dtype in enumerate(cells.dtypes):
        if dtype.kind == "c" or (dtype.kind == "O" and _first_value_is_list_like(cells[k])):
            cells[k] = _NOT_ONE_VALUE
    return RawTable(names, cells, is_typed=True, knows_text=True)


def _first_value_is_list_like(column: pd.Series) -> bool:
    return any(map(pd.api.types.is_list_like, column.dropna().head(1)))
