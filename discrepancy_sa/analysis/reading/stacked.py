"""Names that take more than one row, as pandas writes them and as people merge them.

    Feed,,Air,Plant         <- a name also stands for the blank cells to its right
    Price,Flow,Price,Cost   <- these repeat, so the columns are "Feed Price", "Feed Flow" and so on

Rows are joined only where one row alone would give two columns the same name.
"""

from dataclasses import replace
from itertools import zip_longest

from .cells import is_number, is_text
from .rows import Merged, Row


def stacked_names(header: Row, rows: list[Row]) -> Row:
    """Return the `header`, joined with neighbouring rows if that makes its names unique.

    The result has the line of the lowest of them.
    """
    by_line = {row.line: row for row in rows}
    lower = by_line.get(header.line + 1)
    if lower and _names_groups(header, lower) and _could_be_names(lower, rows[-1]):
        header_with_lower = _join_name_rows(header, lower)
        if not header_with_lower.repeats_a_name:
            return header_with_lower
    names, line = header, header.line - 1
    while names.repeats_a_name and line in by_line:
        names, line = _join_name_rows(by_line[line], names), line - 1
    return header if names.repeats_a_name else names


def _names_groups(upper: Row, lower: Row) -> bool:
    """Tell whether two rows look like group names above column names, as their repeats show.

    Under a full row of names, a row that repeats just one word is rather a run that "failed".
    """
    if upper.repeats_a_name:
        return True
    has_blank = "" in upper.cells[1:] or len(upper.cells) < len(lower.cells)
    return lower.repeats_a_name and (has_blank or len(set(filter(is_text, lower.cells[1:]))) > 1)


def _could_be_names(row: Row, run: Row) -> bool:
    """Tell whether `row` has words where `run` has numbers, or years where it has fractions."""
    if not all(str(cell).isdecimal() for cell in row.cells if is_number(cell)):
        return False
    pairs = [pair for pair in zip(row.cells, run.cells, strict=False) if is_number(pair[1])]
    return any(cell != "" for cell, _ in pairs) and not any(
        is_number(cell) and str(value).lstrip("-").isdecimal() for cell, value in pairs
    )


def _join_name_rows(upper: Row, lower: Row) -> Row:
    names, group = [], ""
    for top, name in zip_longest(upper.cells, lower.cells, fillvalue=""):
        group = str(top) or group
        is_alone = name == "" or isinstance(name, Merged)
        names.append(str(top) if is_alone else f"{group} {name}".strip())
    return replace(lower, cells=names, width=max(upper.width, lower.width))
