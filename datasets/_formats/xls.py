"""The filled and the failed cells of an xls workbook, found without loading its sheets."""

import itertools
import struct
from collections.abc import Iterator, Sequence

from structstab.datasets._formats.sheet import UNCALCULATED

_SHEET, _END, _RUN_OF_NUMBERS = 0x85, 0x0A, 0xBD
# Formulas, shared and plain texts, both kinds of number, and truth values or errors.
_CELLS = frozenset([0x06, 0xFD, 0x204, 0x203, 0x27E, 0x205])
_FORMULA, _TRUTH_OR_ERROR = 0x06, 0x205
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_EMPTY_TEXT = b"\x17\x00\x00"
_SMALL_SECTOR, _SMALL_STREAM = 64, 4096


def filled_cells(data: bytes) -> Iterator[tuple[str, int, range]]:
    """The sheet, the row and the columns of each run of cells."""
    stream = _workbook_stream(data)
    for name, record, at in _sheet_records(stream):
        if record in _CELLS or record == _RUN_OF_NUMBERS:
            size, row, column = struct.unpack_from("<3H", stream, at - 2)
            count = 1 if record in _CELLS else size // 6 - 1
            yield name, row, range(column, column + count)


def failed_cells(data: bytes) -> list[tuple[str, int, int, str]]:
    """The sheet, row, column and text of each error value and uncalculated formula.

    Libraries store an empty text as the result of every formula. That is a true result only if
    other formulas have theirs, or if the formula itself holds an empty text.
    """
    stream = _workbook_stream(data)
    errors, empty, calculated = [], [], False
    for name, record, at in _sheet_records(stream):
        if record not in (_FORMULA, _TRUTH_OR_ERROR):
            continue
        size, row, column, first, second = struct.unpack_from("<3H2x2B", stream, at - 2)
        special = record == _FORMULA and stream[at + 12 : at + 14] == b"\xff\xff"
        if record == _TRUTH_OR_ERROR and second:
            errors.append((name, row, column, error_text(first)))
        elif special and first == 2:
            errors.append((name, row, column, error_text(stream[at + 8])))
        if special and first == 3:
            if _EMPTY_TEXT not in stream[at + 22 : at + size]:
                empty.append((name, row, column, f"{UNCALCULATED}=…"))
        elif record == _FORMULA:
            calculated = True
    return errors if calculated else errors + empty


def error_text(code: int) -> str:
    return _ERRORS.get(code, "#N/A")


def _sheet_records(stream: bytes) -> Iterator[tuple[str, int, int]]:
    old = stream[4:6] == b"\x00\x05"  # Excel 95 has no wide letters, and so no flag for them.
    for kind, start in _records(stream, 0):
        if kind == _SHEET:
            offset, length, flags = struct.unpack_from("<I2xBB", stream, start)
            first, wide = (start + 7, 0) if old else (start + 8, flags & 1)
            letters = stream[first : first + (length << wide)]
            name = letters.decode("utf-16-le" if wide else "latin-1", errors="replace")
            for record, at in _records(stream, offset):
                yield name, record, at


def _records(stream: bytes, offset: int) -> Iterator[tuple[int, int]]:
    """The kind of each record of one part, and where its content starts."""
    while offset + 4 <= len(stream):
        kind, size = struct.unpack_from("<2H", stream, offset)
        if kind == _END:
            return
        yield kind, offset + 4
        offset += 4 + size


def _workbook_stream(data: bytes) -> bytes:
    """An xls file is a small file system, whose streams are chains of sectors."""
    shift, directory, small_table, more = struct.unpack_from("<H16xI8xI4xI", data, 30)
    size = 1 << shift
    body = data[size:]
    index = _numbers(data[76:512])
    for _ in range(len(body) // size):
        if more * size >= len(body):
            break
        *listed, more = _numbers(body[more * size : (more + 1) * size])
        index += listed
    table = _numbers(b"".join(body[k * size : (k + 1) * size] for k in index[: len(body) // size]))
    entries = _chain(body, size, table, directory)
    for name, at in itertools.product(("workbook\0", "book\0"), range(0, len(entries) - 127, 128)):
        if entries[at : at + 18].lower().startswith(name.encode("utf-16-le")):
            first, length = struct.unpack_from("<2I", entries, at + 116)
            if length < _SMALL_STREAM:
                body, table, size = (
                    _chain(body, size, table, struct.unpack_from("<I", entries, 116)[0]),
                    _numbers(_chain(body, size, table, small_table)),
                    _SMALL_SECTOR,
                )
            return _chain(body, size, table, first)[:length]
    return b""


def _chain(body: bytes, size: int, table: Sequence[int], sector: int) -> bytes:
    pieces: dict[int, bytes] = {}
    while sector < len(table) and sector not in pieces:
        pieces[sector] = body[sector * size : (sector + 1) * size]
        sector = table[sector]
    return b"".join(pieces.values())


def _numbers(data: bytes) -> list[int]:
    return list(struct.unpack_from(f"<{len(data) // 4}I", data))
