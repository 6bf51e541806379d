"""The report of the coexistence table."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from structstab._coexistence import Subsets
from structstab._webs import MutualisticReading
from structstab.cli._display import Result, subset_findings
from structstab.cli._display.report import methods
from structstab.cli._display.report.excerpts import excerpt
from structstab.cli._display.report.page import images, page

_MOST_ROWS = 60
_MODELS = {"annual-plant": "annual-plant (Beverton–Holt)", "ricker": "Ricker"}
_CAPTIONS = {
    "coexistence": "Each mark is a set of species. A larger niche difference makes room for a "
    "larger fitness difference.",
    "triangle": "Each point of the triangle is a direction of the growth rates. The shapes hold "
    "those at which each pair, and all three species, are feasible.",
}


def subsets_report(found: Subsets, result: Result, folder: Path) -> str:
    columns = partial(subset_findings.columns, found)
    projected = result.parameters["web"] and not result.parameters["mutualistic"]
    return page(
        "subsets.html",
        finding=subset_findings.finding(found),
        counts=subset_findings.counts(found),
        words=range(len(found.by)),
        figures=[
            (_CAPTIONS[name.partition("-")[0]], image)
            for name, image in images(folder, result.figures).items()
        ],
        sets=excerpt("Each set of species", "subsets.csv", found.table, _MOST_ROWS, columns),
        has=set(found.table.columns),
        level=None if found.draws is None else f"{found.level:.0%}",
        methods=[
            *(
                methods.of_mutualism(reading.mutualism)
                for reading in result.readings
                if isinstance(reading, MutualisticReading)
            ),
            methods.of_projection(str(result.parameters["scaling"])) if projected else "",
            *_methods(found, result.parameters),
        ],
        seed=found.seed,
        parameters={**result.parameters, **({} if projected else {"scaling": None})},
        readings=result.readings,
    )


def _methods(found: Subsets, parameters: Mapping[str, Any]) -> list[str]:
    table = found.table
    every = table if found.draws is None else found.draws
    sentences = []
    if model := _MODELS.get(parameters["model"]):
        sentences.append(
            f"We converted the fitted {model} model to the Lotka–Volterra form that has the same "
            "equilibria."
        )
    groups = f", for each {' and '.join(found.by)}" * bool(found.by)
    complete = " that had all its coefficients" * bool(parameters["skip_missing"])
    sentences.append(
        "Following Saavedra et al. (2017), we computed the structural niche difference of every "
        f"set of {_sizes(table['richness'])} species{complete}{groups} (n = {len(table):,}). It is "
        "the solid angle of the growth rates that give all the species a positive equilibrium, "
        "scaled to be 1 without interactions."
    )
    if "fitness_difference" in table:
        sentences.append(
            "The structural fitness difference was the angle between the growth rates and the "
            "centroid of that domain. A set was feasible if its equilibrium was positive, and "
            "stable if that equilibrium was also locally stable in the fitted model."
        )
    if "pair_overlap" in table:
        sentences.append(
            "We also compared each set's domain with those of its pairs, over uniformly "
            "distributed positive growth rates."
        )
    if found.draws is not None:
        sentences.append(
            "Every measure was computed for each posterior or bootstrap draw. We report medians, "
            f"central {found.level:.0%} intervals, and shares of the draws."
        )
    errors = {"niche_difference_se": "niche differences", "pair_overlap_se": "overlaps with pairs"}
    sentences += [
        f"The numerical standard error of the {name} was at most {every[column].max():.2g}."
        for column, name in errors.items()
        if column in every and every[column].max() > 0
    ]
    return sentences


def _sizes(richness: pd.Series) -> str:
    *smaller, largest = sizes = sorted(set(richness))
    if len(sizes) > 2 and largest - sizes[0] == len(smaller):
        return f"{sizes[0]} to {largest}"
    return " or ".join(filter(None, [", ".join(map(str, smaller)), str(largest)]))
