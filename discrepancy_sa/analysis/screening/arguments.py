"""From whatever was passed as X and y to named columns of equal length."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain, count
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._arrays import Mask
from ..._options import as_list, counted, find_name, require_choices, require_unique_names
from ..._spelling import Message, Option
from ..common.notes import Kind, Note, notes_on
from ..reading.turned import refuse_outputs_in_rows
from .columns import Column
from .conversion import to_columns, to_labels
from .frames import (
    GRID_HINT,
    Frame,
    as_frame,
    has_row_labels,
    is_xarray,
    other_coordinates,
    without_marks,
)
from .joining import Match, joined, require_shared_columns_alike
from .origin import Origin
from .pairing import aligned, index_columns, require_same_order

# The most inputs for which a table's design is searched. That search compares every pair of
# inputs, and a float for each of 5,000² pairs takes 200 MB.
MAX_INPUTS = 5_000

ByName = dict[Hashable, Any]  # Series, indexes or 1-D arrays


class Table(NamedTuple):
    """The user's input and output columns as floats, before any is screened."""

    inputs: list[Column]
    outputs: list[Column]
    row_labels: pd.Index | None
    steps: pd.Series | None = None  # of each row, in a table with a row per run and step
    units: Column | None = None  # rows that share a level were drawn together
    present: Mask | None = None  # the rows that y has too, if it lacks some
    origin: Origin = Origin()
    notes: tuple[Note, ...] = ()  # on what was left out so far


class _Paired(NamedTuple):
    """X and y as given, with the same run in the same row."""

    inputs: ByName
    in_index: ByName  # X's index, if it has one level and a name
    outputs: ByName
    row_labels: pd.Index | None
    match: Match = Match()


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
    """Convert X and y to a `Table` of float columns, with the same run in the same row.

    `wanted` names the inputs, or is None for all. With `many`, y may have several columns, or list
    those of X. The columns that `time` and `units` name are taken out of X, and are never inputs.
    """
    if callable(X):
        raise ValueError(
            "X must be a table of runs, not a function; to have the runs made for you, "
            "call run_model(model, distributions, n_runs)"
        )
    origin, X = Origin.of(X), without_marks(X)
    names = _output_names(X, y, many)
    given = _split_one_table(X, names, many) if names else _pair_two_tables(X, y, many, time)
    codes = as_list(missing)

    candidates = given.in_index | given.inputs
    steps = unit_of_row = None
    if time is not None:
        time = find_name(time, candidates)
        steps = pd.Series(candidates[time], name=time)
    if units is not None:
        units = _find_units(units, candidates, given.outputs, time)
        unit_of_row = _units_column(units, candidates[units], codes)
    set_aside = [name for name in (time, units) if name is not None]

    chosen = _input_names(given.inputs, wanted, set_aside)
    returned = dict.fromkeys(origin.returned_among(chosen) if wanted is None else [])
    chosen = [name for name in chosen if name not in returned]
    columns = to_columns([*given.outputs.items(), *((n, given.inputs[n]) for n in chosen)], codes)
    outputs, inputs = columns[: len(given.outputs)], columns[len(given.outputs) :]
    if len(outputs) == 1 and not names and not _has_chosen_names(y):
        outputs = [_rename_if_clashing(outputs[0], inputs)]
    others = [name for name in returned if name not in given.outputs]
    notes = (*given.match.notes, *notes_on({Kind.OTHER_OUTPUTS_LEFT_OUT: others}))
    return Table(
        inputs, outputs, given.row_labels, steps, unit_of_row, given.match.present, origin, notes
    )


def require_design_search_limit(n_inputs: int) -> None:
    """Refuse more inputs than the search for the design can compare in pairs."""
    if n_inputs > MAX_INPUTS:
        raise ValueError(
            Message(
                f"{n_inputs:,} inputs are past the limit of {MAX_INPUTS:,} for finding the "
                "design; list fewer in ",
                Option("inputs"),
                ", or if each row is a draw of its own, set ",
                Option("design", "independent"),
                ". If a row is an input and a column is a run, transpose the table",
            )
        )


