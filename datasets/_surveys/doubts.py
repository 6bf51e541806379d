"""Signs that a table among a survey's webs is something else. Each gives a note, and no more."""

from collections import Counter
from collections.abc import Container, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from structstab._compute import Floats, Indices
from structstab._core import advice, listing, option, species_key


@dataclass(frozen=True)
class _Links:
    """A web's links, by the numbers that its species have in the whole survey."""

    resources: Indices
    consumers: Indices
    counts: Floats

    @property
    def pairs(self) -> Indices:
        return np.asarray((self.resources << 32) + self.consumers)

    @property
    def shape(self) -> tuple[int, int]:
        return len(np.unique(self.resources)), len(np.unique(self.consumers))

    @property
    def is_full(self) -> bool:
        rows, columns = self.shape
        return columns > 1 and rows > 1 and len(self.counts) == rows * columns

    @property
    def has_fractions(self) -> bool:
        return bool((self.counts % 1).any())


def doubtful_webs(
    webs: Mapping[str, pd.DataFrame], tables: Container[str], *, related: bool
) -> list[str]:
    """Notes on webs that pool the others, and on whole `tables` that seem to hold measurements."""
    if len(webs) < 2:
        return []
    numbers: dict[str, int] = {}
    links = {}
    for name, web in webs.items():
        if all(isinstance(side[0], str) for side in web.axes):
            rows, columns = (
                np.array([numbers.setdefault(species_key(n), len(numbers)) for n in side.tolist()])
                for side in web.axes
            )
            values = web.to_numpy()
            i, j = values.nonzero()
            links[name] = _Links(rows[i], columns[j], values[i, j])
    strangers = {n: text for n, text in _strangers(links, related).items() if n in tables}
    rest = {name: own for name, own in links.items() if name not in strangers}
    kinds: dict[str, list[str]] = {}
    for name, text in (strangers | _metawebs(rest)).items():
        kinds.setdefault(text, []).append(name)
    return [
        f"{listing(names)} is read as a web, but {text}."
        + advice(" " + option("where", "community!=" + ",".join(names)) + " leaves it out.")
        for text, names in kinds.items()
    ]


def _strangers(links: dict[str, _Links], related: bool) -> dict[str, str]:
    """Webs whose consumers are in no other, and which differ from the rest in another way too."""
    resources = Counter(k for own in links.values() for k in set(own.resources.tolist()))
    consumers = Counter(k for own in links.values() for k in set(own.consumers.tolist()))
    alone = [
        name
        for name, own in links.items()
        # A web that is the other way round has a note of its own.
        if all(consumers[k] == 1 and k not in resources for k in own.consumers.tolist())
    ]
    if not alone:
        return {}
    sharing = [own for name, own in links.items() if name not in alone]
    usual = sharing or list(links.values())
    gaps = 2 * sum(not own.is_full for own in usual) >= len(usual)
    whole = 2 * sum(not own.has_fractions for own in usual) >= len(usual)
    # Where webs need not share species, or few of them do, one sign is too little.
    expected = related and len(sharing) >= len(alone)
    strangers = {}
    for name in alone:
        own = links[name]
        signs = {
            "nor are its rows": expected and all(resources[k] == 1 for k in own.resources.tolist()),
            "it has no empty cell": gaps and own.is_full,
            "it has fractions": whole and own.has_fractions,
        }
        if sum(signs.values()) >= (1 if expected else 2):
            shown = "; ".join(sign for sign, holds in signs.items() if holds)
            strangers[name] = (
                "may hold coordinates or other measurements: its columns are in no other web; "
                + shown
            )
    return strangers


def _metawebs(links: dict[str, _Links]) -> dict[str, str]:
    """Webs that are the sum of several others, or have all the links of all the others."""
    if len(links) < 3:
        return {}
    owners = np.repeat(np.arange(len(links)), [len(own.counts) for own in links.values()])
    pairs, _ = pd.factorize(np.concatenate([own.pairs for own in links.values()]))
    counts = np.concatenate([own.counts for own in links.values()])
    sizes, uses = np.bincount(owners), np.bincount(pairs)
    has_own_link = np.bincount(owners, uses[pairs] == 1) > 0
    species = np.array([sum(own.shape) for own in links.values()])
    metawebs = {}
    for k, name in enumerate(links):
        if (has_own_link[k] and sizes[k] < len(uses)) or sizes[k] < 4:
            continue
        cells = np.bincount(pairs[owners == k], counts[owners == k], len(uses))
        parts = np.bincount(owners, cells[pairs] == 0) == 0
        parts[k] = False
        total = np.bincount(pairs, counts * parts[owners], len(uses))
        smaller = parts & (species < species[k])
        if parts.sum() > 1 and np.allclose(total, cells) and cells.max() > 1:
            metawebs[name] = "may be a metaweb: it is the sum of other webs"
        # One rich web often holds two poor ones, but seldom with no link to spare.
        elif (
            sizes[k] == len(uses)
            and smaller.sum() >= (3 if has_own_link[k] else 2)
            and len(links) - smaller.sum() <= 2
        ):
            metawebs[name] = "may be a metaweb: it has every link of all the other webs"
    return metawebs
