"""From raw cells to named columns, with one run in every row."""

import re
import warnings
from collections import Counter

import numpy as np
import pandas as pd

from ..._options import listing, require_unique_names
from ..common.lines import Lines
from .cells import UNRUN_FORMULA, is_number, is_text, tidy
from .layout import RawTable
from .rows import HEAD_ROWS

_SUMMARY_LABEL = re.compile(
    r"(grand )?(totals?|sum|summe|gesamt|mean|average|avg|median|std\.?|stdev)\b:?", re.IGNORECASE
)
_REMARK_STARTS = ("source", "note", "notes", "generated", "exported")  # first words of a footnote
_MAX_FOOTER_ROWS = 10  # rows of totals and remarks that may be skipped; a convention
_TAIL_ROWS = 50  # last rows with which a possible footer is compared; a convention


def shape(raw: RawTable) -> tuple[pd.DataFrame, pd.Series | None]:
    """Return the runs' cells under their column names, and the row names if the file has any."""
    cells = raw.cells if raw.is_typed else _crop_to_runs(raw)
    if cells.empty:
        raise ValueError("the file has no runs; it needs a row for each run")
    given, used = dict(enumerate(raw.names or [])), list(cells.columns)
    row_names = None
    if given and not given[used[0]] and _are_row_names(cells[used[0]]):
        row_names = cells[used.pop(0)].map(_cell_as_text)
    if given:
        names = [given[k] or f"column {k + 1}" for k in used]
    else:
        names = [f"x{place + 1}" for place in range(len(used))]
    require_unique_names(names)
    return cells[used].set_axis(names, axis=1).rename_axis(Lines("line")), row_names


def _crop_to_runs(raw: RawTable) -> pd.DataFrame:
    """Return the cells without empty rows and columns, or what is beside or below the table."""
    cells, filled = raw.cells, _mask_of_filled_cells(raw.cells)
    if beside := _beside_the_table(raw, filled):
        cells, filled = cells.drop(columns=beside), filled.drop(columns=beside)
    is_run = filled.any(axis=1) & ~_repeats_header(cells, raw.names or [])
    is_run[_find_footer(cells.iloc[np.flatnonzero(is_run)[-_TAIL_ROWS:]])] = False
    if not is_run.all():
        cells, filled = cells[is_run], filled[is_run]
    named = {k for k, name in enumerate(raw.names or []) if name}
    used = [k for k, is_used in filled.any().items() if is_used or k in named]
    _refuse_cells_beyond(cells, filled, used, raw.names)
    return cells[used]


def _mask_of_filled_cells(cells: pd.DataFrame) -> pd.DataFrame:
    filled = cells.notna()
    for k, dtype in cells.dtypes.items():
        if dtype.kind not in "iufb":
            filled[k] &= cells[k].astype(str).str.strip().ne("")
    return filled


def _beside_the_table(raw: RawTable, filled: pd.DataFrame) -> list[int]:
    """Return the unnamed columns of side calculations to the right of the table, with a warning.

    They stand under blank header cells, or past an empty column. Any other cell past the last name
    may be a sign of a stray delimiter, which shifts a run.
    """
    if not raw.names:
        return []
    unnamed = [k for k in filled if k >= len(raw.names) and filled[k].any()]
    is_apart = len(raw.names) not in unnamed
    beside = [k for k in unnamed if is_apart or k < raw.header_width]
    if beside:
        warnings.warn(
            f"Skipped, having no name and standing right of the table: column "
            f"{listing(k + 1 for k in beside)}, from line {filled[beside].any(axis=1).idxmax()}. "
            "To read a column, give it a name.",
            stacklevel=2,
        )
    return beside


def _refuse_cells_beyond(
    cells: pd.DataFrame, filled: pd.DataFrame, used: list[int], names: list[str] | None
) -> None:
    """Refuse a cell past the names, or without a header in a last column that few runs fill."""
    if names:
        beyond = [k for k in used if k >= len(names)]
    else:
        beyond = [k for k in used[-1:] if 2 * filled[k].sum() < len(cells)]
    if beyond:
        line = filled[beyond[0]].idxmax()
        raise ValueError(
            f"line {line} has a cell beyond the last column "
            f"({_cell_as_text(cells[beyond[0]][line])!r}); remove it, or give its column a name"
        )


def _repeats_header(cells: pd.DataFrame, names: list[str]) -> pd.Series:
    """Return a mask of the rows that repeat the header, as in files joined end to end."""
    same = pd.Series(bool(names), index=cells.index)
    for k, name in enumerate(names):
        if k not in cells:
            continue
        if not same.any() or (name and cells[k].dtype.kind in "iufb"):
            return pd.Series(False, index=cells.index)
        same[same] = (cells[k][same].map(tidy) == name).to_numpy(dtype=bool)
    return same


def _find_footer(tail: pd.DataFrame) -> list[int]:
    """Return the lines of totals and remarks at the end of a table, with a warning."""
    rows = [[cell for cell in map(tidy, row) if cell != ""] for row in tail.to_numpy(dtype=object)]
    width = max(map(len, rows), default=0)
    starts = Counter(str(row[0]) for row in rows)
    lines: list[int] = []
    for line, row in reversed(list(zip(tail.index, rows, strict=True))[1:][-_MAX_FOOTER_ROWS:]):
        is_summary = _SUMMARY_LABEL.fullmatch(str(row[0])) and starts[str(row[0])] == 1
        is_only_formulas = all(cell is UNRUN_FORMULA for cell in row)  # totals without a label
        if not (is_summary or is_only_formulas or _is_remark(row, width)):
            break
        lines.insert(0, line)
    if lines:
        warnings.warn(
            f"Skipped as totals or remarks below the runs: line {listing(lines)}.", stacklevel=2
        )
    return lines


def _is_remark(row: list[object], width: int) -> bool:
    """Tell whether a row's filled cells are a sentence, a line of dashes or a source note."""
    could_be_run = width == 1 or (len(row) == width and any(map(is_number, row)))
    if could_be_run:
        return False
    is_sentence = len(row) == 1 and is_text(row[0]) and " " in str(row[0])
    is_rule = len(row) == 1 and is_text(row[0]) and not any(map(str.isalnum, str(row[0])))
    return is_sentence or is_rule or str(row[0]).lower().rstrip(":") in _REMARK_STARTS


def _are_row_names(column: pd.Series) -> bool:
    """Tell whether a column could name the rows: its cells are unique, and none is a fraction."""
    labels = column.map(_cell_as_text)
    fractions = any(is_number(label) and not label.isdecimal() for label in labels.head(HEAD_ROWS))
    return labels.is_unique and not fractions


def _cell_as_text(cell: object) -> str:
    whole = isinstance(cell, float | np.floating) and float(cell).is_integer()
    return f"{cell:.0f}" if whole else str(tidy(cell))
