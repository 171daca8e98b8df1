"""From the tables and columns of any library to a DataFrame or an array."""

from collections.abc import Hashable, Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ..._options import require_unique_names

Frame: TypeAlias = Any  # a DataFrame where the columns have names, else a 2-D array

GRID_HINT = "Pass a grid as X and its name as y; its coordinates are then the inputs"
_DEFAULT_NAMES = {"X": "x1", "y": "y"}  # for a Series that has no name


def is_xarray(data: Any) -> bool:
    return hasattr(type(data), "to_dataframe") and hasattr(data, "dims")


def has_row_labels(data: Any) -> bool:
    """Tell whether the data's rows have labels, as in pandas or xarray, to be paired by."""
    if isinstance(data, pd.DataFrame | pd.Series) or is_xarray(data):
        return True
    if isinstance(data, Mapping):
        return any(isinstance(one, Mapping) or has_row_labels(one) for one in data.values())
    return False


def other_coordinates(data: Any) -> list[Hashable]:
    """Return an xarray Dataset's coordinates that become columns of its frame; else none."""
    if not (is_xarray(data) and hasattr(data, "data_vars")):
        return []
    columns = _without_unused_dimensions(data).head(1).to_dataframe().columns
    return [name for name in columns if name not in data.data_vars]


def without_marks(data: Any) -> Any:
    """Return a table without its `attrs`, which pandas would copy for each column taken."""
    if isinstance(data, pd.DataFrame) and data.attrs:
        data = data.copy(deep=False)
        data.attrs = {}
    return data


def as_frame(data: Any, role: str, is_grid: bool) -> Frame:
    """Convert `data` to a `Frame`. `role` is "X" or "y"; `is_grid` makes xarray cells runs."""
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, pd.Series):
        return data.to_frame(name=_DEFAULT_NAMES[role] if data.name is None else data.name)
    if is_xarray(data):
        return _from_xarray(data, role, is_grid)
    if isinstance(data, Mapping):
        return _from_mapping(data, role)
    is_arrow = hasattr(data, "column_names") or hasattr(data, "chunks")  # a table, or its column
    if is_arrow and hasattr(data, "to_pandas"):
        return as_frame(data.to_pandas(), role, is_grid)
    if hasattr(data, "columns") and hasattr(data, "shape"):  # such as polars' DataFrame
        return pd.DataFrame({name: np.asarray(data[name]) for name in data.columns})
    return _from_array(data, role)


def _from_xarray(data: Any, role: str, is_grid: bool) -> Frame:
    if hasattr(data, "data_vars"):
        return (data if role == "X" else _without_unused_dimensions(data)).to_dataframe()
    if data.ndim == 2 and not is_grid:
        return data.to_pandas()
    if is_grid or data.ndim == 1:
        return as_frame(data.to_series(), role, is_grid)
    raise ValueError(f"{_not_a_table_message(data, role, data.shape)}. {GRID_HINT}")


def _without_unused_dimensions(dataset: Any) -> Any:
    return dataset[list(dataset.data_vars)]


def _from_mapping(data: Mapping[Any, Any], role: str) -> Frame:
    """Convert a dict of columns to a DataFrame. Refuse it if the rows may not match."""
    pairs = [pair for name, values in data.items() for pair in _columns_in(name, values, role)]
    require_unique_names(name for name, _ in pairs)
    columns = dict(pairs)
    try:
        frame = pd.DataFrame(columns)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{role} must be a table with one row per run: {error}") from None
    indexes = [one.index for one in columns.values() if isinstance(one, pd.Series)]
    if not indexes or len(indexes) == len(columns):
        return frame
    # The columns without labels have only their position, so no row may be moved by its label.
    if not all(index.equals(frame.index) for index in indexes):
        raise ValueError(
            f"{role} mixes arrays with Series that have different indexes, so its rows may not be "
            "the same runs; make every column a Series, or every column an array"
        )
    return frame if role == "X" else frame.rename_axis([None] * frame.index.nlevels)


def _columns_in(name: Hashable, values: Any, role: str) -> Iterator[tuple[Hashable, Any]]:
    """Yield the named columns in a dict's entry; several values per run give y1, y2 and so on."""
    # Among inputs, a tuple such as (64, 32) is a label.
    if role == "y" and isinstance(values, list | tuple) and values and np.ndim(values[0]):
        values = _array_with_nan_for_masked(values, role)
    if is_xarray(values):
        yield name, values.to_series()
    elif isinstance(values, pd.DataFrame):
        yield from ((f"{name}_{label}", column) for label, column in values.items())
    elif getattr(values, "ndim", 1) > 1:
        stem = f"{name}_" if str(name)[-1:].isdigit() else name  # so that y1_11 is not y11_1
        for k, part in enumerate(
            np.moveaxis(_array_with_nan_for_masked(values, role), 1, 0), start=1
        ):
            yield from _columns_in(f"{stem}{k}", part, role)
    else:
        yield name, values


def _array_with_nan_for_masked(data: Any, role: str) -> Any:
    try:
        if np.ma.is_masked(data):
            data = data.astype(np.float64).filled(np.nan)
        return np.asarray(data)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{role} must be a table with one row per run: {error}") from None


def _from_array(data: Any, role: str) -> Frame:
    array = _array_with_nan_for_masked(data, role)
    if array.dtype.names:
        return pd.DataFrame(array)
    if array.ndim not in (1, 2):
        raise ValueError(_not_a_table_message(data, role, array.shape))
    if hasattr(data, "getDescription") and all(names := list(data.getDescription())):  # OpenTURNS'
        return pd.DataFrame(array, columns=names or None)
    if array.ndim == 2:
        return array
    name = getattr(data, "name", None)  # such as that of polars' Series
    return pd.DataFrame({name: array}) if name and isinstance(name, str) else array[:, None]


def _not_a_table_message(data: Any, role: str, shape: tuple[int, ...]) -> str:
    return (
        f"{role} must be an array or a table with one row per run; "
        f"got {type(data).__name__} with shape {shape}"
    )
