"""The table of a matrix, less what is ignored, repeated, nameless or a margin."""

from dataclasses import replace

import numpy as np

from structstab._core import InputError, listing, name_key, option, suggestion
from structstab.datasets._formats import Dialect, Layout, Sheet, Texts
from structstab.datasets._formats.vocabulary import word
from structstab.datasets._layouts.corners import join_corner
from structstab.datasets._layouts.grid import drop_margins
from structstab.datasets._layouts.header import Table
from structstab.datasets._layouts.matrix.margins import drop_summaries
from structstab.datasets._layouts.matrix.sides import could_be_names, plain_table
from structstab.datasets._layouts.matrix.stacked import filled_forward, stacked_table


def matrix_table(
    sheet: Sheet, dialect: Dialect, *, square: bool, layout: Layout | None = None
) -> tuple[Table, int | None]:
    """The table in a sheet, and the column of its row names if it has one.

    A table that has a layout and is not square is a web, which may have margins.
    """
    web, layout = layout is not None and not square, layout or Layout()
    dialect = replace(dialect, labels=dialect.labels or sheet.labels)
    plain = sheet.labels or dialect.labels not in (None, "both")
    stacked = None if plain else stacked_table(sheet, layout)
    table, names = stacked or plain_table(sheet, dialect, layout.ignore, square=square)
    if names is not None and not table.corner:
        join_corner(table, names, web=web)
    _drop_repeats(table, names)
    for name in layout.ignore:
        _ignore(table, names, name, sheet)
    if not len(table.rows) or not len(table.columns):
        raise InputError(f"{sheet.label} holds no numbers (read as {sheet.format}).")
    if web:
        drop_summaries(table, names)
    if layout.blank_names:
        _mend_blanks(table, names, layout.blank_names, needed=table.sheet is not sheet)
    return table, names


def fewest_species(sheet: Sheet, dialect: Dialect) -> int:
    """The species that an interaction matrix must have, if these are its first rows."""
    table, names = matrix_table(sheet, dialect, square=True)
    columns = drop_margins(table, table.columns)
    columns = columns[np.isfinite(sheet.numbers[table.rows[-1], columns])]
    if not any(table.headings):
        return len(columns)
    # Only the number of rows would tell whether a first column of codes names them.
    codes = names is None and could_be_names(sheet.cells[table.rows, table.columns[0]])
    return sum(bool(table.headings[j]) for j in columns) - (codes and not dialect.labels)


def _drop_repeats(table: Table, names: int | None) -> None:
    """Leave out the header and the row names where they come again, as in pasted sheets."""
    sheet, rows, columns = table.sheet, table.rows, table.columns
    if not len(columns) or not any(table.headings):
        return
    above = {tuple(map(word, sheet.cells[row, columns])): row for row in range(rows[0])}
    above.setdefault(tuple(word(table.headings[j]) for j in columns), rows[0] - 1)
    firsts = {words[0] for words in above}
    again = []
    for row in rows:
        if word(sheet.cells[row, columns[0]]) not in firsts:
            continue
        first = above.get(tuple(map(word, sheet.cells[row, columns])))
        if first is None:
            continue
        # Counts may equal a header of codes, so then the cell beside them must repeat too.
        same = names is not None and sheet.cells[row, names] == sheet.cells[first, names]
        if same or sheet.text[row, columns].any():
            again.append(row)
    table.drop(f"row {listing(sheet.lines[again], 4)} repeats the header.", rows=again)
    rows = table.rows
    if names is not None and len(rows) > 1 and sheet.text[rows, names].any():
        alike = columns[sheet.cells[rows[0], columns] == sheet.cells[rows[0], names]]
        copies = [j for j in alike if (sheet.cells[rows, j] == sheet.cells[rows, names]).all()]
        table.drop(
            f"column {listing(j + 1 for j in copies)} repeats the row names.", columns=copies
        )


def _ignore(table: Table, names: int | None, name: str, written: Sheet) -> None:
    """Leave out the columns and the rows of one name."""
    headings = np.array(table.headings, dtype=object)
    labels = headings[:0] if names is None else table.sheet.cells[:, names]
    for key in (str, name_key, word):
        columns, rows = (
            [k for k, text in enumerate(side) if text and key(text) == key(name)]
            for side in (headings, labels)
        )
        if columns or rows:
            table.drop(rows=rows, columns=columns)
            return
    # Labels of the header's own rows and columns, which were left out as the names were joined.
    if word(name) not in map(word, written.cells[: table.rows.min(initial=20), :20].flat):
        known = [text for text in table.headings if text]
        raise InputError(
            f"{written.label} has no column {name!r} ("
            + option("ignore")
            + "), and no such row. Its columns are "
            f"{listing(known) or 'not named'}.{suggestion(name, known)}"
        )


def _mend_blanks(table: Table, names: int | None, how: str, *, needed: bool) -> None:
    """Drop the rows and columns that have links but no name, or give them the name before."""
    sheet, rows, columns = table.sheet, table.rows, table.columns
    block = np.ix_(rows, columns)
    content = sheet.filled[block] & (sheet.numbers[block] != 0)
    headings: Texts = np.array(table.headings, dtype=object)
    no_rows = rows[:0] if names is None else rows[~sheet.filled[rows, names] & content.any(axis=1)]
    no_columns = columns[(headings[columns] == "") & content.any(axis=0) & any(table.headings)]
    if how == "drop":
        table.drop(rows=no_rows, columns=no_columns)
    else:
        headings[no_columns] = filled_forward(headings[columns])[np.isin(columns, no_columns)]
        table.headings = headings.tolist()
        if len(no_rows):
            cells = sheet.cells.copy()
            cells[no_rows, names] = filled_forward(cells[rows, names])[np.isin(rows, no_rows)]
            table.sheet = replace(sheet, cells=cells)
    done = "is left out" if how == "drop" else "takes the one before"
    for side, found in (("row", sheet.lines[no_rows]), ("column", no_columns + 1)):
        if len(found):
            sheet.notes.append(f"{side} {listing(found, 4)} has no name, and {done}.")
    if not (needed or len(no_rows) or len(no_columns)):
        sheet.notes.append("no name is blank, so " + option("blank_names") + " has no effect.")
