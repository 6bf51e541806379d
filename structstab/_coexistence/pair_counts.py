"""How often a subset is feasible, and how often all its pairs are, over random positive K."""

import functools
from typing import Any

import numpy as np

from structstab._coexistence.measures import unit_rows
from structstab._compute import Floats, Indices
from structstab._domain import counted
from structstab._volume import inside_bits, random_points

_WORDS_AT_ONCE = 1 << 18


@functools.cache
def _pairs(size: int) -> Indices:
    """Ordered so that the pair i < j is at j (j − 1) / 2 + i."""
    return np.column_stack(np.tril_indices(size, -1)[::-1])


class PairCounter:
    """Random positive K for one matrix, which serve all its subsets."""

    def __init__(self, matrix: Floats, samples: int, rng: np.random.Generator) -> None:
        self._matrix, self._points = matrix, random_points(len(matrix), samples, rng)

    @functools.cached_property
    def _feasible_pairs(self) -> Any:
        """By Cramer's rule."""
        (i, j), matrix = _pairs(len(self._matrix)).T, self._matrix
        a, b, c, d = matrix[i, i], matrix[i, j], matrix[j, i], matrix[j, j]
        normals = np.sign(a * d - b * c) * np.array([[d, -b], [-c, a]])
        return inside_bits(self._points, _pairs(len(matrix)), unit_rows(normals.transpose(2, 0, 1)))

    def counts(self, subsets: Indices, normals: Floats) -> Floats:
        """Rows of the K that suit both a subset and its pairs, only it, and only its pairs."""
        count, size = subsets.shape
        found, step = np.zeros((3, count)), 1 + _WORDS_AT_ONCE // (self._points.shape[1] * size**2)
        for start in range(0, count, step):
            rows = subsets[start : start + step]
            pairs = whole = inside_bits(self._points, rows, normals[start : start + step])
            if size > 2:
                i, j = rows.T[_pairs(size).T]
                pairs = np.bitwise_and.reduce(self._feasible_pairs[j * (j - 1) // 2 + i])
            sums = np.bitwise_count([whole & pairs, whole, pairs]).sum(axis=2, dtype=np.uint32)
            found[:, start : start + step] = sums
        found[1:] -= found[0]
        return found


def shares(counts: Floats, samples: int, size: int) -> Floats:
    """From `counts`: the overlap and its standard error, and the differential and its own."""
    (both, only_whole, only_pairs), errors = counted(counts, samples)
    # The two shares are of one sample and exclude each other, which adds to the variance.
    variance = errors[1] ** 2 + errors[2] ** 2 + 2 * only_whole * only_pairs / samples
    differential = (only_whole - only_pairs, np.sqrt(variance)) if size > 2 else (0 * both,) * 2
    return np.array([both, errors[0], *differential])
