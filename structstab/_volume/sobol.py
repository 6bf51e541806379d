"""Unscrambled Sobol points, which every replicate and every matrix share."""

import functools

import numpy as np
from scipy.stats import qmc

from structstab._compile import Floats

# Setting up a generator costs as much as sampling a small matrix, so the first points are kept.
_KEPT_POINTS, _KEPT_DIMENSIONS = 1024, 128


@functools.cache
def _first_points() -> Floats:
    return np.asarray(qmc.Sobol(_KEPT_DIMENSIONS, scramble=False).random(_KEPT_POINTS))


class SobolSequence:
    """Hands out successive points. The first request must be for a power of two."""

    def __init__(self, dimensions: int) -> None:
        self._dimensions = dimensions
        self._taken = 0
        self._engine: qmc.Sobol | None = None

    def take(self, count: int) -> Floats:
        start, self._taken = self._taken, self._taken + count
        if self._taken <= _KEPT_POINTS and self._dimensions <= _KEPT_DIMENSIONS:
            return _first_points()[start : self._taken, : self._dimensions].copy()
        if self._engine is None:
            self._engine = qmc.Sobol(self._dimensions, scramble=False)
            if start:
                self._engine.fast_forward(start)
        return np.asarray(self._engine.random(count))
