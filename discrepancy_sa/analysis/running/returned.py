"""From what a model returns to named outputs, each a number or a text."""

from collections.abc import Collection, Iterator, Mapping
from decimal import Decimal
from numbers import Complex, Real
from typing import Any

import numpy as np
import pandas as pd

Outputs = dict[str, float | str]  # of one run; an output that it lacks has no entry

_DEFAULT_NAME = "y"
_CLASH_SUFFIX = "_output"


class NoAnswerError(ArithmeticError):
    """The model returned, but with nothing real: that run has failed, and others may not."""


def outputs_of_run(returned: Any) -> Outputs:
    """A number is `y`, an array `y1`, `y2` and so on, and a dict gives its own names."""
    outputs: Outputs = {}
    for name, value in _unique(_parts(None, returned, by_run=False)).items():
        if (cell := _as_cell(name, value)) is not None:
            outputs[name] = cell
    if not outputs:
        raise NoAnswerError(f"the model returned {returned!r}; it must return a number or several")
    return outputs


def outputs_of_runs(returned: Any, n_runs: int) -> list[Outputs]:
    """The same from a vectorized model, in whose arrays the first axis is that of the runs."""
    runs: list[Outputs] = [{} for _ in range(n_runs)]
    for name, column in _unique(_parts(None, returned, by_run=True)).items():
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
    if not any(runs):
        raise ValueError("the model returned None for every run; it must return numbers")
    return runs


def names_apart(outputs: Collection[str], taken: Collection[str]) -> dict[str, str]:
    """New names for the outputs whose own are taken."""
    renamed: dict[str, str] = {}
    for name in outputs:
        if name in taken:
            new = name + _CLASH_SUFFIX
            while new in taken or new in outputs or new in renamed.values():
                new += _CLASH_SUFFIX
            renamed[name] = new
    return renamed


def one_line(text: str) -> str:
    """A saved run takes one line, so that a line cut short spoils no other."""
    return " ".join(text.splitlines())


def _parts(name: str | None, value: Any, by_run: bool) -> Iterator[tuple[str, Any]]:
    """The single values in `value`, or if `by_run` its single columns, with their names."""
    if isinstance(value, tuple) and hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, Mapping | (pd.DataFrame if by_run else pd.Series)):
        for key, part in value.items():
            label = one_line(str(key))
            yield from _parts(label if name is None else f"{name}_{label}", part, by_run)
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
    stem = f"{name}_" if name[-1].isdigit() else name  # so that y1_11 is not y11_1
    for k, part in enumerate(value, 1):
        yield from _parts(f"{stem}{k}", part, by_run)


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
        f"the model's output {name!r} is a {type(value).__name__}; "
        "return a number, an array of numbers, or a dict of those"
    )
