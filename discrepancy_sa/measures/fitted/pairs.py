"""The shape in each projection (x_i, x_j, y) that its two planes do not explain."""

from math import isqrt

import numpy as np

from ..._arrays import Floats, Numbers
from ..planes import Planes
from .trends import Trends, bin_inputs, slabs, standardised_output

_MAX_WAVES = 6
_MAX_LEVELS = 24  # rarer levels are pooled


def pair_shares(planes: Planes, draws: list[Numbers]) -> tuple[Floats, Floats]:
    """Each pair's share of the variance and its p-value, in the order of `combinations`.

    Each of `draws` numbers the runs by an independent unit that several of them share.
    """
    from scipy.special import chdtrc  # slow to import, and `analyze` does not need it

    d, n = len(planes.inputs), planes.n_runs
    trends = Trends(bin_inputs(planes), standardised_output(planes))
    trends.refit(passes=6)
    waves = min(_MAX_WAVES, max(2, isqrt(n) // 6))
    bases = [
        _orthonormal_basis(counts, waves, axis.categorical)
        for counts, axis in zip(trends.inputs.counts, planes.inputs, strict=True)
    ]
    sizes = np.array([len(basis) for basis in bases])
    sums, squares = np.zeros((2, sizes.sum(), sizes.sum()))

    def at(runs: slice | Numbers) -> tuple[Floats, Floats]:
        shapes = np.vstack([bases[k][:, trends.inputs.bins[k, runs]] for k in range(d)])
        return shapes, shapes * trends.residual[runs]

    for shapes, weighted in map(at, slabs(n)):
        sums += weighted @ shapes.T
        squares += weighted**2 @ (shapes**2).T

    noise = squares
    for units in (units[planes.sorted_output().rows] for units in draws):
        members = np.split(np.argsort(units, kind="stable"), np.bincount(units).cumsum()[:-1])
        by_unit = sum((weighted @ shapes.T) ** 2 for shapes, weighted in map(at, members))
        noise = np.maximum(noise, by_unit)

    def by_pair(terms: Floats) -> Floats:
        owner = np.repeat(np.eye(d), sizes, axis=0)
        return (owner.T @ terms @ owner)[np.triu_indices(d, 1)]

    # Each sum's own squares give its noise, however unevenly the residual is spread.
    scores = np.maximum(by_pair(sums**2 - squares) / n**2, 0)
    freedom = np.maximum(by_pair(np.ones_like(sums)), 1)
    return scores, chdtrc(freedom, by_pair(sums**2 / np.maximum(noise, 1e-100)))


def _orthonormal_basis(counts: Floats, waves: int, categorical: bool) -> Floats:
    """Functions of an input's bin, one per row: mean 0, variance 1 and uncorrelated."""
    shares = counts / counts.sum()
    if categorical:
        commonest = np.argsort(-counts, kind="stable")[:_MAX_LEVELS]
        shapes = 1.0 * (np.arange(len(counts)) == commonest[:, None])
    else:
        shapes = np.cos(np.pi * np.outer(np.arange(1, waves + 1), shares.cumsum() - shares / 2))
    shapes -= (shapes @ shares)[:, None]
    variances, directions = np.linalg.eigh((shapes * shares) @ shapes.T)
    real = variances > 1e-9
    return (directions[:, real] / np.sqrt(variances[real])).T @ shapes
