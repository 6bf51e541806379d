"""Where data came from. It travels with them, from a reader to the report of a result."""

import contextvars
import dataclasses
import numbers
import os
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Self, TypeVar

from structstab._core.notebooks import Summarised, Summary

Data = TypeVar("Data")
_MOST_RECORDED = 200


@dataclass(frozen=True)
class Reading(Summarised):
    """How one table was read: its file, that file's SHA-256, a description and any notes."""

    source: str
    checksum: str
    description: str
    notes: tuple[str, ...] = ()

    def _summary(self) -> Summary:
        facts = {"source": self.source, "read as": self.description, "notes": " ".join(self.notes)}
        return Summary("How a table was read", facts)


# The command line that is running, to be recorded with what it saves. A script has none.
made_by = contextvars.ContextVar[str | None]("made_by", default=None)


def notes_of(readings: Iterable[Reading]) -> list[str]:
    """Each distinct note once, with the tables that it is about."""
    return gathered_notes((reading.source, note) for reading in readings for note in reading.notes)


def gathered_notes(notes: Iterable[tuple[str, str]]) -> list[str]:
    """From pairs of a subject, which may be blank, and a note about it: each distinct note once."""
    subjects: dict[str, list[str]] = {}
    for subject, note in notes:
        subjects.setdefault(note, []).append(subject)
    return [
        f"{names[0]}{f' and {len(names) - 1} more' * (len(names) > 1)}: " * bool(names[0]) + note
        for note, names in subjects.items()
    ]


@dataclass(frozen=True)
class Origin:
    """What was read, assumed and chosen on the way to some data, or to a result.

    Attributes
    ----------
    name
        A word for the data, such as the stem of their file.
    parameters
        The arguments of every call so far. Data among them are given by their source.
    methods
        Sentences for a paper, on how the data were turned into a matrix.
    record
        What that adds to ``run.json`` and to a result's JSON.
    """

    name: str = ""
    readings: tuple[Reading, ...] = ()
    notes: tuple[str, ...] = ()
    parameters: Mapping[str, Any] = field(default_factory=dict)
    methods: tuple[str, ...] = ()
    record: Mapping[str, Any] = field(default_factory=dict)

    def __or__(self, later: "Origin") -> "Origin":
        if self is UNKNOWN or later is UNKNOWN:
            return later if self is UNKNOWN else self
        return Origin(
            self.name or later.name,
            tuple(dict.fromkeys(self.readings + later.readings)),
            tuple(dict.fromkeys(self.notes + later.notes)),
            {**self.parameters, **later.parameters},
            tuple(dict.fromkeys(self.methods + later.methods)),
            {**self.record, **later.record},
        )


UNKNOWN = Origin()


class _Key(str):
    """A key of a frame's ``attrs`` that carries its origin. To pandas, which copies them at every
    step and may write them as JSON, it is only text."""

    origin, fingerprint = UNKNOWN, 0

    def __deepcopy__(self, _: object) -> Self:
        return self


def _fingerprint(frame: Any) -> int:
    values = frame.select_dtypes("number") if frame.ndim == 2 else frame
    return zlib.crc32(values.to_numpy().tobytes())


def origin_of(data: Any) -> Origin:
    """What was said of how a frame was made holds only while its numbers are the same."""
    attrs = getattr(data, "attrs", None)
    if not isinstance(attrs, dict):
        return getattr(data, "_origin", UNKNOWN)
    if (key := next((key for key in reversed(attrs) if isinstance(key, _Key)), None)) is None:
        return UNKNOWN
    if key.fingerprint == _fingerprint(data):
        return key.origin
    changed = "The data were changed in a script after they had been read or derived."
    return dataclasses.replace(key.origin, methods=(changed,), record={})


def with_origin(data: Data, origin: Origin) -> Data:
    """The same data, marked in place. A frame without ``attrs`` gets "reading", in words."""
    attrs = getattr(data, "attrs", None)
    if isinstance(attrs, dict):
        if not attrs:
            attrs["reading"] = origin.readings[0].description if origin.readings else ""
        key = _Key(next(iter(attrs)))
        key.origin, key.fingerprint, attrs[key] = origin, _fingerprint(data), attrs.pop(key)
    else:
        object.__setattr__(data, "_origin", origin)
    return data


def setting_of(argument: Any) -> Any:
    """An argument as a record holds it: a plain value as it is, and data by their source."""
    if argument is None or isinstance(argument, str | numbers.Number):
        return argument
    if getattr(argument, "ndim", None) == 1 and not hasattr(argument, "attrs"):
        argument = argument.tolist()
    if isinstance(argument, os.PathLike):
        return os.fspath(argument)
    if isinstance(argument, list | tuple | range | dict) and len(argument) <= _MOST_RECORDED:
        items = argument.values() if isinstance(argument, dict) else argument
        if all(isinstance(item, str | numbers.Number) for item in items):
            return dict(argument) if isinstance(argument, dict) else list(argument)
    readings = origin_of(argument).readings
    return readings[0].source if readings else f"a {type(argument).__name__}"
