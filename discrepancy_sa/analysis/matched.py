"""The test of an input between runs that agree in all other inputs.

Without influence, such runs differ by noise alone, however the design came to hold them.
"""

import numpy as np

from .._arrays import Floats, Numbers
from ..measures.planes import Axis
from ..measures.ties import midranks

_WAVES, _MOST_LEVELS = 4, 32
_MANY_GROUPS = 10
# How the chance of a false alarm is shared among the signs of influence.
_HEIGHT, _SPREAD, _MOVEMENT = 0.65, 0.1, 0.25


def matched_p_values(inputs: list[Axis], y: Floats, groups: list[Numbers], seed: int) -> Floats:
    """For each input, from the groups of runs that differ in it alone."""
    height = midranks(y)
    spread, shuffled = np.abs(height - 0.5), np.random.default_rng(seed).permutation(len(y))
    moves = [
        _movements(axis.values[shuffled], height[shuffled], own[shuffled])
        for axis, own in zip(inputs, groups, strict=True)
    ]
    quietest = min((m for m in moves if len(m) > 4), key=np.mean, default=None)
    p_values = []
    for axis, own, moved in zip(inputs, groups, moves, strict=True):
        shapes, weights = _shapes(axis)
        signs = [
            (_follows(shapes, target, own) / weights).min() / share
            for target, share in ((height, _HEIGHT), (spread, _SPREAD))
        ]
        if quietest is not None and len(moved) > 4:
            signs.append(_exceeds(moved, quietest) * max(len(inputs) - 1, 1) / _MOVEMENT)
        p_values.append(min(1.0, *signs))
    return np.array(p_values)


def _shapes(axis: Axis) -> tuple[Floats, Floats]:
    """Functions of the input, and the share of the chance that each gets."""
    _, codes, sizes = np.unique(axis.values, return_inverse=True, return_counts=True)
    if axis.categorical and len(sizes) > 2:
        commonest = np.argsort(-sizes, kind="stable")[:_MOST_LEVELS]
        return 1.0 * (codes == commonest[:, None]), np.full(len(commonest), 1 / len(commonest))
    waves = np.arange(1.0, min(len(sizes), _WAVES + 1))
    places = (sizes.cumsum() - sizes / 2) / len(codes)
    return np.cos(np.pi * np.outer(waves, places))[:, codes], waves**-2 / (waves**-2).sum()


def _follows(shapes: Floats, target: Floats, groups: Numbers) -> Floats:
    """For each shape, the p-value of its covariance with the target within the groups."""
    from scipy.special import betainc  # slow to import, and plain samples do not need it

    sizes = np.bincount(groups)

    def centred(values: Floats) -> Floats:
        gaps = values - (np.bincount(groups, values) / sizes)[groups]
        return np.where(np.abs(gaps) < 1e-10, 0.0, gaps)

    target, p_values = centred(target), []
    target_squares = np.bincount(groups, target**2) / np.maximum(sizes - 1, 1)
    for shape in map(centred, shapes):
        squares, sums = np.bincount(groups, shape**2), np.bincount(groups, shape * target)
        variance, freedom = float(squares @ target_squares), (sizes - 1)[squares > 0].sum()
        if np.count_nonzero(squares) >= _MANY_GROUPS:  # noise may be shared within a group
            variance, freedom = max(variance, float(sums @ sums)), np.count_nonzero(squares)
        if freedom < 2 or not variance:
            p_values.append(1.0)
            continue
        explained = min(1.0, sums.sum() ** 2 / variance / freedom)
        # Student's t, but no lower than a few coin tosses allow.
        p_values.append(max(betainc((freedom - 1) / 2, 0.5, 1 - explained), 0.2**freedom))
    return np.array(p_values)


def _movements(x: Floats, y: Floats, groups: Numbers) -> Floats:
    """In each group, how far y moves between the lowest and the highest x."""
    order, sizes = np.lexsort([x, groups]), np.bincount(groups)
    low, high = order[sizes.cumsum() - sizes], order[sizes.cumsum() - 1]
    return np.abs(y[high] - y[low])[x[high] != x[low]]


def _exceeds(a: Floats, b: Floats) -> float:
    """Mann and Whitney's one-sided p-value. It shows an input that acts only with others."""
    from scipy.special import ndtr

    ranks = midranks(np.concatenate([a, b]).round(12)) - 0.5
    variance = ranks.var() * len(a) * len(b) / (len(ranks) - 1)
    return float(ndtr(-ranks[: len(a)].sum() / np.sqrt(variance))) if variance else 1.0
