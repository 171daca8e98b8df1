"""Pairs of inputs that move together beyond chance.

A pair's strength is Spearman's (1904) correlation. Where that misses a curved relation, it is the
largest correlation between smooth functions of the two (Hotelling's canonical correlation, 1936).
For categories it is the correlation ratio, or Cramér's V. Without dependence, n times the square
of each is at most about χ², where n is the number of independent units behind the two inputs.
"""

from typing import NamedTuple

import numpy as np

from ..._arrays import Floats
from ...measures.ties import midranks
from ..common.partitions import codes_of, count
from .inputs import Inputs

# Chance passes the limit in some pair of about one table in 200: Chernoff's bound is set to one
# in this many times the squared number of inputs, and is loose by a factor of about ten.
_ODDS_PER_PAIR = 30
# Fisher's z of a correlation has the variance 1 / (n − 3).
_FISHERS_OFFSET = 3
# Curved relations are sought in this many cosines of the rank, among so many leading inputs.
_WAVES, _MOST_CURVED = 4, 40
# The units needed for each product of two such cosines. A convention.
_UNITS_PER_PRODUCT = 3
# Spearman's correlation is the one reported if it has this share of the curved one's strength.
_NEARLY_STRAIGHT = 0.8


class Pair(NamedTuple):
    i: int
    j: int
    strength: float


def correlated_pairs(inputs: Inputs) -> list[Pair]:
    """The pairs that move together beyond chance, the strongest first."""
    contrasts = np.array([_contrasts(inputs, k) for k in range(len(inputs.axes))])
    strengths = _straight(inputs)
    strengths[np.abs(strengths) <= _by_chance(inputs, np.outer(contrasts, contrasts))] = 0
    curved = _curved(inputs)
    is_curved = curved > _by_chance(inputs, np.array(_WAVES**2))
    strengths = np.where(
        is_curved & (np.abs(strengths) < _NEARLY_STRAIGHT * curved), curved, strengths
    )
    found = np.argwhere(np.triu(strengths, 1)).tolist()
    pairs = [Pair(i, j, float(strengths[i, j])) for i, j in found]
    return sorted(pairs, key=lambda pair: -abs(pair.strength))


def strength_with_output(inputs: Inputs, k: int) -> float:
    """How closely input k and the output move together, as a pair's strength without its sign."""
    y, axis = inputs.output_ranks, inputs.axes[k]
    if axis.categorical:
        return _correlation_ratio(axis.values, y)
    return float(np.linalg.norm(_smooth_functions(axis.values) @ y) / len(y))


def _by_chance(inputs: Inputs, freedom: np.ndarray) -> Floats:
    """For each pair, the strength that chance stays under, given the degrees of freedom.

    Beyond the first of those, the tail of χ² is bounded as by Laurent and Massart (2000).
    """
    log_odds = np.log(_ODDS_PER_PAIR * len(inputs.axes) ** 2)
    limit = 2 * log_odds + 2 * np.sqrt((freedom - 1) * log_odds)
    n = np.maximum(np.minimum.outer(inputs.n_units, inputs.n_units) - _FISHERS_OFFSET, 1)
    return np.tanh(np.sqrt(limit / n))


def _contrasts(inputs: Inputs, k: int) -> int:
    axis = inputs.axes[k]
    return max(1, len(np.unique(axis.values)) - 1) if axis.categorical else 1


def _straight(inputs: Inputs) -> Floats:
    ranks, n = inputs.ranks, len(inputs.ranks)
    strengths = ranks.T @ ranks / n
    for i, axis in enumerate(inputs.axes):
        if not axis.categorical:
            continue
        for j, other in enumerate(inputs.axes):
            if other.categorical:
                strengths[i, j] = strengths[j, i] = _cramers_v(axis.values, other.values)
            else:
                strengths[i, j] = strengths[j, i] = _correlation_ratio(axis.values, ranks[:, j])
    return strengths


def _curved(inputs: Inputs) -> Floats:
    d, n = len(inputs.axes), len(inputs.ranks)
    ordered = [k for k in inputs.leading[:_MOST_CURVED] if not inputs.axes[k].categorical]
    # With few units, smooth functions can match anything.
    ordered = [k for k in ordered if inputs.n_units[k] >= _UNITS_PER_PRODUCT * _WAVES**2]
    strengths = np.zeros((d, d))
    if len(ordered) > 1:
        functions = np.vstack([_smooth_functions(inputs.axes[k].values) for k in ordered])
        blocks = (functions @ functions.T / n).reshape(len(ordered), _WAVES, len(ordered), _WAVES)
        largest = np.linalg.svd(blocks.swapaxes(1, 2), compute_uv=False)[..., 0]
        strengths[np.ix_(ordered, ordered)] = largest
    return strengths


def _smooth_functions(values: Floats) -> Floats:
    """Rows of mean 0 and variance 1, uncorrelated; or of zeros, where the values are too few."""
    waves = np.cos(np.pi * np.outer(np.arange(1, _WAVES + 1), midranks(values)))
    waves -= waves.mean(axis=1, keepdims=True)
    _, sizes, functions = np.linalg.svd(waves, full_matrices=False)
    is_real = ~np.isclose(sizes, 0)
    return np.where(is_real[:, None], functions * np.sqrt(len(values)), 0.0)


def _correlation_ratio(levels: Floats, standardised: Floats) -> float:
    """The root of the variance that levels explain, less what any grouping would explain."""
    codes = codes_of(levels)
    n, n_levels = len(codes), count(codes)
    if 2 * n_levels > n:  # most levels have one run, which they explain whatever it is
        return 0.0
    explained = (np.bincount(codes, standardised) ** 2 / np.bincount(codes)).sum() / n
    return float(np.sqrt(max(0.0, 1 - (1 - explained) * (n - 1) / (n - n_levels))))


def _cramers_v(a: Floats, b: Floats) -> float:
    """Cramér's V between two categorical columns, less what chance would give."""
    a_codes, b_codes = codes_of(a), codes_of(b)
    a_counts, b_counts, n = np.bincount(a_codes), np.bincount(b_codes), len(a)
    rows, columns = len(a_counts), len(b_counts)
    if min(rows, columns) < 2 or 2 * max(rows, columns) > n:
        return 0.0
    cells, counts = np.unique(a_codes * columns + b_codes, return_counts=True)
    phi2 = (counts**2 / (a_counts[cells // columns] * b_counts[cells % columns])).sum() - 1
    chance = (rows - 1) * (columns - 1) / (n - 1)
    return float(np.sqrt(max(0.0, phi2 - chance) / (min(rows, columns) - 1 - chance)))
