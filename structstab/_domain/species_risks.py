"""What a feasibility domain says about each species, as ratios of volumes."""

import math

import numpy as np
from scipy import special

from structstab._compute import Floats, stream
from structstab._core import Names, watched
from structstab._domain.compositions import Environments, environment_constraints
from structstab._domain.probabilities import Estimates, Exclusion, by_species, counted
from structstab._omega import omega_with_error
from structstab._volume import cone_volume, restricted_volume, uniform_draws

# Above this, a volume for each species costs more than counting draws.
_LARGEST_BY_VOLUME = 150
_DRAWS = 4096


def exclusion(
    columns: Floats, normals: Floats, incenter: Floats, species: Names, tolerance: float, seed: int
) -> Exclusion:
    """The part of the domain nearest to species i's boundary is the cone in which the incenter
    takes the place of column i."""
    size = len(columns)
    if size <= _LARGEST_BY_VOLUME:
        each = watched(range(size), "Exclusion")
        cones = (np.where(np.arange(size) == i, incenter[:, None], columns) for i in each)
        parts = [cone_volume(cone, tolerance, stream(seed, i)) for i, cone in enumerate(cones)]
        shares = special.softmax([part.log for part in parts])
        variances = (shares * [part.error for part in parts]) ** 2
        errors = np.sqrt((1 - 2 * shares) * variances + shares**2 * variances.sum())
        noise = 0.0
    else:
        heights = uniform_draws(columns, _DRAWS, stream(seed)) * (normals * columns.T).sum(axis=1)
        shares, errors = counted(np.bincount(heights.argmin(axis=1), minlength=size), _DRAWS)
        # Counting noise lowers an entropy by a known amount (Miller 1955), and varies it.
        variances, noise = shares / _DRAWS, (np.count_nonzero(shares) - 1) / (2 * _DRAWS)
    entropy = float(special.entr(shares).sum())
    slopes = np.log(np.maximum(shares, 1e-300)) + entropy
    # The second term matters where the shares are equal, and the entropy is flat.
    curvature = variances / np.maximum(shares, 1e-300)
    spread = math.sqrt(
        slopes**2 @ variances + curvature @ curvature / 2 + (curvature.sum() / 2 - noise) ** 2
    )
    scale = math.log(size) if size > 1 else math.nan
    index = min((entropy + noise) / scale, 1.0) if size > 1 else 1.0
    table = by_species(species, "probability", shares, errors)
    return Exclusion(table, seed, index, spread / scale if size > 1 else 0.0)


def _without(matrix: Floats, index: int) -> Floats:
    return np.delete(np.delete(matrix, index, axis=0), index, axis=1)


def invasion(
    matrix: Floats, species: Names, environments: Environments, tolerance: float, seed: int
) -> Estimates:
    """Species i invades where K is the residents' columns plus a positive multiple of axis i."""
    size = len(matrix)
    whole, rest = (environment_constraints(environments, n) for n in (size, size - 1))
    own_range = 0.5 if environments == "positive" else 1.0
    shares, errors = np.full((2, size), math.nan)
    for i in watched(range(size), "Invasion"):
        rng, residents = stream(seed, i), _without(matrix, i)
        if not residents.any(axis=0).all():
            continue
        feasible = restricted_volume(residents, rest, tolerance, rng)
        if feasible.log > -math.inf:
            edges = np.where(np.arange(size) == i, np.eye(size), matrix)
            invaded = restricted_volume(edges, whole, tolerance, rng)
            shares[i] = min(1.0, math.exp(invaded.log - feasible.log) / own_range)
            errors[i] = shares[i] * math.hypot(invaded.error, feasible.error)
    table = by_species(species, "probability", shares, errors)
    return Estimates(table, seed, _title="The chance that each species can invade the others")


def contributions(matrix: Floats, species: Names, tolerance: float, seed: int) -> Estimates:
    def omega(block: Floats, label: object) -> tuple[float, float]:
        volume = cone_volume(block, tolerance, stream(seed, label))
        return omega_with_error(volume.log, volume.error, len(block)) if len(block) else (1.0, 0.0)

    whole, whole_error = omega(matrix, "whole")
    each = watched(range(len(matrix)), "Contributions")
    rest, rest_errors = np.transpose([omega(_without(matrix, i), i) for i in each])
    table = by_species(species, "contribution", whole - rest, np.hypot(whole_error, rest_errors))
    table.insert(1, "omega_without", rest)
    return Estimates(table, seed, _title="Each species' contribution: ω, less ω without it")
