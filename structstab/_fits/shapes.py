"""Fits as they are usually kept, turned into a row for each pair of species."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from structstab._core import InputError, check_richness, listing, option, species_key
from structstab._fits.roles import Column, Roles, column_of, named, word
from structstab._inputs import edge_lists

# alpha.1.2 from CmdStan, alpha[1,2] from R's posterior package, and alpha.1.2. from read.csv.
_INDEXED = re.compile(r"([\w.]*?[^\W\d_]\w*?)[.\[_](\d+(?:\s*[.,_]\s*\d+)*)[\].]?")
_ALPHA = re.compile(r"(?:alphas?|α|a)(?:ij)?")
_ALPHA_OF = re.compile(r"^(?:alpha|α|a)[\W_]+", re.IGNORECASE)


@dataclass
class Pairs:
    """A table with a row for each pair, and what was settled in making it so."""

    table: pd.DataFrame
    draws: Any
    roles: Roles
    layout: str = ""
    passed_over: list[Any] = field(default_factory=list)


def shape_of(table: pd.DataFrame, roles: Roles) -> str:
    """Whether a table lists "pairs", has "draws" in its rows or holds "matrices"; or ""."""
    ends = {edge_lists.role_of(heading) for heading in table} | set(roles)
    if ends >= {"focal", "neighbour"}:
        return "pairs"
    if table.index.equals(table.columns) or names_column(_with_index(table)) is not None:
        return "matrices"
    return "draws" if any(len(next(iter(cells))) > 1 for cells in _indexed(table).values()) else ""


def as_pairs(
    table: pd.DataFrame, by: list[Any], draws: Any, roles: Roles, transpose: bool
) -> Pairs:
    shape = shape_of(table, roles)
    if shape == "matrices":
        return _of_matrices(table, by, draws, roles, transpose)
    if shape == "draws":
        return _of_draws(table, by, draws, roles, transpose)
    if transpose:
        ends = {edge_lists.role_of(heading): Column(heading) for heading in table} | dict(roles)
        if shape != "pairs":
            raise InputError(option("transpose") + " needs a matrix, or a row for each pair.")
        roles = {**roles, "focal": ends["neighbour"], "neighbour": ends["focal"]}
    return Pairs(table, draws, roles)


def _with_ends(roles: Roles, alpha: Column) -> Roles:
    return {**roles, "focal": Column("focal"), "neighbour": Column("neighbour"), "alpha": alpha}


def _with_index(table: pd.DataFrame) -> pd.DataFrame:
    numbered = table.index.nlevels == 1 and pd.api.types.is_numeric_dtype(table.index)
    return table if numbered else table.reset_index(allow_duplicates=True)


def _columns_by_species(table: pd.DataFrame) -> dict[str, Any]:
    prefixed = {species_key(_ALPHA_OF.sub("", str(heading))): heading for heading in table}
    return prefixed | {species_key(heading): heading for heading in table}


def names_column(table: pd.DataFrame) -> Any:
    """The column whose values each head another, as the row names of a matrix do."""
    known = _columns_by_species(table)
    for heading, cells in table.items():
        if not pd.api.types.is_float_dtype(cells):
            columns = {known.get(species_key(name), heading) for name in cells.unique()}
            if len(columns) > 1 and heading not in columns:
                return heading
    return None


def _of_matrices(
    table: pd.DataFrame, by: list[Any], draws: Any, roles: Roles, transpose: bool
) -> Pairs:
    if table.index.equals(table.columns):
        corner, names = table.index.name or "", table.index.to_series()
        table, columns = table.reset_index(drop=True), {name: name for name in names}
    else:
        table = _with_index(table)
        corner, known = names_column(table), _columns_by_species(table)
        names = table[corner]
        table = table.drop(columns=corner)
        spelt = names[~names.map(species_key).duplicated().to_numpy()]
        columns = {name: known[species_key(name)] for name in spelt}
    check_richness(len(columns), "The table of fits")
    rows = np.arange(len(table)).repeat(len(columns))
    own, other = names.to_numpy(object)[rows], np.tile(np.array(list(columns), object), len(table))
    turned = transpose or edge_lists.role_of(re.split(r"[\\/|]", str(corner))[0]) == "neighbour"
    turned |= edge_lists.role_of(table.columns.name) == "focal"
    pairs = table.drop(columns=list(columns.values())).iloc[rows]
    fields = [*by, *([] if draws is None else [named(table, draws) or draws])]
    # What stands beside a matrix is about the species of its row, whichever way the matrix runs.
    keys = pd.Series(own).map(species_key), pd.Series(other).map(species_key)
    for heading in pairs.columns.difference(fields):
        pairs[heading] = pairs[heading].where((keys[0] == keys[1]).to_numpy())
    alpha = Column("alpha", edge_lists.scale_of(corner)[0])
    ends = dict(zip(("focal", "neighbour"), (other, own) if turned else (own, other), strict=True))
    pairs = pairs.assign(**ends, alpha=table[list(columns.values())].to_numpy().ravel())
    # A species that has no row in one of the matrices, and no values there, is not in it.
    group = pairs.groupby(by, dropna=False).ngroup().to_numpy() if by else np.zeros(len(rows))
    present = pd.MultiIndex.from_arrays([group, keys[1]]).isin(
        list(zip(group, keys[0], strict=True))
    )
    empty = pairs["alpha"].isna() | pairs["alpha"].isin(["", "NA"])
    way = "its row on its column" if turned else "its column on its row"
    layout = f"{'matrices' if fields else 'a matrix'}, each cell the effect of {way}"
    return Pairs(pairs[present | ~empty], draws, _with_ends(roles, alpha), layout)


def _indexed(table: pd.DataFrame) -> dict[str, dict[tuple[str, ...], Any]]:
    """For each parameter with indices, its headings by those."""
    parameters: dict[str, dict[tuple[str, ...], Any]] = {}
    for heading in table:
        if parts := _INDEXED.fullmatch(str(heading).strip()):
            parameters.setdefault(parts[1], {})[tuple(re.findall(r"\d+", parts[2]))] = heading
    return parameters


def _alpha_among(parameters: dict[str, dict[tuple[str, ...], Any]], roles: Roles) -> Column:
    arrays = [name for name, cells in parameters.items() if len(next(iter(cells))) > 1]
    if "alpha" in roles:
        chosen = [
            Column(name, roles["alpha"].scale) for name in arrays if name == roles["alpha"].heading
        ]
    else:
        columns = list(map(column_of, arrays))
        usual = [column for column in columns if _ALPHA.fullmatch(column.name)]
        chosen = [column for column in usual if not column.scale] or usual or columns
    if len(chosen) != 1:
        raise InputError(
            f"It is not clear which of {listing(arrays)} holds the effects. Name it, as with "
            + option("columns", f"alpha={arrays[0]}")
            + "."
        )
    if any(len(place) != 2 for place in parameters[chosen[0].heading]):
        raise InputError(
            f"{chosen[0].heading!r} has more than two indices, and it is not clear which are the "
            "species. Save each treatment's draws in rows of their own, with a column that names "
            "it."
        )
    return chosen[0]


def _of_draws(
    table: pd.DataFrame, by: list[Any], draws: Any, roles: Roles, transpose: bool
) -> Pairs:
    parameters = _indexed(table)
    alpha = _alpha_among(parameters, roles)
    cells = dict(
        sorted(parameters.pop(alpha.heading).items(), key=lambda item: [*map(int, item[0])])
    )
    focal, neighbour = np.array(list(cells), dtype=object).T[:: -1 if transpose else 1]
    rows = np.arange(len(table)).repeat(len(cells))
    pairs = (
        table[by]
        .iloc[rows]
        .assign(focal=np.tile(focal, len(table)), neighbour=np.tile(neighbour, len(table)))
    )
    pairs[alpha.heading] = table[list(cells.values())].to_numpy().ravel()
    used = {*by, *cells.values()}
    for name, own in list(parameters.items()):
        if set(own) == {(index,) for index in focal}:
            pairs[name] = table[[own[index,] for index in focal]].to_numpy().ravel()
            used.update(parameters.pop(name).values())
    numbering = (
        named(table, draws) if draws else next((h for h in table if word(h) == "draw"), None)
    )
    if numbering is not None:
        draws, pairs[numbering] = numbering, table[numbering].to_numpy()[rows]
    elif draws or table.assign(_=0).duplicated([*by, "_"]).any():
        draws = draws or "draw"
        pairs[draws] = rows + 1
    used.update([numbering], *(own.values() for own in parameters.values()))
    way = "i on j" if transpose else "j on i"
    layout = f"{alpha.heading}[i, j] is the effect of {way}"
    passed = [*(heading for heading in table if heading not in used), *parameters]
    return Pairs(pairs, draws, _with_ends(roles, alpha), layout, passed)


def with_species(pairs: Pairs, species: str | Sequence[str]) -> None:
    """Give names, in order, to species that have only numbers."""
    names = (
        [name.strip() for name in species.split(",")] if isinstance(species, str) else list(species)
    )
    ends = [pairs.roles[role].heading for role in ("focal", "neighbour") if role in pairs.roles]
    ends = ends if len(ends) == 2 else [h for h in pairs.table if edge_lists.role_of(h)]
    numbers = pd.unique(pairs.table[ends].to_numpy().ravel())
    if not all(str(number).isdigit() for number in numbers) or len(set(names)) != len(numbers):
        raise InputError(
            option("species")
            + " needs a different name for each numbered species, but the fits have "
            f"{listing(numbers)}."
        )
    renamed = dict(zip(sorted(numbers, key=int), names, strict=True))
    pairs.table = pairs.table.assign(**{end: pairs.table[end].map(renamed) for end in ends})
