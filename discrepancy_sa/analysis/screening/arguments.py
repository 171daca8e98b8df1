"""From whatever was passed as X and y to named columns of equal length."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._options import counted, find_name, require_choice, require_unique_names
from .columns import Column, to_column, to_labels
from .pairing import aligned, index_columns, require_same_order

_GRID_HINT = ". Pass a grid as X and its name as y; its coordinates are then the inputs"


class Table(NamedTuple):
    inputs: list[Column]
    outputs: list[Column]
    row_labels: pd.Index | None
    steps: pd.Series | None = None  # of each row, in a table with a row per run and step
    units: Column | None = None  # rows that share a level were drawn together


def to_table(
    X: Any,
    y: Any,
    wanted: Sequence[Hashable] | None,
    missing: Sequence[object],
    *,
    many: bool,
    time: Hashable | None = None,
    units: Hashable | None = None,
) -> Table:
    """With `many`, y may have several columns, or list those of X.

    The columns that `time` and `units` name are taken out of X, and are never inputs.
    """
    if callable(X) and not hasattr(X, "__len__"):
        raise ValueError(
            "X must be a table of runs, not a function; to have the runs made for you, "
            "call run_model(model, distributions, n_runs)"
        )
    listed = isinstance(y, list | tuple | pd.Index) and many and len(y) > 0
    names_columns = isinstance(y, str) or (listed and _lists_columns(y, X))
    table = _as_table(X, "X", is_grid=names_columns)
    is_frame = isinstance(table, pd.DataFrame)
    if names_columns:
        if not is_frame:
            raise ValueError(f"y can name a column, here {y!r}, only if X is a DataFrame")
        names = list(dict.fromkeys(find_name(n, table.columns) for n in (y if listed else [y])))
        outputs, table = table[names], table.drop(columns=names)
    else:
        is_grid = is_frame and set(getattr(y, "dims", ())) == set(table.index.names)
        outputs = _as_table(y, "y", is_grid)
        if getattr(y, "dims", None) and outputs.size == len(table) > len(outputs):
            raise ValueError(f"y is a grid, and X has other labels{_GRID_HINT}")
    held = index_columns(table) if is_frame else {}
    _check_shapes((len(table), table.shape[1] + len(held)), outputs.shape, many)
    labelled = [part for given, part in ((X, table), (y, outputs)) if _has_labels(given)]
    if len(labelled) == 2:
        outputs = aligned(
            outputs, table.index, strict=not hasattr(X, "dims") and not hasattr(y, "dims")
        )

    data = held | _by_name(table, "x")
    if not names_columns and isinstance(outputs, pd.DataFrame):
        require_same_order(_with_index(data, table), _with_index(dict(outputs.items()), outputs))
    codes = [missing] if np.isscalar(missing) else list(missing)
    named_outputs = _by_name(outputs, "y")
    candidates = _with_index(data, table)
    steps = unit_of_row = None
    if time is not None:
        time = find_name(time, candidates)
        steps = pd.Series(candidates[time], name=time)
    if units is not None:
        units = _find_units(units, candidates, named_outputs, time)
        unit_of_row = _units_column(units, candidates[units], codes)
    set_aside = [name for name in (time, units) if name is not None]
    data = {name: values for name, values in data.items() if name not in set_aside}
    if wanted is not None:
        names = [wanted] if isinstance(wanted, str) else list(wanted)
        names = [name for name in names if name not in set_aside]
        for name in names:
            require_choice(name, data, "input")
        data = {name: data[name] for name in names}

    def columns(named: dict[Hashable, Any]) -> list[Column]:
        found = [to_column(name, values) for name, values in named.items()]
        return [column.without(codes) for column in found] if codes else found

    checked_outputs = columns(named_outputs)
    row_labels = labelled[0].index if labelled else None
    return Table(columns(data), checked_outputs, row_labels, steps, unit_of_row)


def _find_units(
    units: Hashable,
    columns: Mapping[Hashable, Any],
    outputs: Mapping[Hashable, Any],
    time: Hashable | None,
) -> Hashable:
    """The name in X of the column that `units` means."""
    if not isinstance(units, Hashable):
        raise ValueError(
            f"units must be the name of one column of X; got {type(units).__name__}. "
            "Add the labels to X as a column, and give its name"
        )
    name: Hashable = find_name(units, {**columns, **outputs})
    if name in outputs:
        raise ValueError(f"{name!r} is both the output and units=; name another column of X")
    if name == time:
        raise ValueError(f"{name!r} is both time= and units=; name another column for one of them")
    return name


def _units_column(name: Hashable, labels: Any, codes: Sequence[object]) -> Column:
    column = to_labels(name, labels).without(codes)
    if column.n_missing:
        raise ValueError(
            f"the column {name!r} of units= is missing in {counted(column.n_missing, 'row')}; "
            "give every row a label, and a row that was drawn alone a label of its own"
        )
    return column


def _lists_columns(y: Any, X: Any) -> bool:
    names = list(getattr(X, "columns", [])) if isinstance(X, pd.DataFrame) else []
    is_short = len(y) < len(names) and all(np.ndim(name) == 0 and name in names for name in y)
    return is_short or all(isinstance(name, str) for name in y)


def _has_labels(data: Any) -> bool:
    if isinstance(data, pd.DataFrame | pd.Series):
        return True
    return hasattr(data, "to_dataframe") and hasattr(data, "dims")


def _with_index(columns: dict[Hashable, Any], table: Any) -> dict[Hashable, Any]:
    if isinstance(table, pd.DataFrame) and table.index.nlevels == 1 and table.index.name:
        return {table.index.name: table.index, **columns}
    return columns


def _as_table(data: Any, name: str, is_grid: bool) -> Any:
    """A DataFrame where the columns have names, else a 2-D array. A grid has a run in each cell."""
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, pd.Series):
        return data.to_frame(name={"X": "x1", "y": "y"}[name] if data.name is None else data.name)
    if _has_labels(data):  # xarray's
        if hasattr(data, "data_vars"):
            return data.to_dataframe()
        if data.ndim == 2 and not is_grid:
            return data.to_pandas()
        if is_grid or data.ndim == 1:
            return _as_table(data.to_series(), name, is_grid)
    if hasattr(data, "column_names") and hasattr(data, "to_pandas"):  # pyarrow's
        return data.to_pandas()
    try:
        if isinstance(data, Mapping):
            return pd.DataFrame(dict(data))
        if np.ma.is_masked(data):
            data = data.astype(np.float64).filled(np.nan)
        array = np.asarray(data)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be a table with one row per run: {error}") from None
    if array.dtype.names:
        return pd.DataFrame(array)
    if array.ndim not in (1, 2):
        raise ValueError(
            f"{name} must be an array or a table with one row per run; "
            f"got {type(data).__name__} with shape {array.shape}" + _GRID_HINT * _has_labels(data)
        )
    if hasattr(data, "getDescription") and all(names := list(data.getDescription())):  # OpenTURNS'
        return pd.DataFrame(array, columns=names or None)
    if hasattr(data, "columns"):  # another library's data frame
        return pd.DataFrame({column: np.asarray(data[column]) for column in data.columns})
    return array[:, None] if array.ndim == 1 else array


def _check_shapes(x_shape: tuple[int, int], y_shape: tuple[int, int], many: bool) -> None:
    if y_shape[1] > 1 and x_shape[1] == 1 and not many:
        raise ValueError(
            f"X has one column and y has {y_shape[1]}, so they look swapped; "
            "give the inputs first, then the output, or use analyze_outputs for several"
        )
    if y_shape[1] != 1 and not (many and y_shape[1]):
        raise ValueError(
            f"y must be one column, with a value per run; got shape {y_shape}. "
            "Use analyze_outputs for several outputs, or take them one at a time"
        )
    if x_shape[0] != y_shape[0]:
        mend = "it looks transposed, so pass X.T" if x_shape[1] == y_shape[0] else "a row is a run"
        mend = "y looks transposed, so pass its .T" if y_shape[1] == x_shape[0] else mend
        raise ValueError(
            f"X and y must have the same length, but X has {x_shape[0]:,} rows "
            f"and y has {y_shape[0]:,}; {mend}"
        )


def _by_name(table: Any, letter: str) -> dict[Hashable, Any]:
    if isinstance(table, pd.DataFrame):
        require_unique_names(table.columns)
        return dict(table.items())
    if letter == "y" and table.shape[1] == 1:
        return {"y": table[:, 0]}
    return {f"{letter}{k + 1}": column for k, column in enumerate(table.T)}
