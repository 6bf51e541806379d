"""Readers of interaction matrices, networks and environments."""

from typing import Any, Unpack

import pandas as pd

from structstab._core import InputError, Reading, advice, option
from structstab.datasets._files import (
    Finder,
    load_environments,
    load_matrix,
    load_mutualism,
    load_network,
    load_square,
    read_square,
    refuse_edge_options,
    source_name,
    told,
)
from structstab.datasets._formats import Array, BlankNames, Columns, Dialect, TableLike
from structstab.datasets._readers.options import DialectOptions, Rules, checked, layout_of, settings

_MATRIX_OPTIONS = ("transpose", "ignore", "where", "blank_names", "nodes")
_WEB_OPTIONS = ("resource", "consumer", "weight")


def read_matrix(
    path: TableLike,
    *,
    transpose: bool = False,
    diagonal: float | None = None,
    ignore: Columns = None,
    where: Rules = None,
    blank_names: BlankNames | None = None,
    nodes: TableLike | None = None,
    **dialect: Unpack[DialectOptions],
) -> pd.DataFrame:
    """Read an interaction matrix, from a square table, an edge list or fitted coefficients.

    Rows and columns are aligned by name. ``frame.attrs["reading"]`` says how the file was read, and
    anything that was dropped, merged or assumed comes as an `InputWarning`. Growth rates beside the
    matrix are left out. In a table of focal, neighbour and alpha, the focal species is the one
    affected, and every pair needs a row.

    Parameters
    ----------
    path
        Delimited text, plain or in gz, bz2 or xz; an xlsx, xls, ods, npy, npz, rds, rda, RData or
        mat file; or a zip of one.
    transpose
        The file gives the effect of each row on each column.
    diagonal
        For an edge list, the effect of a species on itself where no edge gives it.
    ignore
        Columns to leave out and, in a matrix, rows.
    where
        One rule or several, such as "year=2011,2012" or "plot!=5", for the rows to keep.
    blank_names
        Where a name is blank, "drop" leaves the record out and "fill" takes the name before it.
    nodes
        For an edge table of ids, the file that gives each id a name.
    sheet
        The sheet of a workbook, or the object in an npz, R or MATLAB file: its name, or its number
        from 1. `read_survey` takes a list of them.
    delimiter, decimal, encoding
        How text is written, where detection cannot tell.
    skip
        The number of lines above the table.
    labels
        Which names the table has: "both", "rows", "columns" or "none".
    """
    layout = layout_of(
        transpose=transpose, ignore=ignore, where=where, blank_names=blank_names, nodes=nodes
    )
    how = Dialect(**dialect)
    matrix, reading = load_matrix(path, how, layout, diagonal)
    return told(matrix, path, [reading], settings(layout, how, diagonal=diagonal))


def read_matrix_and_growth(
    path: TableLike, *, diagonal: float | None = None, **options: Any
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """Read an interaction matrix with the growth rates that stand beside it, as a row or a column.

    The options are those of `read_matrix`.
    """
    dialect, layout = checked(options, _MATRIX_OPTIONS)
    square = load_square(path, dialect, layout, diagonal)
    if len(square.growth) > 1:
        raise InputError(
            f"{square.reading.source} can be read in two ways: {listing(square.growth.index)} "
            "may each be the "
            "growth rates. Leave out all but one" + advice(" with " + option("ignore")) + "."
        )
    growth, reading = square.with_growth()
    matrix = told(square.matrix, path, [reading], settings(layout, dialect, diagonal=diagonal))
    return matrix, growth


class _Matrices(list[Any]):
    """A list that can carry its origin."""


def read_matrices(path: TableLike, *, diagonal: float | None = None, **options: Any) -> list[Any]:
    """Read every matrix in the files of a folder, the sheets of a workbook, or a 3-D array.

    The options are those of `read_matrix`.
    """
    dialect, layout = checked(options, _MATRIX_OPTIONS)
    finder, matrices, readings = Finder(dialect, square=True), _Matrices(), []
    for source in finder.sources([path]):
        table = source.table
        if isinstance(table, Array) and table.values.ndim == 3:
            refuse_edge_options(table, layout, diagonal)
            matrices += list(table.values.swapaxes(1, 2) if layout.transpose else table.values)
            readings.append(Reading(table.label, source.checksum, "a stack along the first axis"))
        else:
            matrix, reading = read_square(source, dialect, layout, diagonal).without_growth()
            matrices.append(matrix)
            readings.append(reading)
    if len({frozenset(m.index) for m in matrices if isinstance(m, pd.DataFrame)}) > 1:
        finder.notes.append("The matrices do not all have the same species.")
    overview = f"{len(matrices):,} matrices from {source_name(path)}"
    recorded = settings(layout, dialect, diagonal=diagonal)
    return told(matrices, path, readings, recorded, notes=finder.notes, overview=overview)


def read_network(path: TableLike, *, web: bool = False, **options: Any) -> Any:
    """Read a network of benefits of any size, for `structstab.prune` and `assembly.cooperation`.

    Parameters
    ----------
    path
        A matrix, an edge list or SciPy's sparse npz file. The last two stay sparse.
    web
        It is a mutualistic web, in which each link benefits both ends by its count.
    **options
        Those of `read_matrix` but `diagonal` or, for a web, those of `read_web`.
    """
    synonyms = options.pop("synonyms", None) if web else None
    dialect, layout = checked(options, _MATRIX_OPTIONS + (_WEB_OPTIONS if web else ()), "mutualism")
    if web:
        network, reading = load_mutualism(path, dialect, layout, synonyms)
    else:
        network, reading = load_network(path, dialect, layout)
    return told(network, path, [reading], settings(layout, dialect, synonyms=synonyms, web=web))


def read_growth(path: TableLike | pd.Series, **dialect: Unpack[DialectOptions]) -> pd.DataFrame:
    """Read environments: K, or r, for each species. A single column of values is one environment.

    The options are those of `read_matrix` from `sheet` on.
    """
    growth, reading = load_environments(path, Dialect(**dialect))
    return told(growth, path, [reading])
