"""The pieces that a report is made of. ``page.html`` lays out each kind."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import pandas as pd

from structstab._results.text import Columns, is_words, value_text

_MOST_COLUMNS = 18
_LONGEST_CELL = 60


class Block(NamedTuple):
    """A block without content is left out."""

    kind: str
    content: Any


def heading(text: str) -> Block:
    return Block("heading", text)


def paragraph(text: str) -> Block:
    return Block("paragraph", text)


def aside(text: str) -> Block:
    return Block("aside", text)


def table(columns: Columns, keys: Mapping[str, pd.Series] | None = None) -> Block:
    """With `keys`, the numbers behind the columns that hold numbers, a reader can sort it."""
    words = [
        place
        for place, (heading, cells) in enumerate(columns)
        if (is_words(place, cells) if keys is None else heading not in keys)
    ]
    return Block("table", columns and {"columns": columns, "words": words, "keys": keys})


def _as_saved(table: pd.DataFrame) -> Columns:
    return [
        (str(name), ["–" if pd.isna(value) else _short(value_text(value)) for value in column])
        for name, column in table.items()
    ]


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST_CELL else text[: _LONGEST_CELL - 1] + "…"


def excerpt(
    title: str,
    name: str,
    whole: pd.DataFrame,
    rows: int = 8,
    as_columns: Callable[[pd.DataFrame], Columns] | None = None,
    length: int | None = None,
) -> Iterator[Block]:
    """The first `rows` of a saved table, or all of one that is up to half as long again.

    `length` is that of the saved table, if `whole` is only its start.
    """
    part = whole.iloc[: None if len(whole) <= 1.5 * rows else rows]
    columns = as_columns(part) if as_columns else _as_saved(part.iloc[:, :_MOST_COLUMNS])
    sizes = {"rows": (len(part), length or len(whole)), "columns": (len(columns), whole.shape[1])}
    cuts = " and ".join(
        f"{few:,} of {all_:,} {kind}" for kind, (few, all_) in sizes.items() if few < all_
    )
    yield heading(title)
    yield table(columns)
    yield aside(f"This shows {cuts}; {name}.csv has them all." if cuts else f"From {name}.csv.")
