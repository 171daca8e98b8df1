"""Each input's effect: the mean output at each of its values, and which way that goes.

A fit brings its own curves. Without one, the runs are cut into slices along the input, and the
curve joins the slices' means.
"""

from collections.abc import Iterator
from enum import StrEnum, auto
from typing import NamedTuple

import numpy as np

from ..._arrays import Floats, Numbers
from ..screening.columns import Column
from ..screening.runs import Runs
from .excerpt import Excerpt

# A slice holds a tenth of the runs, but at least five; an input with few values has one for each.
# Conventions.
_SLICES, _FEWEST_IN_A_SLICE = 10, 5
# Coarser slices show a weak trend or bend that ten would not.
_COARSER = (2, 3)
# The chance, at each coarseness, that an input without a main effect seems to move the output.
LEVEL_OF_MOVES = 0.01
# A curve that goes back by less than this share of its swing still goes one way. A convention.
_SLIGHT_RETURN = 0.1
# Its ends must then be this share of the swing apart. A convention.
_ONE_WAY = 0.5
# Means that differ by less than this share of their size differ by rounding.
_ROUNDING = 1e-12


class Direction(StrEnum):
    RISES = auto()
    FALLS = auto()
    BOTH = auto()
    LEVELS = auto()


class Effect(NamedTuple):
    """An entry for each of some values of an input, in ascending order. Levels are numbered."""

    values: Floats
    outputs: Floats  # the mean output there
    errors: Floats  # of a slice, its mean's standard error; of a fit, its 95% margin
    freedom: int | None = None  # the degrees of freedom of the slices' errors; None for a fit

    @property
    def is_from_slices(self) -> bool:
        return self.freedom is not None

    @property
    def swing(self) -> float:
        return float(self.outputs.max()) - float(self.outputs.min())


class Effects(NamedTuple):
    by_input: list[Effect]
    mean_output: float  # of all runs


def from_slices(excerpt: Excerpt, table: Runs | None) -> Effects:
    runs = excerpt.fullest_runs(table)
    y = runs.output.values
    return Effects([_of_slices(column, y) for column in runs.varying], mean_of(y))


def mean_of(y: Floats) -> float:
    return float((y / len(y)).sum())  # huge outputs must not overflow


def _of_slices(column: Column, y: Floats) -> Effect:
    """From the runs in which the input applies."""
    x = column.values
    if column.applies is not None and column.applies.any():
        x, y = x[column.applies], y[column.applies]
    slice_of_run, values = _slices(x, by_level=not column.ordered or bool(column.levels))
    sizes, unit = np.bincount(slice_of_run), np.abs(y).max() or 1.0  # squares must not overflow
    means = np.bincount(slice_of_run, y / unit) / sizes
    squares = np.bincount(slice_of_run, (y / unit - means[slice_of_run]) ** 2)
    freedom = len(y) - len(sizes)
    # A slice that is quiet by luck, as with a rare event, is taken to be as noisy as the others.
    variances = np.maximum(squares / np.maximum(sizes - 1, 1), squares.sum() / max(freedom, 1))
    return Effect(values, unit * means, unit * np.sqrt(variances / sizes), freedom)


def _slices(x: Floats, by_level: bool) -> tuple[Numbers, Floats]:
    """The slice of each run, and each slice's median value. Equal values are never parted."""
    distinct, place_of_run, sizes = np.unique(x, return_inverse=True, return_counts=True)
    if by_level or (len(distinct) <= _SLICES and 2 * len(distinct) <= len(x)):
        return place_of_run, distinct
    n_slices = int(np.clip(len(x) // _FEWEST_IN_A_SLICE, 2, _SLICES))
    runs_up_to = sizes.cumsum()
    middles = (n_slices * (runs_up_to - sizes / 2) // len(x)).astype(np.intp)
    slice_of_run = np.unique(middles, return_inverse=True)[1][place_of_run]
    slice_sizes = np.bincount(slice_of_run)
    medians = runs_up_to.searchsorted(slice_sizes.cumsum() - slice_sizes / 2)
    return slice_of_run, distinct[medians]


def direction_of(
    effect: Effect, is_category: bool, runs_per_unit: float, level: float
) -> Direction | None:
    """None if the runs cannot tell. Runs that share a unit count as one."""
    rise = fall = 0.0
    for outputs, margins in _views(effect, is_category, runs_per_unit, level):
        steps = outputs - outputs[:, None]  # from the row's value to the column's
        doubts = np.hypot(margins, margins[:, None]) + _ROUNDING * np.abs(outputs).max()
        rise = max(rise, np.triu(steps - doubts, 1).max())
        fall = max(fall, np.triu(-steps - doubts, 1).max())
    if not (rise or fall):
        return None
    if is_category:
        return Direction.LEVELS
    if min(rise, fall) > _SLIGHT_RETURN * effect.swing:
        return Direction.BOTH
    # One side of a valley may be shown and the other not. Its ends are then about level.
    net = (effect.outputs[-1] - effect.outputs[0]) / effect.swing
    if rise > fall and net > _ONE_WAY:
        return Direction.RISES
    if fall > rise and net < -_ONE_WAY:
        return Direction.FALLS
    return Direction.BOTH if rise and fall else None


def _views(
    effect: Effect, is_category: bool, runs_per_unit: float, level: float
) -> Iterator[tuple[Floats, Floats]]:
    """Mean outputs with margins. Two differ if their gap passes the hypotenuse of their margins."""
    from scipy.special import stdtrit  # slow to import, and a ranking alone does not need it

    outputs, errors, n = effect.outputs, effect.errors, len(effect.outputs)
    if effect.freedom is None:
        yield outputs, np.sqrt(2) * errors  # the two may err in opposite ways
        return
    freedom = (effect.freedom + n) / runs_per_unit - n
    if n < 2 or freedom < 1:
        return
    coarser = [] if is_category else [parts for parts in _COARSER if parts < n]
    for n_parts in [*coarser, n]:
        n_pairs = n_parts * (n_parts - 1) / 2
        factor = -stdtrit(freedom, level / 2 / n_pairs) * np.sqrt(runs_per_unit)  # Bonferroni's
        if is_category:  # its extremes stand for all pairs, which may be very many
            ends = [(outputs + factor * errors).argmin(), (outputs - factor * errors).argmax()]
            yield outputs[ends], factor * errors[ends]
            continue
        part_of_slice = (n_parts * (np.arange(n) + 0.5) // n).astype(np.intp)
        parts = [part_of_slice == part for part in range(n_parts)]
        margins = [factor * np.hypot.reduce(errors[part]) / part.sum() for part in parts]
        yield np.array([outputs[part].mean() for part in parts]), np.array(margins)
