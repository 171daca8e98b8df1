"""Scores as they would be without influence, and as other runs might give them."""

from collections.abc import Callable

import numpy as np

from .._arrays import Floats, Numbers
from .._progress import with_progress
from ..measures.catalogue import KERNELS, Measure, load
from ..measures.planes import Planes

LEVEL = 0.05
LARGE = 5_000  # runs; past this, resampling takes short cuts
_SAMPLE = 1_000
_FEW_HALVES = 12


def ranks(scores: Floats) -> Numbers:
    """1 for the highest score. Equal scores share the better rank."""
    return 1 + np.searchsorted(np.sort(-scores), -scores)


def null_scores(planes: Planes, measure: Measure, n_draws: int, progress: bool) -> Floats:
    """A row of scores for each draw in which no input has influence."""
    rng, n = np.random.default_rng(planes.seed), planes.n_runs
    if n > LARGE:
        sample = planes.take(np.sort(rng.choice(n, _SAMPLE, replace=False)))
        if _shrinks_with_size(sample, measure):
            return null_scores(sample, measure, n_draws, progress) * _SAMPLE / n

    def shuffle_output(order: Numbers) -> Floats:
        return measure.score(planes.like(planes.inputs, planes.output.take(order)))

    draw = load(measure.null)(planes) if measure.null else shuffle_output
    turns = with_progress(range(n_draws), "Shuffling", progress)
    return np.array([draw(_next_orders(rng, n)[0]) for _ in turns])


def _next_orders(rng: np.random.Generator, n: int) -> tuple[Numbers, Numbers]:
    """One for a shuffle and one for a half, so that the two take turns on a seed's stream."""
    return rng.permutation(n), rng.permutation(n)


def _shrinks_with_size(sample: Planes, measure: Measure) -> bool:
    """Whether N times an idle input's score is spread alike in the sample and in the table."""
    if not measure.fitted:
        return measure.formula in KERNELS.values() and sample.output.bounds is None
    for axis in (*sample.inputs, sample.output):
        sizes = np.unique(axis.values, return_counts=True)[1]
        if sizes.max() > _SAMPLE - 20 or (axis.categorical and len(sizes) > _SAMPLE / 10):
            return False  # the sample has too little of its rare values
    return True


def rank_ranges(
    scores: Floats,
    rescore: Callable[[Numbers], Floats],
    draws: list[Numbers],
    n_resamples: int,
    *,
    seed: int,
    few: bool,
    progress: bool,
) -> tuple[Numbers, Numbers]:
    """The middle 95% of each rank, over the runs in random halves of the units of all `draws`.

    A bootstrap would repeat points, and repeated points look like a pattern. With `few`, a
    dozen halves give the scores' covariance, and the rest is drawn from Student's law.
    """
    rng, halves = np.random.default_rng(seed), []
    wanted = min(n_resamples, _FEW_HALVES) if few else n_resamples
    sizes = [units.max() + 1 for units in draws]
    for _ in with_progress(range(wanted), "Halving", progress):
        kept = [
            np.bincount(_next_orders(rng, size)[1][: size // 2], minlength=size)[units]
            for units, size in zip(draws, sizes, strict=True)
        ]
        rows = np.flatnonzero(np.all(kept, axis=0))
        halves.append(rescore(rows) if len(rows) > 3 else rng.random(len(scores)))
    found = np.array(halves)
    if wanted < n_resamples:
        mixes = rng.normal(size=(n_resamples, wanted))
        mixes /= np.sqrt(rng.chisquare(wanted - 1, (n_resamples, 1)))
        found = found.mean(axis=0) + mixes @ (found - found.mean(axis=0))
    found_ranks = [ranks(row) for row in found]
    low = np.quantile(found_ranks, LEVEL / 2, axis=0, method="lower")
    high = np.quantile(found_ranks, 1 - LEVEL / 2, axis=0, method="higher")
    return np.minimum(low, ranks(scores)), np.maximum(high, ranks(scores))
