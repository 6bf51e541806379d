"""The rows of an experiment, and which column plays which part."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from structstab._compute import Floats, Indices
from structstab._core import (
    InputError,
    Origin,
    inform,
    listing,
    option,
    origin_of,
    remark,
    species_key,
    warn,
)
from structstab._fits import column_numbers, required
from structstab._webs import FieldNames, groups_by
from structstab.datasets._formats import column_names
from structstab.datasets._readers import TABLE, read_experiment

_BLANKS = ("", "NA", "NaN")
# What numbers a place or a repeat is no species.
LABEL = r"plots?|series|cultures?|rep|replicate|block|id"


class Rows:
    """A table whose columns are taken one by one. Those that are left get a note."""

    def __init__(self, data: Any, by: FieldNames, labels: Iterable[Any], /, **reading: Any) -> None:
        named = [name for names in (by, *labels) for name in column_names(names)]
        self.table = read_experiment(data, named, **reading)
        self.origin = origin_of(self.table)
        self.free = [name for name in self.table if not self.blank(name).all()]
        self.by = self.named(by, "by")

    def named(self, given: FieldNames, argument: str) -> list[str]:
        """Take the columns that an argument names."""
        names = [given] if given in list(self.table) else column_names(given)
        found = [required(self.table, name, argument) for name in names]
        self.take(found)
        return found

    def take(self, names: Iterable[str]) -> None:
        taken = set(names)
        self.free = [name for name in self.free if name not in taken]

    def called(self, pattern: str | Callable[[str], bool]) -> list[str]:
        """The free columns with such a word in their heading."""
        if callable(pattern):
            return list(filter(pattern, self.free))
        return [
            name
            for name in self.free
            if any(re.fullmatch(pattern, word) for word in re.findall(r"[^\W_]+", name.casefold()))
        ]

    def one(self, given: str | None, argument: str, candidates: list[str]) -> str | None:
        """Take the column that is given, or else the only candidate."""
        if given is not None:
            candidates = [required(self.table, given, argument)]
        if len(candidates) > 1:
            raise InputError(
                f"Any of {listing(candidates)} could be the {argument.replace('_', ' ')}. Name it "
                "with " + option(argument) + "."
            )
        self.take(candidates)
        return candidates[0] if candidates else None

    def needed(self, given: str | None, argument: str, candidates: list[str], what: str) -> str:
        if (found := self.one(given, argument, candidates)) is None:
            raise InputError(
                f"Name the column of {what} with " + option(argument) + ". The columns are "
                f"{listing(self.table.columns.drop(TABLE, errors='ignore'), 20)}."
            )
        return found

    def blank(self, name: str) -> Any:
        return (self.table[name].isna() | self.table[name].isin(_BLANKS)).to_numpy()

    def numeric(self, names: Iterable[str] | None = None) -> list[str]:
        """Of these columns, or the free ones, those that mostly hold numbers."""
        return [
            name
            for name in (self.free if names is None else names)
            if name != TABLE
            and 2 * pd.to_numeric(self.table[name], errors="coerce").count()
            > (~self.blank(name)).sum()
        ]

    def labels(self) -> list[str]:
        """The free columns that hold text or are named like labels, and have no blank."""
        names = [n for n in self.free if n in self.called(LABEL) or not self.numeric([n])]
        return [name for name in names if not self.blank(name).any()]

    def amounts(self, names: list[str]) -> Floats:
        """A column of numbers for each, with NaN for blanks."""
        values = np.column_stack([column_numbers(self.table, name, "The data") for name in names])
        if (negative := np.argwhere(values < 0)).size:
            row, column = negative[0]
            raise InputError(
                f"The data have {values[row, column]:g} as {names[column]!r} in row "
                f"{self.table.index[row]}, where an amount of 0 or more is needed."
            )
        return values

    def leave_out(self, rows: Any, reason: str) -> None:
        if rows.all():
            raise InputError(f"Every row has {reason}.")
        if rows.any():
            places = listing(self.table.index[rows], 5)
            warn(f"left out {rows.sum():,} row(s) with {reason}: {places}.")
            self.table = self.table[~rows]

    def names(self, column: str, known: dict[str, str]) -> Any:
        """Species in one spelling each, which `known` remembers by their keys. Blanks are ""."""
        texts = self.table[column].where(~self.blank(column), "").astype(str)
        spelt = {
            text: text and known.setdefault(species_key(text), text) for text in texts.unique()
        }
        return texts.map(spelt).to_numpy(dtype=object)

    def numbered(self, columns: list[str]) -> Indices:
        """A number for each set of rows that agree in these columns."""
        numbers = np.zeros(len(self.table), np.intp)
        for name in columns:
            if (blank := self.blank(name)).any():
                raise InputError(
                    f"The data have no {name!r} in row {self.table.index[blank][0]}. A blank or NA "
                    "is missing, so if it stands for a group, give that another name."
                )
        for number, rows in enumerate(groups_by(self.table, columns) if columns else ()):
            numbers[rows] = number
        return numbers

    def groups(self) -> Iterator[tuple[dict[str, Any], Indices]]:
        """The fields of each group, and the places of its rows."""
        numbers = self.numbered(self.by)
        for number in range(numbers.max() + 1):
            rows = np.flatnonzero(numbers == number)
            yield {name: self.table[name].iloc[rows[0]] for name in self.by}, rows

    def told(self, description: str) -> Origin:
        """Say how the columns were taken, and name the rest."""
        inform(f"In the data, {description}.")
        if rest := [name for name in self.free if name != TABLE]:
            remark(f"passed over column {listing(rest)}.")
        first, *others = self.origin.readings
        first = replace(first, description=f"{first.description}; {description}")
        return replace(self.origin, readings=(first, *others))
