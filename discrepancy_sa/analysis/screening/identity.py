"""Finding the columns that are IDs of the runs, and so no inputs."""

from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from ..._arrays import Floats
from ..common.partitions import codes_of, count, is_constant_within, labels
from .columns import Column

# The fewest runs that are analysed. Half of them still make a scatterplot, as rank ranges need.
MIN_RUNS = 8
_N_COSINES = 4  # terms in the test for a trend: enough for a slope, a hump and a wave
_CHI_SQUARED_LIMIT = 16.0  # χ² with four degrees of freedom exceeds this 3 times in 1,000
_CHI_SQUARED_PER_E = 2.3  # raising that limit by this much divides the chance by e
_MAX_TESTED_ROWS = 20_000  # rows in that test, enough for any trend that matters; a convention


def find_run_id(columns: list[Column]) -> Column | None:
    """Return the ID column of runs that take several rows, if any: an input is fixed within it."""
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
    """Return the ID columns: the obvious ones, and a lone counter unless it acts on an output."""
    ids = [column for column in columns if column.is_plainly_an_id or column is run_id]
    rest = without(columns, ids)
    counters = [column for column in rest if column.counts_the_runs]
    # Several such columns are rather a design of ranks than several run numbers.
    if len(counters) != 1:
        return ids
    (counter,) = counters
    numbers_the_rows = counter.low in (0, 1) and (np.diff(counter.values) == 1).all()
    if numbers_the_rows or not _any_has_trend_along(counter, outputs):
        return [*ids, counter]
    # An output can follow a run number too, but only by way of the inputs.
    if _any_has_trend_along(counter, without(rest, counters)):
        return [*ids, counter]
    return ids


def _any_has_trend_along(counter: Column, others: Sequence[Column]) -> bool:
    """Test whether the ranks of any of the `others` have a trend along the counter.

    This is a smooth test in Neyman's sense, which assumes independent rows. The limit rises with
    the number of columns, as Bonferroni's bound asks.
    """
    step = len(counter.values) // _MAX_TESTED_ROWS + 1
    places = (counter.values[::step] - counter.low + 0.5) / len(counter.values)
    waves = np.sqrt(2) * np.cos(np.pi * np.outer(np.arange(1, _N_COSINES + 1), places))
    limit = _CHI_SQUARED_LIMIT + _CHI_SQUARED_PER_E * np.log(max(len(others), 1))
    return any(_chi_squared(waves, other.values[::step]) > limit for other in others)


def _chi_squared(waves: Floats, values: Floats) -> float:
    """Return the χ² statistic of the covariances between the values' ranks and the cosines."""
    known = np.isfinite(values)
    ranks = codes_of(values[known])
    if not ranks.any():
        return 0.0
    covariances = waves[:, known] @ (ranks - ranks.mean())
    return float((covariances**2).sum() / ranks.var() / len(ranks))


def names_of(columns: Iterable[Column]) -> tuple[Hashable, ...]:
    return tuple(column.name for column in columns)


def without(columns: list[Column], unwanted: list[Column]) -> list[Column]:
    """Return the `columns` whose names are not among those of the `unwanted`."""
    names = set(names_of(unwanted))
    return [column for column in columns if column.name not in names]
