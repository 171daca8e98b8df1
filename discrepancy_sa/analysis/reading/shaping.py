"""From raw cells to named columns, with one run in every row."""

import re
import warnings
from collections import Counter

import numpy as np
import pandas as pd

from ..._options import listing, require_unique_names
from .cells import is_number, is_text, tidy
from .layout import RawTable

_SUMMARY = re.compile(
    r"(grand )?(totals?|sum|summe|gesamt|mean|average|avg|median|std\.?|stdev)\b:?", re.IGNORECASE
)
_MAX_FOOTER = 10


def shape(raw: RawTable) -> tuple[pd.DataFrame, pd.Series | None]:
    """The cells under their names, and the rows' own names if the file has them."""
    filled = pd.DataFrame({k: _is_filled(column) for k, column in raw.cells.items()})
    is_run = pd.Series(True, raw.cells.index)
    if not raw.is_typed:
        is_run = filled.any(axis=1) & ~_repeats_header(raw)
        is_run[_footer(raw.cells.iloc[np.flatnonzero(is_run)[-50:]])] = False
    cells, filled = (raw.cells, filled) if is_run.all() else (raw.cells[is_run], filled[is_run])
    if cells.empty:
        raise ValueError("the file has no runs; it needs a row for each run")

    given = dict(enumerate(raw.names or []))
    used = [k for k in cells if raw.is_typed or given.get(k) or filled[k].any()]
    for k in [] if raw.is_typed else used:
        beyond = k >= len(given) if given else k == used[-1] and 2 * filled[k].sum() < len(cells)
        if beyond:
            line = filled[k].idxmax()
            raise ValueError(
                f"line {line} has a cell beyond the last column ({tidy(cells[k][line])!r}); "
                "remove it, or name its column in the header"
            )
    row_names = None
    if given and not given[used[0]] and _are_row_names(cells[used[0]]):
        row_names = cells[used.pop(0)].map(_label)
    names = [
        given.get(k) or (f"column {k + 1}" if given else f"x{place + 1}")
        for place, k in enumerate(used)
    ]
    require_unique_names(names)
    return cells[used].set_axis(names, axis=1).rename_axis("line"), row_names


def _is_filled(column: pd.Series) -> pd.Series:
    if column.dtype.kind in "iufb":
        return column.notna()
    return column.notna() & column.astype(str).str.strip().ne("")


def _repeats_header(raw: RawTable) -> pd.Series:
    """Files joined end to end repeat it."""
    same = pd.Series(bool(raw.names), index=raw.cells.index)
    for k, name in enumerate(raw.names or []):
        if raw.cells[k].dtype.kind in "iufb" and name:
            return same & False
        same[same] = (raw.cells[k][same].map(tidy) == name).to_numpy(dtype=bool)
    return same


def _footer(cells: pd.DataFrame) -> list[int]:
    """The lines of totals and remarks below the runs."""
    tail = [(line, [tidy(cell) for cell in row]) for line, *row in cells.itertuples()]
    rows = [(line, [cell for cell in row if cell != ""]) for line, row in tail]
    width = max((len(row) for _, row in rows), default=0)
    starts = Counter(str(row[0]) for _, row in rows)
    lines: list[int] = []
    for line, row in reversed(rows[1:][-_MAX_FOOTER:]):
        is_summary = _SUMMARY.fullmatch(str(row[0])) and starts[str(row[0])] == 1
        is_remark = len(row) == 1 < width and is_text(row[0]) and " " in str(row[0])
        if not (is_summary or is_remark or (width > 1 and _is_sentence(row))):
            break
        lines.insert(0, line)
    if lines:
        warnings.warn(
            f"Skipped as totals or remarks below the runs: line {listing(lines)}.", stacklevel=2
        )
    return lines


def _is_sentence(row: list[object]) -> bool:
    return str(row[0]).lower().rstrip(":") in ("source", "note", "notes", "generated", "exported")


def _are_row_names(column: pd.Series) -> bool:
    labels = column.map(_label)
    fractions = any(is_number(label) and not label.isdecimal() for label in labels.head(200))
    return labels.is_unique and not fractions


def _label(cell: object) -> str:
    whole = isinstance(cell, float | np.floating) and float(cell).is_integer()
    return f"{cell:.0f}" if whole else str(tidy(cell))
