"""Saying how files were read, and marking the data with it."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TypeVar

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
    own = Origin(name, tuple(readings), notes, recorded, methods)
    return with_origin(data, origin_of(data) | own)
