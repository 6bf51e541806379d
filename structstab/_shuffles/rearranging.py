"""Random rearrangements of a web or a matrix. Each step is as likely as its reverse."""

import numpy as np
from numpy.typing import NDArray

from structstab._compute import Floats, Indices, below, bit_source, kernel

Links = NDArray[np.bool_]
Source = NDArray[np.uint64]
# Steps for each row or link.
_TRADES, _MOVES, _FEWEST_STEPS = 20, 60, 200


def with_degrees(links: Links, rng: np.random.Generator) -> Links:
    """Every species keeps its number of links (curveball: Strona et al. 2014, Carstens 2015)."""
    turned = links.shape[0] > links.shape[1]
    web = (links.T if turned else links).copy()
    _trade(web, max(_TRADES * len(web), _FEWEST_STEPS), bit_source(rng))
    return web.T if turned else web


def degrees_can_vary(links: Links) -> bool:
    """False if each species' partners include those of every species with fewer."""
    nested = links[links.sum(axis=1).argsort()]
    return bool((nested[:-1] & ~nested[1:]).any())


@kernel
def _trade(web: Links, steps: int, source: Source) -> None:
    """Two rows deal out afresh the columns that only one of them has."""
    rows, columns = web.shape
    loose = np.zeros(columns, np.intp)
    for _ in range(steps):
        one, other, count, own = below(source, rows), below(source, rows), 0, 0
        for j in range(columns):
            differs = web[one, j] != web[other, j]
            loose[count] = j
            count, own = count + differs, own + (differs & web[one, j])
        for k in range(count):
            taken = below(source, count - k) < own
            web[one, loose[k]], web[other, loose[k]] = taken, not taken
            own -= taken


def with_links(links: Links, rng: np.random.Generator) -> Links:
    """The number of links is kept, and every species keeps at least one."""
    web = links.copy()
    rows, columns = (ends.copy() for ends in np.nonzero(web))
    steps = max(_MOVES * len(rows), _FEWEST_STEPS)
    _move(web, rows, columns, web.sum(axis=1), web.sum(axis=0), steps, bit_source(rng))
    return web


@kernel
def _move(
    web: Links,
    rows: Indices,
    columns: Indices,
    by_row: Indices,
    by_column: Indices,
    steps: int,
    source: Source,
) -> None:
    """A link moves along its row, along its column or anywhere, or two links cross over.

    In a sparse web most species have one link, which only the last kind of step can move.
    """
    for _ in range(steps):
        link, kind = below(source, len(rows)), below(source, 4)
        i, j = rows[link], columns[link]
        if kind == 3:
            other = below(source, len(rows))
            p, q = rows[other], columns[other]
            if not (web[i, q] or web[p, j]):
                web[i, j] = web[p, q] = False
                web[i, q] = web[p, j] = True
                columns[link], columns[other] = q, j
            continue
        p = i if kind == 0 else below(source, len(by_row))
        q = j if kind == 1 else below(source, len(by_column))
        if not web[p, q] and (p == i or by_row[i] > 1) and (q == j or by_column[j] > 1):
            web[i, j], web[p, q], rows[link], columns[link] = False, True, p, q
            by_row[i] -= 1
            by_row[p] += 1
            by_column[j] -= 1
            by_column[q] += 1


def with_entries(matrix: Floats, rng: np.random.Generator, *, keep_pairs: bool) -> Floats:
    """The entries off the diagonal in new places; or the pairs, each either way round."""
    i, j = np.triu_indices(len(matrix), 1)
    pairs, shuffled = np.column_stack([matrix[i, j], matrix[j, i]]), matrix.copy()
    if keep_pairs:
        pairs = rng.permuted(rng.permutation(pairs), axis=1)
    else:
        pairs = rng.permutation(pairs.ravel()).reshape(pairs.shape)
    shuffled[i, j], shuffled[j, i] = pairs.T
    return shuffled
