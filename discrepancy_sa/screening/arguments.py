"""From whatever was passed as X and y to named columns of equal length."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._options import require_choice, require_unique_names
from .columns import Column, to_column


def to_columns(
    X: Any, y: Any, wanted: Sequence[Hashable] | None
) -> tuple[list[Column], Column, pd.Index | None]:
    """The inputs, the output, and the labels of the rows if they have any."""
    table = _as_table(X, "X")
    if isinstance(y, str):
        if not isinstance(table, pd.DataFrame):
            raise ValueError(f"y can name a column, here {y!r}, only if X is a DataFrame")
        require_choice(y, table.columns, "column")
        y, table = table[[y]], table.drop(columns=y)
    outputs = _as_table(y, "y")
    _check_shapes(table.shape, outputs.shape)
    labelled = [given for given in (X, y) if isinstance(given, pd.DataFrame | pd.Series)]
    if len(labelled) == 2 and not labelled[0].index.equals(labelled[1].index):
        raise ValueError(
            "X and y have different indexes, so their rows may not be the same runs; "
            "pass y.loc[X.index] to match them by label, or y.to_numpy() to match them by position"
        )

    data = _by_name(table, [f"x{k + 1}" for k in range(table.shape[1])])
    if wanted is not None:
        names = [wanted] if isinstance(wanted, str) else list(wanted)
        for name in names:
            require_choice(name, data, "input")
        data = {name: data[name] for name in names}
    output = to_column(*_by_name(outputs, ["y"]).popitem())
    inputs = [to_column(name, values) for name, values in data.items()]
    return inputs, output, labelled[0].index if labelled else None


def _as_table(data: Any, name: str) -> Any:
    """A DataFrame where the columns have names, else a 2-D array."""
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, pd.Series):
        return data.to_frame(name={"X": "x1", "y": "y"}[name] if data.name is None else data.name)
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
            f"got {type(data).__name__} with shape {array.shape}"
        )
    if hasattr(data, "columns"):  # another library's data frame
        return pd.DataFrame({column: np.asarray(data[column]) for column in data.columns})
    return array[:, None] if array.ndim == 1 else array


def _check_shapes(x_shape: tuple[int, int], y_shape: tuple[int, int]) -> None:
    if y_shape[1] > 1 and x_shape[1] == 1:
        raise ValueError(
            f"X has one column and y has {y_shape[1]}, so they look swapped; "
            "give the inputs first, then the output"
        )
    if y_shape[1] != 1:
        raise ValueError(
            f"y must be one column, with a value per run; got shape {y_shape}. "
            "Analyse several outputs one at a time"
        )
    if x_shape[0] != y_shape[0]:
        mend = "it looks transposed, so pass X.T" if x_shape[1] == y_shape[0] else "a row is a run"
        raise ValueError(
            f"X and y must have the same length, but X has {x_shape[0]:,} rows "
            f"and y has {y_shape[0]:,}; {mend}"
        )


def _by_name(table: Any, default_names: list[str]) -> dict[Hashable, Any]:
    if not isinstance(table, pd.DataFrame):
        return dict(zip(default_names, table.T, strict=True))
    require_unique_names(table.columns)
    return dict(table.items())
