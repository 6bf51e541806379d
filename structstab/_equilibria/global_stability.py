"""Evidence that Lotka–Volterra dynamics have one equilibrium, which attracts every positive start.

A positive diagonal D for which DA + AᵀD is positive definite proves it (Goh 1977), for every K and
for every subset of the species. Such a matrix is called diagonally stable.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy  # Its optimisers are slow to load, which it leaves until they are used.
from scipy import linalg, special

from structstab._compute import Floats

NOT_SHOWN = "not shown"
# Each step of the search is an eigendecomposition.
_LARGEST_SEARCH = 400


@dataclass(frozen=True)
class Evidence:
    """The kind of proof, and the diagonal D that has been checked to give it."""

    kind: str
    weights: Floats | None = None


def diagonal_stability(matrix: Floats) -> Evidence:
    diagonal = matrix.diagonal()
    if not (diagonal > 0).all():
        return Evidence(NOT_SHOWN)
    comparison = 2 * np.diag(diagonal) - np.abs(matrix)
    dominant = (comparison.sum(axis=0) > 0).all() or (comparison.sum(axis=1) > 0).all()
    scaled = _comparison_weights(comparison)
    candidates = [
        ("diagonal dominance", scaled if dominant else None),
        ("positive definite symmetric part", np.ones(len(matrix))),
        ("diagonal Lyapunov matrix", scaled),
    ]
    for kind, weights in candidates:
        if weights is not None and _proves(matrix, weights):
            return Evidence(kind, weights)
    if len(matrix) <= _LARGEST_SEARCH and (weights := _search(matrix)) is not None:
        return Evidence("diagonal Lyapunov matrix", weights)
    return Evidence(NOT_SHOWN)


def _symmetrised(matrix: Floats, weights: Floats) -> Floats:
    """DA + AᵀD, halved and scaled to a unit diagonal, which does not change its definiteness."""
    weighted = weights[:, None] * matrix
    scale = 1 / np.sqrt(weighted.diagonal())
    return np.asarray((weighted + weighted.T) / 2 * scale * scale[:, None])


def _proves(matrix: Floats, weights: Floats) -> bool:
    """Positive definite by a margin that rounding could not have made."""
    margin = 8 * len(matrix) * np.finfo(float).eps * np.eye(len(matrix))
    try:
        linalg.cholesky(_symmetrised(matrix, weights) - margin)
    except (linalg.LinAlgError, ValueError):
        return False
    return True


def _comparison_weights(comparison: Floats) -> Floats | None:
    """The D that works whenever some rescaling of the species makes the diagonal dominant."""
    try:
        right = np.linalg.solve(comparison, np.ones(len(comparison)))
        left = np.linalg.solve(comparison.T, np.ones(len(comparison)))
    except np.linalg.LinAlgError:
        return None
    return np.asarray(left / right, dtype=float) if min(right.min(), left.min()) > 0 else None


def _search(matrix: Floats) -> Floats | None:
    """Raise a smoothed lowest eigenvalue over log D, ever less smoothly, until it is positive."""
    root = np.sqrt(matrix.diagonal())
    unit = matrix / root / root[:, None]
    np.fill_diagonal(unit, 1.0)
    if (unit * unit.T > 1).any() or np.linalg.eigvals(unit).real.min() <= 0:
        return None

    def shortfall(logs: Floats, sharpness: float) -> tuple[float, Floats]:
        similar = unit * np.exp(logs[:, None] - logs)
        values, vectors = np.linalg.eigh((similar + similar.T) / 2)
        terms = (vectors * special.softmax(-sharpness * values)) @ vectors.T * similar
        return special.logsumexp(-sharpness * values) / sharpness, terms.sum(0) - terms.sum(1)

    logs = np.log(linalg.matrix_balance(unit, permute=False, separate=True)[1][0]) * -1.0
    bounds = [(-30 * math.log(10), 30 * math.log(10))] * len(unit)
    for sharpness in (10, 100, 1e3, 1e5):
        logs = scipy.optimize.minimize(
            shortfall, logs, (sharpness,), "L-BFGS-B", True, bounds=bounds, options={"maxiter": 60}
        ).x
        weights: Floats = np.exp(2 * (logs - logs.max()))
        if _proves(matrix, weights):
            return weights
    return None
