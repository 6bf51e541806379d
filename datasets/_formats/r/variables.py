"""R's rds and RData files. They are only parsed: no class is restored, and nothing is run."""

import codecs
import contextlib
import math
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from structstab._core import MOST_CELLS, InputError, check_cells
from structstab.datasets._formats.objects import Path, Side, Variable, arrays, as_texts, frame
from structstab.datasets._formats.r.dates import calendar_texts, moment_texts, time_zone
from structstab.datasets._formats.sheet import MISSING

# R stores a number in 8 bytes, and the rest is for names.
MOST_R_BYTES = 10 * MOST_CELLS
# The parser takes some hundred bytes for each text. These start those in ASCII, UTF-8 and
# Latin-1, and missing ones.
_MOST_TEXTS = 10_000_000
_TEXT_STARTS = (b"\0\x04\0\x09", b"\0\0\x80\x09", b"\0\0\x40\x09", b"\0\0\0\x09\xff\xff\xff\xff")
_ATOMIC = ("LGL", "INT", "REAL", "STR")
# The marks of a text's encoding. One without any is in the native encoding of its file.
_BYTES, _LATIN_1, _UTF_8, _ASCII = 2, 4, 8, 64
# R reads Latin-1 as Windows-1252, which has letters in place of most of its control codes.
_WINDOWS_LETTERS = {k: bytes([k]).decode("cp1252", "ignore") or chr(k) for k in range(128, 160)}


def read_r(data: bytes, label: str, *, square: bool) -> list[Variable]:
    from rdata import parser

    if sum(map(data.count, _TEXT_STARTS)) > _MOST_TEXTS:
        raise InputError(
            f"{label} is too large: it has over {_MOST_TEXTS:,} texts. Export the table as CSV."
        )
    workspace = data.startswith(b"RD")
    try:
        with warnings.catch_warnings(action="ignore"):
            parsed = parser.parse_data(
                data.replace(b"\r\n", b"\n") if data.startswith(b"RDA") else data,
                altrep_constructor_dict={**parser.DEFAULT_ALTREP_MAP, **_compact_forms(label)},
                extension=None if workspace else ".rds",
            )
            _recode(top := parsed.object, parsed.extra.encoding or "utf-8", label)
            objects = {(k,): v for k, v in _pairs(top).items()} if workspace else {(): top}
            return [v for path, item in objects.items() for v in _variables(path, item, square)]
    except InputError:
        raise
    except Exception as error:  # The parser has no exception of its own, and raises every kind.
        raise InputError(
            f"{label} cannot be read as an R file ({str(error)[:80] or type(error).__name__}). It "
            "is damaged or incomplete, or holds an unusual kind of object. If R opens it, save "
            "the table alone with saveRDS or write.csv."
        ) from None


def _compact_forms(label: str) -> dict[bytes, Any]:
    """R stores 1:n as three numbers, so its size must be checked before it is written out."""
    from rdata.parser import RObjectInfo, RObjectType

    total = 0

    def info(kind: str) -> RObjectInfo:
        return RObjectInfo(RObjectType[kind], False, False, False, 0, 0)

    def sequence(state: Any) -> tuple[RObjectInfo, Any]:
        nonlocal total
        length, start, step = state.value
        total += abs(int(length))
        check_cells(total, label)
        return info("REAL"), start + step * np.arange(int(length))

    def numerals(state: Any) -> tuple[RObjectInfo, Any]:
        return info("STR"), state.value[0].value

    return {b"compact_intseq": sequence, b"compact_realseq": sequence, b"deferred_string": numerals}


def _recode(top: Any, native: str, label: str) -> None:
    """Turn the unmarked texts of a file into UTF-8, from the encoding that its header declares."""
    with contextlib.suppress(LookupError):
        if codecs.lookup(native).name in ("utf-8", "ascii"):
            return
    waiting, followed = [top], set()
    while waiting:
        item = waiting.pop()
        if isinstance(item, list | tuple):
            waiting += item
        elif hasattr(item, "info") and _kind(item) != "CHAR":
            waiting += [item.value, item.attributes, item.tag]
            if id(item.referenced_object) not in followed:
                followed.add(id(item.referenced_object))
                waiting.append(item.referenced_object)
        elif hasattr(item, "info") and not item.info.gp & (_BYTES | _LATIN_1 | _UTF_8 | _ASCII):
            item.value = item.value and _from_native(item.value, native, label).encode()
            item.info.gp |= _UTF_8


