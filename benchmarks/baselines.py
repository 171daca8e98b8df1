"""Three plain ways to rank inputs, which a discrepancy has to beat to be worth its trouble.

Each takes the inputs X, a row per run, and the output y, and gives one score per input from 0 to 1.
Higher is more influential, and a constant scores 0. They fit `benchmark.run(custom=BASELINES)`.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import rankdata

from discrepancy_sa._arrays import Floats

BINS = 10  # a convention, not tuned


def pearson(X: ArrayLike, y: ArrayLike) -> Floats:
    """The absolute correlation of each input with y, which sees straight lines."""
    inputs, output = _centered(X), _centered(y)
    lengths = np.linalg.norm(inputs, axis=0) * np.linalg.norm(output)
    return np.divide(abs(output @ inputs), lengths, out=np.zeros_like(lengths), where=lengths > 0)


def spearman(X: ArrayLike, y: ArrayLike) -> Floats:
    """The same on ranks, which sees any steady rise or fall."""
    return pearson(rankdata(X, axis=0), rankdata(y))


def binned_means(X: ArrayLike, y: ArrayLike) -> Floats:
    """The variance of y's means over `BINS` slices of each input, as a share of y's variance.

    The slices hold equally many runs, as far as they can without parting equal values.
    """
    output = _centered(y)
    runs_below = rankdata(X, method="min", axis=0).astype(np.intp) - 1
    if not output.any():
        return np.zeros(runs_below.shape[1])
    between = []
    for slices in (runs_below * BINS // len(output)).T:
        sums, counts = np.bincount(slices, output), np.bincount(slices)
        between.append(np.sum(sums[counts > 0] ** 2 / counts[counts > 0]))
    return np.array(between) / (output @ output)


def _centered(values: ArrayLike) -> Floats:
    values = np.asarray(values, dtype=float)
    shifted = values - values[0]  # so that a constant becomes exactly 0
    return shifted - shifted.mean(axis=0)


BASELINES: dict[str, Callable[[ArrayLike, ArrayLike], Floats]] = {
    "pearson": pearson,
    "spearman": spearman,
    "binned_means": binned_means,
}
