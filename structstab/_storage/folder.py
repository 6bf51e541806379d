"""Saving into a folder. The one rule: what is in the way moves to ``earlier-N``, and is kept."""

import contextlib
import filecmp
import hashlib
import itertools
import os
import platform
import secrets
import shutil
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from structstab import __version__
from structstab._core import FileError, InputError, WriteError, inform, user_path
from structstab._storage.files import (
    ARRAYS,
    FORMAT_VERSION,
    RECORD,
    FilePath,
    file_checksum,
    json_text,
    own_record,
    saved_files,
    write_excel_copy,
    write_text,
)

_DAY = 86_400


def check_destination(folder: FilePath) -> None:
    """Refuse, before any work is done, a place where nothing could be saved."""
    path = user_path(folder).absolute()
    existing = next(place for place in (path, *path.parents) if os.path.lexists(place))
    if not existing.is_dir():
        raise FileError(f"Cannot save to {folder}: {existing} is a file, not a folder.")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise FileError(f"Cannot save to {folder}: {existing} may not be written to.")


def check_result_folder(folder: FilePath) -> None:
    """Refuse a place that a `ResultFolder` could not use."""
    check_destination(folder)
    if own_record(user_path(folder)).get("kind") == "sweep":
        raise InputError(f"{folder} holds a sweep. Choose another folder.")


@contextlib.contextmanager
def locked(path: Path) -> Iterator[bool]:
    """Hold a lock for the block, or give False on a disk that has no locks, as some shared ones.

    Raises `filelock.Timeout`, an OSError, if another process holds it.
    """
    import filelock

    possible = _has_locks(path.parent)
    with filelock.FileLock(path, timeout=0) if possible else contextlib.nullcontext():
        yield possible


def _has_locks(folder: Path) -> bool:
    """Asked of the system, since some releases of filelock take any refusal for a held lock."""
    if sys.platform != "win32":
        import fcntl

        with tempfile.TemporaryFile(dir=folder) as file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError:
                return False
    return True


@contextlib.contextmanager
def _uninterrupted() -> Iterator[None]:
    """Make Ctrl-C and a plain `kill` wait for the end of a short block. A program that handles them
    in its own way is left to do so."""
    usual: dict[int, Any] = {
        signal.SIGINT: signal.default_int_handler,
        signal.SIGTERM: signal.SIG_DFL,
    }
    in_main_thread = threading.current_thread() is threading.main_thread()
    held = [
        number for number in usual if in_main_thread and signal.getsignal(number) is usual[number]
    ]
    waiting: list[int] = []
    try:
        for number in held:
            signal.signal(number, lambda received, _: waiting.append(received))
        yield
    finally:
        for number in reversed(held):
            signal.signal(number, usual[number])
        for number in waiting:
            signal.raise_signal(number)


@contextlib.contextmanager
def staging_in(parent: Path) -> Iterator[Path]:
    """An empty, hidden folder that lasts for the block. If the process is killed meanwhile, a later
    `clear_abandoned` removes it."""
    shell, stack = parent / f".new-{secrets.token_hex(4)}", contextlib.ExitStack()
    try:
        with _uninterrupted():
            shell.mkdir(parents=True)
            stack.callback(shutil.rmtree, shell, ignore_errors=True)
            with contextlib.suppress(OSError):
                stack.enter_context(locked(shell / "lock"))
            # The computer's mark must stay when the staging folder itself is moved into place.
            (shell / _this_computer()).mkdir()
            (staging := shell / ".files").mkdir()
        yield staging
    finally:
        with _uninterrupted():
            stack.close()


def clear_abandoned(parent: Path) -> None:
    """Remove the staging folders whose processes are gone.

    A free lock proves this only on the computer that took it. Any other folder is given a day.
    """
    with contextlib.suppress(OSError):
        for shell in list(parent.glob(".new-" + "[0-9a-f]" * 8)):
            with contextlib.suppress(OSError):
                ours = (shell / _this_computer()).is_dir()
                old = time.time() - shell.stat().st_mtime > _DAY
                if not shell.is_symlink() and (ours or old):
                    with locked(shell / "lock") as free:
                        pass
                    if free or old:
                        shutil.rmtree(shell)


def _this_computer() -> str:
    return "." + hashlib.sha256(os.fsencode(platform.node())).hexdigest()[:8]


