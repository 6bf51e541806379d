"""Interaction matrices and webs as users pass them: checked once, with their names kept."""

import math
import sys
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
import pandas as pd

from structstab._compute import Floats
from structstab._core import (
    InputError,
    Names,
    advice,
    check_cells,
    check_richness,
    listing,
    name_key,
    one_of,
    option,
    warn,
)
from structstab._inputs import edge_lists, labelling

# An array, nested lists, a DataFrame or, for a square matrix, an edge list or a networkx graph.
MatrixLike: TypeAlias = Any
Convention = Literal["competition", "growth"]
_IF_A_WEB = advice(
    " If it is a web of resources by consumers, use "
    + option("web", True, call="competition_matrix")
    + "."
)
_IF_GROWTH = advice(
    " If one holds growth rates, use " + option("growth", call="read_matrix_and_growth") + "."
)
# The headings under which R and pandas write a vector, and the number each gives its first row.
_UNNAMED_VECTORS: dict[Names, int] = {("x",): 1, ("0",): 0}


def as_square(
    data: MatrixLike, what: str = "The matrix", diagonal: float | None = None
) -> tuple[Floats, Names]:
    """A finite square matrix with its rows in the order of its columns, and the species.

    `diagonal` is for an edge list that gives no effect of a species on itself.
    """
    if edges := edge_lists.from_object(data, what):
        values, species, note = edge_lists.dense(edges, diagonal, what)
        if note:
            warn(f"{what}: " + note)
        return values, species
    shape: tuple[int, ...] = getattr(data, "shape", ())
    if len(shape) == 2 and shape[0] == shape[1]:
        check_richness(shape[0], what)
    values, rows, columns = _labelled(data, what)
    if len(rows) != len(columns):
        raise InputError(
            f"{what} is not square: it has {len(rows):,} rows and {len(columns):,} columns."
            + (_IF_GROWTH if abs(len(rows) - len(columns)) == 1 else "")
            + _IF_A_WEB
        )
    check_richness(len(rows), what)
    for names, side in ((rows, "row"), (columns, "column")):
        if repeated := [name for name, count in Counter(names).items() if count > 1]:
            raise InputError(f"{what} has a repeated species: {side} {listing(repeated)}.")

    if rows == columns:
        return values, rows if isinstance(columns, labelling.Positions) else columns
    if any(map(labelling.counts_from_zero, (rows, columns))) and set(rows) != set(columns):
        numbers, species = (rows, columns) if labelling.counts_from_zero(rows) else (columns, rows)
        order = labelling.by_name(numbers, species)
        if order is not None and (np.diff(order) < 0).any() and type(numbers) is tuple:
            warn(
                f"{what} has the species {listing(species)} on one side, and counts from 0 on the "
                "other. Both sides were taken to be in that order."
            )
        return values, species
    if tuple(map(name_key, rows)) == tuple(map(name_key, columns)) and set(rows) != set(columns):
        return values, columns
    if labelling.by_name(rows, columns) is None:
        position, known = set(map(name_key, rows)), set(map(name_key, columns))
        raise InputError(
            f"{what} names different species in its rows and columns. Only in the rows: "
            f"{listing(name for name in rows if name_key(name) not in known) or 'none'}. "
            "Only in the columns: "
            f"{listing(name for name in columns if name_key(name) not in position) or 'none'}."
            + _IF_A_WEB
        )
    sides = (f"the {side} of {what.replace('The ', 'the ', 1)}" for side in ("index", "header"))
    return values[labelling.matching(rows, columns, *sides)], tuple(columns)


def as_frame(data: MatrixLike, what: str, diagonal: float | None = 0) -> pd.DataFrame:
    """`as_square`, with its names. In a network of benefits, self-effects are 0 unless given."""
    matrix, species = as_square(data, what, diagonal)
    return pd.DataFrame(matrix, list(species), list(species))


def as_aligned(data: MatrixLike, species: Names, what: str) -> Floats:
    """A second matrix in the order of a first one's species. Edges may leave some of them out."""
    edges = edge_lists.from_object(data, what)
    matrix, own = as_square(edges or data, what, diagonal=0)
    keys = set(map(name_key, own))
    if keys < set(map(name_key, species)) and (edges or not labelling.counts_from_zero(own)):
        own = labelling.Keys((*own, *(name for name in species if name_key(name) not in keys)))
        matrix = np.pad(matrix, (0, len(own) - len(matrix)))
    order = labelling.matching(own, species, what)
    return np.asarray(matrix[np.ix_(order, order)])


def as_interactions(
    data: MatrixLike, convention: Convention | None, what: str = "The matrix"
) -> tuple[Floats, Names]:
    """A as in dN/dt ∝ N (K − A N), for work that depends on its sign."""
    matrix, species = as_square(data, what)
    diagonal = matrix.diagonal()
    if convention is not None:
        one_of("convention", convention, get_args(Convention))
    elif not ((diagonal > 0).all() or (diagonal < 0).all()):
        raise InputError(
            f"{what} has a diagonal that is neither all positive nor all negative, so its sign "
            "convention is unknown. Give "
            + option("convention", "competition")
            + " for N (K − A N), or "
            + option("convention", "growth")
            + " for N (r + A N)."
        )
    negate = convention == "growth" if convention else diagonal[0] < 0
    return -matrix if negate else matrix, species


