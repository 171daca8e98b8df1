"""Formulas that no spreadsheet has calculated."""

import io
from functools import cache

import pytest
import xlsxwriter

from tests.analysis.reading.samples import DIALECTS, ROWS, RUNS, rewritten


@pytest.mark.filterwarnings("ignore:Skipped as totals")
@pytest.mark.parametrize("stored", [False, True])
def test_formulas_that_xlsxwriter_never_ran(read, stored):
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        page = book.add_worksheet()
        for line, row in enumerate([list(RUNS), *ROWS, ["Total", "=SUM(B2:B31)"]]):
            page.write_row(line, 0, row)
        for line, value in enumerate(RUNS["a"], start=1):
            page.write_formula(line, 0, f"=2*B{line + 1}", value=value * stored)
    if stored:
        assert read(file.getvalue()).equals(RUNS)
    else:
        with pytest.raises(ValueError, match="formulas in 'a' have no saved values"):
            read(file.getvalue())


@cache
def with_formulas(write):
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        page = book.add_worksheet()
        for line, row in enumerate([list(RUNS), *ROWS]):
            page.write_row(line, 0, row)
        write(page)
    return file.getvalue()


@pytest.mark.parametrize("dialect", DIALECTS)
@pytest.mark.parametrize(
    ("write", "names"),
    [
        (lambda page: page.write_formula("D7", "=A7"), "'y'"),
        (lambda page: page.write_formula("D31", "=A31", value=""), "'y'"),
        (lambda page: page.write_array_formula("C2:D31", "{=2*A2:B31}"), "'c' and 'y'"),
        (lambda page: page.write_dynamic_array_formula("D2", "=2*A2:A31"), "'y'"),
    ],
)
def test_unrun_formulas_in_any_number_and_form(read, write, names, dialect):
    book = rewritten(with_formulas(write), DIALECTS[dialect])
    with pytest.raises(ValueError, match=f"formulas in {names} have no saved values"):
        read(book)
    assert read(book, columns=["a", "b"]).equals(RUNS[["a", "b"]])


def test_a_formula_may_truly_give_zero(read):
    def write(page):
        page.write_array_formula("D2:D31", "{=A2:A31}")
        page.write_column("D3", RUNS["y"][1:])

    assert read(with_formulas(write))["y"].tolist() == [0, *RUNS["y"][1:]]


def test_a_formula_may_truly_give_an_error(read):
    book = with_formulas(lambda page: page.write_formula("D2", "=NA()", value="#N/A"))
    assert read(book)["y"].isna().tolist() == [True] + [False] * 29


def test_unrun_totals_without_a_label(read):
    with pytest.warns(UserWarning, match="totals or remarks below the runs: line 32"):
        assert read(with_formulas(lambda page: page.write("D32", "=SUM(D2:D31)"))).equals(RUNS)
