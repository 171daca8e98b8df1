"""The inverse of a covariance matrix."""

import numpy as np
from scipy.linalg import lapack

from ..._arrays import Floats

# Rounding can make a nearly singular matrix indefinite. Its diagonal is then raised by these
# shares of itself in turn, as is usual for Gaussian processes.
_JITTERS = np.logspace(-12, 0, 7)


def inverse_and_log_determinant(matrix: Floats) -> tuple[Floats, float]:
    """Invert a symmetric, positive definite matrix, of which only the lower triangle is read."""
    root, failed = lapack.dpotrf(matrix, lower=True)
    for jitter in _JITTERS:
        if not failed:
            break
        root, failed = lapack.dpotrf(matrix + np.diag(jitter * matrix.diagonal()), lower=True)
    log_determinant = 2 * np.log(root.diagonal()).sum()
    lower = lapack.dpotri(root, lower=True, overwrite_c=True)[0]
    inverse = lower + lower.T
    inverse.flat[:: len(inverse) + 1] /= 2  # the diagonal was added to itself
    return inverse.T, float(log_determinant)  # transposed into LAPACK's memory order
