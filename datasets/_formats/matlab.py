"""MATLAB's mat files, up to version 7."""

import io
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from structstab._core import InputError
from structstab.datasets._formats.mat_elements import CheckedMat
from structstab.datasets._formats.objects import Path, Variable, arrays, as_texts, frame


def read_matlab(data: bytes, label: str, *, square: bool) -> list[Variable]:
    from scipy.io import loadmat

    try:
        with warnings.catch_warnings(action="ignore"):
            # A zero among the first bytes marks version 4, which SciPy reads in plain Python.
            checked = data if 0 in data[:4] else CheckedMat(data, label).data
            found = loadmat(io.BytesIO(checked), spmatrix=False)
            own = {name: value for name, value in found.items() if not name.startswith("__")}
            return [v for name, value in own.items() for v in _variables((name,), value, square)]
    except InputError:
        raise
    except OverflowError as error:
        raise InputError(f"{label} is too large, or damaged: {error}.") from None
    except Exception as error:  # SciPy raises every kind for a damaged file.
        raise InputError(
            f"{label} cannot be read as a MATLAB file ({str(error)[:80] or 'it ends early'}). It "
            "is damaged or incomplete. If MATLAB opens it, save the matrix alone with '-v7'."
        ) from None


def _variables(path: Path, value: Any, square: bool) -> Iterator[Variable]:
    if hasattr(value, "nnz") and value.dtype.kind in "biuf":
        if hasattr(value, "check_format"):
            if (np.diff(value.indptr) < 0).any():
                raise ValueError("the indices of a sparse matrix are out of order")
            value.check_format(full_check=True)
        yield from arrays(path, "MATLAB sparse matrix", value, [None, None], square=False)
    elif not isinstance(value, np.ndarray) or not value.size:
        yield Variable(path)
    elif value.dtype.kind in "biuf":
        sides = [None] * value.ndim
        yield from arrays(path, "MATLAB matrix", value.astype(float), sides, square=square)
    elif value.dtype.names:
        for k, record in enumerate(value.ravel(order="F"), 1):
            within = (*path, str(k)) if value.size > 1 else path
            for name in value.dtype.names:
                yield from _variables((*within, name), record[name], square)
    elif value.dtype.kind != "O":
        yield Variable(path)
    elif not all(map(_is_cell, value.flat)):
        for k, member in enumerate(value.ravel(order="F"), 1):
            yield from _variables((*path, str(k)), member, square)
    elif value.ndim == 2 and min(value.shape) > 1:
        rows = [list(map(_cell_text, row)) for row in value]
        yield frame(path, "MATLAB cell array", rows.copy, value.size)
    else:
        yield Variable(path)


def _is_cell(value: Any) -> bool:
    """Whether a member of a cell array is one text or one number, as a spreadsheet's cell is."""
    return isinstance(value, np.ndarray) and value.size <= 1 and value.dtype.kind in "biufU"


def _cell_text(value: Any) -> str:
    if not value.size:
        return ""
    return value.item() if value.dtype.kind == "U" else as_texts(value.ravel().astype(float))[0]
