"""The expansion of small matrices, one in each lane of a vector register.

Every array here is a row of slots, with one value for each lane. A matrix takes `width` slots to a
row, and has rows of zeros up to a multiple of four, so that `_dots` needs no special last case.

A row and column may stand for several copies of one species; `alike` has the algebra. A species
with no copies is padding, and adds nothing.
"""

import math

import numba
import numpy as np

from structstab._compute import Floats, Indices, kernel, routine
from structstab._volume.expansion.propagation import (
    CROWDED,
    LONGER,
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
    larger,
    load,
    log,
    smaller,
    spread,
    sqrt,
    store,
    where_less,
)

# Past this size the matrices fall out of cache, and LAPACK is faster.
LARGEST = 150
# The determinant comes from Q, so it is trusted only while A⁻¹ is about this small.
_LARGEST_INVERSE = 300.0
_MOST_ROUNDS = 150
# The rows of the table of sites.
_TAU, _NU, _MEAN, _VARIANCE, _NEXT_TAU, _NEXT_NU, _STEP, _PULL, _PIVOT = range(9)
# _SHARE is 1 over the copies, and _ROOT its root.
_COPIES, _SHARE, _ROOT, _APART, _HERMITE, _ROWS = 9, 10, 11, 12, 13, 17


@routine
def _dots(
    one: Floats, row: int, other: Floats, rows: int, width: int, start: int, end: int
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """The products of one row with four in a run, between two columns."""
    a = b = c = d = spread(0.0)
    for k in range(start, end):
        x, at = load(one, row * width + k), rows * width + k
        a += x * load(other, at)
        b += x * load(other, at + width)
        c += x * load(other, at + 2 * width)
        d += x * load(other, at + 3 * width)
    return a, b, c, d


@routine
def _factor(gram: Floats, lower: Floats, sites: Floats, size: int, width: int) -> Lanes:
    """The Cholesky factor of Q + diag τ, with its diagonal inverted in the row _PIVOT. Returns the
    log determinant."""
    log_det, product, inverse = spread(0.0), spread(1.0), spread(0.0)
    for j in range(size):
        for block in range(j & ~3, size, 4):
            for offset, total in enumerate(_dots(lower, j, lower, block, width, numba.int64(0), j)):
                i = block + offset
                rest = load(gram, i * width + j) - total
                if i == j:
                    rest += load(sites, _TAU * width + j)
                    product, inverse = product * rest, 1.0 / sqrt(rest)
                    store(sites, _PIVOT * width + j, inverse)
                elif i > j:
                    store(lower, i * width + j, rest * inverse)
        others = load(sites, _COPIES * width + j) - 1.0
        if any_less(0.0, abs(others)):
            log_det += others * log(load(sites, _APART * width + j) + load(sites, _TAU * width + j))
        if j % 8 == 7 or j == size - 1:
            log_det, product = log_det + log(product), spread(1.0)
    return log_det


@routine
def _marginals(lower: Floats, upper: Floats, sites: Floats, size: int, width: int) -> None:
    """U = L⁻ᵀ, so that the covariance is UUᵀ, and from it the means and variances."""
    for i in range(size):
        inverse = load(sites, _PIVOT * width + i)
        nu = load(sites, _NU * width + i) / load(sites, _ROOT * width + i)
        store(sites, _NEXT_NU * width + i, nu)
        for block in range(0, i, 4):
            for offset, total in enumerate(_dots(lower, i, upper, block, width, block, i)):
                store(upper, (block + offset) * width + i, -(total * inverse))
        store(upper, i * width + i, inverse)
        store(sites, _MEAN * width + i, spread(0.0))
        store(sites, _VARIANCE * width + i, spread(0.0))
        pull = spread(0.0)
        for j in range(i + 1):
            pull += load(upper, j * width + i) * load(sites, _NEXT_NU * width + j)
        for j in range(i + 1):
            entry = load(upper, j * width + i)
            store(sites, _MEAN * width + j, load(sites, _MEAN * width + j) + entry * pull)
            store(sites, _VARIANCE * width + j, load(sites, _VARIANCE * width + j) + entry * entry)
    for i in range(size):
        share = load(sites, _SHARE * width + i)
        apart = (1.0 - share) / (load(sites, _APART * width + i) + load(sites, _TAU * width + i))
        store(sites, _VARIANCE * width + i, share * load(sites, _VARIANCE * width + i) + apart)
        mean = load(sites, _MEAN * width + i) * load(sites, _ROOT * width + i)
        store(sites, _MEAN * width + i, mean)


@routine
def _unit_gram(
    columns: Floats, gram: Floats, sites: Floats, size: int, width: int, height: int
) -> None:
    """Q, from the columns of A, which are the rows of `columns`."""
    for j in range(size):
        for block in range(0, j + 1, 4):
            for offset, total in enumerate(
                _dots(columns, j, columns, block, width, numba.int64(0), height)
            ):
                store(gram, j * width + block + offset, total)
        share = 1.0 / larger(load(sites, _COPIES * width + j), 1.0)
        apart = load(sites, _APART * width + j) * load(sites, _APART * width + j)
        squares = share * load(gram, j * width + j) + (1.0 - share) * apart
        store(sites, _SHARE * width + j, share)
        store(sites, _ROOT * width + j, sqrt(share))
        store(sites, _APART * width + j, where_less(share, 1.0, apart / squares, 1.0))
        store(sites, _PIVOT * width + j, where_less(1e-200, squares, 1.0 / sqrt(squares), math.nan))
        for i in range(j + 1):
            entry = (
                load(gram, j * width + i)
                * load(sites, _PIVOT * width + i)
                * load(sites, _PIVOT * width + j)
            )
            store(gram, j * width + i, entry)
            store(gram, i * width + j, entry)


@routine
def _start(gram: Floats, lower: Floats, sites: Floats, size: int, width: int) -> Lanes:
    """Marginals for which each species feels only the others' means. Returns an estimate of the
    norm of A⁻¹, from the factor of Q alone, by LINPACK's method."""
    largest = spread(0.0)
    for i in range(size):
        total = spread(0.0)
        for j in range(i):
            total += load(lower, i * width + j) * load(sites, _NEXT_NU * width + j)
        entry = (where_less(total, 0.0, 1.0, -1.0) - total) * load(sites, _PIVOT * width + i)
        store(sites, _NEXT_NU * width + i, entry)
        largest = larger(largest, abs(entry))
    for sweep in range(4):
        for i in range(size):
            root, own = load(sites, _ROOT * width + i), load(sites, _NEXT_TAU * width + i)
            even, odd = own, spread(0.0)
            for j in range(0, size, 2):
                even -= load(gram, i * width + j) * load(sites, _NEXT_TAU * width + j)
                odd -= load(gram, i * width + j + 1) * load(sites, _NEXT_TAU * width + j + 1)
            z = (even + odd) * root
            if sweep == 3:
                store(sites, _MEAN * width + i, z)
                store(sites, _VARIANCE * width + i, spread(1.0))
                continue
            # Each mean waits for the last, so a short formula stands in for the truncated normal's.
            floor = 4.0 - 1.45 / (1.0 + 0.75 * abs(z))
            mean = 0.5 * (z + sqrt(z * z + where_less(z, 0.0, floor, 2.55))) / root
            # Copies move together and hold each other back, so they take a shorter step.
            own += (mean - own) / (0.8 + 0.2 * load(gram, i * width + i))
            store(sites, _NEXT_TAU * width + i, own)
    return largest


@routine
def _propose(sites: Floats, size: int, width: int) -> tuple[Lanes, Lanes, Lanes]:
    """Find the next sites. Returns the sites' terms of log J, the largest step, and a value that is
    negative if the last step overshot. The step is 0 and the terms NaN in a lane that has
    failed."""
    total, largest, turn = spread(0.0), spread(0.0), spread(0.0)
    for i in range(size):
        variance, mean = load(sites, _VARIANCE * width + i), load(sites, _MEAN * width + i)
        tau, nu = load(sites, _TAU * width + i), load(sites, _NU * width + i)
        matched, copies = match(variance, mean, tau, nu), load(sites, _COPIES * width + i)
        step = (matched[0] - tau) * variance
        pull = (matched[1] - nu - (matched[0] - tau) * mean) * sqrt(variance)
        last_step, last_pull = load(sites, _STEP * width + i), load(sites, _PULL * width + i)
        turn += copies * last_step * (step - OVERSHOT * last_step)
        turn += copies * last_pull * (pull - OVERSHOT * last_pull)
        largest = larger(largest, larger(abs(step), abs(pull)))
        total += where_less(variance, WIDEST_VARIANCE, copies * matched[2], math.nan)
        for row, value in enumerate((matched[0], matched[1], step, pull)):
            store(sites, (_NEXT_TAU + row) * width + i, value)
        for row in range(4):
            store(sites, (_HERMITE + row) * width + i, matched[3 + row])
    return total, where_less(total, math.inf, largest, 0.0), turn


@routine
def _hermite(sites: Floats, width: int, i: int) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    at = _HERMITE * width + i
    return (
        load(sites, at),
        load(sites, at + width),
        load(sites, at + 2 * width),
        load(sites, at + 3 * width),
    )


@routine
def _correction(
    upper: Floats, covariance: Floats, sites: Floats, size: int, width: int, tolerance: float
) -> tuple[Lanes, Lanes]:
    """The pair correction and the expansion's error. Fills in the covariance below its diagonal.

    The correction is NaN for crowded species, whose sites can each take a small step while they
    are far from settled together."""
    correction, magnitude, squares, species = spread(0.0), spread(0.0), spread(0.0), spread(0.0)
    for i in range(size):
        variance, own = load(sites, _VARIANCE * width + i), _hermite(sites, width, i)
        copies, scale = load(sites, _COPIES * width + i), load(sites, _ROOT * width + i)
        scale, species = scale / sqrt(variance), species + copies
        store(sites, _PIVOT * width + i, scale)
        for block in range(0, i, 4):
            for offset, total in enumerate(_dots(upper, i, upper, block, width, i, size)):
                store(covariance, i * width + block + offset, total)
        apart = 1.0 / (load(sites, _APART * width + i) + load(sites, _TAU * width + i))
        store(covariance, i * width + i, copies * (variance - apart))
        for j in range(i + 1):
            rho = load(covariance, i * width + j) * scale * load(sites, _PIVOT * width + j)
            terms, sizes = pair_terms(rho, own, _hermite(sites, width, j))
            pairs = copies * (load(sites, _COPIES * width + j) if j < i else 0.5 * (copies - 1.0))
            correction += pairs * terms
            magnitude, squares = magnitude + pairs * sizes, squares + pairs * rho * rho
    correction = where_less(2.0 * squares, CROWDED * species, correction, math.nan)
    return correction, expansion_error(magnitude, squares, species, tolerance)


@kernel
def _expand(
    matrices: Floats,
    classes: Floats,
    sizes: Indices,
    tolerance: float,
    work: Floats,
    sites: Floats,
    results: Floats,
) -> None:
    count, width = len(matrices), work.shape[2]
    gram, lower, upper, columns = work[0], work[1], work[2], work[3]
    for group in range(len(results)):
        size = sizes[min(group * WIDTH + WIDTH, count) - 1]
        height = size + matrices.shape[2] - matrices.shape[1]
        for slot in range(_ROWS * width):
            store(sites, slot, spread(0.0))
        for j in range(numba.uintp(size)):
            for lane in range(numba.uintp(WIDTH)):
                index = min(numba.uintp(group * WIDTH + lane), numba.uintp(count - 1))
                sites[_COPIES, j, lane] = classes[index, 0, j]
                sites[_APART, j, lane] = classes[index, 1, j]
                for i in range(numba.uintp(height)):
                    columns[j, i, lane] = matrices[index, j, i]
        for i in range(size):  # What a failed lane left behind must not reach the next matrix.
            for j in range(i & ~3, i):
                store(upper, i * width + j, spread(0.0))
        _unit_gram(columns, gram, sites, size, width, height)

        share, log_integral, rounds = spread(1.0), spread(0.0), spread(0.0)
        for turns in range(_MOST_ROUNDS):
            log_det = _factor(gram, lower, sites, size, width)
            if turns:
                _marginals(lower, upper, sites, size, width)
            else:
                norm = _start(gram, lower, sites, size, width)
                store(
                    results, 4 * group, where_less(norm, _LARGEST_INVERSE, 0.5 * log_det, math.nan)
                )
            terms, step, turn = _propose(sites, size, width)
            if turns:
                log_integral = where_less(tolerance, step, math.nan, terms - 0.5 * log_det)
                if not any_less(tolerance, step):
                    break
            if turns > 1:
                share = where_less(turn, 0.0, share * SHORTER, smaller(share * LONGER, 1.0))
            # A lane that has settled stays put, so its result does not depend on its neighbours.
            moving = where_less(tolerance, step, share, 0.0) if turns else share
            rounds += where_less(0.0, moving, 1.0, 0.0)
            for i in range(size):
                tau, nu = load(sites, _TAU * width + i), load(sites, _NU * width + i)
                moved = tau + moving * (load(sites, _NEXT_TAU * width + i) - tau)
                store(sites, _TAU * width + i, larger(moved, 0.1 * tau))
                store(
                    sites, _NU * width + i, nu + moving * (load(sites, _NEXT_NU * width + i) - nu)
                )
        correction, error = _correction(upper, lower, sites, size, width, tolerance)
        store(results, 4 * group + 1, log_integral + correction)
        store(results, 4 * group + 2, error)
        store(results, 4 * group + 3, rounds)


def _aligned_zeros(*shape: int) -> Floats:
    """Slots that each lie within one cache line."""
    cells = math.prod(shape) * WIDTH
    buffer = np.zeros(cells + WIDTH)
    start = -(buffer.ctypes.data // 8) % WIDTH
    return buffer[start : start + cells].reshape(*shape, WIDTH)


def _run(
    columns: Floats, tolerance: float, classes: Floats | None = None, sizes: Indices | None = None
) -> tuple[Floats, Floats, Floats]:
    """The rows of `expand_each` and one of rounds taken; the first lane's sites and covariance."""
    count, size, height = columns.shape
    classes = np.ones((count, 2, size)) if classes is None else classes
    sizes = np.full(count, size) if sizes is None else sizes
    rows = size + -size % 4
    # An odd width keeps the rows from competing for the same cache sets.
    width = max(height, rows) | 1
    memory = _aligned_zeros(4 * rows + _ROWS, width)
    work, sites = memory[:-_ROWS].reshape(4, rows, width, WIDTH), memory[-_ROWS:]
    results = np.empty((math.ceil(count / WIDTH), 4, WIDTH))
    _expand(np.require(columns, float, ["C", "W"]), classes, sizes, tolerance, work, sites, results)
    return (
        results.swapaxes(0, 1).reshape(4, -1)[:, :count],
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
    columns: Floats, tolerance: float
) -> tuple[Floats, Floats, Floats, Floats, float, float]:
    """τ, ν, the mean, the covariance, log J and its error. log J is NaN if the fit failed."""
    results, sites, lower = _run(columns.T[None], tolerance)
    covariance = np.where(np.tri(len(lower), dtype=bool), lower, lower.T)
    covariance.reshape(-1)[:: len(lower) + 1] = sites[_VARIANCE]
    return sites[_TAU], sites[_NU], sites[_MEAN], covariance, results[1, 0], results[2, 0]
