"""Workbooks: xlsx, xlsb, xls and ods."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time
from io import BytesIO
from itertools import compress, islice
from typing import Any
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile, ZipFile

import pandas as pd

from ..._options import listing, require_choice
from ..._spelling import Message, Option
from . import durations
from .cells import LARGEST_EXACT, UNRUN_FORMULA, is_number, tidy
from .extent import ods_extents, xlsx_extent
from .layout import RawTable, find_layout
from .packing import require_within
from .rows import HEAD_ROWS, Merged, Row, make_row
from .xlsx import SheetSources

Values = list[list[Any]]  # a sheet's cells, row by row from A1

_MIN_TABLE_ROWS = 3  # rows with numbers that make a sheet a table; a convention
WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # the first bytes of a zip, and of xls
_ODS_CONTENT = "content.xml"  # the part of an OpenDocument file that holds its sheets


def read_workbook(data: bytes, header: int | None, sheet: str | None, limit: int) -> RawTable:
    with _reword_workbook_errors():
        return _Workbook(data, limit).read(header, sheet)


def list_sheets(data: bytes, limit: int) -> tuple[list[str], str | None]:
    """All sheets, and the one that is read if none is named; None if the user must choose."""
    with _reword_workbook_errors():
        book = _Workbook(data, limit)
        likely = book.likely_sheets()
    return list(book.pages), likely[0] if len(likely) == 1 else None


@contextmanager
def _reword_workbook_errors() -> Iterator[None]:
    import python_calamine  # text files do not need it

    try:
        yield
    except python_calamine.PasswordError:
        raise ValueError("the workbook has a password; save it without one") from None
    except (python_calamine.CalamineError, BadZipFile, zlib.error, SyntaxError, EOFError):
        raise ValueError(
            "this is a damaged workbook or another kind of archive; save the runs as xlsx or CSV"
        ) from None


class _Workbook:
    def __init__(self, data: bytes, limit: int) -> None:
        from python_calamine import load_workbook

        archive = ZipFile(BytesIO(data)) if data.startswith(b"PK") else None
        self._is_ods = archive is not None and _ODS_CONTENT in archive.namelist()
        if archive is not None:
            require_within(sum(part.file_size for part in archive.infolist()), limit)
            if self._is_ods:
                _require_small_ods(archive, limit)
        self._limit, self._sources = limit, SheetSources(archive)
        self._book = load_workbook(BytesIO(data))
        sheets = self._book.sheets_metadata
        self.pages = {one.name: one for one in sheets if "WorkSheet" in str(one.typ)}

    def read(self, header: int | None, sheet: str | None) -> RawTable:
        """Return the table on that `sheet`, or on the only sheet that holds one."""
        sheet = self._choose_sheet(sheet)
        values = self._values(sheet)
        rows = list(_non_empty_rows(values))
        layout = find_layout(rows[:HEAD_ROWS], [], header)
        names = dict(enumerate(layout.names or []))
        runs = {row.line: row.cells for row in rows if row.line >= layout.first_line}
        for k, lines in self._sources.unrun_cells(sheet, values, layout.first_line).items():
            for line in lines:
                cells = runs.setdefault(line, [])
                cells += [""] * (k + 1 - len(cells))
                cells[k] = UNRUN_FORMULA

        lines = sorted(runs)
        filled = {k for cells in runs.values() for k, cell in enumerate(cells) if cell != ""}
        columns = {}
        for k in sorted(filled | {k for k, name in names.items() if name}):
            cells = [runs[line][k] if k < len(runs[line]) else None for line in lines]
            if self._is_ods:
                columns[k] = durations.from_ods(cells)
            else:
                columns[k] = durations.from_excel(cells, names.get(k) or f"column {k + 1}")
        table = pd.DataFrame(columns, lines, dtype=object)
        return RawTable(layout.names, table, header_width=layout.header_width, knows_text=True)

    def likely_sheets(self) -> list[str]:
        """Return the visible sheets that hold a table, or failing that the first sheet."""
        visible = [
            name for name, one in self.pages.items() if str(one.visible).endswith(".Visible")
        ]
        tables = visible
        if len(visible) > 1:
            tables = [name for name in visible if _holds_a_table(self._values(name))]
        return tables or (visible or list(self.pages))[:1]

    def _choose_sheet(self, sheet: str | None) -> str:
        if sheet is None:
            tables = self.likely_sheets()
            if len(tables) > 1:
                raise ValueError(
                    Message(
                        f"the sheets {listing(map(repr, tables))} each hold a table; "
                        "choose one with ",
                        Option("sheet"),
                    )
                )
            sheet = tables[0] if tables else ""
        require_choice(sheet, self.pages, "sheet")
        return sheet

    def _values(self, sheet: str) -> Values:
        """Return a sheet's cells, with a merged cell's value repeated in each of its rows."""
        xlsx_extent(self._sources.source(sheet)).require_small(sheet, self._limit)
        page = self._book.get_sheet_by_name(sheet)
        values: Values = page.to_python(skip_empty_area=False)
        is_used = list(map(_has_any_cell, values))  # else merging only made a row taller
        for (top, left), (bottom, _) in page.merged_cell_ranges or []:
            for row in compress(values[top + 1 : bottom + 1], is_used[top + 1 : bottom + 1]):
                if left < len(row):
                    value = values[top][left]
                    row[left] = Merged(tidy(value)) if isinstance(value, str) else value
        return values


def _require_small_ods(archive: ZipFile, limit: int) -> None:
    """Refuse the workbook if any sheet is too large, for all are loaded when it is opened."""
    try:
        with archive.open(_ODS_CONTENT) as content:
            extents = ods_extents(content)
    except ExpatError:
        return  # calamine tells whether that is damage or a password
    for sheet, extent in extents.items():
        extent.require_small(sheet, limit)


def _holds_a_table(values: Values) -> bool:
    """Tell whether a sheet has at least `_MIN_TABLE_ROWS` rows with a number near its top."""
    first_rows = islice(_non_empty_rows(values), HEAD_ROWS)
    return sum(any(map(is_number, row.cells)) for row in first_rows) >= _MIN_TABLE_ROWS


def _has_any_cell(row: list[Any]) -> bool:
    return row.count("") < len(row)


def _non_empty_rows(values: Values) -> Iterator[Row]:
    for line, cells in enumerate(values, start=1):
        if (
            _has_any_cell(cells)
            and (row := make_row(line, list(map(_normalise_cell, cells)))).cells
        ):
            yield row


def _normalise_cell(value: Any) -> Any:
    """Return whole floats as ints, times as durations, dates as datetimes, and text tidied."""
    if isinstance(value, float):
        return int(value) if value.is_integer() and abs(value) < LARGEST_EXACT else value
    if isinstance(value, time):  # a duration of under a day looks the same
        return datetime.combine(date.min, value) - datetime.min
    if type(value) is date:
        return datetime.combine(value, time.min)
    return value if value == "" or isinstance(value, Merged) else tidy(value)
