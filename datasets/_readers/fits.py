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
    errors_about,
    inform,
    only_options,
    origin_of,
    refuse_unused,
)
from structstab._fits import Fits, Leeway, Model, fits_of
from structstab._inputs import Convention
from structstab._storage import is_saved_fit
from structstab.datasets._files import (
    Finder,
    Square,
    as_fits,
    field_names,
    frames_in,
    joined,
    load_environments,
    load_rates,
    read_coefficients,
    told,
)
from structstab.datasets._formats import BlankNames, Columns, Dialect, TableLike, column_names
from structstab.datasets._readers.experiments import read_saved_fit
from structstab.datasets._readers.options import DialectOptions, Rules, layout_of, settings


def read_fits(
    path: TableLike | Sequence[TableLike],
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
        rates beside it. A matrix that was read or projected already is taken as it is. Of several
        tables, as in a list, a folder or a workbook, each is a group; Stan's chains are joined.
        Or the folder of a saved `FittedExperiment`, in which `ignore` leaves out species.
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
    if is_saved_fit(path):
        unused: dict[str, Any] = {"model": model, "by": by, "draws": draws, "growth": growth}
        unused |= {"convention": convention, "columns": columns, "species": species}
        unused |= {"from_errors": from_errors, "diagonal": diagonal, **unfitted, **dialect}
        refuse_unused("is not needed for a saved fit, which knows its own layout", **unused)
        return read_saved_fit(path, layout, rates)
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
        inform(f"In the matrix, {fits._parsed.meaning}.")
        return told(fits, path, readings, files)
    finder = Finder(
        how, square=True, exclude=[p for p in files.values() if isinstance(p, str | os.PathLike)]
    )
    sources = list(finder.sources(path if isinstance(path, list | tuple) else [path]))
    if not sources:
        raise InputError("No files were given.")
    leeway, parts = Leeway(diagonal=diagonal, one_of_several=len(sources) > 1), []
    for source in sources:
        with errors_about(source.table.label) if len(sources) > 1 else contextlib.nullcontext():
            found = read_coefficients(source, how, layout, leeway, **options)
            parts.append(as_fits(found, leeway, **options) if isinstance(found, Square) else found)
    contents, notes = (
        (parts[0][0], []) if len(parts) == 1 else joined(sources, [p for p, _ in parts])
    )
    # The warnings of the fits are among the notes of their readings.
    origin = replace(contents.origin, notes=())
    recorded = settings(layout, how, diagonal=diagonal) | dict(origin.parameters) | files
    return told(
        fits_of(replace(contents, origin=origin)),
        path,
        [*(reading for _, reading in parts), *readings],
        recorded,
        notes=[*finder.notes, *notes],
        overview=f"{len(parts):,} tables: {contents.description}" * (len(parts) > 1),
    )
