"""The expansion for many species that compete weakly. For a web, `alike` makes its matrix Ã.

Symmetric matrices here have only their lower triangle.
"""

import numpy as np
from scipy import linalg
from scipy.linalg import blas, lapack

from structstab._compute import Floats, Indices
from structstab._volume.expansion import propagation, small

# The fit stops at this step. What that costs is small, and is stated.
_ROUGH = 3e-2
_MOST_ROUNDS = 8
# What single precision does to log Ω, for each species, at most. Equal entries are the worst.
_ROUNDING = 4e-6
_SMALL_TRIANGLE = 48
# The most that a species' effects on others may have as a sum of squares, if its own is 1.
_WEAK = 0.1
_MOST_STRETCH = 3
# Above this, a first round of samples is far more accurate than single precision.
_LARGEST = 500


def expand_weak(matrix: Floats) -> tuple[float, float]:
    """log Ω and its error for a large matrix of weak competition; NaN for any other matrix."""
    size = len(matrix)
    if not small.LARGEST < size <= _LARGEST or matrix.min() < 0 or not matrix.diagonal().all():
        return np.nan, np.nan
    with np.errstate(over="ignore"):
        joined = (matrix / matrix.diagonal()).T
        effects = np.einsum("ij,ij->i", joined, joined) - 1
    if not 0 < effects.max() < _WEAK:
        return np.nan, np.nan
    return expand_one(joined, np.ones(size), np.ones(size), maybe_singular=True)


def expand_one(
    joined: Floats, copies: Floats, gaps: Floats, *, maybe_singular: bool = False
) -> tuple[float, float]:
    """By LAPACK, in single precision. From a good start, one round of EP nearly always serves."""
    matrix, root, species = joined.astype(np.float32).T, np.sqrt(copies), copies.sum()
    lengths = np.einsum("ij,ij->i", joined, joined) / copies + (1 - 1 / copies) * gaps**2
    apart = np.where(copies > 1, gaps**2 / lengths, 1)
    if not maybe_singular and linalg.issymmetric(matrix):  # It is then positive definite too.
        factor, failed = lapack.spotrf(matrix, lower=True, clean=False)
        pivots = factor.diagonal() ** 2
    else:
        factor, order, failed = lapack.sgetrf(matrix)
        pivots = np.abs(factor.diagonal())
        if maybe_singular and not _far_from_singular(factor, order):
            return np.nan, np.nan
    log_det = np.log(pivots, dtype=float).sum() - 0.5 * np.log(lengths).sum()
    log_det += 0.5 * (copies - 1) @ np.log(apart)
    matrix *= (lengths**-0.5).astype(np.float32)
    gram = blas.ssyrk(1, matrix, trans=1, lower=True)
    tau, nu = _weak_coupling_sites(gram, copies, apart)
    for _ in range(0 if failed else _MOST_ROUNDS):
        precision = gram.copy(order="F")
        np.fill_diagonal(precision, gram.diagonal() + tau)
        factor = lapack.spotrf(precision, lower=True, overwrite_a=True, clean=False)[0]
        log_factor = np.log(factor.diagonal(), dtype=float).sum()
        log_factor += 0.5 * (copies - 1) @ np.log(apart + tau)
        covariance = lapack.slauum(_inverse(factor), lower=True, overwrite_c=True)[0]
        mean = _times(covariance, root * nu) / root
        within = (covariance.diagonal() - 1 / (apart + tau)) / copies
        variance = within + 1 / (apart + tau)
        matched = propagation.match_all(variance, mean, tau, nu)
        change = matched[0] - tau
        pull = (matched[1] - nu - change * mean) * np.sqrt(variance)
        if (step := max(np.abs(change * variance).max(), np.abs(pull).max())) < _ROUGH:
            np.fill_diagonal(covariance, within * copies)
            correction, magnitude, squares = propagation.pair_sums(
                np.ascontiguousarray(covariance), (copies * variance) ** -0.5, copies, matched
            )
            error = propagation.expansion_error(magnitude, squares, species, 0)
            error += (3 * magnitude + squares * step) * step + _ROUNDING * species
            return log_det + copies @ matched[2] - log_factor + correction, error
        tau, nu = matched[:2]
    return np.nan, np.nan


def _far_from_singular(factor: Floats, order: Indices) -> bool:
    """Whether the inverse stretches random vectors little. LAPACK's estimate would take as long
    as the factor did."""
    probes = np.random.default_rng(0).standard_normal((len(factor), 3), np.float32)
    with np.errstate(all="ignore"):
        return bool(lapack.sgetrs(factor, order, probes)[0].std() < _MOST_STRETCH)


def _weak_coupling_sites(gram: Floats, copies: Floats, apart: Floats) -> tuple[Floats, Floats]:
    """Sites right to second order in the couplings (Thouless, Anderson and Palmer 1977)."""
    root, squared, zeros = np.sqrt(copies), gram * gram, np.zeros(len(copies))
    # A species' mean falls with its rivals' at the rate of its variance, which limits the step.
    rivals = np.maximum(_times(gram, root) / root - 1, 0)
    mean = 0.8 / np.sqrt(1 + 0.8 * rivals)
    variance = 0.6 * mean * mean
    for _ in range(4):
        reaction = _times(squared, variance) / copies
        reaction = np.minimum(reaction + ((1 - 1 / copies) * apart**2 - 1) * variance, 0.5)
        shift = (1 - reaction) * mean - _times(gram, root * mean) / root
        cavity = 1 / (1 - reaction)
        tau, nu = propagation.match_all(cavity, shift * cavity, zeros, zeros)[:2]
        variance = 1 / (tau + 1 - reaction)
        mean += ((nu + shift) * variance - mean) / (1 + 0.6 * rivals * variance)
    return tau, nu


def _times(symmetric: Floats, vector: Floats) -> Floats:
    return np.asarray(blas.ssymv(1, symmetric, vector, lower=True))


def _inverse(lower: Floats) -> Floats:
    """Of a triangle, by halves. At a few hundred rows, OpenBLAS's own takes three times as long."""
    if len(lower) <= _SMALL_TRIANGLE:
        return np.asarray(lapack.strtri(lower, lower=True)[0])
    half, inverse = len(lower) // 2, np.zeros_like(lower)
    inverse[:half, :half] = first = _inverse(lower[:half, :half])
    inverse[half:, half:] = second = _inverse(lower[half:, half:])
    corner = blas.strmm(1, first, lower[half:, :half], side=1, lower=True)
    inverse[half:, :half] = blas.strmm(-1, second, corner, lower=True, overwrite_b=True)
    return inverse
