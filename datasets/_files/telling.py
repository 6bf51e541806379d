"""Saying how files were read, and marking the data with it."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import pandas as pd

from structstab._core import (
    Origin,
    Reading,
    inform,
    listing,
    notes_of,
    origin_of,
    remark,
    setting_of,
    with_origin,
)
from structstab.datasets._formats import plain_name

Data = TypeVar("Data")


def frames_in(given: object) -> list[pd.DataFrame]:
    """The DataFrames in an input: itself, or those within a dict or a list."""
    if isinstance(given, Mapping):
        given = list(given.values())
    if isinstance(given, list):
        return [frame for item in given for frame in frames_in(item)]
    return [given] if isinstance(given, pd.DataFrame) else []


def told(
    data: Data,
    source: object,
    readings: Sequence[Reading],
    parameters: Mapping[str, object] | None = None,
    *,
    notes: Sequence[str] = (),
    overview: str = "",
    warning: bool = True,
) -> Data:
    """Every reader ends here. An `overview` stands for readings that are too many to list."""
    for line in [overview] if overview else [f"{r.source}: {r.description}" for r in readings]:
        inform(f"Read {line}.")
    notes = (*notes_of(readings), *notes)
    for note in notes:
        remark(note, warning=warning)
    name = Path(plain_name(os.fspath(source))).stem if isinstance(source, str | os.PathLike) else ""
    recorded = {key: setting_of(value) for key, value in (parameters or {}).items()}
    rules = recorded.get("where")
    methods = (f"We kept the records with {listing(rules)}.",) if rules else ()
    earlier = origin_of(source)
    # An option that is left out now does not undo its use when the frame was first read.
    left_out = {key for key, value in recorded.items() if value is None or value is False}
    recorded |= {key: value for key, value in earlier.parameters.items() if key in left_out}
    origin = earlier | origin_of(data) | Origin(name, tuple(readings), notes, recorded, methods)
    for frame in frames_in([source, *(parameters or {}).values()]):
        origin |= replace(origin_of(frame), name="", parameters={})
    return with_origin(data, origin)
