"""Files as simulation tools, spreadsheets and libraries write them."""

import bz2
import csv
import gzip
import io
import lzma
import re
import sys
import zipfile
from datetime import date, datetime, time, timedelta
from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from discrepancy_sa import read_runs
from discrepancy_sa.analysis.reading import files, packing, parsing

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
    monkeypatch.setattr(parsing, "_FEWEST_ROWS", 1)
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


def rewritten(book, change):
    """An xlsx file with `change` made to the XML of its sheet."""
    source = zipfile.ZipFile(io.BytesIO(book))
    with zipfile.ZipFile(file := io.BytesIO(), "w") as target:
        for name in source.namelist():
            part = source.read(name)
            target.writestr(name, change(part) if "worksheets/sheet" in name else part)
    return file.getvalue()


DIALECTS = {
    "plain": lambda xml: xml,
    "prefixed": lambda xml: re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x="),
    "address last": lambda xml: re.sub(rb'<c (r="\w+")([^>/]*)', rb'<c ph="0"\2 \1', xml),
    "indented": lambda xml: re.sub(rb"(<c [^>]*>|</f>)", rb"\1\n  ", xml),
}


def ods(rows):
    """From rows of XML, for pandas can write neither durations nor repeated cells."""
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "manifest")
    )
    with zipfile.ZipFile(file := io.BytesIO(), "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", f"<manifest:manifest {spaces}/>")
        book.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="runs">{"".join(rows)}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return file.getvalue()


def ods_row(values, before=""):
    def cell(value):
        kind, key = "float", "value"
        if isinstance(value, str):
            kind, key = ("time", "time-value") if "PT" in value else ("string", "string-value")
        return f'<table:table-cell office:value-type="{kind}" office:{key}="{value}"/>'

    return f"<table:table-row>{before}{''.join(map(cell, values))}</table:table-row>"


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


def with_clock_format(hours, **options):
    with xlsxwriter.Workbook(file := io.BytesIO(), options) as book:
        page = book.add_worksheet()
        page.write_row(0, 0, ["took", "y"])
        page.write_column(1, 0, np.divide(hours, 24), book.add_format({"num_format": "h:mm:ss"}))
        page.write_column(1, 1, hours)
    return file.getvalue()


@pytest.mark.parametrize("date_1904", [False, True])
@pytest.mark.parametrize("hours", [[0, 5.5, 24, 36.25, 1_500], [24, 48, 72], [30, 40.5, 9_000]])
def test_durations_past_a_day(read, hours, date_1904):
    found = read(with_clock_format(hours, date_1904=date_1904))
    assert (found["took"].dt.total_seconds() / 3_600).tolist() == hours


def test_durations_on_the_day_that_excel_counts_twice(read):
    with pytest.raises(ValueError, match=r"'took' seems to hold durations.*\[h\]:mm:ss"):
        read(with_clock_format([5, 30, 60.5 * 24]))


def test_durations_in_ods(read):
    spans = ["PT05H30M00S", "PT36H30M00.5S", "-PT01H00M00S", "PT24H00M00S"]
    found = read(ods(map(ods_row, [["took", "y"], *([span, 0.5] for span in spans)])))
    assert found["took"].dt.total_seconds().tolist() == [19_800, 131_400.5, -3_600, 86_400]


def test_dates_stay_dates(read):
    days = [datetime(year, 6, 1) for year in (1900, 1950, 2000)]
    found = read(workbook([["day", "y"], *([day, 0.5] for day in [*days, "NA"])]))
    assert found["day"].tolist() == [*days, pd.NaT]


def as_parquet(columns, **options):
    pq.write_table(pa.table(columns), file := io.BytesIO(), **options)
    return file.getvalue()


def test_parquets_dates_and_decimals(read):
    found = read(as_parquet({"day": [date(2024, 2, 29), None], "y": [Decimal("1.5"), None]}))
    assert found["day"].tolist() == [pd.Timestamp("2024-02-29"), pd.NaT]
    assert found["y"].fillna(0).tolist() == [1.5, 0]


@pytest.mark.parametrize("cell", [[1.0, 2.0], {"low": 1, "name": "p"}])
def test_a_nested_column_matters_only_if_it_is_read(read, cell):
    content = RUNS.assign(trace=[cell] * 30)[["trace", *RUNS]].to_parquet()
    assert read(content, columns=list(RUNS)).equals(RUNS)
    with pytest.raises(ValueError, match="one real number or label in 'trace'"):
        read(content)


@pytest.mark.parametrize("dtype", ["f4", "Float32", "float32[pyarrow]"])
@pytest.mark.parametrize("code", ["1e+20", -999.9])
def test_a_code_in_single_precision(read, dtype, code):
    table = pd.DataFrame({"y": [0.5, float(code), 2]}).astype(dtype)
    for content in (table.to_parquet(), table.astype("f8").to_csv(index=False)):
        assert read(content, missing=[code])["y"].isna().tolist() == [False, True, False]


@pytest.mark.parametrize(
    "options", [{}, {"use_dictionary": False, "column_encoding": {"log": "DELTA_BYTE_ARRAY"}}]
)
def test_repeated_text_counts_each_time(read, options, monkeypatch):
    content = as_parquet({"y": range(300), "log": ["x" * 1_000] * 300}, **options)
    assert read(content)["log"].str.len().sum() == 300_000
    monkeypatch.setattr(files, "MAX_BYTES", 100_000)
    with pytest.raises(ValueError, match="unpacks to more"):
        read(content)


