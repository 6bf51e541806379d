"""The expansion for consumers of whom many have one diet, under the column-sum scaling.

Up to a factor on each column, A = G + Λ, where Λ puts the columns' sums on the diagonal. Take m
copies of a diet. On the m − 1 differences between them A is just Λ, and on their sums it is

    Ã[k, l] = √(mₖmₗ) G[k, l] + Λ[k, l].

EP gives copies the same site, so all its algebra is on Ã, which has a row for each diet.
"""

import math
from collections.abc import Callable

import numba
import numpy as np

from structstab._compute import Floats, Indices, kernel
from structstab._volume import closed_form
from structstab._volume.expansion import propagation, small, weak
from structstab._volume.lanes import WIDTH

_CHUNK_CELLS = 1 << 16
# log Ω of none, one, two and three copies of a diet that overlaps no other.
_ALONE = np.append(0.0, [closed_form.log_volumes((m - 1) * np.eye(m)[None] + 1) for m in (1, 2, 3)])


def expand_diets(shared: Floats, subsets: Indices, tolerance: float) -> tuple[Floats, Floats]:
    """log Ω and its error for each sorted row of consumers of G, in which repeats are copies.

    NaN marks a row that needs the plain expansion, as large ones do for a tight tolerance.
    """
    shared = np.require(shared, float, ["C", "W"])
    diets, copies, sizes, logs = _linked_diets(shared, subsets)

    def reduced(rows: Indices) -> tuple[Floats, Floats]:
        size = sizes[rows[-1]]
        matrices, classes = np.zeros((len(rows), size, size)), np.zeros((len(rows), 2, size))
        _reduce(shared, diets, copies, sizes, rows, matrices, classes, np.empty(size))
        return matrices, classes

    linked, errors = expand_reduced(reduced, sizes, tolerance)
    return logs + linked, errors


def expand_reduced(
    reduced: Callable[[Indices], tuple[Floats, Floats]], sizes: Indices, tolerance: float
) -> tuple[Floats, Floats]:
    """log Ω and its error for matrices of different `sizes`, with those of like size side by side.

    For some of their numbers, in rising size, `reduced` gives each Ã transposed, and its rows of
    copies and of Λ. A species with no copies is padding, and has a 1 on the diagonal.
    """
    order, (logs, errors) = sizes.argsort(kind="stable"), np.zeros((2, len(sizes)))
    none, few = sizes[order].searchsorted([0, small.LARGEST], "right")
    step = WIDTH * (1 + _CHUNK_CELLS // (WIDTH * min(sizes.max(initial=1), small.LARGEST) ** 2))
    for start in range(none, few, step):
        rows = order[start : min(start + step, few)]
        matrices, classes = reduced(rows)
        ends = classes.shape[2] - (classes[:, 0, ::-1] > 0).argmax(axis=1)
        log_dets, log_integrals, errors[rows] = small.expand_each(
            matrices, tolerance, classes, np.maximum.accumulate(ends)
        )
        logs[rows] = log_dets + log_integrals
    logs[order[few:]] = math.nan
    for row in order[few:] if tolerance >= propagation.LOOSE else ():
        (matrix,), (classes,) = reduced(np.array([row]))
        logs[row], errors[row] = weak.expand_one(matrix, *classes)
    return logs, errors


def _linked_diets(shared: Floats, subsets: Indices) -> tuple[Indices, Indices, Indices, Floats]:
    """The distinct diets of each row, their copies and their number; and log Ω of those that are
    left out, because they overlap no other and have a closed form."""
    rivals = np.zeros((len(shared), len(shared) + -len(shared) % 64), dtype=bool)
    rivals[:, : len(shared)] = shared
    np.fill_diagonal(rivals, False)
    masks = np.packbits(rivals, axis=1, bitorder="little").view("<i8")
    diets, copies = np.empty((2, *subsets.shape), dtype=np.uint16)
    sizes, logs = np.empty(len(subsets), dtype=np.intp), np.zeros(len(subsets))
    subsets = np.require(subsets, np.intp, ["C", "W"])
    _sift(subsets, masks, _ALONE, diets, copies, sizes, logs, np.empty_like(masks[0]))
    return diets, copies, sizes, logs


@kernel
def _sift(
    subsets: Indices,
    masks: Indices,
    alone: Floats,
    diets: Indices,
    copies: Indices,
    sizes: Indices,
    logs: Floats,
    met: Indices,
) -> None:
    """Bit k of a mask says that its diet overlaps diet k, and of `met` that one in the row does."""
    count, size = subsets.shape
    for index in range(count):
        for word in range(len(met)):
            bits = 0
            for j in range(size):
                bits |= masks[subsets[index, j], word]
            met[word] = bits
        kept = run = 0
        for j in range(size):
            diet, run = subsets[index, j], run + 1
            last = j == size - 1 or subsets[index, j + 1] != diet
            linked = (met[diet >> 6] >> (diet & 63) & 1 == 1) | (run >= len(alone))
            # No branch, since the processor could not guess it. Diets not kept are written over.
            diets[index, kept], copies[index, kept] = diet, run
            logs[index] += alone[run * (last & ~linked)]
            kept, run = kept + (last & linked), run * (not last)
        sizes[index] = kept


@kernel
def _reduce(
    shared: Floats,
    diets: Indices,
    copies: Indices,
    sizes: Indices,
    rows: Indices,
    matrices: Floats,
    classes: Floats,
    roots: Floats,
) -> None:
    for index in range(len(rows)):
        row, count = rows[index], sizes[rows[index]]
        for k in range(count):
            classes[index, 0, k], roots[k] = copies[row, k], math.sqrt(copies[row, k])
        for k in range(count):
            diet, root = diets[row, k], roots[k]
            total = -shared[diet, diet]
            for j in range(numba.uintp(count)):
                entry = shared[diet, diets[row, j]] * roots[j]
                matrices[index, k, j], total = entry * root, total + entry * roots[j]
            matrices[index, k, k] += total
            classes[index, 1, k] = total
        for k in range(count, len(roots)):
            matrices[index, k, k] = 1
