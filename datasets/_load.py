"""One matrix, network, web or set of environments. Notes are returned here, and never shown."""

from dataclasses import replace
from typing import Any

import pandas as pd

from structstab._errors import InputError
from structstab._storage import FilePath
from structstab._survey import Reading
from structstab.datasets._files import Finder, only_table
from structstab.datasets._growth import read_environments
from structstab.datasets._options import Dialect, Layout
from structstab.datasets._sheet import Sheet
from structstab.datasets._side_tables import (
    SynonymsLike,
    read_synonyms,
)
from structstab.datasets._species import naming_notes, unify_webs
from structstab.datasets._square import read_edges, read_square
from structstab.datasets._webs import read_webs


def load_matrix(
    path: FilePath, dialect: Dialect, *, transpose: bool = False, diagonal: float | None = None
) -> tuple[pd.DataFrame, Reading]:
    finder = Finder(dialect, square=True)
    frame, reading = read_square(
        only_table(finder, path), dialect, transpose=transpose, diagonal=diagonal
    )
    notes = [*finder.notes, *reading.notes]
    if len(frame) > 1 and not frame.to_numpy().diagonal().any():
        notes.append(
            "the diagonal is all 0. ω depends on self-regulation, which is often set to 1."
        )
    return frame, replace(reading, notes=tuple(notes))


def load_network(
    path: FilePath, dialect: Dialect, *, transpose: bool = False
) -> tuple[Any, Reading]:
    """A matrix, or the edges of a list or of SciPy's sparse npz file, which stay sparse."""
    finder = Finder(dialect, square=True)
    source = only_table(finder, path)
    table = source.table
    if isinstance(table, Sheet) and not dialect.labels and (edges := read_edges(table)):
        turned = replace(edges, sources=edges.targets, targets=edges.sources)
        network, size, links = (
            turned if transpose else edges,
            len(edges.species),
            len(edges.weights),
        )
    elif not isinstance(table, Sheet) and hasattr(table.values, "nnz"):
        network, size, links = (
            table.values.T if transpose else table.values,
            table.values.shape[0],
            table.values.nnz,
        )
    else:
        return read_square(source, dialect, transpose=transpose, diagonal=None)
    how = f"{size:,} species; {links:,} links; {table.format}"
    return network, Reading(table.label, source.checksum, how, (*finder.notes, *table.notes))


def load_environments(path: FilePath, dialect: Dialect) -> tuple[pd.DataFrame, Reading]:
    return read_environments(only_table(Finder(dialect), path), dialect)


def load_web(
    path: FilePath, dialect: Dialect, layout: Layout, synonyms: SynonymsLike = None
) -> tuple[pd.DataFrame, Reading]:
    finder = Finder(dialect)
    rename, _ = read_synonyms(synonyms)
    found = read_webs(only_table(finder, path), dialect, layout, rename)
    if len(found.webs) > 1:
        raise InputError(f"--by splits {path} into {len(found.webs)} webs, where one is needed.")
    web = found.webs[0][1]
    if not web.to_numpy().any():
        raise InputError(f"{found.reading.source} has no links.")
    notes = (*finder.notes, *found.reading.notes, *naming_notes(rename, unify_webs([web])))
    return web, replace(found.reading, notes=notes)
