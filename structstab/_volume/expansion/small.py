"""The expansion of small matrices, one in each lane of a vector register.

A matrix has spare rows up to a multiple of four, so that `_dots` needs no special last case.

A row and column may stand for several copies of one species; `alike` has the algebra. A species
with no copies is padding, and adds nothing.
"""

import math

import numba
import numpy as np

from structstab._compute import Floats, Indices, kernel, routine
from structstab._volume.elementary import log
from structstab._volume.expansion.propagation import (
    CROWDED,
    LONGER,
    LOOSE,
    OVERSHOT,
    SHORTER,
    WIDEST_VARIANCE,
    expansion_error,
    match,
    pair_terms,
)
from structstab._volume.lanes import (
    WIDTH,
    Lanes,
    any_less,
    filled,
    formula,
    larger,
    smaller,
    sqrt,
    where_less,
)
from structstab._volume.tables import Table, across, aligned_zeros, table

# Past this size the matrices fall out of cache, and LAPACK is faster.
LARGEST = 150
# The determinant comes from Q, so it is trusted only while A⁻¹ is about this small. The
# second loses about 1e-8 of log Ω, which a loose fit's own error covers a hundred times over.
_LARGEST_INVERSE, _LARGEST_IF_LOOSE = 300.0, 1e4
_MOST_ROUNDS = 150
# The rows of the table of sites.
_TAU, _NU, _MEAN, _VARIANCE, _NEXT_TAU, _NEXT_NU, _STEP, _PULL, _PIVOT = range(9)
# _SHARE is 1 over the copies, and _ROOT its root.
_COPIES, _SHARE, _ROOT, _APART, _H3, _H4, _H5, _H6, _PRODUCT, _LINEAR, _ROWS = range(9, 20)
# The rows of the results.
_LOG_DET, _LOG_INTEGRAL, _ERROR, _ROUNDS = range(4)


@routine
def _dots(one: Table, row: int, other: Table, rows: int, start: int, end: int, into: Table) -> None:
    """The products of one row with four in a run, between two columns. They go into the row
    _PRODUCT."""
    a = b = c = d = filled(one[row, 0], 0.0)
    for k in range(start, end):
        x = one[row, k]
        a += x * other[rows, k]
        b += x * other[rows + 1, k]
        c += x * other[rows + 2, k]
        d += x * other[rows + 3, k]
    into[_PRODUCT, rows], into[_PRODUCT, rows + 1] = a, b
    into[_PRODUCT, rows + 2], into[_PRODUCT, rows + 3] = c, d


@routine
def _factor(gram: Table, lower: Table, sites: Table, size: int) -> Lanes:
    """The Cholesky factor of Q + diag τ, with its diagonal inverted in the row _PIVOT. Returns the
    log determinant."""
    log_det, product = filled(gram[0, 0], 0.0), filled(gram[0, 0], 1.0)
    for j in range(size):
        for block in range(j & ~3, size, 4):
            _dots(lower, j, lower, block, numba.int64(0), j, sites)
        rest = gram[j, j] + sites[_TAU, j] - sites[_PRODUCT, j]
        sites[_PIVOT, j] = inverse = 1.0 / sqrt(rest)
        for i in range(j + 1, size):
            lower[i, j] = (gram[j, i] - sites[_PRODUCT, i]) * inverse
        others, product = sites[_COPIES, j] - 1.0, product * rest
        if any_less(0.0, abs(others)):
            log_det += others * log(sites[_APART, j] + sites[_TAU, j])
        if j & 7 == 7 or j == size - 1:
            log_det, product = log_det + log(product), filled(product, 1.0)
    return log_det


