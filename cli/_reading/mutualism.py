"""A mutualistic web, and the matrix that models it."""

from pathlib import Path

import pandas as pd

from structstab._storage import is_saved_run
from structstab._webs import MutualisticReading, Reading, mutualism_matrix
from structstab.cli._options import (
    FileOptions,
    MutualismOptions,
    ShapeOptions,
    refuse_unused,
)
from structstab.cli._reading.telling import tell, with_animals
from structstab.cli._terminal import note
from structstab.datasets._files import (
    load_web,
)


def mutualistic_web(
    path: Path, files: FileOptions, shape: ShapeOptions
) -> tuple[pd.DataFrame, Reading]:
    refuse_unused("is not for saved runs", mutualistic=is_saved_run(path))
    web, reading = load_web(path, files.dialect(), shape.layout(), shape.synonyms)
    reading = with_animals(reading)
    tell([reading])
    return web, reading


def mutualistic_matrix(
    path: Path, options: MutualismOptions, files: FileOptions, shape: ShapeOptions
) -> tuple[pd.DataFrame, Reading]:
    model = options.model()
    web, reading = mutualistic_web(path, files, shape)
    matrix = mutualism_matrix(web, **model)
    found = {name: matrix.attrs[name] for name in ("gamma", "critical_strength")}
    note(
        f"Note: the critical strength is {found['critical_strength']:.4g}, and γ₀ is "
        f"{found['gamma']:.4g}, which is {model['strength']} of it."
    )
    return matrix, MutualisticReading(**vars(reading), mutualism=model | found)
