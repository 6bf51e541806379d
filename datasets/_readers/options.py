"""The options that the readers share, checked once and recorded with what they read."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, TypedDict, get_args

from structstab._core import InputError, check_keys, one_of, option
from structstab.datasets._formats import (
    BlankNames,
    Dialect,
    Labels,
    Layout,
    UnknownCounts,
    column_names,
)

Rules = str | Iterable[str] | None
Kind = Literal["herbivory", "mutualism", "food web"]
_NOUNS = {"mutualism": ("plant", "animal"), "food web": ("resource", "consumer")}


class DialectOptions(TypedDict, total=False):
    sheet: str | int | Sequence[str | int] | None
    delimiter: str | None
    decimal: str | None
    encoding: str | None
    skip: int | None
    labels: Labels | None


def checked(
    options: Mapping[str, Any], shapes: Sequence[str], kind: Kind | None = None
) -> tuple[Dialect, Layout]:
    """Options by what they are about: how cells are stored, and those of a table's `shapes`."""
    stored = DialectOptions.__annotations__
    check_keys(options, [*shapes, *stored], "option")
    layout = layout_of(kind, **{name: options[name] for name in shapes if name in options})
    return Dialect(**{name: options[name] for name in stored if name in options}), layout


def layout_of(kind: Kind | None = None, **options: Any) -> Layout:
    if kind is not None:
        one_of("kind", kind, get_args(Kind))
    for name, choices in (("blank_names", BlankNames), ("unknown_counts", UnknownCounts)):
        if options.get(name) is not None:
            one_of(name, options[name], get_args(choices))
    where = options.get("where")
    rules = tuple(where) if isinstance(where, Iterable) and not isinstance(where, str) else (where,)
    if where is not None and (
        isinstance(where, Mapping) or not all(isinstance(r, str) for r in rules)
    ):
        raise InputError(
            option("where") + f' must be text such as "year=2011,2012", or a list, not {where!r}.'
        )
    options |= {name: column_names(options.get(name)) for name in ("by", "ignore")}
    options["where"] = () if where is None else rules
    return Layout(**options, kind=kind, nouns=_NOUNS.get(kind or "", Layout.nouns))


def settings(layout: Layout, dialect: Dialect, **more: object) -> dict[str, object]:
    """The options of a reader, for the record of a result."""
    given = {**vars(layout), **vars(dialect), **more}
    del given["nouns"], given["kind"]
    if layout.unknown_counts is None:
        del given["unknown_counts"]
    return {
        name: None if isinstance(value, tuple) and not value else value
        for name, value in given.items()
    }
