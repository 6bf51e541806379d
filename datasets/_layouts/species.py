"""Names of species within and across webs: repeats, synonyms and likely misspellings."""

import re
import unicodedata
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping

import numpy as np
import pandas as pd

from structstab._compute import Indices
from structstab._core import (
    InputError,
    advice,
    held_apart,
    listing,
    name_key,
    natural_order,
    option,
    respelling_note,
    species_key,
    tidy_name,
)
from structstab.datasets._formats import Texts
from structstab.datasets._layouts.grid import Grid, sparse_links

_SHORTEST_MISSPELT = 6
# From this length on, two slips are allowed and not one.
_LONG_NAME = 14
_MOST_PAIRS = 1000


class Synonyms:
    """Replaces names by the accepted ones, following chains, and remembers what it replaced."""

    def __init__(self, pairs: Iterable[tuple[str, str]] | Mapping[str, str], label: str) -> None:
        self._accepted: dict[str, str] = {}
        self._label = label
        self.used: dict[str, str] = {}
        spellings: dict[str, list[str]] = {}
        for name, accepted in pairs.items() if isinstance(pairs, Mapping) else pairs:
            earlier = self._accepted.setdefault(name_key(name), tidy_name(str(accepted)))
            if name_key(earlier) != name_key(accepted):
                raise InputError(f"{label} sends {name!r} both to {earlier!r} and to {accepted!r}.")
            spellings.setdefault(species_key(name), []).append(name_key(name))
        self._loose = {
            loose: keys[0]
            for loose, keys in spellings.items()
            if len({name_key(self._accepted[key]) for key in keys}) == 1
        }

    def __len__(self) -> int:
        return len(self._accepted)

    def __call__(self, name: Hashable, *, exact: bool = False) -> Hashable:
        """With `exact`, a name does not match one that has other dots or underscores."""
        result, seen = name, set[str]()
        while True:
            key = name_key(result)
            if key not in self._accepted:
                key = "" if exact else self._loose.get(species_key(result), "")
                if not key or (
                    key in seen and species_key(self._accepted[key]) == species_key(key)
                ):
                    break
            if key in seen:
                raise InputError(f"{self._label} goes round in a circle from {name!r}.")
            seen.add(key)
            result = self._accepted[key]
            if name_key(result) == key:
                break
        if result != name:
            self.used[str(name)] = str(result)
        return result


def merge_repeats(grid: Grid, synonyms: Synonyms) -> tuple[Grid, list[Hashable]]:
    """The web with the counts of each species added up, and the names that were repeated."""
    values, sides, repeated = grid.values, [], []
    for names in (grid.rows, grid.columns):
        apart, accepted = held_apart([names]), list(names)
        if len(synonyms):
            accepted = [synonyms(n, exact=species_key(n) in apart) for n in names]
        own = list(map(species_key, accepted))
        if apart:
            own = [f"{k}\n{name_key(n) * (k in apart)}" for k, n in zip(own, accepted, strict=True)]
        codes, keys = pd.factorize(np.array(own, dtype=object))
        if len(keys) < len(names):
            shape = len(keys), values.shape[1]
            if isinstance(values, np.ndarray):
                summed = np.zeros(shape)
                np.add.at(summed, codes, values)
            else:
                summed = sparse_links(codes[values.row], values.col, values.data, shape)
            _, first, counts = np.unique(codes, return_index=True, return_counts=True)
            values, accepted = summed, [accepted[index] for index in first]
            repeated += [accepted[index] for index in np.flatnonzero(counts > 1)]
        sides.append(accepted)
        values = values.T
    return Grid(values, sides[0], sides[1]), repeated


def one_spelling(names: Texts, visits: Indices | None, notes: list[str]) -> Texts:
    """The names in some records, alike in their dots and underscores.

    Spellings that have a row each in one of the `visits` stay apart.
    """
    codes, distinct = pd.factorize(names)
    if not held_apart([distinct]):
        return names
    lists = [] if visits is None else [own for _, own in pd.Series(names).groupby(visits)]
    uses = Counter(dict(zip(distinct, np.bincount(codes).tolist(), strict=True)))
    if changes := _plainest(uses, held_apart(lists)):
        notes.append(respelling_note(changes))
    spelt = np.array([changes.get(name, name) for name in distinct], dtype=object)
    return np.asarray(spelt[codes])