def as_vectors(data: Any, species: Names, what: str = "K") -> Floats:
    """One value for each species, or rows of them, put in the species' order if they have names."""
    if isinstance(data, list | tuple) and any(map(labelling.is_labelled, data)):
        each = [as_vectors(row, species, what) for row in data]
        if any(row.ndim > 1 for row in each):
            raise InputError(f"{what} must have one value for each species in each of its rows.")
        return np.array(each)
    keys = labelling.Keys(data) if isinstance(data, Mapping) else None
    if keys is not None:
        data = pd.Series(dict(data))
    single = np.ndim(data[:1] if isinstance(data, list | tuple) else data) == 1
    if single:
        data = data.to_frame().T if isinstance(data, pd.Series) else [data]
    values, rows, labels = _labelled(data, what)
    order = labelling.matching(keys or labels, species, what)
    if isinstance(labels, labelling.DefaultIndex) and len(values) > 1:
        _note_stray_names(values, rows, species, what)
    elif rows in _UNNAMED_VECTORS and (np.diff(order) < 0).any():
        first = _UNNAMED_VECTORS[rows]
        if labels == tuple(str(first + k) for k in range(len(labels))):
            warn(
                f"The labels of {what}, {listing(labels)}, were matched by name with the species "
                f"{listing(species)}. If they only number the rows, leave them out."
            )
    return np.asarray(values[0, order] if single else values[:, order])


def _note_stray_names(values: Floats, rows: Names, species: Names, what: str) -> None:
    """For a table without a header, which has the names of the species somewhere else."""
    if labelling.counts_from_zero(species):
        return
    if not labelling.counts_from_zero(rows) and labelling.by_name(rows, species) is not None:
        warn(
            f"The rows of {what} are named like the species, but it is read with a column for "
            "each species. Transpose it if it has a row for each."
        )
    elif {f"{value:.15g}" for value in values[0]} == set(species):
        warn(
            f"The first row of {what} was read as numbers, though it holds the names of the "
            "species. If it is a header, add a first column that names the rows."
        )


def as_counts(data: MatrixLike, what: str) -> tuple[Floats, Names, Names]:
    """Link counts, with the names of their rows and columns."""
    values, rows, columns = _labelled(data, what)
    if (values < 0).any():
        row, column = np.argwhere(values < 0)[0]
        raise InputError(
            f"{what} has a negative link count, {values[row, column]:g}, in row "
            f"{listing([rows[row]])}, column {listing([columns[column]])}."
        )
    return values, rows, columns


def as_web(data: MatrixLike, what: str = "The web") -> tuple[Floats, Names, Names]:
    """Link counts, resources and consumers, without the rows and columns that have no link."""
    values, rows, columns = as_counts(data, what)
    eaten, eating = np.flatnonzero(values.any(axis=1)), np.flatnonzero(values.any(axis=0))
    if not len(eaten):
        raise InputError(f"{what} has no links.")
    resources, consumers = tuple(rows[i] for i in eaten), tuple(columns[j] for j in eating)
    _check_distinct(resources, consumers, what)
    return values[np.ix_(eaten, eating)], resources, consumers


def _check_distinct(resources: Names, consumers: Names, what: str) -> None:
    for names, kind in ((resources, "resource"), (consumers, "consumer")):
        counts = Counter(map(name_key, names))
        if len(counts) < len(names):
            repeated = dict.fromkeys(name for name in names if counts[name_key(name)] > 1)
            raise InputError(f"{what} has a repeated {kind}: {listing(repeated)}. Merge them.")


def _labelled(data: MatrixLike, what: str) -> tuple[Floats, Names, Names]:
    """A two-dimensional array of finite numbers, with the names of its rows and columns."""
    check_cells(math.prod(getattr(data, "shape", ())), what)
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(data):
        data = data.toarray()
    if np.ma.is_masked(data):
        raise InputError(f"{what} has masked cells. Every cell needs a number.")
    try:
        cells = np.asarray(data)
    except ValueError:
        raise InputError(f"{what} has rows of different lengths.") from None
    if cells.ndim != 2 or not cells.size:
        found = f"shape {cells.shape}" if cells.ndim else f"a {type(data).__name__}"
        raise InputError(f"{what} must be a table of numbers with rows and columns, not {found}.")
    if isinstance(data, list | tuple):
        indexes = [row.index for row in data if isinstance(row, pd.Series)]
        if not all(index.equals(indexes[0]) for index in indexes):
            warn(
                f"{what} is a list of Series whose labels differ, and was read by position. To "
                "match them by name, make it a DataFrame."
            )
    rows, columns = (labelling.labels_of(data, axis, size) for axis, size in enumerate(cells.shape))
    return _finite(cells, rows, columns, what), rows, columns


def _finite(cells: Any, rows: Sequence[Hashable], columns: Sequence[Hashable], what: str) -> Floats:
    if cells.dtype.kind in "biuf":
        values = np.ascontiguousarray(cells, dtype=float)
    elif cells.dtype.kind in "OU":
        values = np.frompyfunc(_number_or_nan, 1, 1)(cells).astype(float)
    else:
        raise InputError(f"{what} must hold real numbers, not {cells.dtype.name} values.")
    if not np.isfinite(values).all():
        row, column = np.argwhere(~np.isfinite(values))[0]
        cell = cells[row].tolist()[column]
        shown = "NaN" if isinstance(cell, float) and np.isnan(cell) else repr(cell)
        shown = "an infinite value" if np.isinf(values[row, column]) else shown
        raise InputError(
            f"{what} has {shown} in row {listing([rows[row]])}, column "
            f"{listing([columns[column]])}. Every cell needs a finite number."
        )
    return values


def _number_or_nan(cell: Any) -> float:
    try:
        return float(cell)
    except (TypeError, ValueError, OverflowError):
        return float("nan")


def both_guilds(resources: Names, consumers: Names) -> Names:
    """The names of a web's species in one list, marked by guild if the two share any."""
    species = (*resources, *consumers)
    if len(set(map(name_key, species))) == len(species):
        return species
    return (
        *(f"resource {name}" for name in resources),
        *(f"consumer {name}" for name in consumers),
    )
