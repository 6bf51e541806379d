"""The chance that A⁻¹K is positive, for a normal K with a known mean and covariance.

With the covariance LLᵀ, that is the volume of the cone of L⁻¹A under a standard normal about
w = L⁻¹μ. So it is J with the linear term (L⁻¹A)ᵀw, times exp(−wᵀw/2). Near 1, the ways to fail are
rare and few, and are sampled instead (Owen, Maximov and Chertkov 2019).
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special
from scipy.linalg import lapack

from structstab._compute import Floats
from structstab._core import ComputationError
from structstab._volume.cone import Cone
from structstab._volume.determinant import unit_columns
from structstab._volume.expansion.block import fit_block
from structstab._volume.sampling.sampler import Sampler

# Up to this sum of the species' own chances to fail, the failures are what is sampled.
_RARE = 0.1
_FAILURES_AT_ONCE, _MOST_FAILURES = 256, 1 << 16
# The sites only steer the sampler, so they need not settle far.
_STEERING = 0.03
# About ten seconds, in the units of `sample_cost`.
_BUDGET = 1e10


@dataclass(frozen=True)
class Chance:
    """`error` is the standard error of `log_value`. `scores` are the species' mean abundances, in
    standard deviations. Unless `reliable`, a few samples dominate."""

    log_value: float
    error: float
    scores: Floats
    reliable: bool = True


def chance_of(matrix: Floats, mean: Floats, tolerance: float, rng: np.random.Generator) -> Chance:
    """For a regular L⁻¹A and w, to a relative standard error."""
    columns = unit_columns(matrix)
    factors, pivots, _ = lapack.dgetrf(columns)
    normals = lapack.dgetri(factors, pivots, lwork=64 * len(mean))[0]
    normals /= np.sqrt(np.vecdot(normals, normals))[:, None]
    scores = normals @ mean
    if len(scores) == 1:
        return Chance(float(special.log_ndtr(scores[0])), 0.0, scores)
    if special.ndtr(-scores).sum() <= _RARE:
        share, error = _failures(normals, scores, tolerance, rng)
        return Chance(math.log1p(-share), error / (1 - share), scores)
    block = fit_block(columns, columns.T @ columns, _STEERING, mean @ columns)
    if block is None:
        raise ComputationError(
            "The chance cannot be computed: the abundances are tied to each other to within "
            "rounding. Look for a matrix that is nearly singular, or a K that hardly varies."
        )
    known = float(np.log(np.abs(factors.diagonal())).sum() - mean @ mean / 2)
    sampler = Sampler(Cone(len(mean), known, [block], rounding=1e-15 * float(mean @ mean)), rng)
    sampler.refine_until(lambda: sampler.error <= tolerance, _BUDGET)
    return Chance(min(sampler.log_volume, 0), sampler.total_error, scores, sampler.reliable)


def _failures(
    normals: Floats, scores: Floats, tolerance: float, rng: np.random.Generator
) -> tuple[float, float]:
    """The chance that any species fails, and its standard error.

    Each sample is an environment in which one species, chosen by its own chance, does fail. It
    counts for 1 over the number that fail in it.
    """
    chances, shares = special.ndtr(-scores), np.zeros(0)
    if not (total := chances.sum()) > 1e-300:
        return 0.0, 0.0
    while True:
        chosen = rng.choice(len(scores), _FAILURES_AT_ONCE, p=chances / total)
        points, own = rng.standard_normal((len(chosen), len(scores))), normals[chosen]
        depths = special.ndtri((1 - rng.random(len(chosen))) * chances[chosen])
        points += own * (depths - np.vecdot(points, own))[:, None]
        shares = np.append(shares, 1 / np.maximum((points @ normals.T < -scores).sum(axis=1), 1))
        # Imagined samples on each side keep the error above 0 while no two have failed together.
        error = total * math.sqrt(np.append(shares, [0.5, 0.5, 1, 1]).var() / len(shares))
        if error <= tolerance / 2 or len(shares) >= _MOST_FAILURES:
            return float(total * shares.mean()), float(error)
