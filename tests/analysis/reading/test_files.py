"""A file as people save it gives the clean table, or a message that names the ambiguity."""

import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook

from discrepancy_sa import read_runs
from discrepancy_sa.analysis.reading import files

CLEAN = pd.DataFrame(
    {
        "höhe": [0.5, 1.25, -3.0, 1234.5, 0.001, 7.75],
        "n": [1, 20, 3, 4000, 5, 6],
        "y": [0.125, 2.5, 3.5, -4.25, 5.5, 1e-07],
    }
)
CSV = CLEAN.to_csv(index=False, lineterminator="\n")
HEADER, *ROWS = CSV.splitlines()
BODY = "\n".join(ROWS) + "\n"
GERMAN = CSV.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "runs.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_runs(path, **options)

    return read


def assert_same(found, wanted):
    pd.testing.assert_frame_equal(found, wanted, check_exact=True, check_column_type=False)


SAME_AS_CLEAN = {
    "clean": CSV,
    "bom": CSV.encode("utf-8-sig"),
    "utf-16": CSV.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CSV.encode("utf-16-be"),
    "utf-32": CSV.encode("utf-32"),
    "decomposed accent": CSV.replace("ö", "o\u0308"),
    "crlf": CSV.replace("\n", "\r\n"),
    "cr": CSV.replace("\n", "\r"),
    "no last line end": CSV.rstrip(),
    "decimal commas": GERMAN,
    "decimal commas, tabs": GERMAN.replace(";", "\t"),
    "decimal commas, spaces": GERMAN.replace(";", " "),
    "decimal commas, quoted": '"' + GERMAN.strip().replace(";", '","').replace("\n", '"\n"') + '"',
    "grouped": GERMAN.replace("1234,5", "1.234,5").replace("4000", "4.000"),
    "grouped, quoted": CSV.replace("1234.5", '"1,234.5"').replace("4000", '"4,000"'),
    "grouped by spaces": GERMAN.replace("1234", "1\u202f234").replace("4000", "4 000"),
    "semicolons": CSV.replace(",", ";"),
    "excel's hint": "sep=;\n" + GERMAN,
    "bars": CSV.replace(",", "|"),
    "aligned": "  " + CSV.replace(",", "  \t ", 1).replace(",", "    ").replace("\n", "\n "),
    "stray spaces": CSV.replace(",", " , ").replace("\n", " \n"),
    "title": "Results of the study\n\n" + CSV,
    "title with commas": "Results, second try\n" + CSV,
    "padded title": "Results;;\n;;\n" + GERMAN,
    "metadata": "Model:,v2\nRuns:,6\n\n" + CSV,
    "title above spaces": "Results of the second study\n" + CSV.replace(",", " "),
    "comments": f"# made by a script\n{HEADER}\n# first batch\n{BODY}",
    "numpy header": "# " + CSV.replace(",", " "),
    "tight comment": "#" + CSV.replace(",", " "),
    "matlab header": "% " + CSV.replace(",", " "),
    "units row": f"{HEADER}\n[m],[-],[kg/s]\n{BODY}",
    "empty rows": "\n\n" + CSV.replace("\n", "\n\n,,\n"),
    "trailing commas": CSV.replace("\n", ",,,,\n"),
    "empty first column": "".join(f",{line}\n" for line in CSV.splitlines()),
    "header repeated": "\n".join([HEADER, *ROWS[:3], HEADER, *ROWS[3:]]),
    "write.csv": '"",' + HEADER + "".join(f'\n"{k + 1}",{row}' for k, row in enumerate(ROWS)),
    "write.table": (HEADER + "".join(f'\n"{k + 1}",{r}' for k, r in enumerate(ROWS))).replace(
        ",", " "
    ),
    "pandas index": CLEAN.to_csv(),
    "typographic minus": CSV.replace("-3", "−3"),
    "fortran": CSV.replace("1234.5", "1.2345D+03"),
    "percent": CSV.replace("0.125", "12.5%"),
    "unit in cells": HEADER + "".join(f"\n{row} kg" for row in ROWS),
}


@pytest.mark.parametrize("form", SAME_AS_CLEAN)
def test_same_as_the_clean_file(read, form):
    assert_same(read(SAME_AS_CLEAN[form]), CLEAN)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("höhe", "cp1252"), ("température °C", "cp1252"), ("температура воды на входе", "cp1251")],
)
def test_legacy_code_pages(read, name, encoding):
    content = CSV.replace("höhe", name).encode(encoding)
    with pytest.warns(UserWarning, match=f"read as {encoding}"):
        assert_same(read(content), CLEAN.rename(columns={"höhe": name}))
    assert read(content, encoding=encoding).columns[0] == name


