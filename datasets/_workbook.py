"""Excel and OpenDocument workbooks."""

import datetime
import html
import io
import re
import zipfile
from collections.abc import Iterator
from typing import IO, Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from structstab._errors import InputError
from structstab._limits import check_cells
from structstab.datasets._options import Dialect
from structstab.datasets._sheet import Sheet, build_sheet

_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)([0-9]+)"[^>]*(?<!/)>')
_ERROR = re.compile(rb'<c r="([A-Z]+)([0-9]+)"[^>]* t="e"[^>]*>.*?<v>([^<]*)</v>')
_UNCALCULATED = re.compile(
    rb'<c r="([A-Z]+)([0-9]+)"(?![^>]* t="str")[^>]*><f[^>]*>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>'
)
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"

# Cells that the workbook library reports as blank although they are not, by (row, column).
Hidden = dict[tuple[int, int], str]


class Workbook:
    """The worksheets of one file. Their size is checked before any is loaded."""

    def __init__(self, data: bytes, label: str) -> None:
        self._label = label
        self._errors: dict[str, Hidden] = {}
        self.cells = 0
        self._kind = "xls"
        try:
            if data.startswith(b"PK"):
                with zipfile.ZipFile(io.BytesIO(data)) as archive:
                    self._kind = "ods" if "content.xml" in archive.namelist() else "xlsx"
                    (self._scan_ods if self._kind == "ods" else self._scan_xlsx)(archive)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        except (CalamineError, ElementTree.ParseError, KeyError) as error:
            raise self._unreadable(error) from None
        sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.names = [sheet.name for sheet in sheets]
        self.hidden = {s.name for s in sheets if s.visible != SheetVisibleEnum.Visible}

    def sheet(self, name: str, dialect: Dialect) -> Sheet:
        try:
            worksheet = self._book.get_sheet_by_name(name)
            rows: list[list[Any]] = worksheet.to_python(skip_empty_area=False)
        except CalamineError as error:
            raise self._unreadable(error) from None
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
        texts = (list(map(_as_text, row)) + [""] * (width - len(row)) for row in rows[skip:])
        label = f"{self._label}, sheet {name!r}" if len(self.names) > 1 else self._label
        description = f"{self._kind} workbook"
        return build_sheet(
            label, description, enumerate(texts, skip + 1), dialect.decimal, typed=True
        )

    def _unreadable(self, error: Exception) -> InputError:
        return InputError(
            f"{self._label} cannot be opened as a workbook ({error}). It may be damaged, or "
            "protected by a password."
        )

    def _scan_xlsx(self, archive: zipfile.ZipFile) -> None:
        if "xl/workbook.xml" not in archive.namelist():
            return
        relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): link.get("Target", "") for link in relations}
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(
            ".//{*}sheet"
        ):
            key = next((value for name, value in sheet.items() if name.endswith("}id")), None)
            path = "xl/" + targets.get(key, "").removeprefix("/xl/")
            if path in archive.namelist():
                with archive.open(path) as stream:
                    self._errors[sheet.get("name", "")] = self._scan_worksheet(stream)

    def _scan_worksheet(self, stream: IO[bytes]) -> Hidden:
        errors: Hidden = {}
        height = width = 0
        for chunk in _whole_cells(stream):
            if cells := _CELL.findall(chunk):
                height = max(height, int(cells[-1][1]))
                width = max(width, *map(_column_number, {letters for letters, _ in cells}))
                check_cells(self.cells + height * width, self._label)
            for pattern, sign, prefix in ((_ERROR, b't="e"', ""), (_UNCALCULATED, b"<f", "=")):
                for letters, row, text in pattern.findall(chunk) if sign in chunk else ():
                    shown = prefix + html.unescape(text.decode(errors="replace"))
                    errors[int(row) - 1, _column_number(letters) - 1] = shown
        self.cells += height * width
        return errors

    def _scan_ods(self, archive: zipfile.ZipFile) -> None:
        errors: Hidden = {}
        row = column = height = width = 0
        used = False
        with archive.open("content.xml") as stream:
            for _, element in ElementTree.iterparse(stream):
                if element.tag in (f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell"):
                    text = "".join(element.itertext()) if element.get(f"{_TABLE}formula") else ""
                    if text.startswith(("#", "Err:")):
                        errors[row, column] = text
                    column += int(element.get(f"{_TABLE}number-columns-repeated", 1))
                    if element.get(f"{_OFFICE}value-type") or len(element):
                        width, used = max(width, column), True
                elif element.tag == f"{_TABLE}table-row":
                    row += int(element.get(f"{_TABLE}number-rows-repeated", 1))
                    height, column, used = row if used else height, 0, False
                    check_cells(self.cells + height * width, self._label)
                    element.clear()
                elif element.tag == f"{_TABLE}table":
                    self._errors[element.get(f"{_TABLE}name", "")], errors = errors, {}
                    self.cells += height * width
                    row = height = width = 0


def _whole_cells(stream: IO[bytes]) -> Iterator[bytes]:
    """Pieces of a worksheet's XML that end between cells."""
    rest = b""
    while chunk := stream.read(1 << 20):
        head, end, rest = (rest + chunk).rpartition(b"c>")
        yield head + end
        rest = rest[-(1 << 20) :]


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def _as_text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return str(cell.date())
    return str(cell)
