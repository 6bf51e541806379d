"""One matrix, network, web or set of environments. Notes are returned here, and never shown."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from structstab._core import InputError, Reading, check_richness, listing, option
from structstab._inputs import both_guilds, edge_lists
from structstab._storage import FilePath
from structstab.datasets._files.edges import read_edges
from structstab.datasets._files.environments import read_environments
from structstab.datasets._files.finder import Finder, only_table
from structstab.datasets._files.matrices import Square, read_square, refuse_edge_options
from structstab.datasets._files.side_tables import SynonymsLike, read_synonyms
from structstab.datasets._files.webs import most_consumers, read_webs, web_frame
from structstab.datasets._formats import Dialect, Layout, Sheet
from structstab.datasets._layouts import Grid, alike_names, linked, naming_notes


def load_matrix(
    path: FilePath, dialect: Dialect, layout: Layout, diagonal: float | None = None
) -> tuple[pd.DataFrame, Reading]:
    return without_growth(load_square(path, dialect, layout, diagonal))


def load_square(
    path: FilePath, dialect: Dialect, layout: Layout, diagonal: float | None = None
) -> Square:
    """A matrix with any growth rates that stand beside it."""
    finder = Finder(dialect, square=True)
    found = read_square(only_table(finder, path), dialect, layout, diagonal)
    notes = [*finder.notes, *found.reading.notes]
    if len(found.matrix) > 1 and not found.matrix.to_numpy().diagonal().any():
        notes.append(
            "the diagonal is all 0. ω depends on self-regulation, which is often set to 1."
        )
    return replace(found, reading=replace(found.reading, notes=tuple(notes)))


def without_growth(found: Square) -> tuple[pd.DataFrame, Reading]:
    """The matrix alone, with a note if growth rates stood beside it."""
    notes = found.reading.notes
    if len(found.growth):
        notes += (f"left out {listing(found.growth.index)}: growth rates, not a species.",)
    return found.matrix, replace(found.reading, notes=notes)


def load_network(path: FilePath, dialect: Dialect, layout: Layout) -> tuple[Any, Reading]:
    """A matrix, or the edges of a list or of SciPy's sparse npz file, which stay sparse."""
    finder = Finder(dialect, square=True)
    source = only_table(finder, path)
    table, transpose = source.table, layout.transpose
    if isinstance(table, Sheet) and not dialect.labels and (edges := read_edges(table, layout)):
        size, links = len(edges.species), len(edges.weights)
        if edges.fitted and np.count_nonzero(edges.sources != edges.targets) < size * (size - 1):
            table.notes.append("the pairs that have no row are taken to have no effect.")
        ends = (edges.targets, edges.sources) if transpose else (edges.sources, edges.targets)
        network = edge_lists.Edges(edges.species, *ends, edges.weights)
    elif not isinstance(table, Sheet) and hasattr(table.values, "nnz"):
        refuse_edge_options(table, layout, None)
        network = table.values.T if transpose else table.values
        size, links = table.values.shape[0], table.values.nnz
    else:
        matrix, reading = without_growth(read_square(source, dialect, layout, None))
        return matrix, replace(reading, notes=(*finder.notes, *reading.notes))
    how = f"{size:,} species; {links:,} links; {table.format}"
    return network, Reading(table.label, source.checksum, how, (*finder.notes, *table.notes))


def load_environments(path: FilePath, dialect: Dialect) -> tuple[pd.DataFrame, Reading]:
    return read_environments(only_table(Finder(dialect), path), dialect)


def load_web(
    path: FilePath,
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
    path: FilePath, dialect: Dialect, layout: Layout, synonyms: SynonymsLike = None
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
    path: FilePath, dialect: Dialect, layout: Layout, synonyms: SynonymsLike, projected: bool
) -> tuple[Grid, Reading]:
    rename, _ = read_synonyms(synonyms)
    count = partial(most_consumers, dialect, layout, rename) if projected else None
    finder = Finder(dialect, species=count)
    found = read_webs(only_table(finder, path), dialect, layout, rename)
    if len(found.webs) > 1:
        raise InputError(
            option("by") + f" splits {path} into {len(found.webs)} webs, where one is needed."
        )
    web = found.webs[0][1]
    if not (consumers := int(linked(web.values, 0).sum())):
        raise InputError(f"{found.reading.source} has no links.")
    if projected:
        check_richness(consumers, f"The competition matrix of {found.reading.source}")
    notes = (*finder.notes, *found.reading.notes, *naming_notes(rename, alike_names(web)))
    return web, replace(found.reading, notes=notes)
