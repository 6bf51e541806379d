"""What ``structstab invasions`` prints, saves and draws."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

import structstab as ss
from structstab._coexistence import community_label
from structstab._core import InputError, joined_names, listing
from structstab._webs import Reading
from structstab.cli._display import Drawing, Result, first_rows, frame_text
from structstab.cli._options import Output
from structstab.cli._terminal import note, printable

_MOST_ROWS = 2_000_000
_MOST_FIGURES, _MOST_DRAWN, _EDGES_SHOWN = 12, 130, 60
_COLUMNS = {"species", "richness", "invaders", "uninvadable", "from", "to", "gained", "lost"}
_COLUMNS |= {"communities", "acyclic", "permanent", "verdict"}


def invasions_result(
    fits: ss.Fits, parameters: Mapping[str, object], readings: list[Reading], output: Output
) -> Result:
    if taken := _COLUMNS.intersection(fits.groups.columns):
        raise InputError(f"Column {listing(sorted(taken))} has the name of a result. Rename it.")
    parts: dict[str, list[pd.DataFrame]] = {"nodes": [], "edges": [], "summary": []}
    figures: dict[str, Drawing] = {}
    verdicts, rows = [], 0
    for group, values in enumerate(fits.groups.to_numpy().tolist()):
        found = ss.invasion_graph(fits.matrix(group), fits.growth(group), convention="competition")
        if (rows := rows + len(found.graph) + found.graph.number_of_edges()) > _MOST_ROWS:
            raise InputError(
                f"The invasion graphs are too large: the first {group + 1:,} "
                f"groups have over {_MOST_ROWS:,} communities and edges. Take fewer at a time."
            )
        fields, title = dict(zip(fits.groups.columns, values, strict=True)), ", ".join(values)
        for name, table in zip(parts, (found.table, _edges(found), _summary(found)), strict=True):
            parts[name].append(pd.DataFrame(fields, index=table.index).join(table))
        verdicts.append(printable(f"{title}: " * bool(fields) + found.verdict))
        name = f"invasions-{group + 1}" if fields else "invasions"
        if len(found.graph) <= _MOST_DRAWN and group < _MOST_FIGURES:
            figures[name] = partial(ss.plot.invasions, found, title=title)
    if output.out and (undrawn := len(verdicts) - len(figures)):
        note(
            f"Note: {undrawn:,} graph(s) are not drawn. Figures are for the first {_MOST_FIGURES} "
            f"groups, and for up to {_MOST_DRAWN} communities."
        )
    if parameters["model"] not in (None, "lotka-volterra"):
        verdicts.append(
            "Verdicts are for the Lotka–Volterra dynamics that have the fitted model's equilibria."
        )
    tables = {name: pd.concat(own, ignore_index=True) for name, own in parts.items()}
    single: dict[Any, Any] = {} if len(fits.groups.columns) else tables["summary"].iloc[0].to_dict()
    return Result(
        kind="invasions",
        parameters=parameters,
        seed=None,
        tables=tables,
        json={**single, **tables},
        text="\n\n".join(
            [
                first_rows(tables["nodes"], frame_text),
                first_rows(
                    tables["edges"].drop(columns=["gained", "lost"]), frame_text, _EDGES_SHOWN
                ),
            ]
        ),
        summary="\n".join(verdicts),
        readings=readings,
        figures=figures,
    )


def _edges(found: ss.InvasionGraph) -> pd.DataFrame:
    def only(first: Any, second: Any) -> str:
        return joined_names(name for name in first if name not in second)

    rows = [
        (community_label(one), community_label(other), only(other, one), only(one, other))
        for one, other in found.graph.edges
    ]
    return pd.DataFrame(rows, columns=["from", "to", "gained", "lost"])


def _summary(found: ss.InvasionGraph) -> pd.DataFrame:
    row = {name: getattr(found, name) for name in ("acyclic", "permanent", "verdict")}
    return pd.DataFrame([{"communities": len(found.graph), **row}])
