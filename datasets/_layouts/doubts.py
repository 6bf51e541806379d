"""Signs that a web, though it could be read, does not mean what it was read as.

None is certain, so each gives a note and changes nothing.
"""

import functools
import re
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from structstab._core import advice, listing, name_key, option, species_key
from structstab._webs import field_key
from structstab.datasets._formats.vocabulary import SUMMARY_WORDS, WEIGHTS, tokens, word
from structstab.datasets._layouts.grid import Grid, linked
from structstab.datasets._layouts.matrix import names_an_amount
from structstab.datasets._layouts.species import near_duplicates

_NO_SPECIES = re.compile(r"none|nothing|absent|null|n a|nd|no (?:name|id|match)|others?|spp?|x{2,}")
_UNNAMED = re.compile(r"\b(?:unid|unk\b|unkn|unnamed|[iu]ndet|no[nt]? ?(?:id\b|ident|det))")
_LATIN = re.compile(r"[A-Z][a-z]+[ ._]+[a-z]")
# Labels that each side may use for its own species: numbers, and "sp. 1" or "morph A".
_CODE = re.compile(
    r"(?i)[\W\d_]*|na|(?:spp?|species|m?sp|morph\w*?|otu)[\W_]*(?:\d+[a-z]?|(?<![a-z])[a-z])?"
)
# Fewer partners than this are all shared by chance too often.
_FEWEST_PARTNERS = 4


def doubts_within_webs(webs: list[Grid]) -> list[str]:
    """Notes on species that may be totals, effort, counts or placeholders."""
    names = dict.fromkeys(name for web in webs for name in (*web.rows, *web.columns))
    texts = [name for name in names if isinstance(name, str)]
    summaries = list(filter(_sounds_like_a_summary, texts))
    sides = [web.rows for web in webs], [web.columns for web in webs]
    placeholders = [name for side in sides for name in _placeholders(side)]
    sums = dict.fromkeys(
        name
        for web in webs
        for name in (*_sums(web.values, web.columns), *_sums(web.values.T, web.rows))
    )
    summaries = [name for name in summaries if name not in sums]
    placeholders = [name for name in dict.fromkeys(placeholders) if name not in summaries]
    suspects: dict[str, Sequence[object]] = {
        "equals the sum of the others, but is read as a species.": list(sums),
        "is read as a species, though the name suggests a total, an effort or a count.": summaries,
        "is read as a species, though it may stand for none, or for several that were not "
        "identified.": placeholders,
    }
    known = {name for names in suspects.values() for name in names}
    return _suspect_notes(suspects | _unlike_the_rest(webs, known))


def on_both_sides(webs: list[Grid]) -> list[str]:
    """The species that have links both as a resource and as a consumer."""
    sides: list[dict[str, str]] = [{}, {}]
    for web in webs:
        for side, names, axis in zip(sides, (web.rows, web.columns), (1, 0), strict=True):
            for k in np.flatnonzero(linked(web.values, axis)).tolist():
                if isinstance(name := names[k], str):
                    # Plant A is not insect a.
                    side[species_key(name) if len(name) > 3 else name] = name
    return [
        name
        for key, name in sides[0].items()
        if key in sides[1]
        and not (_CODE.fullmatch(name) or _names_nothing(name) or _UNNAMED.search(name.casefold()))
    ]


def _suspect_notes(suspects: Mapping[str, Sequence[object]]) -> list[str]:
    notes: list[str] = []
    for text, names in suspects.items():
        if names:
            remedy = option("ignore", ",".join(map(str, names)) if len(names) <= 8 else None)
            notes.append(f"{listing(names)} {text}" + advice(" " + remedy + " leaves it out."))
    return notes


@functools.lru_cache(maxsize=1 << 16)
def _sounds_like_a_summary(name: str) -> bool:
    parts = re.split(r"[\W_]+", name.casefold())
    amount = name in ("All", "all") or word(name) in WEIGHTS or names_an_amount(name)
    return amount or not SUMMARY_WORDS.isdisjoint(parts)


def _placeholders(lists: list[list[Hashable]]) -> list[str]:
    """Names that name nothing, a bare word among Latin names, and a 0 that is not among codes."""
    names = [n for n in dict.fromkeys(n for own in lists for n in own) if isinstance(n, str)]
    latin = len(list(filter(_LATIN.match, names))) >= max(3, 0.6 * len(names))
    return [
        name
        for name in names
        if _names_nothing(name)
        or (latin and name.isalpha() and name.islower())
        or (name == "0" and "1" not in names)
    ]


@functools.lru_cache(maxsize=1 << 16)
def _names_nothing(name: str) -> bool:
    """Whether it has no letter or digit, or says "unknown" with none to make a morphospecies."""
    text = " ".join(tokens(name))
    unnamed = _UNNAMED.search(text) and not re.search(r"\d| [a-z]$", text)
    return name != "NA" and bool(not text or unnamed or _NO_SPECIES.fullmatch(text))


