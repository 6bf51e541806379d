"""Tables that describe other files: synonyms and metadata."""

import dataclasses
from collections.abc import Mapping
from typing import TypeAlias

import numpy as np
import pandas as pd

from structstab._core import InputError, Note, Reading, listing, only_options
from structstab._storage import FilePath
from structstab.datasets._files.finder import Finder, only_table
from structstab.datasets._formats import Dialect, Sheet
from structstab.datasets._layouts import (
    Synonyms,
    data_rows,
    first_after_titles,
    table_under,
    vocabulary,
)

SynonymsLike = FilePath | Mapping[str, str] | None
MetadataLike: TypeAlias = FilePath | pd.DataFrame | None


def _plain_sheet(path: FilePath, role: str) -> tuple[Sheet, list[Reading]]:
    source = only_table(Finder(Dialect()), path)
    sheet = source.table
    if not isinstance(sheet, Sheet):
        raise InputError(f"{sheet.label} must be a table of text, to serve as {role}.")
    notes = tuple(Note(note).offering(lambda _: False) for note in sheet.notes)
    return sheet, [Reading(sheet.label, source.checksum, f"{role}; {sheet.format}", notes)]


@only_options()
def read_synonyms(given: SynonymsLike) -> tuple[Synonyms, list[Reading]]:
    if given is None or isinstance(given, Mapping):
        return Synonyms(given or {}, "synonyms"), []
    sheet, reading = _plain_sheet(given, "synonyms")
    rows = data_rows(sheet, first_after_titles(sheet))
    columns = np.flatnonzero(sheet.filled[rows].any(axis=0)).tolist()
    if len(columns) > 2 and not sheet.text[rows, columns[0]].any():
        columns = columns[1:]  # Row numbers that R or pandas put before the names.
    words = [vocabulary.word(text) for text in sheet.cells[rows[0]]] if len(rows) else []
    if accepted := [j for j in columns if words[j] in vocabulary.ACCEPTED]:
        others = [j for j in columns if j not in accepted and words[j] not in vocabulary.REMARKS]
        columns = others + accepted
        rows = rows[1:]
    pairs = []
    for row in rows:
        names = list(filter(None, sheet.cells[row, columns]))
        if len(names) != 2:
            raise InputError(
                f"{sheet.label}, row {sheet.lines[row]}: a row of synonyms needs two cells, a name "
                f"and the name to use for it, not {listing(names)}."
            )
        pairs.append((names[0], names[1]))
    sheet.refuse_faults(name for pair in pairs for name in pair)
    return Synonyms(pairs, sheet.label), reading


def read_metadata(given: FilePath | pd.DataFrame) -> tuple[pd.DataFrame, str, list[Reading]]:
    if isinstance(given, pd.DataFrame):
        plain = isinstance(given.index, pd.RangeIndex)
        return given if plain else given.reset_index(), "The metadata", []
    return _text_table(given, "metadata")


def load_census(path: FilePath, synonyms: SynonymsLike = None) -> tuple[pd.DataFrame, Reading]:
    """A long table of fields and "plant". Rows that give a plant's amount as 0 are left out."""
    table, label, (reading,) = _text_table(path, "a census of plants")
    words = {name: vocabulary.word(name) for name in table.columns}
    named = [name for name in table.columns if words[name] in vocabulary.RESOURCES]
    named = named or [name for name in table.columns if words[name] in vocabulary.SPECIES]
    if len(named) != 1:
        raise InputError(
            f"{label} needs a row for each plant in each plot, and one column called 'plant'. Its "
            f"columns are {listing(table.columns)}."
        )
    notes = list(reading.notes)
    for name in table.columns:
        if words[name] in vocabulary.WEIGHTS | vocabulary.PRESENCE:
            none = table[name].str.fullmatch(r"0+([.,]0*)?|false|no|absent", case=False)
            notes += [f"left out {none.sum()} row(s) with no {name!r}."] if none.any() else []
            table = table[~none]
    rename = read_synonyms(synonyms)[0]
    plants = table.pop(named[0]).map(rename)
    census = table.assign(plant=plants)
    how = f"{reading.description}; {len(census):,} rows of {', '.join(census.columns)}"
    return census, dataclasses.replace(reading, description=how, notes=tuple(notes))


@only_options()
def _text_table(path: FilePath, role: str) -> tuple[pd.DataFrame, str, list[Reading]]:
    sheet, reading = _plain_sheet(path, role)
    table = table_under(sheet, first_after_titles(sheet))
    columns = [j for j in table.columns if table.headings[j] or table.is_text(j)]
    headings = [table.headings[j] or f"column {j + 1}" for j in columns]
    if len(set(headings)) < len(headings):
        raise InputError(f"{sheet.label} has a repeated column among {listing(headings)}.")
    cells = sheet.cells[table.rows][:, columns]
    fields = [
        k for k, name in enumerate(headings) if vocabulary.word(name) not in vocabulary.REMARKS
    ]
    sheet.refuse_faults({*headings, *cells[:, fields].flat} - {"NA"})
    return pd.DataFrame(cells, columns=headings), sheet.label, reading
