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
from structstab._core import InputError, advice, listing, option, tidy_name
from structstab.datasets._formats.options import Labels

Texts = NDArray[np.object_]
Mask = NDArray[np.bool_]

# Stands for a value that its file marks as missing, until the sheet is built.
MISSING = "\x01"
_CHUNK_CELLS = 1 << 18
# Leads a workbook's formula that has no value, since text too may begin with "=".
UNCALCULATED = "\x02"
# A spreadsheet's error values in any language, and those formulas.
_FAULT = re.compile(
    r"#[¡¿]?[^\W\da-z][^\sa-z]*[!?]|#[^\W\da-z]/[^\W\da-z]|#NV|#GETTING_DATA|#{4,}|Err:[0-9]{3}"
    rf"|{UNCALCULATED}.*"
)
_TRUTHS = {"TRUE": 1.0, "True": 1.0, "true": 1.0, "FALSE": 0.0, "False": 0.0, "false": 0.0}
_WRITTEN = {
    mark: re.compile(
        rf"[-+−]?(?:[0-9]*{point}?[0-9]+|[1-9][0-9]{{0,2}}(?:[{group} '’][0-9]{{3}})+"
        rf"(?:{point}[0-9]+)?)(?:[eE][-+]?[0-9]+)?"
    )
    for mark, point, group in ((".", r"\.", ","), (",", ",", "."))
}


@dataclass
class Ledger:
    """The rows and columns of a sheet that are accounted for. Copies of the sheet share it.

    `held` names the columns that hold data, once a header is known.
    """

    rows: list[Indices] = field(default_factory=list)
    columns: set[int] = field(default_factory=set)
    held: dict[int, str] | None = None


