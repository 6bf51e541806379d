"""What ``structstab subsets`` prints, saves and draws."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

import structstab as ss
from structstab._core import InputError
from structstab._storage import write_text
from structstab._webs import Reading
from structstab.cli._display import Drawing, Result, first_rows, subset_findings, text_table
from structstab.cli._options import Output
from structstab.cli._terminal import note, progress_bar

_MOST_FIGURES = 8


def subsets_result(
    fits: ss.Fits,
    how: Mapping[str, Any],
    parameters: Mapping[str, object],
    readings: list[Reading],
    output: Output,
) -> Result:
    with progress_bar("Subsets") as progress:
        found = ss.subsets(fits, **how, progress=progress)
    tables = {"subsets": found.table, **({} if found.draws is None else {"draws": found.draws})}

    def write_report(folder: Path) -> None:
        from structstab.cli._display.report import subsets_report

        write_text(folder / "report.html", subsets_report(found, result, folder))

    result = Result(
        kind="subsets",
        parameters=parameters,
        seed=found.seed,
        tables=tables,
        json={"subsets": found.table, "seed": found.seed}
        | ({} if found.draws is None else {"level": found.level}),
        text=first_rows(found.table, partial(_text, found)),
        summary=_summary(found),
        readings=readings,
        figures=_figures(fits, found) if output.out else {},
        extra=write_report,
    )
    return result


def _text(found: ss.Subsets, table: pd.DataFrame) -> str:
    return text_table(subset_findings.columns(found, table), range(len(found.by) + 1))


def _summary(found: ss.Subsets) -> str:
    table = found.table
    if "feasible" in table:
        lines = [f"Feasible: {table['feasible'].sum():,} of {len(table):,} rows."]
    elif "feasible_probability" in table:
        likely = (table["feasible_probability"] > 0.5).sum()
        lines = [f"Feasible in most draws: {likely:,} of {len(table):,} rows."]
    else:
        lines = ["Fitness differences and feasibility need growth rates (--growth)."]
    if found.draws is not None:
        lines.append(f"Measures are medians, with intervals that hold {found.level:.0%} of draws.")
    return "\n".join([*lines, f"Seed {found.seed}. CSV and JSON hold every column."])


def _figures(fits: ss.Fits, found: ss.Subsets) -> dict[str, Drawing]:
    known = "fitness_difference" in found.table
    sizes = sorted(set(found.table["richness"]) - {1}) if known else []
    planes: dict[str, Drawing] = {
        f"coexistence-{size}": partial(ss.plot.coexistence, found, size=size) for size in sizes
    }
    triangles: dict[str, Drawing] = {}
    for group, values in enumerate(fits.groups.to_numpy().tolist()):
        if len(matrix := fits.matrix(group, None)) != 3:
            continue
        growth = fits.growth(group, None) if known else None
        title = ", ".join([*values, *["medians of the draws"] * (found.draws is not None)])
        name = f"triangle-{group + 1}" if found.by else "triangle"
        try:
            domain = ss.FeasibilityDomain(matrix, convention="competition")
        except InputError:
            note(f"Note: {name}.png is not drawn, as its matrix is singular or lacks a value.")
            continue
        shown = None if growth is None or growth.isna().any() else growth
        triangles[name] = partial(ss.plot.pair_domains, domain, K=shown, title=title)
    figures: dict[str, Drawing] = {}
    for kind, drawings in (("sizes", planes), ("triangles", triangles)):
        if len(drawings) > _MOST_FIGURES:
            note(f"Note: only the first {_MOST_FIGURES} {kind} are drawn; ss.plot draws any.")
        figures |= dict(list(drawings.items())[:_MOST_FIGURES])
    return figures
