"""A checked copy of a MATLAB file. SciPy's compiled reader trusts sizes and types, and a damaged
one can crash it."""

import math
import struct
import zlib
from collections.abc import Iterator

from structstab._core import MOST_CELLS, check_cells

_MATRIX, _COMPRESSED = 14, 15
_CELL, _STRUCT, _CHAR, _SPARSE, _DOUBLE, _LAST_NUMERIC, _OPAQUE = 1, 2, 4, 5, 6, 15, 17
_COMPLEX = 0x800
_DATA_TYPES = frozenset([1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18])
_MOST_BYTES = 10 * MOST_CELLS
_MOST_ARRAYS = 2_000_000


class CheckedMat:
    """Objects, such as tables and function handles, become empty matrices."""

    def __init__(self, data: bytes, label: str) -> None:
        if data[124:128] not in (b"\x00\x01IM", b"\x01\x00MI"):
            raise ValueError("its header is not whole")
        self._order = "<" if data[126:128] == b"IM" else ">"
        self._label, self._cells, self._arrays = label, 0, 0
        pieces, room = [data[:128]], _MOST_BYTES
        for kind, content in self._elements(memoryview(data)[128:]):
            if kind == _COMPRESSED:
                stream = zlib.decompressobj()
                inflated = stream.decompress(content, room + 1)
                room -= len(inflated)
                if room < 0:
                    raise OverflowError(f"unpacked, it holds over {_MOST_BYTES / 1e9:.1f} GB")
                if not stream.eof:
                    raise ValueError("a variable ends early")
                ((kind, content),) = self._elements(memoryview(inflated))
            pieces.append(self._matrix(kind, content))
        self.data = b"".join(pieces)

    def _elements(self, data: memoryview) -> Iterator[tuple[int, memoryview]]:
        at = 0
        while at < len(data):
            kind, size = struct.unpack_from(f"{self._order}2I", data, at)
            start, end = at + 8, at + 8 + size + (0 if kind == _COMPRESSED else -size % 8)
            if kind >> 16:  # Up to four bytes share the place of the size.
                kind, size, start, end = kind & 0xFFFF, kind >> 16, at + 4, at + 8
            if start + size > min(end, len(data)):
                raise ValueError("a variable ends early")
            yield kind, data[start : start + size]
            at = end

    def _element(self, kind: int, content: bytes | memoryview) -> bytes:
        tag = struct.pack(f"{self._order}2I", kind, len(content))
        return b"".join([tag, content, bytes(-len(content) % 8)])

    def _plain(self, kind: int, content: bytes | memoryview) -> bytes:
        if kind not in _DATA_TYPES:
            raise ValueError(f"there is no type of data {kind}")
        return self._element(kind, content)

    def _matrix(self, kind: int, content: memoryview) -> bytes:
        self._arrays += 1
        if self._arrays > _MOST_ARRAYS:
            raise OverflowError(f"it has over {_MOST_ARRAYS:,} arrays")
        if kind != _MATRIX:
            raise ValueError("a variable is not an array")
        if not content:
            return self._element(kind, content)
        parts = self._elements(content)
        head = [next(parts) for _ in range(3)]
        flags = struct.unpack(f"{self._order}2I", head[0][1])[0]
        form = flags & 0xFF
        if form not in (_CELL, _STRUCT) and not _CHAR <= form <= _LAST_NUMERIC:
            flagged = struct.pack(f"{self._order}2I", _DOUBLE, 0)
            name = head[1 if form == _OPAQUE else 2][1]
            empty = [(6, flagged), (5, bytes(8)), (1, bytes(name)), (9, b"")]
            return self._element(kind, b"".join(self._element(*part) for part in empty))
        shape = struct.unpack(f"{self._order}{len(head[1][1]) // 4}i", head[1][1])
        if len(shape) < 2 or min(shape) < 0:
            raise ValueError("an array has impossible dimensions")
        size = math.prod(shape)
        self._cells += max(shape) if form == _SPARSE or not size else size
        check_cells(self._cells, self._label)
        members = size if form == _CELL else 0
        if form == _STRUCT:
            head += [next(parts), next(parts)]
            (width,) = struct.unpack(f"{self._order}i", head[3][1])
            if width <= 0:
                raise ValueError("the fields of a structure have no names")
            members = size * (len(head[4][1]) // width)
        elif form != _CELL:
            count = (3 if form == _SPARSE else 1) + bool(flags & _COMPLEX and form != _CHAR)
            head += [next(parts) for _ in range(count)]
        pieces = [self._plain(*part) for part in head]
        pieces += [self._matrix(*next(parts)) for _ in range(members)]
        return self._element(kind, b"".join(pieces))
