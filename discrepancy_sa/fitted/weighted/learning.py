"""Choosing the steps and weights, and forecasting runs that did not help to choose them.

Small tables get the exact kernel and cross-validation. Large ones get the kernel's leading terms
and one held-out set. Either way the last fit uses every point. On very few runs, straight lines
may forecast better than the kernel, and then take its place.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from ..._arrays import Floats, Mask, Numbers
from ..._progress import with_progress
from ...measures.planes import Planes
from .bases import MAX_LEVELS, Basis, Law, Step, basis
from .forecasts import KernelForecasts, TermForecasts
from .kernel import KernelFit
from .outliers import LARGE_RESIDUAL, robust_weights
from .points import Points
from .prior import Prior
from .significance import p_values
from .steps import MAX_SEARCHED_RUNS, Steps, StepSearch
from .straight import straight_fit
from .terms import TermFit

# Limits on time and memory. Within the first two, the exact kernel takes about a second.
_MAX_KERNEL_POINTS = 500  # N, for the exact kernel
_MAX_KERNEL_WORK = 5e6  # N²d, for the exact kernel
_MAX_FUNCTION_VALUES = 3e7  # of all basis functions at all runs: 240 MB
_MAX_LEARNING_POINTS = 20_000  # from which a fit on terms learns its weights
_MAX_HELD_OUT = 10_000  # the points on which a fit on terms is checked
_MAX_SHARED_LEVELS = 1_024  # of all categories with over `MAX_LEVELS`; each is a term of every fit

# All that follow were set by trial.
_MIN_DEGREE, _MAX_DEGREE = 24, 64  # the bounds on the polynomials' highest degree
_POINTS_PER_DEGREE = 12  # the points needed for each degree between those bounds
_SCALE_SAMPLE_SIZE = 160  # the points on which the scale of skewed inputs is chosen
_MAX_POINTS_FOR_FOUR_FOLDS = 160  # larger tables get two
_IDLE_P_VALUE = 0.02  # an input with a larger p-value on the held-out points seems idle
_FOLD_ITERATIONS = 25  # of the search for weights in one fold
_LAST_ITERATIONS = 26  # of the exact kernel's last search
_ROUND_ITERATIONS = 12  # of the search in one round of a fit on terms
_PLAIN_DEGREES = 4  # the lowest degrees, in which a missed main effect is looked for
_Z2_OF_MISSED_EFFECT = 16  # the squared z-score that shows one; noise reaches it once in 16,000
_MISSED_BESIDE_STEPS = 1e-3  # of y's variance; a cut's unknown place costs more than this
_WARM_START = 0.7  # where the last search starts, from the prior's centre (0) to the folds' (1)
_ROUNDS = 4  # of choosing terms and weights in turn
_POINTS_PER_HELD_OUT = 6  # a fit on terms holds out one point in six
_TERMS_PER_POINT = 0.6  # in a round; the first has half of that, and the last fit double
_MIN_TERMS, _MAX_TERMS = 400, 1_200  # the bounds on the terms in a round
# Each cutoff holds the last two arguments of `robust_weights`.
_FIRST_CUTOFF = (3, LARGE_RESIDUAL)  # after the exact kernel's first fit
_LAST_CUTOFF = (2, 1e-9)  # before its last fit
_TERMS_CUTOFF = (4, LARGE_RESIDUAL)  # in a fit on terms

# The weight of a point that may lie on either side of a jump. On the wrong side it would make the
# polynomials ring, so it all but leaves the fit.
_WEIGHT_WITHIN_STEP = 1e-12


class _Regressors(NamedTuple):
    """The functions of all inputs with their prior, and the points as the fit weights them."""

    prior: Prior
    functions: Floats
    points: Points


class Learnt(NamedTuple):
    """The last fit, and the held-out forecasts by which it is judged."""

    fit: KernelFit | TermFit
    forecasts: KernelForecasts | TermForecasts
    effects: Floats  # (inputs, held out): each input's effect in those forecasts
    residuals: Floats  # of every point, from before the last fit; only those held out are fair
    is_straight: bool = False
    steps: tuple[tuple[int, list[Step]], ...] = ()  # of the last fit, by the number of the input


def learn(table: Planes, laws: Mapping[int, Law], points: Points, progress: bool | None) -> Learnt:
    """Fit the points, by the exact kernel if they are few and by its leading terms otherwise."""
    n, d, rng = len(points.y), len(table.inputs), np.random.default_rng(table.seed)
    exact = n <= _MAX_KERNEL_POINTS and n * n * d <= _MAX_KERNEL_WORK
    degree = _MIN_DEGREE
    if not exact:
        affordable = min(n / _POINTS_PER_DEGREE, _MAX_FUNCTION_VALUES / table.n_runs / d)
        degree = int(np.clip(affordable, _MIN_DEGREE, _MAX_DEGREE))
    sample = np.isin(np.arange(n), rng.permutation(n)[:_SCALE_SAMPLE_SIZE])
    bases, scales = _likeliest_bases(table, laws, points, degree, sample)

    def with_steps(steps: Steps) -> _Regressors:
        """Return the bases with those steps put in, and without the points inside a step."""
        stepped, precisions = list(bases), points.precisions.copy()
        for k, own in steps.items():
            new = basis(table.inputs[k], laws.get(k), scales[k], degree, points.rows, steps=own)
            assert new is not None  # it had one on this scale without the steps
            stepped[k], x = new, table.inputs[k].values[points.rows]
            for low, high in own:
                precisions[(low < x) & (x < high)] = _WEIGHT_WITHIN_STEP
        functions = np.vstack([one.at_runs for one in stepped])
        return _Regressors(Prior(stepped), functions, points._replace(precisions=precisions))

    shuffled_units = rng.permutation(points.units.max() + 1)[points.units]
    if exact:
        n_folds = 4 if n <= _MAX_POINTS_FOR_FOUR_FOLDS else 2
        learnt = _learn_kernel(table, points, with_steps, shuffled_units % n_folds)
        return _better_of_curved_and_straight(learnt, table, laws, points)
    held_out, learning = _held_out_and_learning(shuffled_units)
    searched = points.take(learning[:MAX_SEARCHED_RUNS])
    steps = _step_search(table, searched).steps()
    prior, functions, points = with_steps(steps)
    bases.clear()  # as large as `functions`
    terms = TermFit(functions, prior, points.y, points.precisions.copy(), table.threads)
    learnt = _learn_terms(table, terms, points, held_out, learning, progress)
    return learnt._replace(steps=tuple(steps.items()))


def _step_search(table: Planes, points: Points) -> StepSearch:
    return StepSearch([axis.take(points.rows) for axis in table.inputs], points.y)


def pooled_inputs(table: Planes) -> list[int]:
    """Return the categories whose rarest levels are fitted as one."""
    limit = _max_levels(table)
    return [k for k, count in _level_counts(table).items() if count > limit]


def _max_levels(table: Planes) -> int:
    """Return how many levels a category of this table may keep, within the limits on memory."""
    n_large = sum(count > MAX_LEVELS for count in _level_counts(table).values())
    affordable = min(_MAX_SHARED_LEVELS, int(_MAX_FUNCTION_VALUES / table.n_runs))
    return max(MAX_LEVELS, affordable // max(n_large, 1))


def _level_counts(table: Planes) -> dict[int, int]:
    return {
        k: len(np.unique(axis.values)) for k, axis in enumerate(table.inputs) if axis.categorical
    }


def _learn_kernel(
    table: Planes,
    points: Points,
    with_steps: Callable[[Steps], _Regressors],
    folds: Numbers,
) -> Learnt:
    """Cross-validate the exact kernel, and then fit it to all points.

    Each fold is forecast with steps and weights from the other folds. A table that shows no step
    as a whole is spared the folds' searches for one.
    """
    search = _step_search(table, points)
    steps = search.steps()
    if steps:  # few runs may be past one, and each fold needs its part of them
        means = np.bincount(points.units, points.y) / np.bincount(points.units)
        folds = np.argsort(np.argsort(means, kind="stable"))[points.units] % (folds.max() + 1)
    tolerated = _MISSED_BESIDE_STEPS if steps else 0.0
    whole = prior, functions, points = with_steps(steps)
    kernel = KernelFit(functions, prior.input_of, points.y, points.precisions)
    kernel.solve(prior.weights(prior.start_for(functions, points.y)))
    # This first fit is rough, so its verdict on outliers is softened by a root.
    robust = robust_weights(table, points, kernel.leave_one_out_residuals(), *_FIRST_CUTOFF)

    forecasts, found = KernelForecasts(kernel), []
    for fold in np.unique(folds):
        inside = folds == fold
        own = with_steps(search.steps(~inside)) if steps else whole
        kernel.functions, kernel.precisions = own.functions, own.points.precisions * np.sqrt(robust)
        others = points._replace(precisions=kernel.precisions).take(~inside)
        parameters, _ = _search_kernel(own.prior, own.functions[:, ~inside], others, tolerated)
        found.append(parameters)
        kernel.solve(own.prior.weights(parameters))
        forecasts.add_fold(kernel, points.units, inside)
    residuals, effects = forecasts.residuals, forecasts.effects(_each_alone(prior))

    kernel.functions = functions
    kernel.precisions = points.precisions * robust_weights(table, points, residuals, *_LAST_CUTOFF)
    start = _WARM_START * np.mean(found, axis=0)
    idle = p_values(effects, residuals) > _IDLE_P_VALUE
    parameters, _ = _search_twice(prior, kernel, start, _LAST_ITERATIONS, tolerated, idle)
    kernel.solve(prior.weights(parameters))
    return Learnt(kernel, forecasts, effects, residuals, steps=tuple(steps.items()))


def _better_of_curved_and_straight(
    curved: Learnt, table: Planes, laws: Mapping[int, Law], points: Points
) -> Learnt:
    """Return the fit that forecasts held-out points better: the `curved` one, or straight lines."""
    robust = points._replace(precisions=curved.fit.precisions)
    line = straight_fit(table, laws, robust, _max_levels(table))
    if line is None:
        return curved
    forecasts = KernelForecasts(line)
    forecasts.add_fold(line, points.units, np.ones(len(points.y), bool))
    if points.precisions @ (forecasts.residuals**2 - curved.residuals**2) >= 0:
        return curved
    effects = forecasts.effects([[k] for k in range(len(table.inputs))])
    return Learnt(line, forecasts, effects, forecasts.residuals, is_straight=True)


def _search_kernel(
    prior: Prior, functions: Floats, points: Points, tolerated: float = 0.0
) -> tuple[Floats, float]:
    """Return the prior's best parameters for an exact fit to the points, and their objective."""
    kernel = KernelFit(functions, prior.input_of, points.y, points.precisions)
    start = prior.start_for(kernel.functions, points.y)
    return _search_twice(prior, kernel, start, _FOLD_ITERATIONS, tolerated)


