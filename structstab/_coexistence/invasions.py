"""The invasion graph of Hofbauer and Schreiber (2022), and what it shows about permanence."""

import itertools
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from structstab._coexistence.invasion_links import links_of
from structstab._core import (
    InputError,
    Names,
    Summary,
    community_label,
    joined_names,
)
from structstab._equilibria import NOT_SHOWN
from structstab._fits import Fits, group_of
from structstab._given import matrix_in, one_or_many
from structstab._inputs import Convention, MatrixLike
from structstab._results import Result, analysis

if TYPE_CHECKING:
    import networkx as nx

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
    species = system.species
    found = links_of(system.A[0], system.K[0], species)
    abundances, rates, present = found.abundances, found.rates, found.abundances > 0
    nodes = [tuple(itertools.compress(species, row)) for row in present.tolist()]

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
    graph.add_edges_from((nodes[one], nodes[other]) for one, other in found.edges.tolist())
    columns = {
        "species": list(map(community_label, nodes)),
        "richness": present.sum(axis=1),
        "invaders": [
            joined_names(itertools.compress(species, row)) for row in (rates > 0).tolist()
        ],
        "uninvadable": found.closed,
    }
    table = pd.DataFrame(columns)
    uninvadable = list(itertools.compress(nodes, found.closed))
    verdict = found.acyclic, found.permanent, found.verdict
    return InvasionGraph(graph, *verdict, uninvadable, table, species)


def edge_labels(one: Names, other: Names) -> tuple[str, ...]:
    gained, lost = (
        joined_names(n for n in a if n not in b) for a, b in ((other, one), (one, other))
    )
    return community_label(one), community_label(other), gained, lost
