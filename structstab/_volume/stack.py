"""The expansion of many small matrices in one compiled call."""

import math

import numpy as np

from structstab._compile import Floats, Indices, kernel, routine
from structstab._volume import closed_form, propagation
from structstab._volume.block import LARGEST_IN_TURN
from structstab._volume.cone import GRAM_CONDITION, RIGHT_ANGLE, analyse, omega_from

_CLOSED_FORM = closed_form.LARGEST
# Without facilitation only the determinant feels the condition number, and only once.
_COMPETITION_CONDITION = 1e5


def expand(matrices: Floats, tolerance: float = propagation.LOOSE) -> tuple[Floats, Floats]:
    """ω of each matrix in a stack by the expansion, and an estimate of each error."""
    count, size = matrices.shape[:2]
    log_volumes, errors = np.full((2, count), math.nan)
    if size <= LARGEST_IN_TURN:
        _expand_stack(np.ascontiguousarray(matrices), tolerance, log_volumes, errors)
    for index in np.flatnonzero(~np.isfinite(log_volumes)):
        cone = analyse(matrices[index], tolerance)
        log_volumes[index], errors[index] = cone.expansion, cone.expansion_error
    values = omega_from(log_volumes, size)
    return values, values * errors / size


@routine
def _unit_columns(matrix: Floats, columns: Floats, gram: Floats, work: Floats) -> bool:
    """Fill in the unit columns and their Gram matrix. True if any of their angles is obtuse."""
    size = len(matrix)
    for j in range(size):
        squares = 0.0
        for i in range(size):
            squares += matrix[i, j] * matrix[i, j]
            gram[j, i] = 0.0
        work[j] = 1 / math.sqrt(squares) if 1e-200 < squares < 1e200 else math.nan
    for i in range(size):
        for j in range(size):
            columns[i, j] = matrix[i, j] * work[j]
        for j in range(size):
            entry = columns[i, j]
            if entry != 0:
                for k in range(size):
                    gram[j, k] += entry * columns[i, k]
    obtuse = False
    for i in range(size):
        for j in range(i):
            obtuse |= gram[i, j] < 0
    return obtuse


@routine
def _eliminate(matrix: Floats, work: Floats) -> tuple[float, float]:
    """log |det| by Gaussian elimination in place, and LINPACK's estimate of the inverse's norm."""
    size = len(matrix)
    log_det = largest = 0.0
    for k in range(size):
        best = k
        for i in range(k + 1, size):
            if abs(matrix[i, k]) > abs(matrix[best, k]):
                best = i
        for j in range(size):
            work[j] = matrix[best, j]
            matrix[best, j] = matrix[k, j]
        for j in range(size):
            matrix[k, j] = work[j]
        log_det += math.log(abs(work[k]))
        for i in range(k + 1, size):
            if matrix[i, k] != 0:
                factor = matrix[i, k] / work[k]
                for j in range(size):
                    matrix[i, j] -= factor * work[j]
    for k in range(size - 1, -1, -1):
        total = 0.0
        for j in range(k + 1, size):
            total += matrix[k, j] * work[j]
        work[k] = -(total + math.copysign(1.0, total)) / matrix[k, k]
        largest = max(largest, abs(work[k]))
    return log_det, largest


@routine
def _component(gram: Floats, start: int, seen: Indices, members: Indices) -> int:
    """List the species connected to `start` in `members`, and return how many there are."""
    seen[start], members[0] = 1, start
    done, count = 0, 1
    while done < count:
        for j in range(len(gram)):
            if not seen[j] and abs(gram[members[done], j]) > RIGHT_ANGLE:
                seen[j], members[count] = 1, j
                count += 1
        done += 1
    return count


@kernel
def _expand_stack(matrices: Floats, tolerance: float, log_volumes: Floats, errors: Floats) -> None:
    """Fill in log Ω and its error, but leave NaN where a matrix needs more care."""
    size = matrices.shape[1]
    columns, gram, work = np.zeros((size, size)), np.zeros((size, size)), np.zeros(size)
    seen, members = np.zeros(size, np.intp), np.zeros(size, np.intp)
    for index in range(len(matrices)):
        obtuse = _unit_columns(matrices[index], columns, gram, work)
        total, condition = _eliminate(columns, work)
        if not condition < (GRAM_CONDITION if obtuse else _COMPETITION_CONDITION):
            continue
        error = 0.0
        for start in range(size):
            seen[start] = 0
        for start in range(size):
            if seen[start]:
                continue
            count = _component(gram, start, seen, members)
            own = np.zeros((count, count))
            for i in range(count):
                for j in range(count):
                    own[i, j] = gram[members[i], members[j]]
            if count <= _CLOSED_FORM:
                total += closed_form.log_integral(own)
                continue
            tau, nu, mean = np.zeros(count), np.zeros(count), np.zeros(count)
            covariance = np.zeros((count, count))
            log_det = propagation.fit_in_turn(own, tolerance, tau, nu, mean, covariance)
            part, part_error = propagation.expansion(tau, nu, mean, covariance, log_det, tolerance)
            total += part
            error += part_error
        log_volumes[index], errors[index] = total, error
