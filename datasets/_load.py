"""Whole inputs, put together from their tables. Notes are returned here, and never shown."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from structstab._errors import InputError, listing
from structstab._names import name_key, tidy_name
from structstab._storage import FilePath
from structstab._survey import Reading, Survey
from structstab.datasets._doubts import across_webs
from structstab.datasets._fields import NamePattern, metadata_fields, source_names
from structstab.datasets._files import Finder, Source
from structstab.datasets._growth import read_environments
from structstab.datasets._header import data_rows, first_after_titles, row_with, table_under
from structstab.datasets._options import Dialect, Layout
from structstab.datasets._sheet import Sheet
from structstab.datasets._species import Synonyms, unify_spellings
from structstab.datasets._square import read_edges, read_square
from structstab.datasets._vocabulary import ACCEPTED, REMARKS, word
from structstab.datasets._webs import read_webs

SynonymsLike = FilePath | Mapping[str, str] | None
MetadataLike: TypeAlias = FilePath | pd.DataFrame | None


@dataclass
class _Community:
    """A web and its fields, with the names that it could go by, the shortest first."""

    web: pd.DataFrame
    fields: dict[str, object]
    names: list[str]
    aliases: list[str]
    label: str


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
    rename, _ = _synonyms(synonyms)
    found = read_webs(only_table(finder, path), dialect, layout, rename)
    if len(found.webs) > 1:
        raise InputError(f"--by splits {path} into {len(found.webs)} webs, where one is needed.")
    web = found.webs[0][1]
    if not web.to_numpy().any():
        raise InputError(f"{found.reading.source} has no links.")
    notes = (*finder.notes, *found.reading.notes, *_naming_notes(rename, _unify([web])))
    return web, replace(found.reading, notes=notes)


def load_survey(
    paths: FilePath | Iterable[FilePath],
    dialect: Dialect,
    layout: Layout,
    *,
    names: str | None = None,
    constants: Mapping[str, object] | None = None,
    metadata: MetadataLike = None,
    synonyms: SynonymsLike = None,
    exclude: Iterable[FilePath] = (),
    credit: str = "",
) -> Survey:
    pattern = NamePattern(names) if names is not None else None
    aside = [path for path in (metadata, synonyms) if isinstance(path, str | os.PathLike)]
    finder = Finder(dialect, exclude=[*aside, *exclude])
    rename, extra = _synonyms(synonyms)
    found, readings, ignored = [], [], set[str]()
    for source in finder.sources([paths] if isinstance(paths, str | os.PathLike) else paths):
        outside = pattern.fields(source) if pattern else {}
        # One file of a folder may have a column that the others lack.
        here = tuple(name for name in layout.ignore if _has_column(source, name))
        ignored.update(here)
        result = read_webs(source, dialect, replace(layout, ignore=here), rename)
        readings.append(result.reading)
        for own, web in result.webs:
            community = _community(source, web, own, outside)
            _add_fields(community, constants or {}, "--set")
            found.append(community)
    if not found:
        raise InputError("No files were given.")
    if missing := [name for name in layout.ignore if name not in ignored]:
        raise InputError(f"There is no column {listing(missing)} (--ignore) in any of the tables.")

    communities = _by_name(found)
    notes = finder.notes
    if empty := [name for name, item in communities.items() if not item.web.to_numpy().any()]:
        if len(empty) == len(communities):
            raise InputError(f"{found[0].label} has no links.")
        notes.append(f"Left out {listing(empty)}, in which there are no links.")
        communities = {name: item for name, item in communities.items() if name not in empty}
    if metadata is not None:
        table, label, reading = _metadata(metadata)
        extra += reading
        aliases = {name: [name, *item.aliases] for name, item in communities.items()}
        for name, row in metadata_fields(table, aliases, label).items():
            _add_fields(communities[name], row, label)

    webs = {name: item.web for name, item in communities.items()}
    notes += _check_positions(communities)
    pairs = _unify(list(webs.values()))
    spelling: dict[str, str] = {}
    fields = {
        name: {spelling.setdefault(name_key(key), key): value for key, value in item.fields.items()}
        for name, item in communities.items()
    }
    notes += _naming_notes(rename, pairs) + across_webs(webs)
    return Survey(
        webs, fields, readings=readings + extra, notes=notes, near_duplicates=pairs, credit=credit
    )


def only_table(finder: Finder, path: FilePath) -> Source:
    """The one table at a path."""
    sources = list(finder.sources([path]))
    if len(sources) > 1:
        several = len({source.file for source in sources}) > 1
        raise InputError(
            f"{path} holds {len(sources)} tables ({listing(source.name for source in sources)}), "
            f"where one is needed. Choose one{' file' if several else ' with --sheet'}."
        )
    return sources[0]


def _has_column(source: Source, name: str) -> bool:
    sheet = source.table
    return isinstance(sheet, Sheet) and row_with(sheet, lambda row: word(name) in row) is not None


def _community(
    source: Source, web: pd.DataFrame, own: dict[str, str], outside: dict[str, str]
) -> _Community:
    names = [source.name, f"{source.stem}_{source.part}" if source.part else source.name]
    if own:
        values = "_".join(own.values())
        names = ["_".join([values, *outside.values()]), *(f"{name}_{values}" for name in names)]
    names.append("_".join([*source.file.split("/")[-2:-1], names[-1]]))
    community = _Community(web, dict(own), names, source_names(source), source.table.label)
    _add_fields(community, outside, "--names")
    return community


def _add_fields(community: _Community, fields: Mapping[str, object], origin: str) -> None:
    present = {name_key(key): value for key, value in community.fields.items()}
    for key, value in fields.items():
        if name_key(key) not in present:
            community.fields[tidy_name(str(key))] = value
        elif name_key(present[name_key(key)]) != name_key(str(value)):
            raise InputError(
                f"{community.label}: field {key!r} is {present[name_key(key)]!r}, but {origin} "
                f"makes it {value!r}."
            )


def _by_name(communities: list[_Community]) -> dict[str, _Community]:
    """Name all the communities in the shortest way that tells them apart."""
    for level in range(max(len(item.names) for item in communities)):
        names = [item.names[min(level, len(item.names) - 1)] for item in communities]
        if len(set(names)) == len(names):
            return dict(zip(names, communities, strict=True))
    name = Counter(names).most_common(1)[0][0]
    twins = [item for item, own in zip(communities, names, strict=True) if own == name]
    raise InputError(
        f"Two webs would both be called {twins[0].names[0]!r}: from {twins[0].label} and from "
        f"{twins[1].label}. Rename or remove one."
    )


def _check_positions(communities: dict[str, _Community]) -> list[str]:
    """Species without names can be matched across webs only if all the webs have one shape."""
    notes = []
    for axis, kind in enumerate(("resources", "consumers")):
        sides = {item.label: item.web.axes[axis] for item in communities.values()}
        unnamed = [label for label, side in sides.items() if not isinstance(side[0], str)]
        if not unnamed or len(communities) == 1:
            continue
        if len(unnamed) < len(sides) or len({len(side) for side in sides.values()}) > 1:
            raise InputError(
                f"{unnamed[0]} does not name its {kind}, so they cannot be matched with those of "
                "the other webs. Name them, or give every web the same rows and columns."
            )
        notes.append(f"The {kind} have no names, so they are matched across webs by position.")
    return notes


def _unify(webs: list[pd.DataFrame]) -> list[tuple[str, str]]:
    """Spell each species one way in all the webs, and return the near-duplicates."""
    rows, row_pairs = unify_spellings([web.index.tolist() for web in webs])
    columns, column_pairs = unify_spellings([web.columns.tolist() for web in webs])
    for web, resources, consumers in zip(webs, rows, columns, strict=True):
        web.index, web.columns = resources, consumers
    return row_pairs + column_pairs


def _naming_notes(synonyms: Synonyms, pairs: list[tuple[str, str]]) -> list[str]:
    notes = []
    if synonyms.used:
        notes.append(f"Replaced by their synonyms: {listing(synonyms.used)}.")
    elif len(synonyms):
        notes.append("None of the synonyms matches a name in the webs.")
    if pairs:
        shown = "; ".join(f"{one!r} and {other!r}" for one, other in pairs[:100])
        notes.append(
            f"These names are alike, and are kept apart unless --synonyms merges them: {shown}"
            + (f"; and {len(pairs) - 100} more pairs." if len(pairs) > 100 else ".")
        )
    return notes


def _plain_sheet(path: FilePath, role: str) -> tuple[Sheet, list[Reading]]:
    source = only_table(Finder(Dialect()), path)
    sheet = source.table
    if not isinstance(sheet, Sheet):
        raise InputError(f"{sheet.label} must be a table of text, to serve as {role}.")
    return sheet, [
        Reading(sheet.label, source.checksum, f"{role}; {sheet.format}", tuple(sheet.notes))
    ]


def _synonyms(given: SynonymsLike) -> tuple[Synonyms, list[Reading]]:
    if given is None or isinstance(given, Mapping):
        return Synonyms(given or {}, "synonyms"), []
    sheet, reading = _plain_sheet(given, "synonyms")
    rows = data_rows(sheet, first_after_titles(sheet))
    columns = np.flatnonzero(sheet.filled[rows].any(axis=0)).tolist()
    if len(columns) > 2 and not sheet.text[rows, columns[0]].any():
        columns = columns[1:]  # Row numbers that R or pandas put before the names.
    words = [word(text) for text in sheet.cells[rows[0]]] if len(rows) else []
    if accepted := [j for j in columns if words[j] in ACCEPTED]:
        columns = [j for j in columns if j not in accepted and words[j] not in REMARKS] + accepted
        rows = rows[1:]
    pairs = []
    for row in rows:
        names = list(filter(None, sheet.cells[row, columns]))
        if len(names) != 2:
            raise InputError(
                f"{sheet.label}, row {sheet.lines[row]}: a row of synonyms needs two cells, a name "
                f"and the name to use for it, not {listing(names)}."
            )
        pairs.append((names[0], names[1]))
    return Synonyms(pairs, sheet.label), reading


def _metadata(given: FilePath | pd.DataFrame) -> tuple[pd.DataFrame, str, list[Reading]]:
    if isinstance(given, pd.DataFrame):
        plain = isinstance(given.index, pd.RangeIndex)
        return given if plain else given.reset_index(), "The metadata", []
    sheet, reading = _plain_sheet(given, "metadata")
    table = table_under(sheet, first_after_titles(sheet))
    columns = [j for j in table.columns if table.headings[j] or table.is_text(j)]
    headings = [table.headings[j] or f"column {j + 1}" for j in columns]
    if len(set(headings)) < len(headings):
        raise InputError(f"{sheet.label} has a repeated column among {listing(headings)}.")
    return pd.DataFrame(sheet.cells[table.rows][:, columns], columns=headings), sheet.label, reading
