"""Standard error: notes, warnings, errors and progress. Results go to standard output."""

import contextlib
import contextvars
import io
import os
import re
import shlex
import shutil
import sys
import textwrap
import threading
import warnings
from collections.abc import Callable, Iterator
from typing import Any

from structstab._core import (
    Audience,
    ComputationError,
    Note,
    Remedy,
    StructstabError,
    StructstabWarning,
    WriteError,
    audience,
    message_of,
    printable,
    setting,
)

# The options of the command that is running, once it is known.
offered = contextvars.ContextVar[frozenset[str]]("offered", default=frozenset())

on_first_compilation = contextvars.ContextVar[Callable[[], None]]("compiling", default=lambda: None)


def flag(name: str, value: object = None) -> str:
    """An option as it is typed."""
    words = [f"--{name.replace('_', '-')}"]
    if value is not None and value is not True:
        words.append(quoted(str(value)))
    return " ".join(words)


def quoted(word: str) -> str:
    """In the double quotes that every shell takes, if it needs any and they would hold it."""
    if os.name == "posix" and re.search(r"[$`\\!]", word):
        return shlex.quote(word)
    return word if re.fullmatch(r"[\w.,/:-]+", word) else '"{}"'.format(word.replace('"', '\\"'))


def _spelling(remedy: Remedy) -> str | None:
    return flag(remedy.argument, remedy.value) if flag(remedy.argument) in offered.get() else None


def wants_progress() -> bool:
    return sys.stderr.isatty()


def note(text: str) -> None:
    # A bar that is showing makes way for the line.
    write = sys.modules["tqdm"].tqdm.write if "tqdm" in sys.modules else print
    text = printable(Note(text).spelt(_spelling))
    if wants_progress():  # Someone is watching, and a terminal would break lines within words.
        wrapper = textwrap.TextWrapper(
            shutil.get_terminal_size().columns - 1, subsequent_indent="  "
        )
        wrapper.break_long_words = wrapper.break_on_hyphens = False
        text = "\n".join(map(wrapper.fill, text.split("\n")))
    try:
        write(text, file=sys.stderr)
    except OSError:  # Nobody is reading, which is no reason to stop the work.
        _discard(sys.stderr)


def _discard(stream: Any) -> None:
    """Python flushes a stream as it exits, and would fail there a second time."""
    with contextlib.suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


@contextlib.contextmanager
def reporting() -> Iterator[None]:
    """Show warnings and errors as plain sentences, and turn errors into exit codes."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Redirected output would otherwise take a code page that cannot hold users' names.
            stream.reconfigure(
                encoding=None if stream.isatty() else "utf-8", errors="backslashreplace"
            )
    with warnings.catch_warnings(), setting(audience, Audience(note, _spelling, wants_progress())):
        warnings.simplefilter("always", StructstabWarning)
        warnings.showwarning = lambda message, *_, **__: note("Warning: " + message_of(message))
        try:
            yield
        except StructstabError as error:
            note("Error: " + message_of(error))
            raise SystemExit(1 if isinstance(error, ComputationError | WriteError) else 2) from None
        except MemoryError:
            note("Error: there is not enough memory for a job of this size.")
            raise SystemExit(1) from None
        except OSError as error:
            if not isinstance(error, BrokenPipeError):
                note(f"Error: {error}")
            _discard(sys.stdout)
            raise SystemExit(1) from None


@contextlib.contextmanager
def announce_compilation() -> Iterator[None]:
    """Say once that the wait is for compiling. Loading cached code says nothing."""
    from numba.core import event

    first, also = threading.Lock(), on_first_compilation.get()

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: Any) -> None:
            if first.acquire(blocking=False):
                note("First run: compiling the code that this needs. It takes some seconds, once.")
                also()

        def on_end(self, _: Any) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
