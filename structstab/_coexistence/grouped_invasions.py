"""The invasion graph of each group of fits, in one set of tables."""

import functools
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
import pandas as pd

from structstab._coexistence.invasion_links import MOST_SPECIES, InvasionLinks, links_of
from structstab._coexistence.invasions import (
    EDGE_COLUMNS,
    InvasionGraph,
    invasion_graph,
)
from structstab._compute import Indices
from structstab._core import (
    InputError,
    Names,
    Progress,
    Summary,
    community_label,
    joined_names,
    origin_of,
    with_origin,
)
from structstab._fits import Fits, Group, each_group, has_draws, summed_up, with_fields
from structstab._given import fits_in, matrix_in
from structstab._inputs import Convention, MatrixLike, as_frame
from structstab._results import Result, analysis

MOST_FIGURES, _MOST_ROWS = 12, 2_000_000
_AT_ONCE = 1 << 18


@dataclass(frozen=True, repr=False, eq=False)
class Invasions(Result):
    """Invasion graphs as tables, which begin with the columns that name a group.

    Attributes
    ----------
    table, edges
        A row for each community that has a positive equilibrium, and for each edge between two.
    summary
        A row for each group, with its verdict on permanence.
    draws
        The verdict for each group and draw; None without draws. With them, the other tables give
        the share of the draws that have each community, edge or answer.
    """

    table: pd.DataFrame
    edges: pd.DataFrame
    summary: pd.DataFrame
    draws: pd.DataFrame | None
    _drawn: dict[str, tuple[str, InvasionGraph]]

    def _tables(self) -> dict[str, pd.DataFrame]:
        tables = {"nodes": self.table, "edges": self.edges, "summary": self.summary}
        return tables | ({} if self.draws is None else {"draws": self.draws})

    def __repr__(self) -> str:
        graphs = self.summary if self.draws is None else self.draws
        return f"Invasions(permanence shown in {graphs['permanent'].sum()} of {len(graphs)})"

    def _summary(self) -> Summary:
        return Summary("Invasion graphs", table="summary")


@analysis
def invasions(
    fits: Fits | MatrixLike,
    K: Any = None,
    *,
    convention: Convention | None = None,
    progress: Progress | None = None,
) -> Invasions:
    """The `invasion_graph` of each group of fits (Hofbauer and Schreiber 2022).

    Parameters
    ----------
    fits, K, convention
        As in `subsets`, with growth rates.
    progress
        True for a bar, or a function to call with the graphs made and their total.

    Returns
    -------
    Invasions
        The nodes, the edges and the verdict of each graph.

    Examples
    --------
    >>> import structstab as ss
    >>> ss.invasions([[1, 0.5], [0.5, 1]], [1, 0.8])
    Invasions(permanence shown in 1 of 1)
    """
    fits = fits_in(fits, K, convention) or Fits(
        as_frame(matrix_in(fits), "The matrix", None), growth=K, convention=convention
    )
    fits.growth()  # It refuses fits that have none.
    drawn, rows = dict[str, tuple[str, InvasionGraph]](), 0
    tally = _Tally()

    def measure(system: Group, _: object) -> Any:
        growth = cast(Any, system.K)[0]
        if has_draws(fits):
            return tally.add(links_of(system.A[0], growth, system.species))
        return invasion_graph(system.frame(), growth, convention="competition")

    parts: dict[str, list[pd.DataFrame]] = {}
    for number, (group, results) in enumerate(each_group(fits, measure, 0, progress), 1):
        if group.draws is not None:
            tables, tally = (
                tally.tables(pd.DataFrame(results), group.draws, group.species),
                _Tally(),
            )
        else:
            tables = results[0]._tables()
            if number <= MOST_FIGURES:
                drawn[f"invasions-{number}" if group.fields else "invasions"] = (
                    group.name,
                    results[0],
                )
        for name, table in tables.items():
            parts.setdefault(name, []).append(with_fields(group.fields, table))
            rows += len(table)
        if rows > _MOST_ROWS:
            raise InputError(
                f"The invasion graphs are too large: the first {number:,} groups have over "
                f"{_MOST_ROWS:,} communities and edges. Take fewer at a time."
            )
    whole = {name: pd.concat(tables, ignore_index=True) for name, tables in parts.items()}
    result = Invasions(whole["nodes"], whole["edges"], whole["summary"], whole.get("draws"), drawn)
    return with_origin(result, origin_of(fits))


class _Counts:
    """How often each whole number has come, in the order in which they first did."""

    def __init__(self) -> None:
        self.keys, self.times = np.zeros((2, 0), np.intp)
        self._waiting: list[Indices] = []

    def add(self, numbers: Indices) -> None:
        self._waiting.append(numbers)
        if sum(map(len, self._waiting)) > _AT_ONCE:
            self._count()

    def _count(self) -> None:
        known = len(self.keys)
        places, self.keys = pd.factorize(np.concatenate([self.keys, *self._waiting]))
        times = np.bincount(places[known:], minlength=len(self.keys))
        times[:known] += self.times
        self.times, self._waiting = times, []
        if len(times) > _MOST_ROWS:
            raise InputError(
                f"The draws have over {_MOST_ROWS:,} different edges. Try fewer species."
            )

    def shares(self, count: int) -> dict[int, float]:
        self._count()
        return dict(zip(self.keys.tolist(), (self.times / count).tolist(), strict=True))


class _Tally:
    """How many draws of one group have each community and edge. A community is a number, with a
    bit for each species, and an edge is two of those side by side."""

    def __init__(self) -> None:
        self._nodes, self._closed, self._edges = _Counts(), _Counts(), _Counts()

    def add(self, links: InvasionLinks) -> dict[str, Any]:
        codes = (links.abundances > 0) @ (1 << np.arange(links.abundances.shape[1]))
        self._nodes.add(codes)
        self._closed.add(codes[links.closed])
        self._edges.add(codes[links.edges[:, 0]] << MOST_SPECIES | codes[links.edges[:, 1]])
        names = ("acyclic", "permanent", "verdict")
        return {"communities": len(codes), **{name: getattr(links, name) for name in names}}

    def tables(
        self, verdicts: pd.DataFrame, draws: pd.Index, species: Names
    ) -> dict[str, pd.DataFrame]:
        feasible, closed = self._nodes.shares(len(draws)), self._closed.shares(len(draws))

        @functools.cache
        def named(code: int) -> Names:
            return tuple(name for k, name in enumerate(species) if code >> k & 1)

        nodes = [
            (community_label(named(code)), code.bit_count(), feasible[code], closed.get(code, 0.0))
            for code in sorted(feasible, key=int.bit_count)
        ]
        # As `edge_labels`, but each set is named once, since there are far more edges than sets.
        whole = functools.cache(lambda code: community_label(named(code)))
        part = functools.cache(lambda code: joined_names(named(code)))
        edges = []
        for code, share in self._edges.shares(len(draws)).items():
            one, other = divmod(code, 1 << MOST_SPECIES)
            edges.append((whole(one), whole(other), part(other & ~one), part(one & ~other), share))
        return {
            "nodes": pd.DataFrame(
                nodes,
                columns=["species", "richness", "feasible_probability", "uninvadable_probability"],
            ),
            "edges": pd.DataFrame(edges, columns=[*EDGE_COLUMNS, "probability"]),
            "summary": summed_up(verdicts, ()),
            "draws": with_fields({draws.name: draws.to_numpy()}, verdicts),
        }