@routine
def _marginals(lower: Table, upper: Table, sites: Table, size: int) -> None:
    """U = L⁻ᵀ, so that the covariance is UUᵀ, and from it the means and variances."""
    for i in range(size):
        for block in range(0, i, 4):
            _dots(lower, i, upper, block, block, i, sites)
        inverse = sites[_PIVOT, i]
        sites[_NEXT_NU, i] = nu = (sites[_NU, i] + sites[_LINEAR, i]) / sites[_ROOT, i]
        upper[i, i], pull = inverse, inverse * nu
        for j in range(i):
            upper[j, i] = entry = -(sites[_PRODUCT, j] * inverse)
            pull += entry * sites[_NEXT_NU, j]
        sites[_MEAN, i] = sites[_VARIANCE, i] = 0.0
        for j in range(i + 1):
            entry = upper[j, i]
            sites[_MEAN, j] += entry * pull
            sites[_VARIANCE, j] += entry * entry
    for i in range(size):
        share = sites[_SHARE, i]
        apart = (1.0 - share) / (sites[_APART, i] + sites[_TAU, i])
        sites[_VARIANCE, i] = share * sites[_VARIANCE, i] + apart
        sites[_MEAN, i] *= sites[_ROOT, i]


@routine
def _unit_gram(columns: Table, gram: Table, sites: Table, size: int, height: int) -> None:
    """Q, from the columns of A, which are the rows of `columns`."""
    for j in range(size):
        for block in range(0, j + 1, 4):
            _dots(columns, j, columns, block, numba.int64(0), height, sites)
        share, apart = 1.0 / larger(sites[_COPIES, j], 1.0), sites[_APART, j] * sites[_APART, j]
        squares = share * sites[_PRODUCT, j] + (1.0 - share) * apart
        sites[_SHARE, j], sites[_ROOT, j] = share, sqrt(share)
        sites[_APART, j] = where_less(share, 1.0, apart / squares, 1.0)
        sites[_PIVOT, j] = scale = where_less(1e-200, squares, 1.0 / sqrt(squares), math.nan)
        for i in range(j + 1):
            gram[j, i] = gram[i, j] = sites[_PRODUCT, i] * sites[_PIVOT, i] * scale


@formula
def _rough_mean(z: Lanes) -> Lanes:
    """Of N(z, 1) truncated to positive values. Each mean waits for the last, so this is short."""
    floor = 4.0 - 1.45 / (1.0 + 0.75 * abs(z))
    return 0.5 * (z + sqrt(z * z + where_less(z, 0.0, floor, 2.55)))


@routine
def _start(gram: Table, lower: Table, sites: Table, size: int) -> Lanes:
    """Marginals for which each species feels the others' means, and their reaction to it (Thouless,
    Anderson and Palmer 1977). Meanwhile _NEXT_TAU holds rough means, and _NEXT_NU variances.

    Returns an estimate of the norm of A⁻¹, from the factor of Q alone, by LINPACK's method.
    """
    zero = largest = filled(gram[0, 0], 0.0)
    for i in range(size):
        total = zero
        for j in range(i):
            total += lower[i, j] * sites[_NEXT_NU, j]
        entry = (where_less(total, 0.0, 1.0, -1.0) - total) * sites[_PIVOT, i]
        sites[_NEXT_NU, i], largest = entry, larger(largest, abs(entry))
    for _ in range(3):
        for i in range(size):
            root, own = sites[_ROOT, i], sites[_NEXT_TAU, i]
            even, odd = own, sites[_LINEAR, i]
            for j in range(0, size, 2):
                even -= gram[i, j] * sites[_NEXT_TAU, j]
                odd -= gram[i, j + 1] * sites[_NEXT_TAU, j + 1]
            # Copies move together and hold each other back, so they take a shorter step.
            own += (_rough_mean((even + odd) * root) / root - own) / (0.8 + 0.2 * gram[i, i])
            sites[_NEXT_TAU, i] = own
            sites[_NEXT_NU, i] = smaller(0.65 * own * own * sites[_SHARE, i], 1.0)
    for i in range(size):
        push, reaction = -sites[_LINEAR, i], zero
        for j in range(size):
            push += gram[i, j] * sites[_NEXT_TAU, j]
            reaction += gram[i, j] * gram[i, j] * sites[_NEXT_NU, j]
        share, apart = sites[_SHARE, i], sites[_APART, i]
        reaction = share * reaction + ((1.0 - share) * apart * apart - 1.0) * sites[_NEXT_NU, i]
        sites[_VARIANCE, i] = variance = 1.0 / (1.0 - smaller(reaction, 0.5))
        sites[_MEAN, i] = (sites[_NEXT_TAU, i] - push * variance) * sites[_ROOT, i]
    return largest


