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

# The odds against a false alarm in one pair are this times the squared number of inputs. Chernoff's
# bound is loose by a factor of about ten, so about one table in 200 gets one.
_ODDS_PER_PAIR = 30
# Fisher's z of a correlation has the variance 1 / (n − 3).
_FISHERS_OFFSET = 3
_WAVES = 4  # the cosines of an input's rank in which curved relations are sought
_MOST_CURVED = 40  # the most inputs, from the top of the ranking, among which they are sought
# The units needed for each product of two such cosines. A convention.
_UNITS_PER_PRODUCT = 3
# Spearman's correlation is the one reported if it has this share of the curved one's strength.
_NEARLY_STRAIGHT = 0.8


class Pair(NamedTuple):
    i: int
    j: int
    strength: float


def correlated_pairs(inputs: Inputs) -> list[Pair]:
    """Return the pairs of inputs that are correlated beyond chance, the strongest first."""
    contrasts = np.array([_degrees_of_freedom(inputs, k) for k in range(len(inputs.axes))])
    strengths = _rank_correlations(inputs)
    strengths[np.abs(strengths) <= _critical_strengths(inputs, np.outer(contrasts, contrasts))] = 0
    curved = _canonical_correlations(inputs)
    is_curved = curved > _critical_strengths(inputs, np.array(_WAVES**2))
    strengths = np.where(
        is_curved & (np.abs(strengths) < _NEARLY_STRAIGHT * curved), curved, strengths
    )
    found = np.argwhere(np.triu(strengths, 1)).tolist()
    pairs = [Pair(i, j, float(strengths[i, j])) for i, j in found]
    return sorted(pairs, key=lambda pair: -abs(pair.strength))


def strength_with_output(inputs: Inputs, k: int) -> float:
    """Return the unsigned correlation, straight or curved, of input k with the output's ranks."""
    y, axis = inputs.output_ranks, inputs.axes[k]
    if axis.categorical:
        return _correlation_ratio(axis.values, y)
    return float(np.linalg.norm(_smooth_functions(axis.values) @ y) / len(y))


def _critical_strengths(inputs: Inputs, freedom: np.ndarray) -> Floats:
    """Return for each pair the correlation that chance stays under, at its degrees of freedom.

    Beyond the first of those, the tail of χ² is bounded as by Laurent and Massart (2000).
    """
    log_odds = np.log(_ODDS_PER_PAIR * len(inputs.axes) ** 2)
    limit = 2 * log_odds + 2 * np.sqrt((freedom - 1) * log_odds)
    n = np.maximum(np.minimum.outer(inputs.n_units, inputs.n_units) - _FISHERS_OFFSET, 1)
    return np.tanh(np.sqrt(limit / n))


def _degrees_of_freedom(inputs: Inputs, k: int) -> int:
    axis = inputs.axes[k]
    return max(1, len(np.unique(axis.values)) - 1) if axis.categorical else 1


def _rank_correlations(inputs: Inputs) -> Floats:
    """Return each pair's Spearman correlation; for categories, correlation ratio or Cramér's V."""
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


def _canonical_correlations(inputs: Inputs) -> Floats:
    """Return each pair's largest correlation between smooth functions; 0 where not examined."""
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
    """Return cosines of the ranks as uncorrelated rows of variance 1; zeros if values are few."""
    waves = np.cos(np.pi * np.outer(np.arange(1, _WAVES + 1), midranks(values)))
    waves -= waves.mean(axis=1, keepdims=True)
    _, sizes, functions = np.linalg.svd(waves, full_matrices=False)
    is_real = ~np.isclose(sizes, 0)
    return np.where(is_real[:, None], functions * np.sqrt(len(values)), 0.0)


def _correlation_ratio(levels: Floats, standardised: Floats) -> float:
    """Return the root of the share of variance that the levels explain, adjusted for chance."""
    codes = codes_of(levels)
    n, n_levels = len(codes), count(codes)
    if 2 * n_levels > n:  # most levels have one run, which they explain whatever it is
        return 0.0
    explained = (np.bincount(codes, standardised) ** 2 / np.bincount(codes)).sum() / n
    return float(np.sqrt(max(0.0, 1 - (1 - explained) * (n - 1) / (n - n_levels))))


def _cramers_v(a: Floats, b: Floats) -> float:
    """Return Cramér's V between two categorical columns, less what chance would give."""
    a_codes, b_codes = codes_of(a), codes_of(b)
    a_counts, b_counts, n = np.bincount(a_codes), np.bincount(b_codes), len(a)
    rows, columns = len(a_counts), len(b_counts)
    if min(rows, columns) < 2 or 2 * max(rows, columns) > n:
        return 0.0
    cells, counts = np.unique(a_codes * columns + b_codes, return_counts=True)
    phi2 = (counts**2 / (a_counts[cells // columns] * b_counts[cells % columns])).sum() - 1
    chance = (rows - 1) * (columns - 1) / (n - 1)
    return float(np.sqrt(max(0.0, phi2 - chance) / (min(rows, columns) - 1 - chance)))
