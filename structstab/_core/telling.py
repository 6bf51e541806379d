"""Where warnings, notes and progress go: to the result that is being made, and to whoever asked."""

import contextlib
import contextvars
import functools
import inspect
import shutil
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

from structstab._core.errors import InputWarning, StructstabWarning
from structstab._core.messages import Note, Spelling

Value = TypeVar("Value")
# A callback for the work done and its total, or True for a bar.
Progress = Callable[[int, int], None] | bool
_PATIENCE = 2.0  # Seconds.


@dataclass(frozen=True)
class Audience:
    """A command hears every note as it arises. A script finds them in its results. Someone at a
    terminal is `watching`, and is shown how slow steps are getting on."""

    hear: Callable[[str], None] | None = None
    spelling: Spelling = str
    watching: bool = False


audience = contextvars.ContextVar("audience", default=Audience())  # noqa: B039
_kept = contextvars.ContextVar[tuple[list[Note], ...]]("kept", default=())
_quiet = contextvars.ContextVar("quiet", default=False)


def _keep(message: str) -> bool:
    """Returns whether the message is also to be shown."""
    for notes in _kept.get():
        notes.append(Note(message))
    return not _quiet.get()


def warn(message: str, category: type[StructstabWarning] = InputWarning) -> None:
    """Keep a note, and warn at the line of the user's code, however deep the call."""
    if _keep(message):
        frame, level = inspect.currentframe(), 1
        while frame and frame.f_globals.get("__name__", "").startswith("structstab."):
            frame, level = frame.f_back, level + 1
        warnings.warn(category(message), stacklevel=level)


def remark(message: str, *, warning: bool = False) -> None:
    """Keep a note. A command prints it, and a script is interrupted only by a `warning`."""
    if warning and audience.get().hear is None:
        warn(message)
    elif _keep(message):
        inform("Note: " + message)


def inform(message: str) -> None:
    """Tell a command's user what is being done. Nothing is kept."""
    if (hear := audience.get().hear) and not _quiet.get():
        hear(message)


def spelt(message: str) -> str:
    """A message as the present audience writes its options."""
    return Note(message).spelt(audience.get().spelling)


@contextlib.contextmanager
def setting(variable: contextvars.ContextVar[Value], value: Value) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


@contextlib.contextmanager
def noting() -> Iterator[list[Note]]:
    """The notes of a block, which still go wherever they would."""
    notes: list[Note] = []
    with setting(_kept, (*_kept.get(), notes)):
        yield notes


@contextlib.contextmanager
def collected_warnings() -> Iterator[list[Note]]:
    """The notes of a block, which go nowhere else. This is safe while other threads run."""
    notes: list[Note] = []
    with setting(_kept, (notes,)), setting(_quiet, True):
        yield notes


@contextlib.contextmanager
def progress_bar(progress: Progress | None, label: str) -> Iterator[Progress | None]:
    """A callback that draws a bar, in a terminal or a notebook, in place of True."""
    if progress is not True:
        yield progress
        return
    with _bar(desc=label) as bar:
        yield functools.partial(_advance, bar)


def watched(steps: Collection[Value], label: str) -> Iterable[Value]:
    """The steps, with a bar for whoever is watching if they prove slow."""
    if not audience.get().watching:
        return steps
    bar: Iterable[Value] = _bar(iterable=steps, desc=label, delay=_PATIENCE)
    return bar


def _bar(**options: Any) -> Any:
    from tqdm import tqdm

    # Its own measure of a terminal that reports no size is 0, and it then draws nothing.
    columns, lines = shutil.get_terminal_size()
    return tqdm(unit="", leave=False, ncols=columns - 1, nrows=lines, **options)


def _advance(bar: Any, done: int, total: int) -> None:
    if bar.total != total:
        bar.total = total
        bar.refresh()
    bar.update(done - bar.n)


def showing_bar(progress: Progress | None) -> bool:
    """Whether a callback stands for True."""
    return getattr(progress, "func", None) is _advance
