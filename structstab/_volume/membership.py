"""Which of many random points lie in each of many cones, as a bit for each point.

The points have single precision, which doubles the speed and misplaces about one in ten million.
So 32 lanes of doubles hold the 64 points of one word of bits.
"""

import math
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numpy.typing import NDArray

from structstab._compute import Floats, Indices, kernel
from structstab._volume.lanes import Lanes, filled
from structstab._volume.tables import aligned_zeros, table

Words = NDArray[np.uint64]
_WORD, _LANES = 64, 32
_SINGLES = ir.VectorType(ir.FloatType(), _WORD)


def _signs(_: Any, lanes: Any) -> Any:
    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        above = builder.fcmp_ordered(">", builder.bitcast(values[0], _SINGLES), _SINGLES(None))
        return builder.bitcast(above, ir.IntType(_WORD))

    return numba.uint64(lanes), emit


def _sum(_: Any, total: Any, factor: Any, lanes: Any) -> Any:
    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        total, lanes = (builder.bitcast(own, _SINGLES) for own in values[::2])
        first = builder.insert_element(_SINGLES(None), values[1], ir.IntType(32)(0))
        factors = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), _WORD)(None))
        product = builder.fmul(factors, lanes, flags=["contract"])
        return builder.bitcast(builder.fadd(total, product, flags=["contract"]), values[0].type)

    return total(total, numba.float32, lanes), emit


# A bit for each point, set if its value is above 0; and total + factor × values.
_positive_bits: Callable[[Lanes], int] = numba.extending.intrinsic(_signs)
_plus_times: Callable[[Lanes, float, Lanes], Lanes] = numba.extending.intrinsic(_sum)


def random_points(size: int, count: int, rng: np.random.Generator) -> Floats:
    """Uniform in direction over the positive orthant; by coordinate, word and lane. The last word
    is filled up with zeros, which are in no cone."""
    points = aligned_zeros(size, math.ceil(count / _WORD) * _LANES)
    np.abs(rng.standard_normal((size, count), np.float32), out=points.view(np.float32)[:, :count])
    return points.reshape(size, -1, _LANES)


def inside_bits(points: Floats, subsets: Indices, normals: Floats) -> Words:
    """For each row of coordinates, the points above all the faces with these unit `normals`."""
    words = np.empty((len(subsets), points.shape[1]), np.uint64)
    _inside(points, np.ascontiguousarray(subsets), normals.astype(np.float32, order="C"), words)
    return words


@kernel
def _inside(points: Floats, subsets: Indices, normals: Any, words: Words) -> None:
    x, (count, size) = table(points, _LANES), subsets.shape
    for word in range(words.shape[1]):
        for k in range(count):
            bits = ~numba.uint64(0)
            for i in range(size):
                height = filled(x[0], 0.0)
                for j in range(size):
                    height = _plus_times(height, normals[k, i, j], x[subsets[k, j], word])
                if not (bits := bits & _positive_bits(height)):
                    break
            words[k, word] = bits
