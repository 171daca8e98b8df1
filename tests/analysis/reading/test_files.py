"""A file as people save it gives the clean table, or a message that names the ambiguity."""

import zipfile

import pytest

import discrepancy_sa as dsa
from discrepancy_sa import read_runs
from discrepancy_sa._spelling import Spelling, spelled
from discrepancy_sa.analysis.reading import files, read_by_line
from tests.analysis.reading.samples import (
    CLEAN,
    CLEAN_BODY,
    CLEAN_CSV,
    CLEAN_LINES,
    CSV,
    GERMAN,
    HEADER,
    ROWS,
    assert_same,
)

SAME_AS_CLEAN = {
    "clean": CLEAN_CSV,
    "bom": CLEAN_CSV.encode("utf-8-sig"),
    "utf-16": CLEAN_CSV.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN_CSV.encode("utf-16-be"),
    "utf-32": CLEAN_CSV.encode("utf-32"),
    "decomposed accent": CLEAN_CSV.replace("ö", "o\u0308"),
    "crlf": CLEAN_CSV.replace("\n", "\r\n"),
    "cr": CLEAN_CSV.replace("\n", "\r"),
    "no last line end": CLEAN_CSV.rstrip(),
    "decimal commas": GERMAN,
    "decimal commas, tabs": GERMAN.replace(";", "\t"),
    "decimal commas, spaces": GERMAN.replace(";", " "),
    "decimal commas, quoted": '"' + GERMAN.strip().replace(";", '","').replace("\n", '"\n"') + '"',
    "grouped": GERMAN.replace("1234,5", "1.234,5").replace("4000", "4.000"),
    "grouped, quoted": CLEAN_CSV.replace("1234.5", '"1,234.5"').replace("4000", '"4,000"'),
    "grouped by spaces": GERMAN.replace("1234", "1\u202f234").replace("4000", "4 000"),
    "semicolons": CLEAN_CSV.replace(",", ";"),
    "excel's hint": "sep=;\n" + GERMAN,
    "bars": CLEAN_CSV.replace(",", "|"),
    "aligned": "  " + CLEAN_CSV.replace(",", "  \t ", 1).replace(",", "    ").replace("\n", "\n "),
    "stray spaces": CLEAN_CSV.replace(",", " , ").replace("\n", " \n"),
    "title": "Results of the study\n\n" + CLEAN_CSV,
    "title with commas": "Results, second try\n" + CLEAN_CSV,
    "padded title": "Results;;\n;;\n" + GERMAN,
    "metadata": "Model:,v2\nRuns:,6\n\n" + CLEAN_CSV,
    "title above spaces": "Results of the second study\n" + CLEAN_CSV.replace(",", " "),
    "comments": f"# made by a script\n{HEADER}\n# first batch\n{CLEAN_BODY}",
    "numpy header": "# " + CLEAN_CSV.replace(",", " "),
    "tight comment": "#" + CLEAN_CSV.replace(",", " "),
    "matlab header": "% " + CLEAN_CSV.replace(",", " "),
    "units row": f"{HEADER}\n[m],[-],[kg/s]\n{CLEAN_BODY}",
    "empty rows": "\n\n" + CLEAN_CSV.replace("\n", "\n\n,,\n"),
    "trailing commas": CLEAN_CSV.replace("\n", ",,,,\n"),
    "empty first column": "".join(f",{line}\n" for line in CLEAN_CSV.splitlines()),
    "header repeated": "\n".join([HEADER, *CLEAN_LINES[:3], HEADER, *CLEAN_LINES[3:]]),
    "write.csv": '"",'
    + HEADER
    + "".join(f'\n"{k + 1}",{row}' for k, row in enumerate(CLEAN_LINES)),
    "write.table": (
        HEADER + "".join(f'\n"{k + 1}",{r}' for k, r in enumerate(CLEAN_LINES))
    ).replace(",", " "),
    "pandas index": CLEAN.to_csv(),
    "typographic minus": CLEAN_CSV.replace("-3", "−3"),
    "trailing minus": CLEAN_CSV.replace("-3.0", "3.0-"),
    "fortran": CLEAN_CSV.replace("1234.5", "1.2345D+03"),
    "percent": CLEAN_CSV.replace("0.125", "12.5%"),
    "unit in cells": HEADER + "".join(f"\n{row} kg" for row in CLEAN_LINES),
}


