"""The rows of a long table of fits, sorted into a matrix for each group and draw."""

import functools
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from structstab._compute import Floats, Indices
from structstab._core import (
    InputError,
    Names,
    advice,
    check_cells,
    check_richness,
    listing,
    name_key,
    option,
)
from structstab._fits import roles
from structstab._fits.roles import RATES, Column, Roles
from structstab._inputs import edge_lists
from structstab._webs import field_key


@dataclass(frozen=True)
class Source:
    """A parameter's column and its values, by draw and species for each group, on their own scale.

    `errors` gives the standard errors in the same form. They are read only if they are wanted.
    """

    column: Column
    values: list[Floats]
    error: Any = None
    errors: Callable[[], list[Floats]] | None = None


class PairTable:
    """The rows of a table, by their group, draw and species."""

    def __init__(
        self,
        table: pd.DataFrame,
        by: list[Any],
        draws: Any,
        chosen: Roles,
        rates: pd.DataFrame | None,
    ) -> None:
        """`chosen` has the columns that the user named, in either table."""
        self._table, self._rates, self._by = table, rates, by
        self._draw = None if draws is None else roles.required(table, draws, "draws")
        every = [*table, *(() if rates is None else rates)]
        self._chosen = {
            role: replace(column, heading=roles.required(every, column.heading, "columns"))
            for role, column in chosen.items()
        }
        self.headings = self._find_headings()
        focal, neighbour, _ = self.headings
        for column in [focal, neighbour, *self._by, *filter(None, [self._draw])]:
            if (blank := table[column].isna() | table[column].eq("")).any():
                raise InputError(
                    f"The table of fits has no {column!r} in row {table.index[blank][0]}."
                )

        codes = _codes(table, self._by)
        self._rows = [np.flatnonzero(codes == code) for code in range(codes.max() + 1)]
        self.groups = table[self._by].iloc[[rows[0] for rows in self._rows]].reset_index(drop=True)
        self.species: list[Names] = []
        self.shapes: list[tuple[int, ...]] = []
        self._cells: list[Indices] = []
        labels, size = [], 0
        for index, rows in enumerate(self._rows):
            part = table.iloc[rows]
            ends = pd.DataFrame({"name": np.append(part[focal].astype(object), part[neighbour])})
            numbers = _codes(ends, ["name"], name_key)
            species = tuple(ends["name"].iloc[np.unique(numbers, return_index=True)[1]])
            draw = _codes(part, [self._draw] if self._draw else [])
            check_richness(len(species), "The table of fits")
            self.shapes.append((int(draw.max()) + 1, len(species), len(species)))
            size += math.prod(self.shapes[-1])
            check_cells(size, "The table of fits, as matrices,")
            self._cells.append(
                np.ravel_multi_index((draw, *numbers.reshape(2, -1)), self.shapes[-1])
            )
            self._refuse_repeats(part, self._cells[-1], index)
            self.species.append(species)
            if self._draw:
                labels.append(
                    pd.Index(part[self._draw].iloc[np.unique(draw, return_index=True)[1]])
                )
        self.draws = labels or None

    def _find_headings(self) -> list[Any]:
        """Of the focal species, its neighbour and alpha."""
        given = {column.heading: role for role, column in self._chosen.items()}
        headings = []
        for heading in self._table:
            role = "alpha" if roles.word(heading) == "alpha" else edge_lists.role_of(heading)
            is_rate = roles.by_name([heading], "|".join(RATES.values()), "")
            if heading in given:
                headings.append(
                    given[heading] if given[heading] in ("focal", "neighbour", "alpha") else ""
                )
            else:
                idle = heading in [*self._by, self._draw] or role in self._chosen or is_rate
                headings.append("" if idle else heading)
        places = edge_lists.coefficient_columns(headings, "The table of fits", self._column)
        if not places or not len(self._table):
            raise InputError(
                "A table of fits needs rows, and columns for the focal species, its competitor or "
                f"neighbour, and alpha. This has {listing(self._table.columns)}."
                + advice(
                    " Name them, as with " + option("columns", "focal=a,neighbour=b,alpha=c") + "."
                )
            )
        return [self._table.columns[j] for j in places]

    def _column(self, place: int) -> Floats:
        return np.asarray(pd.to_numeric(self._table.iloc[:, place], errors="coerce"), dtype=float)

    def place(self, group: int) -> str:
        fields = self.groups.iloc[group].items()
        return " for " * bool(self._by) + ", ".join(
            f"{name} {listing([value])}" for name, value in fields
        )

    def _refuse_repeats(self, part: pd.DataFrame, cells: Indices, group: int) -> None:
        repeated = pd.Series(cells).duplicated().to_numpy()
        if repeated.any():
            rows = part[cells == cells[repeated.argmax()]]
            focal, neighbour, alpha = self.headings
            differ = [name for name in rows if name != alpha and rows[name].nunique() > 1]
            hint = f" They differ in {listing(differ)}." if differ else ""
            rule = f"{differ[0]}={rows[differ[0]].iloc[0]}" if differ else None
            raise InputError(
                f"The fits{self.place(group)} have {len(rows):,} rows for the effect of "
                f"{listing(rows[neighbour][:1])} on {listing(rows[focal][:1])}.{hint} Name a "
                "treatment with "
                + option("by")
                + advice(", or keep only some rows with " + option("where", rule))
                + "."
                + advice(" For posterior draws, name their column with " + option("draws") + ".")
            )

    def others(self) -> list[Any]:
        """The columns that are neither names nor alpha."""
        return [name for name in self._table if name not in [*self.headings, *self._by, self._draw]]

    def _source(
        self,
        role: str,
        column: Column,
        headings: Iterable[Any],
        read: Callable[[Any], list[Floats]],
    ) -> Source:
        given = self._chosen.get(f"{role}_se")
        error = given.heading if given else roles.error_of(headings, column, bare=role == "alpha")
        if error is not None and error not in headings:
            raise InputError(
                f"The standard errors in {error!r} must be in the table of {column.heading!r}."
            )
        return Source(
            column,
            read(column.heading),
            error,
            None if error is None else functools.partial(read, error),
        )

    def alpha(self) -> Source:
        column = self._chosen.get("alpha") or roles.column_of(self.headings[2])
        return self._source("alpha", column, self.others(), self._matrices)

    def _matrices(self, heading: Any) -> list[Floats]:
        values = column_numbers(self._table, heading, "The table of fits")
        stacks = [np.full(shape, math.nan) for shape in self.shapes]
        for stack, cells, rows in zip(stacks, self._cells, self._rows, strict=True):
            stack.flat[cells] = values[rows]
        return stacks

    def rate(self, name: str, *, loosely: bool = False) -> Source | None:
        """From either table: by the name that the user gave, by a usual one, or `loosely`."""
        taken = [column.heading for role, column in self._chosen.items() if role != name]
        tables = {"fits": self.others(), "rates": [] if self._rates is None else list(self._rates)}
        columns = {}
        for kind, headings in tables.items():
            free, column = [h for h in headings if h not in taken], self._chosen.get(name)
            if column is None:
                column = (
                    roles.by_stem(free, name)
                    if loosely
                    else roles.by_name(free, RATES[name], f"The table of {kind}")
                )
            if column and column.heading in free:
                columns[kind] = column
        if len(columns) > 1:
            own, apart = (column.heading for column in columns.values())
            raise InputError(
                f"Both the fits ({own!r}) and the rates ({apart!r}) give {name}. Drop one."
            )
        for kind, column in columns.items():
            read = (
                self._by_focal
                if kind == "fits"
                else functools.partial(self._from_rates, self._rates)
            )
            return self._source(name, column, tables[kind], read)
        return None

    def could_be_rate(self, heading: Any) -> bool:
        """Whether a column has one number for each focal species, and not the same for all."""
        if roles.word(heading) in ("year", "plot", "site"):
            return False
        try:
            values = np.concatenate([part.ravel() for part in self._by_focal(heading)])
        except InputError:
            return False
        return bool(np.isfinite(values).all() and np.ptp(values) > 0)

    def _by_focal(self, own: Any) -> list[Floats]:
        values, found = column_numbers(self._table, own, "The table of fits"), []
        for index, rows in enumerate(self._rows):
            shape = self.shapes[index][:2]
            cells = self._cells[index] // shape[1]
            ranges = pd.Series(values[rows]).groupby(cells).agg(["min", "max"])
            if (uneven := ranges["max"] - ranges["min"] > 1e-6 * ranges["max"].abs()).any():
                low, high = ranges[uneven].iloc[0]
                focal = self.species[index][uneven.idxmax() % shape[1]]
                raise InputError(
                    f"The fits{self.place(index)} give {listing([focal])} more than one {own!r}, "
                    f"from {low:g} to {high:g}. It must be the same beside every neighbour."
                )
            found.append(ranges["min"].reindex(range(math.prod(shape))).to_numpy().reshape(shape))
        return found

    def _from_rates(self, rates: pd.DataFrame, heading: str) -> list[Floats]:
        column = self._chosen.get("species") or roles.by_name(
            rates, roles.SPECIES, "The table of rates"
        )
        named = column and column.heading
        if not named and pd.api.types.is_numeric_dtype(rates.index):
            raise InputError(
                f"The rates need a column 'species'. They have {listing(rates.columns)}."
                + advice(" Name it, as with " + option("columns", "species=code") + ".")
            )
        columns = {name_key(name): name for name in rates.columns}
        shared = [f for f in filter(None, [*self._by, self._draw]) if name_key(f) in columns]
        keys = zip(
            map(name_key, rates[named] if named else rates.index),
            *(map(field_key, rates[columns[name_key(field)]]) for field in shared),
            strict=True,
        )
        known: dict[tuple[str, ...], float] = {}
        for key, value in zip(
            keys, column_numbers(rates, heading, "The table of rates"), strict=True
        ):
            if not math.isnan(value) and known.setdefault(key, value) != value:
                raise InputError(f"The rates give {key[0]!r} more than one {heading!r}.")
        found = []
        for index, species in enumerate(self.species):
            fields = [field_key(self.groups[f].iloc[index]) for f in shared if f != self._draw]
            by_draw = self.draws and self._draw in shared
            places = (
                [(*fields, field_key(d)) for d in self.draws[index]]
                if self.draws and by_draw
                else [fields]
            )
            values = [
                [known.get((name_key(name), *place), math.nan) for name in species]
                for place in places
            ]
            found.append(np.broadcast_to(values, self.shapes[index][:2]).copy())
        return found


def column_numbers(table: pd.DataFrame, column: str, what: str) -> Floats:
    cells = table[column]
    values = pd.to_numeric(cells, errors="coerce").to_numpy(dtype=float, na_value=math.nan)
    wrong = (
        ~np.isfinite(values) & cells.notna().to_numpy() & ~cells.isin(["", "NA", "NaN"]).to_numpy()
    )
    if wrong.any():
        raise InputError(
            f"{what} has {cells[wrong].tolist()[0]!r} as {column!r} in row "
            f"{table.index[wrong][0]}, where a finite number is needed."
        )
    return np.asarray(values)


def _codes(table: pd.DataFrame, columns: list[str], key: Any = field_key) -> Indices:
    """A number for each distinct row of these columns, in order of first appearance."""
    codes = np.zeros(len(table), dtype=np.intp)
    for column in columns:
        own, values = pd.factorize(table[column])
        merged = pd.factorize(np.array([key(value) for value in values], dtype=object))[0]
        codes = pd.factorize(codes * len(values) + merged[own])[0]
    return codes
