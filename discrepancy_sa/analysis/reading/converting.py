"""From a file's columns of cells to the DataFrame that the user gets."""

import warnings
from collections.abc import Collection
from typing import Any
from unicodedata import normalize

import numpy as np
import pandas as pd

from ..._arrays import Floats
from ..._options import listing
from ..._spelling import Message, Option
from ..common.cells import is_code, precision_of
from .cells import LARGEST_EXACT, Unreadable, readings, tidy
from .layout import RawTable
from .values import FILE, Cells, meanings

_FIRST_VALUES = 100  # values tried first for a fraction, to spare a look at all; a convention


def convert(
    cells: pd.DataFrame,
    raw: RawTable,
    *,
    decimal: str | None,
    text: Collection[str],
    missing: Collection[str],
) -> pd.DataFrame:
    """Convert named columns of raw cells to numbers, flags, dates, durations or labels.

    `cells` are some columns of the `raw` table. The options are those of `read_runs`.
    """
    given = dict(cells.items())
    unread = {
        name: Cells(name, column, missing, FILE)
        for name, column in given.items()
        if (column.dtype.kind not in "iufmM" and column.dtype != "category") or name in text
    }
    _refuse_unreadable_cells(unread)
    free = [column for name, column in unread.items() if name not in text]
    found = meanings(free, decimal=decimal, shown=raw.decimal, comma_is_likely=raw.comma_is_likely)
    meaning_of = {column.name: meaning for column, meaning in zip(free, found, strict=True)}
    codes = _numeric_codes(missing, raw.decimal)
    columns = {}
    for name, column in given.items():
        if name in text:
            columns[name] = pd.Categorical(unread[name].labels({""})[unread[name].cell_of_row])
        elif name in unread:
            columns[name] = _expand_to_rows(unread[name], meaning_of[name], codes)
        elif column.dtype.kind in "iuf":
            columns[name] = _as_numbers(column, codes)
        elif column.dtype == "category":
            columns[name] = _mask_missing_categories(column, missing, codes)
        else:
            columns[name] = column.mask(column.astype(str).isin(missing))
    if raw.knows_text:
        _warn_of_integers_stored_as_text(
            [one for one in free if columns[str(one.name)].dtype.kind == "i"]
        )
    return pd.DataFrame(columns, index=cells.index, copy=False)


def _expand_to_rows(column: Cells, meaning: Any, codes: list[float]) -> Any:
    """Return each row's value from its distinct cell's `meaning`, with NaN for the `codes`."""
    if meaning.dtype.kind == "f":
        return _as_numbers(meaning[column.cell_of_row], codes)
    if (
        meaning.dtype.kind == "O"
        and np.bincount(column.cell_of_row)[~column.absent].max(initial=0) > 1
    ):
        _warn_of_lookalikes(column, meaning)  # labels that never repeat are IDs
    return meaning[column.cell_of_row]


def _refuse_unreadable_cells(columns: dict[str, Cells]) -> None:
    faults = {
        name: cell
        for name, column in columns.items()
        for cell in column.distinct
        if isinstance(cell, Unreadable)
    }
    if faults:
        fault = next(iter(faults.values()))  # a kind of file has one kind of fault
        cause = fault.message.format(listing(map(repr, faults)))
        raise ValueError(Message(cause, ", or list the other columns in ", Option("columns")))


def _warn_of_integers_stored_as_text(whole_numbers: list[Cells]) -> None:
    """Warn of repeating integers that the file stored as text, since they may be labels."""
    texts = [one for one in whole_numbers if all(isinstance(cell, str) for cell in one.distinct)]
    if names := [repr(one.name) for one in texts if len(one.distinct) < len(one.cell_of_row)]:
        warnings.warn(
            Message(
                f"Stored as text, but read as numbers: {listing(names)}. "
                "If such a column holds labels, list it in ",
                Option("text"),
                ".",
            ),
            stacklevel=2,
        )


def _warn_of_lookalikes(column: Cells, labels: Any) -> None:
    """Warn of labels such as "Clay" and "clay.". They are not merged, since Co and CO differ."""
    spellings: dict[str, str] = {}
    for label in labels[pd.notna(labels)]:
        first = spellings.setdefault(normalize("NFKC", label).casefold().rstrip("."), label)
        if first != label:
            warnings.warn(
                f"In the column {column.name!r}, {first!r} and {label!r} count as different "
                "labels. If they are the same, spell them alike.",
                stacklevel=2,
            )
            return


def _numeric_codes(missing: Collection[str], shown: str | None) -> list[float]:
    """Return the numbers among the `missing` words. `shown` is the file's decimal mark."""
    both = [readings(tidy(word)) for word in missing]
    by_point = [point for point, _ in both]
    by_comma = [comma for point, comma in both if point is None or shown == ","]
    return [code for code in by_point + by_comma if code is not None]


def _mask_missing_categories(
    column: pd.Series, words: Collection[str], codes: list[float]
) -> pd.Series:
    levels = column.cat.categories
    is_marked = levels.astype(str).isin(words)
    if levels.dtype.kind in "iuf":
        is_marked |= is_code(levels.to_numpy(np.float64), codes, precision_of(levels.dtype))
    return column.mask(column.isin(levels[is_marked]))


def _as_numbers(column: Any, codes: list[float]) -> Any:
    """Return a numeric column with NaN for the missing `codes`, as integers if all are whole."""
    values = column.to_numpy() if isinstance(column, pd.Series) else column
    if codes:
        is_marked = is_code(values.astype(np.float64), codes, precision_of(column.dtype))
        column = values = np.where(is_marked, np.nan, values)
    if _are_whole(values[:_FIRST_VALUES]) and _are_whole(values):
        return values.astype(np.int64)
    return column


def _are_whole(values: Floats) -> bool:
    return bool((values == np.floor(values)).all() and (np.abs(values) < LARGEST_EXACT).all())
