"""Edge lists and graphs. An edge is the effect of its source on its target."""

import re
import sys
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from structstab._compute import Floats, Indices
from structstab._core import InputError, check_richness, listing, name_key

SOURCES = frozenset(["source", "from"])
TARGETS = frozenset(["target", "to"])
WEIGHTS = frozenset(["weight", "strength", "effect", "value", "coefficient", "interaction"])


@dataclass(frozen=True)
class Edges:
    """Species, and for each edge the positions of its two ends among them and its weight."""

    species: tuple[Hashable, ...]
    sources: Indices
    targets: Indices
    weights: Floats


def columns(headings: Sequence[object], what: str) -> tuple[int, int, int | None] | None:
    """The source, target and weight columns, if these are the headings of an edge list."""
    words = [re.sub(r"[\W_]", "", str(heading).casefold()) for heading in headings]
    sources, targets, weights = (
        [j for j, word in enumerate(words) if word in known]
        for known in (SOURCES, TARGETS, WEIGHTS)
    )
    if not sources or not targets:
        return None
    weights = weights or [j for j, word in enumerate(words) if word and j not in sources + targets]
    if max(len(sources), len(targets), len(weights)) > 1:
        raise InputError(
            f"{what} can be read in two ways. Of its columns {listing(headings)}, call one "
            "'source', one 'target' and one 'weight'."
        )
    return sources[0], targets[0], weights[0] if weights else None


def from_object(data: Any, what: str) -> Edges | None:
    """The edges of a networkx graph, a DataFrame of edges, or a list of (name, name, weight)."""
    if isinstance(data, Edges):
        return data
    if "networkx" in sys.modules and isinstance(data, sys.modules["networkx"].Graph):
        position = {node: index for index, node in enumerate(data)}
        edges = [(position[u], position[v], w) for u, v, w in data.edges(data="weight", default=1)]
        if not data.is_directed():
            edges += [(v, u, weight) for u, v, weight in edges if u != v]
        ends = np.array([edge[:2] for edge in edges], dtype=np.intp).reshape(-1, 2)
        return _checked(tuple(position), ends[:, 0], ends[:, 1], [e[2] for e in edges], what)
    if isinstance(data, list | tuple) and data and all(map(_is_edge, data)):
        weights = [edge[2] if len(edge) == 3 else 1 for edge in data]
        return from_columns([edge[0] for edge in data], [edge[1] for edge in data], weights, what)
    listed = isinstance(data, pd.DataFrame) and set(data.index) != set(data.columns)
    if listed and (found := columns(data.columns.tolist(), what)):
        parts = [None if j is None else data.iloc[:, j].to_numpy(dtype=object) for j in found]
        return from_columns(parts[0], parts[1], parts[2], what)
    return None


def _is_edge(item: object) -> bool:
    if not isinstance(item, list | tuple) or len(item) not in (2, 3):
        return False
    named = all(isinstance(end, str) for end in item[:2])
    return named and (len(item) == 2 or not isinstance(item[2], str))


def from_columns(sources: Any, targets: Any, weights: Any, what: str) -> Edges:
    """Edges from the names at their ends. Without weights, each is 1."""
    ends = np.empty(2 * len(sources), dtype=object)
    ends[::2], ends[1::2] = sources, targets
    codes, names = pd.factorize(ends)
    if (codes < 0).any():
        raise InputError(f"{what} has no species at one end of edge {np.argmin(codes) // 2 + 1}.")
    merged = pd.factorize(np.array([name_key(name) for name in names], dtype=object))[0]
    species = tuple(names[np.unique(merged, return_index=True)[1]])
    weights = np.ones(len(sources)) if weights is None else weights
    return _checked(species, merged[codes[::2]], merged[codes[1::2]], weights, what)


def _checked(
    species: tuple[Hashable, ...], sources: Indices, targets: Indices, weights: Any, what: str
) -> Edges:
    if not species:
        raise InputError(f"{what} has no species.")
    numbers = pd.to_numeric(pd.Series(np.ravel(weights)), errors="coerce").to_numpy(dtype=float)
    repeated = pd.Series(sources * len(species) + targets).duplicated().to_numpy()
    for wrong, problem in (
        (~np.isfinite(numbers), "has a weight that is NaN, infinite or not a number"),
        (repeated, "is repeated"),
    ):
        if wrong.any():
            one, other = (listing([species[ends[wrong.argmax()]]]) for ends in (sources, targets))
            raise InputError(f"{what}: the edge from {one} to {other} {problem}.")
    return Edges(species, sources, targets, numbers)


def dense(
    edges: Edges, diagonal: float | None, what: str
) -> tuple[Floats, tuple[Hashable, ...], str]:
    """The matrix, its species, and a note if the diagonal had to be assumed."""
    size = len(edges.species)
    check_richness(size, what)
    missing = np.setdiff1d(np.arange(size), edges.sources[edges.sources == edges.targets])
    note = ""
    if diagonal is None:
        diagonal = 1.0 if len(missing) == size else 0.0
        if len(missing):
            names = listing(edges.species[index] for index in missing)
            note = (
                f"no edge gives the effect of {names} on itself, so it is taken as {diagonal:g}. "
                "Add such edges, or for a file give --diagonal."
            )
    elif not np.isfinite(diagonal):
        raise InputError(f"diagonal must be a finite number, not {diagonal}.")
    matrix = np.eye(size) * diagonal
    matrix[edges.targets, edges.sources] = edges.weights
    return matrix, edges.species, note
