"""Twins of a survey: the same records, swapped between its webs.

A record is one herbivore in one web, with the plants on which it was found there. Every swap is as
likely as its reverse, so all the surveys that swaps can reach are equally likely in the long run.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from structstab._compute import Indices, below, bit_source, kernel, routine
from structstab._core import check_cells, name_key

Mask = NDArray[np.bool_]
Counts = NDArray[np.int32]


class _Rules(NamedTuple):
    """Record i eats ``plants[starts[i]:starts[i + 1]]``, and ``fits`` the webs of its region that
    have them all. Only the records in ``free`` are tried: number k of them may swap with the
    ``many[k]`` from ``first[k]`` on. ``sites`` is empty unless swaps must keep their plants."""

    herbivores: Indices
    starts: Indices
    plants: Indices
    fits: Mask
    free: Indices
    first: Indices
    many: Indices
    sites: Indices


class State(NamedTuple):
    """The web of each record; the herbivores that each web holds; and each site's number of records
    of each plant and of each herbivore."""

    homes: Indices
    held: Mask
    eaten: Counts
    found: Counts


@dataclass(frozen=True)
class Records:
    """The records of a survey, in an order that depends on names alone.

    `menus` has the distinct diets by plant, and `diets` each record's row in it. `present` has the
    plants of each web.
    """

    observed: State
    diets: Indices
    menus: Mask
    present: Mask
    rules: _Rules

    def walk(self, start: State, steps: int, rng: np.random.Generator) -> State:
        """The state after trying some swaps for each record that is free."""
        state = State(*(part.copy() for part in start))  # type: ignore[arg-type]
        tries = steps * len(self.rules.free)
        _swap(self.rules, state, tries, bit_source(rng))
        return state


def records_of(
    webs: Sequence[pd.DataFrame],
    regions: Indices,
    sites: Indices,
    census: Sequence[Collection[str]] | None,
    *,
    within: bool = False,
) -> Records:
    """`regions` and `sites` number those of each web. `census` has the keys of each web's plants,
    with all that were eaten; without it, they are the plants eaten at its site.

    For swaps `within` sites, each is a region. A herbivore then has one diet at a site: its links
    in the whole survey, kept to the site's plants.
    """
    plants = _numbered([key for own in census or [web.index for web in webs] for key in own])
    consumers = _numbered([name for web in webs for name in web.columns.tolist()])
    homes = np.repeat(np.arange(len(webs)), [web.shape[1] for web in webs])
    check_cells(len(homes) * max(len(plants), len(webs)) // 8, "The table of the survey's records")
    links, herbivores = np.zeros((len(homes), len(plants)), dtype=bool), np.empty_like(homes)
    present = np.zeros((len(webs), len(plants)), dtype=bool)
    for index, web in enumerate(webs):
        rows = np.flatnonzero(homes == index)
        columns = np.array([plants[name_key(name)] for name in web.index.tolist()])
        numbers = np.array([consumers[name_key(name)] for name in web.columns.tolist()])
        herbivores[rows] = np.sort(numbers)
        links[np.ix_(rows, columns)] = web.to_numpy().T[numbers.argsort()] > 0
        if census:
            present[index, [plants[name_key(name)] for name in census[index]]] = True
        else:
            present[np.ix_(sites == sites[index], columns)] = True

    if within:
        eats = np.zeros((len(consumers), len(plants)), dtype=bool)
        np.logical_or.at(eats, herbivores, links)
        links = eats[herbivores] & present[homes]
    packed = np.packbits(links, axis=1)
    _, examples, diets = np.unique(
        packed.view(f"V{packed.shape[1]}").ravel(), return_index=True, return_inverse=True
    )
    menus, breadths = links[examples], links.sum(axis=1)
    fits = (menus.astype(np.float32) @ ~present.T == 0)[diets] & (regions[homes, None] == regions)
    # More effort finds each herbivore on more plants, and some years favour generalists. Swapping
    # like with like keeps both.
    kinds = regions[homes] * (len(plants) + 1) + breadths
    free = np.flatnonzero(fits.sum(axis=1) > 1)
    free = free[kinds[free].argsort(kind="stable")]
    first = np.searchsorted(kinds[free], kinds[free])
    many = np.searchsorted(kinds[free], kinds[free], "right") - first
    starts, foods = np.append(0, breadths.cumsum()), np.nonzero(links)[1].copy()
    tracked = 0 if census or within else sites.max() + 1
    rules = _Rules(
        herbivores, starts, foods, fits, free, first, many, sites if tracked else sites[:0]
    )

    held = np.zeros((len(webs), len(consumers)), dtype=bool)
    held[homes, herbivores] = True
    eaten, found = (np.zeros((tracked, len(names)), np.int32) for names in (plants, consumers))
    if tracked:
        np.add.at(eaten, (sites[homes].repeat(breadths), foods), 1)
        np.add.at(found, (sites[homes], herbivores), 1)
    return Records(State(homes, held, eaten, found), diets, menus, present, rules)


def _numbered(names: list[str]) -> dict[str, int]:
    return {key: number for number, key in enumerate(sorted(set(map(name_key, set(names)))))}


@routine
def _replace(
    starts: Indices, plants: Indices, eaten: Counts, site: int, leaving: int, arriving: int
) -> bool:
    """Put one record in another's place at a site. Returns whether all its plants stay eaten."""
    for link in range(starts[arriving], starts[arriving + 1]):
        eaten[site, plants[link]] += 1
    still = True
    for link in range(starts[leaving], starts[leaving + 1]):
        eaten[site, plants[link]] -= 1
        still &= eaten[site, plants[link]] > 0
    return still


@kernel
def _swap(rules: _Rules, state: State, tries: int, source: NDArray[np.uint64]) -> None:
    herbivores, starts, plants, fits, free, first, many, sites = rules
    homes, held, eaten, found = state
    for _ in range(tries):
        k = below(source, len(free))
        i, j = free[k], free[first[k] + below(source, many[k])]
        here, there, one, other = homes[i], homes[j], herbivores[i], herbivores[j]
        twice = (one != other) & (held[there, one] | held[here, other])
        if twice | (not (fits[i, there] & fits[j, here])):
            continue
        if len(sites) and sites[here] != sites[there]:
            a, b = sites[here], sites[there]
            # The sites' lists of herbivores keep their total length. Otherwise twins would scatter
            # residents, whose plants are eaten year after year, and fall below the survey.
            gained = int(found[a, other] == 0) + int(found[b, one] == 0)
            if one != other and gained != int(found[a, one] == 1) + int(found[b, other] == 1):
                continue
            kept = _replace(starts, plants, eaten, a, i, j)
            if not _replace(starts, plants, eaten, b, j, i) & kept:
                _replace(starts, plants, eaten, a, j, i)
                _replace(starts, plants, eaten, b, i, j)
                continue
            found[a, one] -= 1
            found[a, other] += 1
            found[b, other] -= 1
            found[b, one] += 1
        held[here, one] = held[there, other] = False
        held[there, one] = held[here, other] = True
        homes[i], homes[j] = there, here


def compile_swaps() -> None:
    places = np.zeros(2, dtype=np.intp)
    records = records_of([pd.DataFrame([[1, 1], [0, 1]])] * 2, places, places, None)
    records.walk(records.observed, 1, np.random.default_rng(0))
