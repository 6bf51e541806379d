"""R's serialization, as in the R Internals manual. Code is stepped over, and only data are kept."""

import codecs
import contextlib
import io
import math
import re
from collections.abc import Generator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from structstab._core import InputError, check_cells
from structstab.datasets._formats.objects import as_texts
from structstab.datasets._formats.sheet import MISSING

# R's numbers for its types.
_SYMBOL, _PAIR, _ENVIRONMENT, _TEXT, _REAL, _COMPLEX, _TEXTS, _LIST = 1, 2, 4, 9, 14, 15, 16, 19
_EXPRESSIONS, _BYTECODE, _POINTER, _WEAK, _RAW, _S4, _COMPACT = 20, 21, 22, 23, 24, 25, 238
_REPEATED, _FIRST_OF_REPEATS, _NULL, _REFERENCE = 243, 244, 254, 255
_CHAINS, _PRIMITIVES, _WHOLE, _PACKAGES = (2, 3, 5, 6, 17), (7, 8), (10, 13), (247, 248, 249)
_CONSTANTS, _CALLS, _MARKED_CALLS = (241, 242, 250, 251, 252, 253), (2, 6), (239, 240)
_HAS_ATTRIBUTES, _HAS_TAG = 1 << 9, 1 << 10
# The marks of a text's encoding. One without any is in the native encoding of its file.
_BYTES, _LATIN_1, _UTF_8, _ASCII = (1 << (12 + bit) for bit in (1, 2, 3, 6))
# R reads Latin-1 as Windows-1252, which has letters in place of most of its control codes.
_WINDOWS_LETTERS = {k: bytes([k]).decode("cp1252", "ignore") or chr(k) for k in range(128, 160)}
# A step yields the steps for its parts, since a model may be nested deeper than Python can call.
_Step = Generator[Any, Any, Any]


@dataclass
class Item:
    """An object of R. Its `kind` is numbers, texts, list, pairs, symbol, S4, code or other."""

    kind: str = "other"
    value: Any = None
    attributes: dict[str, "Item"] = field(default_factory=dict)


