"""The expansion for consumers of whom many have one diet, under the column-sum scaling.

Up to a factor on each column, A = G + Λ, where Λ puts the columns' sums on the diagonal. Take m
copies of a diet. On the m − 1 differences between them A is just Λ, and on their sums it is

    Ã[k, l] = √(mₖmₗ) G[k, l] + Λ[k, l].

EP gives copies the same site, so all its algebra is on Ã, which has a row for each diet.
"""

import math

import numba
import numpy as np
from scipy.linalg import blas, lapack

from structstab._compute import Floats, Indices, kernel
from structstab._volume.expansion import propagation, small
from structstab._volume.lanes import WIDTH

_CHUNK_CELLS = 1 << 16
# A large fit stops at this step. Competition is weak, so what that costs is small, and is stated.
_ROUGH = 3e-2
_MOST_ROUNDS = 8
# What single precision does to log Ω, for each species, at most.
_ROUNDING = 1e-6


def expand_diets(shared: Floats, subsets: Indices, tolerance: float) -> tuple[Floats, Floats]:
    """log Ω and its error for each sorted row of consumers of G, in which repeats are copies.

    NaN marks a row that needs the plain expansion, as large ones do for a tight tolerance.
    """
    sizes = 1 + np.count_nonzero(subsets[:, 1:] != subsets[:, :-1], axis=1)
    order = sizes.argsort(kind="stable")
    few = int(np.count_nonzero(sizes <= small.LARGEST))
    logs, errors = np.full((2, len(subsets)), np.nan)
    step = WIDTH * (1 + _CHUNK_CELLS // (WIDTH * min(sizes.max(initial=1), small.LARGEST) ** 2))
    for start in range(0, few, step):
        rows = order[start : min(start + step, few)]
        matrices, classes = reduced(shared, subsets[rows], sizes[rows[-1]])
        log_dets, log_integrals, errors[rows] = small.expand_each(
            matrices, tolerance, classes, sizes[rows]
        )
        logs[rows] = log_dets + log_integrals
    for row in order[few:] if tolerance >= propagation.LOOSE else ():
        (matrix,), (classes,) = reduced(shared, subsets[row, None], sizes[row])
        logs[row], errors[row] = _expand_large(matrix, *classes)
    return logs, errors


def reduced(shared: Floats, subsets: Indices, size: int) -> tuple[Floats, Floats]:
    """Each Ã, padded with species that have no copies; and its rows of copies and of Λ."""
    matrices, classes = np.zeros((len(subsets), size, size)), np.zeros((len(subsets), 2, size))
    shared, rows = np.require(shared, float, ["C", "W"]), np.require(subsets, np.uintp, ["C", "W"])
    _reduce(shared, rows, matrices, classes, np.empty(size, np.uintp), np.empty(size))
    return matrices, classes


@kernel
def _reduce(
    shared: Floats,
    subsets: Indices,
    matrices: Floats,
    classes: Floats,
    diets: Indices,
    roots: Floats,
) -> None:
    for index in range(len(subsets)):
        count = 0
        for j in range(subsets.shape[1]):
            count += j == 0 or subsets[index, j] != subsets[index, j - 1]
            diets[count - 1] = subsets[index, j]
            classes[index, 0, count - 1] += 1
        for k in range(count):
            roots[k] = math.sqrt(classes[index, 0, k])
        for k in range(count):
            source, target, root = shared[diets[k]], matrices[index, k], roots[k]
            total = -source[diets[k]]
            for j in range(numba.uintp(count)):
                entry = source[diets[j]] * roots[j]
                target[j], total = entry * root, total + entry * roots[j]
            matrices[index, k, k] += total
            classes[index, 1, k] = total
        for k in range(count, len(diets)):
            matrices[index, k, k] = 1


def _expand_large(joined: Floats, copies: Floats, gaps: Floats) -> tuple[float, float]:
    """By LAPACK, in single precision. From a good start, one round of EP nearly always serves."""
    matrix, root, species = joined.astype(np.float32).T, np.sqrt(copies), copies.sum()
    lengths = np.einsum("ij,ij->j", joined, joined) / copies + (1 - 1 / copies) * gaps**2
    apart = np.where(copies > 1, gaps**2 / lengths, 1)
    # A is symmetric and positive definite before its columns are scaled.
    factor, failed = lapack.spotrf(matrix, clean=False)
    log_det = 2 * np.log(factor.diagonal(), dtype=float).sum() - 0.5 * np.log(lengths).sum()
    log_det += 0.5 * (copies - 1) @ np.log(apart)
    matrix *= (lengths**-0.5).astype(np.float32)
    gram = blas.ssyrk(1, matrix, trans=1)
    tau, nu = _weak_coupling_sites(gram, copies, apart)
    for _ in range(0 if failed else _MOST_ROUNDS):
        precision = gram.copy(order="F")
        np.fill_diagonal(precision, gram.diagonal() + tau)
        factor = lapack.spotrf(precision, overwrite_a=True, clean=False)[0]
        log_factor = np.log(factor.diagonal(), dtype=float).sum()
        log_factor += 0.5 * (copies - 1) @ np.log(apart + tau)
        covariance = lapack.spotri(factor, overwrite_c=True)[0]
        mean = blas.ssymv(1, covariance, root * nu) / root
        within = (covariance.diagonal() - 1 / (apart + tau)) / copies
        variance = within + 1 / (apart + tau)
        matched = propagation.match_all(variance, mean, tau, nu)
        change = matched[0] - tau
        pull = (matched[1] - nu - change * mean) * np.sqrt(variance)
        if (step := max(np.abs(change * variance).max(), np.abs(pull).max())) < _ROUGH:
            np.fill_diagonal(covariance, within * copies)
            correction, magnitude, squares = _pair_sums(
                covariance.T, (copies * variance) ** -0.5, copies, np.ascontiguousarray(matched[3:])
            )
            error = propagation.expansion_error(magnitude, squares, species, 0)
            error += (3 * magnitude + squares * step) * step + _ROUNDING * species
            return log_det + copies @ matched[2] - log_factor + correction, error
        tau, nu = matched[:2]
    return np.nan, np.nan


def _weak_coupling_sites(gram: Floats, copies: Floats, apart: Floats) -> tuple[Floats, Floats]:
    """Sites that are right to second order in the couplings (Thouless, Anderson and Palmer 1977).

    `gram` has only its upper triangle.
    """
    root, squared, zeros = np.sqrt(copies), gram * gram, np.zeros(len(copies))
    # A species' mean falls with its rivals' at the rate of its variance, which limits the step.
    rivals = blas.ssymv(1, gram, root) / root - 1
    mean = 0.8 / np.sqrt(1 + 0.8 * rivals)
    variance = 0.6 * mean * mean
    for _ in range(4):
        reaction = blas.ssymv(1, squared, variance) / copies
        reaction = np.minimum(reaction + ((1 - 1 / copies) * apart**2 - 1) * variance, 0.5)
        shift = (1 - reaction) * mean - blas.ssymv(1, gram, root * mean) / root
        tau, nu = propagation.match_all(1 / (1 - reaction), shift / (1 - reaction), zeros, zeros)[
            :2
        ]
        variance = 1 / (tau + 1 - reaction)
        mean += ((nu + shift) * variance - mean) / (1 + 0.6 * rivals * variance)
    return tau, nu


@kernel
def _pair_sums(
    covariance: Floats, scale: Floats, copies: Floats, hermite: Floats
) -> tuple[float, float, float]:
    """The pair correction, the size of its terms, and Σρ², from the lower triangle."""
    total = magnitude = squares = 0.0
    for i in range(len(scale)):
        own = hermite[0, i], hermite[1, i], hermite[2, i], hermite[3, i]
        for j in range(i + 1):
            rho = covariance[i, j] * scale[i] * scale[j]
            other = hermite[0, j], hermite[1, j], hermite[2, j], hermite[3, j]
            terms, sizes = propagation.pair_terms(rho, own, other)
            pairs = copies[i] * (copies[j] if j < i else 0.5 * (copies[i] - 1))
            total, magnitude = total + pairs * terms, magnitude + pairs * sizes
            squares += pairs * rho * rho
    return total, magnitude, squares
