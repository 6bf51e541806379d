"""The limit of equation 5 of Tu et al. (2019), by Rothblum's theory of non-negative matrices.

A strong component is dominant if its Perron root is the largest, α. Its level is the most dominant
components on any path of benefit that ends with it. A component of level k grows as tᵏ⁻¹ exp(αt),
so those of the highest level share the limit.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from structstab._compute import Floats, Indices, kernel, routine
from structstab._core import ComputationError
from structstab._pruning.perron_roots import perron

# Roots this close are tied: telling them apart would take 1e9 generations.
TIE = 1e-9
_MOST_WORK = 5e9


@kernel
def _rounds(starts: Indices, receivers: Indices) -> Indices:
    size = len(starts) - 1
    waiting, rounds, queue = (
        np.zeros(size, np.intp),
        np.zeros(size, np.intp),
        np.zeros(size, np.intp),
    )
    for receiver in receivers:
        waiting[receiver] += 1
    done = count = 0
    for node in range(size):
        if waiting[node] == 0:
            rounds[node], queue[count], count = 1, node, count + 1
    while done < count:
        node, done = queue[done], done + 1
        for receiver in receivers[starts[node] : starts[node + 1]]:
            waiting[receiver] -= 1
            if waiting[receiver] == 0:
                rounds[receiver], queue[count], count = rounds[node] + 1, receiver, count + 1
    return rounds


def removal_rounds(matrix: sparse.csr_array) -> Indices:
    """The round in which each node loses its last supporter, or 0 if a cycle supports it."""
    given = matrix.tocsc()
    return _rounds(given.indptr.astype(np.intp), given.indices.astype(np.intp))


@dataclass(frozen=True)
class Structure:
    """A matrix with its strong components in the order in which benefit flows between them."""

    matrix: sparse.csr_array
    order: Indices
    starts: Indices
    roots: Floats
    right: Floats
    left: Floats

    @classmethod
    def of(cls, matrix: sparse.csr_array) -> "Structure":
        count, labels = connected_components(matrix, connection="strong")
        entries = matrix.tocoo()
        ends = np.array([labels[entries.row], labels[entries.col]])[
            :, labels[entries.row] != labels[entries.col]
        ]
        between = sparse.csr_array((np.ones(ends.shape[1]), tuple(ends)), (count, count))
        order = np.lexsort((labels, removal_rounds(between)[labels]))
        starts = np.flatnonzero(np.diff(labels[order], prepend=-1, append=-1))
        ordered = matrix[order][:, order]
        return cls(ordered, order, starts, *perron(ordered, starts))

    def transposed(self) -> "Structure":
        flip = np.arange(len(self.order))[::-1]
        backwards = (np.ascontiguousarray(a[::-1]) for a in (self.roots, self.left, self.right))
        starts = len(flip) - self.starts[::-1]
        return Structure(self.matrix.T.tocsr()[flip][:, flip], self.order[flip], starts, *backwards)

    @property
    def components(self) -> Indices:
        """The component of each species."""
        return np.repeat(np.arange(len(self.roots)), np.diff(self.starts))[np.argsort(self.order)]

    def limit(self, start: Floats) -> tuple[Floats, Indices, Floats]:
        """For each species: its share in the limit, its level, and the largest root upstream."""
        links = (
            self.matrix.indptr.astype(np.intp),
            self.matrix.indices.astype(np.intp),
            self.matrix.data,
        )
        pairs = self.roots, self.right, self.left
        values, scales, levels, upstream = _flow(*links, self.starts, *pairs, start[self.order])
        if not np.isfinite(values).all():
            raise ComputationError(
                "The limit could not be found: two Perron roots nearly tie, or the abundances "
                "along a cycle span more than 300 orders of magnitude."
            )
        top = levels == levels.max()
        shares = np.zeros(len(values))
        shares[top] = values[top] * np.exp(scales[top] - scales[top].max())
        back = np.argsort(self.order)
        return shares[back] / shares.sum(), levels[back], upstream[back]


@routine
def _resolve(
    links: tuple[Indices, Indices, Floats],
    span: tuple[int, int],
    roots: tuple[float, float],
    vectors: tuple[Floats, Floats],
    inflow: Floats,
    values: Floats,
) -> None:
    """Solve (α − M) x = inflow within a weaker component, into `values`.

    Damped sweeps remove the error in every direction but the Perron vector's, which is removed
    exactly. So convergence does not slow down as the component's root nears α.
    """
    (pointers, givers, weights), (first, end), (top, root), (right, left) = (
        links,
        span,
        roots,
        vectors,
    )
    residual, overlap = np.zeros(end - first), 0.0
    for i in range(first, end):
        overlap += left[i] * right[i]
    for sweep in range(int(_MOST_WORK / (10 + pointers[end] - pointers[first]))):
        along = worst = largest = 0.0
        for i in range(first, end):
            total = inflow[i] - top * values[i]
            for k in range(pointers[i], pointers[i + 1]):
                if givers[k] >= first:
                    total += weights[k] * values[givers[k]]
            residual[i - first], along = total, along + left[i] * total
            worst, largest = max(worst, abs(total)), max(largest, values[i])
        if worst <= 1e-13 * top * largest:
            return
        for i in range(first, end):
            correction = along / overlap / (top - root) * right[i]
            values[i] = max(
                values[i] + (correction if sweep % 2 else 0.5 * residual[i - first] / top), 0.0
            )
    values[first] = math.nan


@kernel
def _flow(
    pointers: Indices,
    givers: Indices,
    weights: Floats,
    starts: Indices,
    roots: Floats,
    right: Floats,
    left: Floats,
    start: Floats,
) -> tuple[Floats, Floats, Indices, Floats]:
    """Each species' leading coefficient as value · exp(scale), its level and its upstream root.

    At level 0 the coefficient is the Laplace transform at α, which is what a dominant component
    downstream gathers.
    """
    size, top = len(start), 0.0
    for root in roots:
        top = max(top, root)
    values, scales, inflow, upstream = (
        np.zeros(size),
        np.zeros(size),
        np.zeros(size),
        np.zeros(size),
    )
    levels = np.zeros(size, np.intp)
    for block in range(len(roots)):
        first, end = starts[block], starts[block + 1]
        level, scale, best = 0, 0.0, roots[block]
        for giver in givers[pointers[first] : pointers[end]]:
            if giver < first:
                best = max(best, upstream[giver])
                if levels[giver] > level or (levels[giver] == level and scales[giver] > scale):
                    level, scale = levels[giver], scales[giver]
        along = overlap = 0.0
        for i in range(first, end):
            inflow[i] = start[i] * math.exp(-scale) if level == 0 else 0.0
            for k in range(pointers[i], pointers[i + 1]):
                if givers[k] < first and levels[givers[k]] == level:
                    inflow[i] += (
                        weights[k] * values[givers[k]] * math.exp(scales[givers[k]] - scale)
                    )
            along, overlap = along + left[i] * inflow[i], overlap + left[i] * right[i]
        if roots[block] >= top * (1 - TIE):
            level += 1
            for i in range(first, end):
                values[i] = right[i] * along / overlap
        elif end == first + 1:
            values[first] = inflow[first] / (top - roots[block])
        elif along > 0:
            links = (pointers, givers, weights)
            _resolve(links, (first, end), (top, roots[block]), (right, left), inflow, values)
        largest = 1e-300
        for i in range(first, end):
            largest = max(largest, values[i])
        for i in range(first, end):
            values[i] /= largest
            scales[i], levels[i], upstream[i] = scale + math.log(largest), level, best
    return values, scales, levels, upstream