def _unlike_the_rest(webs: list[Grid], known: set[object]) -> dict[str, Sequence[object]]:
    """A "species" that is with nearly all of the other side, and whose numbers stand apart.

    Plants are often so, and are held to more: every partner, where no other plant has half.
    """
    suspects: dict[str, Sequence[object]] = {}
    for axis, needed in ((0, 0.85), (1, 1.0)):
        partners, names, parts = 0, [], []
        for web in webs:
            values = web.values.T if axis else web.values
            partners += int(np.count_nonzero(values.sum(axis=1)))
            names += web.rows if axis else web.columns
            whole = np.floor(values) if isinstance(values, np.ndarray) else values.floor()
            parts.append([own.sum(axis=0) for own in (values != 0, values, values != whole)])
        if partners < _FEWEST_PARTNERS:
            continue
        codes, species = pd.factorize(np.array(names, dtype=object))
        links, totals, fractions = (
            np.bincount(codes, own) for own in np.concatenate(parts, axis=1)
        )
        if np.count_nonzero(links) < 3:
            continue
        for k in np.flatnonzero(links >= needed * partners):
            others, share = np.delete(links, k), totals[k] / totals.sum()
            if species[k] in known or (axis and 2 * others.max() > partners):
                continue
            if 0 < fractions[k] == fractions.sum() and 2 * fractions[k] >= links[k]:
                sign = "it alone has fractions"
            elif share > 0.5 and share / links[k] > 1.5 * (1 - share) / others.sum():
                sign = f"it holds {share:.0%} of all that was counted"
            else:
                continue
            suspects[
                f"is read as a species, but is unlike the rest: it has {links[k]:,.0f} of "
                f"{partners:,} possible links, and {sign}. It may be effort, or hosts that were "
                "not attacked."
            ] = [species[k]]
    return suspects


def alike_fields(fields: pd.DataFrame) -> list[str]:
    """Notes on values of a field that may be one, such as plots 01 and 1."""
    notes = []
    for name, column in fields.items():
        first: dict[str, str] = {}
        texts = {name_key(value): value for value in column if isinstance(value, str)}.values()
        # Signs tell treatments apart, and zeros in front tell nothing.
        keys = {
            text: re.sub(r"(?<![\d.])0+(?=\d)", "", field_key(text).replace("+", " plus "))
            for text in texts
        }
        pairs = [(first[k], text) for text, k in keys.items() if first.setdefault(k, text) != text]
        worded = [
            key for key in first if re.search(r"[^\W\d_]", key) and "-" not in (key[0], key[-1])
        ]
        pairs += [(first[one], first[other]) for one, other in near_duplicates(worded)]
        if pairs:
            shown = "; ".join(f"{one!r} and {other!r}" for one, other in pairs[:8])
            notes.append(
                f"These values of {name!r} are alike, and are kept apart: {shown}. If they are "
                "the same, spell them in one way."
            )
    return notes


def _sums(values: Any, columns: list[Hashable]) -> list[Hashable]:
    if ((values != 0).sum(axis=1) > 2).sum() <= 2:
        return []
    totals = values.sum(axis=1)
    if isinstance(values, np.ndarray):
        found = np.isclose(2 * values, totals[:, None]).all(axis=0)
    else:
        halves = values.col[np.isclose(2 * values.data, totals[values.row])]
        found = np.bincount(halves, minlength=len(columns)) == np.count_nonzero(totals)
    return [columns[j] for j in np.flatnonzero(found)]


def doubts_across_webs(webs: Mapping[str, pd.DataFrame], earlier: Sequence[str]) -> list[str]:
    """Notes on webs that are turned or copied, and on odd species that no `earlier` note names."""
    grids = [Grid(w.to_numpy(), w.index.tolist(), w.columns.tolist()) for w in webs.values()]
    as_rows = Counter[Hashable](name for web in grids for name in web.rows if isinstance(name, str))
    as_columns = Counter(name for web in grids for name in web.columns)
    turned, first, copies = [], dict[object, str](), []
    for label, web in zip(webs, grids, strict=True):
        rows = set(web.rows)
        votes = [as_rows[name] - (name in rows) >= as_columns[name] for name in web.columns]
        if 2 * sum(votes) > len(votes):
            turned.append(label)
        # Small webs can be the same by chance.
        if np.count_nonzero(web.values) >= 10:
            content = tuple(web.rows), tuple(web.columns), hash(web.values.tobytes())
            if first.setdefault(content, label) != label:
                copies.append(f"{label!r} of {first[content]!r}")
    odd = _unlike_the_rest(grids, set()).items()
    notes = _suspect_notes({k: v for k, v in odd if not any(listing(v) in n for n in earlier)})
    if turned:
        notes.append(
            f"The herbivores of {listing(turned)} are mostly plants in the other webs. Check that "
            "all the webs are the same way round."
        )
    if copies:
        shown = "; ".join(copies[:5]) + (f"; and {len(copies) - 5} more" if len(copies) > 5 else "")
        notes.append(f"Some webs are exact copies, and are counted again: {shown}.")
    return notes
