"""Files as simulation tools, spreadsheets and libraries write them."""

import bz2
import csv
import gzip
import io
import lzma
import sys
import zipfile
from datetime import time, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter
import xlwt

from discrepancy_sa import read_runs
from discrepancy_sa.analysis.reading import files, parsing

RUNS = pd.DataFrame(np.random.default_rng(0).random((30, 4)).round(4), columns=list("abcy"))
ROWS = RUNS.to_numpy().tolist()
CSV = RUNS.to_csv(index=False, lineterminator="\n")
BODY = CSV.partition("\n")[2]
PREAMBLE = [["Results (Tool 6.4)"], ["toy.model"], ["x0", "x1", "y0", "y1"], [-5, 5, -5, 5]]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "runs"


@pytest.fixture
def read(path):
    def read(content, **options):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_runs(path, **options)

    return read


def quoted(rows):
    csv.writer(text := io.StringIO(), quoting=csv.QUOTE_ALL).writerows(rows)
    return text.getvalue()


@pytest.mark.parametrize("width", [2, 3, 4, 5, 8])
def test_a_small_table_of_settings_above_the_runs(read, width):
    wanted = pd.concat([RUNS, RUNS.add_suffix("2")], axis=1).iloc[:, :width]
    text = quoted([*PREAMBLE, list(wanted), *wanted.to_numpy().tolist()])
    assert read(text).equals(wanted)
    assert read(quoted([line] for line in text.splitlines())).equals(wanted)


def test_odd_first_runs_are_no_preamble(read):
    assert read("a,b,c,y\n1\n" + BODY).shape == (31, 4)
    assert list(read("a,k,y\n" + "1,2,3\np,q,r\n4,5,6\n" * 9)) == ["a", "k", "y"]


def test_runs_in_columns_are_refused(read):
    rows = [["[run number]", *range(1, 31)], *([name, *RUNS[name]] for name in RUNS)]
    with pytest.raises(ValueError, match=r"runs seem to be in columns.*table output"):
        read(quoted([*PREAMBLE, *rows]))
    series = [["run", *range(1, 31)], *([f"r{k}", *RUNS["y"]] for k in range(9))]
    assert read(quoted(series)).shape[1] == 31


@pytest.mark.parametrize("delimiter", ["\t", " ", ","])
def test_lines_of_counts_are_no_runs(read, delimiter):
    assert read("0\n30\n4\n0\n" + BODY.replace(",", delimiter)).to_numpy().tolist() == ROWS


@pytest.mark.parametrize("gap", ["     ", " ", ","])
@pytest.mark.parametrize("start", ["% Model:  toy\n% Table:  Table 1\n% ", "# ", ""])
def test_names_with_a_unit_after_a_space(read, gap, start):
    names = ["a (m)", "b (m/s)", "c [K]", "y (Pa)"]
    found = read(start + gap.join(names) + "\n" + BODY.replace(",", gap))
    assert found.equals(RUNS.set_axis(names, axis=1))


def test_ids_that_end_in_a_word(read):
    ids = [*map(str, range(29)), "base"]
    assert read(RUNS.assign(member=ids).to_csv(index=False))["member"].tolist() == ids


@pytest.mark.parametrize("packer", [gzip, bz2, lzma])
def test_compressed_files(read, packer, monkeypatch):
    packed = packer.compress(CSV.encode())
    assert read(packed).equals(RUNS)
    with pytest.raises(ValueError, match="cut short"):
        read(packed[:-20])
    monkeypatch.setattr(files, "MAX_BYTES", 10_000)
    with pytest.raises(ValueError, match="unpacks to more"):
        read(packer.compress(b"1,2\n" * 10_000))


