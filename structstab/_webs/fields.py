"""The fields of a survey: choosing them, and grouping and ordering webs by their values."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

import pandas as pd

from structstab._core import (
    InputError,
    advice,
    listing,
    name_key,
    natural_order,
    option,
    suggestion,
)

FieldNames = str | Iterable[str] | None
_NO_FIELDS = " The webs have no fields." + advice(
    " Take some from the file names, with a pattern such as "
    + option("names", "{plot}_{stage}_{year}")
    + "."
)


def chosen_fields(fields: pd.DataFrame, wanted: FieldNames, argument: str) -> list[str]:
    """The columns that an argument names, as a list or as text with commas."""
    if isinstance(wanted, str):
        wanted = [wanted] if wanted in fields.columns else wanted.split(",")
    known = {name_key(name): name for name in fields.columns}
    chosen = []
    for name in () if wanted is None else wanted:
        if name not in fields.columns and name_key(name) not in known:
            hint = f" The fields are {listing(fields.columns)}.{suggestion(name, fields.columns)}"
            raise InputError(
                f"Unknown field {name!r} in "
                + option(argument)
                + "."
                + (hint if known else _NO_FIELDS)
                + advice(" A column of a table becomes a field in " + option("by") + ".")
            )
        column = name if name in fields.columns else known[name_key(name)]
        blank = fields.index[fields[column].isna() | fields[column].eq("")]
        if len(blank):
            raise InputError(
                f"Field {column!r} in " + option(argument) + f" is blank for {listing(blank)}."
            )
        chosen.append(column)
    return list(dict.fromkeys(chosen))


def fields_text(names: str | Iterable[str]) -> str:
    return " and ".join(map(str.strip, names.split(",") if isinstance(names, str) else names))


def site_fields(fields: pd.DataFrame) -> list[str]:
    """The fields whose names say that they tell one place from another."""
    return [name for name in fields.columns if name_key(name) in ("site", "plot")]


def field_key(value: object) -> str:
    """What values from two tables are matched by. A number is the same however it is written."""
    number = _number(plain := _plain(value))
    return name_key(plain) if math.isnan(number) else repr(number)


def plain_fields(name: str, values: Iterable[Any]) -> tuple[dict[str, str], list[str]]:
    """New spellings for texts that are another with a decimal zero or midnight added, and a note.

    The note also has those that differ in case or spacing, which match as they are.
    """
    spellings: dict[str, list[str]] = {}
    for value in dict.fromkeys(value for value in values if isinstance(value, str)):
        spellings.setdefault(name_key(_plain(value)), []).append(value)
    mixed = [own for own in spellings.values() if len(own) > 1]
    changes = {text: _plain(text) for own in mixed for text in own if text != _plain(text)}
    shown = "; ".join(" and ".join(map(repr, own)) for own in mixed[:8])
    note = f"values of {name!r} that differ only in spelling are taken as one: {shown}."
    return changes, [note] if mixed else []


def _plain(value: object) -> str:
    # Three zeros may be a thousand.
    whole = re.fullmatch(r"(-?[0-9]+)[.,](?!000$)0*|(.+)[ T]00:00(?::00)?", str(value))
    return whole[1] or whole[2] if whole else str(value)


def groups_by(fields: pd.DataFrame, columns: list[str]) -> list[list[int]]:
    """The positions of the rows that agree in these columns, however they are written.

    Groups follow the order of an ordered categorical, and otherwise that of numbers or of text.
    """
    groups: dict[tuple[str, ...], list[int]] = {}
    for position, row in enumerate(fields[columns].to_numpy(dtype=object)):
        groups.setdefault(tuple(name_key(_plain(value)) for value in row), []).append(position)
    keys = [_sort_keys(fields[column]) for column in columns]
    return sorted(groups.values(), key=lambda rows: [own[rows[0]] for own in keys])


def in_order(fields: pd.DataFrame, group_by: list[str], order: FieldNames) -> pd.DataFrame:
    """With each grouping field that has some of these values as an ordered categorical.

    Its other values follow those that are listed.
    """
    if order is None:
        return fields
    values = [value for column in group_by for value in fields[column].unique()]
    whole = isinstance(order, str) and field_key(order) in map(field_key, values)
    listed = ([order] if whole else order.split(",")) if isinstance(order, str) else list(order)
    if not group_by:
        raise InputError(
            option("order") + " arranges groups, so it needs " + option("group_by") + "."
        )
    places = {field_key(value): place for place, value in enumerate(listed)}
    if unknown := [value for value in listed if field_key(value) not in map(field_key, values)]:
        raise InputError(
            option("order") + f" has {listing(unknown)}, but the values of {listing(group_by)} are "
            f"{listing(values)}.{suggestion(unknown[0], values)}"
        )
    if len(places) < len(listed):
        raise InputError(option("order") + f" has a repeated value: {listing(listed)}.")
    ordered = fields.copy()
    for column in group_by:
        own = fields[column]
        levels = [
            *dict.fromkeys(own.iloc[row] for rows in groups_by(fields, [column]) for row in rows)
        ]
        if any(field_key(level) in places for level in levels):
            levels.sort(key=lambda level: places.get(field_key(level), len(places)))
            ordered[column] = pd.Categorical(own.astype(object), levels, ordered=True)
    return ordered


def _sort_keys(values: pd.Series) -> list[Any]:
    if isinstance(values.dtype, pd.CategoricalDtype) and values.dtype.ordered:
        return list(values.cat.codes)
    keys = [(_number(value), natural_order(name_key(value))) for value in values]
    return [(math.inf if math.isnan(number) else number, text) for number, text in keys]


def _number(value: object) -> float:
    """The value of a plain decimal number, written or not; NaN for anything else."""
    text = unicodedata.normalize("NFKC", str(value)).strip().lower().replace("−", "-")
    plain = re.fullmatch(r"[-+]?([0-9]{1,15}(\.[0-9]*)?|\.[0-9]+)(e[-+][0-9]{1,2})?", text)
    return float(text) if plain else math.nan
