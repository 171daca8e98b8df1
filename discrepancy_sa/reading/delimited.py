"""Text files whose cells are parted by commas, semicolons, tabs, bars or spaces."""

import csv
import re
from collections import Counter
from io import BytesIO
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from .cells import is_number, tidy
from .layout import HEAD_ROWS, RawTable, Row, find_layout, make_row

_SPACES = " "
_DELIMITERS = ("\t", ";", "|", ",", _SPACES)  # the first wins a tie
_NO_DELIMITER = "\x1f"
_HEAD_CHARACTERS = 2_000_000
# Before version 3.1, pandas may misread a number's last digit unless asked not to.
_OLD_PANDAS = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
_EXACT_FLOATS = {"float_precision": "round_trip"} if _OLD_PANDAS else {}
_COMMENT = re.compile(r"^[ \t]*(?:#+|%+(?= .* .* )(?!.*[,;\t]))(?: (.*))?$", re.MULTILINE)


def read_delimited(text: str, header: int | None, decimal: str | None) -> RawTable:
    declared = re.match(r'"?sep=(.)"?[,;]*(?=\n)', text)  # Excel's own hint
    text = text[declared.end() :] if declared else text
    remarks = [
        (text.count("\n", 0, found.start()) + 1, found[1] or "")
        for found in islice(_COMMENT.finditer(text, 0, 100_000), HEAD_ROWS)
    ]
    if "#" in text or remarks:
        text = _COMMENT.sub("", text)
    lines = _first_lines(text)
    delimiter = declared[1] if declared else _find_delimiter(lines, decimal)
    rows = _rows(lines, delimiter)
    comments = [
        Row(line, row.cells) for line, words in remarks for row in _rows([words], delimiter)
    ]
    names, first_line = find_layout(rows, comments, header)

    if delimiter == _SPACES and names:
        names[0] = names[0].removeprefix("#") or names[0]
    runs = [row for row in rows if row.line >= first_line]
    width = max([len(names or []), *(len(row.cells) for row in runs)])
    if delimiter == _SPACES and names and len(names) > max(len(row.cells) for row in runs):
        raise ValueError(
            f"the header has {len(names)} names, but the runs have fewer cells; "
            "put names that hold spaces in quotes, or if it is a title, use header=0"
        )
    body = text.split("\n", first_line - 1)[-1].encode()
    # 1.234 is read as a fraction only once nothing in the file hints at a decimal comma.
    as_text = delimiter == ";" or decimal == ","
    cells = _parse(body, delimiter, width, first_line, as_text)
    if not as_text and _has_digits_around_a_comma(cells):
        cells = _parse(body, delimiter, width, first_line, as_text=True)
    return RawTable(names, cells, comma_is_likely=delimiter == ";")


def _first_lines(text: str) -> list[str]:
    lines = text[:_HEAD_CHARACTERS].split("\n")
    if len(text) > _HEAD_CHARACTERS:
        return lines[:-1] if len(lines) > 4 else text.split("\n", 4)[:4]
    return lines


def _rows(lines: list[str], delimiter: str) -> list[Row]:
    """The first rows that hold anything."""
    spaced = (line.replace("\t", " ").strip() if delimiter == _SPACES else line for line in lines)
    reader = csv.reader((f"{s}\n" for s in spaced), delimiter=delimiter, skipinitialspace=True)
    rows: list[Row] = []
    line = 1
    try:
        for cells in reader:
            if (row := make_row(line, [tidy(cell) for cell in cells])).cells:
                rows.append(row)
            if len(rows) == HEAD_ROWS:
                break
            line = reader.line_num + 1
    except csv.Error:  # a cell of absurd length: the wrong delimiter, or an unclosed quote
        pass
    return rows


def _find_delimiter(lines: list[str], decimal: str | None) -> str:
    """The one that gives rows of equal length, with the most numbers."""
    filled = list(islice((line for line in lines if line.strip(" \t,;")), HEAD_ROWS))
    later = filled[len(filled) // 2 :][:30]
    merits = {}
    for delimiter in _DELIMITERS:
        rows = _rows(later, delimiter) if any(delimiter in line for line in later) else []
        widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
        if 2 * widths.total() > len(rows) and not (delimiter == _SPACES and "\t" in merits):
            cells = [cell for row in rows for cell in row.cells[:50] if cell != ""]
            evenness = (1 + widths.most_common(1)[0][1] / len(rows)) / 2
            merits[delimiter] = evenness * (0.1 + sum(map(is_number, cells)) / len(cells))
    best = max(merits, key=merits.__getitem__, default=_NO_DELIMITER)
    if best == "," and all(re.fullmatch(r"\s*-?\d+(,\d+([eE].*)?)?\s*", line) for line in later):
        return _comma_or_none(filled, decimal)
    return best


def _comma_or_none(lines: list[str], decimal: str | None) -> str:
    """Rows such as 0,25 are two whole numbers, or one number with a decimal comma."""
    words = [line for line in lines if not all(map(is_number, map(tidy, line.split(","))))]
    if decimal or words:
        two_columns = "," in words[-1] if words else decimal == "."
        return "," if two_columns else _NO_DELIMITER
    raise ValueError(
        f"{lines[0].strip()!r} could be one number or two; use decimal=',' for one, "
        "or decimal='.' for two"
    )


def _parse(body: bytes, delimiter: str, width: int, first_line: int, as_text: bool) -> pd.DataFrame:
    # Spare columns take trailing delimiters, and let a row that is too long be named.
    first_row = body[: body.find(b"\n")] if b"\n" in body else body
    spare = 2 + (0 if delimiter == _SPACES else max(0, first_row.count(delimiter.encode()) - width))
    try:
        cells = pd.read_csv(
            BytesIO(body),
            sep=r"\s+" if delimiter == _SPACES else delimiter,
            names=range(width + spare),
            dtype=object if as_text else None,
            keep_default_na=False,
            na_values=[""],
            skip_blank_lines=False,
            skipinitialspace=True,
            low_memory=False,
            **_EXACT_FLOATS,
        )
    except pd.errors.ParserError as error:
        raise ValueError(_explain(str(error), width, first_line)) from None
    cells.index = first_line + _line_offsets(cells, has_quotes=b'"' in body)
    return cells


def _line_offsets(cells: pd.DataFrame, has_quotes: bool) -> Any:
    """A quoted cell may run over several lines."""
    spans = np.ones(len(cells), np.int64)
    for column in _text_columns(cells) if has_quotes else []:
        spans += column.str.count("\n").fillna(0).to_numpy(np.int64)
    return spans.cumsum() - spans


def _text_columns(cells: pd.DataFrame) -> list[pd.Series]:
    return [column.astype(str) for _, column in cells.items() if column.dtype.kind not in "iufb"]


def _has_digits_around_a_comma(cells: pd.DataFrame) -> bool:
    return any(column.str.contains(r"\d,\d", na=False).any() for column in _text_columns(cells))


def _explain(message: str, width: int, first_line: int) -> str:
    if found := re.search(r"in line (\d+), saw (\d+)", message):
        return (
            f"line {int(found[1]) + first_line - 1} has {found[2]} cells, but the table has "
            f"{width} columns; correct that line"
        )
    if found := re.search(r"inside string starting at row (\d+)", message):
        return f"a quote opens on line {int(found[1]) + first_line} and never closes; remove it"
    return f"the table cannot be parsed ({message.strip()}); save it again as CSV"
