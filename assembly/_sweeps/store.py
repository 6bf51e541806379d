"""A sweep's folder: its record, a journal of finished runs, and the table made from them.

The journal has a line of JSON for each run, written as the run ends. A crash can only cut the last
line short, and such a line is dropped on the next start.

The record holds the checksum of each file that was made from the journal. Such a file is renewed
in place while it is untouched and the journal is whole. Any other moves to ``earlier-N``.
"""

import contextlib
import csv
import dataclasses
import filecmp
import itertools
import json
import os
import time
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import filelock

from structstab import __version__
from structstab._compute import resolve_seed
from structstab._core import FileError, InputError, WriteError, listing, made_by, warn
from structstab._storage import (
    FORMAT_VERSION,
    RECORD,
    check_destination,
    check_entries,
    clear_abandoned,
    excel_name,
    file_checksum,
    inert,
    json_text,
    locked,
    next_archive,
    read_record,
    staging_in,
    swap,
    write_excel_copy,
    write_text,
)
from structstab.assembly._sweeps.design import Design, Row, Task, other_checksums, saved_design

JOURNAL, TABLE = "runs.jsonl", "table.csv"


class Journal:
    """Only the place of each run in the file is held in memory."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / JOURNAL
        self._places: dict[int, int] = {}
        self.failed: set[int] = set()
        self._end = self._size = 0  # Of the whole lines, and of the file.
        self._synced = time.monotonic()
        self.damaged = False
        if self.path.exists():
            with self.path.open("rb") as file:
                for line in file:
                    self._size += len(line)
                    if line.endswith(b"\n"):
                        try:
                            self._note(json.loads(line))
                        except (ValueError, KeyError, TypeError):
                            self.damaged = True  # Its run is simply made again.
                        self._end += len(line)

    def _note(self, row: Row) -> None:
        if not (isinstance(row["seed"], int) and isinstance(row["error"], str)):
            raise TypeError
        (self.failed.add if row["error"] else self.failed.discard)(row["seed"])
        self._places[row["seed"]] = self._end

    def ended(self, design: Design) -> Iterator[Task]:
        """The runs of a design that are stored, in the order of the grid."""
        stored = (task for task in design.tasks() if task.seed in self._places)
        return itertools.islice(stored, len(self._places))  # The rest of a huge grid is not read.

    def __len__(self) -> int:
        return len(self._places)

    def succeeded(self, seed: int) -> bool:
        return seed in self._places and seed not in self.failed

    def add(self, row: Row) -> None:
        line = (json.dumps(row) + "\n").encode()
        with self.path.open("ab") as file:
            if file.tell() != self._size:  # On a disk without locks, only this reveals a rival.
                raise FileError(f"{self.path} is in use: another sweep or program has changed it.")
            if file.tell() > self._end:
                file.truncate(self._end)
            file.write(line)
            file.flush()
            if time.monotonic() - self._synced > 1:  # Only a power cut can lose the rest.
                os.fsync(file.fileno())
                self._synced = time.monotonic()
        self._note(row)
        self._end = self._size = self._end + len(line)

    def rows(self, design: Design) -> Iterator[Row]:
        """The finished runs in the order of the grid."""
        if not self._places:
            return
        with self.path.open("rb") as file:
            for task in self.ended(design):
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

    def write_table(self, design: Design, folder: Path) -> None:
        with (folder / TABLE).open(
            "w", encoding="utf-8", errors="backslashreplace", newline=""
        ) as file:
            writer = csv.DictWriter(file, self.columns(design), lineterminator="\n")
            writer.writeheader()
            writer.writerows({k: inert(v) for k, v in row.items()} for row in self.rows(design))
        write_excel_copy(folder / TABLE)


def open_sweep(folder: Path, record: Mapping[str, Any]) -> tuple[Design, Journal]:
    """A saved sweep, with a warning if runs that it once had are gone."""
    design = _checked_design(folder, record)
    try:
        journal = Journal(folder)
    except OSError as error:
        raise FileError(f"Cannot read {folder / JOURNAL}: {error.strerror}.") from None
    if loss := _loss(record, design, journal):
        warn(f"{loss} Run the sweep again to make the rest.")
    return design, journal


def _checked_design(folder: Path, record: Mapping[str, Any]) -> Design:
    optional = {"checksums": dict, "stored_runs": int}
    try:
        check_entries(record, {"structstab_version": str})
        check_entries(record, {key: kind for key, kind in optional.items() if key in record})
        return saved_design(record)
    except InputError as error:
        raise InputError(f"The sweep in {folder} is damaged: {error}") from None


def _loss(record: Mapping[str, Any], design: Design, journal: Journal) -> str:
    """What is wrong with the journal, if it lacks runs for any reason but an early stop."""
    if not journal.path.exists():
        return f"{journal.path} is missing, so the sweep has none of its {len(design):,} runs."
    count = sum(1 for _ in journal.ended(design))
    if count == len(design):
        return ""
    once = record["stored_runs"] if "stored_runs" in record else _table_length(journal.path.parent)
    if count < max(once, len(journal)) or journal.damaged:
        return (
            f"{journal.path} is cut short, damaged or another sweep's: it has only {count:,} of "
            f"the {len(design):,} runs."
        )
    return ""


def _table_length(folder: Path) -> int:
    try:
        with (folder / TABLE).open(encoding="utf-8", errors="replace", newline="") as file:
            return sum(1 for _ in csv.DictReader(file))
    except (OSError, csv.Error):
        return 0


class SweepFolder:
    """The folder of a sweep, while this process has claimed it."""

    def __init__(self, folder: Path, design: Design, record: Mapping[str, Any]) -> None:
        self._folder, self.design, self.journal = folder, design, Journal(folder)
        self._version = record.get("structstab_version", __version__)
        self._checksums: dict[str, str] = dict(record.get("checksums", {}))
        self._stored = len(self.journal)
        self._archive = next_archive(folder)
        if self._version != __version__:
            warn(
                f"This sweep began with structstab {self._version}, and its finished runs are kept."
            )
        if record:
            self._recognise(record)
        self._write_record()
        self.journal.path.open("ab").close()

    def _recognise(self, record: Mapping[str, Any]) -> None:
        """Settle which files hold nothing that the journal could not give again."""
        earlier = saved_design(record)
        if loss := _loss(record, earlier, self.journal):
            warn(f"{loss} They are made again.")
            self._checksums = dict.fromkeys(self._checksums, "")
        elif "checksums" not in record and (self._folder / TABLE).exists():
            with staging_in(self._folder) as staging:
                self.journal.write_table(earlier, staging)
                self._checksums[TABLE] = file_checksum(staging / TABLE)

    def write_table(self) -> None:
        self._stored = len(self.journal)
        copy = excel_name(TABLE)  # The table may no longer need one.
        self.publish(lambda staging: self.journal.write_table(self.design, staging), retire=copy)

    def publish(self, write: Callable[[Path], None], retire: str | None = None) -> None:
        """Add the files that `write` makes. One that the sweep made as `retire` goes, if it is not
        among them."""
        folder, moved = self._folder, []
        with staging_in(folder) as staging:
            write(staging)
            for draft in sorted(staging.iterdir()):
                name, checksum = draft.name, file_checksum(draft)
                _sync(draft)
                if not os.path.lexists(folder / name) or self._untouched(name):
                    draft.replace(folder / name)
                elif not filecmp.cmpfiles(folder, staging, [name], shallow=False)[0]:
                    swap(staging, [name], [name], self._archive)
                    moved.append(name)
                self._checksums[name] = checksum
                retire = None if name == retire else retire
            if retire and retire in self._checksums:
                if self._untouched(retire):
                    (folder / retire).unlink()
                elif os.path.lexists(folder / retire):
                    swap(staging, [], [retire], self._archive)
                    moved.append(retire)
                del self._checksums[retire]
        self._write_record()
        if moved:
            warn(f"To make way, {listing(moved)} moved to {self._archive}.")

    def _untouched(self, name: str) -> bool:
        path = self._folder / name
        return path.is_file() and file_checksum(path) == self._checksums.get(name)

    def _write_record(self) -> None:
        record = {
            "format_version": FORMAT_VERSION,
            "structstab_version": self._version,
            "kind": "sweep",
            "command": made_by.get(),
            "design": vars(self.design),
            "files": sorted({JOURNAL, TABLE, *self._checksums}),
            "checksums": self._checksums,
            "stored_runs": self._stored,
        }
        with staging_in(self._folder) as staging:
            write_text(draft := staging / RECORD, json_text(record))
            _sync(draft)
            draft.replace(self._folder / RECORD)


def _sync(path: Path) -> None:
    with path.open("ab") as file:
        os.fsync(file.fileno())


@contextlib.contextmanager
def claimed(folder: Path, design: Design, inputs: Mapping[str, Any]) -> Iterator[SweepFolder]:
    """Take a folder for this sweep, and lock it if its disk allows."""
    check_destination(folder)
    try:
        if folder.exists():
            _settled(folder, design, inputs)  # A folder that is not this sweep's gets no lock.
        folder.mkdir(parents=True, exist_ok=True)
        with locked(folder / ".lock"):
            clear_abandoned(folder)
            yield SweepFolder(folder, *_settled(folder, design, inputs))
    except filelock.Timeout:
        raise FileError(f"{folder} is in use by a sweep that is still running.") from None
    except FileError:
        raise
    except OSError as error:
        raise WriteError(
            f"Cannot write to {folder}: {error.strerror or error}. The runs already stored are "
            "safe, and the same command will carry on from them."
        ) from None


def _settled(
    folder: Path, design: Design, inputs: Mapping[str, Any]
) -> tuple[Design, dict[str, Any]]:
    """The design with a seed, and any record so far, if the folder may hold this sweep."""
    if not (folder / RECORD).exists():
        if os.path.lexists(folder / JOURNAL) or os.path.lexists(folder / TABLE):
            raise InputError(
                f"{folder} has a {TABLE} or {JOURNAL} that is not a sweep's. Choose another folder."
            )
        return dataclasses.replace(design, seed=resolve_seed(design.seed)), {}
    record = read_record(folder)
    if record["kind"] != "sweep":
        raise InputError(f"{folder} holds a result that is not a sweep. Choose another folder.")
    earlier = _checked_design(folder, record)
    design = dataclasses.replace(design, seed=earlier.seed if design.seed is None else design.seed)
    design = design.as_in_release(record["structstab_version"])
    if design.checksums != earlier.checksums and earlier.checksums in other_checksums(inputs):
        design = dataclasses.replace(design, checksums=earlier.checksums)
    if design.rank and earlier.rank and design.rank.get("at") != earlier.rank.get("at"):
        raise InputError(
            f'The sweep in {folder} was ranked with at = "{earlier.rank.get("at")}". Put that '
            "under [rank] to resume it, or choose another folder."
        )
    parts = {"model": "model", "seed": "seed", "rank": "ranking", "checksums": "input"}
    parts |= {"saturates": "half_saturation"} if "pool" in design.checksums else {}
    changed = [
        text for name, text in parts.items() if getattr(design, name) != getattr(earlier, name)
    ]
    if not changed and design != earlier and not design.covers(earlier):
        changed = ["grid or parameters"]
    if changed:
        raise InputError(
            f"{folder} holds a different sweep, which differs in its {changed[0]}. A sweep can be "
            "resumed or widened, but not changed. Choose another folder."
        )
    return design, record