@routine
def _propose(sites: Table, size: int) -> tuple[Lanes, Lanes, Lanes]:
    """Find the next sites. Returns the sites' terms of log J, the largest step, and a value that is
    negative if the last step overshot. The step is 0 and the terms NaN in a lane that has
    failed."""
    total = largest = turn = filled(sites[0, 0], 0.0)
    for i in range(size):
        variance, mean, copies = sites[_VARIANCE, i], sites[_MEAN, i], sites[_COPIES, i]
        tau, nu, last_step, last_pull = (
            sites[_TAU, i],
            sites[_NU, i],
            sites[_STEP, i],
            sites[_PULL, i],
        )
        next_tau, next_nu, term, h3, h4, h5, h6 = match(variance, mean, tau, nu)
        sites[_NEXT_TAU, i], sites[_NEXT_NU, i] = next_tau, next_nu
        sites[_H3, i], sites[_H4, i], sites[_H5, i], sites[_H6, i] = h3, h4, h5, h6
        sites[_STEP, i] = step = (next_tau - tau) * variance
        sites[_PULL, i] = pull = (next_nu - nu - (next_tau - tau) * mean) * sqrt(variance)
        turn += copies * last_step * (step - OVERSHOT * last_step)
        turn += copies * last_pull * (pull - OVERSHOT * last_pull)
        largest = larger(largest, larger(abs(step), abs(pull)))
        total += where_less(variance, WIDEST_VARIANCE, copies * term, math.nan)
    return total, where_less(total, math.inf, largest, 0.0), turn


@routine
def _correction(
    upper: Table, covariance: Table, sites: Table, size: int, tolerance: float
) -> tuple[Lanes, Lanes]:
    """The pair correction and the expansion's error. Fills in the covariance below its diagonal.

    The correction is NaN for crowded species, whose sites can each take a small step while they
    are far from settled together."""
    correction = magnitude = squares = species = filled(sites[0, 0], 0.0)
    for i in range(size):
        for block in range(0, i, 4):
            _dots(upper, i, upper, block, i, size, sites)
        variance, copies = sites[_VARIANCE, i], sites[_COPIES, i]
        sites[_PRODUCT, i] = copies * (variance - 1.0 / (sites[_APART, i] + sites[_TAU, i]))
        sites[_PIVOT, i] = scale = sites[_ROOT, i] / sqrt(variance)
        own = sites[_H3, i], sites[_H4, i], sites[_H5, i], sites[_H6, i]
        for j in range(i + 1):
            covariance[i, j] = entry = sites[_PRODUCT, j]
            rho = entry * scale * sites[_PIVOT, j]
            other = sites[_H3, j], sites[_H4, j], sites[_H5, j], sites[_H6, j]
            terms, sizes = pair_terms(rho, own, other)
            pairs = copies * (sites[_COPIES, j] if j < i else 0.5 * (copies - 1.0))
            correction += pairs * terms
            magnitude, squares = magnitude + pairs * sizes, squares + pairs * rho * rho
        species += copies
    correction = where_less(2.0 * squares, CROWDED * species, correction, math.nan)
    return correction, expansion_error(magnitude, squares, species, tolerance)


