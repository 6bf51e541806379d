"""The public readers. ``docs/input.md`` shows every shape that they take."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypedDict, Unpack, get_args

import pandas as pd

from structstab._coexistence import Fits, Model
from structstab._core import InputError, InputWarning, one_of, warn
from structstab._inputs import Convention
from structstab._storage import FilePath
from structstab._webs import Reading, Survey, notes_of
from structstab.datasets._files import (
    Finder,
    MetadataLike,
    SynonymsLike,
    field_names,
    load_matrix,
    load_rates,
    load_web,
    only_table,
    read_fitted,
)
from structstab.datasets._formats import BlankNames, Columns, Dialect, Labels, Layout, column_names
from structstab.datasets._surveys import load_survey

_Rules = str | Iterable[str] | None


class _DialectOptions(TypedDict, total=False):
    sheet: str | int | Sequence[str | int] | None
    delimiter: str | None
    decimal: str | None
    encoding: str | None
    skip: int | None
    labels: Labels | None


def read_matrix(
    path: FilePath,
    *,
    transpose: bool = False,
    diagonal: float | None = None,
    ignore: Columns = None,
    where: _Rules = None,
    blank_names: BlankNames | None = None,
    nodes: FilePath | None = None,
    **dialect: Unpack[_DialectOptions],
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
    layout = _layout(Layout(transpose), ignore, where, blank_names, nodes)
    return _told(*load_matrix(path, Dialect(**dialect), layout, diagonal))


def read_fits(
    path: FilePath,
    *,
    model: Model | None = None,
    by: Columns = None,
    draws: str | None = None,
    rates: FilePath | pd.DataFrame | None = None,
    growth: Any = None,
    convention: Convention | None = None,
    skip_missing: bool = False,
    ignore: Columns = None,
    where: _Rules = None,
    **dialect: Unpack[_DialectOptions],
) -> Fits:
    """Read a long table of fitted coefficients, for `structstab.subsets`.

    The options up to `skip_missing` are those of `structstab.Fits`, and the rest are those of
    `read_matrix`. Species, groups and draws are text. An error gives the row's number in the file.

    Parameters
    ----------
    path
        A row for each focal species and competitor, in any kind of file that `read_matrix` takes.
    rates
        A table, or its file, with a row for each species. A rule of `where` applies to that file
        too, if it has the column.
    """
    layout, how = _layout(Layout(), ignore, where, None, None), Dialect(**dialect)
    fields = {"by": by if isinstance(by, str) else column_names(by), "draws": draws}
    readings = []
    if rates is not None and not isinstance(rates, pd.DataFrame):
        rates, reading = load_rates(rates, how, layout, field_names(fields))
        readings.append(reading)
    finder = Finder(how)
    fits, reading = read_fitted(
        only_table(finder, path),
        finder,
        layout,
        model=model,
        rates=rates,
        growth=growth,
        convention=convention,
        skip_missing=skip_missing,
        **fields,
    )
    for note in notes_of([reading, *readings]):
        warn(note, InputWarning)
    return fits


def read_web(
    path: FilePath,
    *,
    transpose: bool = False,
    resource: str | None = None,
    consumer: str | None = None,
    weight: str | None = None,
    ignore: Columns = None,
    where: _Rules = None,
    blank_names: BlankNames | None = None,
    nodes: FilePath | None = None,
    synonyms: SynonymsLike = None,
    **dialect: Unpack[_DialectOptions],
) -> pd.DataFrame:
    """Read one web as link counts, with resources in rows and consumers in columns.

    Totals and effort are dropped and repeated names are merged, each with an `InputWarning`.
    The options of `read_matrix` from `ignore` on apply here too.

    Parameters
    ----------
    path
        A matrix, a long table, a field sheet or an edge table, in any kind of file that
        `read_matrix` takes.
    transpose
        The matrix has consumers in rows.
    resource, consumer, weight
        The columns of a long table, unless they have usual names. `resource` alone marks a field
        sheet, which has a column for each consumer. In an edge table, either of the first two
        says which end is which.
    synonyms
        A mapping, or a file of two columns, from names to the names to use for them.
    """
    layout = _layout(
        Layout(transpose, resource, consumer, weight), ignore, where, blank_names, nodes
    )
    return _told(*load_web(path, Dialect(**dialect), layout, synonyms))


def read_survey(
    paths: FilePath | Iterable[FilePath],
    *,
    names: str | None = None,
    by: Columns = None,
    set: Mapping[str, object] | None = None,
    metadata: MetadataLike = None,
    transpose: bool = False,
    resource: str | None = None,
    consumer: str | None = None,
    weight: str | None = None,
    ignore: Columns = None,
    where: _Rules = None,
    blank_names: BlankNames | None = None,
    nodes: FilePath | None = None,
    synonyms: SynonymsLike = None,
    **dialect: Unpack[_DialectOptions],
) -> Survey:
    """Read many webs and their fields. Fields that come from files are text.

    The options of `read_web` apply here too, and `where` also selects webs by their fields.

    Parameters
    ----------
    paths
        Files, folders or zip archives. Each sheet of a workbook is read as a table of its own.
    names
        A pattern that takes fields from file or sheet names, such as "{plot}_{stage}_{year}".
    by
        The columns that split a long table or a field sheet into webs. They become fields.
    set
        Fields that hold for every web, such as ``{"year": 2016}``.
    metadata
        A table, or its file, with a column of file or sheet names and a column for each field.
    """
    layout = Layout(transpose, resource, consumer, weight, column_names(by))
    layout = _layout(layout, ignore, where, blank_names, nodes)
    survey = load_survey(
        paths,
        Dialect(**dialect),
        layout,
        names=names,
        constants=set,
        metadata=metadata,
        synonyms=synonyms,
        projected=False,
    )
    for note in [*notes_of(survey.readings), *survey.notes]:
        warn(note, InputWarning)
    return survey


def _layout(
    layout: Layout,
    ignore: Columns,
    where: _Rules,
    blank_names: BlankNames | None,
    nodes: FilePath | None,
) -> Layout:
    """A layout with the options that all the readers share."""
    if blank_names is not None:
        one_of("blank_names", blank_names, get_args(BlankNames))
    rules = tuple(where) if isinstance(where, Iterable) and not isinstance(where, str) else (where,)
    if where is not None and (
        isinstance(where, Mapping) or not all(isinstance(r, str) for r in rules)
    ):
        raise InputError(f'where must be text such as "year=2011,2012", or a list, not {where!r}.')
    return replace(
        layout,
        ignore=column_names(ignore),
        where=tuple(rule for rule in rules if rule is not None),
        blank_names=blank_names,
        nodes=nodes,
    )


def _told(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    for note in notes_of([reading]):
        warn(note, InputWarning, stacklevel=3)
    frame.attrs["reading"] = reading.description
    return frame
