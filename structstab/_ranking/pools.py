"""The regional pool of each community in a survey."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from structstab._compute import Floats, Indices
from structstab._core import (
    InputError,
    check_cells,
    check_richness,
    listing,
    name_key,
    respelling_note,
    respellings,
    suggestion,
    warn,
)


@dataclass(frozen=True)
class Pool:
    """Links on one community's resources: all that the region has, and the community's own.

    Rows and columns are in the order of their names, so that no result depends on how the webs
    were laid out. `members` are the columns of `regional` that `local` holds.
    """

    regional: Floats
    local: Floats
    members: Indices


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


def _links(web: pd.DataFrame) -> dict[str, set[str]]:
    consumers = [name_key(name) for name in web.columns.tolist()]
    eaters: list[set[str]] = [set() for _ in range(len(web))]
    for i, j in np.argwhere(web.to_numpy()).tolist():
        eaters[i].add(consumers[j])
    return dict(zip(map(name_key, web.index.tolist()), eaters, strict=True))


def spelt_as(regional: pd.DataFrame, webs: Collection[pd.DataFrame]) -> pd.DataFrame:
    """A regional web with the dots, underscores and spaces that its names have in these webs."""
    rows, columns = (
        respellings(regional.axes[axis], (name for web in webs for name in web.axes[axis]))
        for axis in (0, 1)
    )
    if rows or columns:
        warn(f"In the regional web, {respelling_note(rows | columns)}")
    return regional.rename(index=rows, columns=columns)


def check_within(name: str, web: pd.DataFrame, regional: pd.DataFrame) -> None:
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
