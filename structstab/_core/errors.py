"""The exceptions and warnings of the package, and the wording that their messages share."""

import contextlib
import difflib
from collections.abc import Iterable, Iterator, Sequence

from structstab._core.messages import Remedy, message_of


class _Advising(Exception):
    @property
    def remedies(self) -> tuple[Remedy, ...]:
        """The options that the message names. Each has an `argument`, and a `value` or None."""
        return message_of(self).remedies


class StructstabError(_Advising):
    """Base class of every error that structstab raises."""


class InputError(StructstabError, ValueError):
    """An argument, or the content of a file, cannot be used."""


class SeveralTables(InputError):
    """An input holds many matrices or webs, where one was asked for."""


class FileError(StructstabError, OSError):
    """A file cannot be read, written or downloaded."""


class WriteError(FileError):
    """A result or a download could not be completed, through no fault of the input."""


class ComputationError(StructstabError, ValueError):
    """A computation on valid input gave no answer that can be trusted."""


class StructstabWarning(_Advising, UserWarning):
    """Base class of every warning that structstab gives."""


class AccuracyWarning(StructstabWarning):
    """A result is less accurate than was asked for."""


class InputWarning(StructstabWarning):
    """The input was used, but may not mean what was intended."""


@contextlib.contextmanager
def only_options(*names: str) -> Iterator[None]:
    """Fit the errors about a file to which only these options apply."""
    try:
        yield
    except InputError as error:
        error.args = (message_of(error).offering(lambda remedy: remedy.argument in names),)
        raise


@contextlib.contextmanager
def errors_about(name: str) -> Iterator[None]:
    """Say which of several webs or files an error is about."""
    try:
        yield
    except StructstabError as error:
        error.args = (f"{name}: " + message_of(error),)
        raise


def listing(names: Iterable[object], limit: int = 8) -> str:
    """Quote some names for a message, and count those that do not fit."""
    quoted = [repr(name) if isinstance(name, str) else str(name) for name in names]
    rest = f" and {len(quoted) - limit:,} more" if len(quoted) > limit else ""
    return ", ".join(quoted[:limit]) + rest


def suggestion(name: object, known: Iterable[object]) -> str:
    """A sentence that offers the known name nearest to a misspelt one, or nothing."""
    spellings = {str(option).casefold(): str(option) for option in known}
    close = difflib.get_close_matches(str(name).casefold(), spellings, n=1)
    return f" Did you mean {spellings[close[0]]!r}?" if close else ""


def check_keys(given: Iterable[str], known: Sequence[str], kind: str) -> None:
    for name in given:
        if name not in known:
            advice = suggestion(name, known) or f" The choices are {listing(known, 40) or 'none'}."
            raise InputError(f"Unknown {kind}: {name!r}.{advice}")
