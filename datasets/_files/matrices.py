"""Interaction matrices in files: square tables, with any growth rates, and edge lists."""

import re
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from structstab._compute import Floats
from structstab._core import InputError, Reading, advice, listing, name_key, option
from structstab._inputs import as_square, edge_lists
from structstab.datasets._files.edges import read_edges
from structstab.datasets._files.finder import Source
from structstab.datasets._formats import Array, Dialect, Layout, Sheet
from structstab.datasets._layouts import (
    Grid,
    is_turned,
    matrix_table,
    read_grid,
    row_with,
    vocabulary,
)

_GROWTH = re.compile(
    r"(?:intrinsic)?(?:growth(?:rates?)?|rateof(?:increase|growth))[rk]?|[rk]i?|rmax|"
    r"carryingcapacit(?:y|ies)k?"
)


@dataclass(frozen=True)
class Square:
    """An interaction matrix, and a row for each set of growth rates that stood beside it.

    `pace` is as in a `Group`. The reading may have `described` the growth rates already.
    """

    matrix: pd.DataFrame
    growth: pd.DataFrame
    reading: Reading
    pace: Floats | None = None
    described: bool = False

    def without_growth(self) -> tuple[pd.DataFrame, Reading]:
        """The matrix alone, with a note if growth rates stood beside it."""
        notes = self.reading.notes
        if len(self.growth):
            notes += (f"left out {listing(self.growth.index)}: growth rates, not a species.",)
        return self.matrix, replace(self.reading, notes=notes)

    def with_growth(self) -> tuple[pd.DataFrame | None, Reading]:
        """The growth rates, if there are any, and a reading that names them."""
        if not len(self.growth):
            return None, self.reading
        if self.described:
            return self.growth, self.reading
        how = f"{self.reading.description}; growth rates in {listing(self.growth.index)}"
        return self.growth, replace(self.reading, description=how)


def read_square(source: Source, dialect: Dialect, layout: Layout, diagonal: float | None) -> Square:
    table, growth, turned = source.table, pd.DataFrame(), layout.transpose
    edges = None if isinstance(table, Array) or dialect.labels else read_edges(table, layout)
    if edges:
        values, species, note = edge_lists.dense(edges, diagonal, table.label)
        table.notes += [note] if note else []
        table.notes += _absent_pairs(edges)
        shape = "an edge list, each row the effect of its source on its target"
    else:
        refuse_edge_options(table, layout, diagonal)
        if isinstance(table, Array):
            data = table.values
        else:
            cells, names = matrix_table(table, dialect, square=True, layout=layout)
            data, growth = _frames(table, read_grid(cells, names, web=False))
            turned = is_turned(cells, names, transpose=turned, obey=not dialect.labels, nouns=None)
        values, species = as_square(data, table.label)
        shape = "a matrix, each cell the effect of its column on its row"
    if isinstance(table, Sheet):
        table.refuse_faults(species)
    if turned:
        values, shape = values.T, f"{shape}, then transposed"
    frame = pd.DataFrame(values, list(species), list(species))
    return Square(frame, growth, source.reading(f"{len(species):,} species; {shape}"))


def is_square(source: Source, dialect: Dialect) -> bool:
    """Whether a table has the layout of fits or of an interaction matrix, whatever its faults."""
    table = source.table
    if isinstance(table, Array):
        shape, values = table.values.shape, table.values
        values = values.data if hasattr(values, "nnz") else values
        return len(shape) > 1 and shape[-1] == shape[-2] and _more_than_counts(values)
    if row_with(table, edge_lists.names_fitted_ends) is not None:
        return True
    if (row := row_with(table, edge_lists.names_both_ends)) is not None:
        of_webs = {"type", "interactiontype", "nodefrom"} | vocabulary.RESOURCES
        return not of_webs.intersection(map(vocabulary.word, table.cells[row]))
    try:
        cells, names = matrix_table(table, dialect, square=True)
    except InputError:
        return False
    columns = {_unmangled(cells.headings[j]) for j in cells.columns}
    if names is None or not any(columns):
        values = table.numbers[np.ix_(cells.rows, cells.columns)]
        return len(cells.rows) == len(cells.columns) and _more_than_counts(values)
    rows = set(map(_unmangled, cells.sheet.cells[cells.rows, names]))
    shared = rows & columns
    if all(map(str.isdigit, shared)) and not _more_than_counts(table.numbers):
        return False  # Plants and herbivores may both be numbered from 1.
    return len(shared) == min(len(rows), len(columns)) >= max(len(rows), len(columns)) - 2


def _more_than_counts(values: Any) -> bool:
    numbers = np.nan_to_num(values)
    return numbers.dtype.kind in "if" and bool(((numbers % 1 != 0) | (numbers < 0)).any())


