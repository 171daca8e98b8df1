"""Columns that follow from other columns: exactly, as fractions do, or as another output would.

What is found here only gets a note. Thresholds without a derivation were set by trial, on tables
like those of tests/analysis/screening/.
"""

import re
from collections.abc import Hashable

import numpy as np

from ..._arrays import Floats
from ...measures.planes import Axis
from ..common.partitions import components, count
from .inputs import Inputs
from .rows import FEW_UNITS

_MOST_FITTED = 40  # the most inputs, from the top of the ranking, that are regressed on one another
_RUNS_PER_FITTED = 6  # the fewest runs for each of those inputs

# A relation is exact if it leaves no more of a column's variance than twice what rounding to the
# columns' own digits would. That allowance is kept between these bounds.
_EXACT = (1e-8, 0.01)
_RIDGE = 1e-11  # keeps an exactly singular matrix invertible
# Columns are in one relation if their partial correlation passes this; in an exact one it is 1.
_IN_ONE_RELATION = 0.3
# Ranks that correlate above this are the same ranks, up to a few swaps by rounding.
_SAME_RANKS = 0.9999
# Any m + 1 points fit an exact relation among m + 1 columns, so it takes this many units more.
_SPARE_UNITS = 3
# A weight in a formula counts as tied with the largest from this ratio on.
_AS_HEAVY = 0.9

# A column may be another output if a regression on the other columns' ranks explains it.
_DEGREE = 3  # of that regression's polynomials
_RUNS_FOR_CUBICS = 15  # the runs per input that this degree needs; with fewer, lines are fitted
_CUBICS_RIDGE = 1e-6  # keeps the terms' covariance invertible
_MOST_LEFT = 0.4  # the largest share of the column's variance that may stay unexplained
_MOST_LEFT_BESIDE_ONE = 0.8  # the same, as a share of what the best single input leaves
_CLEAR_Z = 8  # the least gain, in standard errors of a likelihood ratio's χ²
# The log odds that a column, among related ones, is the output.
_ODDS_IF_LAST = 0.5  # for being the last column
_ODDS_IF_NAMESAKE = 2  # for being named like the output
_ODDS_IF_UNEVEN = 8  # for each unit of Kolmogorov's distance from a uniform distribution
_MOST_UNEVENNESS = 0.15  # the cap on that distance


def exact_relations(inputs: Inputs) -> list[list[int]]:
    """Return the sets of inputs that an exact linear formula links, or that have equal ranks."""
    places = _inputs_to_regress(inputs)
    if len(places) < 2:
        return []
    values = np.array([_standardised(inputs.axes[k].values) for k in places])
    n = values.shape[1]
    precision = np.linalg.inv(values @ values.T / n + _RIDGE * np.eye(len(places)))
    left = 1 / precision.diagonal()  # of each one's variance, by the others
    slopes = precision * left[:, None]
    rounding = np.array([np.diff(np.unique(row)).min() ** 2 / 12 for row in values])
    is_exact = left <= np.clip(2 * slopes**2 @ rounding, *_EXACT)

    partial = np.abs(precision) * np.sqrt(np.outer(left, left))
    linked = (partial > _IN_ONE_RELATION) & np.outer(is_exact, is_exact)
    ranks = inputs.ranks[:, places]
    linked |= np.abs(ranks.T @ ranks / n) > _SAME_RANKS
    sets = components(len(places), *np.nonzero(linked)) if np.triu(linked, 1).any() else None
    if sets is None:
        return []
    relations = ([places[i] for i in np.flatnonzero(sets == s)] for s in range(count(sets)))
    return [
        relation
        for relation in relations
        if len(relation) > 1
        and inputs.n_units[relation].min() >= max(FEW_UNITS, len(relation) + _SPARE_UNITS)
    ]


def computed_member(inputs: Inputs, relation: list[int]) -> int | None:
    """Return the column of an exact relation that seems computed from the others, or None.

    A sum of independent terms varies more than any of them. So with all columns standardised, it
    has the largest weight in the formula; of several such, the last is taken. Fractions of a whole
    have weights of one sign, and of two columns neither is likelier.
    """
    values = np.array([_standardised(inputs.axes[k].values) for k in relation])
    variances, formulas = np.linalg.eigh(values @ values.T / values.shape[1])
    has_one_formula = np.count_nonzero(variances <= max(_EXACT)) == 1
    weights = formulas[:, 0]
    if len(relation) == 2 or not has_one_formula or (weights > 0).all() or (weights < 0).all():
        return None
    return relation[np.flatnonzero(np.abs(weights) >= _AS_HEAVY * np.abs(weights).max())[-1]]


