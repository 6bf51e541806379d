"""One matrix, network, web or set of environments. Notes are returned here, and never shown."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from structstab._core import InputError, Reading, check_richness
from structstab._inputs import both_guilds, edge_lists
from structstab.datasets._files.edges import read_edges
from structstab.datasets._files.finder import Finder, only_table
from structstab.datasets._files.matrices import read_square, refuse_edge_options
from structstab.datasets._files.side_tables import SynonymsLike, read_synonyms
from structstab.datasets._files.webs import most_consumers, read_webs, web_frame
from structstab.datasets._formats import Array, Dialect, Layout, Sheet, TableLike
from structstab.datasets._layouts import (
    Grid,
    Table,
    alike_names,
    data_rows,
    linked,
    matrix_table,
    naming_notes,
    read_grid,
)


def load_network(path: TableLike, dialect: Dialect, layout: Layout) -> tuple[Any, Reading]:
    """A matrix, or the edges of a list or of SciPy's sparse npz file, which stay sparse."""
    source = only_table(Finder(dialect, square=True), path)
    table, transpose = source.table, layout.transpose
    if isinstance(table, Sheet) and not dialect.labels and (edges := read_edges(table, layout)):
        size, links = len(edges.species), len(edges.weights)
        ends = (edges.targets, edges.sources) if transpose else (edges.sources, edges.targets)
        network = edge_lists.Edges(edges.species, *ends, edges.weights)
    elif not isinstance(table, Sheet) and hasattr(table.values, "nnz"):
        refuse_edge_options(table, layout, None)
        network = table.values.T if transpose else table.values
        size, links = table.values.shape[0], table.values.nnz
    else:
        return read_square(source, dialect, layout, None).without_growth()
    return network, source.reading(f"{size:,} species; {links:,} links")


def load_environments(path: TableLike, dialect: Dialect) -> tuple[pd.DataFrame, Reading]:
    """A row for each environment. A Series, or a single column of values, is one environment."""
    if isinstance(path, pd.Series):
        path = path.to_frame().T.reset_index(drop=True).infer_objects()
    # The options may be meant for the matrix, so one without effect here gets no note.
    source = replace(only_table(Finder(dialect), path, "growth rates"), notes=())
    table = source.table
    if isinstance(table, Array):
        if table.values.ndim > 2:
            raise InputError(f"{table.label} has more than two dimensions.")
        frame = pd.DataFrame(np.atleast_2d(table.values))
    else:
        used = np.flatnonzero(table.filled.any(axis=0))
        if len(used) == 2 and table.text[:, used[0]].all() and not table.text[:, used[1]].any():
            # Names beside values, which would otherwise pass for a header over numbered columns.
            first = int(table.lengths[0] == 1)  # R's write.table heads a vector with a lone "x".
            bare = Table(table, [""] * table.cells.shape[1], data_rows(table, first), used[1:])
            table.account(rows=range(first))
            grid = read_grid(bare, int(used[0]), web=False)
        else:
            grid = read_grid(*matrix_table(table, dialect, square=False), web=False)
        table.refuse_faults([*grid.rows, *grid.columns])
        # A side without names gets the default index, which marks it as unlabelled.
        sides = (None if isinstance(side[0], int) else side for side in (grid.rows, grid.columns))
        frame = pd.DataFrame(grid.values, *sides)
    frame = frame.T if frame.shape[1] == 1 else frame
    return frame, source.reading(f"{len(frame)} environment(s) of {frame.shape[1]} species")


def load_web(
    path: TableLike,
    dialect: Dialect,
    layout: Layout,
    synonyms: SynonymsLike = None,
    *,
    projected: bool = False,
) -> tuple[pd.DataFrame, Reading]:
    """A web that is to be `projected` may have no more consumers than a matrix has species."""
    web, reading = _one_web(path, dialect, layout, synonyms, projected)
    return web_frame(web, reading.source), reading


def load_mutualism(
    path: TableLike, dialect: Dialect, layout: Layout, synonyms: SynonymsLike = None
) -> tuple[edge_lists.Edges, Reading]:
    """A web of any size as a network, in which each link benefits both its ends."""
    web, reading = _one_web(path, dialect, layout, synonyms, projected=False)
    i, j = web.values.nonzero()
    counts = web.values[i, j] if isinstance(web.values, np.ndarray) else web.values.data
    (eaten, i), (eating, j) = (np.unique(ends, return_inverse=True) for ends in (i, j))
    rows, columns = [web.rows[k] for k in eaten], [web.columns[k] for k in eating]
    j += len(rows)
    species, weights = both_guilds(tuple(rows), tuple(columns)), np.r_[counts, counts]
    return edge_lists.Edges(species, np.r_[i, j], np.r_[j, i], weights), reading


def _one_web(
    path: TableLike, dialect: Dialect, layout: Layout, synonyms: SynonymsLike, projected: bool
) -> tuple[Grid, Reading]:
    rename, _ = read_synonyms(synonyms)
    count = partial(most_consumers, dialect, layout, rename) if projected else None
    table = read_webs(only_table(Finder(dialect, species=count), path), dialect, layout, rename)
    web, reading = table.webs[0][1], table.reading
    if not (consumers := int(linked(web.values, 0).sum())):
        raise InputError(f"{reading.source} has no links.")
    if projected:
        check_richness(consumers, f"The competition matrix of {reading.source}")
    notes = (*reading.notes, *naming_notes(rename, alike_names(web)))
    return web, replace(reading, notes=notes)
