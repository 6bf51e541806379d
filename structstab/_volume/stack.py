"""Many matrices of one size: gathering them from a pool's, and their expansion."""

import functools
import hashlib
import math
from collections.abc import Callable

import numpy as np

from structstab._compute import Floats, Indices, kernel
from structstab._volume import closed_form
from structstab._volume.cone import analyse, omega_from
from structstab._volume.expansion import alike, propagation, small
from structstab._volume.lanes import WIDTH

# Turns rows of species indices into a stack of interaction matrices.
Matrices = Callable[[Indices], Floats]
_CHUNK_CELLS = 1 << 17


def expand(matrices: Floats, tolerance: float = propagation.LOOSE) -> tuple[Floats, Floats]:
    """ω of each matrix in a stack by the expansion, and an estimate of each error."""
    count, size = matrices.shape[:2]
    log_volumes, errors = np.full(count, math.nan), np.zeros(count)
    if size <= closed_form.LARGEST:
        log_volumes = closed_form.log_volumes(matrices)
    elif size <= small.LARGEST:
        log_dets, log_integrals, errors = small.expand_each(matrices.swapaxes(1, 2), tolerance)
        log_volumes = log_dets + log_integrals
    for index in np.flatnonzero(~np.isfinite(log_volumes)):
        cone = analyse(matrices[index], tolerance)
        log_volumes[index], errors[index] = cone.expansion, cone.expansion_error
    values = omega_from(log_volumes, size)
    return values, values * errors / size


def expand_subsets(
    matrices: Matrices, subsets: Indices, size: int, tolerance: float = propagation.LOOSE
) -> tuple[Floats, Floats]:
    """`expand` for the matrix that each row stands for, which has `size` species; a few at a
    time."""
    results = np.empty((2, len(subsets)))
    step = WIDTH * (1 + _CHUNK_CELLS // (WIDTH * size**2)) if size <= small.LARGEST else 1
    fitted: dict[bytes, tuple[Floats, Floats]] = {}
    for start in range(0, len(subsets), step):
        stack = matrices(subsets[start : start + step])
        # A large fit is slow enough to be worth remembering, for pools in which species are alike.
        key = hashlib.sha256(stack.tobytes()).digest() if step == 1 else b""
        if not key or key not in fitted:
            fitted[key] = expand(stack, tolerance)
        results[:, start : start + step] = fitted[key]
    return results[0], results[1]


def expand_consumers(
    shared: Floats, subsets: Indices, tolerance: float = propagation.LOOSE
) -> tuple[Floats, Floats]:
    """`expand` for the column-sum `blocks_of` G, by its distinct diets. Rows must be sorted."""
    size = subsets.shape[1]
    logs, errors = np.full((2, len(subsets)), math.nan)
    if size > closed_form.LARGEST:
        logs, errors = alike.expand_diets(shared, subsets, tolerance)
    values = omega_from(logs, size)
    errors *= values / size
    if len(rest := np.flatnonzero(~np.isfinite(logs))):
        matrices = functools.partial(blocks_of, shared, column_sum=True)
        values[rest], errors[rest] = expand_subsets(matrices, subsets[rest], size, tolerance)
    return values, errors


def blocks_of(matrix: Floats, subsets: Indices, column_sum: bool = False) -> Floats:
    """The square block of a matrix for each row of species.

    With `column_sum`, the diagonal gets the columns' sums. That is the scaling of
    `competition_matrix` but for a factor on each column, which does not change ω.
    """
    blocks = np.empty((len(subsets), subsets.shape[1], subsets.shape[1]))
    _gather(
        np.require(matrix, float, ["C", "W"]),
        np.require(subsets, np.uintp, ["C", "W"]),
        column_sum,
        blocks,
        np.empty(subsets.shape[1]),
    )
    return blocks


@kernel
def _gather(
    matrix: Floats, subsets: Indices, column_sum: bool, blocks: Floats, sums: Floats
) -> None:
    count, size = subsets.shape
    for index in range(count):
        for j in range(size):
            sums[j] = 0.0
        for i in range(size):
            row = subsets[index, i]
            for j in range(size):
                entry = matrix[row, subsets[index, j]]
                blocks[index, i, j], sums[j] = entry, sums[j] + entry
        if column_sum:
            for j in range(size):
                blocks[index, j, j] = sums[j]
