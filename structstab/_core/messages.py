"""Messages that carry their remedy as data, so that each caller sees it in its own spelling.

Build one with ``+``, since an f-string keeps only the text:

    f"{label} has a blank name." + advice(" Drop it with " + option("blank_names", "drop") + ".")
"""

import json
from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass, replace
from typing import Any, Self


@dataclass(frozen=True)
class Remedy:
    """An argument and, unless that is the user's to choose, its value.

    `call` names the function that does in Python what a command does by this option.
    """

    argument: str
    value: Any = None
    call: str = ""

    def __str__(self) -> str:
        if self.call or self.value is None:
            return f"`{self.call or self.argument}`"
        if isinstance(self.value, str):
            return f"{self.argument}={json.dumps(self.value, ensure_ascii=False)}"
        return f"{self.argument}={self.value}"


# How a caller writes a remedy, or None if it has no such option.
Spelling = Callable[[Remedy], str | None]


class Note(str):
    """A message as Python shows it, which keeps the parts that it was made of.

    A part is text, a `Remedy`, or a tuple of those, which is `advice`.
    """

    parts: tuple[Any, ...]

    def __new__(cls, *parts: Any) -> Self:
        flat = tuple(
            p for part in parts for p in (part.parts if isinstance(part, Note) else [part])
        )
        note = super().__new__(cls, _spelt(flat, str))
        note.parts = flat
        return note

    def __reduce__(self) -> tuple[Any, ...]:
        return Note, self.parts

    def __add__(self, other: str) -> "Note":
        return Note(self, other)

    def __radd__(self, other: str) -> "Note":
        return Note(other, self)

    @property
    def remedies(self) -> tuple[Remedy, ...]:
        """The arguments that the message names, each with any value that it suggests."""
        return _remedies(self.parts)

    def spelt(self, spelling: Spelling) -> str:
        """The text for one caller, without the advice that it could not follow."""
        return _spelt(self.offering(spelling).parts, spelling)

    def offering(self, offered: Callable[[Remedy], object]) -> "Note":
        """Without the advice that names any other option."""
        return Note(*_offering(self.parts, offered))

    def through(self, function: str, arguments: Container[str]) -> "Note":
        """For a script that would have to call another function to give these arguments."""

        def moved(part: Any) -> Any:
            if isinstance(part, tuple):
                return tuple(map(moved, part))
            if isinstance(part, Remedy) and part.argument in arguments and not part.call:
                value = "..." if part.value is None else repr(part.value)
                return replace(part, call=f"{function}(..., {part.argument}={value})")
            return part

        return Note(*moved(self.parts))


def _remedies(parts: tuple[Any, ...]) -> tuple[Remedy, ...]:
    nested = (_remedies(part) if isinstance(part, tuple) else (part,) for part in parts)
    return tuple(part for inner in nested for part in inner if isinstance(part, Remedy))


def _offering(parts: tuple[Any, ...], offered: Callable[[Remedy], object]) -> tuple[Any, ...]:
    return tuple(
        _offering(part, offered) if isinstance(part, tuple) else part
        for part in parts
        if not isinstance(part, tuple) or all(offered(p) for p in part if isinstance(p, Remedy))
    )


def _spelt(part: Any, spelling: Spelling) -> str:
    if isinstance(part, tuple):
        return "".join(_spelt(inner, spelling) for inner in part)
    return (isinstance(part, Remedy) and spelling(part)) or str(part)


def option(argument: str, value: object = None, *, call: str = "") -> Note:
    """An argument within a message. A switch has the value True."""
    return Note(Remedy(argument, value, call))


def advice(text: str) -> Note:
    """A clause or sentence that is left out where an option in it is not on offer.

    Advice within advice is left out on its own.
    """
    return Note(Note(text).parts)


def join(separator: str, texts: Iterable[str]) -> Note:
    """`str.join` that keeps the remedies."""
    return Note(*[part for text in texts for part in (separator, text)][1:])


def message_of(error: BaseException | str) -> Note:
    """The message of an error or a warning, with its remedies."""
    given = error.args[0] if isinstance(error, BaseException) and len(error.args) == 1 else error
    return given if isinstance(given, Note) else Note(str(error))
