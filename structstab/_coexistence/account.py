"""The coexistence table in words and readable tables."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from structstab._coexistence.subset_table import Subsets
from structstab._core import InputError, remark
from structstab._domain import FeasibilityDomain
from structstab._fits import conversion_method, draws_method
from structstab._results import (
    MOST_ROWS,
    Account,
    Block,
    Columns,
    account_for,
    blocks,
    number,
    shown,
)

_MEASURES = {
    "niche_difference": ("niche difference", "#.3g"),
    "fitness_difference": ("fitness difference (°)", ".1f"),
    "feasible_probability": ("P(feasible)", ".3f"),
    "stable_probability": ("P(stable)", ".3f"),
    "feasible": ("feasible", ""),
    "stable": ("stable", ""),
    "boundary_distance": ("boundary (°)", ".1f"),
    "pair_overlap": ("pair overlap", ".3f"),
    "pair_differential": ("pair differential", "z.3f"),
}
_LEGEND = {
    "niche difference": "the size of the range of growth rates at which the set is feasible: 1 "
    "without interactions",
    "fitness difference (°)": "the angle from the middle of that range to the fitted growth rates",
    "P(feasible)": "a share of the draws",
    "boundary (°)": "the angle from those rates to the edge of the range, negative outside it",
    "pair overlap": "the share of positive growth rates at which the set and all its pairs are "
    "feasible",
    "pair differential": "the share for the set, less the share for all its pairs",
}
_MOST_NAMED = 3
_MOST_ROWS, _MOST_FIGURES = 60, 8
_CAPTIONS = {
    "coexistence.png": "Each mark is a set of species. A larger niche difference makes room for a "
    "larger fitness difference.",
    "triangle.png": "Each point of the triangle is a direction of the growth rates. The shapes "
    "hold those at which each pair, and all three species, are feasible.",
}


@account_for.register(Subsets)
class SubsetsAccount(Account[Subsets]):
    kind, captions = "subsets", _CAPTIONS

    def title(self) -> str:
        return "Which sets of species can coexist"

    def tables(self) -> dict[str, pd.DataFrame]:
        subsets = self.result
        return {"subsets": subsets.table} | (
            {} if subsets.draws is None else {"draws": subsets.draws}
        )

    def json(self) -> dict[str, object]:
        level = {} if self.result.draws is None else {"level": self.result.level}
        return {"subsets": self.result.table, "seed": self.seed, **level}

    def brief(self) -> tuple[Columns, int]:
        table = self.result.table
        # The last rows are the largest sets.
        rows = table.drop(table.index[MOST_ROWS - 5 : max(len(table) - 5, 0)])
        return _columns(self.result, rows), len(table)

    def finding(self) -> list[str]:
        return _finding(self.result)

    def cautions(self) -> list[str]:
        sentences = self.finding()[1:]
        if self.result.draws is not None:
            level = f"{self.result.level:.0%}"
            sentences.append(f"Measures are medians, with intervals that hold {level} of draws.")
        return sentences

    def methods(self) -> list[str]:
        return _methods(self.result, self.origin.parameters)

    def drawings(self) -> dict[str, Any]:
        from structstab._coexistence.figures import coexistence

        table = self.result.table
        marks = table["richness"].value_counts() if "fitness_difference" in table else {}
        # One mark says nothing, unless it has intervals or lies beside a pair's feasible region.
        alone = self.result.draws is None
        sizes = sorted(k for k, n in marks.items() if k == 2 or (k > 2 and n > alone))
        planes = {f"coexistence-{k}": partial(coexistence, self.result, size=k) for k in sizes}
        drawings: dict[str, Any] = {}
        for kind, some in (("sizes", planes), ("triangles", dict(self._triangles()))):
            if len(some) > _MOST_FIGURES:
                remark(f"only the first {_MOST_FIGURES} {kind} are drawn; ss.plot draws any.")
            drawings |= dict(list(some.items())[:_MOST_FIGURES])
        return drawings

    def _triangles(self) -> Iterator[tuple[str, Any]]:
        from structstab._domain.figures import pair_domains

        medians = [] if self.result.draws is None else ["medians of the draws"]
        for place, (fields, system) in enumerate(self.result._typical, 1):
            if len(system.species) != 3:
                continue
            name, matrix = (
                f"triangle-{place}" if fields else "triangle",
                system.frame(),
            )
            try:
                domain = FeasibilityDomain(matrix, convention="competition")
            except InputError:
                remark(f"{name} is not drawn, as its matrix is singular or lacks a value.")
                continue
            growth = None if system.K is None or np.isnan(system.K).any() else system.K[0]
            title = ", ".join([*map(str, fields), *medians])
            yield name, partial(pair_domains, domain, K=growth, title=title)

    def details(self) -> Iterator[Block]:
        subsets = self.result
        if (counts := _counts(subsets)) and len(counts[0][1]) > 1:
            yield from (blocks.heading("Feasible sets of each size"), blocks.table(counts))
        columns = partial(_columns, subsets)
        yield from blocks.excerpt(
            "Each set of species", "subsets", subsets.table, _MOST_ROWS, columns
        )
        headings = dict(columns(subsets.table.head(1)))
        legend = [f"“{name}” is {text}." for name, text in _LEGEND.items() if name in headings]
        if subsets.draws is not None:
            legend.append(
                f"Values are medians, with the interval that holds {subsets.level:.0%} of the "
                "draws; draws.csv has each draw."
            )
        yield blocks.aside(" ".join(legend))


def _columns(subsets: Subsets, table: pd.DataFrame) -> Columns:
    """The main columns. With draws, the intervals take the place of the lesser ones."""
    laid = [(str(name), table[name].tolist()) for name in (*subsets.by, "species")]
    names = [name for name in _MEASURES if name in table]
    if subsets.draws is not None:
        names = [name for name in names if name in list(_MEASURES)[:4]]
    for name in names:
        heading, style = _MEASURES[name]
        if not style:
            cells = ["–" if pd.isna(value) else "yes" if value else "no" for value in table[name]]
        elif f"{name}_low" in table:
            rows = table[[name, f"{name}_low", f"{name}_high"]].to_numpy()
            cells = ["{} ({}–{})".format(*(number(x, style) for x in row)) for row in rows]
        else:
            cells = shown(table, name, style)
        laid.append((heading, cells))
    return laid


def _holds(subsets: Subsets, name: str) -> pd.Series:
    """Which sets are "feasible" or "stable": outright, or in more than half of the draws."""
    if subsets.draws is None:
        return subsets.table[name].fillna(False).astype(bool)
    return subsets.table[f"{name}_probability"] > 0.5


def _tells_stability(subsets: Subsets) -> bool:
    return "stable" in subsets.table or "stable_probability" in subsets.table


def _finding(subsets: Subsets) -> list[str]:
    table = subsets.table
    sets = f"{len(table):,} set{'s' * (len(table) > 1)} of species"
    groups = f", counting each {' and '.join(subsets.by)} separately" * bool(subsets.by)
    if "fitness_difference" not in table:
        low, high = (number(x, "#.3g") for x in table["niche_difference"].agg(["min", "max"]))
        span = f"is {low}" if low == high else f"ranges from {low} to {high}"
        median = "median " * (subsets.draws is not None)
        return [
            f"The {median}niche difference {span} in {sets}{groups}.",
            "It is 1 without interactions, and the larger it is, the wider the range of growth "
            "rates at which all the species have a positive equilibrium. To tell whether they do "
            "have one, give their growth rates.",
        ]
    feasible = _holds(subsets, "feasible")
    mostly = " in more than half of the draws" * (subsets.draws is not None)
    count = feasible.sum()
    sentences = [
        f"{count:,} of {sets} {'is' if count == 1 else 'are'} feasible{mostly}{groups}. A feasible "
        "set has an equilibrium with all its species present."
    ]
    if count:
        largest = table[feasible & (table["richness"] == table["richness"][feasible].max())]
        names = [
            species + f" ({', '.join(map(str, group))})" * bool(group)
            for species, *group in largest[["species", *subsets.by]].head(_MOST_NAMED).to_numpy()
        ]
        more = f"; and {len(largest) - len(names):,} more" * (len(largest) > len(names))
        stable = _holds(subsets, "stable").sum() if _tells_stability(subsets) else None
        sentences += [
            f"Of those, {stable or 0:,} {'is' if stable == 1 else 'are'} also locally "
            f"stable{mostly}. "
            * (stable is not None)
            + f"Feasible with the most species: {'; '.join(names)}{more}."
        ]
    if subsets.draws is None:
        return [
            *sentences,
            "This takes the coefficients as exact; posterior or bootstrap draws would add their "
            "uncertainty.",
        ]
    open_cases = table["feasible_probability"].between(0.05, 0.95, inclusive="neither").sum()
    return [
        *sentences,
        f"Sets left in doubt, as feasible in 5% to 95% of the draws: {open_cases:,}.",
    ]


def _counts(subsets: Subsets) -> Columns:
    """The sets of each group and size, and how many are feasible; nothing without growth rates."""
    table = subsets.table
    if "fitness_difference" not in table:
        return []
    marks = {"sets": True, "feasible": _holds(subsets, "feasible")}
    marks |= {"also stable": _holds(subsets, "stable")} if _tells_stability(subsets) else {}
    keys = [table[name] for name in (*subsets.by, "richness")]
    sums = pd.DataFrame(marks).groupby(keys, sort=False, observed=True).sum()
    labels = [
        (name, list(map(str, sums.index.get_level_values(level))))
        for level, name in enumerate([*subsets.by, "species in the set"])
    ]
    return [*labels, *((name, shown(sums, name, ",d")) for name in marks)]


def _methods(subsets: Subsets, parameters: Mapping[str, Any]) -> list[str]:
    table = subsets.table
    every = table if subsets.draws is None else subsets.draws
    sentences = [conversion_method(parameters)]
    groups = f", for each {' and '.join(subsets.by)}" * bool(subsets.by)
    complete = " that had all its coefficients" * bool(parameters.get("skip_missing"))
    sentences.append(
        "Following Saavedra et al. (2017), we computed the structural niche difference of every "
        f"set of {_sizes(table['richness'])} species{complete}{groups} (n = {len(table):,}). It is "
        "the solid angle of the growth rates that give all the species a positive equilibrium, "
        "scaled to be 1 without interactions."
    )
    if "fitness_difference" in table:
        sentences.append(
            "The structural fitness difference was the angle between the growth rates and the "
            "centroid of that domain. A set was feasible if its equilibrium was positive"
            + ", and stable if that equilibrium was also locally stable in the fitted model"
            * _tells_stability(subsets)
            + "."
        )
    if "pair_overlap" in table:
        sentences.append(
            "We also compared each set's domain with those of its pairs, over uniformly "
            "distributed positive growth rates."
        )
    if subsets.draws is not None:
        sentences.append(draws_method(subsets.level))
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
