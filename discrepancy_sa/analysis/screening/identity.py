"""Which columns name the runs instead of setting them."""

from collections.abc import Sequence

import numpy as np

from ..._arrays import Floats
from .columns import Column
from .repeats import is_constant_within, labels

MIN_RUNS = 8
_WAVES, _MOST_ROWS = 4, 20_000
_CLEAR = 16.0  # χ² with four degrees of freedom passes this 3 times in 1,000


def find_run_id(columns: list[Column]) -> Column | None:
    """Named like an ID, with several rows to a value, in which some input stays the same."""
    for column in columns:
        if column.is_named_like_an_id and column.whole and not column.n_missing:
            runs = labels(column.values)
            if MIN_RUNS <= runs.max() + 1 <= len(runs) / 2 and any(
                other is not column
                and not other.is_constant
                and is_constant_within(other.values, runs)
                for other in columns
            ):
                return column
    return None


def find_ids(columns: list[Column], outputs: list[Column], run_id: Column | None) -> list[Column]:
    ids = [column for column in columns if column.is_plainly_an_id or column is run_id]
    rest = without(columns, ids)
    counters = [column for column in rest if column.counts_the_runs]
    # Several such columns are rather a design of ranks than several run numbers.
    if len(counters) != 1:
        return ids
    (counter,) = counters
    numbers_the_rows = counter.low in (0, 1) and (np.diff(counter.values) == 1).all()
    # A run number can follow the output too, but only by way of the inputs.
    acts = not numbers_the_rows and _follows(counter, outputs)
    return ids if acts and not _follows(counter, without(rest, counters)) else ids + counters


def _follows(counter: Column, others: Sequence[Column]) -> bool:
    step = len(counter.values) // _MOST_ROWS + 1
    places = (counter.values[::step] - counter.low + 0.5) / len(counter.values)
    waves = np.sqrt(2) * np.cos(np.pi * np.outer(np.arange(1, _WAVES + 1), places))
    hurdle = _CLEAR + 2.3 * np.log(max(len(others), 1))
    return any(_chi_squared(waves, other.values[::step]) > hurdle for other in others)


def _chi_squared(waves: Floats, values: Floats) -> float:
    known = np.isfinite(values)
    ranks = np.unique(values[known], return_inverse=True)[1]
    if not ranks.any():
        return 0.0
    return float(((waves[:, known] @ (ranks - ranks.mean())) ** 2).sum() / ranks.var() / len(ranks))


def without(columns: list[Column], unwanted: list[Column]) -> list[Column]:
    names = {column.name for column in unwanted}
    return [column for column in columns if column.name not in names]
