"""The measures of Saavedra et al. (2017), for many subsets of one size at once."""

import contextlib
import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import optimize

from structstab._compute import Floats, Indices
from structstab._core import ComputationError
from structstab._domain import counted, decays, steps_decay
from structstab._equilibria import interior_equilibria
from structstab._omega import sampled_omega
from structstab._volume import angle_between, expand, polygon

Columns = dict[str, Any]
_CELLS_AT_ONCE = 1 << 18


def omegas(
    matrices: Floats, tolerance: float, streams: Callable[[int], np.random.Generator]
) -> tuple[Floats, Floats, list[str]]:
    """ω of each matrix and its error, NaN where it cannot be computed; and any shortfalls."""
    try:
        values, errors = expand(matrices)
    except ComputationError:
        values, errors = np.full(len(matrices), math.nan), np.full(len(matrices), math.inf)
    problems = []
    for index in np.flatnonzero(errors > tolerance).tolist():
        try:
            values[index], errors[index], problem = sampled_omega(
                matrices[index], tolerance, streams(index)
            )
        except ComputationError as error:
            values[index], errors[index], problem = math.nan, math.nan, str(error)
        problems += [problem] if problem else []
    return values, errors, problems


def unit(vectors: Floats) -> Floats:
    """At unit length along axis 1, which makes a stack's columns so. Zeros stay zeros."""
    scaled = vectors / np.maximum(np.abs(vectors).max(axis=1, keepdims=True), 1e-300)
    return np.asarray(scaled / np.maximum(np.linalg.norm(scaled, axis=1, keepdims=True), 1e-300))


def inverses(columns: Floats, regular: Any) -> Floats:
    """Zeros for a singular matrix, so that no K is feasible."""
    found = np.zeros_like(columns)
    try:
        found[regular] = np.linalg.inv(columns[regular])
    except np.linalg.LinAlgError:
        for index in np.flatnonzero(regular):
            with contextlib.suppress(np.linalg.LinAlgError):
                found[index] = np.linalg.inv(columns[index])
    return found


def at_growth(
    matrices: Floats, inverse: Floats, growth: Floats, pace: Floats | None, yearly: bool
) -> Columns:
    """What depends on K. `inverse` is that of the unit columns. Angles are in degrees."""
    columns, points = unit(matrices), unit(growth)
    centres = unit(columns.sum(axis=2))
    lowest = interior_equilibria(columns, inverse, points)[0].min(axis=1)
    feasible = lowest > 0
    pointed = points.any(axis=1)
    fitness = np.where(pointed & centres.any(axis=1), angle_between(points, centres), math.nan)
    boundary = np.full(len(matrices), math.nan)
    known = np.flatnonzero(pointed & inverse.any(axis=(1, 2)))
    boundary[known] = _signed_distance(columns[known], inverse[known], points[known])
    boundary[known[lowest[known] == 0]] = 0

    stable = np.full(len(matrices), math.nan)
    found = {
        "fitness_difference": np.degrees(fitness),
        "feasible": feasible,
        "boundary_distance": np.degrees(boundary),
    }
    if pace is not None and np.isnan(pace).any():
        return found
    inside = matrices[feasible]
    abundances = np.linalg.solve(inside, growth[feasible][..., None])
    rates = np.linalg.eigvals(
        -abundances * (1 if pace is None else pace[feasible, :, None]) * inside
    )
    stable[feasible] = steps_decay(rates) if yearly else decays(rates)
    return found | {"stable": stable}


def _signed_distance(columns: Floats, inverse: Floats, points: Floats) -> Floats:
    """From unit points to the surface of their cones."""
    normals = unit(inverse.swapaxes(1, 2)).swapaxes(1, 2)
    heights = np.einsum("nij,nj->ni", normals, points)
    rows, lowest = np.arange(len(points)), heights.argmin(axis=1)
    distances = np.arcsin(np.clip(heights[rows, lowest], -1, 1))
    feet = points - heights[rows, lowest, None] * normals[rows, lowest]
    # From outside, the foot on that boundary may be outside another, and then an edge is nearer.
    astray = (np.einsum("nij,nj->ni", normals, feet).min(axis=1) < -1e-12) | ~feet.any(axis=1)
    for index in np.flatnonzero(astray & (distances < 0)):
        weights, gap = optimize.nnls(columns[index], points[index])
        far = not weights.any()
        distances[index] = -(
            angle_between(points[index], columns[index].T).min() if far else math.asin(min(gap, 1))
        )
    return np.asarray(distances)


