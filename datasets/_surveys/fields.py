"""Fields that come from outside a web: its file name, or a table of metadata."""

import re
from collections.abc import Callable
from pathlib import PurePosixPath

import pandas as pd

from structstab._core import InputError, advice, listing, name_key, option, tidy_name
from structstab._webs import field_key, plain_fields
from structstab.datasets._files import Source
from structstab.datasets._formats.vocabulary import word

# The fields of each web, by the web's name.
_Fields = dict[str, dict[str, object]]


def source_names(source: Source) -> list[str]:
    """The names that a table may go by, the most specific first."""
    file = PurePosixPath(source.file)
    names = [source.name, source.stem, tidy_name(file.name)]
    if source.part is not None:
        names += [tidy_name(source.part), f"{source.stem}_{tidy_name(source.part)}"]
    return list(dict.fromkeys(names))


class NamePattern:
    """A pattern such as "{plot}_{stage}_{year}", in which * stands for text of no interest."""

    def __init__(self, pattern: str) -> None:
        self._pattern = pattern
        pieces = re.split(r"\{([^{}]*)\}", tidy_name(pattern))
        self._fields = [field.strip() for field in pieces[1::2]]
        literals = pieces[::2]
        if not self._fields or not all(self._fields) or re.search("[{}]", "".join(literals)):
            raise InputError(
                option("names", pattern)
                + ' must name each field in braces, as in "{plot}_{stage}_{year}". In a '
                "shell, put the pattern in double quotes."
            )
        if len(set(map(name_key, self._fields))) < len(self._fields):
            raise InputError(option("names", pattern) + " has a repeated field.")
        escaped = [re.escape(text).replace(r"\*", ".*?") for text in literals]
        self._shortest, self._longest = (re.compile(f.join(escaped)) for f in ("(.+?)", "(.+)"))

    def fields(self, source: Source) -> dict[str, str]:
        names = source_names(source)
        if "/" in self._pattern:
            folders = PurePosixPath(source.file).parent.parts[-self._pattern.count("/") :]
            names = ["/".join([*folders, name]) for name in names]
        for name in names:
            one, other = self._shortest.fullmatch(name), self._longest.fullmatch(name)
            if not one or not other:
                continue
            if "*" not in self._pattern and one.groups() != other.groups():
                raise InputError(
                    f"{source.table.label}: the name fits "
                    + option("names", self._pattern)
                    + f" in two ways, as {one.groups()} and as {other.groups()}. Rename the "
                    "file" + advice(", or give the fields with " + option("metadata")) + "."
                )
            return dict(zip(self._fields, map(tidy_name, one.groups()), strict=True))
        raise InputError(
            f"{source.table.label}: the name {names[0]!r} does not fit "
            + option("names", self._pattern)
            + "."
        )


def metadata_fields(
    metadata: pd.DataFrame, names: dict[str, list[str]], fields: _Fields, label: str
) -> tuple[_Fields, list[str]]:
    """Each web's row of a table, and what the unused rows are called.

    A column that holds the webs' `names` decides. Where there is none, or it leaves several rows,
    the columns that are among the webs' `fields` do.
    """
    if not len(metadata.columns):
        raise InputError(f"{label} has no columns.")
    shared = _shared_fields(metadata, fields)
    key, rows = _rows_by_name(metadata, names)
    # A web that is called after its plot may match any other column of numbers by chance.
    called_after = any(
        all(field_key(values[web]) in map(field_key, names[web]) for web in names)
        for values in shared.values()
    )
    by_name = any(rows.values()) and not called_after
    if not by_name and not shared:
        known = listing(dict.fromkeys(name for own in fields.values() for name in own))
        raise InputError(
            f"{label} has no row for {listing(names)}. One of its columns, "
            f"{listing(metadata.columns)}, must hold the names of the files or sheets, or be "
            + (f"called as a field is: {known}." if known else "a field of the webs.")
            + advice(" Fields come from " + option("by") + " or " + option("names") + ".")
        )
    if by_name and all(len(own) < 2 for own in rows.values()):
        shared = {}
    if shared:
        joined = _rows_by_fields(metadata, shared)
        rows = {w: sorted({*rows[w]} & {*joined[w]}) for w in rows} if by_name else joined

    def shown(webs: list[str]) -> str:
        if not shared:
            return listing(webs)
        return listing(
            dict.fromkeys(", ".join(f"{c}={own[web]}" for c, own in shared.items()) for web in webs)
        )

    columns = list(dict.fromkeys([key, *shared] if by_name else shared))
    matched = f"The webs are matched by its column {listing(columns)}"
    if missing := [web for web, own in rows.items() if not own]:
        raise InputError(f"{label} has no row for {shown(missing)}. {matched}.")
    if repeated := [web for web, own in rows.items() if len(own) > 1]:
        raise InputError(
            f"{label} has more than one row for {shown(repeated)}. {matched}. Remove the repeats"
            + advice(", or make a field of what tells them apart, with " + option("by"))
            + "."
        )
    records = metadata.drop(columns=columns).to_dict("records") or [{}] * len(metadata)
    used = {own[0] for own in rows.values()}
    labels = metadata[columns].to_numpy(dtype=object)
    spare = [", ".join(map(str, cells)) for row, cells in enumerate(labels) if row not in used]
    return {web: records[own[0]] for web, own in rows.items()}, spare


def _shared_fields(metadata: pd.DataFrame, fields: _Fields) -> dict[str, dict[str, object]]:
    """For each column that is a field of all the webs, its value in each web."""
    worded = {web: {word(name): own[name] for name in own} for web, own in fields.items()}
    return {
        column: {web: own[word(column)] for web, own in worded.items()}
        for column in metadata.columns
        if all(word(column) in own for own in worded.values())
    }


def _rows_by_name(
    metadata: pd.DataFrame, names: dict[str, list[str]]
) -> tuple[str, dict[str, list[int]]]:
    """The column that names most webs, and the rows of each web in it."""
    wanted = {web: [name_key(name) for name in own] for web, own in names.items()}

    def rows_by(column: str) -> dict[str, list[int]]:
        rows: dict[str, list[int]] = {}
        for row, cell in enumerate(metadata[column]):
            rows.setdefault(name_key(re.split(r"[/\\]", str(cell))[-1]), []).append(row)
        return {web: next((rows[k] for k in keys if k in rows), []) for web, keys in wanted.items()}

    matches = {column: rows_by(column) for column in metadata.columns}
    key = max(matches, key=lambda column: sum(map(bool, matches[column].values())))
    return key, matches[key]


def _rows_by_fields(
    metadata: pd.DataFrame, shared: dict[str, dict[str, object]]
) -> dict[str, list[int]]:
    """The rows that agree with each web in all the shared fields."""
    keys = {column: _value_key(list(values.values())) for column, values in shared.items()}
    rows: dict[tuple[str, ...], list[int]] = {}
    for row, cells in enumerate(zip(*(map(keys[c], metadata[c]) for c in shared), strict=True)):
        rows.setdefault(cells, []).append(row)
    return {
        web: rows.get(tuple(keys[c](values[web]) for c, values in shared.items()), [])
        for web in next(iter(shared.values()))
    }


def _value_key(values: list[object]) -> Callable[[object], str]:
    """Numbers match however they are written, unless the webs have, say, plots 1.1 and 1.10."""
    changes, _ = plain_fields("", values)

    def as_written(value: object) -> str:
        return name_key(changes.get(str(value), str(value)))

    apart = len(set(map(field_key, values))) < len(set(map(as_written, values)))
    return as_written if apart else field_key
