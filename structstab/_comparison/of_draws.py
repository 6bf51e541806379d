"""Comparing one fit for each treatment, draw by draw."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from structstab._coexistence import Sizes, measured_subsets, wanted_sizes
from structstab._comparison.design import Design
from structstab._comparison.result import DrawComparison
from structstab._compute import Floats
from structstab._core import InputError, Progress, listing, name_key, warn
from structstab._fits import Fits, Group, groups_of

_MEASURES = ("omega", "niche_difference", "fitness_difference")


def of_draws(
    fits: Fits,
    design: Design,
    sizes: Sizes,
    seed: int,
    jobs: int | None,
    progress: Progress | None,
) -> DrawComparison:
    groups = _alike([groups_of(fits)[k] for k in design.exposure.argsort()], design)
    richness = len(groups[0].species)
    wanted = wanted_sizes(min(2, richness) if sizes is None else sizes, richness)
    found = measured_subsets(
        groups, sorted({*wanted, richness}), seed, pair_samples=0, jobs=jobs, progress=progress
    )
    rows = found.table if found.draws is None else found.draws
    parts = [
        dict(iter(part.groupby("species", sort=False)))
        for part in (
            rows[(rows[design.compared] == pd.Series(group.fields)).all(axis=1)] for group in groups
        )
    ]
    whole, changes = [], []
    for number, (i, j) in enumerate(design.pairs):
        places = _paired(groups[i], groups[j])
        whole.append(_change(np.array([math.nan]), design))
        for name in (name for name in parts[i] if name in parts[j]):
            before, after = parts[i][name].iloc[places[0]], parts[j][name].iloc[places[1]]
            if (size := before["richness"].iloc[0]) == richness:
                whole[-1] = _change(after["omega"].to_numpy() - before["omega"].to_numpy(), design)
            if size in wanted:
                head = {"contrast": number, "species": name, "richness": size}
                changes.append(head | _changes(before, after, design))
    table = design.labelled(pd.DataFrame(whole))
    subsets = pd.DataFrame(changes, columns=None if changes else ["contrast", "species"])
    subsets["contrast"] = table["contrast"][subsets["contrast"]].to_numpy()
    return DrawComparison(
        float(table["p_value"].min()), table, seed, design, {"subsets": subsets}, found
    )


def _alike(groups: list[Group], design: Design) -> list[Group]:
    """With the species that all have, in one order and spelling."""
    keys = [list(map(name_key, group.species)) for group in groups]
    shared = [name for name in groups[0].species if all(name_key(name) in own for own in keys)]
    if not shared:
        raise InputError(f"No species is in all of {listing(design.treatments)}.")
    common = set(map(name_key, shared))
    others = [name for group in groups for name in group.species if name_key(name) not in common]
    if others:
        warn(f"Left out {listing(dict.fromkeys(others))}, which some treatments lack.")
    return [
        replace(
            group.among([own.index(name_key(name)) for name in shared]),
            species=tuple(shared),
            fields={name: group.fields[name] for name in design.compared},
        )
        for group, own in zip(groups, keys, strict=True)
    ]


def _paired(one: Group, other: Group) -> tuple[Any, Any]:
    """The places of draws that belong together: by their labels, where most are shared."""
    count = min(len(one.A), len(other.A))
    if one.draws is not None and other.draws is not None:
        places = other.draws.get_indexer(one.draws)
        if 2 * np.count_nonzero(places >= 0) >= count:
            return np.flatnonzero(places >= 0), places[places >= 0]
    return np.arange(count), np.arange(count)


def _change(differences: Floats, design: Design) -> dict[str, float]:
    """The median and its interval; and twice the share of draws on the rarer side of 0."""
    differences = np.sort(differences[~np.isnan(differences)])
    count, low, high, p_value = len(differences), math.nan, math.nan, math.nan
    if count > 1:
        rarer = min((differences <= 0).sum(), (differences >= 0).sum())
        p_value = design.adjusted(min(1, 2 * (rarer + 1) / (count + 1)))
        # The draws that make the interval exclude 0 just when p is below its level.
        beyond = math.ceil(design.each_alpha / 2 * (count + 1)) - 2
        low, high = differences[[beyond, -1 - beyond]] if beyond >= 0 else (-math.inf, math.inf)
    median = float(np.median(differences)) if count else math.nan
    return {"difference": median, "low": low, "high": high, "p_value": p_value}


def _changes(before: pd.DataFrame, after: pd.DataFrame, design: Design) -> dict[str, float]:
    row = {}
    for name in (name for name in _MEASURES if name in before):
        change = _change(after[name].to_numpy() - before[name].to_numpy(), design)
        row[f"{name}_change"] = change["difference"]
        if len(before) > 1:
            row |= {f"{name}_change_{end}": change[end] for end in ("low", "high")}
    if "feasible" in before:
        was, now = before["feasible"].to_numpy(), after["feasible"].to_numpy()
        shares = {"changes": was != now, "lost": was & ~now, "gained": ~was & now}
        row |= {f"feasibility_{name}_probability": own.mean() for name, own in shares.items()}
    return row
