"""The reader of fitted coefficients."""

import os
from dataclasses import replace
from typing import Any, Unpack

import pandas as pd

from structstab._coexistence import Fits, Model
from structstab._core import (
    UNKNOWN,
    collected_warnings,
    inform,
    only_options,
    origin_of,
    refuse_unused,
    with_origin,
)
from structstab._inputs import Convention
from structstab.datasets._files import (
    Finder,
    field_names,
    fits_table,
    frames_in,
    load_environments,
    load_rates,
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
    **dialect: Unpack[DialectOptions],
) -> Fits:
    """Read fitted coefficients, for `structstab.subsets` and `structstab.invasions`.

    The options up to `skip_missing` are those of `structstab.Fits`, and the rest are those of
    `read_matrix`. Species, groups and draws are text. An error gives the row's number in the file.

    Parameters
    ----------
    path
        A row for each focal species and competitor, or whatever `read_matrix` takes, with any
        growth rates beside it. A matrix that was read or projected already is taken as it is.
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
    options |= {"skip_missing": skip_missing, **fields}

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
    if not how.labels and (table := fits_table(source)):
        refuse_unused("is not for a table of fits", **unfitted, diagonal=diagonal)
        fits, reading = read_fitted(source, table, layout, **options)
    else:
        square = read_square(source, how, layout, diagonal)
        if growth is None:
            options["growth"], reading = square.with_growth()
        else:
            _, reading = square.without_growth()
        with collected_warnings() as warnings:
            fits = Fits(square.matrix, **options)
        description = f"{reading.description}; {fits._meaning}"
        reading = replace(reading, description=description, notes=(*reading.notes, *warnings))
    # The warnings of the fits are among the notes of their reading.
    origin = replace(origin_of(fits), notes=())
    recorded = settings(layout, how, diagonal=diagonal) | dict(origin.parameters)
    return told(with_origin(fits, origin), path, [reading, *readings], recorded | files)
