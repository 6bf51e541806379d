"""The variables in a file of R or MATLAB, and the tables that they make."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from structstab._core import InputError
from structstab.datasets._formats.arrays import Array
from structstab.datasets._formats.options import Labels
from structstab.datasets._formats.sheet import MISSING, Sheet, build_sheet
from structstab.datasets._formats.vocabulary import FIELDS, names_a_side, word

Path = tuple[str, ...]
Side = Sequence[str] | None
_MOST_SLICES = 1_000_000
# Empty rows cost a sparse file nothing, but each must be given a name.
_MOST_UNLINKED = 50_000


@dataclass(frozen=True)
class Variable:
    """`build` takes a label and a decimal mark, and is None for what cannot be a table.

    A vector is `minor`: it serves only if it is asked for, or if the file has nothing better.
    """

    path: Path
    build: Callable[[str, str | None], Sheet | Array] | None = None
    cells: int = 0
    minor: bool = False


def named(variables: Sequence[Variable]) -> dict[str, Variable]:
    """Each under its own name where that tells it apart, or else with those of its containers."""
    leaves = Counter(variable.path[-1:] for variable in variables)
    found: dict[str, Variable] = {}
    for number, variable in enumerate(variables, 1):
        leaf = variable.path[-1:]
        name = "_".join(
            leaf if leaves[leaf] == 1 and not "".join(leaf).isdigit() else variable.path
        )
        found[f"{name}_{number}" if name in found else name] = variable
    return found


def as_texts(values: Any) -> list[str]:
    """Numbers in the shortest form that reads back exactly. NaN is a missing value."""
    if values.dtype.kind == "O":
        return list(values)
    return [MISSING if x != x else repr(x).removesuffix(".0") for x in values.tolist()]


def frame(
    path: Path,
    kind: str,
    rows: Callable[[], Iterable[Sequence[str]]],
    cells: int,
    notes: Sequence[str] = (),
) -> Variable:
    """Rows of text, whose layout is left to detection."""

    def build(label: str, decimal: str | None) -> Sheet:
        sheet = build_sheet(label, kind, enumerate(rows(), 1), decimal, typed=True, gaps=True)
        sheet.notes += notes
        return sheet

    return Variable(path, build, cells)


def arrays(
    path: Path, kind: str, values: Any, sides: Sequence[Side], *, square: bool, axes: Side = None
) -> Iterator[Variable]:
    """A matrix, or each slice of a 3-D array, with the names along each of its axes.

    Slices lie along the one of the `axes` whose name is not that of a side, such as a plot. Failing
    that it is the last, unless they must be `square` and only the first gives that.
    """
    axes = [name.strip(MISSING) for name in axes or [""] * values.ndim]
    if values.ndim not in (2, 3) or 0 in values.shape:
        yield Variable(path)
    elif values.ndim == 2:
        yield _matrix(path, kind, values, sides[0], sides[1], axes)
    else:
        axis = 0 if square and values.shape[0] != values.shape[1] == values.shape[2] else 2
        fields = [k for k, name in enumerate(axes) if word(name) in FIELDS]
        others = [k for k, name in enumerate(axes) if not names_a_side(name)]
        axis = next((own[0] for own in (others, fields) if len(own) == 1), axis)
        del axes[axis]
        rows, columns = (side for k, side in enumerate(sides) if k != axis)
        if values.shape[axis] > _MOST_SLICES:
            raise OverflowError(f"an array has over {_MOST_SLICES:,} slices")
        for k, layer in enumerate(np.moveaxis(values, axis, 0)):
            name = names[k] if (names := sides[axis]) else ""
            own = (*path, name.strip(MISSING) or str(k + 1))
            yield _matrix(own, kind, layer, rows, columns, axes)


def _matrix(
    path: Path, kind: str, values: Any, rows: Side, columns: Side, axes: Sequence[str]
) -> Variable:
    sparse, worded = hasattr(values, "nnz"), values.dtype.kind == "O"
    bare = rows is None and columns is None and not worded

    def build(label: str, decimal: str | None) -> Sheet | Array:
        if bare:
            if sparse and max(values.shape) > _MOST_UNLINKED + 20 * values.nnz:
                raise InputError(
                    f"{label} is too large, or damaged: it has {max(values.shape):,} rows or "
                    f"columns, but only {values.nnz:,} links."
                )
            return Array(label, values, kind)
        body = map(as_texts, values.toarray() if sparse else values)
        lines = ([name, *row] for name, row in zip(rows, body, strict=True)) if rows else body
        header = [["", *columns] if rows else list(columns)] if columns else []
        numbered = enumerate(itertools.chain(header, lines), 1)
        sheet = build_sheet(label, kind, numbered, decimal, typed=True, gaps=True)
        labels: Labels = "both" if rows and columns else "rows" if rows else "columns"
        sheet.labels, sheet.axes = None if worded else labels, (axes[0], axes[1])
        return sheet

    cells = values.nnz if sparse and bare else math.prod(values.shape)
    return Variable(path, build, cells, minor=min(values.shape) == 1 and not (rows and columns))
