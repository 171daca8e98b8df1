"""From a table of runs to the weighted measure's fit."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..._arrays import Floats, Numbers
from ...measures.planes import Axis, Planes
from .bases import Law, rounded, standardised
from .learning import Learnt, learn
from .outliers import tame_runs
from .points import Points, to_points


class FittedRuns(NamedTuple):
    """A fit, with the runs that it was made from."""

    table: Planes  # the runs without extreme outliers, in canonical order
    rows: Numbers  # where each of those is in the caller's table
    units: Numbers  # the unit of each of those
    y: Floats  # their outputs, with mean 0 and variance 1
    point_of_run: Numbers
    points: Points
    learnt: Learnt


def fit_runs(
    planes: Planes, laws: Mapping[int, Law], units: Numbers | None, progress: bool | None
) -> FittedRuns:
    """Leave out extreme outliers, and fit the other runs. Call it within `single_threaded_blas`.

    The arguments are those of `fit_shares`.
    """
    table, rows = planes.in_canonical_order()
    laws = dict(laws)
    for k, law in laws.items():
        if table.inputs[k].categorical:
            laws[k] = _renumber_levels(law, planes.inputs[k].take(rows), table.inputs[k])
    units = rows if units is None else units[rows]
    tame = tame_runs(table, units)
    if len(tame) < len(rows):
        table, rows, units = table.take(tame), rows[tame], units[tame]
    y = rounded(standardised(table.output.values))
    point_of_run, points = to_points(table, y, units)
    learnt = learn(table, laws, points, progress)
    return FittedRuns(table, rows, units, y, point_of_run, points, learnt)


def _renumber_levels(law: Law, old: Axis, new: Axis) -> Law:
    """Translate a category's distribution from the `old` numbers of its levels to the `new`."""
    levels, first_runs = np.unique(old.values, return_index=True)
    possible = law.weights > 0
    if not np.array_equal(law.values[possible], levels):
        raise ValueError(
            "the distribution of a category must give a positive probability to each level "
            "that the runs have, and to no other; correct it, or leave those runs out"
        )
    numbers = new.values[first_runs]
    order = np.argsort(numbers)
    return Law(numbers[order], law.weights[possible][order])
