"""The Newcomb–Benford ersatz, after Roy (github.com/tupui/NB-discrepancy), in product form."""

import numpy as np

from .._arrays import Floats, Numbers
from .planes import Planes

LAW = np.log10(1 + 1 / np.arange(1, 10))  # Benford's probabilities of the leading digits 1 to 9


def digits(unit: Floats) -> Numbers:
    """Return the leading digit ⌊10^u⌋, at most 9. For uniform u, the digits follow `LAW`."""
    return np.minimum(10.0**unit, 9).astype(np.intp)


def digit_frequencies(x: Floats, y: Floats) -> Floats:
    """Return the share of the points with each pair of leading digits, as a 9 × 9 table."""
    pairs = 9 * (digits(x) - 1) + digits(y) - 1
    return np.bincount(pairs, minlength=81).reshape(9, 9) / len(x)


def benford(planes: Planes) -> Floats:
    """Score each input by the RMS gap between its `digit_frequencies` and independent digits'."""

    def gap(k: int) -> float:
        x, y, order = planes.plane(k)
        return float(np.sqrt(np.mean((digit_frequencies(x, y[order]) - np.outer(LAW, LAW)) ** 2)))

    return np.array(planes.each(gap))
