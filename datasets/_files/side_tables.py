"""Tables that describe other files: synonyms and metadata."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from structstab._core import InputError, Note, Reading, listing, only_options, tidy_name
from structstab.datasets._files.finder import Source, side_table
from structstab.datasets._files.telling import frames_in
from structstab.datasets._formats import TableLike, cell_texts
from structstab.datasets._layouts import (
    Synonyms,
    data_rows,
    first_after_titles,
    table_under,
    vocabulary,
)

SynonymsLike: TypeAlias = TableLike | Mapping[str, str] | None


def _reading(source: Source, role: str) -> Reading:
    """No option applies to these tables, so their notes advise none."""
    reading = source.reading(role)
    return replace(reading, notes=tuple(Note(n).offering(lambda _: False) for n in reading.notes))


@only_options()
def read_synonyms(given: SynonymsLike) -> tuple[Synonyms, list[Reading]]:
    if given is None or (isinstance(given, Mapping) and not frames_in(given)):
        return Synonyms(given or {}, "synonyms"), []
    sheet, source = side_table(given, "synonyms")
    reading = _reading(source, "synonyms")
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
    return Synonyms(pairs, sheet.label), [reading]


def read_metadata(given: TableLike) -> tuple[pd.DataFrame, Reading]:
    """Text, but for the columns of a DataFrame, which keep their types and order of categories."""
    table, reading, frame = _text_table(given, "metadata")
    typed = {} if frame is None else frame.reset_index(allow_duplicates=True)
    for name, column in typed.items():
        if name in table and name in (*frame.columns, *frame.index.names):
            values = dict(zip(map(tidy_name, cell_texts(column)), column, strict=True))
            table[name] = pd.Series(map(values.get, table[name]), dtype=column.dtype)
    return table, reading


def load_census(given: TableLike, synonyms: SynonymsLike = None) -> tuple[pd.DataFrame, Reading]:
    """A long table of fields and "plant". Rows that give a plant's amount as 0 are left out."""
    table, reading, _ = _text_table(given, "a census of plants")
    words = {name: vocabulary.word(name) for name in table.columns}
    named = [name for name in table.columns if words[name] in vocabulary.RESOURCES]
    named = named or [name for name in table.columns if words[name] in vocabulary.SPECIES]
    if len(named) != 1:
        raise InputError(
            f"{reading.source} needs a row for each plant in each plot, and one column called "
            f"'plant'. Its columns are {listing(table.columns)}."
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
    return census, replace(reading, description=how, notes=tuple(notes))


@only_options()
def _text_table(given: TableLike, role: str) -> tuple[pd.DataFrame, Reading, Any]:
    """With the DataFrame that was given, if any."""
    sheet, source = side_table(given, role)
    reading = _reading(source, role)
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
    return pd.DataFrame(cells, columns=headings), reading, source.frame
