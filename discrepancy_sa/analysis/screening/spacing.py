"""How the runs are spaced: drifting from row to row, or more evenly than at random."""

from itertools import combinations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..._arrays import Floats, Numbers

_WINDOW, _MOST_INPUTS, _LONGEST_LAG = 1_500, 16, 128
_MANY_VALUES = 10
_NEAR = 12  # rows


def is_monotone(values: np.ndarray) -> bool:
    return bool((values[1:] >= values[:-1]).all() or (values[1:] <= values[:-1]).all())


def drifts(table: Numbers, is_sorted: bool, has_cycles: bool) -> bool:
    """Whether inputs stay near their earlier values, as in a chain, a search or a FAST curve.

    Sorting the table by the output or an input does that too, so it takes more to count then.
    With `has_cycles`, the design itself explains a likeness at longer lags.
    """
    n = table.shape[1]
    table = table[table.max(axis=1) >= min(_MANY_VALUES, n // 2)][:_MOST_INPUTS]
    keys = np.array([is_monotone(row) for row in table], bool)
    is_sorted |= bool((table[keys].max(axis=1) > n / 20).any())
    table, d = table[~keys], np.count_nonzero(~keys)
    if d < 2 or n < 12:
        return False
    window = table[:, :_WINDOW]
    longest = _NEAR if is_sorted or has_cycles else max(_NEAR, min(_LONGEST_LAG, n // 4))
    near, error = _correlations(window, longest), _error(window)
    if is_sorted:
        return bool(2 * np.count_nonzero(near[0] > 0.9) > d)
    if (near[0].mean() < -0.1 or near[0].min() < -0.3) and is_even(table):
        return False  # a space-filling sequence, which jumps about on purpose
    # Several walkers may take turns, so that a row follows one further up.
    lagged = _mean_without_top(near[: 1 if has_cycles else n // 4]).max()
    if lagged > max(0.25, 5 * error.mean() / (d - 1) ** 0.5) or _clusters(window):
        return True
    return n > _WINDOW and _clusters(
        table[:, np.sort(np.random.default_rng(0).permutation(n)[:_WINDOW])]
    )


def _clusters(table: Numbers) -> bool:
    """Whether nearby rows are alike in their values, or in their distance from the middle."""
    (d, n), error = table.shape, _error(table)
    lags = min(_NEAR, n // 6)
    near = np.array([_correlations(table, lags, of_spread) for of_spread in (False, True)])
    clear = near[:, 0].max(axis=0) > np.maximum(0.15, 3.5 * error)
    looks = max(1.0, lags / (n * error.mean() ** 2))  # repeats show one pair at several lags
    hurdle = max(0.03, 3.8 * error.mean() / np.sqrt(2 * (d - 1) * looks))
    return bool(clear.sum() >= max(2, d / 4) or _mean_without_top(near.mean(axis=(0, 1))) > hurdle)


def _mean_without_top(correlations: Floats) -> Floats:
    """Over the inputs, of which one may follow whatever the table was sorted by."""
    return np.sort(correlations)[..., :-1].mean(axis=-1)


def _error(table: Numbers) -> Floats:
    return 1 / np.sqrt([np.count_nonzero(np.bincount(row)) for row in table])


def _correlations(table: Numbers, longest: int, of_spread: bool = False) -> Floats:
    """Of ranks, by lag and input, between runs whose values differ: repeats are another matter."""
    n, counts = table.shape[1], [np.bincount(row) for row in table]
    shares = np.array([sizes[row] for sizes, row in zip(counts, table, strict=True)]) / n
    z = np.array([(s.cumsum() - s / 2)[row] for s, row in zip(counts, table, strict=True)])
    z = _standardised(np.abs(z - n / 2) if of_spread else z)

    def later(rows: np.ndarray, fill: float) -> np.ndarray:
        padded = np.hstack([rows[:, 1:], np.full((len(rows), longest), fill)])
        return sliding_window_view(padded, n, axis=1)

    moved = (later(table, -1) != table[:, None]) & (later(table, -1) >= 0)
    sums, pairs = np.einsum("kln,kn->lk", later(z, 0) * moved, z), moved.sum(axis=2).T
    # Two values that must differ are negatively correlated, the more so with many ties.
    bias = -(shares * z**2).mean(axis=1) / (1 - shares.mean(axis=1) + 1e-9)
    return (sums - pairs * bias) / (pairs + 2)


def _standardised(rows: Floats) -> Floats:
    return (rows - rows.mean(axis=1, keepdims=True)) / (rows.std(axis=1, keepdims=True) + 1e-9)


def is_even(table: Numbers) -> bool:
    """Whether pairs of inputs are far better balanced than at random, as Sobol' points are."""
    quarters = []
    for row in table[:8]:
        sizes = np.bincount(row)
        quarters.append((4 * (sizes.cumsum() - sizes / 2) // len(row)).astype(np.uint8)[row])
    balanced = []
    for a, b in combinations(quarters, 2):
        found = np.bincount(4 * a + b, minlength=16).reshape(4, 4)
        found = found[found.any(axis=1)][:, found.any(axis=0)]
        expected = np.outer(found.sum(axis=1), found.sum(axis=0)) / len(a)
        freedom = (found.shape[0] - 1) * (found.shape[1] - 1)
        balanced.append(((found - expected) ** 2 / expected).sum() <= 0.3 * (freedom - 1) + 1e-9)
    return 3 * sum(balanced) > len(balanced)
