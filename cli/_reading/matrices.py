"""Matrices, networks and environments, from files and saved runs."""

import dataclasses
from pathlib import Path
from typing import Any

import pandas as pd

import structstab as ss
from structstab._core import InputError, listing, only_options
from structstab._storage import ARRAYS, file_checksum, folder_of, is_saved_run
from structstab._webs import Reading, competition_matrix, notes_of
from structstab.cli._options import (
    Convention,
    FileOptions,
    MatrixOptions,
    Scaling,
    ShapeOptions,
    refuse_unused,
)
from structstab.cli._reading.mutualism import mutualistic_matrix
from structstab.cli._reading.telling import tell, tell_notes
from structstab.cli._terminal import note
from structstab.datasets._files import (
    Finder,
    load_environments,
    load_matrix,
    load_network,
    load_square,
    load_web,
    read_square,
    refuse_edge_options,
    without_growth,
)
from structstab.datasets._formats import Array, Dialect, Layout


def matrix_from(
    path: Path,
    files: FileOptions,
    shape: ShapeOptions,
    scaling: Scaling | None = None,
    equilibrium: int | None = None,
) -> tuple[pd.DataFrame, Reading]:
    """The matrix in a file or a saved run or, given a scaling, the one projected from a web."""
    if is_saved_run(path):
        refuse_unused("is not for saved runs", web=scaling, **vars(shape), **vars(files))
        run, reading = read_run(path)
        last = equilibrium is None
        matrix, meaning = run._interactions() if last else run._interactions_at(equilibrium)
        note(f"Read {reading.source}: {reading.description}; {meaning}.")
        return matrix, reading
    refuse_unused("is for saved runs", equilibrium=equilibrium)
    if scaling:
        web, reading = load_web(
            path, files.dialect(), shape.layout(), shape.synonyms, projected=True
        )
        tell([reading])
        return competition_matrix(web, scaling=scaling.value), reading
    matrix, reading = load_matrix(path, files.dialect(), matrix_layout(shape), shape.diagonal)
    tell([reading])
    return matrix, reading


def matrix_layout(shape: ShapeOptions) -> Layout:
    """The options that apply to an interaction matrix or an edge list. The others are refused."""
    for_webs = {
        name: getattr(shape, name) for name in ("resource", "consumer", "weight", "synonyms")
    }
    refuse_unused("is for webs, not interaction matrices", **for_webs)
    return dataclasses.replace(shape, diagonal=None).layout()


def convention_of(path: Path | None, given: Convention | None) -> Any:
    """A saved run knows its own sign convention."""
    if path is None or not is_saved_run(path):
        return given
    refuse_unused("is not for saved runs", convention=given)
    return Convention.competition


def source_matrix(
    path: Path, source: MatrixOptions, files: FileOptions, shape: ShapeOptions
) -> tuple[pd.DataFrame, Reading]:
    if source.mutualistic:
        refuse_unused("does not go with --mutualistic", equilibrium=source.equilibrium)
        return mutualistic_matrix(path, source, files, shape)
    if not source.web:
        refuse_unused("needs --web", scaling=source.scaling is not Scaling.column_sum)
    return matrix_from(
        path, files, shape, source.scaling if source.web else None, source.equilibrium
    )


def matrix_and_growth(
    path: Path, growth: Path | None, source: MatrixOptions, files: FileOptions, shape: ShapeOptions
) -> dict[str, tuple[pd.DataFrame, Reading]]:
    """The matrix "A" and, from its own file or else from beside the matrix, the growth "K"."""
    if growth or source.web or is_saved_run(path):
        loaded = {"A": source_matrix(path, source, files, shape)}
        return loaded | {"K": growth_from(growth, files)} if growth else loaded
    refuse_unused("needs --web", scaling=source.scaling is not Scaling.column_sum)
    refuse_unused("is for saved runs", equilibrium=source.equilibrium)
    found = load_square(path, files.dialect(), matrix_layout(shape), shape.diagonal)
    if len(found.growth) > 1:
        raise InputError(
            f"{found.reading.source} can be read in two ways: {listing(found.growth.index)} may "
            "each be the growth rates. Leave out all but one with --ignore, or give --growth."
        )
    loaded = {"A": (found.matrix, found.reading)}
    if len(found.growth):
        how = f"growth rates in {listing(found.growth.index)}, which --ignore would leave out"
        loaded["K"] = found.growth, dataclasses.replace(found.reading, description=how, notes=())
    tell([reading for _, reading in loaded.values()])
    return loaded


def stack_from(
    path: Path, files: FileOptions, shape: ShapeOptions
) -> tuple[list[Any], list[Reading]]:
    """Every matrix in the files of a folder, the sheets of a workbook, or a 3-D array."""
    layout = matrix_layout(shape)
    matrices, readings = [], []
    finder = Finder(files.dialect(), square=True)
    for source in finder.sources([path]):
        table = source.table
        if isinstance(table, Array) and table.values.ndim == 3:
            refuse_edge_options(table, layout, shape.diagonal)
            matrices += list(table.values.swapaxes(1, 2) if shape.transpose else table.values)
            readings.append(Reading(table.label, source.checksum, "a stack along the first axis"))
        else:
            frame, reading = without_growth(
                read_square(source, files.dialect(), layout, shape.diagonal)
            )
            matrices.append(frame)
            readings.append(reading)
    note(f"Read {len(matrices):,} matrices from {path}.")
    if len({frozenset(m.index) for m in matrices if isinstance(m, pd.DataFrame)}) > 1:
        finder.notes.append("The matrices do not all have the same species.")
    tell_notes([*finder.notes, *notes_of(readings)])
    return matrices, readings


def network_from(path: Path, files: FileOptions, layout: Layout) -> tuple[Any, Reading]:
    network, reading = load_network(path, files.dialect(), layout)
    tell([reading])
    return network, reading


def growth_from(path: Path, files: FileOptions) -> tuple[pd.DataFrame, Reading]:
    """Environments, a row for each. Options about layout belong to the matrix, and not to them."""
    dialect = Dialect(decimal=files.decimal, encoding=files.encoding)
    with only_options("decimal", "encoding"):
        frame, reading = load_environments(path, dialect)
    tell([reading])
    return frame, reading


def read_run(path: Path) -> tuple[Any, Reading]:
    """A saved run, and a record of having read it."""
    run = ss.assembly.load(path)
    checksum = file_checksum(folder_of(path) / ARRAYS)
    return run, Reading(str(path), checksum, f"a saved {run.model} run with seed {run.seed}")