def namesakes(names: list[Hashable], output: Hashable) -> list[Hashable]:
    """Return the inputs named as the output is but for a number; none if nearly all are."""

    def stem_of(name: Hashable) -> str:
        return re.sub(r"[\W_]*\d+\W*$", "", str(name))

    stem = stem_of(output)
    if stem in ("", str(output)):
        return []
    alike = [name for name in names if stem_of(name) == stem]
    return alike if len(names) - len(alike) > 1 else []


def likely_outputs(inputs: Inputs, namesakes: list[Hashable], cleared: set[int]) -> list[int]:
    """Return the inputs that several others predict well, and so may be outputs; none `cleared`.

    A relation does not say which of its columns is the output, so signs of being one decide. That
    column is then taken out, and the search goes on among the rest.
    """
    places, found = _inputs_to_regress(inputs), []
    degree = _DEGREE if len(inputs.ranks) > _RUNS_FOR_CUBICS * len(places) else 1
    while len(places) > 2:
        left, is_derived = _unexplained_shares(inputs, places, degree)
        is_derived &= [k not in cleared for k in places]
        if not is_derived.any():
            break
        log_odds = [_log_odds_of_output(inputs, k, namesakes) for k in places] - np.log(left)
        found.append(places.pop(int(np.argmax(np.where(is_derived, log_odds, -np.inf)))))
    return found


def _inputs_to_regress(inputs: Inputs) -> list[int]:
    """Return the leading inputs that vary and are not categorical, as many as the runs allow."""
    leading = inputs.leading[: min(_MOST_FITTED, len(inputs.ranks) // _RUNS_PER_FITTED)]
    return sorted(k for k in leading if not inputs.axes[k].categorical and inputs.ranks[:, k].any())


def _unexplained_shares(
    inputs: Inputs, places: list[int], degree: int
) -> tuple[Floats, np.ndarray]:
    """Return each input's share of variance left by regression on the others, and if it is small.

    One inverse of the terms' covariance gives all these regressions.
    """
    ranks, d = inputs.ranks[:, places], len(places)
    terms = (ranks[:, :, None] ** np.arange(1, degree + 1)).reshape(len(ranks), -1)
    covariance = np.cov(terms.T, bias=True) + _CUBICS_RIDGE * np.eye(d * degree)
    by_input, each = (d, degree, d, degree), np.arange(d)
    precision, covariance = (
        np.linalg.inv(covariance).reshape(by_input),
        covariance.reshape(by_input),
    )

    n = np.array([len(np.unique(column)) for column in ranks.T])  # repeats are no new evidence
    freedom = np.maximum(n - d * degree, 0.01)  # none left: nothing is clear
    left = np.linalg.inv(precision[each, :, each])[:, 0, 0] * n / freedom

    with_ranks = covariance[..., 0]  # of each input's terms with each input's rank
    by_one = (with_ranks * np.linalg.solve(covariance[each, :, each], with_ranks)).sum(axis=1)
    left_by_best = 1 - (by_one * (1 - np.eye(d))).max(axis=0)
    is_clear = -np.log(left) * freedom > _CLEAR_Z * np.sqrt(d * degree)
    return left, is_clear & (left < np.minimum(_MOST_LEFT, _MOST_LEFT_BESIDE_ONE * left_by_best))


def _log_odds_of_output(inputs: Inputs, k: int, namesakes: list[Hashable]) -> float:
    """Return the log odds that input k is an output, by its position, name and distribution."""
    log_odds = _ODDS_IF_LAST * k / len(inputs.axes) + _ODDS_IF_UNEVEN * _unevenness(inputs.axes[k])
    return log_odds + _ODDS_IF_NAMESAKE if inputs.names[k] in namesakes else log_odds


def _unevenness(axis: Axis) -> float:
    """Return Kolmogorov's distance of the values from a uniform distribution, up to a cap."""
    values = np.sort(axis.values / 2)  # halves, whose differences cannot overflow
    places = (values - values[0]) / (values[-1] - values[0] or 1.0)
    return min(_MOST_UNEVENNESS, float(np.abs(places - np.linspace(0, 1, len(values))).max()))


def _standardised(values: Floats) -> Floats:
    values = values / np.abs(values).max()
    return (values - values.mean()) / values.std()
