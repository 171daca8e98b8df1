"""The runs of a text file, through pandas's parser."""

import os
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from io import BytesIO
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

SPACES = " "  # as a delimiter, it stands for any run of spaces and tabs
_PIECE = 2_000_000  # bytes that one thread parses at a time; a convention
_FEWEST_ROWS = 1_000  # the least rows in a piece, as each column of each has a cost; a convention
_MAX_THREADS = 8  # threads that parse pieces; a convention
_SPARE_COLUMNS = 2  # extra columns, which take trailing delimiters and show overlong rows
# Before version 3.1, pandas may misread a number's last digit unless asked not to.
_OLD_PANDAS = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
_EXACT_FLOATS = {"float_precision": "round_trip"} if _OLD_PANDAS else {}  # for read_csv


def parse(
    data: bytes, first_line: int, delimiter: str, width: int, decimal: str, dtype: Any
) -> pd.DataFrame:
    """Parse the text from `first_line` on with pandas, and return its cells indexed by line."""
    start = 0
    for _ in range(first_line - 1):
        start = data.index(b"\n", start) + 1
    n_columns = width + _SPARE_COLUMNS
    if delimiter != SPACES:
        n_delimiters = data.count(delimiter.encode(), start, _start_of_next_line(data, start))
        n_columns = max(width, n_delimiters) + _SPARE_COLUMNS

    def read(span: tuple[int, int]) -> pd.DataFrame:
        return pd.read_csv(
            BytesIO(piece := data[span[0] : span[1]]),
            sep=r"\s+" if delimiter == SPACES else delimiter,
            names=range(n_columns),
            decimal=decimal,
            dtype=dtype,
            keep_default_na=False,
            na_values=[""],
            skip_blank_lines=False,
            skipinitialspace=b" " in piece,  # it slows the parser
            low_memory=False,
            **_EXACT_FLOATS,
        )

    cells, step = None, max(_PIECE, _FEWEST_ROWS * (_start_of_next_line(data, start) - start))
    cuts = {_start_of_next_line(data, cut) for cut in range(start + step, len(data), step)}
    # Pieces fit the cache and share the cores. If one fails or differs, the whole is read at once.
    if cuts:
        n_threads = min(os.cpu_count() or 1, _MAX_THREADS)
        with suppress(ValueError), ThreadPoolExecutor(n_threads) as pool:
            cells = _concat_if_same_types(
                list(pool.map(read, pairwise(sorted({start, *cuts, len(data)}))))
            )
    try:
        cells = read((start, len(data))) if cells is None else cells
    except pd.errors.ParserError as error:
        raise ValueError(_reword_parser_error(str(error), width, first_line)) from None
    cells.index = first_line + _line_offsets(cells, has_quotes=b'"' in data)
    return cells


def _start_of_next_line(data: bytes, position: int) -> int:
    return data.find(b"\n", position) + 1 or len(data)


def _concat_if_same_types(pieces: list[pd.DataFrame]) -> pd.DataFrame | None:
    kinds = {tuple(dtype.kind.replace("i", "f") for dtype in piece.dtypes) for piece in pieces}
    if len(kinds) == 1 and all(isinstance(piece.index, pd.RangeIndex) for piece in pieces):
        return pd.concat(pieces, ignore_index=True)
    return None


def _line_offsets(cells: pd.DataFrame, has_quotes: bool) -> Any:
    """Return each row's distance in lines from the first. A quoted cell may span several."""
    spans = np.ones(len(cells), np.int64)
    if has_quotes:
        for column in text_columns(cells):
            spans += column.str.count("\n").fillna(0).to_numpy(np.int64)
    return spans.cumsum() - spans


def text_columns(cells: pd.DataFrame) -> list[pd.Series]:
    """Return the columns that are neither numbers nor booleans, as strings."""
    return [cells[k].astype(str) for k, dtype in cells.dtypes.items() if dtype.kind not in "iufb"]


def _reword_parser_error(message: str, width: int, first_line: int) -> str:
    if found := re.search(r"in line (\d+), saw (\d+)", message):
        return (
            f"line {int(found[1]) + first_line - 1} has {found[2]} cells, but the table has "
            f"{width} columns; correct that line"
        )
    if found := re.search(r"inside string starting at row (\d+)", message):
        return f"a quote opens on line {int(found[1]) + first_line} and never closes; remove it"
    return f"the table cannot be parsed ({message.strip()}); save it again as CSV"