@dataclass
class Sheet:
    """Cells of trimmed text, "" where blank, and their numbers, NaN where there is none.

    Empty rows are left out. `lines` has each row's number in the file, and `lengths` the number
    of cells that it was written with. `doubtful` holds texts such as "1,250", whose value
    depends on a decimal mark that the file does not reveal.

    `labels` are the names that a matrix has, if its file says so. `missing` has the columns in
    which the file marks a value as missing. Among names the cell is blank, and among numbers it
    is "NA", so that it cannot pass for 0. `marked` has those of them with no other blanks.
    Cells are `spaced` if only spaces separate them. For a DataFrame, `lines` and
    `frame_columns` give places as pandas does. `unknown` is the count that a text stands for.
    `axes` are what R or pandas call the rows and the columns.
    """

    label: str
    format: str
    cells: Texts
    numbers: Floats
    lines: Indices
    lengths: Indices
    doubtful: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)
    labels: Labels | None = None
    missing: frozenset[int] = frozenset()
    marked: frozenset[int] = frozenset()
    spaced: bool = False
    frame_columns: Sequence[str] = ()
    unknown: float | None = None
    axes: tuple[str, str] = ("", "")
    ledger: Ledger = field(default_factory=Ledger)

    def __post_init__(self) -> None:
        self.filled: Mask = self.cells != ""
        self.text: Mask = self.filled & np.isnan(self.numbers)
        self._faults = {t for t in pd.unique(self.cells[self.text]) if _FAULT.fullmatch(t)}
        if self._faults:
            # A failed count must not make its column pass for one of labels.
            faulty = self._holding(self._faults)
            words = (self.text & ~faulty).sum(axis=0)
            counts = (words <= 1) | (words < (self.filled & ~self.text).sum(axis=0))
            self.text[1:] &= ~(faulty & counts)[1:]

    def account(self, note: str = "", *, rows: Any = (), columns: Any = ()) -> None:
        """Enter rows and columns that are used, that an option leaves out, or that a note names."""
        self.ledger.rows.append(np.asarray(rows, dtype=np.intp))
        self.ledger.columns.update(map(int, columns))
        self.notes += [note] if note else []

    def headed(self, headings: Sequence[str], rows: Indices) -> None:
        """Enter the headings of the columns that have more in these rows than their numbering."""
        filled = np.flatnonzero(self.filled[rows].any(axis=0)).tolist()
        self.ledger.held = {j: headings[j] for j in filled}
        if filled and not headings[filled[0]]:
            places = self.numbers[rows, filled[0]] - np.arange(len(rows))
            if (places == 0).all() or (places == 1).all():
                self.account(columns=filled[:1])

    def remainder(self) -> list[str]:
        """Notes on whatever is not accounted for, so that no layout can drop it in silence."""
        ledger, left = self.ledger, np.ones(len(self.cells), dtype=bool)
        for entered in ledger.rows:
            left[entered] = False
        held = ledger.held
        if held is None:
            held = dict.fromkeys(np.flatnonzero(self.filled.any(axis=0)).tolist(), "")
        columns = [name or j + 1 for j, name in held.items() if j not in ledger.columns]
        sides = {"column": listing(columns, 100), "row": listing(self.lines[left])}
        return [f"passed over {side} {shown}." for side, shown in sides.items() if shown]

    def count_texts_as(self, count: float) -> None:
        """From here on, a text among counts is this count, and a tick is no word."""
        self.unknown = count
        self.text[1:] &= ~self._holding({*"xX+*✓✔", "yes", "present"})[1:]

    def _holding(self, texts: set[str]) -> Mask:
        """The cells with these texts."""
        found = np.zeros(self.cells.shape, dtype=bool)
        worded = self.filled & np.isnan(self.numbers)
        found[worded] = pd.Series(self.cells[worded], dtype=object).isin(texts)
        return found

    def refuse_faults(self, names: Iterable[object]) -> None:
        """Stop if an error value, a formula or a missing number was taken as a name or a field."""
        used = {name for name in names if isinstance(name, str)}
        if "NA" in used:
            named = self._holding({"NA"})
            columns = set(np.flatnonzero(named.any(axis=0)).tolist())
            if columns and columns <= self.missing - self.marked:
                raise InputError(
                    f"{self.place(*np.argwhere(named)[0])}: the value is missing (NA), and so "
                    "cannot name a species or a web. Fill it in, or remove the row."
                )
            self.notes.append("'NA' is read as a name. If it is a missing one, empty its cells.")
        if not self._faults:
            return
        joined = "\n".join(used)
        if taken := {text for text in self._faults if text in joined}:
            raise self._fault_error(self._holding(taken))
        unused = self._holding(self._faults) & (self.filled.sum(axis=1) > 1)[:, None]
        if unused.any():
            self.notes.append(f"the errors or formulas in {self._addresses(unused)} are not used.")

    def _address(self, row: int, column: int) -> str:
        if column < len(self.frame_columns):
            return f"(row {self.lines[row]}, {self.frame_columns[column]})"
        return f"{column_letters(column + 1)}{self.lines[row]}"

    def _addresses(self, cells: Mask) -> str:
        places = np.argwhere(cells)
        shown = ", ".join(self._address(i, j) for i, j in places[:8])
        more = f" and {len(places) - 8:,} more" if len(places) > 8 else ""
        return f"cell{'s' if len(places) > 1 else ''} {shown}{more}"

    def _fault_error(self, cells: Mask) -> InputError:
        row, column = np.argwhere(cells)[0]
        text = self.cells[row, column]
        problem = (
            "a formula that was never calculated. Open and save the file in a spreadsheet program"
            if text.startswith(UNCALCULATED)
            else "a spreadsheet's error value. Correct or remove it"
        )
        return InputError(
            f"{self.place(row, column)}: {text.lstrip(UNCALCULATED)[:60]!r} is {problem} "
            f"({self._addresses(cells)})."
        )

    def place(self, row: int, column: int) -> str:
        across = self.frame_columns[column : column + 1] or [f"column {column + 1}"]
        return f"{self.label}, row {self.lines[row]}, {across[0]}"

    def values(
        self, rows: Indices, columns: Indices, headings: Sequence[object], *, web: bool
    ) -> Floats:
        """The numbers in a block. A web may have blanks, which are 0, but nothing negative."""
        block = np.ix_(rows, columns)
        values, filled = self.numbers[block], self.filled[block]
        if web and self.unknown is not None:
            self._count_texts(block, values)
        wrong = np.isnan(values) & filled | (values < 0) if web else np.isnan(values)
        if self.doubtful:
            wrong |= np.vectorize(self.doubtful.__contains__, [bool])(self.cells[block])
        if wrong.any():
            faulty = np.zeros(self.cells.shape, dtype=bool)
            if self._faults:
                faulty[block] = self._holding(self._faults)[block]
            if faulty.any():
                raise self._fault_error(faulty)
            i, j = np.argwhere(wrong)[0]
            header = i == 0 and len(columns) > 1 and bool(self.text[rows[0], columns].all())
            raise self._cell_error(rows[i], columns[j], headings[j], header=header, web=web)
        values[~filled] = 0
        return values

    def _count_texts(self, block: Any, values: Floats) -> None:
        texts = set(self.cells[block][np.isnan(values)]) - self._faults - self.doubtful - {""}
        none = {text for text in texts if text.casefold() in ("no", "absent", "-")}
        for marks, count in ((texts - none, self.unknown), (none, 0)):
            if marks:
                cells = np.zeros(self.cells.shape, dtype=bool)
                cells[block] = self._holding(marks)[block]
                values[cells[block]] = count
                places = self._addresses(cells)
                self.notes.append(f"{listing(sorted(marks))} counts as {count:g}, in {places}.")

    def _cell_error(
        self, row: int, column: int, heading: object, *, header: bool, web: bool
    ) -> InputError:
        cell = self.cells[row, column]
        name = next((text for text in self.cells[row, :column][self.text[row, :column]]), None)
        names = ", ".join(repr(text) for text in (name, heading) if isinstance(text, str))
        where = self.place(row, column) + (f" ({names})" if names else "")
        problem: str
        if cell in self.doubtful:
            problem = (
                f"{cell!r} can be read with a decimal mark or with a thousands separator. "
                "Write it in another way"
                + advice(
                    ", or decide with " + option("decimal", ",") + " or " + option("decimal", ".")
                )
            )
        elif not cell:
            problem = "the cell is blank. A matrix, or a table of rates, needs a number in each."
        elif self.numbers[row, column] < 0:
            problem = f"the link count {cell} is negative."
        elif cell.casefold().lstrip("+-") in ("nan", "inf", "infinity"):
            problem = f"{cell!r} is not a finite number (NaN and infinite values cannot be used)."
        else:
            problem = f"{cell[:60]!r} is not a number."
            if header and not self.frame_columns:
                problem += advice(
                    " If this row is the header, use "
                    + option("skip", int(self.lines[row]) - 1)
                    + "."
                )
        if web and cell not in self.doubtful and np.isnan(self.numbers[row, column]):
            problem += advice(
                " If it is a link that was not counted, give "
                + option("unknown_counts", "present")
                + "; if it is no link, "
                + option("unknown_counts", "absent")
                + "."
            )
        return InputError(f"{where}: " + problem)


