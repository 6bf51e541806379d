"""The pieces that a report is made of. ``page.html`` lays out each kind."""

from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from structstab._results.text import Columns, value_text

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


def finding(sentences: Sequence[str]) -> list[Block]:
    """The first sentence stands out."""
    return [
        Block("paragraph" if index else "finding", text) for index, text in enumerate(sentences)
    ]


def gallery(captions: Mapping[str, str], *names: str) -> Block:
    """These figures, or all. The caption of "triangle" also serves "triangle-2"."""
    return Block("gallery", {"captions": captions, "names": names})


def table(
    columns: Columns, words: Container[int] = (0,), keys: Mapping[str, pd.Series] | None = None
) -> Block:
    """`words` are the places of the columns of text. With `keys`, the numbers behind the other
    columns by their headings, a reader can sort it."""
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
    as_columns: Callable[[pd.DataFrame], Columns] = _as_saved,
    length: int | None = None,
) -> Iterator[Block]:
    """The first `rows` of a saved table, or all of one that is up to half as long again.

    `length` is that of the saved table, if `whole` is only its start.
    """
    part = whole.iloc[: None if len(whole) <= 1.5 * rows else rows]
    columns = as_columns(part.iloc[:, :_MOST_COLUMNS] if as_columns is _as_saved else part)
    sizes = {"rows": (len(part), length or len(whole)), "columns": (len(columns), whole.shape[1])}
    cuts = " and ".join(
        f"{few:,} of {all_:,} {kind}" for kind, (few, all_) in sizes.items() if few < all_
    )
    texts = {str(name) for name in part.select_dtypes(exclude=["number", "bool", "boolean"])}
    yield heading(title)
    yield table(columns, [index for index, (text, _) in enumerate(columns) if text in texts])
    yield aside(f"This shows {cuts}; {name}.csv has them all." if cuts else f"From {name}.csv.")
