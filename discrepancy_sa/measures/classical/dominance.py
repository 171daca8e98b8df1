"""The one sum of a plane that takes O(N log N): Σ_j u_j Σ (v_j − v_i), over the points i left of
and below point j. Here u = x − ½ and v = y − ½.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ..._arrays import Floats, Indices
from ..._compute import INTERPRETED, compiled

BLOCK = 128  # sums are handed back per block of this many points
_DIGIT_BITS, _CHILDREN = 3, 8  # each level of the tree reads 3 bits of a key, so has 8 branches
_NODE = 2 * _CHILDREN  # the integers in a node: a count and a Σv for each child
_ONE_TREE = _CHILDREN**5  # up to this many points, a tree over all ranks stays in the cache


def dominance_sums(
    x: Floats, y: Floats, order: Indices, y_by_x: Floats, x_by_y: Floats, blocks: Floats
) -> None:
    """Add the plane's dominance sum into `blocks`. Only the path that its size needs compiles."""
    if len(x) <= _ONE_TREE:
        _sweep(x, y_by_x, order, len(x), blocks)
    else:
        _sweep_in_parts(x, y, order, y_by_x, x_by_y, np.empty(len(x), np.uint32), blocks)


@compiled
def _sweep_in_parts(
    x: Floats,
    y: Floats,
    order: Indices,
    y_by_x: Floats,
    x_by_y: Floats,
    keys: Indices,
    blocks: Floats,
) -> None:
    """Add a large plane's dominance sum into `blocks`, by strips and bands that fit in the cache.

    A pair of points shares a band, or else a strip, or neither. `keys` is scratch space.
    """
    n, bits = len(x), 12
    while 4**bits < n:
        bits += _DIGIT_BITS
    width = 1 << bits
    bands = -(-n // width)
    band_of = np.empty(width, np.uint32)
    count, total = np.zeros(bands, np.int64), np.zeros(bands)  # per band, of the strips so far
    count_below, total_below = np.zeros(bands), np.zeros(bands)
    in_strip, steps = np.zeros(bands, np.int64), _steps_per_unit(width)

    for start in range(0, n, width):
        stop, lost = min(start + width, n), 0.0
        for band in range(1, bands):
            count_below[band] = count_below[band - 1] + count[band - 1]
            step = total[band - 1] + lost
            total_below[band] = total_below[band - 1] + step
            lost = (total_below[band - 1] - total_below[band]) + step
        for j in range(start, stop):
            band, v = order[j] >> bits, y_by_x[j] - 0.5
            blocks[j // BLOCK] += (x[j] - 0.5) * (count_below[band] * v - total_below[band])
            band_of[j - start] = band
            keys[band * width + count[band]] = order[j] & (width - 1)
            count[band] += 1
            in_strip[band] += np.int64(np.rint(v * steps))
        for band in range(bands):
            total[band] += in_strip[band] / steps
            in_strip[band] = 0
        _sweep(x[start:stop], y_by_x[start:stop], band_of, bands, blocks[start // BLOCK :])

    xs, ys = np.empty(width), np.empty(width)
    for start in range(0, n, width):
        size = min(width, n - start)
        for i in range(size):
            xs[i], ys[i] = x_by_y[start + keys[start + i]], y[start + keys[start + i]]
        _sweep(xs[:size], ys, keys[start:], size, blocks[start // BLOCK :])


@compiled
def _sweep(x: Floats, y: Floats, keys: Indices, n_keys: int, blocks: Floats) -> None:
    """Add Σ u_j (v_j − v_i), over i < j with a smaller key, into `blocks`, by an 8-ary tree.

    For each child, a node holds the count and Σv of all the children before it. So a level
    costs one look-up and one vector addition, with no branch to mispredict. The sums are whole
    numbers of tiny steps, because adding one float many times rounds the same way each time.
    """
    steps = _steps_per_unit(len(x))
    starts, levels = np.zeros(12, np.uint64), 0
    while n_keys > 1:
        n_keys = -(-n_keys // _CHILDREN)
        starts[levels + 1] = starts[levels] + np.uint64(n_keys)
        levels += 1
    memory = np.zeros((np.int64(starts[levels]) + 1) * _NODE, np.int64)
    tree = memory[-np.int64(memory.ctypes.data) % 64 // 8 :]  # starting on a cache line
    for first in range(0, len(x), BLOCK):
        result = 0.0
        for j in range(first, min(first + BLOCK, len(x))):
            v, key = np.int64(np.rint((y[j] - 0.5) * steps)), np.uint64(keys[j])
            count = total = np.int64(0)
            for level in range(levels):
                child = key & np.uint64(_CHILDREN - 1)
                key >>= np.uint64(_DIGIT_BITS)
                node = (starts[level] + key) * np.uint64(_NODE)
                count += tree[node + child]
                total += tree[node + child + np.uint64(_CHILDREN)]
                _add_after(tree, node, child, np.int64(1))
                _add_after(tree, node + np.uint64(_CHILDREN), child, v)
            result += (x[j] - 0.5) * (count * v - total)
        blocks[first // BLOCK] += result / steps


@compiled
def _steps_per_unit(n: int) -> float:
    """Return the largest fixed-point scale at which n − 1 terms of at most 1 fit in an int64."""
    steps = 2.0**60
    while steps * n > 2.0**63:
        steps /= 2
    return steps


def _vector_addition(typing: Any, values: Any, start: Any, child: Any, amount: Any) -> Any:
    """Generate `values[start + child + 1 : start + 8] += amount` as one SIMD operation.

    Numba leaves a loop this short scalar. LLVM splits the vector to suit any processor.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        def broadcast(value: Any) -> Any:
            vector = ir.Constant(ir.VectorType(value.type, _CHILDREN), None)
            first = builder.insert_element(vector, value, ir.IntType(32)(0))
            lanes = ir.Constant(ir.VectorType(ir.IntType(32), _CHILDREN), None)
            return builder.shuffle_vector(first, vector, lanes)

        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        children, amounts = broadcast(arguments[2]), broadcast(arguments[3])
        place = builder.bitcast(builder.gep(data, [arguments[1]]), amounts.type.as_pointer())
        later = builder.icmp_signed(">", children.type(list(range(_CHILDREN))), children)
        added = builder.select(later, amounts, amounts.type(None))
        builder.store(builder.add(builder.load(place, align=8), added), place, align=8)

    return types.void(values, types.uint64, types.uint64, types.int64), generate


def _plain_addition(values: Any, start: Any, child: Any, amount: Any) -> None:
    values[int(start + child) + 1 : int(start) + _CHILDREN] += amount


_add_after: Any = _plain_addition if INTERPRETED else intrinsic(_vector_addition)
