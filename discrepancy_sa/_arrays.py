"""Array types, and the checks that array arguments go through."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.uint32]  # unsigned, so that compiled code skips the test for a negative index
Numbers = NDArray[np.intp]  # signed integers, such as the numbers of rows or of inputs
Mask = NDArray[np.bool_]  # which runs, inputs or terms are meant
Grid = NDArray[np.bool_]  # the occupied cells of a plane


def finite_array(values: ArrayLike, name: str, *, ndim: int) -> Floats:
    """Return `values` as a non-empty array of finite floats with `ndim` axes, or raise."""
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked values; remove them first")
    try:
        if np.iscomplexobj(values):
            raise TypeError("it holds complex ones")
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be an array of real numbers: {error}") from None
    if array.ndim != ndim:
        wanted = "(n,)" if ndim == 1 else "(n, d), one row per point"
        raise ValueError(f"{name} must have shape {wanted}; got shape {array.shape}")
    if array.size == 0:
        raise ValueError(f"{name} is empty (shape {array.shape}); give at least one value")
    if not np.isfinite(array).all():
        bad = np.argwhere(~np.isfinite(array))
        raise ValueError(
            f"{name} must be finite, but has {len(bad)} NaN or infinite value(s), "
            f"the first in row {bad[0][0]}; remove those rows"
        )
    return array


def unit_array(values: ArrayLike, name: str, *, ndim: int) -> Floats:
    """Return `values` as `finite_array` does, and raise unless every value is in [0, 1]."""
    array = finite_array(values, name, ndim=ndim)
    low, high = float(array.min()), float(array.max())
    if low < 0 or high > 1:
        raise ValueError(
            f"{name} must lie in the unit cube [0, 1], but has values outside it, "
            f"from {low} to {high}; rescale it first"
        )
    return array