def build_sheet(
    label: str,
    description: str,
    rows: Iterable[tuple[int, Sequence[str]]],
    decimal: str | None,
    *,
    suspect_points: bool = False,
    typed: bool = False,
    gaps: bool = False,
) -> Sheet:
    """Make a sheet from numbered rows of text, a chunk at a time so that repeats share memory.

    `suspect_points` is for files in which "1.250" may mean 1250. In a `typed` source, such as a
    workbook, a point is always a decimal mark. With `gaps`, cells may be `MISSING`.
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
    missing, marked = _fill_gaps(cells, numbers) if gaps else (frozenset[int](),) * 2
    keep = (cells != "").any(axis=1)
    kept = slice(None) if keep.all() else keep
    numbered = np.array(lines, dtype=np.intp)[kept]
    content = cells[kept], numbers[kept], numbered, widths[kept]
    return Sheet(label, description, *content, doubtful, missing=missing, marked=marked)


def _fill_gaps(cells: Texts, numbers: Floats) -> tuple[frozenset[int], frozenset[int]]:
    """Write out missing values, and give the `missing` and `marked` columns of a `Sheet`."""
    gaps, counted = cells == MISSING, ~np.isnan(numbers[1:])
    worded = (cells[1:] != "") & ~gaps[1:] & ~counted
    named = worded.sum(axis=0) > counted.sum(axis=0)
    missing = gaps[1:].any(axis=0)
    marked = missing & named & (cells[1:] != "").all(axis=0)
    cells[gaps] = ""
    cells[1:][gaps[1:] & ~named & counted.any(axis=0)] = "NA"
    return frozenset(np.flatnonzero(missing).tolist()), frozenset(np.flatnonzero(marked).tolist())


def column_letters(number: int) -> str:
    before, last = divmod(number - 1, 26)
    return (column_letters(before) if before else "") + chr(65 + last)


def _convert(flat: list[str]) -> tuple[Texts, Floats, bool]:
    """Tidy texts and plain numbers, and whether any number is written in another way."""
    codes, distinct = pd.factorize(np.array(flat, dtype=object))
    texts = np.array([tidy_name(text) for text in distinct], dtype=object)
    numbers = np.array([_plain_number(text) for text in texts], dtype=float)
    unusual = any(looks_numeric(text) for text in texts[np.isnan(numbers)])
    return texts[codes], numbers[codes], unusual


def looks_numeric(text: str) -> bool:
    return bool(_WRITTEN["."].fullmatch(text) or _WRITTEN[","].fullmatch(text))


def _plain_number(text: str) -> float:
    if text[:1].isalpha():
        return _TRUTHS.get(text, math.nan)
    try:
        number = float(text)
    except ValueError:
        return math.nan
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
