"""The public readers. ``docs/input.md`` shows every shape that they take."""

from collections.abc import Iterable, Mapping
from typing import TypedDict, Unpack

import pandas as pd

from structstab._core import InputWarning, warn
from structstab._storage import FilePath
from structstab._webs import Reading, Survey, notes_of
from structstab.datasets._files import MetadataLike, SynonymsLike, load_matrix, load_web
from structstab.datasets._formats import Columns, Dialect, Labels, Layout, column_names
from structstab.datasets._surveys import load_survey


class _DialectOptions(TypedDict, total=False):
    sheet: str | int | None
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
    **dialect: Unpack[_DialectOptions],
) -> pd.DataFrame:
    """Read an interaction matrix, from a square table or an edge list.

    Rows and columns are aligned by name. ``frame.attrs["reading"]`` says how the file was read, and
    anything that was dropped, merged or assumed comes as an `InputWarning`.

    Parameters
    ----------
    path
        Delimited text, or an xlsx, xls, ods, npy or npz file, or a zip of one.
    transpose
        The file gives the effect of each row on each column.
    diagonal
        For an edge list, the effect of a species on itself where no edge gives it.
    sheet
        The sheet of a workbook, or the array of an npz file: its name, or its number from 1.
    delimiter, decimal, encoding
        How text is written, where detection cannot tell.
    skip
        The number of lines above the table.
    labels
        Which names the table has: "both", "rows", "columns" or "none".
    """
    return _told(*load_matrix(path, Dialect(**dialect), transpose=transpose, diagonal=diagonal))


def read_web(
    path: FilePath,
    *,
    transpose: bool = False,
    resource: str | None = None,
    consumer: str | None = None,
    weight: str | None = None,
    ignore: Columns = None,
    synonyms: SynonymsLike = None,
    **dialect: Unpack[_DialectOptions],
) -> pd.DataFrame:
    """Read one web as link counts, with resources in rows and consumers in columns.

    Totals and effort are dropped and repeated names are merged, each with an `InputWarning`.
    The options of `read_matrix` from `sheet` on apply here too.

    Parameters
    ----------
    path
        A matrix, a long table or a field sheet, in any kind of file that `read_matrix` takes.
    transpose
        The matrix has consumers in rows.
    resource, consumer, weight
        The columns of a long table, unless they have usual names. `resource` alone marks a field
        sheet, which has a column for each consumer.
    ignore
        Columns to leave out.
    synonyms
        A mapping, or a file of two columns, from names to the names to use for them.
    """
    layout = Layout(transpose, resource, consumer, weight, (), column_names(ignore))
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
    synonyms: SynonymsLike = None,
    **dialect: Unpack[_DialectOptions],
) -> Survey:
    """Read many webs and their fields. Fields that come from files are text.

    The options of `read_web` apply here too.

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
    layout = Layout(transpose, resource, consumer, weight, column_names(by), column_names(ignore))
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


def _told(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    for note in notes_of([reading]):
        warn(note, InputWarning, stacklevel=3)
    frame.attrs["reading"] = reading.description
    return frame
