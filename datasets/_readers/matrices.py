"""Readers of interaction matrices, networks and environments."""

from typing import Any, Unpack

import pandas as pd

from structstab._compute import Floats
from structstab._core import Reading, warn
from structstab._storage import is_saved_fit
from structstab.datasets._files import (
    Finder,
    fits_table,
    is_square,
    load_environments,
    load_matrix,
    load_mutualism,
    load_network,
    load_square,
    matrices_table,
    one_square,
    refuse_edge_options,
    source_name,
    told,
)
from structstab.datasets._formats import Array, BlankNames, Columns, Dialect, TableLike
from structstab.datasets._readers.options import DialectOptions, Rules, checked, layout_of, settings

_MATRIX_OPTIONS = ("transpose", "ignore", "where", "blank_names", "nodes")
_WEB_OPTIONS = ("resource", "consumer", "weight", "unknown_counts")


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
        mat file; or a zip of one. Or a DataFrame, which is read as its file would be, or a dict of
        them, as the sheets of a workbook. An unnamed index of integers only numbers the rows,
        unless they also head the columns.
    transpose
        The file gives the effect of each row on each column. A corner cell such as "competitor"
        says the same.
    diagonal
        For an edge list, the effect of a species on itself where no edge gives it.
    ignore
        Columns to leave out and, in a matrix, rows.
    where
        One rule or several, such as "year=2011,2012" or "plot!=5", for the rows to keep.
    blank_names
        Where a name is blank, "drop" leaves the record out and "fill" takes the name before it.
    nodes
        For an edge table of ids, the table that gives each id a name.
    sheet
        The sheet of a workbook, or the object in an npz, R or MATLAB file: its name, or its number
        from 1. `read_survey` takes a list of them.
    delimiter, decimal, encoding
        How text is written, where detection cannot tell.
    skip
        The number of lines above the table.
    labels
        Which names the table has: "both", "rows", "columns" or "none".

    Returns
    -------
    pandas.DataFrame
        Entry ``[i, j]`` is the effect of species j on species i.

    Examples
    --------
    >>> import pandas as pd
    >>> import structstab as ss
    >>> edges = pd.DataFrame({"source": ["a", "b"], "target": ["b", "a"], "weight": [0.2, 0.5]})
    >>> ss.datasets.read_matrix(edges, diagonal=1)
         a    b
    a  1.0  0.5
    b  0.2  1.0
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


    Parameters
    ----------
    path, diagonal, **options
        As in `read_matrix`.

    Returns
    -------
    matrix : pandas.DataFrame
        As from `read_matrix`.
    growth : pandas.DataFrame or None
        One row, if the table has one called growth, r or K.

    Examples
    --------
    >>> import pandas as pd
    >>> import structstab as ss
    >>> table = pd.DataFrame({"a": [1, 0.2], "b": [0.5, 1], "r": [3, 4]}, index=["a", "b"])
    >>> ss.datasets.read_matrix_and_growth(table)[1]
         a    b
    r  3.0  4.0
    """
    matrix, growth, pace = read_one(path, with_growth=True, diagonal=diagonal, **options)
    if pace is not None:
        warn(
            "The table has both r and K, and this gives K. For rates of recovery, use `read_fits`."
        )
    return matrix, growth


def read_one(
    path: TableLike, *, with_growth: bool, diagonal: float | None = None, **options: Any
) -> tuple[pd.DataFrame, pd.DataFrame | None, Floats | None]:
    """A matrix with any growth rates and any pace, as in a `Group`."""
    dialect, layout = checked(options, _MATRIX_OPTIONS)
    square = load_square(path, dialect, layout, diagonal, rates=with_growth)
    growth, reading = square.with_growth() if with_growth else (None, square.without_growth()[1])
    matrix = told(square.matrix, path, [reading], settings(layout, dialect, diagonal=diagonal))
    return matrix, growth, square.pace


class _Matrices(list[Any]):
    """A list that can carry its origin."""


def read_matrices(path: TableLike, *, diagonal: float | None = None, **options: Any) -> list[Any]:
    """Read every matrix in the files of a folder, the sheets of a workbook, or a 3-D array.


    Parameters
    ----------
    path, diagonal, **options
        As in `read_matrix`.

    Returns
    -------
    list
        A DataFrame for each table, or an array for each slice of a 3-D NumPy array.

    Examples
    --------
    >>> import pandas as pd
    >>> import structstab as ss
    >>> table = pd.DataFrame({"a": [1, 0.2], "b": [0.5, 1]}, index=["a", "b"])
    >>> len(ss.datasets.read_matrices({"dry": table, "wet": 2 * table}))
    2
    """
    dialect, layout = checked(options, _MATRIX_OPTIONS)
    finder, matrices, readings = Finder(dialect, square=True), _Matrices(), []
    for source in finder.sources(path if isinstance(path, list) else [path]):
        table = source.table
        if isinstance(table, Array) and table.values.ndim == 3:
            refuse_edge_options(table, layout, diagonal)
            matrices += list(table.values.swapaxes(1, 2) if layout.transpose else table.values)
            readings.append(Reading(table.label, source.checksum, "a stack along the first axis"))
        else:
            square = one_square(source, dialect, layout, diagonal, rates=False)
            matrix, reading = square.without_growth()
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
        A matrix, an edge list or SciPy's sparse npz file, in any form that `read_matrix` takes.
    web
        It is a mutualistic web, in which each link benefits both ends by its count.
    **options
        Those of `read_matrix` but `diagonal` or, for a web, those of `read_web`.

    Returns
    -------
    network
        A DataFrame for a matrix. Edge lists, webs and sparse files stay sparse.

    Examples
    --------
    >>> import pandas as pd
    >>> import structstab as ss
    >>> edges = pd.DataFrame({"source": ["a", "b"], "target": ["b", "c"], "weight": [1, 2]})
    >>> ss.datasets.read_network(edges).species
    ('a', 'b', 'c')
    """
    synonyms = options.pop("synonyms", None) if web else None
    dialect, layout = checked(options, _MATRIX_OPTIONS + (_WEB_OPTIONS if web else ()), "mutualism")
    if web:
        network, reading = load_mutualism(path, dialect, layout, synonyms)
    else:
        network, reading = load_network(path, dialect, layout)
    return told(network, path, [reading], settings(layout, dialect, synonyms=synonyms, web=web))


