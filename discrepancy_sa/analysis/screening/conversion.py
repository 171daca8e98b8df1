"""From a Series or an array of any type to a `Column`. Text means what it would in a file."""

import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Numbers
from ..common.cells import precision_of
from ..reading.values import FRAME, Cells, factorized, meanings
from .columns import Column

_SECONDS_IN = (86_400, 3_600, 60, 1)  # a day, an hour, a minute and a second
# A duration such as 01:30:00, perhaps after "2 days".
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)")


def to_columns(given: Sequence[tuple[Hashable, Any]], missing: Sequence[object]) -> list[Column]:
    """Convert the named columns of one table, which share a decimal mark, without needless copies.

    `missing` lists the numbers and words that stand for a missing value.
    """
    words = [str(code) for code in missing]
    given = [(name, _unboxed(data)) for name, data in given]
    unread = {
        k: Cells(name, pd.Series(data), words, FRAME)
        for k, (name, data) in enumerate(given)
        if data.dtype.kind not in "biufcmM" and not isinstance(data.dtype, pd.CategoricalDtype)
    }
    meaning_of = dict(zip(unread, meanings(list(unread.values())), strict=True))
    columns = (
        _from_cells(unread[k], meaning_of[k]) if k in unread else _from_typed(name, data)
        for k, (name, data) in enumerate(given)
    )
    return [column.without(missing) for column in columns]


def to_column(name: Hashable, data: Any, missing: Sequence[object] = ()) -> Column:
    """Convert one Series or array to a `Column`, with NaN for the `missing` codes."""
    return to_columns([(name, data)], missing)[0]


def to_labels(name: Hashable, data: Any) -> Column:
    """Convert to a `Column` with a level for each distinct value. Blanks are missing."""
    level_of_row, levels = factorized(name, pd.Series(data))
    blanks = [number for number, level in enumerate(levels) if not str(level).strip()]
    level_of_row = np.where(np.isin(level_of_row, blanks), -1, level_of_row)
    return _column_of_levels(name, level_of_row, levels, ordered=False)


def _unboxed(data: Any) -> Any:
    """Convert an object column of floats to float64, and bytes to text. Leave others alone."""
    if data.dtype.kind not in "OS":
        return data
    match pd.api.types.infer_dtype(data):
        case "floating" | "mixed-integer-float":
            return pd.Series(data).to_numpy(np.float64, na_value=np.nan)
        case "bytes":
            return pd.Series(data, dtype=object).str.decode("latin-1")
    return data


def _from_typed(name: Hashable, data: Any) -> Column:
    """Convert numbers, times or categories, whose dtype says what they are, to a `Column`."""
    kind = data.dtype.kind
    if kind == "c":
        raise ValueError(f"column {name!r} holds complex numbers; take their real part or modulus")
    if kind in "biuf":
        return _from_numbers(name, data)
    series = pd.Series(data)
    if kind in "mM":
        return _from_times(name, series)
    if series.cat.ordered:
        codes = series.cat.codes.to_numpy()
        return _column_of_levels(name, codes, series.cat.categories, ordered=True)
    return _column_of_levels(name, *factorized(name, series), ordered=False)


def _from_numbers(name: Hashable, data: Any) -> Column:
    if isinstance(data.dtype, np.dtype):
        values = np.asarray(data, dtype=np.float64)
    else:
        values = data.to_numpy(dtype=np.float64, na_value=np.nan)
    return Column(name, values, precision=precision_of(data.dtype))


def _from_times(name: Hashable, series: pd.Series) -> Column:
    """Convert durations to a `Column` of seconds, and dates to seconds since the earliest."""
    are_dates = series.dtype.kind == "M"
    origin = series.min() if are_dates else pd.Timedelta(0)
    seconds = (series - origin).dt.total_seconds()
    values = seconds.to_numpy(dtype=np.float64, na_value=np.nan)
    return Column(name, values, is_time=are_dates, origin=origin)


def _from_cells(cells: Cells, meaning: Any) -> Column:
    """Convert parsed text to a `Column`, given the `meaning` of each distinct cell."""
    if meaning.dtype.kind == "O":
        return _from_labels(cells, meaning)
    column = _from_typed(cells.name, meaning[cells.cell_of_row])
    column.read_from = cells.example(~np.isnan(np.fmax(cells.by_point, cells.by_comma)))
    return column


def _from_labels(cells: Cells, labels: Any) -> Column:
    """Convert labels to a `Column` of levels, or of seconds if all look like 01:30:00."""
    level_of_cell, levels = pd.factorize(labels)
    level_of_row = level_of_cell[cells.cell_of_row]
    if all(map(_CLOCK.fullmatch, levels)):
        clocks = [clock.groups("0") for clock in map(_CLOCK.fullmatch, levels) if clock]
        of_levels = np.array(clocks, dtype=np.float64) @ _SECONDS_IN
        seconds = np.append(of_levels, np.nan)[level_of_row]  # a missing cell has the level −1
        is_a_log = bool((np.diff(seconds) > 0).all())
        return Column(cells.name, seconds, is_time=is_a_log, origin=pd.Timedelta(0))
    column = _column_of_levels(cells.name, level_of_row, levels.tolist(), ordered=False)
    column.read_from = cells.example(level_of_cell < 0)
    return column


def _column_of_levels(
    name: Hashable, level_of_row: Numbers, levels: Any, *, ordered: bool
) -> Column:
    values = np.where(level_of_row < 0, np.nan, level_of_row)
    return Column(name, values, list(map(str, levels)), ordered)
