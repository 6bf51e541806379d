"""Which row of a sheet is its header, and which rows under it hold data."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from structstab._compute import Indices
from structstab._core import InputError, advice, listing, name_key, option, suggestion
from structstab.datasets._formats import Mask, Sheet
from structstab.datasets._formats.vocabulary import CORNERS, ROW_NUMBERS, WEIGHTS, word, words

_LATEST_HEADER = 100
# What people write in place of a count.
_MARKS = words(
    "x, xx, xxx, nd, nan, null, none, unknown, yes, no, y, n, present, absent, many, few, some, "
    "several, lots, rare, occasional, frequent, common, abundant"
)


@dataclass
class Table:
    """A heading for each column of a sheet ("" for none), and the rows and columns in use.

    `corner` is what a header of several rows calls the two sides, as in "plant \\ insect".
    """

    sheet: Sheet
    headings: list[str]
    rows: Indices
    columns: Indices
    corner: str = ""

    def find(self, name: str, argument: str) -> int:
        """The column that an option names."""
        for key in (str, name_key, word):
            columns = [j for j, text in enumerate(self.headings) if text and key(text) == key(name)]
            if len(columns) > 1:
                raise InputError(
                    f"{self.sheet.label} has two columns called {name!r} ("
                    + option(argument)
                    + ")."
                )
            if columns:
                return columns[0]
        names = [text for text in self.headings if text]
        raise InputError(
            f"{self.sheet.label} has no column {name!r} ("
            + option(argument)
            + f"). Its columns are {listing(names)}.{suggestion(name, names)}"
        )

    def leave_out(self, ignore: tuple[str, ...]) -> None:
        self.drop(columns=[self.find(name, "ignore") for name in ignore])

    def drop(self, note: str = "", *, rows: Any = (), columns: Any = ()) -> None:
        """Take out rows and columns, with a note unless an option names them."""
        if len(rows) or len(columns):
            self.sheet.account(note, rows=rows, columns=columns)
            self.rows = self.rows[~np.isin(self.rows, rows)]
            self.columns = self.columns[~np.isin(self.columns, columns)]

    def has(self, name: str) -> bool:
        """Whether a column has this heading."""
        return name in self.headings or word(name) in filter(None, map(word, self.headings))

    def check_width(self) -> None:
        """A cell beyond the header means that a delimiter inside some text has shifted its row."""
        sheet, last = self.sheet, max((j for j, h in enumerate(self.headings) if h), default=0)
        if (beyond := sheet.filled[self.rows, last + 1 :].any(axis=1)).any():
            raise InputError(
                f"{sheet.label}, row {sheet.lines[self.rows[beyond][0]]}: it has more cells than "
                f"the header (read as {sheet.format}). Quote text that holds the delimiter, or "
                "name the extra column."
            )

    def known(self, vocabulary: frozenset[str]) -> list[int]:
        """The columns in use whose headings are in a vocabulary."""
        return [j for j in self.columns.tolist() if word(self.headings[j]) in vocabulary]

    def is_text(self, column: int) -> bool:
        """Whether most of the filled cells of a column are not numbers."""
        sheet, rows = self.sheet, self.rows
        return bool(2 * sheet.text[rows, column].sum() > sheet.filled[rows, column].sum())

    def of_names(self, columns: Indices) -> list[int]:
        """The columns that mostly hold words, other than marks for a count."""
        text = self.sheet.text[np.ix_(self.rows, columns)]
        found = []
        for column in columns[2 * text.sum(axis=0) > len(self.rows)].tolist():
            texts = set(self.sheet.cells[self.rows[self.sheet.text[self.rows, column]], column])
            named = {word(text) for text in texts if any(map(str.isalpha, text))} - {"na"}
            # One word throughout may be a tick, if it is short or the user has said so.
            long = self.sheet.unknown is None and any(len(name) > 3 for name in named)
            if (len(named) > 1 or long) and not named <= _MARKS:
                found.append(column)
        return found


def row_with(sheet: Sheet, wanted: Callable[[set[str]], bool]) -> int | None:
    """The first row whose words satisfy a test."""
    for row, cells in enumerate(sheet.cells[:_LATEST_HEADER]):
        if sheet.text[row].any() and wanted(set(map(word, set(cells.tolist())))):
            return row
    return None


def raise_names(sheet: Sheet) -> None:
    """Move the last row to the top, if it alone has words in the columns of numbers."""
    if len(sheet.cells) < 3:
        return
    last = sheet.cells[-1][sheet.filled[-1]]
    if not sheet.text[-1][sheet.filled[-1]].all() or len(set(last)) < max(2, len(last)):
        return
    wide = sheet.filled[:-1].sum(axis=1) > 1
    counts = sheet.filled[:-1][wide].any(axis=0) & ~sheet.text[:-1][wide].any(axis=0)
    known = sum(word(text) in CORNERS | WEIGHTS for text in last) > 1
    # A corner cell that is blank or known shows that the first row is a header of codes.
    coded = word(sheet.cells[wide.argmax(), sheet.filled.any(axis=0).argmax()]) in {"", *CORNERS}
    if not coded and counts.sum() > (not known) and len(last) >= counts.sum():
        sheet.notes.append(f"the names of the columns are in the last row, {sheet.lines[-1]}.")
        for name in ("cells", "numbers", "lines", "lengths", "filled", "text"):
            setattr(sheet, name, np.roll(getattr(sheet, name), 1, axis=0))


def first_after_titles(sheet: Sheet) -> int:
    """The first row that is a header or data, and not a title or a comment."""
    if not len(sheet.cells):
        raise InputError(f"{sheet.label} is empty.")
    row = 0
    while row + 1 < len(sheet.cells) and _is_title(sheet, row):
        row += 1
    return row


def _is_title(sheet: Sheet, row: int) -> bool:
    top, below = np.flatnonzero(sheet.filled[row]), np.flatnonzero(sheet.filled[row + 1])
    if not sheet.text[row].any():
        return False
    later = slice(max(row + 1, len(sheet.cells) // 2), None)
    body = np.flatnonzero(sheet.filled[later].any(axis=0))
    length = int(np.bincount(sheet.lengths[later]).argmax())
    fits = length - 1 <= sheet.lengths[row] <= length
    beyond = body[1:] if len(body) > 1 else body
    # Whether the next row is words, which it would not be if this row were the header of numbers.
    wordy = sheet.text[row + 1, beyond].sum() > sheet.filled[row + 1, beyond].sum() / 2
    wordy |= bool(sheet.text[row + 1, below].all()) and len(below) == 1 and len(body) > 1
    # A row of units under the header also leaves its first cell blank.
    spaced = sheet.spaced  # There, any sentence falls into cells.
    heads = top[0] > body[0] or (word(sheet.cells[row, top[0]]) in CORNERS and not spaced)
    unnamed_next = len(body) > 2 and not sheet.filled[row + 1, body[0]] and not heads
    if sheet.cells[row, top[0]] == "#" and len(top) == len(body) + 1 and not wordy:
        return False  # The header that numpy.savetxt writes.
    if sheet.cells[row, top[0]].startswith("#"):
        return bool(wordy or unnamed_next or not fits or len(top) < len(body) - 1)
    if len(top) == 1:
        # One name alone heads a web of one consumer, above its counts or written one cell short.
        return bool(wordy or len(body) > 2 or (top[0] <= body[0] and len(body) == 2 and not fits))
    if not wordy:
        side = sheet.numbers[row + 1 :, body[0]]
        if len(top) == len(body) - 1 and top[0] == body[0] and (side % 1 > 0).any():
            return True  # As short as R's header, but above fractions and not row names.
        solid = sheet.filled[later][:, body].all() and not heads
        return bool(not fits and sheet.text[row, top[0]] and (solid or len(top) < len(body) / 2))
    if sheet.text[later][:, beyond].mean() > 0.25:  # A table of words, such as an edge list.
        return bool(not fits or len(top) < len(body) - 1)
    short_next = sheet.lengths[row + 1] == length - 1
    narrow = len(top) < len(below) - 1 or top[-1] < below[-1]
    return bool(not fits or narrow or unnamed_next or short_next or spaced)


def data_rows(sheet: Sheet, start: int) -> Indices:
    """The rows from `start` on, without comment lines."""
    rows = np.arange(start, len(sheet.cells))
    lead = sheet.filled[rows].argmax(axis=1)
    worded = rows[sheet.text[rows, lead]]
    firsts = sheet.cells[worded, lead[worded - start]]
    comments = [
        row
        for row, text in zip(worded.tolist(), firsts, strict=True)
        if text[0] == "#" and (text[:2] in ("#", "# ") or sheet.filled[row].sum() == 1)
    ]
    if comments:
        note = f"passed over the comment in row {listing(sheet.lines[comments])}."
        sheet.account(note, rows=comments)
    return np.setdiff1d(rows, comments, assume_unique=True)


def table_under(sheet: Sheet, header: int, *, titled: bool = True) -> Table:
    """The table with this header row, which is moved over if R wrote it one cell short.

    If it is `titled`, the rows above the header get a note.
    """
    rows = data_rows(sheet, header + 1)
    if not len(rows):
        raise InputError(
            f"{sheet.label} has a header but no rows of data (read as {sheet.format})."
        )
    headings = sheet.cells[header].tolist()
    used = sheet.filled[rows].any(axis=0)
    if (first := int(sheet.filled[header].argmax())) <= used.argmax():
        if headings[first] == "#" and sheet.lengths[header] > sheet.lengths[rows].max():
            headings = [*headings[:first], *headings[first + 1 :], ""]
        headings[first] = headings[first].removeprefix("# ")
    if _header_is_short(sheet, header, rows):
        headings = ["", *headings[:-1]]
    named = np.array([bool(text) for text in headings])
    if header and titled:
        titles = listing([" ".join(filter(None, row))[:60] for row in sheet.cells[:header]], 3)
        sheet.notes.append(f"passed over {titles} above the header.")
    sheet.account(rows=range(header + 1))
    sheet.headed(headings, rows)
    _check_lengths(sheet, rows, int(np.flatnonzero(named | used)[-1]) + 1, named)
    return Table(sheet, headings, rows, np.flatnonzero(named | used))


def _header_is_short(sheet: Sheet, header: int, rows: Indices) -> bool:
    """Whether the header lacks its first cell, as opposed to the rows having a spare last one."""
    top = np.flatnonzero(sheet.filled[header])
    used = np.flatnonzero(sheet.filled[rows].any(axis=0))
    if np.median(sheet.lengths[rows]) != sheet.lengths[header] + 1 or top[0] > used[0]:
        return False
    if used[-1] > top[-1]:
        return True
    corner, labels = word(sheet.cells[header, top[0]]), sheet.numbers[rows, used[0]]
    if corner not in ROW_NUMBERS and len(rows) > 2 and (labels == np.arange(len(rows)) + 1).all():
        return True
    if corner in CORNERS or sheet.filled[np.ix_(rows, used)].all():
        return False
    raise InputError(
        f"{sheet.label} can be read in two ways: its header is one cell shorter than its rows, "
        f"whose last cell is always blank. If {sheet.cells[header, top[0]]!r} heads the row names, "
        "end the header with a delimiter too. If it is a species, start the header with one."
    )


def _check_lengths(sheet: Sheet, rows: Indices, width: int, named: Mask) -> None:
    """Refuse rows cut short, unless the file uses blanks and may just leave out the last ones."""
    filled, lengths = sheet.filled[rows][:, named], sheet.lengths[rows]
    width = min(width, int(np.flatnonzero(named)[-1]) + 1)
    short = (lengths < width) & (sheet.filled[rows].sum(axis=1) > 1)
    if not short.any():
        return
    written = np.flatnonzero(named) < lengths[:, None]
    # Between spaces, a missing cell leaves no trace.
    if sheet.spaced or ((filled | ~written).all() and (sheet.numbers[rows] == 0).any()):
        row = rows[short][0]
        raise InputError(
            f"{sheet.label}, row {sheet.lines[row]}: it has {sheet.lengths[row]} cells, "
            f"where the header has {width}. Cells are missing, or the delimiter is not the "
            f"one detected ({sheet.format}" + advice("; see " + option("delimiter")) + ")."
        )
    sheet.notes.append(f"row {listing(sheet.lines[rows[short]])} ends early; the rest is blank.")