def _search_twice(
    prior: Prior,
    kernel: KernelFit,
    start: Floats,
    iterations: int,
    tolerated: float,
    idle: Mask | None = None,
) -> tuple[Floats, float]:
    """Optimise the prior's parameters, and once more if the fit then misses a main effect.

    A strong interaction of three or more inputs drives their product weights so high that all
    additive weights vanish beside them. Their gradients vanish too, so one search stops there.
    A fit that misses less than the `tolerated` share of y's variance is left as it is.
    """
    n = len(kernel.y)
    first = prior.search(kernel.loss, n, start, iterations, idle)
    kernel.solve(prior.weights(first[0]))
    z_squared, wanted = kernel.missed_effects()
    missed = (z_squared > _Z2_OF_MISSED_EFFECT) & (prior.degrees < _PLAIN_DEGREES)
    if not missed.any():
        return first
    if np.average(kernel.leave_one_out_residuals() ** 2, weights=kernel.precisions) < tolerated:
        return first
    restart = prior.with_additive_weights(first[0], np.where(missed, wanted, 0))
    second = prior.search(kernel.loss, n, restart, iterations, idle)
    return second if second[1] < first[1] else first


def _learn_terms(
    table: Planes,
    terms: TermFit,
    points: Points,
    held_out: Numbers,
    learning: Numbers,
    progress: bool | None,
) -> Learnt:
    """Choose terms and weights in turn on the `learning` points, and then fit all points."""
    n, prior = len(points.y), terms.prior
    max_terms = int(np.clip(_TERMS_PER_POINT * n, _MIN_TERMS, _MAX_TERMS))

    def reweight(rows: Numbers, residuals: Floats) -> None:
        robust = robust_weights(table, points.take(rows), residuals, *_TERMS_CUTOFF)
        terms.precisions[rows] = points.precisions[rows] * robust

    parameters = prior.start
    for number in with_progress(range(_ROUNDS), "Learning weights", progress):
        n_terms = max_terms // 2 if number == 0 else max_terms
        terms.choose_terms(prior.weights(parameters), len(learning), n_terms)
        terms.observe(learning)
        parameters, _ = prior.search(terms.loss, len(learning), parameters, _ROUND_ITERATIONS)
        terms.loss(prior.weights(parameters))
        reweight(learning, terms.residuals(learning))
        terms.discover(learning)
    forecasts = TermForecasts(terms, held_out)
    residuals, effects = forecasts.residuals, forecasts.effects(_each_alone(prior))

    all_residuals = terms.residuals(np.arange(n))
    reweight(np.arange(n), all_residuals)
    terms.drop_chance_discoveries(idle=p_values(effects, residuals) > _IDLE_P_VALUE)
    terms.choose_terms(prior.weights(parameters), n, 2 * max_terms)
    terms.observe(np.arange(n), progress)
    terms.loss(prior.weights(parameters))
    return Learnt(terms, forecasts, effects, all_residuals)


