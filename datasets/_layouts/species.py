"""Names of species within and across webs: repeats, synonyms and likely misspellings."""

import re
import unicodedata
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping

import numpy as np
import pandas as pd

from structstab._core import InputError, listing, name_key, natural_order, tidy_name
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
        for name, accepted in pairs.items() if isinstance(pairs, Mapping) else pairs:
            earlier = self._accepted.setdefault(name_key(name), tidy_name(str(accepted)))
            if name_key(earlier) != name_key(accepted):
                raise InputError(f"{label} sends {name!r} both to {earlier!r} and to {accepted!r}.")

    def __len__(self) -> int:
        return len(self._accepted)

    def __call__(self, name: Hashable) -> Hashable:
        result, seen = name, set[str]()
        while (key := name_key(result)) in self._accepted:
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
        accepted = [synonyms(name) for name in names]
        codes, keys = pd.factorize(np.array([name_key(name) for name in accepted], dtype=object))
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


def unify_webs(webs: list[pd.DataFrame]) -> list[tuple[str, str]]:
    """Spell each species one way in all the webs, and return the near-duplicates."""
    rows, row_pairs = _unify_spellings([web.index.tolist() for web in webs])
    columns, column_pairs = _unify_spellings([web.columns.tolist() for web in webs])
    for web, resources, consumers in zip(webs, rows, columns, strict=True):
        web.index, web.columns = resources, consumers
    return row_pairs + column_pairs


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
            f"These names are alike, and are kept apart unless --synonyms merges them: {shown}"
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
    pairs = _near_duplicates([name for name in ranked if isinstance(name, str)])
    return [[chosen[name_key(name)] for name in names] for names in sides], pairs


def _near_duplicates(names: list[str]) -> list[tuple[str, str]]:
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