@settings(max_examples=20)
@given(
    st.sampled_from([gzip, bz2, lzma]),
    st.lists(st.tuples(st.binary(max_size=200), st.sampled_from([0, 4, 70_000])), min_size=1),
)
def test_every_stream_is_unpacked(packer, parts):
    options = {"preset": 0} if packer is lzma else {}
    packed = b"".join(packer.compress(part, **options) + bytes(gap) for part, gap in parts)
    assert packing.unpacked(packed, 10**6) == b"".join(part for part, _ in parts)


@pytest.mark.parametrize("packer", [gzip, bz2, lzma])
def test_a_damaged_later_stream(read, packer):
    first, second = packer.compress(CSV.encode()), packer.compress(BODY.encode())
    for damaged in (b"?" + second[1:], second[:4] + bytes(40) + second, second[:3]):
        with pytest.raises(ValueError, match="damaged"):
            read(first + damaged)


@pytest.mark.parametrize("lines", [range(30), range(3), range(20, 34)], ids=str)
@pytest.mark.parametrize("extra", [[0.5], [0.5, None, 0.25], [None, "mean", 0.5]], ids=str)
def test_columns_without_a_name_beside_the_table(read, lines, extra):
    blank = [None] * len(extra)
    body = [*ROWS, *[[None] * 4] * 4]
    rows = [[*row, *(extra if k in lines else blank)] for k, row in enumerate(body)]
    rows = [["My study", None, None, None, *blank], [*RUNS, *blank], *rows]
    for content in (quoted(rows), workbook(rows)):
        with pytest.warns(UserWarning, match=f"no name.* from line {lines[0] + 3}"):
            assert read(content).equals(RUNS)


def test_columns_past_a_gap_need_no_blank_names(read):
    with pytest.warns(UserWarning, match="column 6, from line 2"):
        assert read("a,b,c,y\n" + BODY.replace("\n", ",,0.5\n")).equals(RUNS)
    with pytest.raises(ValueError, match=r"line 32 has a cell beyond the last column \('0.5'\)"):
        read(CSV + "1,2,3,4,0.5\n")


@pytest.mark.parametrize(
    "beside",
    [
        lambda k: ",0.5,,,",
        lambda k: ",0.5,0.6,0.7,0.8",
        lambda k: ",0.5,0.6,0.7,0.8" if k > 9 else ",,,,",
        lambda k: ",,0.6,0.7,0.8" if k else ",,kWh,cost,sum",
        lambda k: ",,,sum,0.8" if k == 220 else "",
    ],
)
def test_an_hourly_log_with_sums_beside_it(read, beside):
    lines = (
        f" 01/{1 + k // 24:02}  {1 + k % 24:02}:00:00,0.5,{k}.5{beside(k)}" for k in range(240)
    )
    with pytest.warns(UserWarning, match="no name"):
        found = read("Date/Time,Air [C],Load [J] ,,,,\n" + "\n".join(lines))
    assert list(found) == ["Date/Time", "Air [C]", "Load [J]"]
    assert found["Load [J]"].tolist() == [k + 0.5 for k in range(240)]


def test_a_padded_preamble_is_no_short_header(read):
    table = RUNS.assign(a=[f"site {k % 3}" for k in range(30)])
    assert read("Model:,toy,,\nStep:,0.5,,\n" + table.to_csv(index=False)).equals(table)


def test_one_blank_name_may_be_rs_or_the_last_columns(read):
    body = "".join(f"{k + 1},{line}\n" for k, line in enumerate(BODY.splitlines()))
    assert read("a,b,c,y,\n" + body.replace("\n", ",\n")).equals(RUNS)
    with pytest.raises(ValueError, match="either the first column or the last has none"):
        read("a,b,c,y,\n" + body)
    with pytest.warns(UserWarning, match="column 5"):
        assert read("run,a,b,c,\n" + body)[list("abc")].equals(RUNS[list("abc")])


@pytest.mark.parametrize(
    ("cells", "cause"),
    [(["500", "1K", "2K", "4K"], "'500' is not in K"), (["$5", "€6", "$7"], "'€6' is not in")],
)
def test_a_column_in_two_units_is_refused(read, cells, cause):
    content = "size,y\n" + "".join(f"{cell},{k}.5\n" for k, cell in enumerate(cells * 3))
    with pytest.raises(ValueError, match=cause):
        read(content)
    assert read(content, text=["size"])["size"].tolist() == cells * 3


def test_a_zero_needs_no_unit(read):
    assert read("mass,y\n0,1.5\n2 kg,2.5\n3 kg,3.5\n")["mass"].tolist() == [0, 2, 3]


def test_a_run_that_starts_like_a_comment_is_not_skipped_in_silence(read):
    with pytest.warns(UserWarning, match="they look like runs: line 3"):
        assert len(read("name,a,y\nfirst,0.1,1.5\n# 2,0.2,2.5\nthird,0.3,3.5\nlast,0.4,4.5\n")) == 3


def test_runs_above_a_header_in_another_order_are_no_settings(read):
    first = RUNS[:3].to_csv(index=False)
    with pytest.raises(ValueError, match="line 5"):
        read(first + RUNS[3:][list("ycba")].to_csv(index=False))


def test_a_run_whose_label_is_source_is_no_footer(read):
    runs = RUNS.assign(a=["sink", "source"] * 15)
    assert read(runs.to_csv(index=False))["a"].tolist() == runs["a"].tolist()


def test_a_fence_below_the_runs_is_no_run(read):
    with pytest.warns(UserWarning, match="remarks below the runs: line 33"):
        assert read(f"```csv\n{CSV}```\n").equals(RUNS)