require_few_inputs = require_design_search_limit  # its earlier name


def _output_names(X: Any, y: Any, many: bool) -> list[Hashable]:
    """Return the columns of X that y names, or an empty list if y holds values."""
    if isinstance(y, str) or _names_a_column(y, getattr(X, "columns", ())):
        return [y]
    if not (many and isinstance(y, list | tuple | pd.Index)):
        return []
    columns = list(X.columns) if isinstance(X, pd.DataFrame) else []
    if len(y) < len(columns) and all(_is_scalar_or_tuple(name) and name in columns for name in y):
        return list(y)
    return list(y) if all(isinstance(name, str) for name in y) else []


def _is_scalar_or_tuple(name: Any) -> bool:
    return isinstance(name, tuple) or np.ndim(name) == 0


def _names_a_column(given: Any, columns: Iterable[Hashable]) -> bool:
    """Tell whether a tuple is one column's name in a MultiIndex, and not a list of names."""
    if not isinstance(given, tuple) or any(isinstance(part, tuple) for part in given):
        return False
    return any(isinstance(name, tuple) and len(name) == len(given) for name in columns)


def _split_one_table(X: Any, names: list[Hashable], many: bool) -> _Paired:
    """Split a table into its inputs and the output columns that have these `names`."""
    table = as_frame(X, "X", is_grid=True)
    if not isinstance(table, pd.DataFrame):
        raise ValueError(f"y can name a column, here {names[0]!r}, only if X is a DataFrame")
    refuse_outputs_in_rows(names, table)
    names = list(dict.fromkeys(find_name(name, table.columns) for name in names))
    x_frame, y_frame = table.drop(columns=names), table[names]
    inputs = _inputs_by_name(x_frame)
    _require_matching_shapes((len(x_frame), len(inputs)), y_frame.shape, many)
    row_labels = table.index if has_row_labels(X) else None
    return _Paired(inputs, _index_by_name(x_frame), _columns_by_name(y_frame, "y"), row_labels)


def _pair_two_tables(X: Any, y: Any, many: bool, time: Hashable | None) -> _Paired:
    """Match the rows of X and y: by a shared ID, by their labels, or else by position."""
    x_frame, y = as_frame(X, "X", is_grid=False), without_marks(y)
    is_grid = isinstance(x_frame, pd.DataFrame) and is_xarray(y)
    y_frame = as_frame(y, "y", is_grid=is_grid and set(y.dims) == set(x_frame.index.names))
    if is_xarray(y) and y_frame.size == len(x_frame) > len(y_frame):
        raise ValueError(f"y is a grid, and X has other labels. {GRID_HINT}")
    match = Match()
    if isinstance(X, pd.DataFrame) and isinstance(y, pd.DataFrame | pd.Series):
        x_frame, y_frame, match = joined(x_frame, y_frame, many, time)
    inputs, coordinates = _inputs_by_name(x_frame), other_coordinates(y)
    y_shape = (len(y_frame), y_frame.shape[1] - len(coordinates))
    _require_matching_shapes((len(x_frame), len(inputs)), y_shape, many)

    row_labels = None
    if has_row_labels(X):
        row_labels = x_frame.index
        if has_row_labels(y):
            y_frame = aligned(y_frame, row_labels, strict=not (is_xarray(X) or is_xarray(y)))
    elif has_row_labels(y):
        row_labels = y_frame.index
    index, outputs = _index_by_name(x_frame), _columns_by_name(y_frame, "y")
    if isinstance(y_frame, pd.DataFrame):
        require_same_order(index | inputs, _index_by_name(y_frame) | outputs)
        if isinstance(x_frame, pd.DataFrame):
            require_shared_columns_alike(x_frame, y_frame)
    outputs = {name: values for name, values in outputs.items() if name not in coordinates}
    return _Paired(inputs, index, outputs, row_labels, match)


