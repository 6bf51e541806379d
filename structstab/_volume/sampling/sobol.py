"""Unscrambled Sobol points, which every replicate and every matrix share."""

import functools
import operator
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np
import scipy

from structstab._compute import Floats, kernel

_BITS, _DIMENSIONS = 14, 256


def _engine(dimensions: int) -> Any:
    from scipy.stats import qmc

    return qmc.Sobol(dimensions, scramble=False)


def _directions() -> Any:
    """The first direction numbers, as integers, from SciPy's table of Joe and Kuo's (2008)."""
    try:
        with np.load(Path(scipy.__file__).parent / "stats/_sobol_direction_numbers.npz") as table:
            polynomials, starts = (table[key][:_DIMENSIONS].tolist() for key in ("poly", "vinit"))
    except (OSError, KeyError):  # Point 2ᵏ⁺¹ − 1 is direction k alone.
        points = _engine(_DIMENSIONS).random_base2(_BITS)[2 ** np.arange(1, _BITS + 1) - 1]
        return (points * 2**_BITS).astype(np.int64)
    columns = []
    for polynomial, start in zip(polynomials, starts, strict=True):
        degree = polynomial.bit_length() - 1
        numbers = start[:degree] if degree else [1] * _BITS
        while len(numbers) < _BITS:
            taps = (numbers[-k] << k for k in range(1, degree + 1) if polynomial >> degree - k & 1)
            numbers.append(functools.reduce(operator.xor, taps, numbers[-degree]))
        columns.append([number << _BITS - 1 - bit for bit, number in enumerate(numbers)])
    return np.ascontiguousarray(np.transpose(columns), dtype=np.int64)


def _frozen_directions() -> Callable[[], Any]:
    table = _directions()
    return lambda: table


# Importing scipy.stats takes longer than ranking a survey, so its numbers go into the cached code.
numba.extending.overload(_directions, strict=False)(_frozen_directions)


@kernel
def _fill(points: Floats, start: int, digits: Any) -> None:
    table, last = _directions(), 0
    for row in range(len(points)):
        gray = (start + row) ^ ((start + row) >> 1)
        for bit in range(_BITS):
            for k in range(len(digits) if (gray ^ last) >> bit & 1 else 0):
                digits[k] ^= table[bit, k]
        last = gray
        for k in range(len(digits)):
            points[row, k] = digits[k] / (1 << _BITS)


class SobolSequence:
    """Hands out successive points. The first request must be for a power of two."""

    def __init__(self, dimensions: int) -> None:
        self._dimensions = dimensions
        self._taken = 0
        self._engine: Any = None

    def take(self, count: int) -> Floats:
        start, self._taken = self._taken, self._taken + count
        if self._taken <= 2**_BITS and self._dimensions <= _DIMENSIONS:
            points = np.empty((count, self._dimensions))
            _fill(points, start, np.zeros(self._dimensions, np.int64))
            return points
        if self._engine is None:
            self._engine = _engine(self._dimensions)
            if start:
                self._engine.fast_forward(start)
        return np.asarray(self._engine.random(count))
