"""The invasion graph of Hofbauer and Schreiber (2022), and what it shows about permanence."""

import itertools
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from structstab._compute import Floats
from structstab._core import (
    InputError,
    Names,
    Summary,
    community_label,
    joined_names,
    listing,
)
from structstab._equilibria import NOT_SHOWN, diagonal_stability, growth_rates, interior_equilibria
from structstab._fits import Fits, group_of
from structstab._given import matrix_in, one_or_many
from structstab._inputs import Convention, MatrixLike
from structstab._results import Result, analysis
from structstab._volume import blocks_of

if TYPE_CHECKING:
    import networkx as nx

_MOST_SPECIES, _MOST_EDGES = 16, 1_000_000
EDGE_COLUMNS = ["from", "to", "gained", "lost"]


@dataclass(frozen=True, repr=False, eq=False)
class InvasionGraph(Result):
    """Which communities can turn into which, through the invasion of rare species.

    Attributes
    ----------
    graph
        A `networkx.DiGraph`. Its nodes are the tuples of species that have a positive equilibrium,
        the empty one included, each with its `richness`, `abundances` and `invasion_rates`.
    acyclic
        Whether no chain of invasions leads back to its start.
    permanent
        Whether the theorem shows that all the species persist from any positive start. False means
        that this is not shown.
    verdict
        That in a sentence, with the reason.
    uninvadable
        The nodes at which no absent species has a positive rate. The whole community is one, if it
        is feasible.
    table
        One row for each node: its species, richness, the species that can invade it, and whether it
        is uninvadable.
    """

    graph: "nx.DiGraph"
    acyclic: bool
    permanent: bool
    verdict: str
    uninvadable: list[Names]
    table: pd.DataFrame
    species: Names

    def _verdict(self) -> dict[str, Any]:
        names = ("acyclic", "permanent", "verdict")
        return {"communities": len(self.graph), **{name: getattr(self, name) for name in names}}

    def _tables(self) -> dict[str, pd.DataFrame]:
        edges = pd.DataFrame(
            [edge_labels(*edge) for edge in self.graph.edges], columns=EDGE_COLUMNS
        )
        return {"nodes": self.table, "edges": edges, "summary": pd.DataFrame([self._verdict()])}

    def __repr__(self) -> str:
        return (
            f"InvasionGraph({len(self.graph)} communities, acyclic={self.acyclic}, "
            f"permanence {'shown' if self.permanent else NOT_SHOWN})"
        )

    def _summary(self) -> Summary:
        facts = {"communities": len(self.graph), "acyclic": self.acyclic, "verdict": self.verdict}
        return Summary("Invasion graph", facts, "table")


@analysis
def invasion_graph(A: MatrixLike, K: Any, *, convention: Convention | None = None) -> InvasionGraph:
    """The invasion graph of dN/dt ∝ N (K − A N), for up to 16 species.

    There is an edge from one community to another if every species gained can invade the first,
    and every species lost cannot invade the second (Hofbauer and Schreiber 2022).

    Returns
    -------
    InvasionGraph
        The graph, and whether it shows that the community is permanent.

    Examples
    --------
    >>> import structstab as ss
    >>> ss.invasion_graph([[1, 0.5], [0.5, 1]], [1, 0.8])
    InvasionGraph(4 communities, acyclic=True, permanence shown)
    >>> ss.invasion_graph([[1, 2], [2, 1]], [1, 1]).uninvadable
    [(0,), (1,), (0, 1)]
    """
    import networkx as nx

    given = one_or_many(A, K, convention)
    A, K = (matrix_in(given), given.growth()) if isinstance(given, Fits) else (given.A, given.K)
    system = group_of(A, K, convention="competition" if isinstance(given, Fits) else convention)
    if system.K is None:
        raise InputError("An invasion graph needs K, a growth rate for each species.")
    matrix, growth, species = system.A[0], system.K[0], system.species
    if len(species) > _MOST_SPECIES:
        raise InputError(
            f"An invasion graph of {len(species)} species would look at 2^{len(species)} subsets; "
            f"the limit is {_MOST_SPECIES} species."
        )
    abundances, errors = _equilibria(matrix, growth)
    present, (rates, noise) = abundances > 0, growth_rates(matrix, growth, abundances)
    rates[present | (np.abs(rates) <= noise + errors @ np.abs(matrix).T)] = 0
    nodes = [tuple(itertools.compress(species, row)) for row in present.tolist()]
    edges = _edges(present, rates)

    graph = nx.DiGraph()
    for node, state, own in zip(nodes, abundances.tolist(), rates.tolist(), strict=True):
        graph.add_node(
            node,
            richness=len(node),
            abundances={name: n for name, n in zip(species, state, strict=True) if n > 0},
            invasion_rates={
                name: r for name, r in zip(species, own, strict=True) if name not in node
            },
        )
    graph.add_edges_from((nodes[one], nodes[other]) for one, other in edges)
    acyclic, closed = nx.is_directed_acyclic_graph(graph), rates.max(axis=1) <= 0
    uninvadable = list(itertools.compress(nodes, closed))

    if len(level := np.argwhere((rates == 0) & ~present)):
        node, index = level[0]
        place = community_label(nodes[node])
        obstacle = f"the invasion rate of {listing([species[index]])} at {place} is 0"
    elif stuck := [community_label(node) for node in uninvadable if len(node) < len(species)]:
        obstacle = f"no absent species can invade {'; '.join(stuck[:4])}"
    elif not acyclic:
        cycle = [community_label(one) for one, _ in nx.find_cycle(graph)]
        obstacle = f"invasions go round in a cycle, {' → '.join([*cycle, cycle[0]])}"
    else:
        obstacle = "" if _bounded(matrix) else "abundances are not shown to stay bounded"
    verdict = (
        f"Permanence is not shown: {obstacle}."
        if obstacle
        else "The community is permanent: the graph has no cycle, and every smaller community can "
        "be invaded."
    )
    columns = {
        "species": list(map(community_label, nodes)),
        "richness": present.sum(axis=1),
        "invaders": [
            joined_names(itertools.compress(species, row)) for row in (rates > 0).tolist()
        ],
        "uninvadable": closed,
    }
    table = pd.DataFrame(columns)
    return InvasionGraph(graph, acyclic, not obstacle, verdict, uninvadable, table, species)


