"""How far a sheet reaches, found before it is loaded.

calamine holds a sheet as a full grid, so one stray cell far from the table can exhaust the
memory, and some of its versions then abort the interpreter.
"""

import re
from dataclasses import dataclass
from functools import reduce
from typing import IO
from xml.parsers.expat import ParserCreate

_BYTES_PER_CELL = 32  # the size of a cell in calamine's grid
_MAX_EMPTY_CELLS = 10_000_000  # the empty cells that a sheet may span, 0.4 GB; a convention
_PIECE = 2**24  # bytes of XML that are searched at a time; a convention
# An xlsx cell that has content. The groups are its column's letters and its row's number.
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s(?:[^>]*\s)??r=["']([A-Z]+)(\d+)[^>]*(?<!/)>\s*<[^/]""")


@dataclass
class Extent:
    """The size of a sheet, from A1 to its last filled row and column."""

    n_rows: int = 0
    n_columns: int = 0
    n_filled: int = 0

    def require_small(self, sheet: str, limit: int) -> None:
        """Refuse a sheet that is mostly empty cells, or would take more than `limit` bytes."""
        n_cells = self.n_rows * self.n_columns
        if n_cells - self.n_filled > _MAX_EMPTY_CELLS:
            exceeded = f"{_MAX_EMPTY_CELLS:,} empty cells"
        elif n_cells * _BYTES_PER_CELL > limit:
            exceeded = f"{limit // _BYTES_PER_CELL:,} cells"
        else:
            return
        raise ValueError(
            f"the sheet {sheet!r} spans {self.n_rows:,} rows and {self.n_columns:,} columns, which "
            f"is past the limit of {exceeded}; delete stray cells far from the table, "
            "or save the runs as CSV"
        )


def column_number(letters: str) -> int:
    """Return the position of the spreadsheet column with these letters: A is 0, and AA is 26."""
    return reduce(lambda number, letter: 26 * number + ord(letter) - ord("A") + 1, letters, 0) - 1


def xlsx_extent(source: bytes) -> Extent:
    """Return a sheet's extent from its XML. Cells that are only formatted do not count."""
    extent, start = Extent(), 0
    while start < len(source):
        end = source.find(b"row>", start + _PIECE) + 1 or len(source)
        if found := _FILLED_CELL.findall(source, start, end):
            width = 1 + max(column_number(name.decode()) for name in {name for name, _ in found})
            extent.n_columns = max(extent.n_columns, width)
            extent.n_rows = max(extent.n_rows, *map(int, {line for _, line in found}))
            extent.n_filled += len(found)
        start = end
    return extent


def ods_extents(content: IO[bytes]) -> dict[str, Extent]:
    """Return each OpenDocument sheet's extent, by adding up the repeats of its rows and cells."""
    extents: dict[str, Extent] = {}
    extent, last_row, last_column, row_repeats = Extent(), 0, 0, 1

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal extent, last_row, last_column, row_repeats
        if tag in ("table:table-cell", "table:covered-table-cell"):
            repeats = int(attributes.get("table:number-columns-repeated", 1))
            last_column += repeats
            if any(key.endswith(("value", "value-type", "formula")) for key in attributes):
                extent.n_rows, extent.n_columns = last_row, max(extent.n_columns, last_column)
                extent.n_filled += repeats * row_repeats
        elif tag == "table:table-row":
            row_repeats = int(attributes.get("table:number-rows-repeated", 1))
            last_row, last_column = last_row + row_repeats, 0
        elif tag == "table:table":
            extent, last_row = extents.setdefault(attributes.get("table:name", ""), Extent()), 0

    parser = ParserCreate()
    parser.StartElementHandler = start
    parser.ParseFile(content)
    return extents
