"""The numbers of neighbours, from a column for each or from one background species."""

import numpy as np
import pandas as pd

from structstab._compute import Floats
from structstab._core import InputError, check_cells, listing, option, species_key, warn
from structstab._fitting.columns import LABEL, Rows
from structstab._webs import FieldNames


def side_by_side(rows: Rows, given: FieldNames, known: dict[str, str]) -> tuple[Floats, str]:
    """Densities for all the `known` species, which gains those that are only neighbours."""
    columns = rows.named(given, "neighbours")
    if given is None:
        numeric = [name for name in rows.numeric() if name not in rows.called(LABEL)]
        columns = rows.called(lambda name: species_key(name) in known)
        if not columns:
            raise InputError(
                "No column is named after a focal species. Call each neighbour's column by its "
                "species; or name the columns of one species of neighbour and its number, with "
                + option("background")
                + " and "
                + option("density")
                + "."
            )
        values = {name: pd.to_numeric(rows.table[name], errors="coerce") for name in numeric}
        others = [name for name in numeric if name not in columns and values[name].min() == 0]
        if others:
            warn(
                f"{listing(others, 20)} are taken as neighbours too, though never focal. Leave out "
                "any that is no species with " + option("ignore") + "."
            )
        rows.take(columns := [name for name in rows.free if name in columns + others])
    counts = rows.amounts(columns)
    if np.isnan(counts).any() and not (counts == 0).any():
        warn("blank numbers of neighbours are taken as 0, since no number is 0.")
        counts = np.nan_to_num(counts)
    rows.leave_out(gaps := np.isnan(counts).any(axis=1), "a blank number of neighbours")
    keys = [species_key(name) for name in columns]
    for k, name in enumerate(columns):  # Such as n_oat, where no column is called oat.
        parts = map(species_key, [*name.split("_", 1), *name.rsplit("_", 1)])
        if keys[k] not in known:
            keys[k] = next((key for key in parts if key in known and key not in keys), keys[k])
    if lacking := [name for key, name in known.items() if key not in keys]:
        warn(f"no column of neighbours is named after {listing(lacking)}.")
    names = [known.setdefault(key, name) for key, name in zip(keys, columns, strict=True)]
    places = np.array(names)[:, None] == np.array(list(known.values()))
    return counts[~gaps] @ places, f"{listing(columns)} count the neighbours"


def check_a_row_is_a_plant(
    rows: Rows, labels: list[str], response: str, background: str, guessed: bool
) -> None:
    """A table with a row for each plant and kind of neighbour repeats most of its responses."""
    seen = rows.table[pd.to_numeric(rows.table[response], errors="coerce") > 0]
    alike = seen.groupby([*rows.by, *labels, response], dropna=False)[background]
    kinds, sizes = alike.transform("nunique"), alike.transform("size")
    if ((kinds > 1) & (kinds == sizes)).mean() > 0.5:
        message = (
            f"Most values of {response!r} come again with another {background!r}, as if a plant "
            "had a row for each kind of neighbour. It needs one row, with a column for each kind."
        )
        if guessed:
            raise InputError(
                f"{message} If each row is another plant, give "
                + option("background", background)
                + "."
            )
        warn(message)


def one_background(
    rows: Rows,
    focal: str,
    background: str,
    density: str | None,
    focal_density: str | None,
    known: dict[str, str],
) -> tuple[Floats, str]:
    own = rows.one(focal_density, "focal_density", [])
    numeric = [name for name in rows.numeric() if name not in rows.called(LABEL)]
    likely = [name for name in numeric if name in rows.called("density")] or numeric
    density = rows.needed(density, "density", likely, "the number of neighbours")
    lone, counts = rows.blank(background), rows.amounts([density])[:, 0]
    unclear = np.where(lone, counts > 0, np.isnan(counts)) | (rows.blank(own) if own else False)
    rows.leave_out(unclear, "neighbours of no species or no number")
    counts, names = np.nan_to_num(counts[~unclear]), rows.names(background, known)
    focals = rows.names(focal, known)
    for name in set(names[counts == 0]) - set(names[counts > 0]) - set(focals) - {""}:
        del known[species_key(name)]  # Such as "none".
    check_cells(len(names) * len(known), "The table of neighbours")
    species = np.array(list(known.values()), dtype=object)
    densities = (names[:, None] == species) * counts[:, None]
    if own:
        densities += (focals[:, None] == species) * rows.amounts([own])
    return densities, f"{density!r} counts the neighbours of the species in {background!r}"
