"""A stray cell far from the table must not exhaust the memory."""

import io

import openpyxl
import pytest

from tests.analysis.reading.samples import DIALECTS, ROWS, RUNS, ods, ods_row, rewritten, workbook


def ods_with_a_cell_at(line, column):
    gap = f'<table:table-cell table:number-columns-repeated="{column - 1}"/>'
    blank = '<table:table-row table:number-rows-repeated="{}">' + gap + "</table:table-row>"
    table = map(ods_row, [list(RUNS), *ROWS])
    return ods([*table, blank.format(line - 32), ods_row([1], gap), blank.format(1_048_576 - line)])


def xlsx_with_a_cell_at(line, column):
    book = openpyxl.load_workbook(io.BytesIO(workbook([list(RUNS), *ROWS])))
    book.active.cell(line, column, 1)
    book.active["XFD1048576"].number_format = "0.0"  # a cell that is only formatted costs nothing
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize(("line", "column"), [(1_800, 16_384), (1_048_576, 16_384), (10**6, 26)])
def test_a_stray_cell_far_from_the_table(read, line, column):
    book = xlsx_with_a_cell_at(line, column)
    forms = [rewritten(book, change) for change in DIALECTS.values()]
    for content in (*forms, ods_with_a_cell_at(line, column)):
        with pytest.raises(ValueError, match=f"{line:,} rows and {column:,} columns.*limit of 10,"):
            read(content)


@pytest.mark.parametrize("with_a_cell_at", [xlsx_with_a_cell_at, ods_with_a_cell_at])
def test_a_stray_cell_within_the_limit(read, with_a_cell_at):
    with pytest.warns(UserWarning, match="column 700, from line 40"):
        assert read(with_a_cell_at(40, 700)).equals(RUNS)