def _from_native(text: bytes, native: str, label: str) -> str:
    with contextlib.suppress(LookupError, UnicodeError):
        western = codecs.lookup(native).name in ("iso8859-1", "cp1252")
        return _western(text) if western else text.decode(native)
    try:
        return text.decode()
    except UnicodeError:
        raise InputError(
            f"{label} declares the encoding {native!r}, in which its text {text[:40]!r} cannot be "
            "read. In R, convert its texts with enc2utf8 or iconv, and save it again."
        ) from None


def _western(text: bytes) -> str:
    return text.decode("latin-1").translate(_WINDOWS_LETTERS)


def _kind(item: Any) -> str:
    return "NILVALUE" if item is None else str(item.info.type.name)


def _pairs(item: Any) -> dict[str, Any]:
    """The entries of a pairlist, which is how R stores attributes and workspaces."""
    entries = {}
    while _kind(item) == "LIST":
        symbol = item.tag.referenced_object or item.tag
        entries[_text(symbol.value)], item = item.value
    return entries


def _text(item: Any) -> str:
    if item.value is None:
        return MISSING
    try:
        return _western(item.value) if item.info.gp & _LATIN_1 else str(item.value.decode())
    except UnicodeError:  # R keeps the bytes of a Windows file that it read without its encoding.
        return _western(item.value)


def _numbers(item: Any) -> Any:
    return np.ma.filled(item.value.astype(float), math.nan)


def _values(item: Any) -> Any:
    """A vector as floats, or as texts if it holds text, a factor or dates."""
    if _kind(item) == "STR":
        words = map(_text, item.value) if isinstance(item.value, list) else as_texts(_numbers(item))
        return np.array(list(words), dtype=object)
    attributes, numbers = _pairs(item.attributes), _numbers(item)
    classes = _names(attributes.get("class")) or ()
    if "factor" in classes:
        levels = np.array([MISSING, *(_names(attributes["levels"]) or ())], dtype=object)
        if (numbers < 1).any():
            raise ValueError("a factor has a code without a level")
        return levels[np.nan_to_num(numbers).astype(np.intp)]
    if "integer64" in classes:
        whole = numbers.view(np.int64)
        return np.where(whole == np.iinfo(np.int64).min, math.nan, whole)
    if "Date" in classes:
        return moment_texts(np.floor(numbers) * 86_400, None)
    if "POSIXct" in classes:
        return moment_texts(numbers, time_zone(_zone_name(attributes)))
    return numbers


def _zone_name(attributes: dict[str, Any]) -> str:
    return (_names(attributes.get("tzone")) or [""])[0].strip(MISSING)


def _names(item: Any) -> Side:
    return as_texts(_values(item)) or None if _kind(item) in _ATOMIC else None


def _sides(item: Any, shape: tuple[int, ...]) -> list[Side]:
    sides = list(map(_names, item.value if _kind(item) == "VEC" else [None] * len(shape)))
    if any(side and len(side) != length for side, length in zip(sides, shape, strict=True)):
        raise ValueError("the names do not fit the dimensions")
    return sides


def _shape(item: Any) -> tuple[int, ...]:
    shape = tuple(map(int, _numbers(item)))
    if min(shape) < 0:
        raise ValueError("a dimension is negative")
    return shape


def _variables(path: Path, item: Any, square: bool) -> Iterator[Variable]:
    kind = _kind(item)
    if kind not in (*_ATOMIC, "VEC", "S4"):
        yield Variable(path)
        return
    attributes = _pairs(item.attributes)
    classes, names = _names(attributes.get("class")) or (), _names(attributes.get("names"))
    if kind == "S4":
        yield from _s4_matrix(path, attributes, classes[0] if classes else "")
    elif kind == "VEC" and "data.frame" in classes:
        yield _data_frame(path, item, attributes)
    elif kind == "VEC" and {"lm", "igraph"}.intersection(classes):
        yield Variable(path)
    elif kind == "VEC":
        for k, member in enumerate(item.value):
            name = (names[k].strip(MISSING) if names else "") or str(k + 1)
            yield from _variables((*path, name), member, square)
    elif "dim" in attributes and len(shape := _shape(attributes["dim"])) > 1:
        values = _values(item).reshape(shape, order="F")
        sides = _sides(attributes.get("dimnames"), shape)
        yield from arrays(path, "R matrix", values, sides, square=square)
    elif kind == "STR" or classes:
        yield Variable(path)
    else:
        values = _values(item)[None]
        if names and len(names) != values.size:
            raise ValueError("the names do not fit their vector")
        yield from arrays(path, "R vector", values, [None, names], square=False)


