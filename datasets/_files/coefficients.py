"""Any table of interactions as A and K: fits, a square matrix or an edge list."""

import contextlib
import re
from dataclasses import replace
from typing import Any

import pandas as pd

from structstab._core import (
    InputError,
    Reading,
    SeveralTables,
    collected_warnings,
    message_of,
    option,
    refuse_unused,
)
from structstab._fits import Leeway, Parsed, parsed, roles_of
from structstab._storage import is_saved_fit
from structstab.datasets._files.finder import Finder, Source, only_table
from structstab.datasets._files.fits import fits_table, matrices_table, read_fitted
from structstab.datasets._files.matrices import Square, read_square
from structstab.datasets._formats import Dialect, Layout, TableLike

# The options of `read_fits` that a reader of one matrix lacks.
_FOR_FITS = ("by", "draws", "model", "columns", "from_errors", "skip_missing")


def read_coefficients(
    source: Source, dialect: Dialect, layout: Layout, leeway: Leeway, **options: Any
) -> Square | tuple[Parsed, Reading]:
    """A plain matrix or edge list as it stands; and anything else by the options of `Fits`."""
    roles = roles_of(options.get("columns"))
    if not dialect.labels and (table := fits_table(source, roles)):
        return read_fitted(source, table, layout, leeway, **options)
    notes = list(source.table.notes)
    try:
        return read_square(source, dialect, layout, leeway.diagonal)
    except InputError as error:  # It may yet be several matrices, or one with gaps or rates.
        source.table.notes[:], table = notes, None
        with contextlib.suppress(InputError):
            table = matrices_table(source, roles, only_rates_beside=leeway.as_written)
        if table is None and (options.get("by") or options.get("draws")):
            raise InputError(
                f"{source.table.label} has no columns for the focal species and its competitor, "
                "and is not a stack of matrices, in which each species that names a row also "
                "heads a column. Check the spelling of the names, or name the columns with "
                + option("columns")
                + "."
            ) from error
        if table is None:
            raise
    return read_fitted(source, table, layout, leeway, **options)


def as_fits(square: Square, leeway: Leeway, **options: Any) -> tuple[Parsed, Reading]:
    """With the growth rates that stand beside the matrix, unless others are given."""
    refuse_unused(
        "needs a table of fits with that column, not a bare matrix",
        **{name: options.get(name) for name in ("by", "draws")},
    )
    if options.get("growth") is not None:
        reading = square.without_growth()[1]
    elif len(square.growth) > 1 and options.get("rates") is None:
        without_units = square.growth.rename(lambda name: re.sub(r" *[(\[].*", "", name))
        options["rates"], reading = without_units.T.reset_index(names="species"), square.reading
    else:
        options["growth"], reading = square.with_growth()
    with collected_warnings() as notes:
        found = parsed(square.matrix, leeway, **options)
    description = f"{reading.description}; {found.meaning}"
    return found, replace(reading, description=description, notes=(*reading.notes, *notes))


def one_square(
    source: Source, dialect: Dialect, layout: Layout, diagonal: float | None, *, rates: bool
) -> Square:
    """The one matrix of a table, as it is written. Its `rates` are read only if they are wanted."""
    leeway = Leeway(diagonal=diagonal, as_written=True, rates=rates)
    try:
        found = read_coefficients(source, dialect, layout, leeway)
        if isinstance(found, Square):
            if not rates or len(found.growth) < 2:
                return found
            found = as_fits(found, leeway)
    except InputError as error:
        raise type(error)(message_of(error).through("read_fits", _FOR_FITS)) from None
    (group,), reading = found[0].groups, found[1]
    if group.draws is not None:
        raise SeveralTables(
            f"{reading.source} holds {len(group.A):,} draws, where one matrix is needed. "
            "`read_fits` takes them all."
        )
    notes = tuple(message_of(note).through("read_fits", _FOR_FITS) for note in reading.notes)
    growth = pd.DataFrame(group.K, columns=list(group.species)).rename(lambda _: "K")
    pace = None if group.pace is None else group.pace[0]
    return Square(group.frame(), growth, replace(reading, notes=notes), pace, described=True)


def load_square(
    path: TableLike, dialect: Dialect, layout: Layout, diagonal: float | None, *, rates: bool
) -> Square:
    if is_saved_fit(path):
        raise SeveralTables(f"{path} holds a fitted experiment, which `read_fits` takes.")
    source = only_table(Finder(dialect, square=True), path)
    square = one_square(source, dialect, layout, diagonal, rates=rates)
    if len(square.matrix) < 2 or square.matrix.to_numpy().diagonal().any():
        return square
    note = "the diagonal is all 0. ω depends on self-regulation, which is often set to 1."
    return replace(square, reading=replace(square.reading, notes=(*square.reading.notes, note)))


def load_matrix(
    path: TableLike, dialect: Dialect, layout: Layout, diagonal: float | None = None
) -> tuple[pd.DataFrame, Reading]:
    return load_square(path, dialect, layout, diagonal, rates=False).without_growth()
