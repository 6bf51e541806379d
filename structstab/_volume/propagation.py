"""Expectation propagation (EP) for J, with a correction for pairs of species.

Each constraint xᵢ > 0 is replaced by a Gaussian site exp(−τᵢxᵢ²/2 + νᵢxᵢ), chosen so that the
mean and variance of xᵢ equal those of the truncated cavity (Cunningham, Hennig and
Lacoste-Julien 2011).
"""

import math

import numpy as np

from structstab._compile import Floats, kernel, routine
from structstab._volume.truncated import hermite_means, log_scaled_mass, mean_and_variance

# Change in a site, relative to its marginal, at which EP stops. The error in log J is far smaller,
# because EP's estimate is stationary in the sites.
LOOSE = 1e-3
TIGHT = 1e-9
# Beyond this variance, Q has lost too many digits of its smallest eigenvalue.
WIDEST_VARIANCE = 1e6
_MAX_SWEEPS = 200


@routine
def _matched_site(precision: float, shift: float) -> tuple[float, float]:
    """The site (τ, ν) for a cavity with these natural parameters."""
    root = math.sqrt(precision)
    mean, variance = mean_and_variance(shift / root)
    return precision / variance - precision, mean * root / variance - shift


@kernel
def mean_field_sites(gram: Floats, tau: Floats, nu: Floats) -> None:
    """Fill in starting sites, for which each species feels only the others' means."""
    size = len(gram)
    mean = np.zeros(size)
    for _ in range(4):
        for i in range(size):
            shift = mean[i]
            for j in range(size):
                shift -= gram[i, j] * mean[j]
            tau[i], nu[i] = _matched_site(1.0, shift)
            mean[i] = (nu[i] + shift) / (tau[i] + 1)


@kernel
def matched_sites(variance: Floats, mean: Floats, tau: Floats, nu: Floats) -> None:
    """Replace every site at once, given the marginals that the present sites produce."""
    for i in range(len(tau)):
        tau[i], nu[i] = _matched_site(1 / variance[i] - tau[i], mean[i] / variance[i] - nu[i])


@routine
def _subtract_outer(matrix: Floats, vector: Floats, factor: float) -> None:
    for i in range(len(vector)):
        scaled = factor * vector[i]
        for j in range(len(vector)):
            matrix[i, j] -= scaled * vector[j]


@routine
def _invert(matrix: Floats, row: Floats) -> float:
    """Invert a positive definite matrix in place by sweeping; return its log determinant."""
    size = len(matrix)
    log_det = 0.0
    for k in range(size):
        pivot = matrix[k, k]
        log_det += math.log(pivot)
        for j in range(size):
            row[j] = matrix[k, j]
        _subtract_outer(matrix, row, 1 / pivot)
        for j in range(size):
            matrix[k, j] = matrix[j, k] = row[j] / pivot
        matrix[k, k] = -1 / pivot
    for i in range(size):
        for j in range(size):
            matrix[i, j] = -matrix[i, j]
    return log_det


@kernel
def fit_in_turn(
    gram: Floats, tolerance: float, tau: Floats, nu: Floats, mean: Floats, covariance: Floats
) -> float:
    """Update the sites one by one until they settle, filling in the last four arguments.

    Returns log det(Q + diag τ), or NaN if EP did not converge or Q is not accurate enough.
    """
    size = len(gram)
    row = np.zeros(size)
    mean_field_sites(gram, tau, nu)
    for i in range(size):
        for j in range(size):
            covariance[i, j] = gram[i, j]
        covariance[i, i] += tau[i]
    log_det = _invert(covariance, row)
    for i in range(size):
        total = 0.0
        for j in range(size):
            total += covariance[i, j] * nu[j]
        mean[i] = total

    for _ in range(_MAX_SWEEPS):
        settled = True
        for i in range(size):
            variance = covariance[i, i]
            if not 0 < variance < WIDEST_VARIANCE:
                return math.nan
            new_tau, new_nu = _matched_site(1 / variance - tau[i], mean[i] / variance - nu[i])
            step = new_tau - tau[i]
            pull = new_nu - nu[i] - step * mean[i]
            if abs(step) * variance + abs(pull) * math.sqrt(variance) < tolerance:
                continue
            settled = False
            growth = 1 + step * variance
            for j in range(size):
                row[j] = covariance[i, j]
                mean[j] += pull / growth * row[j]
            _subtract_outer(covariance, row, step / growth)
            log_det += math.log(growth)
            tau[i], nu[i] = new_tau, new_nu
        if settled:
            return log_det
    return math.nan


@kernel
def expansion(
    tau: Floats, nu: Floats, mean: Floats, covariance: Floats, log_det: float, tolerance: float
) -> tuple[float, float]:
    """log J from sites that have settled to `tolerance`, and an estimate of its error.

    What the expansion leaves out is a small multiple of the terms that it keeps, and a larger one
    where a species is correlated with many others. ``benchmarks/accuracy.py`` checks the rule.
    """
    size = len(tau)
    total = -0.5 * log_det
    scale = np.zeros(size)
    hermite = np.zeros((4, size))
    for i in range(size):
        variance = covariance[i, i]
        precision = 1 / variance - tau[i]
        z = (mean[i] / variance - nu[i]) / math.sqrt(precision)
        total += log_scaled_mass(z) + 0.5 * (
            nu[i] * mean[i] - math.log(variance * precision) - mean[i] * mean[i] / variance
        )
        scale[i] = 1 / math.sqrt(variance)
        hermite[0, i], hermite[1, i], hermite[2, i], hermite[3, i] = hermite_means(z)

    magnitude = squares = 0.0
    for i in range(size):
        for j in range(i):
            rho = covariance[i, j] * scale[i] * scale[j]
            squares += rho * rho
            cube = rho * rho * rho
            third = cube * hermite[0, i] * hermite[0, j] / 6
            fourth = cube * rho * hermite[1, i] * hermite[1, j] / 24
            fifth = cube * rho * rho * hermite[2, i] * hermite[2, j] / 120
            sixth = cube * cube * hermite[3, i] * hermite[3, j] / 720
            total += third + fourth + fifth + sixth
            magnitude += abs(third) + abs(fourth) + abs(fifth) + abs(sixth)
    return total, magnitude * (0.1 + 0.05 * squares / size) + size * tolerance * tolerance
