"""Which columns name the runs instead of setting them."""

from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from ..._arrays import Floats
from ..common.partitions import codes_of, count, is_constant_within, labels
from .columns import Column

# The fewest runs that are analysed. Half of them still make a scatterplot, as rank ranges need.
MIN_RUNS = 8
# Cosines in which a trend along a counter is sought: enough for a slope, a hump and a wave.
_WAVES = 4
# χ² with four degrees of freedom passes this 3 times in 1,000.
_CHI_SQUARED_LIMIT = 16.0
# In that tail, raising the limit by this divides the chance by e.
_CHI_SQUARED_PER_E = 2.3
# A bound on the cost. Any trend that matters shows in this many rows.
_MOST_ROWS = 20_000


def find_run_id(columns: list[Column]) -> Column | None:
    """The ID of runs that take several rows: it is named like one, and an input is fixed by it."""
    for column in columns:
        if not column.is_named_like_an_id or not column.whole or column.n_missing:
            continue
        runs = labels(column.values)
        if not MIN_RUNS <= count(runs) <= len(runs) / 2:
            continue
        others = (one for one in columns if one is not column and not one.is_constant)
        if any(is_constant_within(other.values, runs) for other in others):
            return column
    return None


def find_ids(columns: list[Column], outputs: list[Column], run_id: Column | None) -> list[Column]:
    """The columns that plainly are IDs, and a lone counter unless it acts on an output."""
    ids = [column for column in columns if column.is_plainly_an_id or column is run_id]
    rest = without(columns, ids)
    counters = [column for column in rest if column.counts_the_runs]
    # Several such columns are rather a design of ranks than several run numbers.
    if len(counters) != 1:
        return ids
    (counter,) = counters
    numbers_the_rows = counter.low in (0, 1) and (np.diff(counter.values) == 1).all()
    if numbers_the_rows or not _any_follows(counter, outputs):
        return [*ids, counter]
    # An output can follow a run number too, but only by way of the inputs.
    if _any_follows(counter, without(rest, counters)):
        return [*ids, counter]
    return ids


def _any_follows(counter: Column, others: Sequence[Column]) -> bool:
    """Whether the ranks of any of the `others` have a trend along the counter.

    This is a smooth test in Neyman's sense, which assumes independent rows. The limit rises with
    the number of columns, as Bonferroni's bound asks.
    """
    step = len(counter.values) // _MOST_ROWS + 1
    places = (counter.values[::step] - counter.low + 0.5) / len(counter.values)
    waves = np.sqrt(2) * np.cos(np.pi * np.outer(np.arange(1, _WAVES + 1), places))
    limit = _CHI_SQUARED_LIMIT + _CHI_SQUARED_PER_E * np.log(max(len(others), 1))
    return any(_chi_squared(waves, other.values[::step]) > limit for other in others)


def _chi_squared(waves: Floats, values: Floats) -> float:
    known = np.isfinite(values)
    ranks = codes_of(values[known])
    if not ranks.any():
        return 0.0
    covariances = waves[:, known] @ (ranks - ranks.mean())
    return float((covariances**2).sum() / ranks.var() / len(ranks))


def names_of(columns: Iterable[Column]) -> tuple[Hashable, ...]:
    return tuple(column.name for column in columns)


def without(columns: list[Column], unwanted: list[Column]) -> list[Column]:
    names = set(names_of(unwanted))
    return [column for column in columns if column.name not in names]
