"""An interaction matrix, or many, in whatever form an analysis is given them.

The readers are slow to import, so that waits until a table needs them.
"""

import os
from dataclasses import dataclass, replace
from typing import Any, Protocol, runtime_checkable

import numpy as np
import pandas as pd

from structstab._core import InputError, Origin, SeveralTables, name_key, origin_of, remark
from structstab._fits import Fits, fits_of, groups_of, shape_of
from structstab._given.labels import own_labels, with_own_labels
from structstab._inputs import Convention, MatrixLike, edge_lists, labelling
from structstab._webs import Survey


@runtime_checkable
class HasFits(Protocol):
    """The result of fitting an experiment."""

    @property
    def fits(self) -> Fits: ...


# What an analysis takes as many matrices.
Tables = Fits | Survey | HasFits


@dataclass(frozen=True)
class OneMatrix:
    """A as it was written, with any K and any `pace`, as in `Group`."""

    A: MatrixLike
    K: Any = None
    pace: Any = None

    @property
    def _origin(self) -> Origin:
        return origin_of(self.A)


def read_one_or_many(table: Any, *, with_growth: bool, **options: Any) -> OneMatrix | Fits:
    """One matrix if the table holds no more, and otherwise fits. Options are `read_matrix`'s."""
    from structstab.datasets import read_fits
    from structstab.datasets._readers import read_one

    growth, convention = options.pop("growth", None), options.pop("convention", None)
    try:
        return OneMatrix(*read_one(table, with_growth=with_growth, **options))
    except SeveralTables:
        return read_fits(table, growth=growth, convention=convention, **options)


def one_or_many(
    data: Any, K: Any = None, convention: Convention | None = None, *, with_growth: bool = True
) -> OneMatrix | Fits:
    """For an analysis that has one form for a matrix, and another for fits."""
    if isinstance(K, str | os.PathLike):
        from structstab.datasets import read_growth

        K = read_growth(K)
    if isinstance(data, OneMatrix):
        return data if K is None else replace(data, K=K)
    if fits := _already_fits(data, K, convention):
        return fits
    if not _needs_reading(data):
        return OneMatrix(data, K)
    wanted = with_growth and K is None
    found = read_one_or_many(data, with_growth=wanted, growth=K, convention=convention)
    if isinstance(found, Fits):
        return found
    A = with_own_labels(found.A, data) if isinstance(data, pd.DataFrame) else found.A
    own = K if found.K is None else found.K.set_axis(A.columns, axis=1)
    return OneMatrix(A, own, found.pace)


def matrix_in(data: Any, what: str = "The matrix") -> MatrixLike:
    """For an analysis of one matrix and nothing else. Fits may hold it, if they hold no more."""
    found = one_or_many(data, with_growth=False)
    if isinstance(found, OneMatrix):
        return found.A
    first, *others = groups_of(found)
    if others or len(first.A) > 1:
        raise InputError(f"{what} must be one matrix. Choose one of {found!r} with its `matrix`.")
    return found.matrix()


def fits_in(data: Any, K: Any = None, convention: Convention | None = None) -> Fits | None:
    """The fits that an analysis was given, as such or as a table. None for a bare matrix."""
    if fits := _already_fits(data, K, convention):
        return fits
    if K is not None or not _needs_reading(data):
        return None
    from structstab.datasets import read_fits

    if not isinstance(data, pd.DataFrame):
        return read_fits(data, convention=convention)
    if data.columns.is_unique and data.index.is_unique and data.index.isin(data.columns).all():
        data = data[[*data.index, *data.columns.drop(data.index)]]  # The rows give the order.
    fits = read_fits(data, convention=convention)
    groups = [replace(own, species=own_labels(own.species, data)) for own in groups_of(fits)]
    return fits_of(replace(fits._parsed, groups=groups, origin=origin_of(fits)))


def network_in(data: Any) -> Any:
    """As `matrix_in`, for a network that may be sparse, and of any size."""
    if not _needs_reading(data):
        return data
    from structstab.datasets import read_network

    found = read_network(data)
    if not isinstance(data, pd.DataFrame):
        return found
    if isinstance(found, pd.DataFrame):
        return with_own_labels(found, data)
    return replace(found, species=own_labels(found.species, data))


def _already_fits(data: Any, K: Any, convention: Convention | None) -> Fits | None:
    if isinstance(data, Survey):
        remark(
            "each web is taken as competition among its consumers. For mutualists, give "
            "`mutualism_matrix` of the survey."
        )
        return Fits.from_webs(data, growth=K)
    if isinstance(data, pd.DataFrame | np.ndarray) or not isinstance(data, Fits | HasFits):
        return None
    if K is not None or convention is not None:
        raise InputError("Fits hold their own K and sign, so give neither K nor convention.")
    return data if isinstance(data, Fits) else data.fits


def _needs_reading(data: Any) -> bool:
    """False for arrays, and for frames in which a reader would find nothing to change."""
    if not isinstance(data, pd.DataFrame):
        return isinstance(data, str | os.PathLike)
    if data.empty:
        return False
    rows, columns = (labelling.labels_of(data, axis, size) for axis, size in enumerate(data.shape))
    if set(map(name_key, rows)) != set(map(name_key, columns)):
        if shape_of(data, {}) in ("pairs", "draws"):
            return True
        if edge_lists.ends(columns, "The matrix"):
            return len(columns) > 3
        if len(rows) != len(columns) or not any(map(labelling.counts_from_zero, (rows, columns))):
            return not all(map(labelling.counts_from_zero, (rows, columns)))
    from structstab.datasets._formats import vocabulary

    sides = (str(side.name or "") for side in data.axes)
    margins = (vocabulary.word(str(name)) in {*vocabulary.TOTALS, "all"} for name in columns[-1:])
    return any(map(vocabulary.names_a_side, sides)) or any(margins)
