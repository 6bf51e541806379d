"""A sheet laid out as a matrix: which of its edges are names, and which are margins."""

import re
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from structstab._compute import Floats, Indices
from structstab._core import InputError, listing
from structstab.datasets._formats import Dialect, Mask, Sheet, Texts
from structstab.datasets._layouts.header import Table, data_rows, first_after_titles, table_under
from structstab.datasets._layouts.vocabulary import CORNERS, MARGINS, REMARKS, ROW_NUMBERS, word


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


def matrix_table(sheet: Sheet, dialect: Dialect, *, square: bool) -> tuple[Table, int | None]:
    """The table in a sheet, and the column of its row names if it has one."""
    first = first_after_titles(sheet) if dialect.skip is None or not len(sheet.cells) else 0
    if dialect.labels:
        headed = dialect.labels in ("both", "columns")
    else:
        headed = _has_header(sheet, first, square)
    table = table_under(sheet, first) if headed else _bare_table(sheet, first)
    if remarks := table.known(REMARKS):
        sheet.notes.append(f"passed over column {listing(table.headings[j] for j in remarks)}.")
        table.columns = np.setdiff1d(table.columns, remarks)
    if not len(table.columns):
        raise InputError(f"{sheet.label} holds no numbers (read as {sheet.format}).")
    if dialect.labels:
        named = dialect.labels in ("both", "rows")
    else:
        named = _has_row_names(table, headed, square)
    names, last = int(table.columns[0]), int(table.columns[-1])
    numbered = word(table.headings[names]) in {"", *ROW_NUMBERS} and not table.is_text(names)
    worded = headed and sheet.text[table.rows, last].all() and not dialect.labels
    if worded and (numbered or not named) and word(table.headings[last]) in {"", *CORNERS}:
        table.columns = table.columns[int(named) : -1]
        return table, last
    if not named:
        return table, None
    if numbered and len(table.columns) > 2 and sheet.text[table.rows, table.columns[1]].all():
        table.columns = table.columns[1:]  # Row numbers that R or pandas put before the names.
        names = int(table.columns[0])
    table.columns = table.columns[1:]
    return table, names


def read_grid(table: Table, names: int | None, *, web: bool) -> Grid:
    """The numbers of a table, without its margins and the lines of prose under it."""
    sheet, rows, columns = table.sheet, table.rows, drop_margins(table, table.columns)
    row_names: list[Hashable] = list(range(len(rows)))
    if names is not None:
        labels = sheet.cells[rows, names]
        margin = np.array([word(text) in MARGINS for text in labels])
        note_margins(sheet, "row", labels[margin].tolist())
        blank = ~np.asarray(sheet.filled[np.ix_(rows, columns)].any(axis=1))
        prose = blank & (sheet.lengths[rows] == names + 1 if web else _trailing(blank))
        prose &= ~np.isin(labels, table.headings) | web
        if prose.any():
            sheet.notes.append(f"passed over {listing(labels[prose])}, which has no numbers.")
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
    return Grid(sheet.values(rows, columns, column_names, web=web), row_names, column_names)


def fewest_species(sheet: Sheet, dialect: Dialect) -> int:
    """The species that an interaction matrix must have, if these are its first rows."""
    table, names = matrix_table(sheet, dialect, square=True)
    columns = drop_margins(table, table.columns)
    columns = columns[np.isfinite(sheet.numbers[table.rows[-1], columns])]
    if not any(table.headings):
        return len(columns)
    # Only the number of rows would tell whether a first column of codes names them.
    codes = names is None and _could_be_names(sheet.cells[table.rows, table.columns[0]])
    return sum(bool(table.headings[j]) for j in columns) - (codes and not dialect.labels)


def drop_margins(table: Table, columns: Indices) -> Indices:
    margin = np.array([word(table.headings[j]) in MARGINS for j in columns], dtype=bool)
    note_margins(table.sheet, "column", [table.headings[j] for j in columns[margin]])
    return np.asarray(columns[~margin])


def note_margins(sheet: Sheet, side: str, labels: list[str]) -> None:
    if labels:
        shown = listing(dict.fromkeys(labels))
        sheet.notes.append(f"dropped {side} {shown}: effort or a total, not a species.")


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
            raise InputError(
                f"{sheet.place(rows[i], columns[j])}: the cell holds "
                f"{sheet.cells[rows[i], columns[j]]!r}, but its {('row', 'column')[axis]} has no "
                f"name. Name it or remove it (read as {sheet.format}; see --labels, --delimiter)."
            )
    return np.asarray((rows, columns)[axis][named])