@kernel
def _expand(
    matrices: Floats,
    classes: Floats,
    sizes: Indices,
    linear: Floats,
    tolerance: float,
    work: Floats,
    rows: Floats,
    outcomes: Floats,
) -> None:
    gram, lower, upper = table(work[0], WIDTH), table(work[1], WIDTH), table(work[2], WIDTH)
    columns, sites, results = table(work[3], WIDTH), table(rows, WIDTH), table(outcomes, WIDTH)
    trusted = _LARGEST_INVERSE if tolerance < LOOSE else _LARGEST_IF_LOOSE
    for group in range(outcomes.shape[1]):
        last = min(group * WIDTH + WIDTH, len(matrices)) - 1
        size = sizes[last]
        height = size + matrices.shape[2] - matrices.shape[1]
        for slot in range(_ROWS * rows.shape[1]):
            sites[slot] = 0.0
        for j in range(size):
            sites[_COPIES, j] = across(classes, group * WIDTH, last, 0, j)
            sites[_APART, j] = across(classes, group * WIDTH, last, 1, j)
            sites[_LINEAR, j] = linear[j]
            for i in range(height):
                columns[j, i] = across(matrices, group * WIDTH, last, j, i)
            for i in range(j & ~3, j):  # What a failed lane left must not reach the next matrix.
                upper[j, i] = 0.0
        _unit_gram(columns, gram, sites, size, height)

        share, results[_ROUNDS, group] = filled(sites[0], 1.0), 0.0
        for turns in range(_MOST_ROUNDS):
            log_det = _factor(gram, lower, sites, size)
            if turns:
                _marginals(lower, upper, sites, size)
            else:
                norm = _start(gram, lower, sites, size)
                results[_LOG_DET, group] = where_less(norm, trusted, 0.5 * log_det, math.nan)
            terms, step, turn = _propose(sites, size)
            results[_LOG_INTEGRAL, group] = where_less(
                tolerance, step, math.nan, terms - 0.5 * log_det
            )
            if turns and not any_less(tolerance, step):
                break
            if turns > 1:
                share = where_less(turn, 0.0, share * SHORTER, smaller(share * LONGER, 1.0))
            # A lane that has settled stays put, so its result does not depend on its neighbours.
            moving = where_less(tolerance, step, share, 0.0) if turns else share
            results[_ROUNDS, group] += where_less(0.0, moving, 1.0, 0.0)
            for i in range(size):
                tau = sites[_TAU, i]
                sites[_TAU, i] = larger(tau + moving * (sites[_NEXT_TAU, i] - tau), 0.1 * tau)
                sites[_NU, i] += moving * (sites[_NEXT_NU, i] - sites[_NU, i])
        correction, results[_ERROR, group] = _correction(upper, lower, sites, size, tolerance)
        results[_LOG_INTEGRAL, group] += correction


def _run(
    columns: Floats,
    tolerance: float,
    classes: Floats | None = None,
    sizes: Indices | None = None,
    linear: Floats | None = None,
) -> tuple[Floats, Floats, Floats]:
    """The rows of `expand_each` and one of rounds taken; the first lane's sites and covariance."""
    count, size, height = columns.shape
    classes = np.ones((count, 2, size)) if classes is None else classes
    sizes = np.full(count, size) if sizes is None else sizes
    rows = size + -size % 4
    # An odd width keeps the rows from competing for the same cache sets.
    width = max(height, rows) | 1
    memory = aligned_zeros(4 * rows + _ROWS, width, WIDTH)
    work, sites = memory[:-_ROWS].reshape(4, rows, width, WIDTH), memory[-_ROWS:]
    results = np.empty((4, math.ceil(count / WIDTH), WIDTH))
    linear = np.zeros(size) if linear is None else linear
    _expand(
        np.require(columns, float, ["C", "W"]),
        classes,
        sizes,
        linear,
        tolerance,
        work,
        sites,
        results,
    )
    return (
        results.reshape(4, -1)[:, :count],
        sites[:, :size, 0],
        work[1, :size, :size, 0],
    )


def expand_each(
    columns: Floats, tolerance: float, classes: Floats | None = None, sizes: Indices | None = None
) -> Floats:
    """Rows of log |det A| for unit columns, log J and its error; NaN where more care is needed.

    Each A is given transposed. `classes` and `sizes` are as `alike` makes them.
    """
    return _run(columns, tolerance, classes, sizes)[0][:3]


def fit_one(
    columns: Floats, tolerance: float, linear: Floats
) -> tuple[Floats, Floats, Floats, Floats, float, float]:
    """τ, ν, the mean, the covariance, log J and its error. log J is NaN if the fit failed."""
    results, sites, lower = _run(columns.T[None], tolerance, linear=linear)
    covariance = np.where(np.tri(len(lower), dtype=bool), lower, lower.T)
    covariance.reshape(-1)[:: len(lower) + 1] = sites[_VARIANCE]
    value = results[1, 0] + 0.5 * linear @ sites[_MEAN]
    return sites[_TAU], sites[_NU], sites[_MEAN], covariance, value, results[2, 0]
