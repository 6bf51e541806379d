"""Opening a saved run, once it is known that its record and its arrays belong together."""

import dataclasses
import math
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import structstab.assembly
from structstab._errors import InputError, InputWarning, warn
from structstab._storage import ARRAYS, check_entries, file_checksum, plain
from structstab.assembly._models import MODELS

_FACTS: dict[str, dict[str, Any]] = {
    "sequential": {"stop_reason": str, "steady_from": int | None, "last_failures": int},
    "competition": {"species": list[int | str], "evidence": list[str]},
    "island": {"oscillating": bool},
    "stages": {"species": list[int | str]},
    "facilitation": {},
    "cooperation": {
        "species": list[int | str],
        "events": int,
        "negative_in_process": bool,
        "settled": bool,
        "smallest_birth_rate": float | int | None,
    },
}
# These come from eigenvalues, in which another computer's rounding can be greatly magnified.
_UNSTEADY = ("leading_eigenvalue", "is_stable")
_DAMAGE = (OSError, ValueError, LookupError, TypeError, EOFError, zipfile.BadZipFile, zlib.error)


def open_run(folder: Path, record: Mapping[str, Any]) -> Any:
    model = record["model"]
    try:
        check_entries(record, {"parameters": dict, "seed": int, "facts": dict, "measures": dict})
        check_entries(record["facts"], {"interrupted": bool, **_FACTS[model]}, "facts.")
        names = (field.name for field in dataclasses.fields(MODELS[model]))
        check_entries(record["parameters"], dict.fromkeys(names, object), "parameters.")
        parameters = MODELS[model]._changed(None, record["parameters"])
        with (folder / ARRAYS).open("rb") as file, np.load(file, allow_pickle=False) as stored:
            arrays = dict(stored)
        kind = getattr(structstab.assembly, f"{model.title()}Run")
        run = kind(parameters, record["seed"], arrays, record["facts"])
        if not _belongs(run, folder, record):
            raise InputError(f"{ARRAYS} is not the one that was saved with this record.")
    except _DAMAGE as error:
        raise InputError(f"The run in {folder} is damaged or incomplete: {error}") from None
    return run


def _belongs(run: Any, folder: Path, record: Mapping[str, Any]) -> bool:
    """Whether the arrays are the record's: by their checksum, or else by the measures they give."""
    if "checksums" in record:
        check_entries(record, {"checksums": dict})
        check_entries(record["checksums"], {ARRAYS: str}, "checksums.")
        return bool(record["checksums"][ARRAYS] == file_checksum(folder / ARRAYS))
    try:
        found = plain(run.measures)
    except (LookupError, ValueError, TypeError):
        return False
    for name, saved in record["measures"].items():
        value = found.get(name, saved)
        numbers = isinstance(saved, float) and isinstance(value, float)
        close = numbers and math.isclose(saved, value, rel_tol=1e-6, abs_tol=1e-9)
        if not (close or saved == value or name in _UNSTEADY):
            return False
    if run.model == "facilitation":  # Its measures are counts, which two runs often share.
        _compare_table(run.species, folder / "species.csv")
    return True


def _compare_table(table: pd.DataFrame, path: Path) -> None:
    numbers = table.select_dtypes("float")
    try:
        saved = pd.read_csv(path)[numbers.columns].to_numpy(float)
    except (OSError, ValueError, KeyError):
        return
    if saved.shape != numbers.shape or not np.allclose(saved, numbers, equal_nan=True):
        message = f"{path} does not match {ARRAYS}: it was edited, or the arrays are another run's."
        warn(message, InputWarning, stacklevel=5)