def _data_frame(path: Path, item: Any, attributes: dict[str, Any]) -> Variable:
    """Laid out as write.csv would, but without row names that only count the rows."""
    index = attributes["row.names"]
    names = _names(index) or []
    counted = _kind(index) != "STR" and len(names) == 2 and names[0] == MISSING
    height = abs(int(names[1])) if counted else len(names)
    headings, columns = ([], []) if counted or not names else ([""], [_values(index)])
    notes = []
    for name, column in zip(_names(attributes.get("names")) or (), item.value, strict=True):
        own = _pairs(column.attributes)
        classes = _names(own.get("class")) or ()
        if "POSIXct" in classes and not time_zone(zone := _zone_name(own)):
            fault = f"the unknown time zone {zone!r}" if zone else "no time zone"
            notes.append(f"the times in column {name!r} have {fault}, so they are read in UTC.")
        if "POSIXlt" in classes:
            headings.append(name)
            columns.append(calendar_texts(*map(_numbers, column.value[:6])))
        elif _kind(column) not in _ATOMIC:  # A list, such as the geometry of a map.
            headings.append(name)
            columns.append(np.broadcast_to(np.array("(list)", dtype=object), height))
        elif "dim" in own and len(shape := _shape(own["dim"])) == 2:
            inner = _sides(own.get("dimnames"), shape)[1]
            columns += list(_values(column).reshape(shape, order="F").T)
            headings += inner or [f"{name}.{k + 1}" for k in range(len(columns) - len(headings))]
        else:
            headings.append(name)
            columns.append(_values(column))
    if any(len(column) != height for column in columns):
        raise ValueError("the columns of a data frame differ in length")
    if not height or not columns:
        return Variable(path)

    def rows() -> Iterator[Any]:
        yield headings
        step = 1 + 100_000 // len(columns)
        for top in range(0, height, step):
            yield from zip(*(as_texts(column[top : top + step]) for column in columns), strict=True)

    return frame(path, "R data frame", rows, height * len(columns), notes)


def _s4_matrix(path: Path, slots: dict[str, Any], name: str) -> Iterator[Variable]:
    """The classes of the Matrix package, whose second and third letters tell their storage."""
    from scipy import sparse

    form, storage = name[1:2], name[2:3]
    dense = name[1:] in ("geMatrix", "syMatrix", "poMatrix", "trMatrix")
    if not dense and (name[3:] != "Matrix" or form not in "gst" or storage not in "CRT"):
        yield Variable(path)
        return
    shape = _shape(slots["Dim"])
    at = {key: _numbers(slots[key]).astype(np.intp) for key in "ijp" if key in slots}
    sides = _sides(slots.get("Dimnames"), shape)
    if dense:
        values = sparse.coo_array(_numbers(slots["x"]).reshape(shape, order="F"))
    else:
        if "p" in at:
            if at["p"][0] or at["p"][-1] != len(at["i" if storage == "C" else "j"]):
                raise ValueError("the indices of a sparse matrix do not fit it")
            if ((counts := np.diff(at["p"])) < 0).any():
                raise ValueError("the indices of a sparse matrix are out of order")
            at["j" if storage == "C" else "i"] = np.repeat(np.arange(len(counts)), counts)
        data = _numbers(slots["x"]) if "x" in slots else np.ones(len(at["i"]))
        values = sparse.coo_array((data, (at["i"], at["j"])), shape)
    check_cells(max(shape), f"The sparse matrix {'$'.join(path)}".strip())
    if form != "g":
        half = sparse.triu if _names(slots["uplo"]) == ["U"] else sparse.tril
        strict = half(values, 1 if half is sparse.triu else -1)
        if form != "t":
            values, sides = half(values) + strict.T, [sides[0] or sides[1], sides[1] or sides[0]]
        else:
            unit = _names(slots["diag"]) == ["U"]
            values = strict + sparse.eye_array(shape[0]) if unit else half(values)
    yield from arrays(path, f"R {name}", sparse.coo_array(values), sides, square=False)
