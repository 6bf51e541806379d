"""Reading fits, whether they come as a long table, a matrix or a saved run."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from structstab._coexistence import Fits
from structstab._core import collected_warnings
from structstab._storage import is_saved_run
from structstab._webs import Reading
from structstab.cli._options import FileOptions, MatrixOptions, ShapeOptions, refuse_unused
from structstab.cli._reading.matrices import (
    convention_of,
    growth_from,
    matrix_layout,
    source_matrix,
)
from structstab.cli._reading.telling import tell
from structstab.cli._terminal import note
from structstab.datasets._files import (
    Finder,
    field_names,
    fits_header,
    load_rates,
    only_table,
    read_fitted,
    read_square,
    without_growth,
)


def fits_from(
    path: Path,
    given: dict[str, Any],
    source: MatrixOptions,
    files: FileOptions,
    shape: ShapeOptions,
) -> tuple[Fits, list[Reading]]:
    """`given` has the options of `Fits`, with files for the rates and the growth."""
    options, readings = {**given, "convention": convention_of(path, given["convention"])}, []
    if given["growth"]:
        options["growth"], reading = growth_from(given["growth"], files)
        readings.append(reading)
    if given["rates"]:
        layout = replace(shape, diagonal=None).layout()
        fields = field_names(given)
        options["rates"], reading = load_rates(given["rates"], files.dialect(), layout, fields)
        tell([reading])
        readings.append(reading)
    if is_saved_run(path) or source != MatrixOptions():
        matrix, reading = source_matrix(path, source, files, shape)
        return _of_matrix(matrix, options), [reading, *readings]

    finder, layout = Finder(files.dialect(), square=True), matrix_layout(shape)
    table = only_table(finder, path)
    if not files.labels and fits_header(table) is not None:
        unused = {n: getattr(shape, n) for n in ("transpose", "blank_names", "nodes", "diagonal")}
        refuse_unused("is not for a table of fits", **unused)
        fits, reading = read_fitted(table, finder, layout, **options)
        tell([reading])
        return fits, [reading, *readings]
    square = read_square(table, files.dialect(), layout, shape.diagonal)
    matrix, reading = without_growth(square) if given["growth"] else (square.matrix, square.reading)
    if len(square.growth) and not given["growth"]:
        options["growth"] = square.growth
        beside = f"{reading.description}; growth rates in {square.growth.index[0]!r}"
        reading = replace(reading, description=beside)
    reading = replace(reading, notes=(*finder.notes, *reading.notes))
    tell([reading])
    return _of_matrix(matrix, options), [reading, *readings]


def _of_matrix(matrix: pd.DataFrame, options: dict[str, Any]) -> Fits:
    refuse_unused(
        "needs a table of fits, with columns for the focal species, its competitor and alpha",
        **{name: options.get(name) for name in ("by", "draws", "skip_missing")},
    )
    names = np.array(matrix.columns, dtype=object)
    pairs = {
        "focal": names.repeat(len(names)),
        "neighbour": np.tile(names, len(names)),
        "alpha": matrix.to_numpy().ravel(),
    }
    with collected_warnings() as doubts:
        fits = Fits(pd.DataFrame(pairs), **options)
    note(f"In the matrix, {fits._meaning}.")
    for doubt in doubts:
        note(f"Note: {doubt}")
    return fits
