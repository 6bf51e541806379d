"""The plain files of a saved result: its tables, and the record that describes them."""

import codecs
import hashlib
import json
import math
import os
import re
import reprlib
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any, get_args, get_origin

import numpy as np
import pandas as pd

from structstab._core import FileError, InputError, user_path

FilePath = str | os.PathLike[str]
# A result is saved in the oldest format that can hold it. Version 2 adds runs from a user's pool.
FORMAT_VERSION, NEWEST_FORMAT = 1, 3
RECORD, ARRAYS = "run.json", "arrays.npz"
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


def excel_name(table: str) -> str:
    return table.removesuffix(".csv") + ".excel.csv"


def write_excel_copy(table: Path) -> Path | None:
    """A copy with a byte-order mark, if the table has text that Excel would garble without one.

    The table itself gets none, since Python's csv module, and R in some locales, would take the
    mark for part of the first column's name.
    """
    with table.open("rb") as source:
        if all(block.isascii() for block in iter(lambda: source.read(1 << 20), b"")):
            return None
        source.seek(0)
        with (copy := table.with_name(excel_name(table.name))).open("wb") as target:
            target.write(codecs.BOM_UTF8)
            shutil.copyfileobj(source, target)
    return copy


def file_checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def folder_of(result: FilePath) -> Path:
    """A saved result may be named by its folder or by its record."""
    path = user_path(result)
    return path.parent if path.name == RECORD else path


def check_entries(entries: Mapping[str, Any], kinds: Mapping[str, Any], prefix: str = "") -> None:
    """Refuse a part of a record in which a key is missing, or its value has another type."""
    for key, kind in kinds.items():
        if key not in entries:
            raise InputError(f"{RECORD} has no {prefix + key!r}.")
        if not _is_a(entries[key], kind):
            raise InputError(
                f"In {RECORD}, {prefix + key!r} cannot be {reprlib.repr(entries[key])}."
            )


def _is_a(value: Any, kind: Any) -> bool:
    if get_origin(kind) is list:
        return isinstance(value, list) and all(_is_a(item, get_args(kind)[0]) for item in value)
    return isinstance(value, kind) and not (kind is int and isinstance(value, bool))


def _parse_record(path: Path) -> dict[str, Any]:
    record = json.loads(path.read_text(encoding="utf-8-sig"))  # Notepad may have added a mark.
    if not isinstance(record, dict):
        raise InputError("It has no keys.")
    check_entries(record, {"format_version": int})
    return record


def read_record(folder: FilePath) -> dict[str, Any]:
    """The record of a saved result, which must be in a format that this release knows."""
    path = folder_of(folder) / RECORD
    try:
        record = _parse_record(path)
        if record["format_version"] <= NEWEST_FORMAT:
            check_entries(record, {"kind": str})
            check_entries(record, {"model": str} if record["kind"] == "assembly" else {})
    except OSError as error:
        raise FileError(f"{folder} is not a saved run: {path}: {error.strerror}.") from None
    except ValueError as error:
        raise InputError(
            f"{path} is damaged, or is not the record of a saved run: {error}"
        ) from None
    if record["format_version"] > NEWEST_FORMAT:
        raise InputError(
            f"{folder} is in format {record['format_version']}, and this release reads up to "
            f"format {NEWEST_FORMAT}. Upgrade structstab."
        )
    return record


def own_record(folder: Path) -> dict[str, Any]:
    """The record in a folder, in any format. It is empty if none there is this package's."""
    try:
        return _parse_record(folder / RECORD)
    except (OSError, ValueError):
        return {}


def is_saved_run(path: Path) -> bool:
    """Whether a path is the folder, or the record, of a simulation."""
    return _saved_kind(path) == "assembly"


def is_saved_fit(path: object) -> bool:
    return isinstance(path, str | os.PathLike) and _saved_kind(Path(path)) == "fit"


def _saved_kind(path: Path) -> str:
    if path.name != RECORD and not os.path.isfile(user_path(path) / RECORD):  # noqa: PTH113
        return ""
    return str(read_record(path)["kind"])


def saved_files(folder: Path) -> set[str]:
    """The names of the files that a result saved in this folder consists of."""
    listed: Any = own_record(folder).get("files")
    if not _is_a(listed, list[str]):
        return set()
    try:
        return {RECORD, *listed} & {path.name for path in folder.iterdir()}
    except OSError:
        return set()
