"""Where the filled cells of an xls workbook are, which can be told without loading its sheets."""

import struct
from collections.abc import Iterator, Sequence

_SHEET, _END, _RUN_OF_NUMBERS = 0x85, 0x0A, 0xBD
# Formulas, shared and plain texts, both kinds of number, and truth values or errors.
_CELLS = frozenset([0x06, 0xFD, 0x204, 0x203, 0x27E, 0x205])
_SMALL_SECTOR, _SMALL_STREAM = 64, 4096


def filled_cells(data: bytes) -> Iterator[tuple[str, int, range]]:
    """The sheet, the row and the columns of each run of cells. Excel 95 and older give none."""
    stream = _workbook_stream(data)
    for kind, start in _records(stream, 0):
        if kind != _SHEET:
            continue
        offset, length, wide = struct.unpack_from("<I2xBB", stream, start)
        letters = stream[start + 8 : start + 8 + (length << (wide & 1))]
        name = letters.decode("utf-16-le" if wide & 1 else "latin-1", errors="replace")
        for record, at in _records(stream, offset):
            if record in _CELLS or record == _RUN_OF_NUMBERS:
                size, row, column = struct.unpack_from("<3H", stream, at - 2)
                count = 1 if record in _CELLS else size // 6 - 1
                yield name, row, range(column, column + count)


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
    for at in range(0, len(entries) - 127, 128):
        if entries[at : at + 18].lower() == "workbook\0".encode("utf-16-le"):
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
