"""A survey, put together from its tables. Notes are returned here, and never shown."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import pandas as pd

from structstab._core import InputError, listing, name_key, option, tidy_name
from structstab._storage import FilePath
from structstab._webs import Filter, Rule, Survey, field_key, plain_fields
from structstab.datasets._files import (
    Finder,
    Source,
    SynonymsLike,
    describe_webs,
    most_consumers,
    read_metadata,
    read_synonyms,
    read_webs,
    web_frame,
)
from structstab.datasets._formats import Dialect, Layout, Sheet, TableLike
from structstab.datasets._layouts import (
    alike_fields,
    doubts_across_webs,
    naming_notes,
    unify_webs,
    vocabulary,
)
from structstab.datasets._surveys.doubts import doubtful_webs
from structstab.datasets._surveys.fields import NamePattern, metadata_fields, source_names

_MOST_LISTED = 6


@dataclass
class _Community:
    """A web and its fields, with the names that it could go by, the shortest first."""

    web: pd.DataFrame
    fields: dict[str, object]
    names: list[str]
    aliases: list[str]
    label: str
    whole_table: bool
    applied: set[Rule] = field(default_factory=set)


def load_survey(
    paths: Iterable[TableLike],
    dialect: Dialect,
    layout: Layout,
    *,
    names: str | None = None,
    constants: Mapping[str, object] | None = None,
    metadata: TableLike | None = None,
    synonyms: SynonymsLike = None,
    exclude: Iterable[FilePath] = (),
    credit: str = "",
    projected: bool = True,
    related: bool = True,
) -> tuple[Survey, str]:
    """Webs that are to be `projected` are refused if their first rows show too many consumers.

    Species are matched across the webs only if these are `related`. The text sums up the
    readings, if they are too many to list.
    """
    pattern = NamePattern(names) if names is not None else None
    aside = [p for p in (metadata, synonyms, layout.nodes) if isinstance(p, str | os.PathLike)]
    rename, extra = read_synonyms(synonyms)
    count = partial(most_consumers, dialect, layout, rename) if projected else None
    finder = Finder(dialect, exclude=[*aside, *exclude], species=count)
    candidates, readings, layouts, ignored = [], [], [], set[str]()
    where, passed_over = Filter(layout.where), 0
    for source in finder.sources(paths):
        outside = pattern.fields(source) if pattern else {}
        # One file of a folder may have a column that the others lack.
        here = tuple(name for name in layout.ignore if _mentions(source, name))
        ignored.update(here)
        where.take_applied()
        if not where.keeps({**(constants or {}), **outside}):
            passed_over += 1
            continue
        result = read_webs(source, dialect, replace(layout, ignore=here), rename, where)
        applied = where.take_applied()
        readings.append(result.reading)
        layouts.append(result.layout)
        for inside, web in result.webs:
            community = _community(source, web_frame(web, source.table.label), inside, outside)
            _add_fields(community, constants or {}, option("set"))
            community.applied = set(applied)
            candidates.append(community)
    if not candidates:
        where.check(kept=False)
        raise InputError("No files were given.")
    if missing := [name for name in layout.ignore if name not in ignored]:
        raise InputError(
            f"There is no column {listing(missing)} ("
            + option("ignore")
            + ") in any of the tables."
        )

    communities = _by_name(candidates)
    notes = finder.notes
    if empty := [name for name, item in communities.items() if not item.web.to_numpy().any()]:
        if len(empty) == len(communities):
            raise InputError(f"{candidates[0].label} has no links.")
        notes.append(f"Left out {listing(empty)}, in which there are no links.")
        communities = {name: item for name, item in communities.items() if name not in empty}
    kinds = {}
    if metadata is not None:
        table, reading = read_metadata(metadata)
        extra, kinds = [*extra, reading], dict(table.dtypes)
        aliases = {name: [name, *item.aliases] for name, item in communities.items()}
        known = {name: item.fields for name, item in communities.items()}
        rows, spare = metadata_fields(table, aliases, known, reading.source)
        for name, row in rows.items():
            _add_fields(communities[name], row, reading.source)
        if spare and not passed_over:
            notes.append(f"{reading.source}: passed over {listing(spare)}, which names no web.")

    selected = {name: item for name, item in communities.items() if _passes(name, item, where)}
    notes += where.check(kept=bool(selected))
    if passed_over := passed_over + len(communities) - len(selected):
        notes.append(option("where") + f" left out {passed_over:,} whole table(s) or web(s).")
    communities = selected

    webs = {name: item.web for name, item in communities.items()}
    if related:
        notes += _check_positions(communities)
        pairs = unify_webs(list(webs.values()), notes)
    else:
        pairs = list(dict.fromkeys(p for web in webs.values() for p in unify_webs([web], notes)))
    spelling: dict[str, str] = {}
    fields = {
        name: {spelling.setdefault(name_key(key), key): value for key, value in item.fields.items()}
        for name, item in communities.items()
    }
    notes += naming_notes(rename, pairs)
    if related:
        notes += doubts_across_webs(webs, [note for own in readings for note in own.notes])
    tables = {name for name, item in communities.items() if item.whole_table}
    notes += doubtful_webs(webs, tables, related=related)
    described = pd.DataFrame(list(fields.values()), index=list(fields))
    for name in described:
        changes, said = plain_fields(name, described[name])
        described[name] = described[name].replace(changes) if changes else described[name]
        notes += [f"Across the webs, {note}" for note in said]
    notes += alike_fields(described)
    for name, kind in kinds.items():
        if isinstance(kind, pd.CategoricalDtype) and name_key(name) in spelling:
            column = spelling[name_key(name)]
            # A field that the table was joined on keeps the webs' spelling.
            if described[column].dropna().isin(kind.categories).all():
                described = described.astype({column: kind})
    survey = Survey(
        webs,
        described,
        readings=readings + extra,
        notes=notes,
        near_duplicates=pairs,
        credit=credit,
    )
    if len(survey.readings) <= _MOST_LISTED:
        return survey, ""
    shapes = describe_webs([web.to_numpy() for web in survey.webs.values()], layout.nouns)
    return survey, "; ".join([shapes, *list(dict.fromkeys(layouts))[:3]])


def _passes(name: str, community: _Community, where: Filter) -> bool:
    """Whether a web passes the rules that were not applied to its file or its rows."""
    where.take_applied()
    fields = {"community": name, **community.fields}
    kept = where.keeps(fields, settled=community.applied)
    where.require(community.applied | where.take_applied(), community.label, fields)
    return kept


def _mentions(source: Source, name: str) -> bool:
    """Whether a table has a heading or a species of this name, whole or as genus and epithet."""
    sheet = source.table
    if not isinstance(sheet, Sheet):
        return False
    for cells in (sheet.cells[:2].ravel(), sheet.cells[sheet.text]):
        words = {vocabulary.word(text) or text for text in pd.unique(cells)}
        parts = {vocabulary.word(part) for part in name.split(" ", 1)}
        if (vocabulary.word(name) or name) in words or (" " in name and parts <= words):
            return True
    return False


def _community(
    source: Source, web: pd.DataFrame, inside: dict[str, str], outside: dict[str, str]
) -> _Community:
    names = [source.name, f"{source.stem}_{source.part}" if source.part else source.name]
    if inside:
        values = "_".join(inside.values())
        names = ["_".join([values, *outside.values()]), *(f"{name}_{values}" for name in names)]
    names.append("_".join([*source.file.split("/")[-2:-1], names[-1]]))
    label = source.table.label
    community = _Community(web, dict(inside), names, source_names(source), label, not inside)
    _add_fields(community, outside, option("names"))
    return community


def _add_fields(community: _Community, fields: Mapping[str, object], origin: str) -> None:
    present = {name_key(key): value for key, value in community.fields.items()}
    for key, value in fields.items():
        if name_key(key) not in present:
            community.fields[tidy_name(str(key))] = value
        elif field_key(present[name_key(key)]) != field_key(value):
            raise InputError(
                f"{community.label}: field {key!r} is {present[name_key(key)]!r}, but "
                + origin
                + f" makes it {value!r}."
            )


def _by_name(communities: list[_Community]) -> dict[str, _Community]:
    """Name all the communities in the shortest way that tells them apart."""
    for level in range(max(len(item.names) for item in communities)):
        names = [item.names[min(level, len(item.names) - 1)] for item in communities]
        if len(set(names)) == len(names):
            return dict(zip(names, communities, strict=True))
    name = Counter(names).most_common(1)[0][0]
    twins = [item for item, other in zip(communities, names, strict=True) if other == name]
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
