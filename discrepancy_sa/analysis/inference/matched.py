"""Tests an input between runs that agree in all other inputs.

Without influence, such runs differ by noise alone, however the design came to hold them. The test
assumes that this noise does not depend on the input. It looks for three signs of influence, all on
the output's ranks: that the input sets the output's height, or its spread (both by Student's paired
t-test, 1908, extended to larger groups), or that it moves the output further than the quietest
input does (by Mann and Whitney's test, 1947).
"""

import numpy as np

from ..._arrays import Floats, Numbers
from ...measures.planes import Axis
from ...measures.ties import midranks
from ..designs.rows import MANY_GROUPS

# The shapes that an effect is sought in: cosines of an ordered input, or the commonest levels.
_WAVES, _MOST_LEVELS = 4, 32
# How the chance of a false alarm is shared among the three signs. Most effects show in the height.
_HEIGHT, _SPREAD, _MOVEMENT = 0.65, 0.1, 0.25
# With fewer steps than this, Mann and Whitney's test has no normal law.
_FEWEST_STEPS = 5
# Each contrast can lower a p-value by this factor at most, however well it fits. Set by trial on
# the small factorials of benchmarks/designs.py.
_LEAST_CHANCE_PER_CONTRAST = 0.2
# Ranks on [0, 1] that are closer than this differ by rounding alone.
_ROUNDING, _DIGITS = 1e-10, 12


def matched_p_values(inputs: list[Axis], y: Floats, groups: list[Numbers], seed: int) -> Floats:
    """For each input, from the groups of runs that differ in it alone.

    The signs and shapes are joined by Bonferroni's bound, with weights.
    """
    height = midranks(y)
    spread = np.abs(height - 0.5)
    size = y / (np.abs(y).max() or 1.0)
    distance = np.abs(size - np.median(size))
    # The rows come sorted by the output, which must not decide between equal values of an input.
    shuffled = np.random.default_rng(seed).permutation(len(y))
    movements = [
        _movements(axis.values[shuffled], height[shuffled], its_groups[shuffled])
        for axis, its_groups in zip(inputs, groups, strict=True)
    ]
    quietest = min((m for m in movements if len(m) >= _FEWEST_STEPS), key=np.mean, default=None)
    n_rivals = max(len(inputs) - 1, 1)  # any of them could have been the quietest

    p_values = []
    for axis, its_groups, moved in zip(inputs, groups, movements, strict=True):
        shapes, weights = _shapes(axis)
        signs = [
            (_shown_by(shapes, height, size, its_groups) / weights).min() / _HEIGHT,
            (_shown_by(shapes, spread, distance, its_groups) / weights).min() / _SPREAD,
        ]
        if quietest is not None and len(moved) >= _FEWEST_STEPS:
            signs.append(_exceeds(moved, quietest) * n_rivals / _MOVEMENT)
        p_values.append(min(1.0, *signs))
    return np.array(p_values)


def _shapes(axis: Axis) -> tuple[Floats, Floats]:
    """Functions of the input, one per row, and the share of the chance that each gets."""
    _, codes, sizes = np.unique(axis.values, return_inverse=True, return_counts=True)
    if axis.categorical and len(sizes) > 2:
        commonest = np.argsort(-sizes, kind="stable")[:_MOST_LEVELS]
        indicators = (codes == commonest[:, None]).astype(np.float64)
        return indicators, np.full(len(commonest), 1 / len(commonest))
    waves = np.arange(1.0, min(len(sizes), _WAVES + 1))
    places = (sizes.cumsum() - sizes / 2) / len(codes)
    return np.cos(np.pi * np.outer(waves, places))[:, codes], waves**-2 / (waves**-2).sum()


def _shown_by(shapes: Floats, ranks: Floats, values: Floats, groups: Numbers) -> Floats:
    """For each shape, the p-value on ranks, as far as ranks can show so much.

    In a few small groups, ranks differ by equal steps that look like a perfect fit. They cannot
    show more than the two most extreme of all the ways to order the groups, so past that chance
    the output's own values must agree.
    """
    from scipy.special import gammaln

    on_ranks = _follows(shapes, ranks, groups)
    least_by_ranks = 2 * np.exp(-gammaln(np.bincount(groups) + 1).sum())
    if on_ranks.min() >= least_by_ranks:
        return on_ranks
    return np.maximum(on_ranks, np.minimum(least_by_ranks, _follows(shapes, values, groups)))


def _follows(shapes: Floats, target: Floats, groups: Numbers) -> Floats:
    """For each shape, the two-sided p-value of its covariance with the target within the groups."""
    from scipy.special import betainc  # slow to import, and plain samples do not need it

    sizes = np.bincount(groups)

    def centred(values: Floats) -> Floats:
        gaps = values - (np.bincount(groups, values) / sizes)[groups]
        return np.where(np.abs(gaps) < _ROUNDING, 0.0, gaps)

    target, p_values = centred(target), []
    target_variances = np.bincount(groups, target**2) / np.maximum(sizes - 1, 1)
    for shape in map(centred, shapes):
        squares, products = np.bincount(groups, shape**2), np.bincount(groups, shape * target)
        variance = float(squares @ target_variances)  # of the sum of products, over all shuffles
        contrasts = (sizes - 1)[squares > 0].sum()
        if np.count_nonzero(squares) >= MANY_GROUPS:  # noise may be shared within a group
            variance = max(variance, float(products @ products))
            contrasts = np.count_nonzero(squares)
        if contrasts < 2 or not variance:
            p_values.append(1.0)
            continue
        explained = min(1.0, products.sum() ** 2 / variance / contrasts)
        students = betainc((contrasts - 1) / 2, 0.5, 1 - explained)
        p_values.append(max(students, _LEAST_CHANCE_PER_CONTRAST**contrasts))
    return np.array(p_values)


def _movements(x: Floats, y: Floats, groups: Numbers) -> Floats:
    """In each group where x varies, how far y moves between the lowest and the highest x."""
    order, sizes = np.lexsort([x, groups]), np.bincount(groups)
    low, high = order[sizes.cumsum() - sizes], order[sizes.cumsum() - 1]
    return np.abs(y[high] - y[low])[x[high] != x[low]]


def _exceeds(a: Floats, b: Floats) -> float:
    """Mann and Whitney's one-sided p-value. It shows an input that acts only with others."""
    from scipy.special import ndtr

    ranks = midranks(np.concatenate([a, b]).round(_DIGITS)) - 0.5
    variance = ranks.var() * len(a) * len(b) / (len(ranks) - 1)
    return float(ndtr(-ranks[: len(a)].sum() / np.sqrt(variance))) if variance else 1.0