class Stream:
    """The bytes of an rds or RData file."""

    def __init__(self, data: bytes, label: str) -> None:
        self._file, self._label, self._size = io.BytesIO(data), label, len(data)
        if data.startswith(b"RD"):
            self._file.readline()
        self._order = {b"X": ">", b"B": "<", b"A": ""}[self._file.readline().strip()]
        self._known: list[Item] = []
        self._expanded = 0
        version, _, _ = self._integer(), self._integer(), self._integer()
        self._native = self._bytes(self._integer()).decode() if version == 3 else "utf-8"

    def read(self) -> Item:
        steps: list[_Step] = [self._item()]
        part: Any = None
        while steps:
            try:
                steps.append(steps[-1].send(part))
                part = None
            except StopIteration as done:
                part = done.value
                steps.pop()
        if self._file.read().strip():
            raise ValueError("something follows its end")
        assert isinstance(part, Item)
        return part

    def _bytes(self, length: int) -> bytes:
        if self._order:
            data = self._file.read(max(length, 0))
        else:
            line = self._file.readline().rstrip(b"\r\n")
            data = re.sub(rb"\\(.)", lambda m: b"?" if m[1] == b"?" else m[0], line)
            data = data.decode("unicode_escape").encode("latin-1")
        if len(data) != length:
            raise ValueError("it ends too soon")
        return data

    def _integer(self) -> int:
        if not self._order:
            return int(self._file.readline())
        return int.from_bytes(
            self._bytes(4), "big" if self._order == ">" else "little", signed=True
        )

    def _length(self) -> int:
        if not 0 <= (length := self._integer()) <= self._size:
            raise ValueError("a vector is longer than the file")
        return length

    def _numbers(self, length: int, code: str) -> Any:
        if self._order:
            numbers = np.frombuffer(self._bytes(length * int(code[1])), self._order + code)
            missing = code == "i4" and numbers == np.iinfo(np.int32).min
            return np.where(missing, math.nan, numbers)
        words = (self._file.readline().decode().strip() for _ in range(length))
        return np.array(
            [
                math.nan if w == "NA" else (float.fromhex if "x" in w or code == "u1" else float)(w)
                for w in words
            ]
        )

    def _text(self) -> str:
        flags, length = self._integer(), self._integer()
        if flags & 255 != _TEXT:
            raise ValueError("a text is not marked as one")
        if length == -1:
            return MISSING
        text, encoding = self._bytes(length), "utf-8"
        if flags & _LATIN_1:
            encoding = "cp1252"
        elif not flags & (_BYTES | _UTF_8 | _ASCII):
            encoding = self._native
        with contextlib.suppress(LookupError, UnicodeError):
            encoding = codecs.lookup(encoding).name
            if encoding not in ("iso8859-1", "cp1252"):
                return text.decode(encoding)
        if encoding not in ("iso8859-1", "cp1252"):
            with contextlib.suppress(UnicodeError):
                return text.decode()
        # R keeps the bytes of a Windows file that it read without its encoding.
        if encoding in ("iso8859-1", "cp1252", "utf-8", "ascii"):
            return text.decode("latin-1").translate(_WINDOWS_LETTERS)
        raise InputError(
            f"{self._label} declares the encoding {self._native!r}, in which its text "
            f"{text[:40]!r} cannot be read. In R, convert its texts with enc2utf8 or iconv, and "
            "save it again."
        )

    def _item(self, flags: int | None = None) -> _Step:
        flags = self._integer() if flags is None else flags
        kind, item = flags & 255, Item()
        if kind == _REFERENCE:
            return self._known[(flags >> 8 or self._integer()) - 1]
        if kind in _CHAINS:
            return (yield self._chain(flags))
        if kind == _COMPACT:
            name, state, attributes = (
                (yield self._item()),
                (yield self._item()),
                (yield self._item()),
            )
            item = self._written_out(name.value[0][1].value, state)
            return Item(item.kind, item.value, dict(attributes.value or ()))
        if kind in (_SYMBOL, _ENVIRONMENT, _POINTER, _WEAK, *_PACKAGES):
            self._known.append(item)
        if kind == _SYMBOL:
            item.kind, item.value = "symbol", self._text()
        elif kind in (*_WHOLE, _REAL):
            item.kind = "numbers"
            item.value = self._numbers(self._length(), "f8" if kind == _REAL else "i4")
        elif kind == _TEXTS:
            item.kind = "texts"
            item.value = np.array([self._text() for _ in range(self._length())], dtype=object)
        elif kind in (_LIST, _EXPRESSIONS):
            item.kind, item.value = "list" if kind == _LIST else "code", []
            for _ in range(self._length()):
                item.value.append((yield self._item()))
        elif kind == _S4:
            item.kind = "S4"
        elif kind != _NULL:
            item.kind = "other" if kind in (_RAW, _COMPLEX) else "code"
            yield self._step_over(kind)
        if flags & _HAS_ATTRIBUTES:
            item.attributes = dict((yield self._item()).value or ())
        return item

    def _chain(self, flags: int) -> _Step:
        """Tagged objects, as in attributes and workspaces; or the parts of a call or a function."""
        chain = Item("pairs" if flags & 255 == _PAIR else "code", [])
        while flags & 255 in _CHAINS:
            if flags & _HAS_ATTRIBUTES:
                yield self._item()
            tag = (yield self._item()).value if flags & _HAS_TAG else None
            chain.value.append((tag, (yield self._item())))
            flags = self._integer()
        yield self._item(flags)
        return chain

    def _step_over(self, kind: int) -> _Step:
        if kind in (_ENVIRONMENT, _BYTECODE, *_PACKAGES):
            self._integer()
        if kind in (_ENVIRONMENT, _POINTER):
            for _ in range(4 if kind == _ENVIRONMENT else 2):
                yield self._item()
        elif kind in _PACKAGES:
            for _ in range(self._length()):
                self._text()
        elif kind in (*_PRIMITIVES, _TEXT):
            if (length := self._integer()) >= 0:
                self._bytes(length)
        elif kind == _COMPLEX:
            self._numbers(2 * self._length(), "f8")
        elif kind == _RAW:
            length = self._length()
            _ = self._bytes(length) if self._order else self._numbers(length, "u1")
        elif kind == _BYTECODE:
            yield self._compiled(kind)
        elif kind not in (_WEAK, *_CONSTANTS):
            raise ValueError(f"it has an object of the unknown type {kind}")

    def _compiled(self, kind: int) -> _Step:
        """Bytecode or one of its constants, among which calls have a form of their own."""
        if kind in (_REPEATED, _FIRST_OF_REPEATS):
            self._integer()
            if kind == _FIRST_OF_REPEATS:
                yield self._compiled(self._integer())
            return
        if kind in _MARKED_CALLS:
            yield self._item()
        yield self._item()
        parts = self._length() if kind == _BYTECODE else 2 * (kind in _CALLS + _MARKED_CALLS)
        for _ in range(parts):
            yield self._compiled(self._integer())

    def _written_out(self, form: str, state: Item) -> Item:
        """R stores 1:n as three numbers, so its size must be checked before it is written out."""
        if form in ("compact_intseq", "compact_realseq"):
            length, start, step = state.value
            self._expanded += abs(int(length))
            check_cells(self._expanded, self._label)
            return Item("numbers", start + step * np.arange(int(length)))
        if not form.startswith(("deferred_string", "wrap_")):
            return Item()
        inner: Item = state.value[0][1] if state.kind == "pairs" else state.value[0]
        if form == "deferred_string":
            return Item("texts", np.array(as_texts(inner.value), dtype=object))
        return inner