def test_totals_are_skipped_with_a_warning(read):
    with pytest.warns(UserWarning, match="line 9"):
        assert_same(read(CSV + "\nTotal,4035,7.4\n"), CLEAN)


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
def test_without_a_header(tmp_path, delimiter):
    values = np.random.default_rng(0).normal(size=(300, 3))
    for table in (values, values[:, :1]):
        np.savetxt(tmp_path / "X.txt", table, delimiter=delimiter)
        found = read_runs(tmp_path / "X.txt")
        assert list(found.columns) == ["x1", "x2", "x3"][: table.shape[1]]
        assert (found.to_numpy() == table).all()


@given(
    st.lists(st.lists(st.floats(-1e15, 1e15), min_size=2, max_size=2), min_size=1, max_size=9),
    st.sampled_from([(",", "."), ("\t", "."), (" ", "."), (";", ","), ("\t", ",")]),
)
def test_every_digit_survives(tmp_path_factory, rows, marks):
    table = pd.DataFrame([[0.5, 0.25], *rows], columns=["a", "y"])
    path = tmp_path_factory.getbasetemp() / "digits.csv"
    table.to_csv(path, sep=marks[0], decimal=marks[1], index=False)
    assert_same(read_runs(path), table)


@pytest.mark.parametrize("word", ["NA", "#N/A", "nan", "NaN", "", "#DIV/0!", "-", "None"])
@pytest.mark.parametrize("row", [0, 3])
def test_missing_values(read, word, row):
    rows = [f"{word},{line.split(',', 1)[1]}" if k == row else line for k, line in enumerate(ROWS)]
    wanted = CLEAN.assign(höhe=CLEAN["höhe"].mask(CLEAN.index == row))
    assert_same(read("\n".join([HEADER, *rows])), wanted)


def test_labels_flags_and_row_names(read):
    table = read(
        ",coat,on,mode,y\nr1,None,TRUE,1,0.5\nr2, glass fibre ,false,auto,1\nr3,NA,True,auto,2\n"
    )
    assert table.index.tolist() == ["r1", "r2", "r3"]
    assert table["coat"].fillna("?").tolist() == ["None", "glass fibre", "?"]
    assert table["on"].tolist() == [True, False, True]
    assert table["mode"].tolist() == ["1", "auto", "auto"]


@pytest.mark.parametrize("labels", [["Na", "K", "Li"], ["Nan", "Null", "na"], ["Na", "Na", "None"]])
def test_only_numbers_are_lenient_about_missing_values(read, labels):
    rows = zip([*labels, "NA"], [0.5, "Na", 1.5, 2.5], strict=True)
    table = read("ion,y\n" + "".join(f"{label},{y}\n" for label, y in rows))
    assert table["ion"].fillna("?").tolist() == [*labels, "?"]
    assert table["y"].isna().tolist() == [False, True, False, False]


@pytest.mark.parametrize("other", ["Clay", "clay.", "ｃｌａｙ"])
def test_labels_that_look_alike_are_kept_apart_with_a_warning(read, other):
    with pytest.warns(UserWarning, match=f"'clay' and '{other}' count as different"):
        assert read(f"soil,y\nclay,1\n{other},2\nclay,3\n")["soil"].nunique() == 2


def test_options_for_one_value_need_no_list(read):
    assert read(CSV, columns="n", missing=20)["n"].isna().sum() == 1
    with pytest.raises(ValueError, match="unknown column 3"):
        read(CSV, columns=3)


def test_names_that_are_numbers(read):
    assert list(read("site,2020,2030\n1,0.5,0.6\n2,0.7,0.8\n").columns) == ["site", "2020", "2030"]
    assert list(read("inf,E,y\n" + BODY).columns) == ["inf", "E", "y"]
    assert read("0,1\n0.5,0.6\n0.7,0.8\n").to_numpy().tolist() == [[0.5, 0.6], [0.7, 0.8]]


