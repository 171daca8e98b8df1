"""Finding the values of the inputs at which the output jumps.

Polynomials ring at a jump, so an input with one also gets a step function. It gets one if that and
polynomials fit far better than polynomials alone, and no worse than a curve that bends there.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._arrays import Floats, Mask, Numbers
from ...measures.planes import Axis
from .bases import Step, basis, standardised
from .pilot import NEGLIGIBLE_SHARE, TINY, Pilot

MAX_SEARCHED_RUNS = 5_000  # the runs that a search reads; a limit on time
_MAX_SEARCHED_INPUTS = 8  # the strongest inputs, which it tries; a limit on time
# The 95% confidence set of a cut holds those within this χ² of the best (Hansen, 2000).
_CONFIDENCE_CHI2 = 7.35

# All that follow were set by trial.
_MIN_SEARCHED_RUNS = 20  # with fewer, a step cannot be told from a bend
_MIN_RUNS_PER_SIDE = 2  # of a cut; a single run may be an outlier
_MAX_DEGREE = 16  # of the polynomials that compete with a step
_MAX_PILOT_TERMS = 30  # besides the constant and the steps
_RUNS_PER_TERM = 5  # the runs needed for each of those terms, and for each degree
_MAX_ROUNDS = 4  # how often the pilot is fitted, each time with the steps found so far
_DEGREE_PENALTY = 3  # in χ², for each degree of a polynomial; Akaike's is 2
_GAIN_TO_TRY = 10  # the gain in χ² at which a step joins the next pilot
# The gain at which it is kept in the end: 25 up to 200 runs, rising linearly to 50 at 400. In
# larger tables a smooth model with long tails reaches 25 too often, and a real step gains more.
_RUNS_TO_KEEP, _GAINS_TO_KEEP = (200, 400), (25, 50)
_MIN_GAINED_SHARE = 1e-3  # of its input's variance, which a step must add to the polynomials
_MAX_LOSS_TO_BEND = 4  # in χ²: how much worse than a bent curve a step may fit
_MIN_SHARE_OF_PRODUCTS = 0.02  # of y's variance; from this on, a step's height may vary
_NEIGHBOURS = 5  # the runs on either side of a cut that count as near it
_SLICES = 32  # of an input; the means of the residuals in them show a curve that was missed
_MAX_DOUBTFUL_SHARE = 0.05  # of the runs, on either side of a cut, that its confidence set may span
_KNOT_SPACING = 0.04  # of a bent curve, as a share of the input's distinct values
_MAX_LEVERAGE = 0.9999  # a run with more is fitted exactly, and its residual is rounding error

Steps = dict[int, list[Step]]  # by the number of the input


class _Candidate(NamedTuple):
    """The best place for a step in one input."""

    cut: float  # the highest value before the jump
    step: Step  # 0 below the cut's confidence set, 1 above it, and a straight line within
    gain: float  # in χ², over polynomials alone; 0 if the step is ruled out
    squared_error: float  # of the fit with this step


class StepSearch:
    """The search for steps in a table, which can be repeated on any subset of its runs."""

    def __init__(self, inputs: Sequence[Axis], y: Floats) -> None:
        self._inputs, self._y = inputs, y
        self._polynomials = [_tamest_polynomials(axis) for axis in inputs]

    def steps(self, training: Mask | slice = slice(None)) -> Steps:
        """Return the steps of each input that has any, from the `training` runs' outputs alone."""
        rows = np.arange(len(self._y))[training]
        if len(rows) < _MIN_SEARCHED_RUNS:
            return {}
        cuts: list[tuple[int, float]] = []
        for _ in range(_MAX_ROUNDS):
            pilot = self._pilot(rows, cuts)
            found = [
                (k, one)
                for k in np.argsort(-pilot.input_variances)[:_MAX_SEARCHED_INPUTS].tolist()
                if pilot.input_variances[k] > NEGLIGIBLE_SHARE and not self._inputs[k].categorical
                for one in self._candidates(pilot, len(cuts), k, rows)
            ]
            earlier, cuts = cuts, sorted((k, one.cut) for k, one in found)
            if cuts == earlier:
                break
        steps: Steps = {}
        hurdle = np.interp(len(rows), _RUNS_TO_KEEP, _GAINS_TO_KEEP)
        for k, one in found:
            if one.gain > hurdle:
                steps.setdefault(k, []).append(one.step)
        return steps

    def _pilot(self, rows: Numbers, cuts: list[tuple[int, float]]) -> Pilot:
        """Fit those `rows` on a step at each of the `cuts`, and on all inputs' polynomials."""
        sides = [self._inputs[k].values[rows] > cut for k, cut in cuts]
        functions = [standardised(side.astype(np.float64))[None] for side in sides]
        functions += [one[:, rows] for one in self._polynomials]
        owners = [*(k for k, _ in cuts), *range(len(self._inputs))]
        input_of = np.repeat(owners, [len(one) for one in functions])
        n_added = min(_MAX_PILOT_TERMS, len(rows) // _RUNS_PER_TERM)
        return Pilot(
            standardised(self._y[rows]), np.vstack(functions), input_of, len(cuts), n_added
        )

    def _candidates(self, pilot: Pilot, n_steps: int, k: int, rows: Numbers) -> list[_Candidate]:
        """Return input k's steps in the `pilot`, each placed anew, and one more if that helps.

        A new step has one height in all runs, or a height that varies as the input's slope does.
        """
        order = np.argsort(self._inputs[k].values[rows], kind="stable")
        x, y = self._inputs[k].values[rows[order]], pilot.y[order]
        polynomials = self._polynomials[k][: len(rows) // _RUNS_PER_TERM, rows]
        min_fall = _MIN_GAINED_SHARE * len(rows) * pilot.input_variances[k]

        def best_cut(heights: Floats, kept: Mask) -> _Candidate:
            columns = np.vstack([pilot.terms[kept], heights, heights * polynomials])[:, order]
            return _best_cut(x, y, heights[order], columns.T, int(kept.sum()), min_fall)

        own, uses = np.flatnonzero(pilot.input_of == k), pilot.uses
        moved_steps = [best_cut(pilot.multiplier(j), ~uses[:, j]) for j in own[own < n_steps]]
        smooth, is_product = own[own >= n_steps], uses.sum(axis=1) > 1
        lacks_polynomial = uses[:, smooth].sum(axis=1) == 0
        new_steps = [best_cut(np.ones(len(rows)), lacks_polynomial | is_product)]
        in_products = (pilot.variances * is_product) @ uses[:, smooth]
        if in_products.max() > _MIN_SHARE_OF_PRODUCTS:
            new_steps.append(
                best_cut(pilot.multiplier(smooth[in_products.argmax()]), lacks_polynomial)
            )
        helpful: list[_Candidate] = []
        for one in [*moved_steps, min(new_steps, key=lambda one: one.squared_error)]:
            is_repeat = any(old.step.low <= one.cut < old.step.high for old in helpful)
            if one.gain > _GAIN_TO_TRY and not is_repeat:
                helpful.append(one)
        return helpful


def _tamest_polynomials(axis: Axis) -> Floats:
    """Return an input's polynomials at its runs, on the log or rank scale if it has long tails."""
    rows = np.arange(len(axis.values))
    bases = (basis(axis, None, scale, _MAX_DEGREE, rows) for scale in ("log", "rank", "raw"))
    return next(one for one in bases if one).at_runs


def _best_cut(
    x: Floats, y: Floats, heights: Floats, columns: Floats, n_fixed: int, min_fall: float
) -> _Candidate:
    """Try a step of those `heights` after each run of the ascending `x`, and return the best.

    The `columns` are `n_fixed` terms that every fit has, and then a polynomial of each degree.
    Running sums of their orthonormal versions give the errors of all cuts and degrees at once.
    A step that lowers the sum of squared errors by less than `min_fall` is ruled out.
    """
    n, q = len(y), np.linalg.qr(columns)[0]
    projections, overlaps = y @ q, np.cumsum(q * heights[:, None], axis=0)
    norms = np.cumsum(heights**2)[:, None] - np.cumsum(overlaps**2, axis=1)[:, n_fixed:]
    explained = np.cumsum(overlaps * projections, axis=1)[:, n_fixed:]
    gains = (np.cumsum(heights * y)[:, None] - explained) ** 2 / (np.maximum(norms, 0) + TINY)
    n_below = np.arange(1, n + 1)
    gains[np.append(x[:-1] == x[1:], True)] = 0  # equal values cannot be parted
    gains[np.minimum(n_below, n - n_below) < _MIN_RUNS_PER_SIDE] = 0
    smooth_errors = (y @ y - np.cumsum(projections**2))[n_fixed:]  # for each degree
    errors = np.maximum(smooth_errors - gains.max(axis=0), n * NEGLIGIBLE_SHARE)

    penalties, freedom = _DEGREE_PENALTY * np.arange(len(errors)), max(n - q.shape[1] - 2, 1)
    degree = int(np.argmin(freedom * np.log(errors) + penalties))
    gains, used = gains[:-1, degree], q[:, : n_fixed + degree + 1]
    place = int(gains.argmax())
    noise = _noise_variance(y, used, heights, place)
    gain = np.min(smooth_errors / noise + penalties) - np.min(errors / noise + penalties)
    is_clear = gains[place] > 0 and gain > max(_GAIN_TO_TRY, min_fall / noise)
    error_to_beat = errors[degree] - _MAX_LOSS_TO_BEND * noise
    if not is_clear or _error_with_bend(x, y, used, heights, place) < error_to_beat:
        gain = 0
    is_near = np.abs(np.arange(n - 1) - place) <= _MAX_DOUBTFUL_SHARE * n
    plausible = np.flatnonzero(is_near & (gains >= gains[place] - _CONFIDENCE_CHI2 * noise))
    return _Candidate(x[place], Step(x[plausible[0]], x[plausible[-1] + 1]), gain, errors[degree])


def _noise_variance(y: Floats, q: Floats, heights: Floats, place: int) -> float:
    """Return the noise around a fit on the orthonormal columns `q` and a step after run `place`.

    It is the largest of three estimates. One is from all runs. One is from leaving out each run
    near the cut, so that outliers do not pass for a step. One is from the means of slices, so that
    neither does a smooth curve that polynomials miss, nor noise that runs share.
    """
    n, step = len(y), heights * (np.arange(len(y)) <= place)
    step -= q @ (step @ q)
    q = np.column_stack([q, step / (np.linalg.norm(step) + TINY)])
    residuals = heights * (y - q @ (y @ q)) * np.sqrt(n / max(n - q.shape[1], 1))
    near = slice(max(place + 1 - _NEIGHBOURS, 0), place + 1 + _NEIGHBOURS)
    left_out = residuals[near] / (1 - np.minimum((q[near] ** 2).sum(axis=1), _MAX_LEVERAGE))
    sums = np.bincount(np.arange(n) * _SLICES // n, residuals)
    estimates = [np.mean(residuals**2), np.mean(left_out**2), sums @ sums / n]
    return max(float(np.max(estimates)), NEGLIGIBLE_SHARE)


def _error_with_bend(x: Floats, y: Floats, q: Floats, heights: Floats, place: int) -> float:
    """Return the squared error of a fit on `q` and a linear spline that bends near run `place`."""
    x = x / np.abs(x).max()  # so that differences cannot overflow
    values = np.unique(x)
    spacing = max(_NEIGHBOURS, int(_KNOT_SPACING * len(values)))
    knots = values.searchsorted(x[place]) + spacing * np.arange(-2, 3)
    knots = values[knots[(knots > 0) & (knots < len(values) - 1)]]
    hinges = heights[:, None] * np.maximum(x[:, None] - knots, 0)
    return float(y @ y - np.sum((y @ np.linalg.qr(np.column_stack([q, hinges]))[0]) ** 2))
