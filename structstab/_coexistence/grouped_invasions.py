"""The invasion graph of each group of fits, in one set of tables."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from structstab._coexistence.fits import Fits, fits_in
from structstab._coexistence.invasions import InvasionGraph, invasion_graph
from structstab._coexistence.invasions_account import MOST_FIGURES, InvasionsAccount
from structstab._core import InputError, Summary, listing, origin_of, with_origin
from structstab._inputs import Convention, MatrixLike, as_frame
from structstab._results import Result, analysis

_MOST_ROWS = 2_000_000


@dataclass(frozen=True, repr=False, eq=False)
class Invasions(Result):
    """Invasion graphs as tables, which begin with the columns that name a group.

    Attributes
    ----------
    table, edges
        A row for each community that has a positive equilibrium, and for each edge between two.
    summary
        A row for each group, with its verdict on permanence.
    """

    table: pd.DataFrame
    edges: pd.DataFrame
    summary: pd.DataFrame
    _drawn: dict[str, tuple[str, InvasionGraph]]

    def _account(self) -> InvasionsAccount:
        tables = {"nodes": self.table, "edges": self.edges, "summary": self.summary}
        return InvasionsAccount(self, tables, self._drawn)

    def __repr__(self) -> str:
        shown = self.summary["permanent"].sum()
        return f"Invasions(permanence shown in {shown} of {len(self.summary)})"

    def _summary(self) -> Summary:
        return Summary("Invasion graphs", table="summary")


@analysis
def invasions(
    fits: Fits | MatrixLike, K: Any = None, *, convention: Convention | None = None
) -> Invasions:
    """The `invasion_graph` of each group of fits (Hofbauer and Schreiber 2022).

    Parameters
    ----------
    fits, K, convention
        As in `subsets`, with growth rates and without draws.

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
        as_frame(fits, "The matrix", None), growth=K, convention=convention
    )
    if fits._draws:
        raise InputError(
            "An invasion graph is for one set of coefficients, and these fits have draws."
        )
    parts: dict[str, list[pd.DataFrame]] = {"nodes": [], "edges": [], "summary": []}
    drawn, rows = {}, 0
    for group, fields in enumerate(fits.groups.to_dict("index").values()):
        graph = invasion_graph(fits.matrix(group), fits.growth(group), convention="competition")
        for name, table in graph._tables().items():
            if taken := fields.keys() & set(table.columns):
                raise InputError(
                    f"Column {listing(sorted(taken))} has the name of a result. Rename it."
                )
            parts[name].append(pd.DataFrame(fields, index=table.index).join(table))
            rows += len(table)
        if rows > _MOST_ROWS:
            raise InputError(
                f"The invasion graphs are too large: the first {group + 1:,} groups have over "
                f"{_MOST_ROWS:,} communities and edges. Take fewer at a time."
            )
        if group < MOST_FIGURES:
            title = ", ".join(map(str, fields.values()))
            drawn[f"invasions-{group + 1}" if fields else "invasions"] = title, graph
    nodes, edges, summary = (pd.concat(own, ignore_index=True) for own in parts.values())
    return with_origin(Invasions(nodes, edges, summary, drawn), origin_of(fits))
