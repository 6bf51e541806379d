"""The reader of fitted coefficients."""

import contextlib
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Unpack

import pandas as pd

from structstab._compute import Seed
from structstab._core import (
    UNKNOWN,
    InputError,
    collected_warnings,
    inform,
    only_options,
    option,
    origin_of,
    refuse_unused,
    with_origin,
)
from structstab._fits import Fits, Model, roles_of
from structstab._inputs import Convention
from structstab.datasets._files import (
    Finder,
    field_names,
    fits_table,
    frames_in,
    load_environments,
    load_rates,
    matrices_table,
    only_table,
    read_fitted,
    read_square,
    told,
)
from structstab.datasets._formats import BlankNames, Columns, Dialect, TableLike, column_names
from structstab.datasets._readers.options import DialectOptions, Rules, layout_of, settings


def read_fits(
    path: TableLike,
    *,
    model: Model | None = None,
    by: Columns = None,
    draws: str | None = None,
    rates: TableLike | None = None,
    growth: Any = None,
    convention: Convention | None = None,
    skip_missing: bool = False,
    ignore: Columns = None,
    where: Rules = None,
    transpose: bool = False,
    diagonal: float | None = None,
    blank_names: BlankNames | None = None,
    nodes: TableLike | None = None,
    columns: str | Mapping[str, Any] | None = None,
    species: str | Sequence[str] | None = None,
    from_errors: int | None = None,
    seed: Seed = None,
    **dialect: Unpack[DialectOptions],
) -> Fits:
    """Read fitted coefficients, for `structstab.subsets` or any other analysis of a matrix.

    The options are those of `structstab.Fits`, and of
    `read_matrix`. Species, groups and draws are text. An error gives the row's number in the file.

    Parameters
    ----------
    path
        Any table that `structstab.Fits` takes, or whatever `read_matrix` does, with any growth
        rates beside it. A matrix that was read or projected already is taken as it is.
    growth
        As in `structstab.Fits`, or their file.
    rates
        A table, or its file, with a row for each species. A rule of `where` applies to it too,
        if it has the column.

    Returns
    -------
    Fits
        A and K for each group and draw.

    Examples
    --------
    >>> import pandas as pd
    >>> import structstab as ss
    >>> pairs = {"focal": list("aabb"), "neighbour": list("abab"), "alpha": [1, 0.5, 0.2, 1]}
    >>> ss.datasets.read_fits(pd.DataFrame(pairs), growth=pd.Series({"a": 1, "b": 2})).matrix()
         a    b
    a  1.0  0.5
    b  0.2  1.0
    """
    unfitted: dict[str, Any] = {"transpose": transpose, "blank_names": blank_names, "nodes": nodes}
    layout, how = layout_of(ignore=ignore, where=where, **unfitted), Dialect(**dialect)
    fields = {"by": by if isinstance(by, str) else column_names(by), "draws": draws}
    files, readings = {"rates": rates, "growth": growth}, []
    side = Dialect(decimal=how.decimal, encoding=how.encoding)
    if isinstance(growth, str | os.PathLike | pd.Series) or frames_in(growth):
        with only_options("decimal", "encoding"):
            growth, reading = load_environments(growth, side)
        readings.append(reading)
    if rates is not None:
        rates, reading = load_rates(rates, side, layout, field_names(fields))
        readings.append(reading)
    options = {"model": model, "rates": rates, "growth": growth, "convention": convention}
    options |= {"skip_missing": skip_missing, **fields, "columns": columns}
    options |= {"species": species, "from_errors": from_errors, "seed": seed}

    # A matrix that was read or projected has had its notes, and its options.
    square_frame = isinstance(path, pd.DataFrame) and path.index.equals(path.columns)
    if square_frame and origin_of(path) is not UNKNOWN:
        refuse_unused(
            "is not for a matrix that has been read",
            **unfitted,
            diagonal=diagonal,
            ignore=ignore,
            where=rates is None and where,
        )
        fits = Fits(path, **options)
        inform(f"In the matrix, {fits._meaning}.")
        return told(fits, path, readings, files)
    source = only_table(Finder(how, square=True), path)
    table = None if how.labels else fits_table(source, roles_of(columns))
    if table is None:
        notes = list(source.table.notes)
        try:
            square = read_square(source, how, layout, diagonal)
        except InputError as error:  # It may yet be several matrices, or one with gaps or rates.
            source.table.notes[:] = notes
            with contextlib.suppress(InputError):
                table = matrices_table(source, roles_of(columns))
            if table is None and (by or draws):
                raise InputError(
                    f"{source.table.label} has no columns for the focal species and its "
                    "competitor, and is not a stack of matrices, in which each species that names "
                    "a row also heads a column. Check the spelling of the names, or name the "
                    "columns with " + option("columns") + "."
                ) from error
            if table is None:
                raise
    if table:
        refuse_unused(
            "is not for a table of fits", blank_names=blank_names, nodes=nodes, diagonal=diagonal
        )
        fits, reading = read_fitted(source, table, layout, **options)
    else:
        if growth is None:
            options["growth"], reading = square.with_growth()
        else:
            _, reading = square.without_growth()
        refuse_unused(
            "needs a table of fits with that column, not a bare matrix", by=by, draws=draws
        )
        with collected_warnings() as warnings:
            fits = Fits(square.matrix, **options)
        description = f"{reading.description}; {fits._meaning}"
        reading = replace(reading, description=description, notes=(*reading.notes, *warnings))
    # The warnings of the fits are among the notes of their reading.
    origin = replace(origin_of(fits), notes=())
    recorded = settings(layout, how, diagonal=diagonal) | dict(origin.parameters)
    return told(with_origin(fits, origin), path, [reading, *readings], recorded | files)
