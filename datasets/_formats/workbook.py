"""Excel and OpenDocument workbooks."""

import contextlib
import datetime
import html
import io
import itertools
import re
import struct
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import IO, Any
from xml.etree import ElementTree

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from structstab._core import MOST_SPECIES, InputError, check_cells
from structstab.datasets._formats.options import Dialect
from structstab.datasets._formats.sheet import UNCALCULATED, Sheet, build_sheet, column_letters
from structstab.datasets._formats.xls import failed_cells, filled_cells
from structstab.datasets._formats.xlsb import first_error

_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)([0-9]+)"[^>]*(?<!/)>(?!</)')
# A cell that is an error or starts with a formula: its attributes, and its content.
_SUSPECT = re.compile(
    rb"<(?:\w+:)?c (?=[^>]*(?:\bt=.e\b|>\s*<(?:\w+:)?f\b))([^>]*)(?<!/)>(.*?)</(?:\w+:)?c>",
    re.DOTALL,
)
# A cell whose address is left out, or is not written in the usual way.
_UNADDRESSED = re.compile(rb'<(?:\w+:)?c(?=[\s/>])(?! [^>]*?\br="[A-Z]+[0-9]+")')
_ROW_OR_CELL = re.compile(rb"(<(?:\w+:)?(row|c))(?=[\s/>])([^>]*)>")
_BEFORE_LAST_TAG = re.compile(rb".*(?=<(?:\w+:)?(?:row|c)[\s/>])", re.DOTALL)
_PLACE = re.compile(rb"\sr\s*=\s*[\"']([A-Za-z]*)([0-9]+)[\"']")
_ADDRESS = re.compile(rb"\br=.([A-Z]+)([0-9]+)")
_FORMULA, _VALUE = (re.compile(rb"<(?:\w+:)?%b\b[^>]*>([^<]*)" % tag) for tag in (b"f", b"(?:v|t)"))
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_ROW_END = re.compile(rb"</(?:\w+:)?(?:table-)?row>")
_FIRST_ROWS, _FIRST_BYTES = 16, 3_000_000
# Empty rows and columns may add this many cells to a sheet of any size.
_MOST_EMPTY = 2_000_000

# Cells that the workbook library reports as blank although they are not, by (row, column).
Hidden = dict[tuple[int, int], str]


class _Extent:
    """The rows and columns in use, from 0, each with the place of one of its filled cells."""

    def __init__(self) -> None:
        self.rows: dict[int, int] = {}
        self.columns: dict[int, int] = {}

    @property
    def used(self) -> int:
        return len(self.rows) * len(self.columns)

    def add(self, rows: range, columns: Iterable[int]) -> None:
        if found := dict.fromkeys(columns, rows.start):
            self.rows.update(dict.fromkeys(rows, min(found)))
            self.columns.update(found)

    def checked_area(self, label: str) -> int:
        """The cells from A1 to the last row and column, all of which loading would make."""
        height, width = (max(side, default=-1) + 1 for side in (self.rows, self.columns))
        if height * width > max(self.used + _MOST_EMPTY, 4 * self.used):
            down = height * len(self.columns) >= width * len(self.rows)
            places = [-1, *sorted(self.rows if down else self.columns)]
            before, at = max(itertools.pairwise(places), key=lambda pair: pair[1] - pair[0])
            row, column = (at, self.rows[at]) if down else (self.columns[at], at)
            raise InputError(
                f"{label}: cell {column_letters(column + 1)}{row + 1} comes after "
                f"{at - before - 1:,} empty {'rows' if down else 'columns'}, which makes the sheet "
                "too large to read. Delete the cell if it is a stray one, or else close the gap."
            )
        return height * width


