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

# A tie of this share of the runs changes the spread of a score without influence by under 1%.
_HEAVY_TIE = 0.1
# Scores this close, as a share of their size, are equal: rounding must not favour the data.
_ROUNDING = 1e-9
# No input's spread counts as under this share of the widest. A flag in a handful of runs scores
# the same in nearly every shuffle, and one coincidence would otherwise outdo any real input.
_LEAST_SPREAD = 0.01
# The tail is fitted to one shuffle in this many, and stretched by this factor to be safe.
# benchmarks/calibration.py measures the false alarms over many outputs that this gives.
_SHUFFLES_PER_TAIL_SHUFFLE, _TAIL_SLACK = 5, 1.3
_VALUES_PER_BATCH = 50_000  # of shuffled inputs; so many stay in the processor's cache


def has_heavy_ties(axis: Axis) -> bool:
    """Whether a score that averages over ties is spread unlike that of a column without any."""
    if axis.categorical:
        return True
    values, run = np.sort(axis.values), max(1, int(_HEAVY_TIE * len(axis.values)))
    return bool((values[run:] == values[:-run]).any())


def null_scores(planes: Planes, measure: Measure, n_shuffles: int, progress: bool | None) -> Floats:
    """A row of scores for each shuffle, after which no input has influence."""
    rng, n = np.random.default_rng(planes.seed), planes.n_runs
    if (small := thinned(planes, measure, rng)) is not None:
        # N times an idle input's score, less its mean, is spread alike at any N.
        gaps = null_scores_in_full(small, measure, n_shuffles, progress) - _mean(small, measure)
        return _mean(planes, measure) + gaps * small.n_runs / n
    return null_scores_in_full(planes, measure, n_shuffles, progress)


def null_scores_in_full(
    planes: Planes, measure: Measure, n_shuffles: int, progress: bool | None
) -> Floats:
    """As `null_scores`, but always from all the runs."""
    rng = np.random.default_rng(planes.seed)
    turns = with_progress(range(n_shuffles), "Shuffling", progress)
    orders = (next_orders(rng, planes.n_runs)[0] for _ in turns)
    if isinstance(measure.formula, Kernel):
        return _shuffled_in_batches(planes, measure, orders)
    return np.array(list(map(measure.null_scorer(planes), orders)))


def _shuffled_in_batches(planes: Planes, measure: Measure, orders: Iterator[Numbers]) -> Floats:
    """For a measure that scores each input alone: many shuffles, as more inputs of one table.

    To shuffle the inputs by the inverse order gives the same points as to shuffle the output, which
    then needs preparing only once.
    """
    size, scores = max(1, _VALUES_PER_BATCH // (planes.n_runs * len(planes.inputs))), []
    while batch := list(islice(orders, size)):
        inputs = [axis.take(rows) for rows in map(_inverse, batch) for axis in planes.inputs]
        scores.append(measure.score(planes.like(inputs, planes.output)))
    return np.concatenate(scores).reshape(-1, len(planes.inputs))


def _inverse(order: Numbers) -> Numbers:
    inverse = np.empty_like(order)
    inverse[order] = np.arange(len(order))
    return inverse


def _mean(planes: Planes, measure: Measure) -> float:
    """The mean score without influence, where it is known: that of an input with one value."""
    if not measure.averages_ties:
        return 0.0
    return float(measure.score(planes.like([Axis(np.zeros(planes.n_runs))], planes.output))[0])


def next_orders(rng: np.random.Generator, n: int) -> tuple[Numbers, Numbers]:
    """Two random orders of n items: the first for a shuffle, and the second for a half.

    Shuffles and halves start from the same seed, and this keeps them from using the same orders.
    """
    return rng.permutation(n), rng.permutation(n)


def max_t(scores: Floats, null: Floats, studentise: bool = False) -> Evidence:
    """A p-value is the share of the shuffles, counting the data as one, that reach the score.

    The adjusted one is the share in which the luckiest of all inputs gets as far above its mean.
    Where the inputs' scores are spread unlike, `studentise` measures that in each one's own spread.
    """
    with_data = np.vstack([scores, null])
    reached = scores - _ROUNDING * np.abs(scores)
    spreads = _spreads(with_data) if studentise else np.ones(len(scores))
    means = with_data.mean(axis=0)
    luckiest = ((with_data - means) / spreads).max(axis=1, keepdims=True)
    times_reached = (luckiest >= (reached - means) / spreads).sum(axis=0)
    adjusted = times_reached / len(with_data)
    beyond = np.minimum(_beyond_the_shuffles(scores / spreads, null / spreads), adjusted)
    tail = np.where(times_reached == 1, beyond, adjusted)
    return Evidence((with_data >= reached).mean(axis=0), adjusted, tail)


def _spreads(with_data: Floats) -> Floats:
    """The standard deviation of each input's scores, leaving out its highest.

    That one is the data's if the input matters. The data are treated as any other shuffle here, so
    the test stays exact.
    """
    spreads = np.sort(with_data, axis=0)[:-1].std(axis=0)
    return np.maximum(spreads, _LEAST_SPREAD * spreads.max() + _ROUNDING * np.abs(with_data).max())


def _beyond_the_shuffles(scores: Floats, null: Floats) -> Floats:
    """The chance that the luckiest input gets so far, by an exponential tail of the shuffles.

    A discrepancy without influence is a weighted sum of χ² variables, whose tail is exponential.
    """
    means = null.mean(axis=0)
    luckiest = np.sort((null - means).max(axis=1))
    tail = luckiest[-max(2, len(luckiest) // _SHUFFLES_PER_TAIL_SHUFFLE) :]
    scale = _TAIL_SLACK * (tail - tail[0]).mean() + 1e-12  # the shuffles may all be equal
    return len(tail) / len(luckiest) * np.exp(-np.maximum(scores - means - tail[0], 0) / scale)
