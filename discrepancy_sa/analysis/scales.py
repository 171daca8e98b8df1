"""Putting screened runs on a scale."""

from math import isqrt

import numpy as np

from .._compute import thread_count
from .._options import require_choice, require_whole
from ..measures.planes import Axis, Planes
from .screening.columns import Column
from .screening.runs import Runs


def to_planes(runs: Runs, scale: str, seed: int, n_jobs: int) -> Planes:
    require_choice(scale, ("rank", "minmax"), "scale")
    n, stretch = len(runs.output.values), scale == "minmax"
    # A few levels leave most of a stretched axis empty, which would pass for influence.
    few = min(n // 2, 4 * isqrt(n))
    inputs = [
        _axis(column, stretch and column.levels is None and column.has_more_values_than(few))
        for column in runs.varying
    ]
    seed, threads = require_whole(seed, "seed", 0), thread_count(n_jobs, n)
    return Planes(inputs, _axis(runs.output, stretch), seed=seed, threads=threads)


def _axis(column: Column, stretch: bool) -> Axis:
    if not stretch:
        return Axis(column.values, categorical=not column.ordered)
    if column.high - column.low == np.inf:
        return Axis(column.values / 2, (column.low / 2, column.high / 2))
    return Axis(column.values, (column.low, column.high))
