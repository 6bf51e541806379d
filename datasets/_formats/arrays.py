"""NumPy's npy and npz files. Pickled objects are never loaded."""

import io
import math
from dataclasses import dataclass, field
from typing import IO, Any

import numpy as np

from structstab._core import InputError, check_cells


@dataclass
class Array:
    """A table of numbers without names."""

    label: str
    values: Any
    format: str = "NumPy array"
    notes: list[str] = field(default_factory=list)


def measure_array(stream: IO[bytes], label: str) -> tuple[int, ...]:
    """The shape that the header declares."""
    try:
        first = np.lib.format.read_magic(stream) == (1, 0)
        read = np.lib.format.read_array_header_1_0 if first else np.lib.format.read_array_header_2_0
        shape = read(stream)[0]
    except ValueError as error:
        raise InputError(f"{label} cannot be read as a NumPy array ({error}).") from None
    check_cells(math.prod(shape), label)
    return tuple(shape)


def read_array(data: bytes, label: str) -> Array:
    try:
        return Array(label, np.load(io.BytesIO(data), allow_pickle=False))
    except (ValueError, EOFError) as error:
        raise InputError(f"{label} cannot be read as an array of numbers ({error}).") from None


def read_sparse(data: bytes, label: str) -> Array:
    """What ``scipy.sparse.save_npz`` writes."""
    from scipy import sparse

    try:
        matrix = sparse.load_npz(io.BytesIO(data))
        check_cells(max(matrix.shape), label)
        if hasattr(matrix, "check_format"):
            matrix.check_format()
        return Array(label, matrix, "SciPy sparse array")
    except (ValueError, KeyError, NotImplementedError) as error:
        raise InputError(f"{label} cannot be read as a sparse array ({error}).") from None
