"""The points that a fit sees: the runs, or if they repeat, the settings with their mean outputs.

Repeats would pass for exact agreement, and the fit would chase each setting's noise.
"""

from typing import NamedTuple

import numpy as np

from ..._arrays import Floats, Mask, Numbers
from ...measures.planes import Planes

# The fewest distinct settings for which repeats are averaged. With fewer, as in a small factorial,
# a setting that is held out cannot be forecast from the others. Set by trial.
_MIN_SETTINGS = 30


class Points(NamedTuple):
    rows: Numbers  # a run with each point's inputs
    y: Floats
    precisions: Floats  # in proportion to the runs behind each point
    units: Numbers  # points of one unit are held out together

    def take(self, wanted: Mask | Numbers) -> "Points":
        return Points._make(field[wanted] for field in self)


def to_points(table: Planes, y: Floats, units: Numbers) -> tuple[Numbers, Points]:
    """Average the runs that repeat a setting. Return the point of each run, and the points."""
    point_of_run = _number_settings(table)
    if not _MIN_SETTINGS <= point_of_run.max() + 1 < len(y):
        point_of_run = np.arange(len(y))
    rows = np.unique(point_of_run, return_index=True)[1]
    counts = np.bincount(point_of_run)
    means = np.bincount(point_of_run, y) / counts
    point_units = _number_by_first_appearance(units[rows])
    # If units run the same settings, a few of them may get every point. Then settings are left out.
    if point_units.max() + 1 < _MIN_SETTINGS and (units != units[rows][point_of_run]).any():
        point_units = np.arange(len(rows))
    return point_of_run, Points(rows, means, counts / counts.mean(), point_units)


def _number_settings(table: Planes) -> Numbers:
    """Return a number for each run, the same for runs that agree in every input."""
    settings = np.zeros(table.n_runs, np.intp)
    for axis in table.inputs:
        if settings.max() + 1 == table.n_runs:  # all differ already
            break
        codes = np.unique(axis.values, return_inverse=True)[1]
        settings = np.unique(settings * table.n_runs + codes, return_inverse=True)[1]
    return settings


def _number_by_first_appearance(units: Numbers) -> Numbers:
    """Number the units as they first appear, so that the user's own numbers leave no mark."""
    _, first_places, codes = np.unique(units, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first_places))[codes]