@pytest.mark.parametrize("form", SAME_AS_CLEAN)
def test_same_as_the_clean_file(read, form):
    assert_same(read(SAME_AS_CLEAN[form]), CLEAN)


def test_options_for_one_value_need_no_list(read):
    assert read(CLEAN_CSV, columns="n", missing=20)["n"].isna().sum() == 1
    with pytest.raises(ValueError, match="unknown column 3"):
        read(CLEAN_CSV, columns=3)


@pytest.mark.parametrize(
    ("content", "cause", "mend", "first_row"),
    [
        (
            CLEAN_CSV.replace("3.5", "oops"),
            "line 4, column 'y': 'oops'",
            {"missing": ["oops"]},
            [0.5, 1, 0.125],
        ),
        (CLEAN_CSV.replace("0.125", "0.1.2"), "line 2, column 'y'", {"columns": ["n"]}, [1]),
        (CLEAN_CSV.replace("4000", "n4"), "line 5, column 'n'", {"text": ["n"]}, [0.5, "1", 0.125]),
        ("a;y\n1.234;5\n2.500;6\n", "line 2, column 'a'.*thousands", {"decimal": ","}, [1234, 5]),
        ("a\ty\n1,234\t5\n2,500\t6\n", "thousands", {"decimal": ","}, [1.234, 5]),
        (
            "a\ty\n1.234\t0.5\n2.500\t0.25\n3,5\t1.5\n",
            "line 2, column 'a'.*thousands",
            {"decimal": ".", "missing": ["3,5"]},
            [1.234, 0.5],
        ),
        ("0,25\n1,5\n2,75\n", "one number or two", {"decimal": ","}, [0.25]),
        ("p,q,r\n" + CLEAN_CSV, "lines 1 and 2 could both", {"header": 2}, [0.5, 1, 0.125]),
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
        (CLEAN_CSV.replace("n,", "y,"), "named 'y'"),
        (CLEAN_CSV + "1,2,3,4\n", "line 8"),
        (CLEAN_CSV + CLEAN_LINES[0] * 300 + "\n" + CLEAN_BODY * 50 + "1,2,3,4,5,6,7,8\n", "line 8"),
        (CLEAN_CSV + CLEAN_BODY * 50 + "1,2,3,4,5,6,7,8\n", "line 308"),
        (CLEAN_CSV + '1,"2,3\n', "quote opens on line 8"),
        ('a,note\n1,"two\nlines"\n2,x\n3,x\n?!,x\n4,x\n', "line 6, column 'a'"),
        ("a,y\n0,5,1,5\n0,7,2,5\n", "2 names, but the runs have 4"),
        ("oops,0.5\n1.5,2.5\n3.5,4.5\n5.5,6.5\n", "line 1, column 'x1'"),
        (CLEAN_CSV.replace("n,", "ñé,").encode() + b"\xff", "stray byte on line 8"),
        (b"\xd0\xcf\x11\xe0 and so on", "xls"),
        (b"PK\x03\x04 cut short", "damaged"),
        (bytes(range(256)) * 9, "not a text file"),
    ],
    ids=lambda value: str(value)[:25],
)
def test_faults_are_named(read, content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content)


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


def test_errors_keep_their_options_behind_the_files_name(read):
    with pytest.raises(ValueError, match="missing=") as caught:
        read(CLEAN_CSV.replace("3.5", "text="))
    said = spelled(caught.value, Spelling.COMMAND)
    assert said.startswith("runs: line 4, column 'y': 'text=' is not a number")
    assert "list it in --missing if" in said


def test_a_table_read_by_line_has_later_errors_count_as_the_file_does(path):
    path.write_text("My study\n\n" + CSV.replace(f",{ROWS[7][3]}\n", ",failed\n"))
    with pytest.raises(ValueError, match="line 11, column 'y'"):
        read_by_line(path)
    with pytest.raises(ValueError, match=r"1 in 'y' \(line 11\)"):
        dsa.analyze(read_by_line(path, missing="failed"), "y")


@pytest.mark.parametrize("last", ["0.5,2,7.5", "0.5,2,7.5e-", '0.5,2,"fai', "0."])
@pytest.mark.parametrize("header", ['"a",run,"y"', '"a","run","y"'])
def test_a_line_that_run_model_did_not_finish(read, header, last):
    with pytest.warns(UserWarning, match="cut short: line 4"):
        found = read(f"{header}\n0.25,0,2.5e-08\n0.75,1,1.5e-08\n{last}")
    assert found["y"].tolist() == [2.5e-08, 1.5e-08]
