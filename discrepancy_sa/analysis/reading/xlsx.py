"""Finding the formulas of an xlsx sheet that were never calculated, from the sheet's XML."""

import re
from collections import defaultdict
from collections.abc import Iterator
from io import BytesIO
from itertools import product
from typing import Any
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from .extent import column_number

_BOOK, _LINKS = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"  # the sheets, and their files
_ASKS_FOR_RECALCULATION = re.compile(rb"""fullCalcOnLoad=["'][1t]|calcOnSave=["'][0f]""")
_FORMULA_END = rb"<(?:/(?:\w+:)?f|(?:\w+:)?f\b[^>]*/)>"
_ANY_FORMULA = re.compile(_FORMULA_END)
_FORMULA_WITHOUT_VALUE = re.compile(_FORMULA_END + rb"(?!\s*<(?:\w+:)?v>[^<])")
_ADDRESS = re.compile(r"([A-Z]+)\$?(\d+)")  # a cell's address, such as B$7


class SheetSources:
    """Access to the XML of each sheet of an xlsx file. It is empty for other kinds of workbook."""

    def __init__(self, archive: ZipFile | None) -> None:
        self._archive = archive
        self._paths: dict[str | None, str] = {}
        self._is_stale = False
        if archive is None or not {_BOOK, _LINKS} <= set(archive.namelist()):
            return
        book, links = archive.read(_BOOK), fromstring(archive.read(_LINKS))
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        for sheet in fromstring(book).iterfind(".//{*}sheet"):
            link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
            self._paths[sheet.get("name")] = "xl/" + targets.get(link, "").removeprefix("/xl/")
        self._is_stale = bool(_ASKS_FOR_RECALCULATION.search(book))

    def source(self, sheet: str) -> bytes:
        """Return a sheet's XML, or no bytes if there is none."""
        path = self._paths.get(sheet)
        if self._archive is None or path is None or path not in self._archive.namelist():
            return b""
        return self._archive.read(path)

    def unrun_cells(
        self, sheet: str, grid: list[list[Any]], first_line: int
    ) -> dict[int, list[int]]:
        """Return the lines of never calculated formulas from `first_line` on, by column.

        A program that writes formulas leaves them empty, or stores 0 and asks for a recalculation.
        Where another formula of the column has a value, an empty cell or a 0 is a true result.
        """
        source = self.source(sheet)
        if not (_ANY_FORMULA if self._is_stale else _FORMULA_WITHOUT_VALUE).search(source):
            return {}
        lines_of: dict[int, list[int]] = defaultdict(list)
        were_run = set()
        height, width = len(grid), len(grid[0]) if grid else 0
        for lines, columns, has_text in _formulas_in_xml(source):
            # Beyond its first cell, a formula counts only within the grid.
            lines = lines[: max(1, height - lines.start + 1)]
            columns = columns[: max(1, width - columns.start)]
            for line, column in product(lines, columns):
                if line >= first_line:
                    lines_of[column].append(line)
                    if has_text or not self._is_placeholder(grid, line, column):
                        were_run.add(column)
        return {column: lines for column, lines in lines_of.items() if column not in were_run}

    def _is_placeholder(self, grid: list[list[Any]], line: int, column: int) -> bool:
        """Tell whether a formula's cell is empty, or is a 0 that awaits recalculation."""
        if line > len(grid) or column >= len(grid[0]):
            return True
        value = grid[line - 1][column]
        return bool(value == "" or (self._is_stale and _is_zero(value)))


def _is_zero(value: Any) -> bool:
    """Tell whether a cell holds 0, also as a time or a duration. FALSE does not count."""
    return not isinstance(value, bool) and (value == 0 or str(value) in ("00:00:00", "0:00:00"))


def _formulas_in_xml(source: bytes) -> Iterator[tuple[range, range, bool]]:
    """Yield the lines and columns that each formula fills, and whether its saved result is text.

    An array formula fills several cells. An error counts as text, and either may read as empty.
    """
    line = 0
    for _, row in iterparse(BytesIO(source)):
        if row.tag.rpartition("}")[2] != "row":
            continue
        line, column = int(row.get("r", line + 1)), -1  # an address left out is the next one
        prefix = row.tag.removesuffix("row")
        for cell in row:
            address = _ADDRESS.match(cell.get("r", ""))
            column = column_number(address[1]) if address else column + 1
            if (formula := cell.find(f"{prefix}f")) is not None:
                last_line, last_column = _last_cell(formula) or (line, column)
                has_text = cell.get("t") in ("str", "e") and cell.find(f"{prefix}v") is not None
                yield range(line, last_line + 1), range(column, last_column + 1), has_text
        row.clear()


def _last_cell(formula: Element) -> tuple[int, int] | None:
    """Return the line and column at which an array formula ends; None for other formulas."""
    corners = _ADDRESS.findall(formula.get("ref", ""))
    if formula.get("t") not in ("array", "dataTable") or not corners:
        return None
    letters, line = corners[-1]
    return int(line), column_number(letters)