def _each_alone(prior: Prior) -> list[list[int]]:
    return [[k] for k in range(prior.n_inputs)]


def _held_out_and_learning(shuffled_units: Numbers) -> tuple[Numbers, Numbers]:
    """Split the points by whole units into those to hold out and those to learn from."""
    order = np.argsort(shuffled_units, kind="stable")
    wanted = min(len(order) // _POINTS_PER_HELD_OUT, _MAX_HELD_OUT)
    last_unit = min(shuffled_units[order[wanted]], shuffled_units.max() - 1)  # never all units
    is_held_out = shuffled_units <= last_unit
    return np.flatnonzero(is_held_out), order[~is_held_out[order]][:_MAX_LEARNING_POINTS]


def _likeliest_bases(
    table: Planes, laws: Mapping[int, Law], points: Points, degree: int, sample: Mask
) -> tuple[list[Basis], list[str]]:
    """Return each input's basis and scale. Skewed ones get the scale that fits a `sample` best."""
    max_levels = _max_levels(table)

    def on_scale(scale: str) -> list[Basis | None]:
        return table.each(
            lambda k: basis(table.inputs[k], laws.get(k), scale, degree, points.rows, max_levels)
        )

    def objective(choice: tuple[list[Basis], list[str]]) -> float:
        bases = choice[0]
        functions = np.vstack([one.at_runs[:, sample] for one in bases])
        return _search_kernel(Prior(bases), functions, points.take(sample))[1]

    raw = [one for one in on_scale("raw") if one]  # every input has one
    choices = [(raw, ["raw"] * len(raw))]
    for scale in ("log", "rank"):
        if any(rescaled := on_scale(scale)):
            bases = [new or old for new, old in zip(rescaled, raw, strict=True)]
            choices.append((bases, [scale if one else "raw" for one in rescaled]))
    return min(choices, key=objective) if len(choices) > 1 else choices[0]
