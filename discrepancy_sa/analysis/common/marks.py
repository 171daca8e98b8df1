"""How a table from `run_model` remembers which of its columns are inputs.

In memory the marks are kept in `DataFrame.attrs`, which pandas hands on to
selections and copies. In the file, the inputs stand before the run's number and its seed, and
those two are the only names in the header without quotes:

    "rate","soil",run,"yield"

A spreadsheet drops the quotes, so the record that `run_model` keeps beside the file says it again.
"""

import json
import os
import re
from collections.abc import Hashable
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

_KEY = "discrepancy_sa"  # the marks' key in `DataFrame.attrs`
_QUOTED = r'"(?:[^"]|"")*"'  # a CSV cell in quotes
# A first line as shown above. The groups are the inputs, and the run's number with its seed.
_HEADER = re.compile(rf"((?:{_QUOTED},)+)(run(?:_id)*(?:,\w+)?)(?:,{_QUOTED})*\r?\n")
_HEADER_WITHOUT_MARKS = re.compile(rf'(?:{_QUOTED},)+"run(?:_id)*"(?:,{_QUOTED})+\r?\n')
_LONGEST_HEADER = 2**24  # bytes read in search of the first line's end; a convention
# The share of its runs that a file must hold to count as the whole sample. A convention: a kill
# leaves a few gaps, where other workers were busy, and a selection by hand leaves more.
_MIN_SAVED_SHARE = 0.9


def mark(
    table: pd.DataFrame,
    inputs: list[str],
    ids: list[str],
    outputs: list[str] | None = None,
    is_whole: bool = True,
) -> None:
    """Record in `table.attrs` which columns are inputs, IDs and outputs, with inputs' checksums.

    By default every other column is an output. `is_whole` is false for a selection of runs.
    """
    if outputs is None:
        outputs = [str(name) for name in table.columns.drop([*inputs, *ids])]
    checksums = {name: _checksum(table[name]) if is_whole else None for name in inputs}
    varied = [name for name in inputs if is_whole and np.ptp(_bits(table[name]))]
    pairs = [(a, b, _joint_checksum(table[a], table[b])) for a, b in pairwise(varied)]
    marks = {"inputs": checksums, "pairs": pairs, "ids": ids, "outputs": outputs}
    # As one text, since pandas would copy lists item by item whenever a column is taken.
    table.attrs[_KEY] = json.dumps(marks)


def marked_inputs(table: object) -> list[str]:
    """Return the columns that `run_model` drew. Some may have been dropped since."""
    return list(_marks_in_attrs(table).get("inputs", []))


def marked_outputs(table: object) -> list[str]:
    """Return the columns that `run_model` marked as the model's outputs."""
    return _marks_in_attrs(table).get("outputs", [])


def marked_ids(table: object) -> list[str]:
    """Return the columns that `run_model` marked as run numbers and seeds."""
    return _marks_in_attrs(table).get("ids", [])


def drawn_independently(table: object) -> frozenset[Hashable]:
    """Return the inputs that are still as `run_model` drew them, and so independent.

    Selecting rows may tie inputs together, and so may reordering one column alone.
    """
    if not isinstance(table, pd.DataFrame) or not table.columns.is_unique:
        return frozenset()
    marks = _marks_in_attrs(table)
    whole = {
        name
        for name, checksum in marks.get("inputs", {}).items()
        if name in table.columns and _checksum(table[name]) == checksum
    }
    reordered = set()
    for a, b, checksum in marks.get("pairs", []):
        if {a, b} <= whole and _joint_checksum(table[a], table[b]) != checksum:
            reordered |= {a, b}
    return frozenset(whole - reordered)


def restore_marks(table: pd.DataFrame, path: Path) -> None:
    """Mark a table that was read from `path`, if `run_model` saved that file."""
    inputs, ids = saved_marks(path)
    as_read = {tuple(str(name).split()): name for name in table.columns}  # spaces may be tidied
    inputs = [as_read.get(tuple(name.split()), name) for name in inputs]
    if ids and table.columns.is_unique and {*inputs, *ids} <= set(table.columns):
        numbers = pd.to_numeric(table[ids[0]], errors="coerce")
        is_whole = numbers.nunique() >= _MIN_SAVED_SHARE * (numbers.max() + 1)
        mark(table, inputs, ids, is_whole=is_whole)


def saved_marks(path: Path) -> tuple[list[str], list[str]]:
    """Return the inputs and the ID columns of a file from `run_model`; both empty if unknown."""
    if header := _HEADER.fullmatch(_first_line(path)):
        quoted = re.findall(_QUOTED, header[1])
        return [name[1:-1].replace('""', '"') for name in quoted], header[2].split(",")
    record = read_record(path)
    return record.get("inputs", []), record.get("ids", [])


def has_torn_last_line(path: Path) -> bool:
    """Tell whether a file from `run_model` ends in mid-line, because its writing was stopped."""
    header = _first_line(path)
    if not (_HEADER.fullmatch(header) or _HEADER_WITHOUT_MARKS.fullmatch(header)):
        return False
    with path.open("rb") as stream:
        stream.seek(-1, os.SEEK_END)
        return stream.read() != b"\n"


def record_path(path: Path) -> Path:
    """Return the path of the JSON record that `run_model` keeps beside the file `path`."""
    path = path.resolve()
    return path.with_name(f"{path.name}.record.json")


def read_record(path: Path) -> dict[str, Any]:
    """Return the JSON record kept beside the file `path`, or {} if none can be read."""
    try:
        record = json.loads(record_path(path).read_bytes())
    except (OSError, ValueError):
        return {}
    return record if isinstance(record, dict) and record.get("format") == 1 else {}


def _marks_in_attrs(table: object) -> dict[str, Any]:
    return json.loads(table.attrs.get(_KEY, "{}")) if isinstance(table, pd.DataFrame) else {}


def _checksum(column: pd.Series) -> int:
    """Return a checksum of a column's values that ignores the order of the rows."""
    return int(_bits(column).sum())


def _joint_checksum(one: pd.Series, other: pd.Series) -> int:
    """Return a checksum of two columns' pairs of values that ignores the order of the rows."""
    return int(pd.util.hash_array(pd.util.hash_array(_bits(one)) ^ _bits(other)).sum())


def _bits(column: pd.Series) -> np.ndarray:
    """Return a 64-bit integer for each value: a number's bit pattern, or else a hash."""
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "biuf":
        return column.to_numpy(np.float64).view(np.uint64)
    return pd.util.hash_pandas_object(column, index=False).to_numpy()


def _first_line(path: Path) -> str:
    if not path.is_file():  # a pipe can be read only once
        return ""
    with path.open("rb") as stream:
        return stream.readline(_LONGEST_HEADER).decode(errors="replace")
