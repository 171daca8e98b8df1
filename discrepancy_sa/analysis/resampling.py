"""How far to trust a ranking: permutation p-values, and an interval for each rank."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._arrays import Floats, Numbers
from .._progress import with_progress
from ..measures.catalogue import Measure, load
from ..measures.planes import Axis, Planes

LEVEL = 0.05


class Uncertainty(NamedTuple):
    p_values: Floats
    stands_out: NDArray[np.bool_]  # at LEVEL, for all inputs taken together
    rank_low: Numbers
    rank_high: Numbers


def ranks(scores: Floats) -> Numbers:
    """1 for the highest score. Equal scores share the better rank."""
    return 1 + np.searchsorted(np.sort(-scores), -scores)


def resample(
    planes: Planes, measure: Measure, scores: Floats, n_resamples: int, progress: bool
) -> Uncertainty:
    planes, rng = _in_canonical_order(planes), np.random.default_rng(planes.seed)
    n = planes.n_runs

    def rescore(inputs: list[Axis], output: Axis) -> Floats:
        return measure.score(Planes(inputs, output, seed=planes.seed, threads=planes.threads))

    def shuffle_output(rng: np.random.Generator) -> Floats:
        return rescore(list(planes.inputs), planes.output.take(rng.permutation(n)))

    draw_null: Callable[[np.random.Generator], Floats] = (
        load(measure.null)(planes) if measure.null else shuffle_output
    )
    null, half_ranks = [], []
    for _ in with_progress(range(n_resamples), "Resampling", progress):
        null.append(draw_null(rng))
        # A bootstrap would repeat points, and repeated points look like a pattern.
        half = np.sort(rng.permutation(n)[: n // 2])
        inputs = [axis.take(half) for axis in planes.inputs]
        half_ranks.append(ranks(rescore(inputs, planes.output.take(half))))

    draws = np.array([scores, *null])
    reached = scores - 1e-9 * np.abs(scores)  # rounding must not break a tie with the data
    # Westfall and Young's max-T: an input must beat the luckiest of all inputs in a shuffle.
    centres = draws.mean(axis=0)
    luckiest = (draws - centres).max(axis=1, keepdims=True)
    low = np.quantile(half_ranks, LEVEL / 2, axis=0, method="lower")
    high = np.quantile(half_ranks, 1 - LEVEL / 2, axis=0, method="higher")
    return Uncertainty(
        (draws >= reached).mean(axis=0),
        (luckiest >= reached - centres).mean(axis=0) <= LEVEL,
        np.minimum(low, ranks(scores)),
        np.maximum(high, ranks(scores)),
    )


def _in_canonical_order(planes: Planes) -> Planes:
    """The same runs in an order of their own, so that the file's order changes no draw."""
    output = planes.sorted_output()
    columns = planes.each(planes.by_output)
    rows = np.lexsort([*columns, output.values]) if output.tied else np.arange(planes.n_runs)
    inputs = [
        Axis(column[rows], axis.bounds, axis.categorical)
        for column, axis in zip(columns, planes.inputs, strict=True)
    ]
    output_axis = Axis(output.values, planes.output.bounds)
    return Planes(inputs, output_axis, seed=planes.seed, threads=planes.threads)
