"""One line of a saved file: as we write it, and as a spreadsheet may hand it back.

We put texts in quotes and numbers not, so the label "1" is never the number 1.
"""

import csv
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import pandas as pd

from ..._options import listing
from .returned import one_line

# A spreadsheet runs a cell that starts with one of these. A space before it keeps it text, and
# `read_runs` takes the space off again. A text's own first space gets one too, to tell them apart.
_GUARDED_STARTS = ("=", "+", "-", "@", "\t", " ")
_LONGEST_CELL = 2**31 - 1  # the most that the csv module accepts on every system


def as_saved(value: Any) -> Any:
    """Return an input, name or label as it would be read back from the file."""
    if not isinstance(value, str | bool):
        return value
    return as_bytes(one_line(str(value))).decode()


def as_bytes(text: str) -> bytes:
    return text.encode(errors="backslashreplace")


def as_cells(values: Iterable[Any]) -> str:
    """Join values into one CSV line, with texts in quotes and None as an empty cell."""
    return ",".join(["" if value is None else _as_cell(value) for value in values])


def _as_cell(value: Any) -> str:
    if not isinstance(value, str):
        return repr(value)  # the shortest digits that give the same float back
    if value.startswith(_GUARDED_STARTS):
        value = " " + value
    return '"' + value.replace('"', '""') + '"'


def texts_of(line: str, separator: str, quoting: Any = csv.QUOTE_MINIMAL) -> list[Any]:
    """Split a line into its cells. Return none if it is not valid CSV."""
    try:
        cells = next(csv.reader([line], delimiter=separator, quoting=quoting, strict=True))
    except (ValueError, csv.Error):
        return []
    return [cell.removeprefix(" ") if isinstance(cell, str) else cell for cell in cells]


def values_of(line: str, separator: str, counter: int) -> list[Any]:
    """Split a line into texts and floats. The run's number is at the index `counter`."""
    cells = texts_of(line, separator, csv.QUOTE_NONNUMERIC)
    if len(cells) > counter and isinstance(cells[counter], float):
        return cells
    # Another program wrote it, so quotes say nothing. Beside semicolons, a comma is a point.
    point = "." if separator == "," else ","
    return [number_or_text(cell, point) for cell in texts_of(line, separator)]


def number_or_text(cell: str, point: str = ".") -> float | str:
    if "_" not in cell:  # Python alone takes 1_000 for a number
        with suppress(ValueError):
            return float(cell.replace(point, "."))
    return cell


@contextmanager
def long_cells() -> Iterator[None]:
    """Lift the csv module's limit on a cell's length, since a model may return its whole log."""
    usual = csv.field_size_limit(_LONGEST_CELL)
    try:
        yield
    finally:
        csv.field_size_limit(usual)


def require_distinct_labels(inputs: pd.DataFrame) -> None:
    """Refuse names or labels that whoever reads the file would take for the same."""
    _require_distinct("the inputs", {name: as_saved(name).strip() for name in inputs.columns})
    for name, column in inputs.items():
        if isinstance(column.dtype, pd.CategoricalDtype):
            texts = {label: as_saved(label).strip() for label in column.cat.categories}
            numbers = {label: number_or_text(text) for label, text in texts.items()}
            _require_distinct(f"in {name!r}, the labels", texts)
            if all(isinstance(number, float) for number in numbers.values()):
                _require_distinct(f"in {name!r}, the labels", numbers)


def _require_distinct(subject: str, read_as: dict[str, Any]) -> None:
    first: dict[Any, str] = {}
    for label, read in read_as.items():
        if first.setdefault(read, label) != label:
            both = listing(map(repr, [first[read], label]))
            raise ValueError(f"{subject} {both} would both be {read!r} in the file; rename one")