def chesson(matrices: Floats, growth: Floats | None) -> Columns:
    """For pairs that compete in all four entries; NaN otherwise."""
    overlap, ratio = np.full((2, len(matrices)), math.nan)
    if matrices.shape[1] == 2:
        rows = np.flatnonzero((matrices > 0).all(axis=(1, 2)))
        (a11, a12), (a21, a22) = matrices[rows].transpose(1, 2, 0)
        overlap[rows] = np.sqrt(a12 / a11 * (a21 / a22))
        if growth is not None:
            first, second = np.where(growth[rows] > 0, growth[rows], math.nan).T
            ratio[rows] = second / first * np.sqrt(a11 / a21 * (a12 / a22))
    return {"niche_overlap": overlap, **({} if growth is None else {"fitness_ratio": ratio})}


class PairCounter:
    """Random positive K for one matrix, which serve all its subsets."""

    def __init__(self, matrix: Floats, samples: int, rng: np.random.Generator) -> None:
        self._matrix, self._samples = matrix, samples
        self._points = np.abs(rng.standard_normal((len(matrix), samples)))
        self._pairs: dict[tuple[int, int], Any] = {}

    def _pair(self, i: int, j: int) -> Any:
        """A bit for each K, set if the pair is feasible; by Cramer's rule."""
        if (i, j) not in self._pairs:
            (a, b), (c, d) = self._matrix[i, [i, j]], self._matrix[j, [i, j]]
            sign, one, other = np.sign(a * d - b * c), self._points[i], self._points[j]
            inside = (sign * d * one > sign * b * other) & (sign * a * other > sign * c * one)
            self._pairs[i, j] = np.packbits(inside)
        return self._pairs[i, j]

    def measure(self, subsets: Indices, inverse: Floats) -> Floats:
        """Rows of the overlap, the differential, and their standard errors."""
        count, size = subsets.shape
        counts = np.empty((3, count))
        step = max(1, _CELLS_AT_ONCE // (size * self._samples))
        for start in range(0, count, step):
            rows = subsets[start : start + step]
            abundances = inverse[start : start + step] @ self._points[rows]
            whole = np.packbits(abundances.min(axis=1) > 0, axis=1)
            pairs = np.array(
                [
                    np.bitwise_and.reduce(
                        [self._pair(*pair) for pair in itertools.combinations(row, 2)]
                    )
                    for row in rows.tolist()
                ]
            )
            sets = whole & pairs, whole & ~pairs, pairs & ~whole
            counts[:, start : start + step] = np.bitwise_count(sets).sum(axis=2)
        (both, only_whole, only_pairs), errors = counted(counts, self._samples)
        # The two shares are of one sample and exclude each other, which adds to the variance.
        variance = errors[1] ** 2 + errors[2] ** 2 + 2 * only_whole * only_pairs / self._samples
        differential = (only_whole - only_pairs, np.sqrt(variance)) if size > 2 else (0 * both,) * 2
        return np.array([both, errors[0], *differential])


def exact_pair_measures(matrices: Floats, inverse: Floats) -> Floats:
    """As `PairCounter.measure`, for up to three species, from the areas of spherical polygons."""
    count, size = matrices.shape[:2]
    found, positive = np.zeros((4, count)), np.eye(size)
    for index, matrix in enumerate(matrices):
        faces, possible = [], True
        for i, j in itertools.combinations(range(size), 2):
            (a, b), (c, d) = matrix[i, [i, j]], matrix[j, [i, j]]
            sign, pair = np.sign(a * d - b * c), positive[[i, j]]
            faces += [sign * np.array([d, -b]) @ pair, sign * np.array([-c, a]) @ pair]
            possible &= bool(sign)
        regular = inverse[index].any()
        whole, pairs, both = (
            2**size * polygon.volume(positive, np.array(rows)) * exists
            for rows, exists in (
                (inverse[index], regular),
                (faces, possible),
                ([*inverse[index], *faces], regular and possible),
            )
        )
        found[::2, index] = both, (whole - pairs) * (size > 2)
    return found
