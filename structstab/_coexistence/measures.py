"""The measures of Saavedra et al. (2017), for many subsets of one size at once."""

import contextlib
import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import optimize

from structstab._compute import Floats
from structstab._core import ComputationError
from structstab._domain import decays, steps_decay
from structstab._equilibria import interior_equilibria
from structstab._omega import sampled_omega
from structstab._volume import angle_between, expand, polygon

Columns = dict[str, Any]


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


def unit_rows(matrices: Floats) -> Floats:
    return unit(matrices.swapaxes(1, 2)).swapaxes(1, 2)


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
    matrices: Floats,
    columns: Floats,
    inverse: Floats,
    normals: Floats,
    growth: Floats,
    pace: Floats | None,
    yearly: bool,
) -> Columns:
    """What depends on K. `inverse` is that of the unit `columns`, and `normals` are its rows at
    unit length. Angles are in degrees."""
    points, centres = unit(growth), unit(columns.sum(axis=2))
    lowest = interior_equilibria(columns, inverse, points)[0].min(axis=1)
    feasible = lowest > 0
    pointed = points.any(axis=1)
    fitness = np.where(pointed & centres.any(axis=1), angle_between(points, centres), math.nan)
    boundary = np.full(len(matrices), math.nan)
    known = np.flatnonzero(pointed & inverse.any(axis=(1, 2)))
    boundary[known] = _signed_distance(columns[known], normals[known], points[known])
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


def _signed_distance(columns: Floats, normals: Floats, points: Floats) -> Floats:
    """From unit points to the surface of their cones."""
    heights = np.einsum("nij,nj->ni", normals, points)
    distances = np.arcsin(np.clip(heights.min(axis=1), -1, 1))
    outside = np.flatnonzero(distances < 0)
    gaps = _gaps(normals[outside], heights[outside])
    plain = gaps < 0.999
    distances[outside[plain]] = -np.arcsin(gaps[plain])
    for index in outside[~plain]:
        weights, gap = optimize.nnls(columns[index], points[index])
        far = not weights.any()
        distances[index] = -(
            angle_between(points[index], columns[index].T).min() if far else math.asin(min(gap, 1))
        )
    return np.asarray(distances)


def _gaps(normals: Floats, heights: Floats) -> Floats:
    """How far points lie outside their cones, or NaN where a few guesses do not find it.

    A point is pushed onto the faces that it lies beyond. Those that would have to pull are let
    go, and those that it then lies beyond are added, until none of either is left.
    """
    gaps, left, held = np.full(len(heights), math.nan), np.arange(len(heights)), heights < 0
    cosines, size = normals @ normals.swapaxes(1, 2), heights.shape[1]
    for _ in range(size + 2):
        system = np.where(held[:, :, None] & held[:, None], cosines, np.eye(size))
        try:
            pushes = np.linalg.solve(system, (-heights * held)[..., None])[..., 0]
        except np.linalg.LinAlgError:
            break
        wrong = np.where(held, pushes, heights + np.einsum("nij,nj->ni", cosines, pushes)) < 0
        squares, again = -np.einsum("ni,ni->n", pushes, heights), wrong.any(axis=1)
        # Large pushes that nearly cancel, as in a narrow cone, have lost their digits.
        found = ~again & (np.einsum("ni,ni->n", pushes, pushes) < 1e5 * squares)
        gaps[left[found]] = np.sqrt(squares[found])
        left, held = left[again], (held ^ wrong)[again]
        cosines, heights = cosines[again], heights[again]
        if not len(left):
            break
    return gaps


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


def exact_pair_measures(matrices: Floats, inverse: Floats) -> Floats:
    """As `pair_counts.shares`, for up to three species, from the areas of spherical polygons."""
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
