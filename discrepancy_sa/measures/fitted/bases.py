"""For each input, functions with mean 0 and variance 1 that are uncorrelated with one another."""

from typing import NamedTuple

import numpy as np

from ..._arrays import Floats, Numbers
from ..planes import Axis

SCALES = ("raw", "log", "rank")
_MOST_LEVELS = 64  # rarer levels are pooled
_SKEWED, _LONG_TAILED = 1.5, 2.25  # ratios of distances between quantiles


class Law(NamedTuple):
    """A distribution as ascending values and their probabilities."""

    values: Floats
    weights: Floats


class Basis(NamedTuple):
    at_runs: Floats  # (functions, runs)
    degrees: Floats  # of each function, from 0; contrasts of levels all have 0


def snapped(values: Floats) -> Floats:
    """Without the last bits, which differ with the units, and which a search would magnify."""
    return np.round(values * 2.0**22) / 2.0**22


def basis(
    axis: Axis, law: Law | None, scale: str, highest_degree: int, rows: Numbers
) -> Basis | None:
    """At those rows, polynomials over `law`, or else over the values of all runs.

    None if `scale` would not help this input.
    """
    distinct, codes, sizes = np.unique(axis.values, return_inverse=True, return_counts=True)
    shares, codes = sizes / len(codes), codes[rows]
    if len(distinct) == 1:  # as when the only runs that differed were wild
        return Basis(np.zeros((1, len(codes))), np.zeros(1)) if scale == "raw" else None
    if axis.categorical:
        return _contrasts(codes, shares) if scale == "raw" else None
    points = distinct if law is None else np.r_[distinct, law.values]
    weights = shares if law is None else np.r_[0 * shares, law.weights]
    t = _rescaled(points / np.abs(points).max(), weights, scale)
    if t is None or (scale != "raw" and len(distinct) < 4):
        return None
    t = snapped((t - t.min()) / np.ptp(t))
    t = (t - weights @ t) / np.sqrt(weights @ (t - weights @ t) ** 2)
    functions = np.ones((min(highest_degree + 1, len(distinct)), len(t)))
    for degree in range(1, len(functions)):  # Arnoldi's method, which stays orthogonal
        known, new = functions[:degree], t * functions[degree - 1]
        for _ in range(2):
            new -= (known @ (weights * new)) @ known
        if (size := np.sqrt(weights @ new**2)) < 1e-5:
            functions = known
            break
        functions[degree] = new / size
    narrow = "f4" if len(codes) > 20_000 else "f8"
    return Basis(functions[1:].astype(narrow).take(codes, axis=1), np.arange(len(functions) - 1.0))


def _rescaled(points: Floats, weights: Floats, scale: str) -> Floats | None:
    if scale == "raw":
        return points
    order = np.argsort(points, kind="stable")
    ranks = weights[order].cumsum() - weights[order] / 2
    lowest, low, middle, high, highest = np.interp(
        [1e-3, 0.05, 0.5, 0.95, 0.999], ranks, points[order]
    )
    if scale == "rank":
        long_tailed = highest - lowest > _LONG_TAILED * (high - low)
        held = weights[order] > 0
        return np.interp(points, points[order][held], ranks[held]) if long_tailed else None
    if high - middle < middle - low:
        points, (low, middle, high) = -points, (-high, -middle, -low)
    if not high - middle > _SKEWED * (middle - low) > 0:
        return None
    # The origin at which the three quantiles are evenly spaced on a logarithmic scale.
    origin = middle - (high - middle) * (middle - low) / (high + low - 2 * middle)
    return np.log(points - min(origin, points.min() - 1e-3 * (low - points.min()) - 1e-12))


def _contrasts(codes: Numbers, shares: Floats) -> Basis:
    pooled = np.minimum(np.argsort(np.argsort(-shares, kind="stable")), _MOST_LEVELS - 1)
    shares = np.asarray(np.bincount(pooled, shares), np.float64)
    # An orthogonal matrix whose first column stands for the constant.
    turn = np.linalg.qr(np.c_[np.sqrt(shares), np.eye(len(shares))[:, 1:]])[0]
    return Basis((turn.T[1:] / np.sqrt(shares))[:, pooled[codes]], np.zeros(len(shares) - 1))
