"""A sweep's folder: its record, a journal of finished runs, and the table made from them.

The journal has a line of JSON for each run, written as the run ends. A crash can only cut the last
line short, and such a line is dropped on the next start.
"""

import contextlib
import csv
import dataclasses
import json
import os
import time
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import filelock

from structstab import __version__
from structstab._arguments import resolve_seed
from structstab._errors import FileError, InputError, InputWarning, WriteError, warn
from structstab._storage import (
    FORMAT_VERSION,
    RECORD,
    check_destination,
    inert,
    json_text,
    read_record,
)
from structstab.assembly._sweep_design import Design

JOURNAL, TABLE = "runs.jsonl", "table.csv"
Row = dict[str, Any]


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[IO[str]]:
    """A file that takes the place of `path` only once it is complete."""
    draft = path.with_name(f".{path.name}.new")
    try:
        with draft.open("w", encoding="utf-8", newline="") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


class Journal:
    """Only the place of each run in the file is held in memory."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / JOURNAL
        self._places: dict[int, int] = {}
        self.failed: set[int] = set()
        self._end, self._synced = 0, time.monotonic()
        if self.path.exists():
            with self.path.open("rb") as file:
                for line in file:
                    if line.endswith(b"\n"):
                        with contextlib.suppress(ValueError, KeyError, TypeError):
                            self._note(json.loads(line))  # A damaged line is simply run again.
                        self._end += len(line)

    def _note(self, row: Row) -> None:
        (self.failed.add if row["error"] else self.failed.discard)(row["seed"])
        self._places[row["seed"]] = self._end

    def succeeded(self, seed: int) -> bool:
        return seed in self._places and seed not in self.failed

    def add(self, row: Row) -> None:
        line = (json.dumps(row) + "\n").encode()
        with self.path.open("ab") as file:
            if file.tell() > self._end:
                file.truncate(self._end)
            file.write(line)
            file.flush()
            if time.monotonic() - self._synced > 1:  # Only a power cut can lose the rest.
                os.fsync(file.fileno())
                self._synced = time.monotonic()
        self._note(row)
        self._end += len(line)

    def rows(self, design: Design) -> Iterator[Row]:
        """The finished runs in the order of the grid."""
        if not self._places:
            return
        with self.path.open("rb") as file:
            for task in design.tasks():
                if task.seed in self._places:
                    file.seek(self._places[task.seed])
                    found = json.loads(file.readline())
                    yield {
                        **task.cell,
                        "replicate": task.replicate,
                        **{k: v for k, v in found.items() if k not in task.cell},
                    }

    def columns(self, design: Design) -> list[str]:
        names = dict.fromkeys(name for row in self.rows(design) for name in row)
        return sorted(names, key=lambda name: name in ("warnings", "error"))

    def write_table(self, design: Design) -> None:
        with replacing(self.path.with_name(TABLE)) as file:
            writer = csv.DictWriter(file, self.columns(design), lineterminator="\n")
            writer.writeheader()
            writer.writerows({k: inert(v) for k, v in row.items()} for row in self.rows(design))


@contextlib.contextmanager
def claimed(folder: Path, design: Design) -> Iterator[tuple[Design, Journal]]:
    """Lock a folder for this sweep. Gives the design with its seed, and what has finished."""
    check_destination(folder)
    try:
        if folder.exists():
            _settled(folder, design)  # A folder that is not this sweep's gets not even a lock.
        folder.mkdir(parents=True, exist_ok=True)
        with filelock.FileLock(folder / ".lock", timeout=0):
            design, version = _settled(folder, design)
            if version != __version__:
                warn(
                    f"This sweep began with structstab {version}, and its finished runs are kept.",
                    InputWarning,
                )
            record = {
                "format_version": FORMAT_VERSION,
                "structstab_version": version,
                "kind": "sweep",
            }
            text = json_text({**record, "design": vars(design), "files": [JOURNAL, TABLE]})
            if not (folder / RECORD).exists() or (folder / RECORD).read_text("utf-8") != text:
                with replacing(folder / RECORD) as file:
                    file.write(text)
            yield design, Journal(folder)
    except filelock.Timeout:
        raise FileError(f"{folder} is in use by a sweep that is still running.") from None
    except FileError:
        raise
    except OSError as error:
        raise WriteError(
            f"Cannot write to {folder}: {error.strerror or error}. The runs already stored are "
            "safe, and the same command will carry on from them."
        ) from None


def _settled(folder: Path, design: Design) -> tuple[Design, str]:
    """The design with a seed, and the version that began it, if the folder may hold it."""
    if not (folder / RECORD).exists():
        if (folder / JOURNAL).exists() or (folder / TABLE).exists():
            raise InputError(
                f"{folder} has a {TABLE} or {JOURNAL} that is not a sweep's. Choose another folder."
            )
        return dataclasses.replace(design, seed=resolve_seed(design.seed)), __version__
    record = read_record(folder)
    if record.get("kind") != "sweep":
        raise InputError(f"{folder} holds a result that is not a sweep. Choose another folder.")
    earlier = Design(**record["design"])
    design = dataclasses.replace(design, seed=earlier.seed if design.seed is None else design.seed)
    parts = {"model": "model", "seed": "seed", "rank": "ranking", "checksums": "input"}
    changed = [
        text for name, text in parts.items() if getattr(design, name) != getattr(earlier, name)
    ]
    if not changed and design != earlier:
        seeds = {task.seed for task in design.tasks()}
        changed = (
            [] if all(task.seed in seeds for task in earlier.tasks()) else ["grid or parameters"]
        )
    if changed:
        raise InputError(
            f"{folder} holds a different sweep, which differs in its {changed[0]}. A sweep can be "
            "resumed or widened, but not changed. Choose another folder."
        )
    return design, record["structstab_version"]
