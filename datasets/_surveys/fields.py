"""Fields that come from outside a web: its file name, or a table of metadata."""

import re
from pathlib import PurePosixPath

import pandas as pd

from structstab._core import InputError, advice, listing, name_key, option, tidy_name
from structstab.datasets._files import Source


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
    metadata: pd.DataFrame, names: dict[str, list[str]], label: str
) -> tuple[dict[str, dict[str, object]], list[str]]:
    """Each web's row of a table, by the column that best names the webs, and its other names."""
    if not len(metadata.columns):
        raise InputError(f"{label} has no columns.")
    wanted = {web: [name_key(name) for name in own] for web, own in names.items()}

    def rows_by(column: object) -> dict[str, list[int]]:
        rows: dict[str, list[int]] = {}
        for row, cell in enumerate(metadata[column]):
            rows.setdefault(name_key(re.split(r"[/\\]", str(cell))[-1]), []).append(row)
        return {web: next((rows[k] for k in keys if k in rows), []) for web, keys in wanted.items()}

    matches = {column: rows_by(column) for column in metadata.columns}
    key = max(matches, key=lambda column: sum(map(bool, matches[column].values())))
    if missing := [web for web, rows in matches[key].items() if not rows]:
        raise InputError(
            f"{label} has no row for {listing(missing)}. One of its columns must hold the names "
            "of the files or sheets."
        )
    if repeated := [web for web, rows in matches[key].items() if len(rows) > 1]:
        raise InputError(f"{label} has more than one row for {listing(repeated)}.")
    records = metadata.drop(columns=key).to_dict("records") or [{}] * len(metadata)
    used = {rows[0] for rows in matches[key].values()}
    spare = [str(cell) for row, cell in enumerate(metadata[key]) if row not in used]
    return {web: records[rows[0]] for web, rows in matches[key].items()}, spare
