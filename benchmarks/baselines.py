"""Three plain ways to rank inputs, which a discrepancy has to beat to be worth its trouble.

Each takes the inputs X, a row per run, and the output y, and gives one score per input from 0 to 1.
Higher is more influential, and a constant scores 0. They fit `benchmark.run(custom=BASELINES)`.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from discrepancy_sa._arrays import Floats
from discrepancy_sa.measures.ties import midranks

BINS = 10  # a convention, not tuned


def pearson(X: ArrayLike, y: ArrayLike) -> Floats:
    """The absolute correlation of each input with y, which sees straight lines."""
    inputs, output = _centered(X), _centered(y)
    lengths = np.linalg.norm(inputs, axis=0) * np.linalg.norm(output)
    return np.divide(abs(output @ inputs), lengths, out=np.zeros_like(lengths), where=lengths > 0)


def spearman(X: ArrayLike, y: ArrayLike) -> Floats:
    """The same on ranks, which sees any steady rise or fall."""
    return pearson(np.column_stack([midranks(x) for x in np.asarray(X).T]), midranks(np.asarray(y)))


def binned_means(X: ArrayLike, y: ArrayLike) -> Floats:
    """The variance of y's means over `BINS` slices of each input, as a share of y's variance.

    The slices hold equally many runs, as far as they can without parting equal values.
    """
    output = _centered(y)
    columns = np.asarray(X).T
    if not output.any():
        return np.zeros(len(columns))
    # A run is in slice b or a later one if at least b / BINS of the runs lie below it.
    last_before = -(-np.arange(1, BINS) * len(output) // BINS) - 1
    between = []
    for x in columns:
        slices = np.sort(x)[last_before].searchsorted(x)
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
