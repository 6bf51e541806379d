"""The rows of a raw experiment, and the folder in which its fit was saved."""

import contextlib
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from structstab._core import (
    InputError,
    Origin,
    Reading,
    listing,
    name_key,
    option,
    species_key,
)
from structstab._fits import Experiment, Fits
from structstab._storage import check_entries, file_checksum, folder_of, inert, read_record
from structstab._webs import Filter, field_key
from structstab.datasets._files import Finder, headed_table, load_rates, table_frame, told
from structstab.datasets._formats import Dialect, Layout, Sheet, TableLike
from structstab.datasets._readers.options import checked, layout_of, settings

# The column that names the sheet, list member or file of each row, where there are several.
TABLE = "table"


def read_experiment(
    data: Any, labels: Sequence[str], /, *, metadata: TableLike | None = None, **options: Any
) -> pd.DataFrame:
    """Every headed column, indexed by the rows of the file. `labels` stay as they are written."""
    dialect, layout = checked(options, ("where", "ignore"))
    where = Filter(layout.where)
    labels = [*labels, *(rule.field for rule in where.rules)]
    frame, readings, notes = _stacked(data, dialect, labels, metadata)
    if metadata is not None:
        side = Dialect(decimal=dialect.decimal, encoding=dialect.encoding)
        other, more, said = _stacked(metadata, side, labels, None)
        frame, readings, notes = _joined(frame, other), readings + more, notes + said
    frame = _kept(frame, where, notes).drop(columns=_columns(frame, layout.ignore))
    size = f"{len(readings):,} tables: {len(frame):,} rows" * (len(readings) > 2)
    recorded = settings(layout, dialect, metadata=metadata)
    recorded = {key: value for key, value in recorded.items() if value is not None}
    return told(frame, data, readings, recorded, notes=notes, overview=size)


def headings_of(data: TableLike, **dialect: Any) -> list[str]:
    """Of the first table."""
    table = next(Finder(Dialect(**dialect)).sources([data])).table
    return list(headed_table(table).headings) if isinstance(table, Sheet) else []


def _stacked(
    data: Any, dialect: Dialect, labels: Sequence[str], exclude: Any
) -> tuple[pd.DataFrame, list[Reading], list[str]]:
    finder = Finder(dialect, exclude=[exclude] if isinstance(exclude, str | os.PathLike) else [])
    sources = list(finder.sources(data if isinstance(data, list | tuple) else [data]))
    frames, readings = [], []
    for source in sources:
        if not isinstance(source.table, Sheet):
            raise InputError(f"{source.table.label} has no headings, so its columns have no roles.")
        frame = table_frame(headed_table(source.table), labels)
        readings.append(source.reading(f"{len(frame):,} rows"))
        if TABLE not in frame and (len(sources) > 1 or source.part in frame):
            name = source.name if len(sources) > 1 else source.part
            frame = frame.assign(**{TABLE: name}).rename(index=f"{{}} of {name}".format)
        frames.append(frame)
    if not any(map(len, frames)):
        raise InputError("The data have no rows.")
    return pd.concat(frames), readings, finder.notes


def _joined(frame: pd.DataFrame, other: pd.DataFrame) -> pd.DataFrame:
    if not (shared := [name for name in other if name in frame]):
        raise InputError(
            option("metadata") + f" has {listing(other.columns)}, and the data have none of them."
        )
    mine, theirs = (pd.MultiIndex.from_frame(own[shared].map(field_key)) for own in (frame, other))
    distinct = ~other.astype(str).duplicated().to_numpy()
    other, theirs = other[distinct], theirs[distinct]
    if theirs.has_duplicates:
        raise InputError(
            option("metadata") + f" has several rows for {listing(theirs[theirs.duplicated()][0])}."
        )
    if ((places := theirs.get_indexer(mine)) < 0).any():
        raise InputError(option("metadata") + f" has no row for {listing(mine[places < 0][0])}.")
    return pd.concat([frame, other.drop(columns=shared).iloc[places].set_axis(frame.index)], axis=1)


