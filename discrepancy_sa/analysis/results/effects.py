"""Each input's effect: the mean output at each of its values, and which way that goes.

A sound fit brings its own curves. Without one, `adjusting` takes the other inputs' trends off the
output, the runs are cut into slices along the input, and the curve joins the slices' means.
"""

from collections.abc import Callable, Iterator
from enum import StrEnum, auto
from typing import NamedTuple

import numpy as np

from ..._arrays import Floats, Mask, Numbers
from ..designs.kinds import Design, DesignKind
from ..screening.columns import Column
from ..screening.runs import Runs
from .adjusting import Adjusted, Trends, within_matched_runs
from .excerpt import Excerpt

_MAX_SLICES = 10  # of the runs, along one input; a convention
_MIN_RUNS_PER_SLICE = 5  # a convention
# The numbers of coarser slices that are also compared. They show a weak trend that ten would not.
_COARSER_SLICES = (2, 3)
# The chance, at each coarseness, that an input without a main effect seems to move the output.
LEVEL_OF_MOVES = 0.01
# A curve that goes back by less than this share of its swing still goes one way. A convention.
_SLIGHT_RETURN = 0.1
# The ends of a curve that goes one way are at least this share of its swing apart. A convention.
_ONE_WAY = 0.5
# Means that differ by less than this share of their size differ by rounding.
_ROUNDING = 1e-12
# No slice's standard error is below this share of the output's standard deviation, since the
# trends are not fitted more exactly than that.
_MIN_ERROR = 1e-6
# A slice is quieter when plain if its outputs have under this share of the variance that they have
# with the trends off. The trends fail there, as at the low end of a product. A convention.
_QUIETER_WHEN_PLAIN = 0.5
# The plain means borrow credit if the other inputs' trends differ between the slices by this F
# ratio or more. Ten slices reach it by chance about once in a hundred.
_BORROWED_BY_CHANCE = 2.5
# Means that pass the outputs of the runs by more than this share of their range rest on
# combinations of inputs that no run has. A convention.
_MAX_OVERSHOOT = 0.25


class Direction(StrEnum):
    RISES = auto()
    FALLS = auto()
    BOTH = auto()
    LEVELS = auto()


class Effect(NamedTuple):
    """The mean output at some values of an input, in ascending order. Levels are numbered."""

    values: Floats
    outputs: Floats  # the mean output there
    errors: Floats  # of a slice, its mean's standard error; of a fit, its margin of error
    freedom: float | None = None  # the degrees of freedom of the slices' errors; None for a fit
    runs_per_unit: float | None = None  # if it is not that of the whole table

    @property
    def is_from_slices(self) -> bool:
        return self.freedom is not None

    @property
    def swing(self) -> float:
        """The distance from the lowest mean output to the highest."""
        return float(self.outputs.max()) - float(self.outputs.min())


class Effects(NamedTuple):
    by_input: list[Effect]
    mean_output: float  # of all runs
    own: list[Effect] | None = None  # with the trends off, where `by_input` holds plain rates


def from_slices(excerpt: Excerpt, table: Runs | None) -> Effects:
    """Return the plain means of slices of the runs, with no trend taken off."""
    runs = excerpt.fullest_runs(table)
    output = _Output(runs.output)
    return Effects([output.effect(one) for one in runs.varying], mean_of(runs.output.values))


def from_runs(
    excerpt: Excerpt, table: Runs | None, design: Callable[[], Design], leading: list[int]
) -> Effects:
    """Return each input's own effect, from slices of the runs with the others' trends taken off.

    The rates of a yes-or-no output stay plain counts of runs.
    """
    runs = excerpt.fullest_runs(table)
    output, columns, n = _Output(runs.output), runs.varying, len(runs.output.values)
    y = (output.scaled - output.scaled.mean()) / output.deviation
    units = [min(n, design().units_by_input.get(column.name, n)) for column in columns]
    matched = within_matched_runs(columns, y, units) if design().kind == DesignKind.MATCHED else {}
    trends = Trends(columns, y, units, leading)
    own = [
        output.effect(column, matched.get(k) or trends.adjusted(k))
        for k, column in enumerate(columns)
    ]
    if excerpt.has_yes_or_no_output:
        return from_slices(excerpt, table)._replace(own=own)
    return Effects(own, mean_of(runs.output.values))


def mean_of(y: Floats) -> float:
    """Return the mean, in a way that huge outputs do not overflow."""
    return float((y / len(y)).sum())


