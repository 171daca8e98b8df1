"""Sobol' points as R's randtoolbox gives them: unscrambled, and without the origin.

The direction numbers are Joe and Kuo's (2003), read back from randtoolbox 2.0.3.
SciPy's differ from the third dimension on.
"""

from functools import cache
from importlib.resources import files

import numpy as np

from .._arrays import Floats

_BITS = 13  # direction numbers for each dimension in direction_numbers.csv
MAX_POINTS = 2**_BITS - 1  # all that those bits give, less the origin
MAX_DIMENSIONS = 100  # the rows of that file


def sobol_points(n: int, d: int) -> Floats:
    """Return the first `n` Sobol' points in `d` dimensions, a row for each."""
    if not (1 <= n <= MAX_POINTS and 1 <= d <= MAX_DIMENSIONS):
        raise ValueError(
            f"the direction numbers cover {MAX_POINTS:,} points in {MAX_DIMENSIONS} dimensions; "
            f"got {n:,} in {d}"
        )
    return _all_points()[:n, :d].copy()


@cache
def _all_points() -> Floats:
    with (files(__package__) / "direction_numbers.csv").open() as table:
        numbers = np.loadtxt(table, dtype=np.int64, delimiter=",", skiprows=1)[:, 1:]
    index = np.arange(1, MAX_POINTS + 1)
    gray = index ^ (index >> 1)
    points = np.zeros((MAX_POINTS, MAX_DIMENSIONS), np.int64)
    for bit in range(_BITS):
        points[(gray >> bit) & 1 == 1] ^= numbers[:, bit] << (_BITS - 1 - bit)
    return points / 2**_BITS
