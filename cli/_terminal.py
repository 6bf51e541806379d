"""Standard error: notes, warnings, errors and progress. Results go to standard output."""

import contextlib
import contextvars
import io
import os
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from typing import Any

from structstab._core import (
    ComputationError,
    StructstabError,
    StructstabWarning,
    WriteError,
    offering,
)

# The options of the command that is running, once it is known.
offered = contextvars.ContextVar[frozenset[str] | None]("offered", default=None)

on_first_compilation = contextvars.ContextVar[Callable[[], None]]("compiling", default=lambda: None)


def printable(text: object) -> str:
    """Text that cannot steer a terminal."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in str(text))


def note(text: str) -> None:
    if (options := offered.get()) is not None:
        text = offering(text, options.__contains__)
    try:
        print(printable(text), file=sys.stderr, flush=True)
    except OSError:  # Nobody is reading, which is no reason to stop the work.
        _discard(sys.stderr)


def _discard(stream: Any) -> None:
    """Python flushes a stream as it exits, and would fail there a second time."""
    with contextlib.suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


@contextlib.contextmanager
def reporting() -> Iterator[None]:
    """Show warnings and errors as plain sentences, and turn errors into exit codes."""
    offered.set(None)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Redirected output would otherwise take a code page that cannot hold users' names.
            stream.reconfigure(
                encoding=None if stream.isatty() else "utf-8", errors="backslashreplace"
            )
    with warnings.catch_warnings():
        warnings.simplefilter("always", StructstabWarning)
        warnings.showwarning = lambda message, *_, **__: note(f"Warning: {message}")
        try:
            yield
        except StructstabError as error:
            note(f"Error: {error}")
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


@contextlib.contextmanager
def progress_bar(description: str) -> Iterator[Callable[[int, int], None]]:
    """Gives a callback for the work done and its total. Only a terminal sees the bar."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich import progress
    from rich.console import Console

    with progress.Progress(
        progress.TextColumn(description),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task(description, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
