"""The communities, edges and verdict of an invasion graph, as arrays."""

import functools
import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from structstab._compute import Floats, Indices
from structstab._core import InputError, Names, community_label, listing
from structstab._equilibria import NOT_SHOWN, diagonal_stability, growth_rates, interior_equilibria
from structstab._volume import blocks_of

MOST_SPECIES, _MOST_EDGES = 16, 1_000_000
_CELLS_AT_ONCE = 1 << 18


@dataclass(frozen=True)
class InvasionLinks:
    """`abundances` and invasion `rates` have a row for each community, and `edges` the numbers of
    two. `obstacle` is why permanence is not shown, or is empty."""

    abundances: Floats
    rates: Floats
    edges: Indices
    acyclic: bool
    obstacle: str

    @property
    def closed(self) -> Any:
        return self.rates.max(axis=1) <= 0

    @property
    def permanent(self) -> bool:
        return not self.obstacle

    @property
    def verdict(self) -> str:
        if self.obstacle:
            return f"Permanence is not shown: {self.obstacle}."
        return (
            "The community is permanent: the graph has no cycle, and every smaller community can "
            "be invaded."
        )


def links_of(matrix: Floats, growth: Floats, species: Names) -> InvasionLinks:
    if len(species) > MOST_SPECIES:
        raise InputError(
            f"An invasion graph of {len(species)} species would look at 2^{len(species)} subsets; "
            f"the limit is {MOST_SPECIES} species."
        )
    abundances, errors = _equilibria(matrix, growth)
    present, (rates, noise) = abundances > 0, growth_rates(matrix, growth, abundances)
    rates[present | (np.abs(rates) <= noise + errors @ np.abs(matrix).T)] = 0
    edges, count = _edges(present, rates), len(present)
    starts = edges[:, 0].searchsorted(np.arange(count + 1))
    graph = sparse.csr_array((np.ones(len(edges)), edges[:, 1].copy(), starts), (count, count))
    acyclic = sparse.csgraph.connected_components(graph, connection="strong")[0] == count

    def label(node: int) -> str:
        return community_label(tuple(itertools.compress(species, present[node])))

    if len(level := np.argwhere((rates == 0) & ~present)):
        node, index = level[0]
        obstacle = f"the invasion rate of {listing([species[index]])} at {label(node)} is 0"
    elif len(stuck := np.flatnonzero((rates.max(axis=1) <= 0) & ~present.all(axis=1))):
        obstacle = f"no absent species can invade {'; '.join(map(label, stuck[:4]))}"
    elif not acyclic:
        import networkx as nx

        cycle = [label(one) for one, _ in nx.find_cycle(nx.DiGraph(edges.tolist()))]
        obstacle = f"invasions go round in a cycle, {' → '.join([*cycle, cycle[0]])}"
    else:
        obstacle = "" if _bounded(matrix) else "abundances are not shown to stay bounded"
    return InvasionLinks(abundances, rates, edges, bool(acyclic), obstacle)


@functools.lru_cache(maxsize=MOST_SPECIES)
def _combinations(size: int, count: int) -> Indices:
    return np.array(list(itertools.combinations(range(size), count)))


def _equilibria(matrix: Floats, growth: Floats) -> Floats:
    """Abundances, then their errors: a row for each feasible subset, by rising richness.

    A singular subset is passed over. If it has equilibria, they run in a line to a smaller subset,
    at which some invasion rate is then 0.
    """
    size, found = len(matrix), [np.zeros((2, 1, len(matrix)))]
    for count in range(1, size + 1):
        rows = _combinations(size, count)
        blocks = blocks_of(matrix, rows)
        regular, inverses = _regular(blocks)
        rows = rows[regular]
        solved = np.array(interior_equilibria(blocks[regular], inverses, growth[rows]))
        feasible = (solved[0] > 0).all(axis=1)
        states = np.zeros((2, feasible.sum(), size))
        np.put_along_axis(states, rows[None, feasible], solved[:, feasible], axis=2)
        found.append(states)
    return np.concatenate(found, axis=1)


def _regular(blocks: Floats) -> tuple[Any, Floats]:
    """Which matrices are regular in any units, and their inverses."""
    try:
        inverses = np.asarray(np.linalg.inv(blocks), float)
        with np.errstate(over="ignore"):  # Nearly always, all are plainly so.
            if np.abs(inverses).max() * np.abs(blocks).max() < 1e9:
                return slice(None), inverses
    except np.linalg.LinAlgError:
        pass
    scaled = blocks / np.maximum(np.abs(blocks).max(axis=1, keepdims=True), 1e-300)
    scaled /= np.maximum(np.abs(scaled).max(axis=2, keepdims=True), 1e-300)
    regular = np.linalg.svd(scaled, compute_uv=False)[:, -1] > 1e-13
    return regular, np.asarray(np.linalg.inv(blocks[regular]), float)


def _edges(present: Any, rates: Floats) -> Indices:
    bits = 1 << np.arange(present.shape[1], dtype=np.uint16)
    members, entering, barred = (mask @ bits for mask in (present, rates > 0, rates < 0))
    shut, kept_out = ~(members | entering), ~(members | barred)
    parts, total, step = [], 0, max(1, _CELLS_AT_ONCE // len(members))
    for start in range(0, len(members), step):
        own = slice(start, start + step)
        reached = (members & shut[own, None]) | (members[own, None] & kept_out) == 0
        one, other = np.divmod(np.flatnonzero(reached), len(members))
        parts.append(np.column_stack([one + start, other])[one + start != other])
        if (total := total + len(parts[-1])) > _MOST_EDGES:
            raise InputError(
                f"The invasion graph is too large: its {len(members):,} communities have over "
                f"{_MOST_EDGES:,} edges. Try fewer species."
            )
    return np.concatenate(parts)


def _bounded(matrix: Floats) -> bool:
    """Whether self-limitation outweighs all benefits, or a Lyapunov function holds the dynamics."""
    diagonal = matrix.diagonal()
    if not (diagonal > 0).all():
        return False
    benefits = np.maximum(-matrix, 0) / diagonal[:, None]
    outweighed = np.abs(np.linalg.eigvals(benefits)).max() < 1 - 1e-10
    return bool(outweighed or diagonal_stability(matrix).kind != NOT_SHOWN)
