"""The table of measures. Whatever is entered here appears everywhere."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._arrays import Floats, Grid
from .._options import require_choice
from .ersatz import fill_gaps
from .fast import from_sums
from .kernels import KERNELS, Kernel
from .peeled import peeled, peeled_null
from .planes import Planes

Scorer = Callable[[Planes], Floats]


@dataclass(frozen=True)
class Measure:
    score: Scorer  # one value per input; higher is more influential
    grid: Callable[[Planes, int], Grid] | None = None  # the cells behind the score, for plots
    # Scores as they would be without influence, where shuffling the output does not give them.
    null: Callable[[Planes], Callable[[np.random.Generator], Floats]] | None = None


def _classical(kernel: Kernel) -> Measure:
    return Measure(lambda planes: from_sums(planes.sums(), kernel))


def _ersatz(planes: Planes) -> Floats:
    needs_ranks = planes.output.bounds is None
    occupied = planes.each(lambda k: np.count_nonzero(planes.grid(k)), sort=needs_ranks)
    return 1 - np.array(occupied) / planes.n_runs


def _adjusted_grid(planes: Planes, k: int) -> Grid:
    return fill_gaps(planes.grid(k, rank_output=True))


def _adjusted_ersatz(planes: Planes) -> Floats:
    return 1 - np.array(planes.each(lambda k: _adjusted_grid(planes, k).mean()))


MEASURES = {
    **{name: _classical(kernel) for name, kernel in KERNELS.items()},
    "ersatz": Measure(_ersatz, grid=lambda planes, k: planes.grid(k)),
    "adjusted_ersatz": Measure(_adjusted_ersatz, grid=_adjusted_grid),
    "peeled": Measure(peeled, null=peeled_null),
}
PAPER_MEASURES = ("symmetric", "star", "l2", "centered", "wraparound", "modified", "ersatz")


def find_measure(name: str) -> Measure:
    require_choice(name, MEASURES, "measure")
    return MEASURES[name]
