"""Interaction matrices and webs as users pass them: checked once, with their names kept."""

import math
import sys
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
import pandas as pd

from structstab import _edges
from structstab._arguments import one_of
from structstab._compile import Floats, Indices
from structstab._errors import InputError, InputWarning, listing, warn
from structstab._limits import check_cells, check_richness
from structstab._names import name_key

# An array, nested lists, a DataFrame or, for a square matrix, an edge list or a networkx graph.
MatrixLike: TypeAlias = Any
Names = tuple[Hashable, ...]
Convention = Literal["competition", "growth"]


def as_square(
    data: MatrixLike, what: str = "The matrix", diagonal: float | None = None
) -> tuple[Floats, Names]:
    """A finite square matrix with its rows in the order of its columns, and the species.

    `diagonal` is for an edge list that gives no effect of a species on itself.
    """
    if edges := _edges.from_object(data, what):
        values, species, note = _edges.dense(edges, diagonal, what)
        if note:
            warn(f"{what}: {note}", InputWarning, stacklevel=3)
        return values, species
    shape: tuple[int, ...] = getattr(data, "shape", ())
    if len(shape) == 2 and shape[0] == shape[1]:
        check_richness(shape[0], what)
    values, rows, columns = _labelled(data, what)
    if len(rows) != len(columns):
        raise InputError(
            f"{what} is not square: it has {len(rows):,} rows and {len(columns):,} columns. "
            "If it is a web of resources by consumers, turn it into a competition matrix first "
            "(--web, or competition_matrix)."
        )
    check_richness(len(rows), what)
    for names, side in ((rows, "row"), (columns, "column")):
        if repeated := [name for name, count in Counter(names).items() if count > 1]:
            raise InputError(f"{what} has a repeated species: {side} {listing(repeated)}.")

    unnamed = tuple(range(len(rows)))
    if set(rows) == set(columns):
        row_keys, column_keys = rows, columns
    elif unnamed in (rows, columns):
        return values, columns if rows == unnamed else rows
    else:
        row_keys, column_keys = tuple(map(name_key, rows)), tuple(map(name_key, columns))
    if row_keys == column_keys:
        return values, columns
    position = {key: index for index, key in enumerate(row_keys)}
    if len(position) < len(rows) or position.keys() != set(column_keys):
        known = set(column_keys)
        raise InputError(
            f"{what} names different species in its rows and columns. Only in the rows: "
            f"{listing(name for name in rows if name_key(name) not in known) or 'none'}. "
            "Only in the columns: "
            f"{listing(name for name in columns if name_key(name) not in position) or 'none'}. "
            "If it is a web of resources by consumers, use --web or competition_matrix."
        )
    return values[[position[key] for key in column_keys]], columns


def as_frame(data: MatrixLike, what: str) -> pd.DataFrame:
    """A network of benefits or losses, in which self-effects are 0 unless they are given."""
    matrix, species = as_square(data, what, diagonal=0)
    return pd.DataFrame(matrix, list(species), list(species))


def matching_order(own: Names, species: Names, what: str) -> Indices:
    """The position among `own` of each of the species, matched as `as_vectors` matches them."""
    return as_vectors(pd.Series(np.arange(len(own)), list(own)), species, what).astype(np.intp)


def as_aligned(data: MatrixLike, species: Names, what: str) -> Floats:
    """A second matrix in the order of a first one's species. Edges may leave some of them out."""
    matrix, own = as_square(data, what, diagonal=0)
    if set(map(name_key, own)) < set(map(name_key, species)) and own != tuple(range(len(own))):
        keys = set(map(name_key, own))
        own = (*own, *(name for name in species if name_key(name) not in keys))
        matrix = np.pad(matrix, (0, len(own) - len(matrix)))
    order = matching_order(own, species, what)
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
            "convention is unknown. Give convention (--convention): 'competition' for "
            "N (K − A N), or 'growth' for N (r + A N)."
        )
    negate = convention == "growth" if convention else diagonal[0] < 0
    return -matrix if negate else matrix, species


def as_vectors(data: Any, species: Names, what: str = "K") -> Floats:
    """One value for each species, or rows of them, put in the species' order if they have names."""
    if isinstance(data, Mapping):
        data = pd.Series(data)
    single = np.ndim(data) == 1 if not isinstance(data, list) else np.ndim(data[:1]) == 1
    if single:
        data = data.to_frame().T if isinstance(data, pd.Series) else [data]
    values, _, names = _labelled(data, what)
    unnamed, known = tuple(range(len(species))), set(map(name_key, species))
    if names == tuple(str(k + 1) for k in unnamed) and known != set(names):
        names = unnamed  # R numbers the values that have no names.
    if names != tuple(range(len(names))) and species != unnamed:
        position = {name_key(name): index for index, name in enumerate(names)}
        if position.keys() != known or len(position) < len(names):
            raise InputError(
                f"{what} does not name the same species as the matrix, each once. Missing: "
                f"{listing(s for s in species if name_key(s) not in position) or 'none'}. "
                f"Unknown: {listing(n for n in names if name_key(n) not in known) or 'none'}."
            )
        values = values[:, [position[name_key(name)] for name in species]]
    elif len(names) != len(species):
        raise InputError(f"{what} has {len(names)} values, but there are {len(species)} species.")
    elif set(names) == set(species):
        values = values[:, [names.index(name) for name in species]]
    return values[0] if single else values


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
    for names, kind in ((resources, "resource"), (consumers, "consumer")):
        counts = Counter(map(name_key, names))
        if len(counts) < len(names):
            repeated = dict.fromkeys(name for name in names if counts[name_key(name)] > 1)
            raise InputError(f"{what} has a repeated {kind}: {listing(repeated)}. Merge them.")
    return values[np.ix_(eaten, eating)], resources, consumers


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
    named = isinstance(data, pd.DataFrame)
    rows = tuple(data.index.tolist() if named else range(cells.shape[0]))
    columns = tuple(data.columns.tolist() if named else range(cells.shape[1]))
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
