"""R's rds and RData files. They are only parsed: no class is restored, and nothing is run."""

import datetime
import functools
import math
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from structstab._core import MOST_CELLS, InputError, check_cells
from structstab.datasets._formats.objects import Path, Side, Variable, arrays, as_texts, frame
from structstab.datasets._formats.sheet import MISSING

# R stores a number in 8 bytes, and the rest is for names.
MOST_R_BYTES = 10 * MOST_CELLS
# The parser takes some hundred bytes for each text. These start ASCII, UTF-8 and missing ones.
_MOST_TEXTS = 10_000_000
_TEXT_STARTS = (b"\0\x04\0\x09", b"\0\0\x80\x09", b"\0\0\0\x09\xff\xff\xff\xff")
_ATOMIC = ("LGL", "INT", "REAL", "STR")
_LATIN_1 = 4
_EPOCH = datetime.datetime(1970, 1, 1)


def read_r(data: bytes, label: str, *, square: bool) -> list[Variable]:
    from rdata import parser

    if sum(map(data.count, _TEXT_STARTS)) > _MOST_TEXTS:
        raise InputError(
            f"{label} is too large: it has over {_MOST_TEXTS:,} texts. Export the table as CSV."
        )
    workspace = data.startswith(b"RD")
    try:
        with warnings.catch_warnings(action="ignore"):
            top = parser.parse_data(
                data.replace(b"\r\n", b"\n") if data.startswith(b"RDA") else data,
                altrep_constructor_dict={**parser.DEFAULT_ALTREP_MAP, **_compact_forms(label)},
                extension=None if workspace else ".rds",
            ).object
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
        return str(item.value.decode("cp1252" if item.info.gp & _LATIN_1 else "utf-8"))
    except UnicodeError:
        return str(item.value.decode("cp1252", errors="replace"))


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
    if "Date" in classes or "POSIXct" in classes:
        seconds = numbers * (86_400 if "Date" in classes else 1)
        return np.array(list(map(_moment, seconds.tolist())), dtype=object)
    return numbers


@functools.lru_cache(maxsize=4096)
def _moment(seconds: float) -> str:
    if not math.isfinite(seconds):
        return MISSING
    return str(_EPOCH + datetime.timedelta(seconds=seconds)).removesuffix(" 00:00:00")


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
    for name, column in zip(_names(attributes.get("names")) or (), item.value, strict=True):
        own = _pairs(column.attributes)
        if _kind(column) not in _ATOMIC:  # A list, such as the geometry of a map.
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

    return frame(path, "R data frame", rows, height * len(columns))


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
