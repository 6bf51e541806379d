"""R's rds and RData files. They are only parsed: no class is restored, and nothing is run."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from structstab._core import MOST_CELLS, InputError, check_cells
from structstab.datasets._formats.objects import Path, Side, Variable, arrays, as_texts, frame
from structstab.datasets._formats.r.dates import calendar_texts, moment_texts, time_zone
from structstab.datasets._formats.r.stream import Item, Stream
from structstab.datasets._formats.sheet import MISSING

# R stores a number in 8 bytes, and the rest is for names.
MOST_R_BYTES = 10 * MOST_CELLS
# The parser takes some hundred bytes for each text. These start those in ASCII, UTF-8 and
# Latin-1, and missing ones.
_MOST_TEXTS = 10_000_000
_TEXT_STARTS = (b"\0\x04\0\x09", b"\0\0\x80\x09", b"\0\0\x40\x09", b"\0\0\0\x09\xff\xff\xff\xff")
_ATOMIC = ("numbers", "texts")
_STAN_AXES = ["iteration", "chain"]


def read_r(data: bytes, label: str, *, square: bool) -> list[Variable]:
    if sum(map(data.count, _TEXT_STARTS)) > _MOST_TEXTS:
        raise InputError(
            f"{label} is too large: it has over {_MOST_TEXTS:,} texts. Export the table as CSV."
        )
    try:
        top = Stream(data, label).read()
        objects = {(k,): v for k, v in top.value or ()} if data.startswith(b"RD") else {(): top}
        with np.errstate(all="ignore"):
            return [v for path, item in objects.items() for v in _variables(path, item, square)]
    except InputError:
        raise
    except Exception as error:  # Damage can break any step, with an error of any kind.
        raise InputError(
            f"{label} cannot be read as an R file ({str(error)[:80] or type(error).__name__}). It "
            "is damaged or incomplete, or holds an unusual kind of object. If R opens it, save "
            "the table alone with saveRDS or write.csv."
        ) from None


def _numbers(item: Item) -> Any:
    return np.asarray(item.value, dtype=float)


def _values(item: Any) -> Any:
    """A vector as floats, or as texts if it holds text, a factor or dates."""
    if item.kind == "texts":
        return item.value
    attributes, numbers = item.attributes, _numbers(item)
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
    return as_texts(_values(item)) or None if item and item.kind in _ATOMIC else None


def _sides(item: Any, shape: tuple[int, ...]) -> list[Side]:
    sides = list(map(_names, item.value if item and item.kind == "list" else [None] * len(shape)))
    if any(side and len(side) != length for side, length in zip(sides, shape, strict=True)):
        raise ValueError("the names do not fit the dimensions")
    return sides


def _axes(item: Any) -> Side:
    """What R gives as names(dimnames(x)), such as the factors of a table."""
    return _names(item.attributes.get("names")) if item and item.kind == "list" else None


def _shape(item: Any) -> tuple[int, ...]:
    shape = tuple(map(int, _numbers(item)))
    if min(shape) < 0:
        raise ValueError("a dimension is negative")
    return shape


def _variables(path: Path, item: Any, square: bool) -> Iterator[Variable]:
    kind, attributes = item.kind, item.attributes
    if kind not in (*_ATOMIC, "list", "S4"):
        yield Variable(path)
        return
    classes, names = _names(attributes.get("class")) or (), _names(attributes.get("names"))
    if kind == "S4":
        yield from _s4_matrix(path, attributes, classes[0] if classes else "")
    elif kind == "list" and "data.frame" in classes:
        yield _data_frame(path, item, attributes)
    elif kind == "list" and {"lm", "igraph"}.intersection(classes):
        yield Variable(path)
    elif kind == "list":
        # A fitted model keeps its call or its functions, and its tables are not the user's data.
        model = bool(classes) and any(member.kind == "code" for member in item.value)
        if names and (draws := _listed_draws(path, dict(zip(names, item.value, strict=True)))):
            model = True
            yield draws
        for k, member in enumerate(item.value):
            name = (names[k].strip(MISSING) if names else "") or str(k + 1)
            for variable in _variables((*path, name), member, square):
                yield replace(variable, minor=True) if model else variable
    elif "dim" in attributes and len(shape := _shape(attributes["dim"])) > 1:
        values = _values(item).reshape(shape, order="F")
        sides, axes = _sides(attributes.get("dimnames"), shape), _axes(attributes.get("dimnames"))
        if axes and sides[-1] and [name.rstrip("s") for name in axes[:-1]] == _STAN_AXES:
            yield _draws(path, sides[-1], values.reshape(-1, shape[-1], order="F"))
        else:
            yield from arrays(path, "R matrix", values, sides, square=square, axes=axes)
    elif kind == "texts" or classes:
        yield Variable(path)
    else:
        values = _values(item)[None]
        if names and len(names) != values.size:
            raise ValueError("the names do not fit their vector")
        yield from arrays(path, "R vector", values, [None, names], square=False)


def _draws(path: Path, headings: Sequence[str], values: Any) -> Variable:
    """A row for each draw, as in CmdStan's own files."""
    return frame(path, "R draws", lambda: [headings, *map(as_texts, values)], values.size)


def _listed_draws(path: Path, members: dict[str, Any]) -> Variable | None:
    """The list that rstan::extract gives: an array for each parameter, with a draw in each row."""
    if any(member.kind != "numbers" for member in members.values()):
        return None
    shapes = {
        name: _shape(own.attributes["dim"]) if "dim" in own.attributes else (len(own.value),)
        for name, own in members.items()
    }
    square = [own for own in shapes.values() if len(own) == 3 and own[1] == own[2]]
    alike = len({own[0] for own in shapes.values()}) == 1
    if not (alike and square and ("lp__" in shapes or square[0][:2] in shapes.values())):
        return None
    headings, columns = [], []
    for name, shape in shapes.items():
        columns.append(_numbers(members[name]).reshape(shape, order="F").reshape(shape[0], -1))
        headings += [".".join([name, *(str(k + 1) for k in at)]) for at in np.ndindex(shape[1:])]
    return _draws(path, headings, np.hstack(columns))


def _data_frame(path: Path, item: Any, attributes: dict[str, Any]) -> Variable:
    """Laid out as write.csv would, but without row names that only count the rows."""
    index = attributes["row.names"]
    names = _names(index) or []
    counted = index.kind != "texts" and len(names) == 2 and names[0] == MISSING
    height = abs(int(names[1])) if counted else len(names)
    headings, columns = ([], []) if counted or not names else ([""], [_values(index)])
    notes = []
    for name, column in zip(_names(attributes.get("names")) or (), item.value, strict=True):
        own = column.attributes
        classes = _names(own.get("class")) or ()
        if "POSIXct" in classes and not time_zone(zone := _zone_name(own)):
            fault = f"the unknown time zone {zone!r}" if zone else "no time zone"
            notes.append(f"the times in column {name!r} have {fault}, so they are read in UTC.")
        if "POSIXlt" in classes:
            headings.append(name)
            columns.append(calendar_texts(*map(_numbers, column.value[:6])))
        elif column.kind not in _ATOMIC:  # A list, such as the geometry of a map.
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
    sides, axes = _sides(slots.get("Dimnames"), shape), _axes(slots.get("Dimnames"))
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
    yield from arrays(path, f"R {name}", sparse.coo_array(values), sides, square=False, axes=axes)