def edge_labels(one: Names, other: Names) -> tuple[str, ...]:
    gained, lost = (
        joined_names(n for n in a if n not in b) for a, b in ((other, one), (one, other))
    )
    return community_label(one), community_label(other), gained, lost


def _equilibria(matrix: Floats, growth: Floats) -> Floats:
    """Abundances, then their errors: a row for each feasible subset, by rising richness.

    A singular subset is passed over. If it has equilibria, they run in a line to a smaller subset,
    at which some invasion rate is then 0.
    """
    size, found = len(matrix), [np.zeros((2, 1, len(matrix)))]
    for count in range(1, size + 1):
        rows = np.array(list(itertools.combinations(range(size), count)))
        blocks = blocks_of(matrix, rows)
        scaled = blocks / np.maximum(np.abs(blocks).max(axis=1, keepdims=True), 1e-300)
        scaled /= np.maximum(np.abs(scaled).max(axis=2, keepdims=True), 1e-300)
        regular = np.linalg.svd(scaled, compute_uv=False)[:, -1] > 1e-13
        rows, blocks = rows[regular], blocks[regular]
        solved = np.array(
            interior_equilibria(blocks, np.asarray(np.linalg.inv(blocks), float), growth[rows])
        )
        feasible = (solved[0] > 0).all(axis=1)
        states = np.zeros((2, feasible.sum(), size))
        np.put_along_axis(states, rows[None, feasible], solved[:, feasible], axis=2)
        found.append(states)
    return np.concatenate(found, axis=1)


def _edges(present: Any, rates: Floats) -> list[tuple[int, int]]:
    bits = 1 << np.arange(present.shape[1], dtype=np.uint16)
    members, entering, barred = (mask @ bits for mask in (present, rates > 0, rates < 0))
    edges: list[tuple[int, int]] = []
    for index, (own, open_to) in enumerate(zip(members, members | entering, strict=True)):
        reached = ((members & ~open_to) == 0) & ((own & ~(members | barred)) == 0)
        edges += [(index, other) for other in np.flatnonzero(reached).tolist() if other != index]
        if len(edges) > _MOST_EDGES:
            raise InputError(
                f"The invasion graph is too large: its {len(members):,} communities have over "
                f"{_MOST_EDGES:,} edges. Try fewer species."
            )
    return edges


def _bounded(matrix: Floats) -> bool:
    """Whether self-limitation outweighs all benefits, or a Lyapunov function holds the dynamics."""
    diagonal = matrix.diagonal()
    if not (diagonal > 0).all():
        return False
    benefits = np.maximum(-matrix, 0) / diagonal[:, None]
    outweighed = np.abs(np.linalg.eigvals(benefits)).max() < 1 - 1e-10
    return bool(outweighed or diagonal_stability(matrix).kind != NOT_SHOWN)
