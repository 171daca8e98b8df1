"""Tests whether an input scores higher than it would without influence, by drawing such scores.

It assumes that the runs are exchangeable, as in a random sample; a draw is then a shuffle of the
output. A fitted measure may bring its own draws, such as the scores of decoy inputs.

The adjustment for the number of inputs is the single-step max-T method of Westfall and Young,
*Resampling-Based Multiple Testing* (1993).
"""

import numpy as np

from ..._arrays import Floats, Numbers
from ..._progress import with_progress
from ...measures.catalogue import KERNELS, Measure, load
from ...measures.planes import Planes
from .evidence import Evidence

# Past this many runs, the draws are made on a sample, so that they cost no more as N grows.
# benchmarks/calibration.py measures the false alarms that this gives.
LARGE = 5_000
_SAMPLE = 1_000
# The sample must hold this many runs beside a column's commonest value, and this many per level.
_RARE_RUNS, _RUNS_PER_LEVEL = 20, 10
# A draw within this share of a score equals it, so that rounding breaks no tie in the data's
# favour.
_ROUNDING = 1e-9
# The tail is fitted to one draw in this many, and stretched by this factor to err on the safe side.
# benchmarks/calibration.py measures the false alarms over many outputs that this gives.
_DRAWS_PER_TAIL_DRAW, _TAIL_SLACK = 5, 1.3


def null_scores(planes: Planes, measure: Measure, n_draws: int, progress: bool | None) -> Floats:
    """A row of scores for each draw in which no input has influence."""
    rng, n = np.random.default_rng(planes.seed), planes.n_runs
    if n > LARGE:
        sample = planes.take(np.sort(rng.choice(n, _SAMPLE, replace=False)))
        if _stands_for_the_table(sample, measure):
            return null_scores(sample, measure, n_draws, progress) * _SAMPLE / n

    def shuffle_output(order: Numbers) -> Floats:
        return measure.score(planes.like(planes.inputs, planes.output.take(order)))

    draw = load(measure.null)(planes) if measure.null else shuffle_output
    turns = with_progress(range(n_draws), "Shuffling", progress)
    return np.array([draw(next_orders(rng, n)[0]) for _ in turns])


def next_orders(rng: np.random.Generator, n: int) -> tuple[Numbers, Numbers]:
    """One for a shuffle and one for a half, so that the two share no draw of a seed's stream."""
    return rng.permutation(n), rng.permutation(n)


def _stands_for_the_table(sample: Planes, measure: Measure) -> bool:
    """Whether N times an idle input's score is spread alike in the sample and in the table."""
    if not measure.fitted:
        return measure.formula in KERNELS.values() and sample.output.bounds is None
    for axis in (*sample.inputs, sample.output):
        sizes = np.unique(axis.values, return_counts=True)[1]
        if _SAMPLE - sizes.max() < _RARE_RUNS:
            return False
        if axis.categorical and len(sizes) * _RUNS_PER_LEVEL > _SAMPLE:
            return False
    return True


def max_t(scores: Floats, null: Floats) -> Evidence:
    """A p-value is the share of the draws, counting the data as one, that reach the score.

    The adjusted one is the share in which the luckiest of all inputs gets as far above its mean.
    """
    draws = np.vstack([scores, null])
    reached = scores - _ROUNDING * np.abs(scores)
    means = draws.mean(axis=0)
    luckiest = (draws - means).max(axis=1, keepdims=True)
    times_reached = (luckiest >= reached - means).sum(axis=0)
    adjusted = times_reached / len(draws)
    tail = np.where(
        times_reached == 1, np.minimum(_beyond_the_draws(scores, null), adjusted), adjusted
    )
    return Evidence((draws >= reached).mean(axis=0), adjusted, tail)


def _beyond_the_draws(scores: Floats, null: Floats) -> Floats:
    """The chance that the luckiest input gets so far, by an exponential tail fitted to the draws.

    A discrepancy without influence is a weighted sum of χ² variables, whose tail is exponential.
    """
    means = null.mean(axis=0)
    luckiest = np.sort((null - means).max(axis=1))
    tail = luckiest[-max(2, len(luckiest) // _DRAWS_PER_TAIL_DRAW) :]
    scale = _TAIL_SLACK * (tail - tail[0]).mean() + 1e-12  # the draws may all be equal
    return len(tail) / len(luckiest) * np.exp(-np.maximum(scores - means - tail[0], 0) / scale)
