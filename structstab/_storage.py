"""Saved results: folders that appear whole or not at all, and the plain files inside them."""

import contextlib
import filecmp
import itertools
import json
import math
import os
import re
import secrets
import shutil
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from structstab import __version__
from structstab._errors import FileError, InputError, WriteError

FilePath = str | os.PathLike[str]
FORMAT_VERSION = 1
RECORD = "run.json"
_FORMULA = re.compile(r"\s*[=+\-@\t\r＝＋－＠]")
_SIGNED_NUMBER = re.compile(r"[-+][0-9]*\.?[0-9]+")


def csv_text(table: pd.DataFrame) -> str:
    """A table as CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    safe = table.rename(columns=inert)
    for position, dtype in enumerate(table.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            safe.isetitem(position, safe.iloc[:, position].astype(object).map(inert))
    return str(safe.to_csv(index=False, lineterminator="\n"))


def inert(cell: object) -> object:
    if isinstance(cell, str) and _FORMULA.match(cell) and not _SIGNED_NUMBER.fullmatch(cell):
        return "'" + cell
    return cell


def json_text(value: object) -> str:
    """Strict JSON, in which a number that is missing or infinite is null."""
    return json.dumps(plain(value), indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def plain(value: Any) -> Any:
    if isinstance(value, pd.DataFrame | pd.Series):
        value = value.to_dict("records") if isinstance(value, pd.DataFrame) else value.to_dict()
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if value is pd.NA or (isinstance(value, float) and not math.isfinite(value)):
        return None
    return value if value is None or isinstance(value, str | int | float) else str(value)


def write_text(path: Path, text: str) -> None:
    path.write_text(text, encoding="utf-8", errors="backslashreplace", newline="\n")


def check_destination(folder: FilePath) -> None:
    """Refuse, before any work is done, a place where results could not be saved."""
    path = Path(folder).expanduser().absolute()
    existing = next(place for place in (path, *path.parents) if os.path.lexists(place))
    if not existing.is_dir():
        raise FileError(f"Cannot save to {folder}: {existing} is a file, not a folder.")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise FileError(f"Cannot save to {folder}: {existing} may not be written to.")


def folder_of(result: FilePath) -> Path:
    """A saved result may be named by its folder or by its record."""
    path = Path(result).expanduser()
    return path.parent if path.name == RECORD else path


def read_record(folder: FilePath) -> dict[str, Any]:
    """The record of a saved result, which must be in a format that this release knows."""
    path = folder_of(folder) / RECORD
    try:
        record: dict[str, Any] = json.loads(path.read_text(encoding="utf-8"))
        newer = record["format_version"] > FORMAT_VERSION
    except OSError as error:
        raise FileError(f"{folder} is not a saved run: {path}: {error.strerror}.") from None
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path} is damaged, or is not the record of a saved run.") from None
    if newer:
        raise InputError(
            f"{folder} is in format {record['format_version']}, and this release reads up to "
            f"format {FORMAT_VERSION}. Upgrade structstab."
        )
    return record


def is_saved_run(path: Path) -> bool:
    """Whether a path is the folder, or the record, of a simulation."""
    if path.name != RECORD and not os.path.isfile(path / RECORD):  # noqa: PTH113
        return False
    return read_record(path).get("kind") == "assembly"


def saved_files(folder: Path) -> set[str]:
    """The names of the files that a result saved in this folder consists of."""
    try:
        listed = json.loads((folder / RECORD).read_text(encoding="utf-8"))["files"]
        return {RECORD, *listed} & {path.name for path in folder.iterdir()}
    except (OSError, ValueError, KeyError, TypeError):
        return set()


class ResultFolder:
    """Collects the files of one result out of sight, and publishes them together.

    An earlier result in the same folder moves to ``earlier-1``, ``earlier-2``, … unless it is the
    same byte for byte. Other files stay where they are.
    """

    def __init__(self, folder: FilePath, record: Mapping[str, object]) -> None:
        self._folder = Path(folder).expanduser().resolve()
        self._record = record
        self.earlier: Path | None = None

    @contextlib.contextmanager
    def writing(self) -> Iterator[Path]:
        """Gives the folder to write the files in."""
        check_destination(self._folder)
        if "runs.jsonl" in saved_files(self._folder):
            raise InputError(f"{self._folder} holds a sweep. Choose another folder.")
        fresh = not self._folder.exists()
        staging = (self._folder.parent if fresh else self._folder) / f".new-{secrets.token_hex(4)}"
        try:
            staging.mkdir(parents=True)
            yield staging
            files = sorted(path.name for path in staging.iterdir())
            versions = {"format_version": FORMAT_VERSION, "structstab_version": __version__}
            write_text(staging / RECORD, json_text({**versions, **self._record, "files": files}))
            if fresh:
                staging.rename(self._folder)
            else:
                self._swap(staging, [*files, RECORD])
        except OSError as error:
            reason = error.strerror or error
            raise WriteError(f"Cannot save to {self._folder}: {reason}. Nothing changed.") from None
        finally:
            shutil.rmtree(staging, ignore_errors=True)

    def _swap(self, staging: Path, names: list[str]) -> None:
        folder = self._folder
        if filecmp.cmpfiles(folder, staging, names, shallow=False)[0] == names:
            return
        old = {name for name in {*saved_files(folder), *names} if os.path.lexists(folder / name)}
        archives = (folder / f"earlier-{number}" for number in itertools.count(1))
        archive = next(path for path in archives if not os.path.lexists(path))
        # The record leaves first and arrives last, so that it never describes a mixture.
        moves = [(folder / name, archive / name) for name in sorted(old, key=RECORD.__ne__)]
        moves += [(staging / name, folder / name) for name in names]
        done = []
        try:
            if old:
                archive.mkdir()
            for origin, target in moves:
                origin.rename(target)
                done.append((origin, target))
        except BaseException:
            for origin, target in reversed(done):
                target.rename(origin)
            with contextlib.suppress(OSError):
                archive.rmdir()
            raise
        self.earlier = archive if old else None
