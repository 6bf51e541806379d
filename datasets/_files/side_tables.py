"""Tables that describe other files: how any is opened, and those of synonyms and metadata."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from structstab._core import InputError, Note, Reading, listing, only_options, tidy_name
from structstab.datasets._files.finder import IDLE, Finder, Source, only_table
from structstab.datasets._files.telling import frames_in
from structstab.datasets._formats import Dialect, Sheet, TableLike, cell_texts
from structstab.datasets._layouts import (
    Synonyms,
    Table,
    data_rows,
    first_after_titles,
    table_under,
    under_one_header,
    vocabulary,
)

SynonymsLike: TypeAlias = TableLike | Mapping[str, str] | None


def side_table(given: TableLike, role: str, dialect: Dialect | None = None) -> tuple[Sheet, Source]:
    """A table of names that goes with the main input, whose options need not all apply to it."""
    source = only_table(Finder(dialect or Dialect()), given, role)
    if not isinstance(source.table, Sheet):
        raise InputError(f"{source.table.label} must be a table of text, to serve as {role}.")
    notes = tuple(note for note in source.notes if not note.endswith(IDLE))
    return source.table, replace(source, notes=notes)


def headed_table(sheet: Sheet) -> Table:
    """The rows of a side table, without its titles, its comments and repeats of its header."""
    table = table_under(sheet, first_after_titles(sheet))
    named = [int(j) for j in table.columns if table.headings[j]]
    return under_one_header(table, named[:2], links=False)[0] if named else table


def _reading(source: Source, role: str) -> Reading:
    """No option applies to these tables, so their notes advise none."""
    reading = source.reading(role)
    return replace(reading, notes=tuple(Note(n).offering(lambda _: False) for n in reading.notes))


@only_options()
def read_synonyms(given: SynonymsLike) -> tuple[Synonyms, list[Reading]]:
    if given is None or (isinstance(given, Mapping) and not frames_in(given)):
        return Synonyms(given or {}, "synonyms"), []
    sheet, source = side_table(given, "synonyms")
    rows = data_rows(sheet, first_after_titles(sheet))
    columns = np.flatnonzero(sheet.filled[rows].any(axis=0)).tolist()
    if len(columns) > 2 and not sheet.text[rows, columns[0]].any():
        columns = columns[1:]  # Row numbers that R or pandas put before the names.
    words = [vocabulary.word(text) for text in sheet.cells[rows[0]]] if len(rows) else []
    if accepted := [j for j in columns if words[j] in vocabulary.ACCEPTED]:
        others = [j for j in columns if j not in accepted and words[j] not in vocabulary.REMARKS]
        columns = others + accepted
        sheet.account(rows=rows[:1])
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
    sheet.headed([""] * sheet.cells.shape[1], rows)
    sheet.account(rows=rows, columns=columns)
    return Synonyms(pairs, sheet.label), [_reading(source, "synonyms")]


@only_options()
def read_metadata(given: TableLike) -> tuple[pd.DataFrame, Reading]:
    """Text, but for the columns of a DataFrame, which keep their types and order of categories."""
    sheet, source = side_table(given, "metadata")
    found = headed_table(sheet)
    columns = [j for j in found.columns if found.headings[j] or found.is_text(j)]
    headings = [found.headings[j] or f"column {j + 1}" for j in columns]
    if len(set(headings)) < len(headings):
        raise InputError(f"{sheet.label} has a repeated column among {listing(headings)}.")
    cells = found.sheet.cells[found.rows][:, columns]
    fields = [vocabulary.word(name) not in vocabulary.REMARKS for name in headings]
    sheet.refuse_faults({*headings, *cells[:, fields].flat} - {"NA"})
    sheet.account(rows=found.rows, columns=columns)
    table = pd.DataFrame(cells, columns=headings)
    frame: Any = source.frame
    typed = {} if frame is None else frame.reset_index(allow_duplicates=True)
    for name, column in typed.items():
        if name in table and name in (*frame.columns, *frame.index.names):
            values = dict(zip(map(tidy_name, cell_texts(column)), column, strict=True))
            table[name] = pd.Series(map(values.get, table[name]), dtype=column.dtype)
    return table, _reading(source, "metadata")
