"""Whether the first row and the first column of a matrix are names or numbers."""

import re

import numpy as np

from structstab._core import InputError, advice, option
from structstab.datasets._formats import Dialect, Sheet, Texts
from structstab.datasets._formats.vocabulary import CORNERS, REMARKS, ROW_NUMBERS, TOTALS, word
from structstab.datasets._layouts.header import Table, data_rows, first_after_titles, table_under


def plain_table(
    sheet: Sheet, dialect: Dialect, ignore: tuple[str, ...], *, square: bool
) -> tuple[Table, int | None]:
    """The table under one row of names or none, and the column of its row names if it has one."""
    first = first_after_titles(sheet) if dialect.skip is None or not len(sheet.cells) else 0
    if dialect.labels:
        headed = dialect.labels in ("both", "columns")
    else:
        headed = _has_header(sheet, first, square)
    table = table_under(sheet, first) if headed else _bare_table(sheet, first)
    leave_out_columns(table, ignore)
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


def leave_out_columns(table: Table, ignore: tuple[str, ...]) -> None:
    """Take out remarks, and the columns of labels that are to be ignored."""
    remarks = table.known(REMARKS)
    named = table.known(frozenset(map(word, ignore)) - {""})
    before_names = len(table.columns) > 1 and table.is_text(table.columns[1])
    labels = [j for j in named if table.is_text(j) or (before_names and j == table.columns[0])]
    table.drop(columns=labels)
    table.columns = np.setdiff1d(table.columns, remarks)


def _bare_table(sheet: Sheet, first: int) -> Table:
    if first:
        sheet.account(f"passed over the title above row {sheet.lines[first]}.", rows=range(first))
    rows = data_rows(sheet, first)
    if not len(rows):
        raise InputError(f"{sheet.label} holds no numbers.")
    columns = np.flatnonzero(sheet.filled[rows].any(axis=0))
    if (short := rows[sheet.lengths[rows] <= columns[-1]]).size:
        raise InputError(
            f"{sheet.label}, row {sheet.lines[short[0]]}: it has {sheet.lengths[short[0]]} cells, "
            f"where other rows have {columns[-1] + 1} (read as {sheet.format})."
        )
    sheet.headed([""] * sheet.cells.shape[1], rows)
    return Table(sheet, [""] * sheet.cells.shape[1], rows, columns)


def could_be_names(cells: Texts) -> bool:
    """Whether numbers are distinct whole ones, as the codes of species would be."""
    return len(set(cells)) == len(cells) and all(text.isdigit() for text in cells)


def _padded(cells: Texts) -> bool:
    return any(re.fullmatch("0[0-9]+", text) for text in cells)


def _ends_in_margin(cells: Texts) -> bool:
    """Whether the last cell names a total, so that any numbers before it are names too."""
    return len(cells) > 1 and word(cells[-1]) in {"all", *TOTALS}


def _two_ways(sheet: Sheet, what: str, as_names: str, as_numbers: str) -> InputError:
    return InputError(
        f"{sheet.label} can be read in two ways: {what} may be names or numbers."
        + advice(
            " Decide with "
            + option("labels", as_names)
            + " (names) or "
            + option("labels", as_numbers)
            + " (numbers)."
        )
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
    if _ends_in_margin(rest):
        return True
    if words.any():
        # A header with codes for names, or a row of counts with a slip of the pen in it.
        # Above a column of names it is neither, and the table is refused for that column.
        slip = not Table(sheet, [], below, used).of_names(used[1:][words])
        if slip and corner and (len(set(counts)) < len(counts) or len(counts) > words.sum()):
            cell = used[1:][words][0]
            sheet.values(np.array([row]), np.array([cell]), [None], web=True)
        return True
    if short and could_be_names(side):
        return True
    if sheet.text[row, used[0]] and not named_rows:
        return True
    if not corner:
        if not (could_be_names(rest) and could_be_names(side)):
            return False
        if square or sheet.filled[np.ix_(below, used)].all():
            return True
        raise _two_ways(sheet, f"{what} and the first column", "both", "none")
    if square:
        width = len(used) - named_rows
        return len(below) == width and could_be_names(sheet.cells[row, used[named_rows:]])
    if named_rows and len(rest) > 2 and could_be_names(rest) and ("0" not in rest or _run(rest)):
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
    if _ends_in_margin(cells):
        return True
    if square:
        return headed and len(table.columns) == len(cells) + 1 and could_be_names(cells)
    if sheet.text[table.rows, table.columns[-1]].all():
        return False
    if headed and len(cells) > 2 and could_be_names(cells) and ("0" not in cells or _run(cells)):
        raise _two_ways(sheet, f"column {corner!r}", "both", "columns")
    return False
