"""Two small tables, and ways to save them."""

import csv
import io
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd

RUNS = pd.DataFrame(np.random.default_rng(0).random((30, 4)).round(4), columns=list("abcy"))
ROWS = RUNS.to_numpy().tolist()
CSV = RUNS.to_csv(index=False, lineterminator="\n")
BODY = CSV.partition("\n")[2]
PREAMBLE = [["Results (Tool 6.4)"], ["toy.model"], ["x0", "x1", "y0", "y1"], [-5, 5, -5, 5]]
CLEAN = pd.DataFrame(
    {
        "höhe": [0.5, 1.25, -3.0, 1234.5, 0.001, 7.75],
        "n": [1, 20, 3, 4000, 5, 6],
        "y": [0.125, 2.5, 3.5, -4.25, 5.5, 1e-07],
    }
)
CLEAN_CSV = CLEAN.to_csv(index=False, lineterminator="\n")
HEADER, *CLEAN_LINES = CLEAN_CSV.splitlines()
CLEAN_BODY = "\n".join(CLEAN_LINES) + "\n"
GERMAN = CLEAN_CSV.replace(",", ";").replace(".", ",")


def assert_same(found, wanted):
    pd.testing.assert_frame_equal(found, wanted, check_exact=True, check_column_type=False)


def quoted(rows):
    csv.writer(text := io.StringIO(), quoting=csv.QUOTE_ALL).writerows(rows)
    return text.getvalue()


def workbook(rows, merged=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(file := io.BytesIO())
    return file.getvalue()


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
