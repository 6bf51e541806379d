"""The regional pool of each community in a survey."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from structstab._compute import Floats, Indices
from structstab._core import (
    InputError,
    check_cells,
    check_richness,
    listing,
    name_key,
    option,
    respelling_note,
    respellings,
    suggestion,
    warn,
)
from structstab._given import web_in
from structstab._inputs import MatrixLike, as_web
from structstab._webs import Survey, groups_by, overlaps

Links = Literal["local", "pool"]


@dataclass(frozen=True)
class Pool:
    """Links on one community's resources: all that the region has, and the community's own.

    Rows and columns are in the order of their names, so that no result depends on how the webs
    were laid out. `members` are the columns of `regional` that `local` holds.
    """

    regional: Floats
    local: Floats
    members: Indices

    def diets(self, *links: Links) -> tuple[Floats, Indices, Indices]:
        """G between distinct diets, and the diet of each consumer of the pool. Then those of the
        community, in a row for each of `links`. Consumers with one diet are interchangeable."""
        own = [self.local if name == "local" else self.regional[:, self.members] for name in links]
        numbers: dict[bytes, int] = {}
        eats = np.ascontiguousarray(np.hstack([self.regional, *own]).T > 0)
        diets = np.array([numbers.setdefault(diet.tobytes(), len(numbers)) for diet in eats])
        menus = np.frombuffer(b"".join(numbers), dtype=bool).reshape(len(numbers), -1)
        everyone, members = np.split(diets, [self.regional.shape[1]])
        return overlaps(menus.T), everyone, members.reshape(len(links), -1)


class Region:
    """The merged links of some webs."""

    def __init__(self, webs: Iterable[pd.DataFrame]) -> None:
        self._consumers: dict[str, set[str]] = {}
        for web in webs:
            for resource, consumers in _links(web).items():
                self._consumers.setdefault(resource, set()).update(consumers)

    def lacks(self, web: pd.DataFrame) -> int:
        """The number of a web's links that the region does not have."""
        links = _links(web).items()
        return sum(len(eaten - self._consumers.get(resource, set())) for resource, eaten in links)

    def pool(self, name: str, web: pd.DataFrame) -> Pool:
        """Every consumer of the web's resources, here or anywhere in the region."""
        own = _links(web)
        merged = {key: own[key] | self._consumers.get(key, set()) for key in sorted(own)}
        column = {key: j for j, key in enumerate(sorted(set().union(*merged.values())))}
        what = f"The pool of {name!r}"
        check_richness(len(column), what)
        check_cells(len(column) * len(merged), what)
        regional, local = np.zeros((2, len(merged), len(column)))
        for links, eaters in ((regional, merged), (local, own)):
            starts = zip(range(0, links.size, len(column)), merged, strict=True)
            links.put([start + column[key] for start, plant in starts for key in eaters[plant]], 1)
        members = np.flatnonzero(local.any(axis=0))
        return Pool(regional, local[:, members], members)


def in_regions(
    survey: Survey, pool_by: list[str], pool_web: MatrixLike | None
) -> list[tuple[str, pd.DataFrame, Region]]:
    """Each web with its name and its region."""
    names, regions = list(survey.webs), dict[str, Region]()
    if pool_web is not None:
        if pool_by:
            raise InputError(
                "Give either " + option("pool_by") + " or " + option("pool_web") + ", not both."
            )
        regions = dict.fromkeys(names, _given_region(survey, pool_web))
    elif len(names) == 1:
        raise InputError(
            "One web has no pool to draw alternatives from. Give a regional web as "
            + option("pool_web")
            + ", or a survey of several webs, or a pool's matrix to ss.rank."
        )
    else:
        for positions in groups_by(survey.fields, pool_by):
            members = [names[position] for position in positions]
            regions |= dict.fromkeys(members, Region(survey.webs[name] for name in members))
    return [(name, web, regions[name]) for name, web in survey.webs.items()]


def _given_region(survey: Survey, pool_web: MatrixLike) -> Region:
    counts, resources, consumers = as_web(web_in(pool_web), "The regional web")
    regional = pd.DataFrame(counts, list(resources), list(consumers))
    regional = _spelt_as(regional, survey.webs.values())
    region = Region([regional])
    for name, web in survey.webs.items():
        _check_within(name, web, regional)
        ordered = all(side.is_monotonic_increasing for side in web.axes)
        if not (ordered or isinstance(pool_web, pd.DataFrame)):
            warn(
                f"{name}: the regional web has no names, so this web's labels were taken as "
                "positions in it, counted from 0."
            )
        if count := region.lacks(web):
            warn(f"{name}: its pool also takes the {count} link(s) that the regional web lacks.")
    return region


def _links(web: pd.DataFrame) -> dict[str, set[str]]:
    consumers = [name_key(name) for name in web.columns.tolist()]
    eaters: list[set[str]] = [set() for _ in range(len(web))]
    for i, j in np.argwhere(web.to_numpy()).tolist():
        eaters[i].add(consumers[j])
    return dict(zip(map(name_key, web.index.tolist()), eaters, strict=True))


def _spelt_as(regional: pd.DataFrame, webs: Collection[pd.DataFrame]) -> pd.DataFrame:
    """A regional web with the dots, underscores and spaces that its names have in these webs."""
    rows, columns = (
        respellings(regional.axes[axis], (name for web in webs for name in web.axes[axis]))
        for axis in (0, 1)
    )
    if rows or columns:
        warn(f"In the regional web, {respelling_note(rows | columns)}")
    return regional.rename(index=rows, columns=columns)


def _check_within(name: str, web: pd.DataFrame, regional: pd.DataFrame) -> None:
    """Refuse a community with a species that the regional web does not have."""
    sides = (("consumer", web.columns, regional.columns), ("resource", web.index, regional.index))
    for kind, own, known in sides:
        keys = set(map(name_key, known))
        if missing := [species for species in own if name_key(species) not in keys]:
            flipped = set(map(name_key, web.columns)) <= set(map(name_key, regional.index))
            advice = (
                " One web seems to be transposed." if flipped else suggestion(missing[0], known)
            )
            raise InputError(
                f"Community {name!r} is not within its pool: the regional web has no link for "
                f"{kind} {listing(missing)}.{advice}"
            )
