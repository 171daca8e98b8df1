"""Workbooks: xlsx, xlsb, xls and ods."""

import zipfile
import zlib
from collections.abc import Iterator
from datetime import date, datetime, time
from io import BytesIO
from itertools import compress, islice
from typing import Any

import pandas as pd

from ..._options import listing, require_choice
from .cells import is_number, tidy
from .layout import HEAD_ROWS, Merged, RawTable, Row, find_layout, make_row
from .xlsx import SheetSources


def read_workbook(data: bytes, header: int | None, sheet: str | None, limit: int) -> RawTable:
    import python_calamine  # text files do not need it

    try:
        sources = SheetSources(data, limit)
        return _read(python_calamine.load_workbook(BytesIO(data)), sources, header, sheet)
    except python_calamine.PasswordError:
        raise ValueError("the workbook has a password; save it without one") from None
    except (python_calamine.CalamineError, zipfile.BadZipFile, zlib.error, SyntaxError, EOFError):
        raise ValueError(
            "this is a damaged workbook or another kind of archive; save the runs as xlsx or CSV"
        ) from None


def _read(book: Any, sources: SheetSources, header: int | None, sheet: str | None) -> RawTable:
    pages = {one.name: one for one in book.sheets_metadata if "WorkSheet" in str(one.typ)}
    visible = [name for name, one in pages.items() if str(one.visible).endswith(".Visible")]

    def rows_of(name: str) -> Iterator[Row]:
        sources.require_small(name)
        return _rows(book.get_sheet_by_name(name))

    if sheet is None:
        tables = [name for name in visible if len(visible) == 1 or _has_numbers(rows_of(name))]
        if len(tables) > 1:
            raise ValueError(
                f"the sheets {listing(map(repr, tables))} each hold a table; choose one with sheet="
            )
        sheet = (tables or visible or [*pages, ""])[0]
    require_choice(sheet, pages, "sheet")
    rows = list(rows_of(sheet))
    names, first_line = find_layout(rows[:HEAD_ROWS], [], header)
    runs = [row for row in rows if row.line >= first_line]
    width = max(len(names or []), *(len(row.cells) for row in runs))
    padded = [row.cells + [None] * (width - len(row.cells)) for row in runs]
    cells = pd.DataFrame(padded, [row.line for row in runs], dtype=object)
    if unrun := sources.unrun_columns(sheet, first_line, len(runs)):
        labels = [repr(dict(enumerate(names or [])).get(k) or f"column {k + 1}") for k in unrun]
        raise ValueError(
            f"the formulas in {listing(labels)} have no saved values; "
            "open the workbook in a spreadsheet program, recalculate it and save it"
        )
    return RawTable(names, cells)


def _has_numbers(rows: Iterator[Row]) -> bool:
    return sum(any(map(is_number, row.cells)) for row in islice(rows, HEAD_ROWS)) > 2


def _rows(page: Any) -> Iterator[Row]:
    grid = page.to_python(skip_empty_area=False)
    is_used = [any(value != "" for value in row) for row in grid]  # else a row was only made taller
    for (top, left), (bottom, _) in page.merged_cell_ranges or []:
        for row in compress(grid[top + 1 : bottom + 1], is_used[top + 1 : bottom + 1]):
            if left < len(row):
                value = grid[top][left]
                row[left] = Merged(tidy(value)) if isinstance(value, str) else value
    for line, values in enumerate(grid, start=1):
        if (row := make_row(line, list(map(_plain, values)))).cells:
            yield row


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return int(value) if value.is_integer() and abs(value) < 2**53 else value
    if isinstance(value, time):  # a duration of under a day looks the same
        return datetime.combine(date.min, value) - datetime.min
    if type(value) is date:
        return datetime.combine(value, time.min)
    return value if isinstance(value, Merged) else tidy(value)