@pytest.mark.parametrize(
    ("content", "cause", "mend", "first_row"),
    [
        (
            CSV.replace("3.5", "oops"),
            "line 4, column 'y': 'oops'",
            {"missing": ["oops"]},
            [0.5, 1, 0.125],
        ),
        (CSV.replace("0.125", "0.1.2"), "line 2, column 'y'", {"columns": ["n"]}, [1]),
        (CSV.replace("4000", "n4"), "line 5, column 'n'", {"text": ["n"]}, [0.5, "1", 0.125]),
        ("a;y\n1.234;5\n2.500;6\n", "line 2, column 'a'.*thousands", {"decimal": ","}, [1234, 5]),
        ("a\ty\n1,234\t5\n2,500\t6\n", "thousands", {"decimal": ","}, [1.234, 5]),
        (
            "a\ty\n1.234\t0.5\n2.500\t0.25\n3,5\t1.5\n",
            "line 2, column 'a'.*thousands",
            {"decimal": ".", "missing": ["3,5"]},
            [1.234, 0.5],
        ),
        ("0,25\n1,5\n2,75\n", "one number or two", {"decimal": ","}, [0.25]),
        ("in,in,out\n" + CSV, "lines 1 and 2 could both", {"header": 2}, [0.5, 1, 0.125]),
        ("Some runs of mine\n1 2\n3 4\n", "header=0", {"header": 0}, [1, 2]),
    ],
)
def test_ambiguity_is_named_and_can_be_settled(read, content, cause, mend, first_row):
    with pytest.raises(ValueError, match=cause):
        read(content)
    assert read(content, **mend).iloc[0].tolist() == first_row


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no table"),
        (HEADER, "no runs"),
        ("a,m\n" + "".join(f"{k},{k} kg\n" for k in range(30)) + "1,5 g\n", "line 32.*not in kg"),
        (CSV.replace("n,", "y,"), "named 'y'"),
        (CSV + "1,2,3,4\n", "line 8"),
        (CSV + ROWS[0] * 300 + "\n" + BODY * 50 + "1,2,3,4,5,6,7,8\n", "line 8"),
        (CSV + BODY * 50 + "1,2,3,4,5,6,7,8\n", "line 308"),
        (CSV + '1,"2,3\n', "quote opens on line 8"),
        ('a,note\n1,"two\nlines"\n2,x\n3,x\n?!,x\n4,x\n', "line 6, column 'a'"),
        ("a,y\n0,5,1,5\n0,7,2,5\n", "2 names, but the runs have 4"),
        ("oops,0.5\n1.5,2.5\n3.5,4.5\n5.5,6.5\n", "line 1, column 'x1'"),
        (CSV.replace("n,", "ñé,").encode() + b"\xff", "stray byte on line 8"),
        (b"\xd0\xcf\x11\xe0 and so on", "xls"),
        (b"PK\x03\x04 cut short", "damaged"),
        (bytes(range(256)) * 9, "not a text file"),
    ],
    ids=lambda value: str(value)[:25],
)
def test_faults_are_named(read, content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content)


def test_a_first_run_with_gaps_is_not_taken_for_a_title(read):
    for gappy in (",,0.5", "0.5,,"):
        assert len(read(f"{gappy}\n{BODY}")) == 7
        assert len(read(f"{HEADER}\n{gappy}\n{BODY}")) == 7


def test_one_column_with_decimal_commas(read):
    assert read("y\n0,25\n1,5\n2\n")["y"].tolist() == [0.25, 1.5, 2]


def test_a_sentinel_can_be_declared_missing(read):
    assert read("a,y\n1,-999\n2,3\n", missing=["-999"])["y"].isna().tolist() == [True, False]


def test_past_the_limit(tmp_path, monkeypatch):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(files.MAX_BYTES + 1)
    with pytest.raises(ValueError, match="limit of 1 GB"):
        read_runs(tmp_path / "huge.csv")
    monkeypatch.setattr(files, "MAX_BYTES", 10_000)
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("sheet", " " * 100_000)
    with pytest.raises(ValueError, match="unpacks to more"):
        read_runs(tmp_path / "big.xlsx")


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

    save_workbook(path, first=rows[:5], second=rows)
    with pytest.raises(ValueError, match="'first' and 'second' each hold a table"):
        read_runs(path)
    assert_same(read_runs(path, sheet="second"), CLEAN)

    save_workbook(path, runs=[*rows, [1, 2, "#N/A"], [1, 2, "crashed"]])
    with pytest.raises(ValueError, match="line 9, column 'y': 'crashed'"):
        read_runs(path)

    save_workbook(path, runs=[["a", "b", "y"], *([k, 0.5, f"=A{k}*2"] for k in range(2, 9))])
    with pytest.raises(ValueError, match="formulas in 'y' have no saved values"):
        read_runs(path)
