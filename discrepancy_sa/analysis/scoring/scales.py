"""Putting screened runs on a scale, and what the minmax scale does to a table."""

from collections.abc import Hashable
from math import isqrt

import numpy as np

from ..._compute import thread_count
from ..._options import require_choice, require_whole
from ...measures.planes import Axis, Planes
from ..common.notes import Kind, Note, notes_on
from ..screening.columns import Column
from ..screening.runs import Runs

# A few levels leave most of a stretched axis empty, which would pass for influence. An input is
# stretched only if it has this many values for each of the √N columns of an ersatz's grid.
_VALUES_PER_CELL = 4
# Uniform draws have a Kolmogorov distance above this over √N about once in 10,000.
_KOLMOGOROV_LIMIT = 2.2
_NOTABLE_DISTANCE = 0.02  # the least such distance that can move a score; a convention
_BULK = (0.05, 0.95)  # the quantiles between which outputs are not extreme; a convention
_SQUASHED = 0.02  # those outputs are squashed if they get less of the axis than this; a convention


def to_planes(runs: Runs, scale: str, seed: int, n_jobs: int) -> Planes:
    """Return the scatterplot of each input against the output, on the rank or minmax scale."""
    require_choice(scale, ("rank", "minmax"), "scale")
    n, stretch = len(runs.output.values), scale == "minmax"
    few = min(n // 2, _VALUES_PER_CELL * isqrt(n))
    inputs = [
        _axis(column, stretch and column.levels is None and column.has_more_values_than(few))
        for column in runs.varying
    ]
    seed, threads = require_whole(seed, "seed", 0), thread_count(n_jobs, n)
    return Planes(inputs, _axis(runs.output, stretch), seed=seed, threads=threads)


def _axis(column: Column, stretch: bool) -> Axis:
    """Return a column as an axis: scaled between its extremes if `stretch`, and else by rank."""
    if not stretch:
        return Axis(column.values, categorical=not column.ordered)
    if column.high - column.low == np.inf:
        return Axis(column.values / 2, (column.low / 2, column.high / 2))
    return Axis(column.values, (column.low, column.high))


def minmax_notes(planes: Planes, names: list[Hashable]) -> list[Note]:
    """Return notes on where the minmax scale misleads. On the rank scale there are none."""
    output, n = planes.output, planes.n_runs
    if output.bounds is None:
        return []
    by_rank, uneven = [], []
    for name, axis in zip(names, planes.inputs, strict=True):
        if axis.bounds is None:
            by_rank.append(name)
            continue
        stretched = (np.sort(axis.values) - axis.bounds[0]) / (axis.bounds[1] - axis.bounds[0])
        distance = np.abs(stretched - np.linspace(0, 1, n)).max()
        if distance > max(_NOTABLE_DISTANCE, _KOLMOGOROV_LIMIT / np.sqrt(n)):
            uneven.append(name)
    notes = notes_on({Kind.PLACED_BY_RANK: by_rank, Kind.UNEVEN_INPUTS: uneven})
    low, high = np.quantile(output.values, _BULK)
    if 0 < high - low < _SQUASHED * (output.bounds[1] - output.bounds[0]):
        notes.append(Note(Kind.EXTREME_OUTPUTS))
    return notes
