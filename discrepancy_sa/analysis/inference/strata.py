"""Tests for an effect that goes a different way in each stratum.

A treatment that helps at some sites and harms at others has no effect on average. So each site, a
*stratum*, gets a z-score of its own, and their squares are added. Over all shuffles of the output
within the groups of matched runs, each square has a mean of 1 and a known variance. The sum is
compared with the gamma distribution that has those moments (Satterthwaite, 1946).
"""

import numpy as np

from ..._arrays import Floats, Numbers
from ..common.partitions import centred, count, firsts

# The variance below which the sum is the same in every shuffle, as when each stratum is one pair.
_NO_VARIANCE = 1e-9


def follows_in_each(
    shapes: Floats, target: Floats, groups: Numbers, strata: Numbers, copies: float = 1
) -> Floats:
    """Return for each shape the p-value of an effect on `target` whose sign may vary by stratum.

    Each group lies in one stratum. `copies` is the most strata that may share one z-score.
    """
    from scipy.special import gammaincc  # slow to import, and plain samples do not need it

    target, stratum_of, p_values = centred(target, groups), strata[firsts(groups)], []
    for shape in shapes:
        gaps = centred(shape, groups)
        variances, cumulants = (
            np.bincount(stratum_of, one) for one in _shuffled_cumulants(gaps, target, groups)
        )
        used = variances > 0
        squares = np.bincount(strata, gaps * target)[used] ** 2 / variances[used]
        variance = copies * (2 + cumulants[used] / variances[used] ** 2).sum()
        if variance < _NO_VARIANCE:
            p_values.append(1.0)
            continue
        mean, total = len(squares), squares.sum() / _clustering(shape, strata)
        p_values.append(gammaincc(mean**2 / variance, total * mean / variance))
    return np.array(p_values)


def _shuffled_cumulants(a: Floats, b: Floats, groups: Numbers) -> tuple[Floats, Floats]:
    """Return the 2nd and 4th cumulants of each group's Σab over shuffles of b. Both are centred."""
    n = np.bincount(groups).astype(np.float64)
    powers = (a**2, (a**2) ** 2, b**2, (b**2) ** 2)  # squaring is far faster than other powers
    a2, a4, b2, b4 = (np.bincount(groups, power) for power in powers)
    # The ways to pick 2, 3 and 4 runs in turn. Where there are none, the term above them is 0.
    twos = n * np.maximum(n - 1, 1)
    threes = twos * np.maximum(n - 2, 1)
    fours = threes * np.maximum(n - 3, 1)
    variance = a2 * b2 * n / twos
    fourth_moment = (
        a4 * b4 / n
        + (4 * a4 * b4 + 3 * (a2**2 - a4) * (b2**2 - b4)) / twos
        + 6 * (a2**2 - 2 * a4) * (b2**2 - 2 * b4) / threes
        + 9 * (a2**2 - 2 * a4) * (b2**2 - 2 * b4) / fours
    )
    return variance, fourth_moment - 3 * variance**2


def _clustering(shape: Floats, strata: Numbers) -> float:
    """Return the variance inflation of a shape that clusters by stratum; at least 1.

    It is the F ratio of a one-way analysis of variance. If the runs of a stratum follow from one
    another, chance widens their covariance with the output by up to about this factor. Unlike an
    autocorrelation, it shows that in any order of the rows.
    """
    n_strata, within = count(strata), centred(shape, strata)
    if n_strata == 1:
        return 1.0
    between = shape - within - shape.mean()
    ratio = (between @ between / (n_strata - 1)) / (within @ within / (len(shape) - n_strata))
    return max(1.0, float(ratio))
