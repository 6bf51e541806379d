"""Readers of webs, surveys and censuses."""

from collections.abc import Iterable, Mapping
from typing import Unpack

import pandas as pd

from structstab._core import InputError, option
from structstab._storage import FilePath
from structstab._webs import Survey
from structstab.datasets._files import (
    SynonymsLike,
    load_web,
    told,
)
from structstab.datasets._formats import BlankNames, Columns, Dialect, TableLike, UnknownCounts
from structstab.datasets._readers.options import DialectOptions, Kind, Rules, layout_of, settings
from structstab.datasets._surveys import load_census, load_survey


def read_web(
    path: TableLike,
    *,
    transpose: bool = False,
    resource: str | None = None,
    consumer: str | None = None,
    weight: str | None = None,
    ignore: Columns = None,
    where: Rules = None,
    blank_names: BlankNames | None = None,
    unknown_counts: UnknownCounts | None = None,
    nodes: TableLike | None = None,
    synonyms: SynonymsLike = None,
    kind: Kind | None = None,
    **dialect: Unpack[DialectOptions],
) -> pd.DataFrame:
    """Read one web as link counts, with resources in rows and consumers in columns.

    Totals and effort are dropped and repeated names are merged, each with an `InputWarning`.
    The options of `read_matrix` from `ignore` on apply here too.

    Parameters
    ----------
    path
        A matrix, a long table, a field sheet or an edge table, as a file or a DataFrame.
    transpose
        The matrix has consumers in rows.
    resource, consumer, weight
        The columns of a long table, unless they have usual names. Either of the first two alone
        marks a field sheet, which has a column for each species of the other side. In an edge
        table, it says which end is which. "a,b" joins two columns, such as genus and epithet,
        unless each holds a species: a row of a long table is then a link for each.
    unknown_counts
        A text among the counts, such as NA or x, is "present", and counts 1, or "absent".
    synonyms
        A mapping, or a table of two columns, from names to the names to use for them.
    kind
        "herbivory", "mutualism" or "food web", which gives the two sides their names in messages.
        A web of herbivory with more consumers than a matrix may have is refused unread.

    Returns
    -------
    pandas.DataFrame
        The count of each link, and 0 where there is none.

    Examples
    --------
    >>> import pandas as pd
    >>> import structstab as ss
    >>> seen = pd.DataFrame({"plant": ["Poa", "Poa", "Zea"], "insect": ["Aphis", "Zale", "Zale"]})
    >>> ss.datasets.read_web(seen)
         Aphis  Zale
    Poa    1.0   1.0
    Zea    0.0   1.0
    """
    layout = layout_of(
        kind,
        transpose=transpose,
        resource=resource,
        consumer=consumer,
        weight=weight,
        ignore=ignore,
        where=where,
        blank_names=blank_names,
        unknown_counts=unknown_counts,
        nodes=nodes,
    )
    how = Dialect(**dialect)
    web, reading = load_web(path, how, layout, synonyms, projected=kind == "herbivory")
    return told(web, path, [reading], settings(layout, how, synonyms=synonyms))


