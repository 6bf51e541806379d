"""The Perron root and vectors of each strong component."""

import contextlib
import math

import numpy as np
from scipy import sparse, special
from scipy.sparse import csgraph, linalg

from structstab._compute import Floats, Indices
from structstab._core import ComputationError

_LARGEST_DENSE = 24
# Above this size a sparse factorisation can fill in, so Arnoldi's method is tried first.
_LARGEST_FACTORED = 1500
_PRECISION = 1e-12


def perron(matrix: sparse.csr_array, starts: Indices) -> tuple[Floats, Floats, Floats]:
    """The roots of the diagonal blocks that begin at `starts`, and their right and left vectors."""
    sizes = np.diff(starts)
    roots, (right, left) = np.zeros(len(sizes)), np.ones((2, starts[-1]))
    entries = matrix.tocoo()
    block_of = np.repeat(np.arange(len(sizes)), sizes)
    inner = block_of[entries.row] == block_of[entries.col]
    rows, columns, weights = entries.row[inner], entries.col[inner], entries.data[inner]
    for size in np.unique(sizes[sizes <= _LARGEST_DENSE]):
        blocks = np.flatnonzero(sizes == size)
        own = sizes[block_of[rows]] == size
        block = block_of[rows[own]]
        stack = np.zeros((len(blocks), size, size))
        places = (
            np.searchsorted(blocks, block),
            rows[own] - starts[block],
            columns[own] - starts[block],
        )
        stack[places] = weights[own]
        for vectors, oriented in ((right, stack), (left, stack.swapaxes(1, 2))):
            values, found = np.linalg.eig(oriented)
            best = np.arange(len(blocks)), values.real.argmax(axis=1)
            roots[blocks] = values[best].real
            vectors[starts[blocks, None] + np.arange(size)] = np.abs(found.swapaxes(1, 2)[best])
    for index in np.flatnonzero(sizes > _LARGEST_DENSE):
        span = slice(starts[index], starts[index + 1])
        part = matrix[span, span]
        _, left[span] = _leading_pair(part.T.tocsr())
        roots[index], right[span] = _leading_pair(part)
    return roots, right, left


def _bracket(matrix: sparse.csr_array, vector: Floats) -> tuple[float, float]:
    """Bounds on the root from any positive vector (Collatz and Wielandt)."""
    ratios = (matrix @ vector)[vector > 1e-290] / vector[vector > 1e-290]
    return float(ratios.min()), float(ratios.max())


def _leading_pair(matrix: sparse.csr_array) -> tuple[float, Floats]:
    """Power iteration suits well-mixed graphs, Arnoldi modular ones, and Noda long cycles."""
    size = matrix.shape[0]
    if matrix.nnz == size:
        return _ring(matrix)
    vector = np.full(size, 1 / size)
    for step in range(200):
        image = matrix @ vector
        # Keeping some of the old vector damps the oscillation of a periodic graph.
        vector = 0.75 * image / image.sum() + 0.25 * vector
        if step % 10 == 0:
            low, high = _bracket(matrix, vector)
            if high - low <= _PRECISION * high:
                return (low + high) / 2, vector
    if size > _LARGEST_FACTORED and matrix.nnz > 1.2 * size:
        with contextlib.suppress(linalg.ArpackError):
            values, found = linalg.eigs(matrix, 1, which="LR", v0=vector, ncv=30, maxiter=40)
            root, candidate = float(values[0].real), np.abs(found[:, 0])
            if (
                np.abs(matrix @ candidate - root * candidate).max()
                <= 1e-10 * root * candidate.max()
            ):
                return root, candidate / candidate.sum()
    return _noda(matrix, vector)


def _ring(matrix: sparse.csr_array) -> tuple[float, Floats]:
    """Each species has one benefactor, so the root is the geometric mean of the weights."""
    order = csgraph.breadth_first_order(matrix, 0, return_predecessors=False)
    weights, logs = np.log(matrix.data[order]), np.empty(len(order))
    root = math.fsum(weights) / len(order)
    logs[order] = np.append(0, np.cumsum(root - weights[:-1]))
    return math.exp(root), special.softmax(logs)


def _noda(matrix: sparse.csr_array, vector: Floats) -> tuple[float, Floats]:
    """Inverse iteration from above the root, with the shift found by bisection.

    A shift is above the root exactly when the solution stays positive. Along a long cycle the
    vector can span more than doubles do, so it is held as logarithms and folded into the matrix.
    """
    entries, ones = matrix.tocoo(), np.ones(len(vector))
    identity = sparse.eye_array(len(vector), format="csc")
    logs, low, high, caution = np.log(vector), 0.0, np.inf, 1.0
    # Pivots on the diagonal never subtract, so that even tiny entries of the vector are accurate.
    options = {"permc_spec": "MMD_AT_PLUS_A", "diag_pivot_thresh": 0}
    for step in range(600):
        weights = entries.data * np.exp(logs[entries.col] - logs[entries.row])
        similar = sparse.csc_array((weights, entries.coords), matrix.shape)
        lower, upper = _bracket(similar, ones)
        # The logarithms are rounded in proportion to their size.
        if upper - lower <= max(10 * _PRECISION, 2e-15 * -logs.min()) * upper:
            return (lower + upper) / 2, special.softmax(logs)
        low, high = max(low, lower), min(high, upper)
        shift = high * (1 + _PRECISION) if step % 2 else (low + high) / 2
        # Where the solution overflowed, a shift nearer the plain upper bound tames it.
        shift += (1 - caution) * (upper - shift)
        try:
            image = linalg.splu(shift * identity - similar, **options).solve(ones)
        except RuntimeError:
            image = -ones
        if not np.isfinite(image).all():
            caution /= 2
        elif image.min() <= 0:
            low = max(low, shift)
        else:
            logs += np.log(image)
            logs -= logs.max()
            high, caution = min(high, shift), min(1.0, 2 * caution)
    raise ComputationError("The Perron root of a strong component could not be found accurately.")
