"""Calling the model, so that one bad run is one failed run."""

import inspect
import signal
import sys
import traceback
from collections.abc import Callable, Iterator
from pickle import PicklingError
from typing import Any

import cloudpickle
import numpy as np
import pandas as pd

from ..._options import listing
from ..._parallel import Death, Failure
from .returned import Lengths, NoAnswerError, Outputs, outputs_of_run, outputs_of_runs

Model = Callable[..., Any]
Outcome = tuple[Outputs, Lengths] | Failure | Death

_POOL_ADVICE = (
    "If the model starts a process pool of its own, move the function that the pool calls to the "
    "top level of a module, and import it from there. Or make its calls in a plain loop, and leave "
    "the cores to n_jobs"
)

# Workers get this code itself. To import it they would load all of the toolkit, in some seconds.
cloudpickle.register_pickle_by_value(sys.modules[__name__])
cloudpickle.register_pickle_by_value(sys.modules[outputs_of_run.__module__])


class OddReturn(Failure):
    """The model returned something that is no output at all."""


def run_once(model: Model, names: tuple[str, ...], values: tuple[Any, ...]) -> Outcome:
    """Call the model on one run's inputs, and return its outputs or its error."""
    try:
        returned = model(**dict(zip(names, values, strict=True)))
    except SystemExit as error:
        if _came_from_signal_handler(error):
            raise
        failure = RuntimeError(f"the model called sys.exit({error.code!r})")
        return Failure(failure.with_traceback(error.__traceback__))
    except Exception as error:
        # Pickle refuses a nested function with an AttributeError.
        is_nested = isinstance(error, AttributeError) and "local object" in str(error)
        if is_nested or isinstance(error, PicklingError):
            advised = PicklingError(f"{error}. {_POOL_ADVICE}")
            return Failure(advised.with_traceback(error.__traceback__))
        return Failure(error)
    try:
        return outputs_of_run(returned)
    except NoAnswerError as error:
        return Failure(ValueError(str(error)))
    except Exception as error:
        return OddReturn(error)


def run_at_once(model: Model, inputs: pd.DataFrame) -> Iterator[tuple[int, Outcome]]:
    """Call a vectorized model once, and yield each row's number and outcome."""
    if len(inputs):
        try:
            # Copies, so that a model that changes its arrays does not change the table.
            returned = model(**{name: np.array(column) for name, column in inputs.items()})
        except SystemExit as error:
            if _came_from_signal_handler(error):
                raise
            raise RuntimeError(f"the model called sys.exit({error.code!r})") from error
        no_output = Failure(ValueError("the model returned None; it must return numbers"))
        for row, outputs in enumerate(outputs_of_runs(returned, inputs)):
            yield row, (outputs, {}) if outputs else no_output


def _came_from_signal_handler(error: SystemExit) -> bool:
    """Tell whether a signal handler, as for SIGTERM, raised this exit during the model's call."""
    handlers = [getattr(signal.getsignal(one), "__code__", None) for one in signal.valid_signals()]
    return any(frame.f_code in handlers for frame, _ in traceback.walk_tb(error.__traceback__))


def require_keywords(model: Model, names: list[str]) -> None:
    """Refuse a model that cannot take these inputs, before any run is made."""
    try:
        # A decorator may supply arguments of its own, so only its own signature counts.
        signature = inspect.signature(model, follow_wrapped=False)
    except (TypeError, ValueError):  # compiled code may have none
        return
    try:
        signature.bind_partial(**dict.fromkeys(names))
        signature.bind(**dict.fromkeys(names))
    except TypeError as error:
        raise TypeError(f"the model cannot be called: {error}. {how_called(names)}") from None


def how_called(names: list[str]) -> str:
    """Return advice for a model that does not take its inputs by keyword."""
    return (
        f"A model is called by keyword, here with {listing(map(repr, names))}. If yours takes one "
        "array, wrap it as lambda **inputs: model(np.array(list(inputs.values()))). If it takes "
        "an array with a row for each run, as SALib's do, use vectorized=True and "
        "lambda **inputs: model(np.column_stack(list(inputs.values())))."
    )
