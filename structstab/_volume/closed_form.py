"""Solid angles of cones with one, two or three edges."""

import functools
import math
from typing import Any

import numpy as np

from structstab._compute import Floats

LARGEST = 3


def log_integral(gram: Floats) -> float:
    """log J for a well-conditioned Q with a unit diagonal (Van Oosterom and Strackee's formula).

    A missing edge is taken at right angles to the others, which halves the volume.
    """
    size = len(gram)
    a = gram[0, 1] if size > 1 else 0.0
    b = gram[0, 2] if size > 2 else 0.0
    c = gram[1, 2] if size > 2 else 0.0
    squared = (1 - a * a) * (1 - b * b) - (c - a * b) * (c - a * b)
    det = math.sqrt(max(squared, 1e-300))
    return math.log(math.atan2(det, 1 + a + b + c) / (2 * math.pi * det) * (8 >> size))


def log_volumes(matrices: Floats) -> Floats:
    """log Ω of each matrix in a stack, or NaN where doubles would not be accurate."""
    size, edges = matrices.shape[1], np.tile(np.eye(LARGEST), (len(matrices), 1, 1))
    with np.errstate(all="ignore"):
        scaled = matrices / np.abs(matrices).max(axis=1, keepdims=True)
        edges[:, :size, :size] = scaled / np.linalg.norm(scaled, axis=1, keepdims=True)
        det, cosines = np.abs(np.linalg.det(edges)), ((edges.sum(axis=2) ** 2).sum(axis=1) - 3) / 2
        return np.where(
            det > 1e-4, np.log(np.arctan2(det, 1 + cosines) / (2 * math.pi) * (8 >> size)), math.nan
        )


@functools.cache
def _many_digits() -> Any:
    import mpmath

    context = mpmath.MPContext()
    context.prec = 8000
    return context


def log_volume_extended(columns: Floats) -> float:
    """log Ω by the same formula, with digits enough for any matrix of doubles."""
    size, context = len(columns), _many_digits()
    edges = context.eye(LARGEST)
    for j in range(size):
        length = context.norm(columns[:, j].tolist())
        for i in range(size):
            edges[i, j] = float(columns[i, j]) / length
    u, v, w = edges.T.tolist()  # In mpmath 1.3, a matrix's negative indices give 0.
    det = context.fsum(u[i] * (v[i - 2] * w[i - 1] - v[i - 1] * w[i - 2]) for i in range(LARGEST))
    cosines = context.fdot(u, v) + context.fdot(u, w) + context.fdot(v, w)
    return float(context.log(context.atan2(abs(det), 1 + cosines) / (2 * context.pi) * (8 >> size)))
