"""Expectation propagation (EP) for J, with a correction for pairs of species.

Each constraint xᵢ > 0 is replaced by a Gaussian site exp(−τᵢxᵢ²/2 + νᵢxᵢ), chosen so that the
mean and variance of xᵢ equal those of the truncated cavity (Cunningham, Hennig and
Lacoste-Julien 2011). This module has what concerns one site, or one pair. `small` fits small
matrices with it, eight at a time, and `block` large ones.
"""

import math
from typing import Any

import numpy as np

from structstab._compute import Floats, kernel
from structstab._volume.elementary import log
from structstab._volume.lanes import WIDTH, Lanes, formula, sqrt
from structstab._volume.tables import table
from structstab._volume.truncated import describe

# Change in a site, relative to its marginal, at which EP stops. The error in log J is far smaller,
# because EP's estimate is stationary in the sites.
LOOSE = 1e-3
TIGHT = 1e-9
# Beyond this variance, Q has lost too many digits of its smallest eigenvalue.
WIDEST_VARIANCE = 1e6
# A species that rises together with this many others, counted by their correlations, is crowded.
CROWDED = 10.0
# A step that turns back by this share of the last one overshot. The next is shorter; else longer.
OVERSHOT, SHORTER, LONGER = -0.3, 0.6, 1.15
_IDLE_SITE = np.array([[1.0], [0], [0], [0]])


@formula
def match(
    variance: Lanes, mean: Lanes, tau: Lanes, nu: Lanes
) -> tuple[Lanes, Lanes, Lanes, Lanes, Lanes, Lanes, Lanes]:
    """For a site and its marginal: the next τ and ν, its term of log J, and its Hermite means."""
    inverse = 1.0 / variance
    precision, shift = inverse - tau, mean * inverse - nu
    root = sqrt(precision)
    log_scaled_mass, centre, width, h3, h4, h5, h6 = describe(shift / root)
    term = log_scaled_mass - 0.5 * (log(variance * precision) + shift * mean)
    return precision / width - precision, centre * root / width - shift, term, h3, h4, h5, h6


@formula
def pair_terms(rho: Any, one: Any, other: Any) -> tuple[Any, Any]:
    """The correction for a pair, from their Hermite means, and the summed size of its terms."""
    cube = rho * rho * rho
    third = cube * one[0] * other[0] * (1 / 6)
    fourth = cube * rho * one[1] * other[1] * (1 / 24)
    fifth = cube * rho * rho * one[2] * other[2] * (1 / 120)
    sixth = cube * cube * one[3] * other[3] * (1 / 720)
    # As ρ nears 1 the series converges slowly. The factor follows the exact error for two species.
    slow = 1.0 + 5.0 * (cube * cube) * (cube * cube)
    sizes = abs(third) + abs(fourth) + abs(fifth) + abs(sixth)
    return third + fourth + fifth + sixth, slow * sizes


@formula
def expansion_error(magnitude: Any, squares: Any, size: int, tolerance: float) -> Any:
    """What the expansion leaves out is a small multiple of the terms that it keeps, and a larger
    one where species are correlated with many others. ``benchmarks/accuracy.py`` checks the
    rule."""
    return magnitude * (0.1 + 0.05 / size * squares) + size * tolerance * tolerance


@kernel
def _match_all(rows: Floats, results: Floats) -> None:
    sites, matched = table(rows, WIDTH), table(results, WIDTH)
    for k in range(rows.shape[1]):
        for row, value in enumerate(match(sites[0, k], sites[1, k], sites[2, k], sites[3, k])):
            matched[row, k] = value


def match_all(variance: Floats, mean: Floats, tau: Floats, nu: Floats) -> Floats:
    """The seven results of `match` as rows, for all the sites of one matrix."""
    rows = np.empty((4, len(tau) + -len(tau) % WIDTH))
    rows[:, : len(tau)], rows[:, len(tau) :] = (variance, mean, tau, nu), _IDLE_SITE
    results = np.empty((7, rows.shape[1]))
    _match_all(rows.reshape(4, -1, WIDTH), results.reshape(7, -1, WIDTH))
    return results[:, : len(tau)]


def expansion(
    tau: Floats, nu: Floats, mean: Floats, covariance: Floats, log_det: float, tolerance: float
) -> tuple[float, float]:
    """log J of one matrix from sites that have settled to `tolerance`, and its estimated error."""
    size, variance = len(tau), covariance.diagonal()
    matched = match_all(variance, mean, tau, nu)
    correction, magnitude, squares = pair_sums(covariance, variance**-0.5, np.ones(size), matched)
    total = math.fsum(matched[2]) - 0.5 * log_det + correction
    return float(total), float(expansion_error(magnitude, squares, size, tolerance))


def pair_sums(
    covariance: Floats, scale: Floats, copies: Floats, matched: Floats
) -> tuple[float, float, float]:
    """The pair correction, the size of its terms, and Σρ², from the covariance's lower triangle and
    the rows of `match_all`. A row may stand for several copies of a species."""
    return _pair_sums(covariance, scale, copies, np.ascontiguousarray(matched[3:]))


@kernel
def _pair_sums(
    covariance: Floats, scale: Floats, copies: Floats, hermite: Floats
) -> tuple[float, float, float]:
    total = magnitude = squares = 0.0
    for i in range(len(scale)):
        own = hermite[0, i], hermite[1, i], hermite[2, i], hermite[3, i]
        for j in range(i + 1):
            rho = covariance[i, j] * scale[i] * scale[j]
            other = hermite[0, j], hermite[1, j], hermite[2, j], hermite[3, j]
            terms, sizes = pair_terms(rho, own, other)
            pairs = copies[i] * (copies[j] if j < i else 0.5 * (copies[i] - 1))
            total, magnitude = total + pairs * terms, magnitude + pairs * sizes
            squares += pairs * rho * rho
    return total, magnitude, squares
