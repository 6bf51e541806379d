"""Signs that a web, though it could be read, does not mean what it was read as.

None is certain, so each gives a note and changes nothing.
"""

import re
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from structstab._core import advice, listing, option
from structstab.datasets._layouts.grid import Grid
from structstab.datasets._layouts.matrix import names_an_amount
from structstab.datasets._layouts.vocabulary import PLACEHOLDERS, SUMMARY_WORDS, WEIGHTS, word


def doubts_within_webs(webs: list[Grid]) -> list[str]:
    """Notes on species that may be totals, effort, counts or absences."""
    names = dict.fromkeys(name for web in webs for name in (*web.rows, *web.columns))
    texts = [name for name in names if isinstance(name, str)]
    summaries = [
        name
        for name in texts
        if word(name) in WEIGHTS
        or names_an_amount(name)
        or SUMMARY_WORDS.intersection(re.split(r"[\W_]+", name.casefold()))
    ]
    # A 0 among other numbers is a code like them.
    absences = [n for n in texts if n.casefold() in PLACEHOLDERS or (n == "0" and "1" not in names)]
    sums = dict.fromkeys(
        name
        for web in webs
        for name in (*_sums(web.values, web.columns), *_sums(web.values.T, web.rows))
    )
    suspects: dict[str, Sequence[object]] = {
        "equals the sum of the others, but is read as a species. If it is a total, call it "
        "'Total'.": list(sums),
        (
            "is read as a species, though the name suggests a total, an effort or a count."
            + advice(" " + option("ignore") + " leaves it out.")
        ): [name for name in summaries if name not in sums],
        "is read as a species. If it means that none was found, leave the cell blank.": absences,
    }
    return [f"{listing(names)} " + text for text, names in suspects.items() if names]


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


def doubts_across_webs(webs: Mapping[str, pd.DataFrame]) -> list[str]:
    """Notes on webs that are the other way round from the rest, or copies of another."""
    as_rows = Counter(name for web in webs.values() for name in web.index if isinstance(name, str))
    as_columns = Counter(name for web in webs.values() for name in web.columns)
    turned, first, copies = [], dict[object, str](), []
    for label, web in webs.items():
        rows = set(web.index)
        votes = [as_rows[name] - (name in rows) >= as_columns[name] for name in web.columns]
        if 2 * sum(votes) > len(votes):
            turned.append(label)
        # Small webs can be the same by chance.
        if np.count_nonzero(values := web.to_numpy()) >= 10:
            content = tuple(web.index), tuple(web.columns), hash(values.tobytes())
            if first.setdefault(content, label) != label:
                copies.append(f"{label!r} of {first[content]!r}")
    notes = []
    if turned:
        notes.append(
            f"The herbivores of {listing(turned)} are mostly plants in the other webs. Check that "
            "all the webs are the same way round."
        )
    if copies:
        shown = "; ".join(copies[:5]) + (f"; and {len(copies) - 5} more" if len(copies) > 5 else "")
        notes.append(f"Some webs are exact copies, and are counted again: {shown}.")
    return notes
