"""Text files whose cells are parted by commas, semicolons, tabs, bars or spaces."""

import csv
import re
import warnings
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import pandas as pd

from ..._options import listing
from ..._spelling import Message, Option
from .cells import is_number, readings, tidy
from .layout import RawTable, find_layout
from .parsing import SPACES, parse, text_columns
from .rows import HEAD_ROWS, Row, make_row

_DELIMITERS = ("\t", ";", "|", ",", SPACES)  # the candidates, of which the first wins a tie
_NO_DELIMITER = "\x1f"  # a character that no file holds, for a table of one column
_HEAD_BYTES = 2_000_000  # the layout is judged from this much of a file; a convention
_MIN_HEAD_LINES = 4  # lines that are looked at, however long they are; a convention
_SEARCHED_BYTES = 100_000  # searched for opening comments and a quoted last line; a convention
_SAMPLED_ROWS = 30  # rows from which the delimiter and decimal mark are judged; a convention
_SAMPLED_COLUMNS = 50  # columns from which the delimiter is judged; a convention
_BASE_MERIT = 0.1  # a delimiter's score with no numbers, for tables of words; a convention

# A line that starts with #, or with % before three words. The group is its text.
_COMMENT = re.compile(rb"^[ \t]*(?:#+|%+(?= .* .* )(?!.*[,;\t]))(?: (.*))?$", re.MULTILINE)
_QUOTED_LINE = re.compile(rb'^"((?:[^"\n]|"")*)"[,;]*$', re.MULTILINE)
# For each decimal mark, text that hints at the other one. A date such as 1.2.2020 does not.
_OTHER_MARK = {".": r"\d,\d", ",": r"(?:^|[^\d.])\d+\.\d+(?:$|[^\d.])|\d\.\d{3}\.\d{3}"}


def read_delimited(
    data: bytes, header: int | None, decimal: str | None, verbatim: bool
) -> RawTable:
    """Parse UTF-8 text as a table. `verbatim` says that some columns are wanted as labels."""
    declared = re.match(rb'"?sep=(.)"?[,;]*(?=\n)', data)  # Excel's own hint
    data, remarks = _without_comments(
        _unquote_whole_lines(data[declared.end() :] if declared else data)
    )
    lines = _first_lines(data)
    delimiter = declared[1].decode() if declared else _find_delimiter(lines, decimal)
    rows = _split_first_rows(lines, delimiter)
    comments = [
        replace(row, line=n)
        for n, words in remarks
        for row in _split_first_rows([words], delimiter)
    ]
    if delimiter == SPACES and rows:
        last_width, sources = len(rows[-1].cells), dict([*enumerate(lines, start=1), *remarks])
        rows = [_rejoin_split_names(row, sources[row.line], last_width) for row in rows]
        comments = [_rejoin_split_names(row, sources[row.line], last_width) for row in comments]
    names, first_line, header_width = find_layout(rows, comments, header)

    runs = [row for row in rows if row.line >= first_line]
    _warn_of_runs_among(comments, runs[0])
    widest_run = max(len(row.cells) for row in runs)
    if delimiter == SPACES and names:
        names[0] = names[0].removeprefix("#") or names[0]
        if len(names) > widest_run:
            raise ValueError(
                Message(
                    f"there are {len(names)} column names, but the runs have fewer cells; put "
                    "names that hold spaces in quotes, or if that line is a title, use ",
                    Option("header", 0),
                )
            )
    parse_with = partial(parse, data, first_line, delimiter, max(header_width, widest_run))
    mark = decimal or _decimal_mark_shown(runs)
    cells = None
    if delimiter != ";" and mark != ",":
        # 1.234 is read as a fraction only once nothing in the file hints at a decimal comma.
        cells = _read_cells(parse_with, ".", None)
        mark = None  # the point is assumed, not shown
    elif mark is not None and not verbatim:
        has_row_names = names and not names[0]
        cells = _read_cells(parse_with, mark, {0: object} if has_row_names else None)
    if cells is None:  # the mark is unclear, so every cell stays text and is judged on its own
        cells, mark = parse_with(".", object), None
    return RawTable(names, cells, header_width, comma_is_likely=delimiter == ";", decimal=mark)


def _warn_of_runs_among(comments: list[Row], run: Row) -> None:
    """Warn of skipped comments that look like the `run`, such as a run labelled "# 2"."""
    alike = [row for row in comments if len(row.cells) == len(run.cells) > 1]
    fewest_numbers = max(run.numbers, 2)  # an ordinary remark may hold one, such as a year
    if lines := [row.line for row in alike if row.numbers >= fewest_numbers]:
        warnings.warn(
            f"Skipped as comments, though they look like runs: line {listing(lines)}. "
            "To read them, remove the #.",
            stacklevel=2,
        )


