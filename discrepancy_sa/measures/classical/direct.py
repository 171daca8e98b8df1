"""The squared discrepancy as a sum over all pairs of points: any dimension, O(N²d) time.

This gives the values of the paper's formulas, but is not a transcript of them. It evaluates their
common form in `kernels`, in coordinates centred at ½, and takes each pair once, in strips that fit
the cache. `tests/measures/exact.py` has each formula as printed, to check it against.
"""

import numpy as np
from numpy.typing import ArrayLike

from ..._arrays import Floats
from ..._compute import thread_map, vectorised
from .fast import integrals
from .kernels import Kernel

_STRIP = 512  # running products of this many pairs stay in the first-level cache
_ROWS_PER_TASK = 256  # short tasks balance the threads and let Ctrl-C through


def direct_discrepancy(sample: Floats, kernel: Kernel, threads: int = 1) -> float:
    """Return the squared discrepancy of (n, d) points for a kernel, summed over all pairs."""
    n, d = sample.shape
    u = np.subtract(sample.T, 0.5, order="C")
    h = _polynomial(kernel.h, u)
    (g, whole), row_sums = integrals(kernel), np.empty(n)
    k, q = float(kernel.k), float(kernel.q)

    def sum_rows(first: int) -> None:
        _pair_sums(u, h, k, q, first, min(first + _ROWS_PER_TASK, n), row_sums)

    thread_map(sum_rows, range(0, n, _ROWS_PER_TASK), threads)
    with np.errstate(over="ignore", invalid="ignore"):
        singles = _polynomial(g, u).prod(axis=0)
        value = float(
            whole**d
            - 2 * singles.sum(dtype=np.longdouble) / n
            + row_sums.sum(dtype=np.longdouble) / n**2
        )
    if not np.isfinite(value):
        raise ValueError(
            f"the discrepancy overflows in {d:,} dimensions; check that each row is one point"
        )
    return value


def _polynomial(coefficients: ArrayLike, u: Floats) -> Floats:
    """Return c₀ + c₁u + c₂|u| + c₃u²."""
    c = np.asarray(coefficients, dtype=np.float64)
    return c[0] + c[1] * u + c[2] * np.abs(u) + c[3] * u * u


@vectorised
def _pair_sums(
    u: Floats, h: Floats, k: float, q: float, first: int, last: int, row_sums: Floats
) -> None:
    """Set `row_sums[i]` to K(i, i) + 2 Σ K(i, j) over j < i, for `first` ≤ i < `last`."""
    products = np.empty(_STRIP)
    for i in range(first, last):
        total = 0.0
        for start in range(0, i, _STRIP):
            size = min(_STRIP, i - start)
            products[:size] = 1.0
            for axis in range(len(u)):
                a, h_a = u[axis, i], h[axis, i]
                b, h_b = u[axis, start:], h[axis, start:]
                for j in range(size):
                    products[j] *= h_a + h_b[j] - k * abs(a - b[j]) - q * a * b[j]
            strip = 0.0
            for j in range(size):
                strip += products[j]
            total += strip
        own = 1.0
        for axis in range(len(u)):
            own *= 2 * h[axis, i] - q * u[axis, i] ** 2
        row_sums[i] = 2 * total + own
