"""Exact volumes of cones with any number of faces, in up to three dimensions."""

import itertools
import math

import numpy as np

from structstab._compute import Floats
from structstab._volume.determinant import unit_columns


def corners(edges: Floats, constraints: Floats) -> Floats:
    """The corners, in order, of the part of a cone where constraints · K ≥ 0.

    Dimensions that are missing from three are added at right angles.
    """
    size, cone = len(edges), np.eye(3)
    cone[:size, :size] = edges
    points = list(unit_columns(cone).T)
    for normal in np.pad(constraints, ((0, 0), (0, 3 - size))):
        kept = []
        for here, there in zip(points, points[1:] + points[:1], strict=True):
            height, next_height = normal @ here, normal @ there
            if height >= 0:
                kept.append(here)
            if height * next_height < 0:
                crossing = abs(next_height) * here + abs(height) * there
                kept.append(crossing / np.linalg.norm(crossing))
        points = kept
    return np.array(points).reshape(-1, 3)


def volume(edges: Floats, constraints: Floats) -> float:
    """The share of all directions in that part."""
    points = corners(edges, constraints)
    total = 0.0
    for b, c in itertools.pairwise(points[1:]):
        a = points[0]
        total += math.atan2(abs(a @ np.cross(b - a, c - a)), 1 + a @ b + a @ c + b @ c)
    return total / (2 * math.pi) * (8 >> len(edges))
