"""Every classical discrepancy of a plane, exactly, in O(N log N) time and O(N) memory.

Multiplied out, the product of two kernels needs only plain sums, prefix sums in sorted order,
and Σ_ij |u_i − u_j||v_i − v_j|, the sum of fast distance covariance (Huo and Székely, 2016).
None depends on the measure. Here u = x − ½, v = y − ½ and φ(a) = (1, a, |a|, a²).

The result is a small difference of terms near 1. So no plain sum runs over more than a short
block, and the blocks are added and combined in extended precision.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._arrays import Floats, Indices
from ..._compute import compiled, vectorised
from .dominance import BLOCK, dominance_sums
from .kernels import Kernel

Sums = NDArray[np.longdouble]

# The offset of each kind of sum in the array that `plane_sums` returns, and that array's length.
_PRODUCTS, _ALONG_X, _ALONG_Y, _DOMINANCE, _N_SUMS = 0, 16, 22, 28, 29


class Plane(NamedTuple):
    """Points in the unit square: the j-th from the left is (x[j], y[order[j]])."""

    x: Floats  # ascending
    y: Floats  # ascending
    order: Indices


class Moments(NamedTuple):
    """Means over the points or over all pairs i, j, with a row for each plane.

    Here du = |u_i − u_j| and uu = u_i·u_j, and likewise for v.
    """

    products: Sums  # φ(u)φ(v)ᵀ
    distance_phi: Sums  # du·φ(v_j) + dv·φ(u_j)
    du_dv: Sums
    du_vv_and_dv_uu: Sums
    uu_vv: Sums


def plane_sums(plane: Plane) -> Sums:
    """Return the sums over a plane's points from which every classical discrepancy follows."""
    n = len(plane.order)
    blocks = np.zeros((_N_SUMS, -(-n // BLOCK)))
    # NumPy's allocator asks for huge pages and Numba's does not, so scratch space is made here.
    y_by_x, x_by_y = np.empty(n), np.empty(n)
    _block_sums(*plane, y_by_x, x_by_y, blocks)
    dominance_sums(*plane, y_by_x, x_by_y, blocks[_DOMINANCE])
    return np.add.reduce(blocks, axis=1, dtype=np.longdouble)


def as_moments(sums_by_plane: list[Sums], n: int) -> Moments:
    """Convert each plane's `plane_sums`, of n points, to means over its points and pairs."""
    sums = np.array(sums_by_plane) / n
    sums[:, _ALONG_X:] /= n
    products = sums[:, _PRODUCTS:_ALONG_X].reshape(-1, 4, 4)
    phi_u, phi_v, uv = products[:, :, 0], products[:, 0], products[:, 1, 1]
    u, v = phi_u[:, 1], phi_v[:, 1]
    along_x, along_y = sums[:, _ALONG_X:_ALONG_Y], sums[:, _ALONG_Y:_DOMINANCE]

    du_phi_v = along_x[:, :4] + u[:, None] * phi_v
    dv_phi_u = along_y[:, :4] + v[:, None] * phi_u
    return Moments(
        products,
        distance_phi=du_phi_v + dv_phi_u,
        du_dv=8 * sums[:, _DOMINANCE] - 4 * along_x[:, 5] - 2 * dv_phi_u[:, 1],
        du_vv_and_dv_uu=2 * (along_x[:, 4] + along_y[:, 4] - (u + v) * uv),
        uu_vv=uv * uv,
    )


@cache
def integrals(kernel: Kernel) -> tuple[Sums, np.longdouble]:
    """Return ∫K(a, b) db, as coefficients of 1, a, |a| and a²; and the number ∫∫K."""
    h, k = np.array(kernel.h, dtype=np.longdouble), np.longdouble(kernel.k)
    mean_h = (12 * h[0] + 3 * h[2] + h[3]) / 12
    return h + np.array([mean_h - k / 4, 0, 0, -k]), 2 * mean_h - k / 3


def from_sums(moments: Moments, kernel: Kernel) -> Floats:
    """Return the squared discrepancy of each plane for this kernel, from their `Moments`."""
    h, (g, whole) = np.array(kernel.h, dtype=np.longdouble), integrals(kernel)
    k, q, products = kernel.k, kernel.q, moments.products
    phi_u, phi_v = products[:, :, 0], products[:, 0]
    u, v = phi_u[:, 1], phi_v[:, 1]
    pairs = (
        2 * (products @ h @ h + (phi_u @ h) * (phi_v @ h))
        - 2 * k * (moments.distance_phi @ h)
        - 2 * q * ((products[:, :, 1] @ h) * v + (products[:, 1] @ h) * u)
        + k * k * moments.du_dv
        + k * q * moments.du_vv_and_dv_uu
        + q * q * moments.uu_vv
    )
    return (whole**2 - 2 * (products @ g @ g) + pairs).astype(np.float64)


@compiled
def _block_sums(
    x: Floats, y: Floats, order: Indices, y_by_x: Floats, x_by_y: Floats, blocks: Floats
) -> None:
    """Fill `y_by_x` and `x_by_y`, each axis in the other's order, and all O(N) sums of `blocks`."""
    for j in range(len(order)):
        y_by_x[j] = y[order[j]]
    for j in range(len(order)):
        x_by_y[order[j]] = x[j]
    _product_sums(x, y_by_x, blocks[_PRODUCTS:_ALONG_X])
    _prefix_sums(x, y_by_x, blocks[_ALONG_X:_ALONG_Y])
    _prefix_sums(y, x_by_y, blocks[_ALONG_Y:_DOMINANCE])


@vectorised
def _product_sums(x: Floats, y: Floats, blocks: Floats) -> None:
    """Write Σ φ(u)φ(v)ᵀ over each block of points into that block's column of `blocks`."""
    for block in range(blocks.shape[1]):
        xs, ys = x[block * BLOCK : (block + 1) * BLOCK], y[block * BLOCK :]
        for row in range(4):
            s0 = s1 = s2 = s3 = 0.0
            for j in range(len(xs)):
                u, v = xs[j] - 0.5, ys[j] - 0.5
                phi = 1.0 if row == 0 else u if row == 1 else abs(u) if row == 2 else u * u
                s0 += phi
                s1 += phi * v
                s2 += phi * abs(v)
                s3 += phi * v * v
            for column, value in enumerate((s0, s1, s2, s3)):
                blocks[4 * row + column, block] = value


@compiled
def _prefix_sums(x: Floats, y: Floats, blocks: Floats) -> None:
    """Write into `blocks` the six sums that need x ascending, using running sums of u and v."""
    before_u, before_v = np.empty(BLOCK), np.empty(BLOCK)
    sum_u = sum_v = lost_u = lost_v = 0.0
    for block in range(blocks.shape[1]):
        start = block * BLOCK
        xs, ys = x[start : start + BLOCK], y[start:]
        part_u, part_v = lost_u, lost_v
        for i in range(len(xs)):
            before_u[i], before_v[i] = sum_u + part_u, sum_v + part_v
            part_u += xs[i] - 0.5
            part_v += ys[i] - 0.5
        next_u, next_v = sum_u + part_u, sum_v + part_v
        lost_u, lost_v = (sum_u - next_u) + part_u, (sum_v - next_v) + part_v  # to rounding
        sum_u, sum_v = next_u, next_v
        for row, value in enumerate(_weigh_prefixes(xs, ys, before_u, before_v, start, len(x))):
            blocks[row, block] = value


@vectorised
def _weigh_prefixes(
    x: Floats, y: Floats, before_u: Floats, before_v: Floats, start: int, n: int
) -> tuple[float, ...]:
    """Return one block's part of the six `_prefix_sums`, given Σu and Σv before each point."""
    s0 = s1 = s2 = s3 = s4 = s5 = 0.0
    for i in range(len(x)):
        j, u, v = start + i, x[i] - 0.5, y[i] - 0.5
        distance = (2 * j - n) * u - 2 * before_u[i]  # Σ_i |u_j − u_i|, less Σ_i u_i
        s0 += distance
        s1 += distance * v
        s2 += distance * abs(v)
        s3 += distance * v * v
        s4 += u * v * (2 * before_v[i] + v)
        s5 += u * (j * v - before_v[i])
    return s0, s1, s2, s3, s4, s5
