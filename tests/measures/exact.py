"""The discrepancies of a plane in integer arithmetic, sharing no code with the package.

Each pair term is written from the printed formula as separable products on either side of the
diagonal, and summed bit by bit of the ranks, in Python's unbounded integers.
"""

from fractions import Fraction as F

import numpy as np

HALF = F(1, 2)


def _c(x):
    return abs(x - HALF)


# name: (constant per dimension, single term, pair term), as printed.
FORMULAS = {
    "symmetric": (F(4, 3), lambda x: 1 + 2 * x - 2 * x * x, lambda a, b: 2 * (1 - abs(a - b))),
    "star": (F(1, 3), lambda x: (1 - x * x) / 2, lambda a, b: 1 - max(a, b)),
    "l2": (F(1, 12), lambda x: x * (1 - x) / 2, lambda a, b: min(a, b) * (1 - max(a, b))),
    "centered": (
        F(13, 12),
        lambda x: 1 + _c(x) / 2 - _c(x) ** 2 / 2,
        lambda a, b: 1 + _c(a) / 2 + _c(b) / 2 - abs(a - b) / 2,
    ),
    "wraparound": (
        F(4, 3),
        lambda x: F(4, 3),
        lambda a, b: F(3, 2) - abs(a - b) * (1 - abs(a - b)),
    ),
    "modified": (F(4, 3), lambda x: (3 - x * x) / 2, lambda a, b: 2 - max(a, b)),
    "mixture": (
        F(19, 12),
        lambda x: F(5, 3) - _c(x) / 4 - _c(x) ** 2 / 4,
        lambda a, b: F(15, 8) - _c(a) / 4 - _c(b) / 4 - 3 * abs(a - b) / 4 + (a - b) ** 2 / 2,
    ),
}


def by_formula(points, measure):
    """The printed double sum in rational numbers, in any dimension. O(n²d)."""
    constant, single, pair = FORMULAS[measure]
    rows = [[F(value) for value in row] for row in np.asarray(points, float).tolist()]
    n, d = len(rows), len(rows[0])
    singles = sum(np.prod([single(x) for x in row]) for row in rows)
    pairs = sum(np.prod(list(map(pair, a, b))) for a in rows for b in rows)
    return constant**d - 2 * singles / n + pairs / n**2


# Eight times the pair term for a ≤ b, as coefficients of φ(a)ᵀ · · φ(b), φ = (1, x, |x − ½|, x²).
_ORDERED = {
    "symmetric": {(0, 0): 16, (1, 0): 16, (0, 1): -16},
    "star": {(0, 0): 8, (0, 1): -8},
    "l2": {(1, 0): 8, (1, 1): -8},
    "centered": {(0, 0): 8, (2, 0): 4, (0, 2): 4, (1, 0): 4, (0, 1): -4},
    "wraparound": {(0, 0): 12, (1, 0): 8, (0, 1): -8, (3, 0): 8, (0, 3): 8, (1, 1): -16},
    "modified": {(0, 0): 16, (0, 1): -8},
    "mixture": {
        **{(0, 0): 15, (2, 0): -2, (0, 2): -2, (1, 0): 6, (0, 1): -6},
        **{(3, 0): 4, (0, 3): 4, (1, 1): -8},
    },
}
_ONE = 2**53


def _features(values):
    whole = np.array([int(value) for value in (values * _ONE).tolist()], dtype=object)
    assert (whole == values * _ONE).all(), "coordinates must be multiples of 2^-53"
    return [whole * 0 + _ONE**2, whole * _ONE, abs(whole - _ONE // 2) * _ONE, whole * whole]


def _sums_below(weights, levels):
    """For each point, the sum of `weights` over the earlier points of lower rank."""
    totals = weights * 0
    for order, is_upper, starts in levels:
        running = np.concatenate([[0], np.cumsum(np.where(is_upper, 0, weights[order]))])
        upper = np.flatnonzero(is_upper)
        totals[order[upper]] += running[upper] - running[starts[upper]]
    return totals


def of_plane(points):
    """Every measure of a plane, as fractions. O(n log n)."""
    x, y = points[np.argsort(points[:, 0], kind="stable")].T
    n, ranks = len(x), np.argsort(np.argsort(y, kind="stable"))
    levels = []
    for bit in range(max(n - 1, 1).bit_length()):
        order = np.argsort(ranks >> (bit + 1), kind="stable")
        levels.append(
            (order, (ranks[order] >> bit) & 1 == 1, ranks[order] >> (bit + 1) << (bit + 1))
        )
    fx, fy = _features(x), _features(y)
    # Every pair is first summed as if its earlier point were the higher. The error where it is
    # the lower is linear in the gap, so these gaps are all that depends on the order in y.
    gaps = [
        _sums_below(f * fy[1], levels) * fy[0] - _sums_below(f * fy[0], levels) * fy[1] for f in fx
    ]
    rest = {}
    for p in range(4):
        for q in range(4):
            earlier = np.cumsum(fx[p] * fy[q]) - fx[p] * fy[q]
            for r in range(4):
                for s in range(4):
                    if any((p, r) in c and (s, q) in c for c in _ORDERED.values()):
                        rest[p, q, r, s] = earlier.dot(fx[r] * fy[s])
    results = {}
    for name, terms in _ORDERED.items():
        slope = terms.get((1, 0), 0) - terms.get((0, 1), 0)
        total = sum(
            a * b * rest[p, q, r, s] for (p, r), a in terms.items() for (s, q), b in terms.items()
        )
        total += slope * sum(a * gaps[p].dot(fx[r]) for (p, r), a in terms.items())
        own = [sum(a * f[p] * f[r] for (p, r), a in terms.items()) for f in (fx, fy)]
        pairs = F(2 * total + own[0].dot(own[1]), 64 * _ONE**8)
        constant, single, _ = FORMULAS[name]
        results[name] = constant**2 - 2 * _singles(single, fx, fy) / n + pairs / n**2
    return results


def _singles(single, fx, fy):
    # The single term lies in the span of φ, so four of its values give its coefficients.
    s0, s1, s2, s3 = (single(F(k, 4)) for k in (0, 1, 2, 4))
    square = 8 * (s0 - 2 * s1 + s2)
    left, right = 2 * (s2 - s0) - square / 2, 2 * (s3 - s2) - 3 * square / 2
    kink = (right - left) / 2
    whole = [int(48 * c) for c in (s0 - kink / 2, (left + right) / 2, kink, square)]
    gx, gy = (sum(c * f for c, f in zip(whole, fs, strict=True)) for fs in (fx, fy))
    return F(gx.dot(gy), 48**2 * _ONE**4)
