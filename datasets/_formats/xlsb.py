"""Error values in Excel's binary workbooks, which the workbook library reports as blank."""

from structstab.datasets._formats.xls import error_text

_ROW, _ERROR, _FAILED_FORMULA = 0, 3, 11


def first_error(sheet: bytes) -> tuple[int, int, str] | None:
    """The row and column, from 0, and the text of the first error in a worksheet."""
    at = row = 0
    while at < len(sheet):
        kind, at = _number(sheet, at)
        size, at = _number(sheet, at)
        content, at = sheet[at : at + size], at + size
        if kind == _ROW:
            row = int.from_bytes(content[:4], "little")
        elif kind in (_ERROR, _FAILED_FORMULA) and len(content) > 8:
            return row, int.from_bytes(content[:4], "little"), error_text(content[8])
    return None


def _number(data: bytes, at: int) -> tuple[int, int]:
    """A number written seven bits to a byte, and where it ends."""
    number = 0
    for k, byte in enumerate(data[at : at + 4]):
        number |= (byte & 0x7F) << 7 * k
        if byte < 0x80:
            return number, at + k + 1
    return number, at + 4
