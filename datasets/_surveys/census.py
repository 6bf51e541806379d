"""A census of plants, put together from its tables."""

from dataclasses import replace
from typing import Any

import pandas as pd

from structstab._core import InputError, Note, Reading, Remedy, advice, listing, message_of, option
from structstab._webs import Filter
from structstab.datasets._files import Finder, SynonymsLike, read_synonyms
from structstab.datasets._formats import Dialect, Layout, Sheet, TableLike
from structstab.datasets._layouts import read_plants

# A command that reads a survey as well gives these options to both.
_SHARED = ("blank_names", "unknown_counts", "synonyms")


def load_census(
    given: TableLike, dialect: Dialect, layout: Layout, synonyms: SynonymsLike
) -> tuple[pd.DataFrame, list[Reading], list[str]]:
    """A long table of fields and "plant", its readings, and the notes on finding its tables."""
    rename, finder = read_synonyms(synonyms)[0], Finder(dialect)
    try:
        census, readings = _tables(finder, given, layout)
    except InputError as error:
        error.args = (_for_census(message_of(error)),)
        raise
    census["plant"] = census.pop("plant").map(rename)
    readings = [replace(own, notes=tuple(map(_for_census, own.notes))) for own in readings]
    return census, readings, list(map(_for_census, finder.notes))


def _tables(finder: Finder, given: TableLike, layout: Layout) -> tuple[pd.DataFrame, list[Reading]]:
    if isinstance(given, pd.DataFrame) and _has_numbered_plots(given):
        given = given.rename_axis("place")
    # "plot=PlotID" gives a column the name of the survey's field.
    fields = {text.split("=")[-1].strip(): text.split("=")[0].strip() for text in layout.by}
    sources = list(finder.sources([given], "a census of plants"))
    by = tuple(name for name in fields if len(sources) == 1 or name != "sheet")
    where, tables, readings = Filter(layout.where), [], []
    for source in sources:
        if not isinstance(sheet := source.table, Sheet):
            raise InputError(f"{sheet.label} must name its plots and plants, to be a census.")
        if layout.unknown_counts:
            sheet.count_texts_as(float(layout.unknown_counts == "present"))
        table, how = read_plants(sheet, replace(layout, by=by), where)
        where.require(where.take_applied(), sheet.label, table.columns)
        sheet.refuse_faults({*table.columns, *table.get("plant", ())})
        if len(sources) > 1:
            table.insert(0, "sheet", source.name, allow_duplicates=True)
        size = f"{len(table):,} rows of {', '.join(table.columns)}"
        readings.append(source.reading(f"a census of plants; {size}; {how}"))
        if len(table):
            tables.append(table)
    finder.notes += where.check(kept=bool(tables))
    if not tables:
        raise InputError(f"{readings[0].source} lists no plant as present.")
    if len({frozenset(table.columns) for table in tables}) > 1:
        raise InputError(
            f"The tables {listing(source.name for source in sources)} have different columns, so "
            "they are not one census. Save it alone"
            + advice(", or choose it with " + option("sheet"))
            + "."
        )
    renamed = {name: field for name, field in fields.items() if name != field}
    return pd.concat(tables, ignore_index=True).rename(columns=renamed), readings


def _has_numbered_plots(frame: pd.DataFrame) -> bool:
    """Whether only an unnamed index can say which plot a row of counts is."""
    counts = all(kind.kind in "biuf" for kind in frame.dtypes)
    index = frame.index
    numbered = index.name is None and index.dtype.kind in "iu" and index.min() > 0
    return counts and numbered and not {"plot", "site", "plant"} & {str(c).lower() for c in frame}


def _for_census(message: str) -> Note:
    """A message with the options of a census, which a command tells from those of its survey."""

    def renamed(part: Any) -> Any:
        if isinstance(part, tuple):
            return tuple(map(renamed, part))
        if not isinstance(part, Remedy) or part.argument in _SHARED:
            return part
        own = replace(part, argument="column") if part.argument == "resource" else part
        return Remedy(f"plants_{own.argument}", own.value, str(own).strip("`"))

    offered = Note(message).offering(
        lambda remedy: remedy.argument not in ("consumer", "survey", "labels")
    )
    return Note(*renamed(offered.parts))
