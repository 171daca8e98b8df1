"""Workbooks as spreadsheets and libraries write them."""

import io
import zipfile

import pytest
import xlwt
from openpyxl import Workbook

from discrepancy_sa import read_runs
from discrepancy_sa.analysis.reading import sheets_of
from tests.analysis.reading.samples import CLEAN, ROWS, RUNS, assert_same, workbook


def test_a_value_merged_down_its_rows(read):
    rows = [[{0: "p", 20: "q"}.get(k), *row] for k, row in enumerate(ROWS)]
    found = read(workbook([["g", *RUNS], *rows], ["A2:A21", "A22:A31"]))
    assert found["g"].tolist() == ["p"] * 20 + ["q"] * 10


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b"schemas.openxmlformats.org/spreadsheetml/2006", b"purl.oclc.org/ooxml/spreadsheetml"),
        (b'<fills count="2">', b'<fills count="3"><fill/>'),
    ],
)
def test_strict_workbooks_and_empty_styles(read, old, new):
    source = zipfile.ZipFile(io.BytesIO(workbook([list(RUNS), *ROWS])))
    parts = {name: source.read(name) for name in source.namelist()}
    assert any(old in part for part in parts.values())
    with zipfile.ZipFile(file := io.BytesIO(), "w") as target:
        for name, part in parts.items():
            target.writestr(name, part.replace(old, new))
    assert read(file.getvalue()).equals(RUNS)


def test_xls_and_ods(read):
    RUNS.to_excel(ods := io.BytesIO(), engine="odf", index=False)
    page = (book := xlwt.Workbook()).add_sheet("runs")
    for line, row in enumerate([list(RUNS), *ROWS]):
        for k, cell in enumerate(row):
            page.write(line, k, cell)
    book.save(xls := io.BytesIO())
    assert read(ods.getvalue()).equals(RUNS)
    assert read(xls.getvalue()).equals(RUNS)


def save_workbook(path, **sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
    book.save(path)
    return path


def test_workbooks(tmp_path):
    rows = [list(CLEAN), *map(list, CLEAN.itertuples(index=False))]
    untidy = [["My study"], [], *([None, *row] for row in rows)]
    untidy[4][1] = " 1.25 "
    path = save_workbook(tmp_path / "runs.xlsx", about=[["Read me"]], runs=untidy)
    assert_same(read_runs(path), CLEAN)

    assert sheets_of(path) == (["about", "runs"], "runs")
    assert sheets_of(__file__) == ([], None)

    save_workbook(path, first=rows[:5], second=rows)
    assert sheets_of(path) == (["first", "second"], None)
    with pytest.raises(ValueError, match="'first' and 'second' each hold a table"):
        read_runs(path)
    assert_same(read_runs(path, sheet="second"), CLEAN)

    save_workbook(path, runs=[*rows, [1, 2, "#N/A"], [1, 2, "crashed"]])
    with pytest.raises(ValueError, match="line 9, column 'y': 'crashed'"):
        read_runs(path)

    save_workbook(path, runs=[["a", "b", "y"], *([k, 0.5, f"=A{k}*2"] for k in range(2, 9))])
    with pytest.raises(ValueError, match="formulas in 'y' have no saved values"):
        read_runs(path)