def _columns(frame: pd.DataFrame, names: Iterable[str]) -> list[str]:
    known = {name_key(name): name for name in frame}
    if unknown := [name for name in names if name_key(name) not in known]:
        raise InputError(
            f"The data have no column {listing(unknown)} (" + option("ignore") + "). They have "
            f"{listing(frame.columns)}."
        )
    return [known[name_key(name)] for name in names]


def _kept(frame: pd.DataFrame, where: Filter, notes: list[str]) -> pd.DataFrame:
    known, kept = {name_key(name): name for name in frame}, frame
    for rule in (rule for rule in where.rules if name_key(rule.field) in known):
        kept = kept[where.matches(rule, kept[known[name_key(rule.field)]]) != rule.negated]
    where.require(where.take_applied(), "The table", frame.columns)
    notes += where.check(kept=bool(len(kept)))
    return kept


def read_rates(
    given: TableLike, species: Sequence[str], by: Sequence[str], options: Mapping[str, Any]
) -> pd.DataFrame:
    """With the column that holds most of these species called "species", and no other names."""
    dialect = Dialect(decimal=options.get("decimal"), encoding=options.get("encoding"))
    rates, reading = load_rates(given, dialect, layout_of(where=options.get("where")), by)
    keys = set(map(species_key, species))
    matches = rates.astype(str).map(lambda name: species_key(name) in keys).sum()
    if not matches.max():
        raise InputError(f"No column of the rates names any of the species {listing(species)}.")
    names = rates.pop(matches.idxmax())
    kept = [
        name
        for name in rates
        if name_key(name) in map(name_key, by) or pd.to_numeric(rates[name], "coerce").count()
    ]
    return told(pd.concat([names.rename("species"), rates[kept]], axis=1), given, [reading])


def read_saved_fit(path: Any, layout: Layout, rates: Any) -> Fits:
    """`where` chooses groups, and `ignore` leaves out species."""
    folder, record = folder_of(path), read_record(path)
    kinds = {"by": list[str], "model": str, "timed": bool, "notes": list[str], "methods": list[str]}
    try:
        check_entries(record, {"fit": dict, "files": list[str]})
        check_entries(record["fit"], kinds, "fit.")
        how = {name: record["fit"][name] for name in kinds}
        draws = _saved_table(folder / "draws.csv", [*how["by"], "focal", "competitor"])
        if rates is not None:
            rates = read_rates(rates, draws["focal"].unique().tolist(), how["by"], {})
        elif "rates.csv" in record["files"]:
            rates = _saved_table(folder / "rates.csv", ["species", *how["by"]])
    except (OSError, KeyError, ValueError) as error:
        raise InputError(f"The fit in {folder} cannot be read: {error}") from None
    notes = list[str]()
    draws = _kept(draws, Filter(layout.where), notes)
    names = {species_key(name): name for name in draws["competitor"].unique()}
    if unknown := [name for name in layout.ignore if species_key(name) not in names]:
        raise InputError(f"The fit has no species {listing(unknown)} (" + option("ignore") + ").")
    left_out = [names[species_key(name)] for name in layout.ignore]
    draws = draws[~draws[["focal", "competitor"]].isin(left_out).any(axis=1)]
    fits = Experiment(draws, rates, **how).fits(Origin())
    origin, fits._origin = fits._origin, replace(fits._origin, notes=())
    description = f"a fitted experiment of {fits._parsed.size}; {fits._parsed.meaning}"
    reading = Reading(str(path), file_checksum(folder / "draws.csv"), description)
    recorded = {"where": layout.where or None, "ignore": layout.ignore or None}
    return told(fits, path, [reading], recorded, notes=[*notes, *origin.notes], warning=False)


def _saved_table(path: Any, texts: list[str]) -> pd.DataFrame:
    """As `csv_text` wrote it. The columns that are not `texts` are numbers, if they can be."""
    table = pd.read_csv(path, dtype=object, keep_default_na=False, na_values=[""])
    table = table.rename(columns=_as_typed)
    for name, column in table.items():
        if name_key(name) in map(name_key, texts):
            table[name] = column.map({own: _as_typed(own) for own in column.dropna().unique()})
        else:
            with contextlib.suppress(ValueError):
                table[name] = column.astype(int if name == "draw" else float)
    return table


def _as_typed(text: str) -> str:
    return text[1:] if inert(text[1:]) == text else text
