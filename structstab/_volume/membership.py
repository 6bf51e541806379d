"""Which of many random points lie in each of many cones, as a bit for each point."""

import math
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numpy.typing import NDArray

from structstab._compute import Floats, Indices, kernel
from structstab._volume.lanes import Lanes, any_less, filled, smaller
from structstab._volume.tables import aligned_zeros, table

Words = NDArray[np.uint32]
_WORD = 32


def _signs(_: Any, lanes: Any) -> Any:
    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        above = builder.fcmp_ordered(">", values[0], values[0].type(None))
        return builder.bitcast(above, ir.IntType(_WORD))

    return numba.uint32(lanes), emit


# A bit for each of 32 lanes, set if it is above 0.
_positive_bits: Callable[[Lanes], int] = numba.extending.intrinsic(_signs)


def random_points(size: int, count: int, rng: np.random.Generator) -> Floats:
    """Uniform in direction over the positive orthant; by coordinate, word and bit. The last word
    is filled up with zeros, which are in no cone."""
    points = aligned_zeros(size, math.ceil(count / _WORD) * _WORD)
    np.abs(rng.standard_normal((size, count)), out=points[:, :count])
    return points.reshape(size, -1, _WORD)


def inside_bits(points: Floats, subsets: Indices, normals: Floats) -> Words:
    """For each row of coordinates, the points at which its matrix of `normals` is all positive."""
    words = np.empty((len(subsets), points.shape[1]), np.uint32)
    _inside(points, np.ascontiguousarray(subsets), np.ascontiguousarray(normals), words)
    return words


@kernel
def _inside(points: Floats, subsets: Indices, normals: Floats, words: Words) -> None:
    x, (count, size) = table(points, _WORD), subsets.shape
    for word in range(words.shape[1]):
        for k in range(count):
            lowest = filled(x[0], 1.0)
            for i in range(size):
                height = filled(lowest, 0.0)
                for j in range(size):
                    height += normals[k, i, j] * x[subsets[k, j], word]
                lowest = smaller(lowest, height)
                if not any_less(0.0, lowest):
                    break
            words[k, word] = _positive_bits(lowest)
