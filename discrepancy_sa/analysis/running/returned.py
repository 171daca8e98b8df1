"""From what a model returns to named outputs, each a number or a text."""

from collections.abc import Collection, Iterator, Mapping
from decimal import Decimal
from itertools import count, product, takewhile
from numbers import Complex, Real
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Numbers

Outputs = dict[str, float | str]  # of one run; an output that it lacks has no entry
Lengths = dict[str, int]  # of the arrays that one run returned, by their names

_DEFAULT_NAME = "y"
_CLASH_SUFFIX = "_output"


class NoAnswerError(ArithmeticError):
    """The model returned, but with nothing real: that run has failed, and others may not."""


def outputs_of_run(returned: Any) -> tuple[Outputs, Lengths]:
    """Name one run's outputs: `y` for a number, `y1`, `y2`, ... for an array, or a dict's keys."""
    if isinstance(returned, float):
        return {_DEFAULT_NAME: float(returned)}, {}
    outputs: Outputs = {}
    lengths: Lengths = {}
    for name, value in _unique(_parts(None, returned, None, lengths)).items():
        if (cell := _as_cell(name, value)) is not None:
            outputs[name] = cell
    if not outputs:
        raise NoAnswerError(f"the model returned {returned!r}; it must return a number or several")
    return outputs, lengths


def outputs_of_runs(returned: Any, inputs: pd.DataFrame) -> list[Outputs]:
    """Split what a vectorized model returned into runs, which lie along the first axis."""
    n_runs = len(inputs)
    runs: list[Outputs] = [{} for _ in range(n_runs)]
    for name, column in _unique(_parts(None, returned, inputs, {})).items():
        if column.shape != (n_runs,):
            got = f"{len(column):,} values" if column.ndim else f"just {column.item()!r}"
            raise ValueError(
                f"with vectorized=True the model must return a value for each of the {n_runs:,} "
                f"runs, but {name!r} has {got}; put the runs along the first axis"
            )
        for outputs, value in zip(runs, column.tolist(), strict=True):
            try:
                cell = _as_cell(name, value)
            except NoAnswerError:  # one complex number makes its whole column complex
                raise ValueError(
                    f"the output {name!r} is complex; return its real part or its modulus"
                ) from None
            if cell is not None:
                outputs[name] = cell
    return runs


def names_apart(outputs: Collection[str], taken: Collection[str]) -> dict[str, str]:
    """Return new names for the outputs whose own are taken."""
    renamed: dict[str, str] = {}
    for name in outputs:
        if name in taken:
            new = name + _CLASH_SUFFIX
            while new in taken or new in outputs or new in renamed.values():
                new += _CLASH_SUFFIX
            renamed[name] = new
    return renamed


def one_line(text: str) -> str:
    """Replace line breaks with spaces, so that each saved run takes one line."""
    return " ".join(text.splitlines())


def length_among(outputs: Outputs, array: str) -> int:
    """Count a saved run's values of the array with this name. A table's rows count from 0."""
    if f"{array}_0" in outputs:
        names = (f"{array}_{row}" for row in count())
    else:
        names = (_element_name(array, place) for place in count(1))
    return len(list(takewhile(outputs.__contains__, names)))


def _element_name(array: str, place: int) -> str:
    return f"{array}_{place}" if array[-1].isdigit() else f"{array}{place}"  # y1_11 is not y11_1


def _parts(
    name: str | None, value: Any, inputs: pd.DataFrame | None, lengths: Lengths
) -> Iterator[tuple[str, Any]]:
    """Yield the single values in `value` with their names, and put arrays' lengths in `lengths`.

    With the `inputs` of a vectorized model, the parts are columns with a value for each run.
    """
    by_run = inputs is not None
    if inputs is not None and isinstance(value, pd.Series) and len(value) == len(inputs):
        value = value.iloc[_rows_of_runs(value.index, inputs)]
    if not by_run and isinstance(value, pd.Series) and _only_counts_rows(value.index):
        lengths[name or _DEFAULT_NAME] = len(value)
    if isinstance(value, tuple) and hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, Mapping | pd.DataFrame) or (isinstance(value, pd.Series) and not by_run):
        for key, part in value.items():
            label = one_line(str(key))
            yield from _parts(label if name is None else f"{name}_{label}", part, inputs, lengths)
        return
    name = name or _DEFAULT_NAME
    if not isinstance(value, tuple) and (by_run or hasattr(value, "__array__")):
        value = _as_array(value)
        if value.ndim > (1 if by_run else 0):
            value = list(np.moveaxis(value, 1, 0) if by_run else value)
        elif not by_run:
            value = value.item()
    if not isinstance(value, list | tuple):
        yield name, value
        return
    lengths[name] = len(value)
    for k, part in enumerate(value, 1):
        yield from _parts(_element_name(name, k), part, inputs, lengths)


def _only_counts_rows(index: pd.Index) -> bool:
    """Tell whether these are pandas' own row numbers, which say nothing of what a row holds."""
    return index.name is None and index.equals(pd.RangeIndex(len(index)))


def _rows_of_runs(index: pd.Index, inputs: pd.DataFrame) -> Numbers:
    """Return each run's position in a Series, labelled by row numbers or by an input's values."""
    in_turn = np.arange(len(inputs))
    if _only_counts_rows(index):
        return in_turn
    levels = [index.get_level_values(k) for k in range(index.nlevels)]
    numbers = [pd.Index(in_turn), pd.Index(in_turn + 1)]
    named_first = sorted(inputs.columns, key=lambda name: name not in index.names)
    columns = [pd.Index(np.asarray(inputs[name])) for name in named_first]
    # An index without a name counts the rows, even if an input happens to have the same numbers.
    keys = numbers + columns if index.names == [None] else columns + numbers
    for level, key in product(levels, keys):
        if level.is_unique and key.is_unique and (rows := level.get_indexer(key)).min() >= 0:
            return rows
    related = [(level, key) for level, key in product(levels, keys) if level.isin(key).all()]
    if related and not any(level.equals(key) for level, key in related):
        raise ValueError(
            "the model returns a table whose row labels repeat and are not in the order of the "
            "runs; keep pandas' own row numbers, or return arrays in the order of the inputs"
        )
    return in_turn


def _as_array(value: Any) -> np.ndarray:
    if np.ma.is_masked(value):
        return np.where(np.ma.getmaskarray(value), np.nan, np.ma.getdata(value))
    if isinstance(value, list):  # NumPy would turn numbers beside a text into texts
        return np.array(value, dtype=object)
    return np.asarray(value)


def _unique(parts: Iterator[tuple[str, Any]]) -> dict[str, Any]:
    named = {}
    for name, value in parts:
        if name in named:
            raise ValueError(f"the model returns two outputs named {name!r}; rename one")
        named[name] = value
    return named


def _as_cell(name: str, value: Any) -> float | str | None:
    if isinstance(value, float | Real | Decimal | np.bool_):
        return float(value)
    if isinstance(value, str):
        return one_line(value) or None
    if value is None or value is pd.NA:
        return None
    if isinstance(value, Complex):  # as from the root of a negative number
        raise NoAnswerError(f"the output {name!r} is complex, {value}; it must be real")
    raise ValueError(
        f"the model's output {name!r} is of the type {type(value).__name__}; "
        "return a number, an array of numbers, or a dict of those"
    )
