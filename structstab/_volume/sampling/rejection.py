"""Hit-or-miss sampling of directions: slow, and independent of the other methods."""

import math

import numpy as np
from scipy import linalg

from structstab._compute import Floats
from structstab._core import ComputationError
from structstab._volume.cone import omega_from

# A standard error from fewer hits than this means little.
_FEWEST_HITS = 20


def hit_or_miss(
    matrix: Floats, tolerance: float, max_samples: int, rng: np.random.Generator
) -> tuple[float, float, int]:
    """log Ω, its standard error, and the number of directions drawn."""
    size = len(matrix)
    factors = linalg.lu_factor(matrix, check_finite=False)
    hits = drawn = 0
    while drawn < max_samples:
        batch = min(max_samples - drawn, max(drawn, 1024), 2**20 // size)
        abundances = linalg.lu_solve(factors, rng.standard_normal((batch, size)).T)
        hits += int((abundances > 0).all(axis=0).sum())
        drawn += batch
        if hits >= _FEWEST_HITS:
            log_volume, error = math.log(hits / drawn), math.sqrt(1 / hits - 1 / drawn)
            if omega_from(log_volume, size) * error / size <= tolerance:
                break
    if hits < _FEWEST_HITS:
        raise ComputationError(
            f"Only {hits} of {drawn:,} random directions were feasible, too few to estimate ω. "
            'Rejection sampling suits a few species; use method="auto", or raise max_samples.'
        )
    return log_volume, error, drawn
