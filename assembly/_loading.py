"""Opening a saved sweep, or a saved run once its record and its arrays prove to belong together."""

import dataclasses
import math
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from structstab._core import InputError, Origin, Reading, inform, warn
from structstab._storage import (
    ARRAYS,
    FilePath,
    check_entries,
    file_checksum,
    folder_of,
    plain,
    read_record,
)
from structstab._webs import Mutualism
from structstab.assembly._models import MODELS

# These come from eigenvalues, in which another computer's rounding can be greatly magnified.
_UNSTEADY = ("leading_eigenvalue", "is_stable")
_DAMAGE = (OSError, ValueError, LookupError, TypeError, EOFError, zipfile.BadZipFile, zlib.error)


def load(folder: FilePath) -> Any:
    """Open a saved run, or a sweep.

    Returns
    -------
    Run or Sweep
        As it was saved.

    Examples
    --------
    >>> import structstab as ss
    >>> ss.assembly.sequential(max_equilibria=3).save("run", figures="none")
    >>> len(ss.assembly.load("run").history)
    3
    """
    record = read_record(folder)
    path = folder_of(folder).absolute()
    if record["kind"] == "sweep":
        from structstab.assembly._sweeps import Sweep, open_sweep

        return Sweep(*open_sweep(path, record))
    if record["kind"] != "assembly" or record["model"] not in MODELS:
        raise InputError(
            f"{folder} holds the result of {record.get('model', record['kind'])!r}, which is "
            "not an assembly run that this release knows. Its tables are plain CSV."
        )
    return _open_run(folder, path, record)


def _open_run(name: FilePath, folder: Path, record: Mapping[str, Any]) -> Any:
    model = MODELS[record["model"]]
    try:
        check_entries(record, {"parameters": dict, "seed": int, "facts": dict, "measures": dict})
        check_entries(record["facts"], {"interrupted": bool, **model.facts}, "facts.")
        if "names" in record["facts"]:
            check_entries(
                record["facts"],
                {"names": list[int | str], "inputs": list[str], "methods": list[str]},
                "facts.",
            )
        names = (field.name for field in dataclasses.fields(model.parameters))
        check_entries(record["parameters"], dict.fromkeys(names, object), "parameters.")
        stated = dict(record["parameters"])
        if record["format_version"] >= 3 and stated.get("half_saturation", 0) is None:
            del stated["half_saturation"]
        parameters = model.parameters._changed(None, stated)
        with (folder / ARRAYS).open("rb") as file, np.load(file, allow_pickle=False) as stored:
            arrays = dict(stored)
        how = f"a saved {model.name} run with seed {record['seed']}"
        saved = Reading(str(name), file_checksum(folder / ARRAYS), how)
        run = model.run_class(parameters, record["seed"], arrays, record["facts"], _saved=saved)
        run._made_from(_origin(record))
        if not _belongs(run, folder, record):
            raise InputError(f"{ARRAYS} is not the one that was saved with this record.")
    except _DAMAGE as error:
        raise InputError(f"The run in {folder} is damaged or incomplete: {error}") from None
    inform(f"Read {name}: {how}.")
    return run


def _origin(record: Mapping[str, Any]) -> Origin:
    """How the run was made, as far as its record says."""
    optional = {"inputs": list[dict], "notes": list[str], "arguments": dict}  # type: ignore[type-arg]
    check_entries(record, {key: kind for key, kind in optional.items() if key in record})
    readings = tuple(
        Reading(given["source"], given["checksum"], given["description"], tuple(given["notes"]))
        for given in record.get("inputs", ())
    )
    origin = Origin("", readings, tuple(record.get("notes", ())), record.get("arguments", {}))
    if model := record.get("mutualism"):
        method = Mutualism(model["competition"], model["trade_off"], model["strength"]).method()
        origin |= Origin(methods=(method,), record={"mutualism": model})
    return origin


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
    if name := MODELS[run.model].telling_table:
        _compare_table(run.tables[name], folder / f"{name}.csv")
    return True


def _compare_table(table: pd.DataFrame, path: Path) -> None:
    numbers = table.select_dtypes("float")
    try:
        saved = pd.read_csv(path)[numbers.columns].to_numpy(float)
    except (OSError, ValueError, KeyError):
        return
    if saved.shape != numbers.shape or not np.allclose(saved, numbers, equal_nan=True):
        message = f"{path} does not match {ARRAYS}: it was edited, or the arrays are another run's."
        warn(message)
