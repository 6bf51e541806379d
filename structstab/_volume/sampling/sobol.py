"""Unscrambled Sobol points, which every replicate and every matrix share."""

import functools
import operator
from pathlib import Path
from typing import Any

import numpy as np
import scipy

from structstab._compute import Floats

_BITS, _DIMENSIONS, _KEPT = 14, 256, 256


def _engine(dimensions: int) -> Any:
    from scipy.stats import qmc

    return qmc.Sobol(dimensions, scramble=False)


@functools.cache
def _directions() -> Any:
    """The first direction numbers, as integers, from SciPy's table of Joe and Kuo's (2008).

    The file is read directly, since importing scipy.stats takes longer than ranking a survey.
    """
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


def _points(start: int, count: int, dimensions: int) -> Floats:
    """Each point is the last with one direction added, that of the lowest set bit of its number."""
    directions, numbers = _directions()[:, :dimensions], np.arange(start, start + count)
    steps = directions[np.frexp(numbers & -numbers)[1] - 1]
    gray = (start ^ start >> 1) >> np.arange(_BITS) & 1
    steps[0] = np.bitwise_xor.reduce(directions[gray == 1])
    return np.asarray(np.bitwise_xor.accumulate(steps) * 2.0**-_BITS)


# Most matrices need only their first few rounds, which are kept.
_first_points = functools.cache(lambda: _points(0, _KEPT, _DIMENSIONS))


class SobolSequence:
    """Hands out successive points. The first request must be for a power of two."""

    def __init__(self, dimensions: int) -> None:
        self._dimensions = dimensions
        self._taken = 0
        self._engine: Any = None

    def take(self, count: int) -> Floats:
        start, self._taken = self._taken, self._taken + count
        if self._taken <= 2**_BITS and self._dimensions <= _DIMENSIONS:
            if self._taken <= _KEPT:
                return np.array(_first_points()[start : self._taken, : self._dimensions])
            return _points(start, count, self._dimensions)
        if self._engine is None:
            self._engine = _engine(self._dimensions)
            if start:
                self._engine.fast_forward(start)
        return np.asarray(self._engine.random(count))