class Workbook:
    """The worksheets of one file. Their size is checked before any is loaded."""

    def __init__(self, data: bytes, label: str) -> None:
        self._data, self._label = data, label
        self._errors: dict[str, Hidden] = {}
        self._cells = 0
        self._kind = "xls"
        try:
            # Opening an ods or xls file loads all its sheets, and opening an xlsx file none.
            if data.startswith(b"PK"):
                with zipfile.ZipFile(io.BytesIO(data)) as archive:
                    self._kind = "ods" if "content.xml" in archive.namelist() else "xlsx"
                    if self._kind == "ods":
                        self._scan_ods(archive)
            else:
                self._scan_xls()
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        except (CalamineError, ElementTree.ParseError, KeyError, struct.error) as error:
            raise self._unreadable(error) from None
        sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.names = [sheet.name for sheet in sheets]
        self.hidden = {s.name for s in sheets if s.visible != SheetVisibleEnum.Visible}

    def sheets(self, names: list[str], dialect: Dialect) -> dict[str, Sheet]:
        if self._kind == "xlsx":
            try:
                with zipfile.ZipFile(io.BytesIO(self._data)) as archive:
                    self._scan_xlsx(archive, names)
            except (ElementTree.ParseError, KeyError) as error:
                raise self._unreadable(error) from None
        return {name: self._sheet(name, dialect) for name in names}

    def _sheet(self, name: str, dialect: Dialect) -> Sheet:
        label = f"{self._label}, sheet {name!r}" if len(self.names) > 1 else self._label
        try:
            worksheet = self._book.get_sheet_by_name(name)
        except CalamineError as error:
            raise self._unreadable(error) from None
        rows = _values(worksheet, label)
        for (row, column), text in self._errors.get(name, {}).items():
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = text
        for (top, left), (bottom, right) in worksheet.merged_cell_ranges or ():
            # A label merged down a column holds for each of its rows.
            if left == right and top < len(rows) and left < len(rows[top]):
                for below in rows[top + 1 : bottom + 1]:
                    below[left : left + 1] = [rows[top][left]]
        width, skip = max(map(len, rows), default=0), dialect.skip or 0
        texts = (
            (line, list(map(_as_text, row)) + [""] * (width - len(row)))
            for line, row in enumerate(rows[skip:], skip + 1)
            if row.count("") < len(row)
        )
        return build_sheet(label, f"{self._kind} workbook", texts, dialect.decimal, typed=True)

    def _unreadable(self, error: Exception) -> InputError:
        return InputError(
            f"{self._label} cannot be opened as a workbook ({error}). It may be damaged, or "
            "protected by a password."
        )

    def _count(self, name: str, extent: _Extent) -> None:
        self._cells += extent.checked_area(f"{self._label}, sheet {name!r}")
        check_cells(self._cells, self._label)

    def _scan_xls(self) -> None:
        extents: dict[str, _Extent] = defaultdict(_Extent)
        for name, row, columns in filled_cells(self._data):
            extent = extents[name]
            for column in columns:
                extent.rows[row], extent.columns[column] = column, row
        for name, extent in extents.items():
            self._count(name, extent)
        for name, row, column, text in failed_cells(self._data):
            self._errors.setdefault(name, {})[row, column] = text

    def _scan_xlsx(self, archive: zipfile.ZipFile, names: list[str]) -> None:
        if "xl/workbook.xml" not in archive.namelist():
            self._scan_xlsb(archive)
            return
        stale = bool(re.search(rb"fullCalcOnLoad=.(1|true)", archive.read("xl/workbook.xml")))
        relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): link.get("Target", "") for link in relations}
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(
            ".//{*}sheet"
        ):
            key = next((value for name, value in sheet.items() if name.endswith("}id")), None)
            path = "xl/" + targets.get(key, "").removeprefix("/xl/")
            if (name := sheet.get("name", "")) in names and path in archive.namelist():
                with archive.open(path) as stream:
                    self._scan_worksheet(name, stream, stale)

    def _scan_xlsb(self, archive: zipfile.ZipFile) -> None:
        for path in archive.namelist():
            part = re.fullmatch(r"xl/worksheets/(\w+)\.bin", path)
            if part and (found := first_error(archive.read(path))):
                row, column, text = found
                raise InputError(
                    f"{self._label}, {part[1]}: cell {column_letters(column + 1)}{row + 1} holds "
                    f"the error value {text!r}. Correct it, or save the workbook as xlsx."
                )

    def _scan_worksheet(self, name: str, stream: IO[bytes], stale: bool) -> None:
        """A `stale` workbook asks to be calculated, and may have 0 in place of every result."""
        errors: Hidden = {}
        zeros: Hidden = {}
        extent = _Extent()
        for chunk in _addressed_cells(stream):
            cells = _CELL.findall(chunk)
            columns = {}
            for letters, row in dict(cells).items():
                columns[letters] = _column_number(letters) - 1
                extent.columns[columns[letters]] = int(row) - 1
            for row, letters in {row: letters for letters, row in cells}.items():
                extent.rows[int(row) - 1] = columns[letters]
            check_cells(self._cells + extent.used, self._label)
            for place, formula, value, failed in _suspects(chunk):
                if failed or value is None:
                    errors[place] = value or f"{UNCALCULATED}={formula or '…'}"
                elif stale and value == "0":
                    zeros[place] = f"{UNCALCULATED}={formula or '…'}"
                else:
                    stale = False
        self._errors[name] = errors | zeros if stale else errors
        self._count(name, extent)

    def _scan_ods(self, archive: zipfile.ZipFile) -> None:
        errors: Hidden = {}
        extent = _Extent()
        filled: list[range] = []
        row = column = 0
        with archive.open("content.xml") as stream:
            for _, element in ElementTree.iterparse(stream):
                if element.tag in (f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell"):
                    repeats = int(element.get(f"{_TABLE}number-columns-repeated", 1))
                    if text := _ods_fault(element):
                        errors |= {(row, column + k): text for k in range(min(repeats, 1 << 14))}
                    if text or element.get(f"{_OFFICE}value-type") or len(element):
                        filled.append(range(column, column + repeats))
                    column += repeats
                elif element.tag == f"{_TABLE}table-row":
                    repeats = int(element.get(f"{_TABLE}number-rows-repeated", 1))
                    check_cells(repeats * sum(map(len, filled)), self._label)
                    extent.add(range(row, row + repeats), itertools.chain(*filled))
                    check_cells(self._cells + extent.used, self._label)
                    row, column, filled = row + repeats, 0, []
                    element.clear()
                elif element.tag == f"{_TABLE}table":
                    name = element.get(f"{_TABLE}name", "")
                    self._errors[name] = errors
                    self._count(name, extent)
                    errors, extent, row = {}, _Extent(), 0


def first_rows(archive: zipfile.ZipFile) -> bytes | None:
    """A copy of an xlsx or ods file that ends its sheets early, or None if they are all small."""
    sheets = [
        member
        for member in archive.infolist()
        if re.fullmatch(r"content\.xml|xl/worksheets/[^/]+", member.filename)
    ]
    # A row takes some hundred bytes, even where ods writes its equal cells as one.
    if all(member.file_size < 100 * MOST_SPECIES for member in sheets):
        return None
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as short:
        for member in archive.infolist():
            with archive.open(member) as stream:
                content = stream.read(_FIRST_BYTES if member in sheets else -1)
            ends = list(itertools.islice(_ROW_END.finditer(content), _FIRST_ROWS))
            if (
                member in sheets
                and ends
                and (len(ends) == _FIRST_ROWS or len(content) < member.file_size)
            ):
                content = content[: ends[-1].end()] + (
                    b"</table:table></office:spreadsheet></office:body></office:document-content>"
                    if member.filename == "content.xml"
                    else b"</sheetData></worksheet>"
                )
            short.writestr(member.filename, content)
    return copy.getvalue()


def _values(worksheet: CalamineSheet, label: str) -> list[list[Any]]:
    """Of all cells, only dates and durations can fail to become Python's values."""
    with _until_overflow():
        return worksheet.to_python(skip_empty_area=False)
    line = 1
    with _until_overflow():
        for _ in worksheet.iter_rows():
            line += 1
    raise InputError(
        f"{label}, row {line}: a cell is formatted as a date or a time, but its number is far "
        "outside the calendar. Correct it, or format it as a number."
    )


@contextlib.contextmanager
def _until_overflow() -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        # A panic of the library's Rust code is no Exception, and its class cannot be imported.
        panic = type(error).__name__ == "PanicException"
        if not (panic or isinstance(error, OverflowError | ValueError)):
            raise


def _suspects(chunk: bytes) -> Iterator[tuple[tuple[int, int], str, str | None, bool]]:
    """Each formula or error: its place, formula and value if it has one, and whether it failed."""
    if not re.search(rb"[<:]f[ />]|t=.e[\"']", chunk):
        return
    for attributes, content in _SUSPECT.findall(chunk):
        if address := _ADDRESS.search(attributes):
            formula, value = (
                html.unescape(found[1].decode(errors="replace")).strip() if found else None
                for found in (_FORMULA.search(content), _VALUE.search(content))
            )
            if not value and not re.search(rb"\bt=.(str|inlineStr)", attributes):
                value = None  # Only a text can be empty.
            place = int(address[2]) - 1, _column_number(address[1]) - 1
            yield (
                place,
                (formula or "").lstrip("="),
                value,
                bool(re.search(rb"\bt=.e\b", attributes)),
            )


def _ods_fault(cell: ElementTree.Element) -> str:
    """The error value of a cell, or its formula if that has no result."""
    if (formula := cell.get(f"{_TABLE}formula")) is None:
        return ""
    if (text := "".join(cell.itertext()).strip()).startswith(("#", "Err:")):
        return text
    valued = len(cell) or any(re.search(r"\}(\w+-)?value$", key) for key in cell.attrib)
    return "" if valued else f"{UNCALCULATED}={formula.split('=', 1)[-1].strip() or '…'}"


def _whole_cells(stream: IO[bytes]) -> Iterator[bytes]:
    """Pieces of a worksheet's XML that end between cells."""
    rest = b""
    while chunk := stream.read(1 << 20):
        head = _BEFORE_LAST_TAG.match(rest := rest + chunk)
        end = head.end() if head else 0
        yield rest[:end]
        rest = rest[end:][-(1 << 20) :]
    yield rest


def _addressed_cells(stream: IO[bytes]) -> Iterator[bytes]:
    """The same pieces, with an address in each cell. A row or cell without one follows the last."""
    row = column = 0

    def addressed(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        start, kind, attributes = tag.groups()
        place = _PLACE.search(attributes)
        if kind == b"row":
            row, column = int(place[2]) if place else row + 1, 0
            return tag[0]
        column = _column_number(place[1].upper()) if place else column + 1
        address = f"{column_letters(column)}{int(place[2]) if place else row}"
        return b'%b r="%b"%b>' % (start, address.encode(), _PLACE.sub(b"", attributes))

    lacking = any(map(_UNADDRESSED.search, _whole_cells(stream)))
    stream.seek(0)
    for chunk in _whole_cells(stream):
        yield _ROW_OR_CELL.sub(addressed, chunk) if lacking else chunk


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def _as_text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return str(cell.date())
    return str(cell)
