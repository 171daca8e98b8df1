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

_DELIMITERS = ("\t", ";", "|", ",", SPACES)  # the first wins a tie
_NO_DELIMITER = "\x1f"
# These are all conventions.
_HEAD_BYTES = 2_000_000  # from which the layout is judged
_FEWEST_HEAD_LINES = 4  # however long they are
_SEARCHED_BYTES = 100_000  # for comments at the start, and for a quoted line at the end
_SAMPLED_ROWS = 30  # that show the delimiter and the decimal mark
_SAMPLED_COLUMNS = 50  # that show the delimiter
_MERIT_WITHOUT_NUMBERS = 0.1  # of a delimiter, so that even rows count in a table of words too

_COMMENT = re.compile(rb"^[ \t]*(?:#+|%+(?= .* .* )(?!.*[,;\t]))(?: (.*))?$", re.MULTILINE)
_QUOTED_LINE = re.compile(rb'^"((?:[^"\n]|"")*)"[,;]*$', re.MULTILINE)
_OTHER_MARK = {".": r"\d,\d", ",": r"(?:^|[^\d.])\d+\.\d+(?:$|[^\d.])|\d\.\d{3}\.\d{3}"}  # no date


def read_delimited(
    data: bytes, header: int | None, decimal: str | None, verbatim: bool
) -> RawTable:
    """The table in UTF-8 `data`. With `verbatim`, some columns will be wanted as labels."""
    declared = re.match(rb'"?sep=(.)"?[,;]*(?=\n)', data)  # Excel's own hint
    data, remarks = _without_comments(_unquoted(data[declared.end() :] if declared else data))
    lines = _first_lines(data)
    delimiter = declared[1].decode() if declared else _find_delimiter(lines, decimal)
    rows = _rows(lines, delimiter)
    comments = [replace(row, line=n) for n, words in remarks for row in _rows([words], delimiter)]
    if delimiter == SPACES and rows:
        last_width, sources = len(rows[-1].cells), dict([*enumerate(lines, start=1), *remarks])
        rows = [_with_whole_names(row, sources[row.line], last_width) for row in rows]
        comments = [_with_whole_names(row, sources[row.line], last_width) for row in comments]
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
    mark = decimal or _mark_shown(runs)
    cells = None
    if delimiter != ";" and mark != ",":
        # 1.234 is read as a fraction only once nothing in the file hints at a decimal comma.
        cells = _read_cells(parse_with, ".", None)
        mark = None  # the point is assumed, not shown
    elif mark is not None and not verbatim:
        has_row_names = names and not names[0]
        cells = _read_cells(parse_with, mark, {0: object} if has_row_names else None)
    if cells is None:  # the mark is in doubt, so every cell stays text and is judged on its own
        cells, mark = parse_with(".", object), None
    return RawTable(names, cells, header_width, comma_is_likely=delimiter == ";", decimal=mark)


def _warn_of_runs_among(comments: list[Row], run: Row) -> None:
    """A run whose label is # 2 looks like one that was commented out."""
    alike = [row for row in comments if len(row.cells) == len(run.cells) > 1]
    fewest_numbers = max(run.numbers, 2)  # an ordinary remark may hold one, such as a year
    if lines := [row.line for row in alike if row.numbers >= fewest_numbers]:
        warnings.warn(
            f"Skipped as comments, though they look like runs: line {listing(lines)}. "
            "To read them, remove the #.",
            stacklevel=2,
        )


def _unquoted(data: bytes) -> bytes:
    """A spreadsheet that took each line for one cell saves it in quotes."""
    last = _QUOTED_LINE.fullmatch(data[-_SEARCHED_BYTES:].rstrip().rpartition(b"\n")[2])
    cells = tidy(last[1].decode(errors="replace")) if last else ""
    if is_number(cells) or sum(is_number(c.strip('" ')) for c in re.split("[,;]", cells)) < 2:
        return data
    return _QUOTED_LINE.sub(lambda line: line[1].replace(b'""', b'"'), data)


def _without_comments(data: bytes) -> tuple[bytes, list[tuple[int, str]]]:
    """The data with its comments taken out, and the first few comments with their line numbers."""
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
    lines = data[:_HEAD_BYTES].split(b"\n")
    if len(data) > _HEAD_BYTES:
        del lines[-1]  # it is cut short
        if len(lines) < _FEWEST_HEAD_LINES:
            lines = data.split(b"\n", _FEWEST_HEAD_LINES)[:_FEWEST_HEAD_LINES]
    return b"\n".join(lines).decode().split("\n")


def _with_whole_names(row: Row, line: str, width: int) -> Row:
    """Among columns parted by spaces, names may hold single spaces, or have a unit after one."""
    if len(row.cells) > width > 1:
        for names in (re.split(r"\s{2,}", line.strip()), re.split(r"\s+(?![\s(\[])", line.strip())):
            if len(names) == width and not any(map(is_number, names)):
                return make_row(row.line, list(map(tidy, names)))
    return row


def _mark_shown(runs: list[Row]) -> str | None:
    """The decimal mark that some of these cells cannot do without, if there is just one."""
    both = [readings(cell) for row in runs[:_SAMPLED_ROWS] for cell in row.cells]
    marks = {
        "." if comma is None else "," for point, comma in both if (point is None) != (comma is None)
    }
    return marks.pop() if len(marks) == 1 else None


def _rows(lines: list[str], delimiter: str) -> list[Row]:
    """The first rows that hold anything."""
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
    """The delimiter that gives rows of equal length, with the most numbers."""
    filled = list(islice((line for line in lines if line.strip(" \t,;")), HEAD_ROWS))
    later = filled[len(filled) // 2 :][:_SAMPLED_ROWS]
    merits = {}
    for delimiter in _DELIMITERS:
        rows = _rows(later, delimiter) if any(delimiter in line for line in later) else []
        widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
        if 2 * widths.total() > len(rows) and not (delimiter == SPACES and "\t" in merits):
            cells = [cell for row in rows for cell in row.cells[:_SAMPLED_COLUMNS] if cell != ""]
            evenness = (1 + widths.most_common(1)[0][1] / len(rows)) / 2
            share_of_numbers = sum(map(is_number, cells)) / len(cells)
            merits[delimiter] = evenness * (_MERIT_WITHOUT_NUMBERS + share_of_numbers)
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
    """The cells, with numbers read by the decimal `mark`; None if one hints at the other mark."""
    cells = parse_with(mark, dtype)
    hints = (column.str.contains(_OTHER_MARK[mark], na=False) for column in text_columns(cells))
    return None if any(hint.any() for hint in hints) else cells