def test_parquet(read, monkeypatch):
    typed = RUNS.assign(
        size=pd.Categorical(["s", "m", "l"] * 10, ["s", "m", "l"], ordered=True),
        on=[True, False] * 15,
        took=pd.to_timedelta(range(30), "s"),
    )
    pd.testing.assert_frame_equal(read(typed.to_parquet()), typed)
    assert read(RUNS.set_index(["a", "b"]).to_parquet()).equals(RUNS)
    assert read(RUNS.to_parquet(), missing=[ROWS[0][3]])["y"].isna().sum() == 1
    with pytest.raises(ValueError, match="one real number"):
        read(RUNS.assign(y=ROWS).to_parquet())
    with pytest.raises(ValueError, match="damaged"):
        read(RUNS.to_parquet()[:-9])
    zeros = pd.DataFrame({"a": np.zeros(100_000)}).to_parquet()
    monkeypatch.setattr(files, "MAX_BYTES", 10_000)
    with pytest.raises(ValueError, match="unpacks to more"):
        read(zeros)
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(ValueError, match="parquet extra"):
        read(zeros)


def test_numpys_arrays_but_never_a_pickle(read):
    def saved(array):
        np.save(file := io.BytesIO(), array)
        return file.getvalue()

    assert read(saved(RUNS.to_records(index=False))).equals(RUNS)
    assert read(saved(np.array(ROWS, ">f8"))).to_numpy().tolist() == ROWS
    assert read(saved(RUNS["y"]))["x1"].tolist() == RUNS["y"].tolist()
    for array, cause in ((np.array([{}]), "unsafe"), (np.zeros((2, 2, 2)), "shape")):
        with pytest.raises(ValueError, match=cause):
            read(saved(array))


@pytest.mark.parametrize("marks", [(",", "."), (";", ","), (";", ".")])
def test_a_file_read_in_pieces_is_the_same(read, marks, monkeypatch):
    monkeypatch.setattr(parsing, "_PIECE", 300)
    long = pd.concat([RUNS] * 9, ignore_index=True)
    late_gap = long.assign(y=[*long["y"][1:], np.nan], n=[*range(269), 0.5])
    for table in (long, late_gap, long.assign(note="two\nlines")):
        text = table.to_csv(sep=marks[0], decimal=marks[1], index=False, na_rep="NA")
        assert read(text).equals(table.replace("two\nlines", "two lines"))


def test_a_late_cell_that_contradicts_the_decimal_comma(read):
    with pytest.raises(ValueError, match="thousands"):
        read("a;y\n" + "0,5;1,234\n" * 400 + "0.5;2\n")
    assert read("a;y\n0,5;007\n1,5;1,50\n", text=["y"])["y"].tolist() == ["007", "1,50"]
    assert read("a;y\n0,5;-9,9\n1,5;2\n", missing=["-9,9"])["y"].isna().tolist() == [True, False]


def workbook(rows, merged=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize(
    ("header", "merged"),
    [
        ([["a", "Inputs", None, "Output"], [None, "b", "c", "y"]], ["A1:A2", "B1:C1"]),
        ([["Inputs", None, None, "y"], ["a", "b", "c"]], ["A1:C1", "D1:D2"]),
        ([list("abcy"), []], ["A1:A2", "B1:B2", "C1:C2", "D1:D2"]),
        ([list("abcy"), [None, None, "[m]", "[s]"]], ["A1:A2", "B1:B2"]),
        ([["My study"], [], list("abcy")], ["A1:D2"]),
    ],
)
def test_merged_names(read, header, merged):
    assert read(workbook([*header, *ROWS], merged)).equals(RUNS)


def test_a_value_merged_down_its_rows(read):
    rows = [[{0: "p", 20: "q"}.get(k), *row] for k, row in enumerate(ROWS)]
    found = read(workbook([["g", *RUNS], *rows], ["A2:A21", "A22:A31"]))
    assert found["g"].tolist() == ["p"] * 20 + ["q"] * 10


def test_durations_and_times_of_day(read):
    rows = [[timedelta(hours=5 * k), time(k, 30), k] for k in range(9)]
    found = read(workbook([["took", "at", "y"], *rows]))
    assert found["took"].dt.total_seconds().tolist() == [18_000 * k for k in range(9)]
    assert found["at"].dt.total_seconds().tolist() == [3_600 * k + 1_800 for k in range(9)]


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


def test_a_stray_cell_in_a_sheets_far_corner(read):
    book = openpyxl.load_workbook(io.BytesIO(workbook([list(RUNS), *ROWS])))
    book.active["XFD1048576"] = 1
    book.save(file := io.BytesIO())
    with pytest.raises(ValueError, match="stray cells"):
        read(file.getvalue())
