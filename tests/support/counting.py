"""Random directions, and whether an estimate agrees with a count of them."""

import math

import numpy as np
from matrices import random_matrix

DRAWS = 300_000


def case(size, seed=0):
    """A globally stable matrix with effects of both signs, and random directions as columns."""
    rng = np.random.default_rng([size, seed])
    matrix = random_matrix(rng, size, 0.1, 0.4 / math.sqrt(size)) * rng.uniform(0.5, 2, size)
    directions = rng.normal(size=(size, DRAWS))
    return matrix, directions / np.linalg.norm(directions, axis=0)


def inside(matrix, directions):
    return (np.linalg.solve(matrix, directions) > 0).all(axis=0)


def matches(value, error, hits):
    """Whether estimates agree with the shares of true values along the last axis."""
    share = hits.mean(axis=-1)
    noise = np.sqrt((share * (1 - share) + 1 / hits.shape[-1]) / hits.shape[-1])
    return bool((np.abs(value - share) <= 4.2 * np.hypot(error, noise)).all())
