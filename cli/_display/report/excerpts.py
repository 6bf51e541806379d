"""As much of a saved table as is worth reading on a page."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from structstab.cli._display.report.page import value_text
from structstab.cli._display.text import Columns

_MOST_COLUMNS = 18
_LONGEST_CELL = 60


@dataclass(frozen=True)
class Excerpt:
    """`words` has the positions of the columns of text. `pointer` says where the whole table is."""

    title: str
    columns: Columns
    words: list[int]
    pointer: str


def _as_saved(table: pd.DataFrame) -> Columns:
    return [
        (str(name), ["–" if pd.isna(value) else _short(value_text(value)) for value in column])
        for name, column in table.items()
    ]


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST_CELL else text[: _LONGEST_CELL - 1] + "…"


def excerpt(
    title: str,
    file: str,
    table: pd.DataFrame,
    rows: int = 8,
    as_columns: Callable[[pd.DataFrame], Columns] = _as_saved,
) -> Excerpt:
    """The first `rows` of a table, or all of one that is up to half as long again."""
    part = table.iloc[: None if len(table) <= 1.5 * rows else rows]
    columns = as_columns(part.iloc[:, :_MOST_COLUMNS] if as_columns is _as_saved else part)
    cuts = [
        f"{shown:,} of {whole:,} {kind}"
        for kind, shown, whole in (
            ("rows", len(part), len(table)),
            ("columns", len(columns), table.shape[1]),
        )
        if shown < whole
    ]
    pointer = f"This shows {' and '.join(cuts)}; {file} has them all." if cuts else f"From {file}."
    texts = {str(name) for name in part.select_dtypes(exclude=["number", "bool", "boolean"])}
    words = [index for index, (heading, _) in enumerate(columns) if heading in texts]
    return Excerpt(title, columns, words, pointer)