def next_archive(folder: Path) -> Path:
    archives = (folder / f"earlier-{number}" for number in itertools.count(1))
    return next(path for path in archives if not os.path.lexists(path))


def swap(
    staging: Path,
    names: Sequence[str],
    old: Iterable[str],
    archive: Path,
    together: Iterable[str] = (),
) -> None:
    """Move the `old` files beside `archive` into it, and `names` to their place: all or none.

    Files move one at a time, so the archive appears with a copy of those of `old` that belong
    `together`. Each original then replaces its copy, and no kill can find them apart.
    """
    folder, copies = archive.parent, [archive / name for name in together]
    moves = [(folder / name, archive / name) for name in old]
    if copies:
        (draft := staging.with_name(archive.name)).mkdir()
        for copy in copies:
            shutil.copyfile(folder / copy.name, draft / copy.name)
        draft.rename(archive)
    elif moves:
        archive.mkdir(exist_ok=True)
    begun = []
    try:
        for origin, target in [*moves, *((staging / name, folder / name) for name in names)]:
            begun.append((origin, target))
            (origin.replace if target in copies else origin.rename)(target)
    except BaseException:
        for origin, target in reversed(begun):
            if os.path.lexists(target) and not os.path.lexists(origin):
                target.rename(origin)
        with contextlib.suppress(OSError):
            for copy in copies:
                copy.unlink(missing_ok=True)
            archive.rmdir()
        raise


class ResultFolder:
    """Collects the files of one result out of sight, and publishes them together.

    An earlier result in the same folder moves to ``earlier-1``, ``earlier-2``, … unless it is the
    same byte for byte, and so does any file with a name that is needed. Other files stay.
    """

    def __init__(self, folder: FilePath) -> None:
        self._name, self._folder = folder, user_path(folder).resolve()
        self.record: Mapping[str, Any] = {}
        self._said = [f"Saved in {folder}."]

    @contextlib.contextmanager
    def writing(self) -> Iterator[Path]:
        """Gives the folder to write the files in. `record` is to be set before the block ends."""
        folder = self._folder
        check_result_folder(folder)
        for place in (folder, folder.parent):
            clear_abandoned(place)
        parent = folder if folder.exists() else folder.parent
        try:
            with contextlib.ExitStack() as to_the_end, staging_in(parent) as staging:
                yield staging
                names = self._complete(staging)
                to_the_end.enter_context(_uninterrupted())
                if folder.exists():
                    check_result_folder(folder)  # A sweep may have begun there meanwhile.
                    self._publish(staging, names)
                else:
                    staging.rename(folder)
        except FileError:
            raise
        except OSError as error:
            reason = error.strerror or error
            raise WriteError(f"Cannot save to {folder}: {reason}. Nothing changed.") from None
        inform(" ".join(self._said))

    def _complete(self, staging: Path) -> list[str]:
        """Add the copies for Excel and the record. Gives every name, with the record's last."""
        copies = map(write_excel_copy, sorted(staging.glob("*.csv")))
        if names := ", ".join(copy.name for copy in copies if copy):
            self._said.append(f"In Excel, open {names}.")
        files = sorted(path.name for path in staging.iterdir())
        record = {"format_version": FORMAT_VERSION, "structstab_version": __version__}
        record |= {**self.record, "files": files}
        if ARRAYS in files:
            record["checksums"] = {ARRAYS: file_checksum(staging / ARRAYS)}
        write_text(staging / RECORD, json_text(record))
        return [*files, RECORD]

    def _publish(self, staging: Path, names: list[str]) -> None:
        folder = self._folder
        if filecmp.cmpfiles(folder, staging, names, shallow=False)[0] == names:
            return
        earlier = saved_files(folder)
        old = {name for name in {*earlier, *names} if os.path.lexists(folder / name)}
        sources = [given["source"] for given in self.record.get("inputs", ())]
        for source in filter(os.path.isfile, sources):
            if any(path.exists() and path.samefile(source) for path in map(folder.joinpath, old)):
                raise InputError(
                    f"{source} is an input, and saving in {self._name} would move it aside. Choose "
                    "another folder."
                )
        # The record leaves first and arrives last, so that it never describes a mixture.
        archive, together = next_archive(folder), [n for n in earlier if (folder / n).is_file()]
        swap(staging, names, sorted(old, key=RECORD.__ne__), archive, together)
        if old:
            self._said.append(f"What it replaced is in {Path(self._name, archive.name)}.")
