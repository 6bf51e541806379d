"""The numbers of a matrix, with a name for each row and column."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from structstab._compute import Floats, Indices
from structstab._core import InputError, advice, listing, option
from structstab.datasets._formats import Mask, Sheet
from structstab.datasets._formats.vocabulary import MARGINS, word
from structstab.datasets._layouts.header import Table


@dataclass
class Grid:
    """Numbers with the names of their rows and columns, which are positions if there are none.

    The values are an array or, from `sparse_links`, a SciPy array in coordinate form.
    """

    values: Any
    rows: list[Hashable]
    columns: list[Hashable]


def sparse_links(rows: Indices, columns: Indices, counts: Floats, shape: tuple[int, int]) -> Any:
    """The sum of the counts in each cell that has any, row by row."""
    from scipy import sparse

    cells, which = np.unique(rows.astype(np.int64) * shape[1] + columns, return_inverse=True)
    sums = np.bincount(which, counts)
    return sparse.coo_array((sums[sums > 0], np.divmod(cells[sums > 0], shape[1])), shape)


def linked(values: Any, axis: int) -> Mask:
    """Which columns (axis 0) or rows (axis 1) of a web have a link."""
    return np.asarray(values.sum(axis=axis) > 0)


def read_grid(table: Table, names: int | None, *, web: bool) -> Grid:
    """The numbers of a table, without its margins and the lines of prose under it."""
    sheet, rows, columns = table.sheet, table.rows, drop_margins(table, table.columns)
    row_names: list[Hashable] = list(range(len(rows)))
    if names is not None:
        labels = sheet.cells[rows, names]
        margin = np.array([word(text) in MARGINS for text in labels], dtype=bool)
        note_margins(sheet, "row", labels[margin].tolist(), rows[margin])
        blank = ~np.asarray(sheet.filled[np.ix_(rows, columns)].any(axis=1))
        prose = blank & (sheet.lengths[rows] == names + 1 if web else _trailing(blank))
        if not web:
            prose &= ~np.isin(labels, table.headings)
        if prose.any():
            note = f"passed over {listing(labels[prose])}, which has no numbers."
            sheet.account(note, rows=rows[prose])
        rows = rows[~margin & ~prose]
        rows = _named(table, rows, columns, sheet.filled[rows, names], axis=0)
        row_names = sheet.cells[rows, names].tolist()
    column_names: list[Hashable] = list(range(len(columns)))
    if any(table.headings):
        headed = np.array([bool(table.headings[j]) for j in columns], dtype=bool)
        columns = _named(table, rows, columns, headed, axis=1)
        column_names = [table.headings[j] for j in columns]
    if not len(rows) or not len(columns):
        raise InputError(f"{sheet.label} holds no numbers (read as {sheet.format}).")
    sheet.account(rows=rows, columns=columns if names is None else [names, *columns])
    return Grid(sheet.values(rows, columns, column_names, web=web), row_names, column_names)


def drop_margins(table: Table, columns: Indices) -> Indices:
    margin = np.array([word(table.headings[j]) in MARGINS for j in columns], dtype=bool)
    note_margins(
        table.sheet, "column", [table.headings[j] for j in columns[margin]], columns[margin]
    )
    return np.asarray(columns[~margin])


def note_margins(sheet: Sheet, side: str, labels: list[str], places: Indices) -> None:
    if labels:
        shown = listing(dict.fromkeys(labels))
        note = f"dropped {side} {shown}: effort or a total, not a species."
        sheet.account(note, **{f"{side}s": places})


def _trailing(mask: Mask) -> Mask:
    return np.logical_and.accumulate(mask[::-1])[::-1]


def _named(table: Table, rows: Indices, columns: Indices, named: Mask, axis: int) -> Indices:
    """The rows (axis 0) or columns (axis 1) that have a name. The others must hold nothing."""
    sheet, block = table.sheet, np.ix_(rows, columns)
    if not named.all():
        content = sheet.filled[block] & (sheet.numbers[block] != 0)
        content &= ~named[:, None] if axis == 0 else ~named
        if content.any():
            i, j = np.argwhere(content)[0]
            side, origin = (("row", "above"), ("column", "the left"))[axis]
            raise InputError(
                f"{sheet.place(rows[i], columns[j])}: the cell holds "
                f"{sheet.cells[rows[i], columns[j]]!r}, but its {side} has no name. Name it"
                + advice(
                    ", leave it out with "
                    + option("blank_names", "drop")
                    + f", or take the name from {origin} with "
                    + option("blank_names", "fill")
                )
                + f" (read as {sheet.format}"
                + advice("; see " + option("labels") + ", " + option("delimiter"))
                + ")."
            )
    return np.asarray((rows, columns)[axis][named])