def _require_matching_shapes(
    x_shape: tuple[int, int], y_shape: tuple[int, int], many: bool
) -> None:
    (x_rows, x_columns), (y_rows, y_columns) = x_shape, y_shape
    if y_columns > 1 and x_columns == 1 and not many:
        raise ValueError(
            f"X has one column and y has {y_columns}, so they look swapped; "
            "give the inputs first, then the output, or use analyze_outputs for several"
        )
    if y_columns == 0 or (y_columns > 1 and not many):
        raise ValueError(
            f"y must be one column, with a value per run; got shape {y_shape}. "
            "Use analyze_outputs for several outputs, or take them one at a time"
        )
    if x_rows == y_rows:
        return
    if y_columns == x_rows:
        mend = "y looks transposed, so pass its .T"
    elif x_columns == y_rows:
        mend = "it looks transposed, so pass X.T"
    else:
        mend = "a row is a run"
    raise ValueError(
        f"X and y must have the same length, but X has {x_rows:,} rows and y has {y_rows:,}; {mend}"
    )


def _columns_by_name(frame: Frame, letter: str) -> ByName:
    """Return a table's columns by name. An array's are named by `letter` and number, as x1."""
    if isinstance(frame, pd.DataFrame):
        require_unique_names(frame.columns)
        return dict(frame.items())
    if letter == "y" and frame.shape[1] == 1:
        return {"y": frame[:, 0]}
    return {f"{letter}{k + 1}": column for k, column in enumerate(frame.T)}


def _inputs_by_name(frame: Frame) -> ByName:
    """Return X's columns by name, with any levels of its index that are inputs."""
    in_index = index_columns(frame) if isinstance(frame, pd.DataFrame) else {}
    return in_index | _columns_by_name(frame, "x")


def _index_by_name(frame: Frame) -> ByName:
    """Return {name: index} if the table's index has a name, and otherwise {}."""
    if isinstance(frame, pd.DataFrame) and frame.index.name is not None:
        return {frame.index.name: frame.index}
    return {}


def _input_names(
    columns: ByName, wanted: Sequence[Hashable] | None, set_aside: list[Hashable]
) -> list[Hashable]:
    """Return the `wanted` columns, or else all, without those `set_aside` as time or units."""
    names = list(columns) if wanted is None else as_list(wanted)
    if _names_a_column(wanted, columns):
        names = [tuple(names)]
    require_choices(names, dict.fromkeys([*columns, *set_aside]), "input")
    return [name for name in dict.fromkeys(names) if name not in set_aside]


def _find_units(
    units: Hashable, columns: ByName, outputs: ByName, time: Hashable | None
) -> Hashable:
    """Return the name of the column that `units` means. Refuse the output and the time."""
    name: Hashable = find_name(units, columns | outputs)
    if name in outputs:
        raise ValueError(
            Message(f"{name!r} is the output, so choose another column for ", Option("units"))
        )
    if name == time:
        raise ValueError(
            Message(
                f"{name!r} is both ",
                Option("time"),
                " and ",
                Option("units"),
                "; name another column for one of them",
            )
        )
    return name


def _units_column(name: Hashable, labels: Any, codes: Sequence[object]) -> Column:
    """Convert the labels of rows that were drawn together to a `Column`. Refuse missing ones."""
    column = to_labels(name, labels).without(codes)
    if column.n_missing:
        raise ValueError(
            Message(
                f"{name!r}, given in ",
                Option("units"),
                f", is missing in {counted(column.n_missing, 'row')}; give every row a label, "
                "and a row that was drawn alone a label of its own",
            )
        )
    return column


def _has_chosen_names(y: Any) -> bool:
    """Tell whether y is a table or dict, whose names are meant. A Series' may be a leftover."""
    return isinstance(y, Mapping) or hasattr(y, "columns")


def _rename_if_clashing(output: Column, inputs: list[Column]) -> Column:
    """Return the output, renamed if it inherited an input's name, as `X.a * 2` does.

    If the values are the same too, the name stays, so that screening leaves that input out.
    """
    taken = {column.name: column.values for column in inputs}
    if output.name not in taken:
        return output
    if np.array_equal(taken[output.name], output.values, equal_nan=True):
        return output
    names = chain(["y", "output"], (f"output {number}" for number in count(2)))
    return replace(output, name=next(name for name in names if name not in taken))
