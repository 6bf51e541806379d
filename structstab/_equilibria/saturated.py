"""The equilibrium that no absent species can invade, found without integrating.

It solves N ≥ 0, AN − K ≥ 0 and Nᵀ(AN − K) = 0, which has exactly one solution for every K when all
the principal minors of A are positive, as they are for a diagonally stable A.
"""

import numpy as np

from structstab._compute import Floats
from structstab._core import ComputationError

_CHUNK_CELLS = 1 << 21
_PATIENCE = 5


def saturated_equilibria(matrix: Floats, environments: Floats) -> Floats:
    """The abundances for each row K, exactly 0 for the species that are excluded."""
    step = max(1, _CHUNK_CELLS // matrix.size)
    starts = range(0, len(environments), step)
    return np.concatenate([_pivot(matrix, environments[start : start + step]) for start in starts])


def _pivot(matrix: Floats, environments: Floats) -> Floats:
    """Swap every wrongly placed species at once, or only the last while that makes no headway.

    This is Júdice and Pires's block pivoting; the fallback, Murty's rule, always ends.
    """
    count, size = environments.shape
    result = np.zeros((count, size))
    present = environments > 0
    open_rows = np.arange(count)
    fewest, patience = np.full(count, size + 1), np.full(count, _PATIENCE)
    for _ in range(1000 + 50 * size):
        mask, growth = present[open_rows], environments[open_rows]
        system = np.where(mask[:, :, None] & mask[:, None, :], matrix, np.eye(size))
        abundances = np.linalg.solve(system, (growth * mask)[..., None])[..., 0] * mask
        noise = 1e-12 * (np.abs(growth) + np.abs(abundances) @ np.abs(matrix).T)
        invading = growth - abundances @ matrix.T > noise
        wrong = np.where(mask, abundances * matrix.diagonal() < -noise, invading)
        result[open_rows] = np.where(abundances * matrix.diagonal() > noise, abundances, 0)

        unsolved = wrong.any(axis=1)
        open_rows, wrong = open_rows[unsolved], wrong[unsolved]
        if not len(open_rows):
            return result
        faults = wrong.sum(axis=1)
        better = faults < fewest[open_rows]
        fewest[open_rows] = np.minimum(faults, fewest[open_rows])
        patience[open_rows] = np.where(better, _PATIENCE, patience[open_rows] - 1)
        last = np.arange(size) == (size - 1 - wrong[:, ::-1].argmax(axis=1))[:, None]
        present[open_rows] ^= np.where(patience[open_rows, None] > 0, wrong, last)
    raise ComputationError("No equilibrium was found: the matrix is too badly conditioned.")