def _absent_pairs(edges: edge_lists.Edges) -> list[str]:
    """A note on the pairs that an edge list lacks, unless it is plainly a sparse network."""
    given = np.eye(size := len(edges.species), dtype=bool)
    given[edges.sources, edges.targets] = True
    absent = int((~given).sum())
    if not absent or absent > max(3, size * (size - 1) / 2) or absent == size * (size - 1):
        return []
    pairs = [[listing([edges.species[k]]) for k in pair] for pair in np.argwhere(~given)[:4]]
    shown = ", or of ".join(map(" on ".join, pairs))
    more = f", or of {absent - 4:,} more pairs" if absent > 4 else ""
    return [f"no edge gives the effect of {shown}{more}, so it is taken as 0."]


def refuse_edge_options(table: Sheet | Array, layout: Layout, diagonal: float | None) -> None:
    """Stop at an option that would have no effect on a matrix."""
    unused = {"diagonal": diagonal, "where": layout.where or None, "nodes": layout.nodes}
    for name, value in unused.items():
        if value is not None:
            raise InputError(option(name) + f" is for edge lists, and {table.label} is a matrix.")
    if isinstance(table, Array) and (layout.ignore or layout.blank_names):
        given = option("ignore" if layout.ignore else "blank_names")
        raise InputError(given + f" needs names, and {table.label} is an array, which has none.")


def _frames(sheet: Sheet, grid: Grid) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The matrix and the growth rates beside it."""
    rates, in_columns = _take_growth(grid)
    if len(grid.rows) == len(grid.columns):
        _mend_names(sheet, grid)
    else:
        _refuse_extras(sheet, grid)
    frame = pd.DataFrame(grid.values, grid.rows, grid.columns)
    keys = [[name_key(name) for name in names] for names in (grid.rows, grid.columns)]
    if keys[0] != keys[1] and sorted(keys[0]) == sorted(keys[1]):
        sheet.notes.append("the rows are in another order than the columns; aligned by name.")
    # Names that differ in case or spacing alone are one species, and so a repeat.
    for names, side in zip((grid.rows, grid.columns), keys, strict=True):
        if len(set(side)) < len(set(names)):
            name = next(n for n, key in zip(names, side, strict=True) if side.count(key) > 1)
            raise InputError(f"{sheet.label} has a repeated species: {name!r}.")
    sides = (grid.rows, grid.columns) if in_columns else (grid.columns, grid.rows)
    species = sides[1] if isinstance(sides[0][0], int) else sides[0]
    return frame, rates.set_axis(species, axis=1) if len(rates) else rates


def _refuse_extras(sheet: Sheet, grid: Grid) -> None:
    """Name the rows or columns that stand beside what would be a square matrix."""
    shorter, longer = sorted((grid.rows, grid.columns), key=len)
    species = set(map(name_key, shorter))
    extras = [name for name in longer if name_key(name) not in species]
    if isinstance(longer[0], str) and len(longer) - len(extras) == len(shorter):
        raise InputError(
            f"{sheet.label} is not square: {listing(extras)} is only among its "
            f"{'rows' if longer is grid.rows else 'columns'}. If it holds the growth rates, "
            "call it 'growth'. Otherwise leave it out"
            + advice(" with " + option("ignore"))
            + advice(", or read a web with " + option("web", True, call="read_web"))
            + "."
        )


def _take_growth(grid: Grid) -> tuple[pd.DataFrame, bool]:
    """Take out the growth rates that keep a matrix from being square, and say if from columns."""
    wide = len(grid.columns) > len(grid.rows)
    longer, shorter = (grid.columns, grid.rows) if wide else (grid.rows, grid.columns)
    species = set(map(name_key, shorter))
    places = [
        k
        for k, name in enumerate(longer)
        if _GROWTH.fullmatch(vocabulary.word(re.sub(r"(?<=\w) *[(\[].*", "", str(name))))
        and name_key(name) not in species
    ]
    if not places or len(longer) - len(places) != len(shorter):
        return pd.DataFrame(), wide
    values = grid.values.T if wide else grid.values
    rates = pd.DataFrame(values[places], [longer[k] for k in places])
    grid.values = np.delete(grid.values, places, axis=int(wide))
    longer[:] = [name for k, name in enumerate(longer) if k not in places]
    return rates, wide


def _mend_names(sheet: Sheet, grid: Grid) -> None:
    """Undo what R and pandas do to names: invent them, or replace their spaces by dots."""
    if set(map(name_key, grid.rows)) == set(map(name_key, grid.columns)):
        return
    if _invented(grid.rows):
        grid.rows = grid.columns
    elif _invented(grid.columns):
        grid.columns = grid.rows
    else:
        plain = {_unmangled(name): name for name in grid.rows}
        if len(plain) == len(grid.rows) and plain.keys() == set(map(_unmangled, grid.columns)):
            grid.columns = [plain[_unmangled(name)] for name in grid.columns]
            sheet.notes.append("the columns' names differ from the rows' in punctuation alone.")


def _invented(names: list[Hashable]) -> bool:
    numbers = [re.sub(r"^[VX](?=[0-9])", "", str(name)) for name in names]
    return any(numbers == [str(k + start) for k in range(len(names))] for start in (0, 1))


def _unmangled(name: Hashable) -> str:
    return vocabulary.word(re.sub(r"^X(?=[\W\d_])", "", str(name)))