def holds_matrix(path: TableLike, **dialect: Unpack[DialectOptions]) -> bool:
    """Tell whether a file is laid out as fits or an interaction matrix, rather than as webs.

    Parameters
    ----------
    path, **dialect
        As in `read_matrix`. The first table decides.

    Returns
    -------
    bool
        True for fits in any shape, for edges without a type, and for a square
        with the same species on both sides or, if it names none, with more than counts.

    Examples
    --------
    >>> import pandas as pd
    >>> import structstab as ss
    >>> ss.datasets.holds_matrix(pd.DataFrame({"a": [1, 0.2], "b": [0.5, 1]}, index=["a", "b"]))
    True
    """
    if is_saved_fit(path):
        return True
    how = Dialect(**dialect)
    source = next(Finder(how).sources([path]))
    return bool(is_square(source, how) or fits_table(source, {}) or matrices_table(source, {}))


def read_growth(path: TableLike | pd.Series, **dialect: Unpack[DialectOptions]) -> pd.DataFrame:
    """Read environments: K, or r, for each species. A single column of values is one environment.


    Parameters
    ----------
    path
        A file, a DataFrame or a Series.
    **dialect
        The options of `read_matrix` from `sheet` on.

    Returns
    -------
    pandas.DataFrame
        A row for each environment, and a column for each species.

    Examples
    --------
    >>> import pandas as pd
    >>> import structstab as ss
    >>> ss.datasets.read_growth(pd.Series({"a": 1, "b": 0.5}))
         a    b
    0  1.0  0.5
    """
    growth, reading = load_environments(path, Dialect(**dialect))
    return told(growth, path, [reading])