def _plainest(uses: Counter[Hashable], apart: set[str]) -> dict[Hashable, Hashable]:
    """New spellings for names that differ by dots or underscores: with spaces, or the commonest."""
    usual: dict[str, Hashable] = {}
    changes = {}
    for name in sorted(uses, key=lambda name: (" " not in str(name), -uses[name], str(name))):
        key = species_key(name)
        if key not in apart and name_key(usual.setdefault(key, name)) != name_key(name):
            changes[name] = usual[key]
    return changes


def unify_webs(webs: list[pd.DataFrame], notes: list[str]) -> list[tuple[str, str]]:
    """Spell each species one way in all the webs, and return the near-duplicates."""
    pairs, changes = [], dict[Hashable, Hashable]()
    for side in ("index", "columns"):
        lists = [getattr(web, side).tolist() for web in webs]
        own = _plainest(Counter(name for names in lists for name in names), held_apart(lists))
        lists, alike = _unify_spellings([[own.get(n, n) for n in names] for names in lists])
        for web, names in zip(webs, lists, strict=True):
            setattr(web, side, names)
        pairs += alike
        changes |= own
    if changes:
        notes.append(f"Across the webs, {respelling_note(changes)}")
    return pairs


def alike_names(web: Grid) -> list[tuple[str, str]]:
    """The near-duplicates within one web."""
    return [pair for side in (web.rows, web.columns) for pair in _unify_spellings([side])[1]]


def naming_notes(synonyms: Synonyms, pairs: list[tuple[str, str]]) -> list[str]:
    notes = []
    if synonyms.used:
        notes.append(f"Replaced by their synonyms: {listing(synonyms.used)}.")
    elif len(synonyms):
        notes.append("None of the synonyms matches a name in the webs.")
    if pairs:
        shown = "; ".join(f"{one!r} and {other!r}" for one, other in pairs[:100])
        notes.append(
            (
                "These names are alike, and are kept apart"
                + advice(" unless " + option("synonyms") + " merges them")
                + f": {shown}"
            )
            + (f"; and {len(pairs) - 100} more pairs." if len(pairs) > 100 else ".")
        )
    return notes


def _unify_spellings(
    sides: list[list[Hashable]],
) -> tuple[list[list[Hashable]], list[tuple[str, str]]]:
    """Give each species its commonest spelling, and list the pairs that may be one species.

    In each pair, the name that is used less comes first.
    """
    uses = Counter(name for names in sides for name in names)
    chosen: dict[str, Hashable] = {}
    totals: Counter[Hashable] = Counter()
    for name in sorted(uses, key=lambda name: (-uses[name], str(name))):
        totals[chosen.setdefault(name_key(name), name)] += uses[name]
    ranked = sorted(totals, key=lambda name: (totals[name], -str(name).count(" "), str(name)))
    pairs = near_duplicates([name for name in ranked if isinstance(name, str)])
    return [[chosen[name_key(name)] for name in names] for names in sides], pairs


def near_duplicates(names: list[str]) -> list[tuple[str, str]]:
    """Names apart by punctuation, accents or a slip, but not by a number or a letter code."""
    from rapidfuzz import distance, process

    families: dict[tuple[str, ...], list[tuple[str, str]]] = {}
    for name in names:
        plain = "".join(
            c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c)
        )
        tokens = re.findall(
            r"[0-9]+|[^\W\d_]+", re.sub(r"\b([Ss]p)([A-Z])\b", r"\1 \2", plain).lower()
        )
        codes = tuple(token for token in tokens if token.isdigit() or len(token) <= 2)
        families.setdefault(codes, []).append((name, "".join(tokens)))

    pairs: list[tuple[str, str]] = []
    for family in families.values():
        spellings = [spelling for _, spelling in family]
        letters = np.array([sum(map(str.isalpha, spelling)) for spelling in spellings])
        allowed = (letters >= _SHORTEST_MISSPELT).astype(np.uint8) + (letters >= _LONG_NAME)
        for start in range(0, len(family) - 1, 256):
            if len(pairs) > _MOST_PAIRS:
                break
            rows, rest = slice(start, start + 256), slice(start, None)
            slips = process.cdist(
                spellings[rows],
                spellings[rest],
                scorer=distance.OSA.distance,
                score_cutoff=2,
                dtype=np.uint8,
            )
            near = slips <= np.maximum(allowed[rows, None], allowed[rest])
            pairs += [
                (family[start + i][0], family[start + j][0]) for i, j in np.argwhere(near) if i < j
            ]
    return sorted(pairs, key=lambda pair: natural_order(pair[0]))[:_MOST_PAIRS]
