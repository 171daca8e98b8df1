"""Tests an input between runs that agree in all other inputs.

Without influence, such runs differ by noise alone, however the design came to hold them. The test
assumes that this noise does not depend on the input. It looks for three signs of influence, all on
the output's ranks: that the input sets the output's height, or its spread (both by Student's paired
t-test, 1908, extended to larger groups), or that it moves the output further than the quietest
input does (by Mann and Whitney's test, 1947). Where the user stated units, `strata` adds a fourth.
"""

import numpy as np

from ..._arrays import Floats, Numbers
from ...measures.planes import Axis
from ...measures.ties import midranks
from ..common.partitions import centred, count, firsts
from ..designs.rows import MANY_GROUPS, Comparison
from .strata import follows_in_each

_WAVES = 4  # the cosines of an ordered input's rank in which an effect is sought
_MOST_LEVELS = 32  # the most levels of a category, the commonest first, in which one is sought
# The three signs' shares of the significance level. Most effects show in the height.
_HEIGHT, _SPREAD, _MOVEMENT = 0.65, 0.1, 0.25
# The share that they all give up to the fourth sign, where it is sought. A convention.
_IN_EACH_STRATUM = 0.2
# The fewest steps for which the normal approximation to Mann and Whitney's test holds.
_FEWEST_STEPS = 5
# A p-value from c contrasts is at least this to the power c, however well they fit. Set by trial
# on the small factorials of benchmarks/designs.py.
_LEAST_CHANCE_PER_CONTRAST = 0.2
# The decimals that movements are rounded to, so that floating-point error breaks no tie.
_DIGITS = 12


def matched_p_values(
    inputs: list[Axis], y: Floats, comparisons: list[Comparison], seed: int
) -> Floats:
    """Return each input's p-value, from the groups of runs that differ in it alone.

    The signs and shapes are joined by Bonferroni's bound, with weights.
    """
    height = midranks(y)
    spread = np.abs(height - 0.5)
    size = y / (np.abs(y).max() or 1.0)
    distance = np.abs(size - np.median(size))
    # The rows come sorted by the output, which must not decide between equal values of an input.
    shuffled = np.random.default_rng(seed).permutation(len(y))
    movements = [
        _movements(axis.values[shuffled], height[shuffled], one.groups[shuffled])
        for axis, one in zip(inputs, comparisons, strict=True)
    ]
    quietest = min((m for m in movements if len(m) >= _FEWEST_STEPS), key=np.mean, default=None)
    n_rivals = max(len(inputs) - 1, 1)  # any of them could have been the quietest

    p_values = []
    for axis, one, moved in zip(inputs, comparisons, movements, strict=True):
        shapes, weights = _shapes(axis)
        signs = [
            (_rank_p_values(shapes, height, size, one) / weights).min() / _HEIGHT,
            (_rank_p_values(shapes, spread, distance, one) / weights).min() / _SPREAD,
        ]
        if quietest is not None and len(moved) >= _FEWEST_STEPS:
            signs.append(_mann_whitney_p_value(moved, quietest, one.copies) * n_rivals / _MOVEMENT)
        p_value = min(signs)
        if one.strata is not None:
            in_each = follows_in_each(shapes, height, one.groups, one.strata, one.copies)
            p_value = min(
                p_value / (1 - _IN_EACH_STRATUM), min(in_each / weights) / _IN_EACH_STRATUM
            )
        p_values.append(min(1.0, p_value))
    return np.array(p_values)


def _shapes(axis: Axis) -> tuple[Floats, Floats]:
    """Return basis functions of the input, one per row, and each one's share of the test level."""
    _, codes, sizes = np.unique(axis.values, return_inverse=True, return_counts=True)
    if axis.categorical and len(sizes) > 2:
        commonest = np.argsort(-sizes, kind="stable")[:_MOST_LEVELS]
        indicators = (codes == commonest[:, None]).astype(np.float64)
        return indicators, np.full(len(commonest), 1 / len(commonest))
    waves = np.arange(1.0, min(len(sizes), _WAVES + 1))
    places = (sizes.cumsum() - sizes / 2) / len(codes)
    return np.cos(np.pi * np.outer(waves, places))[:, codes], waves**-2 / (waves**-2).sum()


def _rank_p_values(shapes: Floats, ranks: Floats, values: Floats, comparison: Comparison) -> Floats:
    """Return each shape's p-value on the output's ranks; a very small one must hold on values too.

    In a few small groups, ranks differ by equal steps that look like a perfect fit. They cannot
    show more than the two most extreme of all the ways to order the groups, so past that chance
    the output's own values must agree.
    """
    from scipy.special import gammaln

    groups, copies = comparison.groups, comparison.copies
    on_ranks = _t_test_p_values(shapes, ranks, groups, copies)
    least_by_ranks = 2 * np.exp(-gammaln(np.bincount(groups) + 1).sum())
    if on_ranks.min() >= least_by_ranks:
        return on_ranks
    on_values = _t_test_p_values(shapes, values, groups, copies)
    return np.maximum(on_ranks, np.minimum(least_by_ranks, on_values))


def _t_test_p_values(shapes: Floats, target: Floats, groups: Numbers, copies: float = 1) -> Floats:
    """Return for each shape the two-sided p-value of its within-group covariance with `target`."""
    from scipy.special import betainc  # slow to import, and plain samples do not need it

    sizes, target, p_values = np.bincount(groups), centred(target, groups), []
    target_variances = np.bincount(groups, target**2) / np.maximum(sizes - 1, 1)
    for shape in (centred(one, groups) for one in shapes):
        squares, products = np.bincount(groups, shape**2), np.bincount(groups, shape * target)
        # That of the sum of products, over all shuffles within the groups.
        variance = copies * float(squares @ target_variances)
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
    """Return, for each group in which x varies, the change |Δy| from its lowest to highest x."""
    lowest, highest = np.full(count(groups), np.inf), np.full(count(groups), -np.inf)
    np.minimum.at(lowest, groups, x)
    np.maximum.at(highest, groups, x)
    # Of several rows with such a value, the first of the lowest and the last of the highest serve.
    low, high = np.flatnonzero(x == lowest[groups]), np.flatnonzero(x == highest[groups])[::-1]
    low, high = low[firsts(groups[low])], high[firsts(groups[high])]
    return np.abs(y[high] - y[low])[x[high] != x[low]]


def _mann_whitney_p_value(a: Floats, b: Floats, copies: float = 1) -> float:
    """Return the one-sided p-value that `a` exceeds `b`, with the variance times `copies`."""
    from scipy.special import ndtr

    ranks = midranks(np.concatenate([a, b]).round(_DIGITS)) - 0.5
    variance = copies * ranks.var() * len(a) * len(b) / (len(ranks) - 1)
    return float(ndtr(-ranks[: len(a)].sum() / np.sqrt(variance))) if variance else 1.0
