"""Tests whether an input scores higher than it does once its link to the output is shuffled away.

It assumes that the runs are exchangeable, as in a random sample. Most measures shuffle the output.
A fitted measure shuffles copies of the inputs instead, and fits these decoys beside the real ones.

The adjustment for the number of inputs is the single-step max-T method of Westfall and Young,
*Resampling-Based Multiple Testing* (1993).
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from ..._arrays import Floats, Numbers
from ..._progress import with_progress
from ...measures.catalogue import Measure
from ...measures.classical.kernels import Kernel
from ...measures.planes import Axis, Planes
from .evidence import Evidence
from .thinning import thinned

# The share of the runs from which a tie is heavy. A smaller one changes the null's spread under 1%.
_HEAVY_TIE = 0.1
# The relative difference up to which scores are equal, so that rounding does not favour the data.
_ROUNDING = 1e-9
# The floor of an input's null spread, as a share of the widest. A flag in a handful of runs scores
# the same in nearly every shuffle, and one coincidence would otherwise outdo any real input.
_LEAST_SPREAD = 0.01
# The null's exponential tail. benchmarks/calibration.py measures its false alarms on many outputs.
_SHUFFLES_PER_TAIL_SHUFFLE = 5  # it is fitted to the highest fifth of the shuffles
_TAIL_SLACK = 1.3  # the safety factor on its scale
_VALUES_PER_BATCH = 50_000  # the shuffled values scored at once, which fit the processor's cache


def has_heavy_ties(axis: Axis) -> bool:
    """Return whether the column is categorical, or has one value in over a tenth of the runs."""
    if axis.categorical:
        return True
    values, run = np.sort(axis.values), max(1, int(_HEAVY_TIE * len(axis.values)))
    return bool((values[run:] == values[:-run]).any())


def null_scores(planes: Planes, measure: Measure, n_shuffles: int, progress: bool | None) -> Floats:
    """Return the scores under the null, a row per shuffle; a large table is thinned first."""
    rng, n = np.random.default_rng(planes.seed), planes.n_runs
    if (small := thinned(planes, measure, rng)) is not None:
        # N times an idle input's score, less its mean, is spread alike at any N.
        gaps = null_scores_in_full(small, measure, n_shuffles, progress) - _expected(small, measure)
        return _expected(planes, measure) + gaps * small.n_runs / n
    return null_scores_in_full(planes, measure, n_shuffles, progress)


def null_scores_in_full(
    planes: Planes, measure: Measure, n_shuffles: int, progress: bool | None
) -> Floats:
    """Return the scores under the null, a row per shuffle, always from all the runs."""
    rng = np.random.default_rng(planes.seed)
    turns = with_progress(range(n_shuffles), "Shuffling", progress)
    orders = (next_orders(rng, planes.n_runs)[0] for _ in turns)
    if isinstance(measure.formula, Kernel):
        return _shuffled_in_batches(planes, measure, orders)
    return np.array(list(map(measure.null_scorer(planes), orders)))


def _shuffled_in_batches(planes: Planes, measure: Measure, orders: Iterator[Numbers]) -> Floats:
    """Return a kernel measure's scores for each shuffle, scoring many as inputs of one table.

    To shuffle the inputs by the inverse order gives the same points as to shuffle the output, which
    then needs preparing only once.
    """
    size, scores = max(1, _VALUES_PER_BATCH // (planes.n_runs * len(planes.inputs))), []
    while batch := list(islice(orders, size)):
        inputs = [axis.take(rows) for rows in map(_inverse, batch) for axis in planes.inputs]
        scores.append(measure.score(planes.like(inputs, planes.output)))
    return np.concatenate(scores).reshape(-1, len(planes.inputs))


def _inverse(order: Numbers) -> Numbers:
    """Return the permutation that undoes `order`."""
    inverse = np.empty_like(order)
    inverse[order] = np.arange(len(order))
    return inverse


def _expected(planes: Planes, measure: Measure) -> float:
    """Return the mean score under the null, that of a constant input; 0 where it is not known."""
    if not measure.averages_ties:
        return 0.0
    return float(measure.score(planes.like([Axis(np.zeros(planes.n_runs))], planes.output))[0])


def next_orders(rng: np.random.Generator, n: int) -> tuple[Numbers, Numbers]:
    """Draw two permutations of n items: the first for a shuffle, and the second for a half.

    Shuffles and halves start from the same seed, and this keeps them from using the same orders.
    """
    return rng.permutation(n), rng.permutation(n)


def max_t(scores: Floats, null: Floats, studentise: bool = False) -> Evidence:
    """Return permutation p-values of `scores` against the `null` rows, raw and max-T adjusted.

    A raw one is the share of the shuffles, counting the data as one, that reach the score. An
    adjusted one is the share in which any input gets as far above its mean. `studentise` measures
    that distance in each input's own standard deviation.
    """
    with_data = np.vstack([scores, null])
    reached = scores - _ROUNDING * np.abs(scores)
    spreads = _spreads(with_data) if studentise else np.ones(len(scores))
    means = with_data.mean(axis=0)
    luckiest = ((with_data - means) / spreads).max(axis=1, keepdims=True)
    times_reached = (luckiest >= (reached - means) / spreads).sum(axis=0)
    adjusted = times_reached / len(with_data)
    beyond = np.minimum(_extrapolated_p_values(scores / spreads, null / spreads), adjusted)
    tail = np.where(times_reached == 1, beyond, adjusted)
    return Evidence((with_data >= reached).mean(axis=0), adjusted, tail)


def _spreads(with_data: Floats) -> Floats:
    """Return the standard deviation of each input's scores, leaving out its highest.

    That one is the data's if the input matters. The data are treated as any other shuffle here, so
    the test stays exact.
    """
    spreads = np.sort(with_data, axis=0)[:-1].std(axis=0)
    return np.maximum(spreads, _LEAST_SPREAD * spreads.max() + _ROUNDING * np.abs(with_data).max())


def _extrapolated_p_values(scores: Floats, null: Floats) -> Floats:
    """Return max-T p-values from an exponential tail fitted to the shuffles' highest scores.

    A discrepancy without influence is a weighted sum of χ² variables, whose tail is exponential.
    """
    means = null.mean(axis=0)
    luckiest = np.sort((null - means).max(axis=1))
    tail = luckiest[-max(2, len(luckiest) // _SHUFFLES_PER_TAIL_SHUFFLE) :]
    scale = _TAIL_SLACK * (tail - tail[0]).mean() + 1e-12  # the shuffles may all be equal
    return len(tail) / len(luckiest) * np.exp(-np.maximum(scores - means - tail[0], 0) / scale)
