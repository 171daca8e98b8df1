"""Excel workbooks."""

import warnings
import zipfile
from collections.abc import Iterator
from io import BytesIO
from itertools import islice
from typing import Any

import pandas as pd

from .._options import listing, require_choice
from .cells import is_number, tidy
from .layout import HEAD_ROWS, RawTable, Row, find_layout, make_row


def read_workbook(data: bytes, header: int | None, sheet: str | None, limit: int) -> RawTable:
    try:
        if sum(part.file_size for part in zipfile.ZipFile(BytesIO(data)).infolist()) > limit:
            raise ValueError(
                f"the workbook unpacks to more than the limit of {limit / 1e9:g} GB; "
                "save the runs as CSV"
            )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl remarks on styles, which are not read
            return _read(data, header, sheet)
    except (zipfile.BadZipFile, KeyError, OSError, SyntaxError, EOFError):
        raise ValueError(
            "this is a damaged workbook or another kind of archive; save the runs as xlsx or CSV"
        ) from None


def _read(data: bytes, header: int | None, sheet: str | None) -> RawTable:
    from openpyxl import load_workbook  # slow to import, and text files do not need it

    book = load_workbook(BytesIO(data), read_only=True, data_only=True)
    sheets = {page.title: page for page in book.worksheets}
    name = _only_table(sheets) if sheet is None else sheet
    require_choice(name, sheets, "sheet")
    rows = list(_rows(sheets[name]))
    names, first_line = find_layout(rows[:HEAD_ROWS], [], header)
    runs = [row for row in rows if row.line >= first_line]
    cells = pd.DataFrame([row.cells for row in runs], [row.line for row in runs], dtype=object)
    cells = cells.reindex(columns=range(max(cells.shape[1], len(names or []))))

    # A program that writes formulas without running them leaves their cells empty.
    empty = {k: label for k, label in enumerate(names or []) if cells[k].map(tidy).eq("").all()}
    if any(empty.values()):
        formulas = load_workbook(BytesIO(data), read_only=True)[name]
        first = next(row for row in _rows(formulas) if row.line >= first_line)
        if unrun := [empty[k] for k, cell in enumerate(first.cells) if k in empty and cell != ""]:
            raise ValueError(
                f"the formulas in {listing(map(repr, unrun))} have no saved values; "
                "open the workbook in a spreadsheet program and save it"
            )
    return RawTable(names, cells)


def _rows(page: Any) -> Iterator[Row]:
    page.reset_dimensions()  # some programs record the wrong size
    for line, values in enumerate(page.iter_rows(values_only=True), start=1):
        if (row := make_row(line, [tidy(value) for value in values])).cells:
            yield row


def _only_table(sheets: dict[str, Any]) -> str:
    """The one visible sheet with rows of numbers."""
    visible = [name for name, page in sheets.items() if page.sheet_state == "visible"]
    tables = [
        name
        for name in visible
        if sum(any(map(is_number, row.cells)) for row in islice(_rows(sheets[name]), HEAD_ROWS)) > 2
    ]
    if len(tables) > 1:
        raise ValueError(
            f"the sheets {listing(map(repr, tables))} each hold a table; choose one with sheet="
        )
    return (tables or visible or list(sheets))[0]