def _bare_table(sheet: Sheet, first: int) -> Table:
    if first:
        sheet.notes.append(f"passed over the title above row {sheet.lines[first]}.")
    rows = data_rows(sheet, first)
    if not len(rows):
        raise InputError(f"{sheet.label} holds no numbers.")
    columns = np.flatnonzero(sheet.filled[rows].any(axis=0))
    if (short := rows[sheet.lengths[rows] <= columns[-1]]).size:
        raise InputError(
            f"{sheet.label}, row {sheet.lines[short[0]]}: it has {sheet.lengths[short[0]]} cells, "
            f"where other rows have {columns[-1] + 1} (read as {sheet.format})."
        )
    return Table(sheet, [""] * sheet.cells.shape[1], rows, columns)


def _could_be_names(cells: Texts) -> bool:
    """Whether numbers are distinct whole ones, as the codes of species would be."""
    return len(set(cells)) == len(cells) and all(text.isdigit() for text in cells)


def _padded(cells: Texts) -> bool:
    return any(re.fullmatch("0[0-9]+", text) for text in cells)


def _two_ways(sheet: Sheet, what: str, as_names: str, as_numbers: str) -> InputError:
    return InputError(
        f"{sheet.label} can be read in two ways: {what} may be names or numbers. Decide with "
        f"--labels {as_names} (names) or --labels {as_numbers} (numbers)."
    )


def _has_header(sheet: Sheet, row: int, square: bool) -> bool:
    below = np.arange(row + 1, len(sheet.cells))
    used = np.flatnonzero(sheet.filled[row:].any(axis=0))
    if not len(below):
        return bool(sheet.text[row, used[1:] if len(used) > 1 else used].any())
    corner, rest = sheet.cells[row, used[0]], sheet.cells[row, used[1:]]
    side = sheet.cells[below, used[0]]
    named_rows = bool(sheet.text[below, used[0]].any())
    words = sheet.text[row, used[1:]]
    counts = [text for text in rest[~words] if text and not _padded(np.array([text]))]
    known = bool(sheet.text[row, used[0]]) and (word(corner) in CORNERS or corner[0] == "#")
    short = np.median(sheet.lengths[below]) == sheet.lengths[row] + 1
    what = f"row {sheet.lines[row]}"

    if known or (named_rows and (not corner or short)) or _padded(rest):
        return True
    if words.any():
        # A header with codes for names, or a row of counts with a slip of the pen in it.
        if corner and (len(set(counts)) < len(counts) or len(counts) > words.sum()):
            cell = used[1:][words][0]
            sheet.values(np.array([row]), np.array([cell]), [None], web=True)
        return True
    if short and _could_be_names(side):
        return True
    if sheet.text[row, used[0]] and not named_rows:
        return True
    if not corner:
        if not (_could_be_names(rest) and _could_be_names(side)):
            return False
        if square or sheet.filled[np.ix_(below, used)].all():
            return True
        raise _two_ways(sheet, f"{what} and the first column", "both", "none")
    if square:
        width = len(used) - named_rows
        return len(below) == width and _could_be_names(sheet.cells[row, used[named_rows:]])
    if named_rows and len(rest) > 2 and _could_be_names(rest) and ("0" not in rest or _run(rest)):
        raise _two_ways(sheet, what, "both", "rows")
    if not named_rows and len(used) > 2 and _run(sheet.cells[row, used]):
        raise _two_ways(sheet, what, "columns", "none")
    return False


def _run(cells: Texts) -> bool:
    """Whether cells count up from 0 or 1."""
    return any(list(cells) == [str(k + start) for k in range(len(cells))] for start in (0, 1))


def _has_row_names(table: Table, headed: bool, square: bool) -> bool:
    sheet, first = table.sheet, int(table.columns[0])
    cells, corner = sheet.cells[table.rows, first], table.headings[first]
    if len(table.columns) == 1:
        return False
    if table.is_text(first) or _padded(cells) or (headed and word(corner) in {"", *CORNERS}):
        return True
    if square:
        return headed and len(table.columns) == len(cells) + 1 and _could_be_names(cells)
    if sheet.text[table.rows, table.columns[-1]].all():
        return False
    if headed and len(cells) > 2 and _could_be_names(cells) and ("0" not in cells or _run(cells)):
        raise _two_ways(sheet, f"column {corner!r}", "both", "columns")
    return False