class _Output:
    """An output, scaled so that its squares cannot overflow, to be cut into slices."""

    def __init__(self, output: Column) -> None:
        self._limits, self._unit = (output.low, output.high), np.abs(output.values).max() or 1.0
        self.scaled = output.values / self._unit
        self.deviation = self.scaled.std() or 1.0

    def effect(self, column: Column, adjusted: Adjusted | None = None) -> Effect:
        """Return the means of slices of the `adjusted` output, or else of the plain one.

        Only the runs in which the input applies count. If its own effect cannot be told, the
        means are the plain ones, and have no degrees of freedom.
        """
        rows = adjusted.rows if adjusted else slice(None)
        used: Mask | slice = slice(None)
        if column.applies is not None and column.applies[rows].any():
            used = column.applies[rows]
        x, y = column.values[rows][used], self.scaled[rows][used]
        slice_of_run, values = _slices(x, by_level=not column.ordered or bool(column.levels))
        sizes, (low, high) = np.bincount(slice_of_run), np.divide(self._limits, self._unit)

        def means_and_squares(outputs: Floats) -> tuple[Floats, np.ndarray]:
            means = np.bincount(slice_of_run, outputs) / sizes
            return means, np.bincount(slice_of_run, (outputs - means[slice_of_run]) ** 2)

        means, squares = means_and_squares(y)
        freedom: float = len(y) - len(sizes)
        pooled_freedom, inflation = max(freedom, 1), 1.0
        if adjusted:
            own = np.bincount(slice_of_run, adjusted.outputs[used]) / sizes
            own = y.mean() + self.deviation * (own - own @ sizes / len(y))
            own_squares = self.deviation**2 * means_and_squares(adjusted.noise[used])[1]
            others = np.var(y - self.deviation * adjusted.outputs[used])
            borrows = sizes @ (own - means) ** 2 >= _BORROWED_BY_CHANCE * (len(sizes) - 1) * others
            is_quieter_when_plain = squares < _QUIETER_WHEN_PLAIN * own_squares
            own = own if borrows else np.where(is_quieter_when_plain, means, own)
            overshoot = max(low - own.min(), own.max() - high) / (high - low or 1.0)
            if np.isinf(adjusted.inflation) or overshoot > _MAX_OVERSHOOT:
                freedom = 0  # with no degrees of freedom, `direction_of` gives no direction
            else:
                means, squares = own, own_squares
                freedom *= adjusted.freedom_left
                inflation = adjusted.inflation / adjusted.freedom_left
        # A slice that is quiet by luck, as with a rare event, is taken to be as noisy as the rest.
        variances = np.maximum(squares / np.maximum(sizes - 1, 1), squares.sum() / pooled_freedom)
        errors = np.sqrt(inflation * variances / sizes).clip(_MIN_ERROR * self.deviation)
        outputs = (self._unit * means.clip(low, high)).clip(*self._limits)
        runs_per_unit = adjusted.runs_per_unit if adjusted else None
        return Effect(values, outputs, self._unit * errors, freedom, runs_per_unit)


def _slices(x: Floats, by_level: bool) -> tuple[Numbers, Floats]:
    """Return the slice of each run, and each slice's median value. Equal values share a slice."""
    distinct, sizes = np.unique(x, return_counts=True)
    if by_level or (len(distinct) <= _MAX_SLICES and 2 * len(distinct) <= len(x)):
        return distinct.searchsorted(x), distinct
    n_slices = int(np.clip(len(x) // _MIN_RUNS_PER_SLICE, 2, _MAX_SLICES))
    runs_up_to = sizes.cumsum()
    middles = (n_slices * (runs_up_to - sizes / 2) / len(x)).astype(np.intp)
    slice_of_run = distinct[1:][np.diff(middles) > 0].searchsorted(x, side="right")
    slice_sizes = np.bincount(slice_of_run)
    medians = runs_up_to.searchsorted(slice_sizes.cumsum() - slice_sizes / 2)
    return slice_of_run, distinct[medians]


def direction_of(
    effect: Effect, is_category: bool, runs_per_unit: float, level: float
) -> Direction | None:
    """Return which way the output goes with an input, or None if the runs cannot tell.

    Runs that share a unit count as one. `level` is the chance of a false move between slices.
    """
    rise = fall = 0.0
    runs_per_unit = effect.runs_per_unit or runs_per_unit
    for outputs, margins in _means_with_margins(effect, is_category, runs_per_unit, level):
        steps = outputs - outputs[:, None]  # from the row's value to the column's
        limits = np.hypot(margins, margins[:, None]) + _ROUNDING * np.abs(outputs).max()
        is_later = np.arange(len(outputs)) > np.arange(len(outputs))[:, None]
        rise = (steps - limits).max(where=is_later, initial=rise)
        fall = (-steps - limits).max(where=is_later, initial=fall)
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


def _means_with_margins(
    effect: Effect, is_category: bool, runs_per_unit: float, level: float
) -> Iterator[tuple[Floats, Floats]]:
    """Yield mean outputs and their margins of error, for coarse slices and then for fine ones.

    Two means differ if their gap passes the hypotenuse of their margins.
    """
    from scipy.special import stdtrit  # slow to import, and a ranking alone does not need it

    outputs, errors, n = effect.outputs, effect.errors, len(effect.outputs)
    if effect.freedom is None:
        yield outputs, np.sqrt(2) * errors  # the two may err in opposite ways
        return
    freedom = (effect.freedom + n) / runs_per_unit - n
    if n < 2 or freedom < 1:
        return
    coarser = [] if is_category else [parts for parts in _COARSER_SLICES if parts < n]
    for n_parts in [*coarser, n]:
        n_pairs = n_parts * (n_parts - 1) / 2
        factor = -stdtrit(freedom, level / 2 / n_pairs) * np.sqrt(runs_per_unit)  # Bonferroni's
        if is_category:  # its extremes stand for all pairs, which may be very many
            ends = [(outputs + factor * errors).argmin(), (outputs - factor * errors).argmax()]
            yield outputs[ends], factor * errors[ends]
            continue
        part_of_slice = (n_parts * (np.arange(n) + 0.5) // n).astype(np.intp)
        starts, sizes = part_of_slice.searchsorted(range(n_parts)), np.bincount(part_of_slice)
        means = np.add.reduceat(outputs / sizes[part_of_slice], starts)
        yield means, factor * np.hypot.reduceat(errors, starts) / sizes
