"""The rows of a long table of fits, sorted into a matrix for each group and draw."""

import math
import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from structstab._compute import Floats, Indices
from structstab._core import (
    InputError,
    Names,
    advice,
    check_cells,
    listing,
    name_key,
    option,
    suggestion,
)
from structstab._inputs import edge_lists
from structstab._webs import FieldNames, field_key

RATES = {
    "lambda": r"(lambda|λ|fecundity|r|k|growth|growthrate|intrinsicgrowthrate|intrinsicgrowth)i?",
    "g": r"(g|germ|germination|germinationrate|germinationfraction)i?",
    "s": r"(s|surv|survival|seedsurvival|survivalrate|seedsurvivalrate|seedbanksurvival)i?",
}


_SPECIES = r"species|sp|spp|focal|focalspecies|focalsp|name|taxon|plant|code"


class PairTable:
    """The rows of a table, by their group, draw and species."""

    def __init__(self, table: pd.DataFrame, by: FieldNames, draws: str | None) -> None:
        names = ([by] if by in list(table) else by.split(",")) if isinstance(by, str) else by or ()
        self._by = [_column(table, name, option("by")) for name in names]
        self._draw = None if draws is None else _column(table, draws, option("draws"))
        rates = [_heading([name], "|".join(RATES.values()), "") for name in table.columns]
        headings = ["" if name in [*self._by, self._draw, *rates] else name for name in table]
        found = edge_lists.coefficient_columns(headings, "The table of fits")
        if not found or not len(table):
            raise InputError(
                "A table of fits needs rows, and columns for the focal species, its competitor or "
                f"neighbour, and alpha. This has {listing(table.columns)}."
            )
        self._table, self.headings = table, [table.columns[j] for j in found]
        focal, neighbour, alpha = self.headings
        for column in [focal, neighbour, *self._by, *filter(None, [self._draw])]:
            if (blank := table[column].isna() | table[column].eq("")).any():
                raise InputError(
                    f"The table of fits has no {column!r} in row {table.index[blank][0]}."
                )
        values = _numbers(table, alpha, "The table of fits")

        codes = _codes(table, self._by)
        self._rows = [np.flatnonzero(codes == code) for code in range(codes.max() + 1)]
        self.groups = table[self._by].iloc[[rows[0] for rows in self._rows]].reset_index(drop=True)
        self.species: list[Names] = []
        self.alphas: list[Floats] = []
        self._cells: list[tuple[Indices, Indices]] = []
        labels = []
        for index, rows in enumerate(self._rows):
            part = table.iloc[rows]
            ends = pd.DataFrame({"name": np.append(part[focal].astype(object), part[neighbour])})
            numbers = _codes(ends, ["name"], name_key)
            species = tuple(ends["name"].iloc[np.unique(numbers, return_index=True)[1]])
            draw = _codes(part, [self._draw] if self._draw else [])
            check_cells((int(draw.max()) + 1) * len(species) ** 2, "The table of fits")
            stack = np.full((draw.max() + 1, len(species), len(species)), math.nan)
            cells = np.ravel_multi_index((draw, *numbers.reshape(2, -1)), stack.shape)
            self._refuse_repeats(part, cells, index)
            stack.flat[cells] = values[rows]
            self.species.append(species)
            self.alphas.append(stack)
            self._cells.append((draw, numbers[: len(rows)]))
            if self._draw:
                labels.append(
                    pd.Index(part[self._draw].iloc[np.unique(draw, return_index=True)[1]])
                )
        self.draws = labels or None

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
            raise InputError(
                f"The fits{self.place(group)} have {len(rows):,} rows for the effect of "
                f"{listing(rows[neighbour][:1])} on {listing(rows[focal][:1])}.{hint} Name a "
                "treatment with "
                + option("by")
                + advice(", or keep only some rows with " + option("where"))
                + "."
                + advice(" For posterior draws, name their column with " + option("draws") + ".")
            )

    def rate(self, name: str, rates: pd.DataFrame | None) -> tuple[list[Floats], str, bool] | None:
        """Its values by draw and species for each group, its heading, and whether the fits had
        it."""
        taken = [*self.headings, *self._by, self._draw]
        own = _heading([c for c in self._table if c not in taken], RATES[name], "The table of fits")
        apart = (
            None if rates is None else _heading(rates.columns, RATES[name], "The table of rates")
        )
        if own and apart:
            raise InputError(
                f"Both the fits ({own!r}) and the rates ({apart!r}) give {name}. Drop one."
            )
        if rates is not None and apart:
            return self._from_rates(rates, apart), apart, False
        if not own:
            return None
        values, found = _numbers(self._table, own, "The table of fits"), []
        for index, rows in enumerate(self._rows):
            shape = self.alphas[index].shape[:2]
            cells = np.ravel_multi_index(self._cells[index], shape)
            ranges = pd.Series(values[rows]).groupby(cells).agg(["min", "max"])
            if (uneven := ranges["max"] - ranges["min"] > 1e-6 * ranges["max"].abs()).any():
                low, high = ranges[uneven].iloc[0]
                focal = self.species[index][uneven.idxmax() % shape[1]]
                raise InputError(
                    f"The fits{self.place(index)} give {listing([focal])} more than one {own!r}, "
                    f"from {low:g} to {high:g}. It must be the same beside every neighbour."
                )
            found.append(ranges["min"].reindex(range(math.prod(shape))).to_numpy().reshape(shape))
        return found, own, True

    def _from_rates(self, rates: pd.DataFrame, heading: str) -> list[Floats]:
        named = _heading(rates.columns, _SPECIES, "The table of rates")
        if not named and pd.api.types.is_numeric_dtype(rates.index):
            raise InputError(
                f"The rates need a column 'species'. They have {listing(rates.columns)}."
            )
        columns = {name_key(name): name for name in rates.columns}
        shared = [f for f in filter(None, [*self._by, self._draw]) if name_key(f) in columns]
        keys = zip(
            map(name_key, rates[named] if named else rates.index),
            *(map(field_key, rates[columns[name_key(field)]]) for field in shared),
            strict=True,
        )
        known: dict[tuple[str, ...], float] = {}
        for key, value in zip(keys, _numbers(rates, heading, "The table of rates"), strict=True):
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
            found.append(np.broadcast_to(values, self.alphas[index].shape[:2]).copy())
        return found


def word(heading: object) -> str:
    return re.sub(r"[\W_]", "", str(heading).casefold())


def _heading(headings: Iterable[Any], pattern: str, what: str) -> Any:
    """The one heading that fits, with or without a word such as "mean" beside it."""
    central = "(mean|median|estimate|est|value)?"
    listed = list(headings)
    for shape in (pattern, f"{central}(?:{pattern}){central}"):
        if len(found := [name for name in listed if re.fullmatch(shape, word(name))]) > 1:
            raise InputError(f"{what} has both {listing(found)}. Keep one of them.")
        if found:
            return found[0]
    return None


def _column(table: pd.DataFrame, name: str, argument: str) -> str:
    for column in table.columns:
        if name_key(column) == name_key(name):
            return column  # type: ignore[no-any-return]
    raise InputError(
        f"Unknown column {name!r} in "
        + argument
        + f". The columns are {listing(table.columns, 20)}."
        f"{suggestion(name, table.columns)}"
    )


def _numbers(table: pd.DataFrame, column: str, what: str) -> Floats:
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