def read_survey(
    paths: TableLike | Iterable[TableLike],
    *,
    names: str | None = None,
    by: Columns = None,
    set: Mapping[str, object] | None = None,
    metadata: TableLike | None = None,
    transpose: bool = False,
    resource: str | None = None,
    consumer: str | None = None,
    weight: str | None = None,
    ignore: Columns = None,
    where: Rules = None,
    blank_names: BlankNames | None = None,
    unknown_counts: UnknownCounts | None = None,
    nodes: TableLike | None = None,
    synonyms: SynonymsLike = None,
    kind: Kind | None = None,
    related: bool = True,
    exclude: Iterable[FilePath] = (),
    **dialect: Unpack[DialectOptions],
) -> Survey:
    """Read many webs and their fields. Fields that come from the tables or their names are text.

    The options of `read_web` apply here too, and `where` also selects webs by their fields.

    Parameters
    ----------
    paths
        Files, folders, zip archives or DataFrames. Each sheet of a workbook is read as a table of
        its own, and so is each DataFrame of a dict, whose keys are the sheets' names.
    names
        A pattern that takes fields from file or sheet names, such as "{plot}_{stage}_{year}".
    by
        The columns that split a long table or a field sheet into webs. They become fields.
    set
        Fields that hold for every web, such as ``{"year": 2016}``.
    metadata
        A file or a DataFrame of further fields. It is joined on a column of file or sheet names,
        or else on all the fields that it shares with the webs, such as the plot.
    related
        Match species across the webs. Without that, each web stands alone, as for `rank_shuffled`.
    exclude
        Files within `paths` that are not webs, such as a census.

    Returns
    -------
    Survey
        The webs, their fields, and how each table was read.

    Examples
    --------
    >>> import pandas as pd
    >>> import structstab as ss
    >>> web = pd.DataFrame({"Aphis": [3, 0], "Zale": [1, 2]}, index=["Poa", "Zea"])
    >>> ss.datasets.read_survey({"1_2016": web, "2_2016": web + 1}, names="{plot}_{year}")
    Survey(2 webs, fields=['plot', 'year'])
    """
    layout = layout_of(
        kind,
        by=by,
        transpose=transpose,
        resource=resource,
        consumer=consumer,
        weight=weight,
        ignore=ignore,
        where=where,
        blank_names=blank_names,
        unknown_counts=unknown_counts,
        nodes=nodes,
    )
    how = Dialect(**dialect)
    single = isinstance(paths, str | Mapping | pd.DataFrame | pd.Series)
    inputs = list(paths) if isinstance(paths, Iterable) and not single else [paths]
    survey, overview = load_survey(
        inputs,
        how,
        layout,
        names=names,
        constants=set,
        metadata=metadata,
        synonyms=synonyms,
        exclude=exclude,
        projected=kind == "herbivory",
        related=related,
    )
    recorded = settings(layout, how, names=names, set=set, metadata=metadata, synonyms=synonyms)
    source = inputs[0] if single or not isinstance(paths, Iterable) else inputs
    return told(survey, source, survey.readings, recorded, notes=survey.notes, overview=overview)


def read_census(
    source: TableLike,
    *,
    by: Columns = None,
    column: str | None = None,
    weight: str | None = None,
    transpose: bool = False,
    ignore: Columns = None,
    where: Rules = None,
    blank_names: BlankNames | None = None,
    unknown_counts: UnknownCounts | None = None,
    synonyms: SynonymsLike = None,
    **dialect: Unpack[DialectOptions],
) -> pd.DataFrame:
    """Read a census of plants, for `plants` in `structstab.rank_survey` and `structstab.twin_test`.

    The options from `ignore` on are those of `read_web`.

    Parameters
    ----------
    source
        A row for each plant in each plot, or a table of plots × plants. A plant whose amount is 0
        is left out. Several sheets or files are joined, with their names in the column "sheet".
    by
        The columns that say which webs a row is for. "plot=PlotID" names the survey's field too.
    column, weight
        The columns of the plants and of their amounts, unless they have usual names.
    transpose
        Plants are in rows, and each plot has a column.

    Returns
    -------
    pandas.DataFrame
        A row for each plant that is present. The columns are text, with "plant" last.

    Examples
    --------
    >>> import pandas as pd
    >>> import structstab as ss
    >>> ss.datasets.read_census(pd.DataFrame({"host": ["Poa", "Zea"], "plot": [1, 2]}))
      plot plant
    0    1   Poa
    1    2   Zea
    """
    layout = layout_of(
        by=by,
        resource=column,
        weight=weight,
        transpose=transpose,
        ignore=ignore,
        where=where,
        blank_names=blank_names,
        unknown_counts=unknown_counts,
    )
    how = Dialect(**dialect)
    if how.labels:
        raise InputError(option("labels") + " is not for a census, which names both its sides.")
    census, readings, notes = load_census(source, how, layout, synonyms)
    chosen = settings(layout, how, resource=None, column=column)
    recorded = {f"plants_{name}": value for name, value in chosen.items() if value}
    return told(census, source, readings, recorded, notes=notes)
