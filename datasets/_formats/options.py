"""The choices that decide how a file is read, shared by every reader and command."""

import codecs
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, get_args

import pandas as pd

from structstab._core import InputError, one_of, whole_number
from structstab._storage import FilePath

TableLike: TypeAlias = FilePath | pd.DataFrame | Mapping[Any, pd.DataFrame]
Labels = Literal["both", "rows", "columns", "none"]
BlankNames = Literal["drop", "fill"]
UnknownCounts = Literal["present", "absent"]
Columns = str | Iterable[str] | None
_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


@dataclass(frozen=True)
class Dialect:
    """How cells are stored. None leaves a choice to detection."""

    sheet: str | int | Sequence[str | int] | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    skip: int | None = None
    labels: Labels | None = None

    def __post_init__(self) -> None:
        if self.delimiter is not None:
            delimiter = _DELIMITERS.get(self.delimiter, self.delimiter)
            if len(delimiter) != 1 or delimiter in '"\r\n':
                raise InputError(
                    f"delimiter must be one character, 'tab' or 'space', not {self.delimiter!r}."
                )
            object.__setattr__(self, "delimiter", delimiter)
        if self.decimal is not None:
            one_of("decimal", self.decimal, (".", ","))
        if self.labels is not None:
            one_of("labels", self.labels, get_args(Labels))
        if self.skip is not None:
            whole_number("skip", self.skip, minimum=0)
        if self.encoding is not None:
            try:
                "".encode(codecs.lookup(self.encoding).name)
            except LookupError:
                raise InputError(
                    f"Unknown encoding {self.encoding!r}. Try utf-8, utf-16, cp1252 or mac-roman."
                ) from None


@dataclass(frozen=True)
class Layout:
    """What the rows and columns of a file of webs mean."""

    transpose: bool = False
    resource: str | None = None
    consumer: str | None = None
    weight: str | None = None
    by: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    where: tuple[str, ...] = ()
    blank_names: BlankNames | None = None
    unknown_counts: UnknownCounts | None = None
    nodes: TableLike | None = None
    nouns: tuple[str, str] = ("plant", "herbivore")
    kind: str | None = None


def column_names(columns: Columns) -> tuple[str, ...]:
    """Names given as a list, or as text with commas."""
    names = columns.split(",") if isinstance(columns, str) else columns or ()
    return tuple(str(name).strip() for name in names if str(name).strip())
