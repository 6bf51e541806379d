"""Interaction matrices in files: square tables and edge lists."""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from structstab._core import InputError, name_key
from structstab._inputs import as_square, edge_lists
from structstab._webs import Reading
from structstab.datasets._files.finder import Source
from structstab.datasets._formats import Array, Dialect, Sheet
from structstab.datasets._layouts import (
    Grid,
    Table,
    data_rows,
    first_after_titles,
    matrix_table,
    read_grid,
    row_with,
    table_under,
    vocabulary,
)


def read_square(
    source: Source, dialect: Dialect, *, transpose: bool, diagonal: float | None
) -> tuple[pd.DataFrame, Reading]:
    table = source.table
    edges = None if isinstance(table, Array) or dialect.labels else read_edges(table)
    if edges:
        values, species, note = edge_lists.dense(edges, diagonal, table.label)
        table.notes += [note] if note else []
        layout = "an edge list, each row the effect of its source on its target"
    else:
        if diagonal is not None:
            raise InputError(f"--diagonal is for edge lists, and {table.label} is a matrix.")
        data = table.values if isinstance(table, Array) else _frame(table, dialect)
        values, species = as_square(data, table.label)
        layout = "a matrix, each cell the effect of its column on its row"
    frame = pd.DataFrame(values.T if transpose else values, list(species), list(species))
    how = f"{len(species):,} species; {layout}{', then transposed' * transpose}; {table.format}"
    return frame, Reading(table.label, source.checksum, how, tuple(table.notes))


def read_edges(sheet: Sheet) -> edge_lists.Edges | None:
    """The edges of a sheet that lists them, under a known header or as name, name, number."""
    header = row_with(
        sheet, lambda words: bool(words & edge_lists.SOURCES and words & edge_lists.TARGETS)
    )
    if header is not None:
        table = table_under(sheet, header)
        labels = table.known(vocabulary.FIELDS | vocabulary.ROW_NUMBERS | vocabulary.REMARKS)
        headings = ["" if j in labels else text for j, text in enumerate(table.headings)]
        columns = edge_lists.columns(headings, sheet.label)
    else:
        first = first_after_titles(sheet)
        used = np.flatnonzero(sheet.filled[first:].any(axis=0))
        if len(used) != 3 or not sheet.text[first:, used[:2]].all():
            return None
        if sheet.text[first, used[2]]:
            if len(sheet.cells) == first + 1:
                return None
            raise InputError(
                f"{sheet.label} looks like an edge list, but its header does not say which way the "
                "effects go. Call the columns source, target and weight."
            )
        table = Table(sheet, [""] * sheet.cells.shape[1], data_rows(sheet, first), used)
        columns = int(used[0]), int(used[1]), int(used[2])
    assert columns is not None
    rows, (source, target, weight) = table.rows, columns
    if (blank := ~sheet.filled[:, [source, target]][rows]).any():
        i, j = np.argwhere(blank)[0]
        raise InputError(f"{sheet.place(rows[i], columns[j] or 0)}: the species is blank.")
    weights = None
    if weight is None:
        sheet.notes.append("there is no column of weights, so every effect is 1.")
    else:
        if vocabulary.word(heading := table.headings[weight]) not in {"", *edge_lists.WEIGHTS}:
            sheet.notes.append(f"column {heading!r} is taken as the weights.")
        weights = sheet.values(
            rows, np.array([weight]), [table.headings[weight] or None], web=False
        )
    return edge_lists.from_columns(
        sheet.cells[rows, source], sheet.cells[rows, target], weights, sheet.label
    )


def _frame(sheet: Sheet, dialect: Dialect) -> pd.DataFrame:
    grid = read_grid(*matrix_table(sheet, dialect, square=True), web=False)
    if len(grid.rows) == len(grid.columns):
        _mend_names(sheet, grid)
    frame = pd.DataFrame(grid.values, grid.rows, grid.columns)
    keys = [[name_key(name) for name in names] for names in (grid.rows, grid.columns)]
    if keys[0] != keys[1] and sorted(keys[0]) == sorted(keys[1]):
        sheet.notes.append("the rows are in another order than the columns; aligned by name.")
    # Names that differ in case or spacing alone are one species, and so a repeat.
    for names, own in zip((grid.rows, grid.columns), keys, strict=True):
        if len(set(own)) < len(set(names)):
            name = next(n for n, key in zip(names, own, strict=True) if own.count(key) > 1)
            raise InputError(f"{sheet.label} has a repeated species: {name!r}.")
    return frame


def _mend_names(sheet: Sheet, grid: Grid) -> None:
    """Undo what R and pandas do to names: invent them, or replace their spaces by dots."""
    if set(map(name_key, grid.rows)) == set(map(name_key, grid.columns)):
        return
    if _invented(grid.rows):
        grid.rows = grid.columns
    elif _invented(grid.columns):
        grid.columns = grid.rows
    else:
        plain = {_unmangled(name): name for name in grid.rows}
        if len(plain) == len(grid.rows) and plain.keys() == set(map(_unmangled, grid.columns)):
            grid.columns = [plain[_unmangled(name)] for name in grid.columns]
            sheet.notes.append("the columns' names differ from the rows' in punctuation alone.")


def _invented(names: list[Hashable]) -> bool:
    numbers = [re.sub(r"^[VX](?=[0-9])", "", str(name)) for name in names]
    return any(numbers == [str(k + start) for k in range(len(names))] for start in (0, 1))


def _unmangled(name: Hashable) -> str:
    return vocabulary.word(re.sub(r"^X(?=[\W\d_])", "", str(name)))
