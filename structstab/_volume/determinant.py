"""The determinant of A to full accuracy, however badly A is conditioned.

Doubles serve where they can be trusted. Otherwise A is multiplied, without rounding, by the
inverse of its own triangular factor, which takes about 1e16 off the condition number at LAPACK's
speed. What is still unresolved is singular, or goes to mpmath.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import linalg
from scipy.linalg import lapack

from structstab._compute import Floats, Indices
from structstab._core import (
    ComputationError,
)

_EPSILON = float(np.finfo(float).eps)
# The largest condition number at which a determinant in doubles is good to about 1e-9.
_TRUSTED = 1e7
_MOST_BITS = 8192
_QUICK_IN_MPMATH, _LARGEST_IN_MPMATH = 60, 250


@dataclass(frozen=True)
class Determinant:
    """``log_abs`` is log |det A|, and −∞ for a singular A.

    ``dependent`` lists the columns that are, or nearly are, linearly dependent. For a badly
    conditioned A, ``rounding`` bounds the change in ``log_abs`` that half a unit in the last place
    of each entry can make, and ``inverse`` is A⁻¹ up to a positive factor on each row.
    """

    log_abs: float
    condition: float
    dependent: tuple[int, ...] = ()
    rounding: float = 0.0
    inverse: Floats | None = None


def binary_scale(matrix: Floats, axis: int) -> tuple[Floats, Indices]:
    """Bring each column (axis 0) or row (axis 1) near 1 by a power of two, which is exact."""
    exponents = np.frexp(np.abs(matrix).max(axis=axis, keepdims=True))[1]
    return np.ldexp(matrix, -exponents), exponents.ravel()


def unit_columns(vectors: Floats) -> Floats:
    """A vector, or each column, at unit length, even where its square would overflow."""
    scaled = vectors / np.abs(vectors).max(axis=0)
    return np.asarray(scaled / np.linalg.norm(scaled, axis=0))


def determinant_of(matrix: Floats) -> Determinant:
    """Analyse a square matrix whose columns have been through `binary_scale`."""
    log_abs, condition = _in_doubles(matrix)
    if condition < _TRUSTED:
        return Determinant(log_abs, condition)

    balanced, exponents = binary_scale(matrix, axis=1)
    log_abs, inverse, dependent = _beyond_doubles(balanced)
    if inverse is None:
        return Determinant(-math.inf, math.inf, dependent)
    return Determinant(
        log_abs + math.log(2) * float(exponents.sum()),
        condition,
        dependent,
        _rounding(balanced, inverse),
        np.ldexp(binary_scale(inverse, axis=1)[0], exponents.min() - exponents),
    )


def _in_doubles(matrix: Floats) -> tuple[float, float]:
    """log |det| and an estimate of the condition number."""
    factors, _, zero_pivot = lapack.dgetrf(matrix)
    if zero_pivot:
        return -math.inf, math.inf
    reciprocal = lapack.dgecon(factors, np.abs(matrix).sum(axis=0).max())[0]
    condition = 1 / reciprocal if reciprocal > 0 else math.inf
    return float(np.log(np.abs(factors.diagonal())).sum()), float(condition)


def _rounding(matrix: Floats, inverse: Floats) -> float:
    return _EPSILON / 2 * float(np.abs(matrix * inverse.T).sum())


def _beyond_doubles(matrix: Floats) -> tuple[float, Floats | None, tuple[int, ...]]:
    """log |det|, the inverse (None if singular), and the columns that are nearly dependent."""
    size = len(matrix)
    factor, order, null = _reveal_rank(matrix, _TRUSTED)
    dependent = _support(null)
    pivots = np.abs(factor.diagonal())
    # A clear gap: every direction is either well determined or at the level of rounding.
    isolated = bool((pivots[size - null.shape[1] :] < 8 * size * _EPSILON * pivots[0]).all())

    np.fill_diagonal(factor, np.where(pivots > _EPSILON, factor.diagonal(), _EPSILON))
    preconditioner = np.empty_like(factor)
    preconditioner[order] = lapack.dtrtri(factor)[0]
    if np.abs(preconditioner).max() < 1e100:
        product = matrix @ preconditioner
        large = np.abs(preconditioner).max(axis=0) > 1e4
        if large.any():
            product[:, large] = _exact_product(matrix, preconditioner[:, large])
        log_abs, condition = _in_doubles(product)
        if condition < 1e9 and np.abs(preconditioner).max() < 1e22:
            inverse = preconditioner @ np.linalg.inv(product)
            if isolated and dependent and _rounding(matrix, inverse) >= 1:
                return -math.inf, None, dependent
            return log_abs + float(np.log(np.abs(factor.diagonal())).sum()), inverse, dependent
        candidates = null if isolated else preconditioner @ _reveal_rank(product, 1e9)[2]
        if proven := _proven_dependent(matrix, candidates):
            return -math.inf, None, proven
    if size > _QUICK_IN_MPMATH and (orders := _triangular_order(matrix)):
        return *_by_substitution(matrix, *orders), dependent
    if size > _LARGEST_IN_MPMATH:
        raise ComputationError(
            "The matrix is so nearly singular that its determinant needs arbitrary precision, "
            f"which is practical only up to {_LARGEST_IN_MPMATH} species."
        )
    return *_in_mpmath(matrix), dependent


def _reveal_rank(matrix: Floats, condition: float) -> tuple[Floats, Indices, Floats]:
    """Pivoted QR: the factor R, the order of the columns, and a basis of the near null space."""
    factor, order = linalg.qr(matrix, mode="r", pivoting=True, check_finite=False)
    pivots = np.abs(factor.diagonal())
    rank = int((pivots > pivots[0] / condition).sum())
    null = np.zeros((len(matrix), len(matrix) - rank))
    null[order[rank:]] = np.eye(len(matrix) - rank)
    if 0 < rank < len(matrix):
        null[order[:rank]] = -linalg.solve_triangular(factor[:rank, :rank], factor[:rank, rank:])
    return factor, order, null


def _significant(vectors: Floats) -> Floats:
    return np.where(np.abs(vectors) > 1e-9 * np.abs(vectors).max(axis=0), vectors, 0.0)


def _support(vectors: Floats) -> tuple[int, ...]:
    return tuple(np.flatnonzero(_significant(vectors).any(axis=1)).tolist())


def _proven_dependent(matrix: Floats, candidates: Floats) -> tuple[int, ...]:
    """The support of the candidates that cancel in every row (Oettli and Prager's test)."""
    vectors = _significant(candidates)
    cancels = np.abs(matrix @ vectors) <= 1e-10 * (np.abs(matrix) @ np.abs(vectors))
    return _support(vectors[:, cancels.all(axis=0)])


def _exact_product(left: Floats, right: Floats) -> Floats:
    """left @ right to about 110 bits, as a sum of products too short for BLAS to round."""
    bits = (53 - len(right).bit_length()) // 2
    count = math.ceil(110 / bits)
    rest, exponents = binary_scale(right, axis=0)
    slices = [_take_bits(rest, bits * (k + 1)) for k in range(count)]
    rest = left.copy()
    high, low = np.zeros((2, len(left), right.shape[1]))
    for k in range(count):
        part = _take_bits(rest, bits * (k + 1))
        for other in slices[: count - k]:
            term = part @ other
            total = high + term
            absorbed = total - high
            low += (high - (total - absorbed)) + (term - absorbed)
            high = total
    return np.asarray(np.ldexp(high + low, exponents))


def _take_bits(rest: Floats, bits: int) -> Floats:
    """Move the part of `rest` that is a multiple of 2^−bits out of it."""
    part: Floats = np.ldexp(np.rint(np.ldexp(rest, bits)), -bits)
    rest -= part
    return part


def _triangular_order(matrix: Floats) -> tuple[list[int], list[int]] | None:
    """Orders of the rows and the columns that leave only zeros above a full diagonal."""
    filled = matrix != 0
    counts = filled.sum(axis=1)
    rows: list[int] = []
    columns: list[int] = []
    while len(rows) < len(matrix):
        if not len(single := np.flatnonzero(counts == 1)):
            return None
        rows.append(int(single[0]))
        columns.append(int(filled[rows[-1]].argmax()))
        counts -= filled[:, columns[-1]]
        filled[:, columns[-1]] = False
    return rows, columns


def _by_substitution(matrix: Floats, rows: list[int], columns: list[int]) -> tuple[float, Floats]:
    """As `_in_mpmath`, for a triangular matrix. Each row of the inverse has its own exponent."""
    lower, size = matrix[np.ix_(rows, columns)], len(matrix)
    scaled, exponents = np.zeros((size, size)), np.zeros(size, dtype=int)
    for i in range(size):
        top = exponents[:i][lower[i, :i] != 0].max(initial=0)
        row = np.append(-np.ldexp(lower[i, :i], exponents[:i] - top) @ scaled[:i, :i], 2.0**-top)
        scaled[i, : i + 1], gained = binary_scale(row / lower[i, i], axis=0)
        exponents[i] = top + gained[0]
    inverse = np.empty_like(scaled)
    inverse[np.ix_(columns, rows)] = np.ldexp(scaled, np.minimum(exponents, 990)[:, None])
    return float(np.log(np.abs(lower.diagonal())).sum()), inverse


def _in_mpmath(matrix: Floats) -> tuple[float, Floats | None]:
    """Raise the precision until the determinant stops changing. If it never does, it is zero."""
    import mpmath

    context = mpmath.MPContext()
    context.prec = 256
    last = math.nan
    while context.prec <= _MOST_BITS:
        log_abs, inverse = _gauss_jordan(matrix, context)
        if abs(log_abs - last) < 1e-10:
            return log_abs, inverse
        last = log_abs
        context.prec *= 2
    return -math.inf, None


def _gauss_jordan(matrix: Floats, context: Any) -> tuple[float, Floats | None]:
    size = len(matrix)
    rows = np.frompyfunc(context.mpf, 1, 1)(np.hstack([matrix, np.eye(size)]))
    det = context.one
    for k in range(size):
        best = k + int(np.argmax(np.abs(rows[k:, k])))
        rows[[k, best]] = rows[[best, k]]
        if not rows[k, k]:
            return math.nan, None
        det *= rows[k, k]
        used = np.flatnonzero(rows[k])
        rows[k, used] /= rows[k, k]
        for i in np.flatnonzero(rows[:, k]):
            if i != k:
                rows[i, used] -= rows[k, used] * rows[i, k]
    inverse = rows[:, size:]
    # Rows too large for doubles are scaled down, and then count for less in `rounding`.
    excess = np.maximum(np.abs(inverse).max(axis=1, keepdims=True) / 1e300, 1)
    return float(context.log(abs(det))), (inverse / excess).astype(float)


def angle_between(unit: Floats, others: Floats) -> Floats:
    """Between unit vectors, or rows of them; accurate for small angles too."""
    apart, together = (np.linalg.norm(others + sign * unit, axis=-1) for sign in (-1, 1))
    return np.asarray(2 * np.arctan2(apart, together))
