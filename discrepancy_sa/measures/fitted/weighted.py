"""The weighted measure: the discrepancies' product kernel, with weights that the runs choose.

It is a fitted model, not the discrepancy of a plane. Its scores are that model's Sobol' indices.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from ..._arrays import Floats, Numbers
from ..planes import Planes
from .bases import Law, snapped
from .learning import Points, learn, p_values

MAX_INPUTS = 500
_ENOUGH_SETTINGS = 30
_WILD = 20  # outputs this many spans outside the middle 90% would be all of the variance


class Shares(NamedTuple):
    """Of the fit's variance, with an entry for each player: an input or a group."""

    total: Floats
    first_order: Floats
    shapley: Floats
    predicted: float  # the share of y's variance that the fit predicts on runs left out
    variance: float  # of the fit, against that of y
    n_wild: int
    p_values: Floats  # of each input
    tested: Numbers  # the runs that were left out
    influence: Floats  # (players, tested): how far a total moves if that run counts twice


def weighted(planes: Planes) -> Floats:
    return fit_shares(planes).total


def fit_shares(
    planes: Planes,
    *,
    players: list[list[int]] | None = None,
    laws: Mapping[int, Law] | None = None,
    units: Numbers | None = None,
    aliased: float = 0.0,
    progress: bool = False,
) -> Shares:
    """`laws` replace some inputs' own values. Runs of one of the `units` are left out together."""
    d, laws = len(planes.inputs), laws or {}
    if d > MAX_INPUTS:
        raise ValueError(
            f"the weighted measure takes up to {MAX_INPUTS} inputs; got {d:,}. Rank them with "
            "the peeled measure first, and choose the leading ones with inputs="
        )
    players = players or [[k] for k in range(d)]
    table, rows = planes.in_canonical_order()
    tame = _tame_runs(table.output.values)
    if len(tame) < len(rows):
        table, rows = table.take(tame), rows[tame]
    y = snapped(_standardised(table.output.values))
    point_of, points = _to_points(table, y, rows if units is None else units[rows])

    # One thread is faster on matrices this small, and gives the same bits on any number of cores.
    with threadpool_limits(1, "blas"):
        fit, tested, residuals, parts = learn(table, laws, points, progress)
        variances = fit.variances(players)
    whole = variances[2].sum() or 1.0
    total, first_order, shapley = variances / whole

    place = np.full(len(points.y), -1)
    place[tested] = np.arange(len(tested))
    runs = np.flatnonzero(place[point_of] >= 0)
    at = place[point_of[runs]]
    errors = y[runs] - (points.y[tested] - residuals)[at]
    # A run bears on a share through the fit, and unless the law is given, as a value of the input.
    free = np.array([k not in laws for k in range(d)])[:, None]
    gains = (parts * (free * parts + 2 * residuals))[:, at] / max(whole, 1e-3)
    gains = np.array([gains[inputs].sum(axis=0) for inputs in players])
    return Shares(
        total,
        first_order,
        shapley,
        float(1 - np.mean(errors**2) / (np.mean(y[runs] ** 2) or 1.0)),
        float(whole),
        planes.n_runs - len(tame),
        p_values(parts, residuals, aliased),
        rows[runs],
        (gains - gains.mean(axis=1, keepdims=True)) / np.sqrt(len(runs) * len(y)),
    )


def _standardised(y: Floats) -> Floats:
    y = y / (np.abs(y).max() or 1.0)
    return (y - y.mean()) / (y.std() or 1.0)


def _tame_runs(ascending: Floats) -> Numbers:
    y, tail = ascending / (4 * _WILD), max(1, len(ascending) // 20)
    low, high = y[tail], y[-1 - tail]
    reach = _WILD * (high - low) or np.inf
    return np.flatnonzero((y >= low - reach) & (y <= high + reach))


def _to_points(table: Planes, y: Floats, units: Numbers) -> tuple[Numbers, Points]:
    """Repeats would pass for exact agreement, and the fit would chase each setting's noise."""
    point_of = np.zeros(len(y), np.intp)
    for axis in table.inputs:
        if point_of.max() + 1 < len(y):
            codes = np.unique(axis.values, return_inverse=True)[1]
            point_of = np.unique(point_of * len(y) + codes, return_inverse=True)[1]
    if not _ENOUGH_SETTINGS <= point_of.max() + 1 < len(y):
        point_of = np.arange(len(y))
    rows, counts = np.unique(point_of, return_index=True)[1], np.bincount(point_of)
    # Units are numbered by where they first appear, so that the table's order changes nothing.
    _, first, codes = np.unique(units[rows], return_index=True, return_inverse=True)
    means = np.bincount(point_of, y) / counts
    return point_of, Points(
        rows, means, counts / counts.mean(), np.argsort(np.argsort(first))[codes]
    )
