"""A rectangle of cells, as text and as numbers, whatever kind of file it came from."""

import itertools
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from structstab._compute import Floats, Indices
from structstab._core import InputError, tidy_name

Texts = NDArray[np.object_]
Mask = NDArray[np.bool_]

_CHUNK_CELLS = 1 << 18
_TRUTHS = {"TRUE": 1.0, "True": 1.0, "true": 1.0, "FALSE": 0.0, "False": 0.0, "false": 0.0}
_WRITTEN = {
    mark: re.compile(
        rf"[-+−]?(?:[0-9]*{point}?[0-9]+|[1-9][0-9]{{0,2}}(?:[{group} '’][0-9]{{3}})+"
        rf"(?:{point}[0-9]+)?)(?:[eE][-+]?[0-9]+)?"
    )
    for mark, point, group in ((".", r"\.", ","), (",", ",", "."))
}


@dataclass
class Sheet:
    """Cells of trimmed text, "" where blank, and their numbers, NaN where there is none.

    Empty rows are left out. `lines` has each row's number in the file, and `lengths` the number
    of cells that it was written with. `doubtful` holds texts such as "1,250", whose value
    depends on a decimal mark that the file does not reveal.
    """

    label: str
    format: str
    cells: Texts
    numbers: Floats
    lines: Indices
    lengths: Indices
    doubtful: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.filled: Mask = self.cells != ""
        self.text: Mask = self.filled & np.isnan(self.numbers)

    def place(self, row: int, column: int) -> str:
        return f"{self.label}, row {self.lines[row]}, column {column + 1}"

    def values(
        self, rows: Indices, columns: Indices, headings: Sequence[object], *, web: bool
    ) -> Floats:
        """The numbers in a block. A web may have blanks, which are 0, but nothing negative."""
        block = np.ix_(rows, columns)
        values, filled = self.numbers[block], self.filled[block]
        wrong = np.isnan(values) & filled | (values < 0) if web else np.isnan(values)
        if self.doubtful:
            wrong |= np.vectorize(self.doubtful.__contains__, [bool])(self.cells[block])
        if wrong.any():
            i, j = np.argwhere(wrong)[0]
            header = i == 0 and len(columns) > 1 and bool(self.text[rows[0], columns].all())
            raise self._cell_error(rows[i], columns[j], headings[j], header=header)
        values[~filled] = 0
        return values

    def _cell_error(self, row: int, column: int, heading: object, *, header: bool) -> InputError:
        cell = self.cells[row, column]
        name = next((text for text in self.cells[row, :column][self.text[row, :column]]), None)
        names = ", ".join(repr(text) for text in (name, heading) if isinstance(text, str))
        where = self.place(row, column) + (f" ({names})" if names else "")
        if cell in self.doubtful:
            problem = (
                f"{cell!r} can be read with a decimal mark or with a thousands separator. "
                "Decide with --decimal , or --decimal ."
            )
        elif not cell:
            problem = "the cell is blank. An interaction matrix needs a number in every cell."
        elif self.numbers[row, column] < 0:
            problem = f"the link count {cell} is negative."
        elif cell.casefold().lstrip("+-") in ("nan", "inf", "infinity"):
            problem = f"{cell!r} is not a finite number (NaN and infinite values cannot be used)."
        else:
            problem = f"{cell[:60]!r} is not a number."
            if header:
                problem += f" If this row is the header, use --skip {self.lines[row] - 1}."
        return InputError(f"{where}: {problem}")


def build_sheet(
    label: str,
    description: str,
    rows: Iterable[tuple[int, Sequence[str]]],
    decimal: str | None,
    *,
    suspect_points: bool = False,
    typed: bool = False,
) -> Sheet:
    """Make a sheet from numbered rows of text, a chunk at a time so that repeats share memory.

    `suspect_points` is for files in which "1.250" may mean 1250. In a `typed` source, such as a
    workbook, a point is always a decimal mark.
    """
    lines: list[int] = []
    lengths: list[int] = []
    flat: list[str] = []
    chunks = []
    for line, row in rows:
        if not any(row):
            continue
        lines.append(line)
        lengths.append(len(row))
        flat += row
        if len(flat) > _CHUNK_CELLS:
            chunks.append(_convert(flat))
            flat = []
    chunks.append(_convert(flat))

    widths = np.array(lengths, dtype=np.intp)
    written = np.arange(max(lengths, default=0)) < widths[:, None]
    cells, numbers = np.full(written.shape, "", dtype=object), np.full(written.shape, math.nan)
    cells[written] = np.concatenate([chunk[0] for chunk in chunks])
    numbers[written] = np.concatenate([chunk[1] for chunk in chunks])
    doubtful: set[str] = set()
    if decimal == "," or suspect_points or any(chunk[2] for chunk in chunks):
        settled = ~np.isnan(numbers) if typed else np.zeros(written.shape, dtype=bool)
        codes, texts = pd.factorize(cells[~settled])
        mark, doubtful = (decimal, set()) if decimal else _decimal_mark(texts, suspect_points)
        numbers[~settled] = np.array([_marked_number(text, mark) for text in texts])[codes]
        description += ", decimal commas" if mark == "," else ""
    keep = (cells != "").any(axis=1)
    kept = slice(None) if keep.all() else keep
    numbered = np.array(lines, dtype=np.intp)[kept]
    return Sheet(label, description, cells[kept], numbers[kept], numbered, widths[kept], doubtful)


def _convert(flat: list[str]) -> tuple[Texts, Floats, bool]:
    """Tidy texts and plain numbers, and whether any number is written in another way."""
    codes, distinct = pd.factorize(np.array(flat, dtype=object))
    texts = np.array([tidy_name(text) for text in distinct], dtype=object)
    numbers = np.array([_plain_number(text) for text in texts], dtype=float)
    unusual = any(looks_numeric(text) for text in texts[np.isnan(numbers)])
    return texts[codes], numbers[codes], unusual


def looks_numeric(text: str) -> bool:
    return any(pattern.fullmatch(text) for pattern in _WRITTEN.values())


def _plain_number(text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        return _TRUTHS.get(text, math.nan)
    return number if math.isfinite(number) and "_" not in text else math.nan


def _marked_number(text: str, mark: str) -> float:
    if _WRITTEN[mark].fullmatch(text):
        digits = re.sub("[, '’]" if mark == "." else "[. '’]", "", text)
        return _plain_number(digits.replace(",", ".").replace("−", "-"))
    return math.nan if mark == "," and "." in text else _plain_number(text)


def _decimal_mark(texts: Any, suspect_points: bool) -> tuple[str, set[str]]:
    """The mark that more of the cells need, and the cells left in doubt if none needs either."""
    votes = {".": 0, ",": 0}
    either = set()
    for text in itertools.filterfalse(str.isdigit, texts):
        marks = [mark for mark in votes if _WRITTEN[mark].fullmatch(text)]
        if len(marks) == 1:
            votes[marks[0]] += 1
        elif marks and ("," in text or (suspect_points and "." in text)):
            either.add(text)
    return max(votes, key=votes.__getitem__), set() if any(votes.values()) else either
