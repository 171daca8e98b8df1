"""Every classical discrepancy of a plane, exactly, in O(N log N) time and O(N) memory.

Multiplied out, the product of two kernels needs only plain sums, prefix sums in sorted order,
and Σ_ij |u_i − u_j||v_i − v_j|, the sum of fast distance covariance (Huo and Székely, 2016).
None depends on the measure. Here u = x − ½, v = y − ½ and φ(a) = (1, a, |a|, a²).

The result is a small difference of terms near 1. So no plain sum runs over more than a short
block, and the blocks are added and combined in extended precision.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._arrays import Floats, Indices
from .._compute import compiled
from .kernels import Kernel

Sums = NDArray[np.longdouble]

_BLOCK = 128
# Where each kind of sum sits among the sums of a plane.
_PRODUCTS, _ALONG_X, _ALONG_Y, _DOMINANCE, _N_SUMS = 0, 16, 22, 28, 29


class Plane(NamedTuple):
    """Points in the unit square: the j-th from the left is (x[j], y[order[j]])."""

    x: Floats  # ascending
    y: Floats  # ascending
    order: Indices


def plane_sums(plane: Plane) -> Sums:
    """All that any classical measure needs to know of a plane, scaled to means."""
    n = len(plane.order)
    blocks = np.zeros((_N_SUMS, -(-n // _BLOCK)))
    # NumPy's allocator asks for huge pages and Numba's does not, so scratch space is made here.
    _block_sums(*plane, np.empty(n), np.empty(n), np.empty(n, np.uint32), blocks)
    sums = blocks.sum(axis=1, dtype=np.longdouble) / n
    sums[_ALONG_X:] /= n
    return sums


def from_sums(sums: Sums, kernel: Kernel) -> Floats:
    """The squared discrepancy of each plane, given a row of `plane_sums` for each."""
    h, g = np.array(kernel.h, dtype=np.longdouble), kernel.single_integral()
    k, q = kernel.k, kernel.q
    products = sums[:, _PRODUCTS:_ALONG_X].reshape(-1, 4, 4)  # mean φ(u)φ(v)ᵀ
    phi_u, phi_v, uv = products[:, :, 0], products[:, 0], products[:, 1, 1]
    u, v = phi_u[:, 1], phi_v[:, 1]
    along_x, along_y = sums[:, _ALONG_X:_ALONG_Y], sums[:, _ALONG_Y:_DOMINANCE]

    # Means over all pairs, with du = |u_i − u_j| and dv = |v_i − v_j|.
    du_phi_v = along_x[:, :4] + u[:, None] * phi_v
    dv_phi_u = along_y[:, :4] + v[:, None] * phi_u
    du_vv_and_dv_uu = 2 * (along_x[:, 4] + along_y[:, 4] - (u + v) * uv)
    du_dv = 8 * sums[:, _DOMINANCE] - 4 * along_x[:, 5] - 2 * dv_phi_u[:, 1]

    pairs = (
        2 * (products @ h @ h + (phi_u @ h) * (phi_v @ h))
        - 2 * k * ((du_phi_v + dv_phi_u) @ h)
        - 2 * q * ((products[:, :, 1] @ h) * v + (products[:, 1] @ h) * u)
        + k * k * du_dv
        + k * q * du_vv_and_dv_uu
        + q * q * uv * uv
    )
    return (kernel.double_integral() ** 2 - 2 * (products @ g @ g) + pairs).astype(np.float64)


@compiled
def _block_sums(
    x: Floats,
    y: Floats,
    order: Indices,
    y_by_x: Floats,
    x_by_y: Floats,
    keys: Indices,
    blocks: Floats,
) -> None:
    for j in range(len(order)):
        y_by_x[j] = y[order[j]]
    for j in range(len(order)):
        x_by_y[order[j]] = x[j]
    _product_sums(x, y_by_x, blocks[_PRODUCTS:_ALONG_X])
    _prefix_sums(x, y_by_x, blocks[_ALONG_X:_ALONG_Y])
    _prefix_sums(y, x_by_y, blocks[_ALONG_Y:_DOMINANCE])
    _dominance_sums(x, y, order, y_by_x, x_by_y, keys, blocks[_DOMINANCE])


@compiled
def _product_sums(x: Floats, y: Floats, blocks: Floats) -> None:
    """Σ φ(u)φ(v)ᵀ, block by block."""
    total = np.empty(16)
    for block in range(blocks.shape[1]):
        total[:] = 0.0
        xs, ys = x[block * _BLOCK : (block + 1) * _BLOCK], y[block * _BLOCK :]
        for j in range(len(xs)):
            u, v = xs[j] - 0.5, ys[j] - 0.5
            phi_u, phi_v = (1.0, u, abs(u), u * u), (1.0, v, abs(v), v * v)
            for a in range(4):
                for b in range(4):
                    total[4 * a + b] += phi_u[a] * phi_v[b]
        for row in range(16):
            blocks[row, block] = total[row]


@compiled
def _prefix_sums(x: Floats, y: Floats, blocks: Floats) -> None:
    """The sums that need x ascending. U_j and V_j add up u and v over the points before j."""
    n = len(x)
    sum_u = sum_v = lost_u = lost_v = 0.0
    for block in range(blocks.shape[1]):
        start = block * _BLOCK
        xs, ys = x[start : start + _BLOCK], y[start:]
        s0 = s1 = s2 = s3 = s4 = s5 = 0.0
        for i in range(len(xs)):
            j, u, v = start + i, xs[i] - 0.5, ys[i] - 0.5
            before_u, before_v = sum_u + lost_u, sum_v + lost_v
            distance = (2 * j - n) * u - 2 * before_u  # Σ_i |u_j − u_i|, less Σ_i u_i
            s0 += distance
            s1 += distance * v
            s2 += distance * abs(v)
            s3 += distance * v * v
            s4 += u * v * (2 * before_v + v)
            s5 += u * (j * v - before_v)
            next_u, next_v = sum_u + u, sum_v + v
            lost_u += (sum_u - next_u) + u  # what the addition rounded away
            lost_v += (sum_v - next_v) + v
            sum_u, sum_v = next_u, next_v
        for row, value in enumerate((s0, s1, s2, s3, s4, s5)):
            blocks[row, block] = value


@compiled
def _dominance_sums(
    x: Floats,
    y: Floats,
    order: Indices,
    y_by_x: Floats,
    x_by_y: Floats,
    keys: Indices,
    blocks: Floats,
) -> None:
    """Σ_j u_j Σ (v_j − v_i), over the points i left of and below point j.

    One tree over all ranks would miss the cache. So the plane is cut into vertical strips and
    horizontal bands of about 2√N points. A pair shares a band, or else a strip, or neither.
    """
    n, bits = len(x), 7
    while 4**bits < 4 * n:
        bits += 1
    width = 1 << bits
    bands, band_bits = -(-n // width), 0
    while 1 << band_bits < bands:
        band_bits += 1
    tree, band_of = np.empty((width, 2)), np.empty(width, np.uint32)
    count, total = np.zeros(bands, np.int64), np.zeros(bands)  # per band, of the strips so far
    count_below, total_below = np.zeros(bands), np.zeros(bands)

    for strip in range(bands):
        start, stop = strip * width, min((strip + 1) * width, n)
        lost = 0.0
        for band in range(1, bands):
            count_below[band] = count_below[band - 1] + count[band - 1]
            step = total[band - 1] + lost
            total_below[band] = total_below[band - 1] + step
            lost = (total_below[band - 1] - total_below[band]) + step
        for j in range(start, stop):
            band, v = order[j] >> bits, y_by_x[j] - 0.5
            blocks[j // _BLOCK] += (x[j] - 0.5) * (count_below[band] * v - total_below[band])
            band_of[j - start] = band
            keys[band * width + count[band]] = order[j] & (width - 1)
            count[band] += 1
            total[band] += v
        within = _sweep(x[start:stop], y_by_x[start:stop], band_of, band_bits, tree)
        blocks[start // _BLOCK] += within

    xs, ys = np.empty(width), np.empty(width)
    for start in range(0, n, width):
        size = min(width, n - start)
        for i in range(size):
            xs[i], ys[i] = x_by_y[start + keys[start + i]], y[start + keys[start + i]]
        blocks[start // _BLOCK] += _sweep(xs[:size], ys, keys[start:], bits, tree)


@compiled
def _sweep(x: Floats, y: Floats, keys: Indices, bits: int, tree: Floats) -> float:
    """Σ_j u_j Σ (v_j − v_i), over i < j with a smaller key.

    Each node of the binary tree holds the count and Σv of its left half. Every walk has the
    same length and no branch, which beats a Fenwick tree's shorter but unpredictable walks.
    """
    tree[: 1 << bits] = 0.0
    one, result = np.uint64(1), 0.0
    for j in range(len(x)):
        v, node = y[j] - 0.5, np.uint64((1 << bits) + keys[j])
        gaps = 0.0
        for _ in range(bits):
            right = np.float64(np.int64(node & one))
            node >>= one
            count, total = tree[node, 0], tree[node, 1]
            gaps += right * (count * v - total)
            tree[node, 0], tree[node, 1] = count + (1 - right), total + (1 - right) * v
        result += (x[j] - 0.5) * gaps
    return result