def _unquote_whole_lines(data: bytes) -> bytes:
    """Remove the quotes that a spreadsheet puts around lines that it took for single cells."""
    last = _QUOTED_LINE.fullmatch(data[-_SEARCHED_BYTES:].rstrip().rpartition(b"\n")[2])
    cells = tidy(last[1].decode(errors="replace")) if last else ""
    if is_number(cells) or sum(is_number(c.strip('" ')) for c in re.split("[,;]", cells)) < 2:
        return data
    return _QUOTED_LINE.sub(lambda line: line[1].replace(b'""', b'"'), data)


def _without_comments(data: bytes) -> tuple[bytes, list[tuple[int, str]]]:
    """Return the data with comments blanked, and the first comments with their line numbers."""
    if block := re.match(rb"(?:%.*\n){2,}", data):  # one such line may start with a name
        data = re.sub(rb"(?m)^%+ ?", b"# ", block[0]) + data[block.end() :]
    remarks = [
        (data.count(b"\n", 0, found.start()) + 1, (found[1] or b"").decode(errors="ignore"))
        for found in islice(_COMMENT.finditer(data, 0, _SEARCHED_BYTES), HEAD_ROWS)
    ]
    if remarks or b"#" in data:
        end = data.find(b"\n", max(data.rfind(b"#"), data.rfind(b"%"))) + 1 or len(data)
        data = _COMMENT.sub(b"", data[:end]) + data[end:]
    return data, remarks


def _first_lines(data: bytes) -> list[str]:
    """Return the opening lines of a file, from which its delimiter and layout are judged."""
    lines = data[:_HEAD_BYTES].split(b"\n")
    if len(data) > _HEAD_BYTES:
        del lines[-1]  # it is cut short
        if len(lines) < _MIN_HEAD_LINES:
            lines = data.split(b"\n", _MIN_HEAD_LINES)[:_MIN_HEAD_LINES]
    return b"\n".join(lines).decode().split("\n")


def _rejoin_split_names(row: Row, line: str, width: int) -> Row:
    """Split a space-separated header again into `width` names, keeping "flow (m3/s)" whole."""
    if len(row.cells) > width > 1:
        for names in (re.split(r"\s{2,}", line.strip()), re.split(r"\s+(?![\s(\[])", line.strip())):
            if len(names) == width and not any(map(is_number, names)):
                return make_row(row.line, list(map(tidy, names)))
    return row


def _decimal_mark_shown(runs: list[Row]) -> str | None:
    """Return the decimal mark that the first runs require, or None if neither or both."""
    both = [readings(cell) for row in runs[:_SAMPLED_ROWS] for cell in row.cells]
    marks = {
        "." if comma is None else "," for point, comma in both if (point is None) != (comma is None)
    }
    return marks.pop() if len(marks) == 1 else None


def _split_first_rows(lines: list[str], delimiter: str) -> list[Row]:
    """Split lines into cells, and return the first `HEAD_ROWS` rows that are not empty."""
    spaced = (line.replace("\t", " ").strip() if delimiter == SPACES else line for line in lines)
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
    """Return the delimiter that gives rows of equal length, with the most numbers."""
    filled = list(islice((line for line in lines if line.strip(" \t,;")), HEAD_ROWS))
    later = filled[len(filled) // 2 :][:_SAMPLED_ROWS]
    merits = {}
    for delimiter in _DELIMITERS:
        rows = (
            _split_first_rows(later, delimiter) if any(delimiter in line for line in later) else []
        )
        widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
        if 2 * widths.total() > len(rows) and not (delimiter == SPACES and "\t" in merits):
            cells = [cell for row in rows for cell in row.cells[:_SAMPLED_COLUMNS] if cell != ""]
            evenness = (1 + widths.most_common(1)[0][1] / len(rows)) / 2
            share_of_numbers = sum(map(is_number, cells)) / len(cells)
            merits[delimiter] = evenness * (_BASE_MERIT + share_of_numbers)
    best = max(merits, key=merits.__getitem__, default=_NO_DELIMITER)
    if best == "," and all(re.fullmatch(r"\s*-?\d+(,\d+([eE].*)?)?\s*", line) for line in later):
        return _comma_or_none(filled, decimal)
    return best


def _comma_or_none(lines: list[str], decimal: str | None) -> str:
    """Return "," if lines such as 0,25 are two columns, or `_NO_DELIMITER` if one number."""
    words = [line for line in lines if not all(map(is_number, map(tidy, line.split(","))))]
    if decimal or words:
        two_columns = "," in words[-1] if words else decimal == "."
        return "," if two_columns else _NO_DELIMITER
    raise ValueError(
        Message(
            f"{lines[0].strip()!r} could be one number or two; use ",
            Option("decimal", ","),
            " for one, or ",
            Option("decimal", "."),
            " for two",
        )
    )


def _read_cells(
    parse_with: Callable[[str, Any], pd.DataFrame], mark: str, dtype: Any
) -> pd.DataFrame | None:
    """Parse the cells with this decimal `mark`; return None if a cell hints at the other mark."""
    cells = parse_with(mark, dtype)
    hints = (column.str.contains(_OTHER_MARK[mark], na=False) for column in text_columns(cells))
    return None if any(hint.any() for hint in hints) else cells
