"""How inner loops are compiled, and the array types that they take."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from structstab._compute.caching import keep_on_disk

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, so that they vectorise, but NaN and infinity keep their meaning.
OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz"}}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and cache the machine code on disk."""
    compiled = numba.njit(no_cfunc_wrapper=True, **OPTIONS)(function)
    keep_on_disk(compiled)
    return cast(Function, compiled)


def routine(function: Function) -> Function:
    """Compile a function that only kernels call. It stays a plain function when Python calls it.

    It is always inlined. Otherwise a fresh kernel and a cached one could call copies that were
    optimised differently, and a first run would differ from later ones in the last digits.
    """
    register = numba.extending.register_jitable(forceinline=True, no_cfunc_wrapper=True, **OPTIONS)
    return cast(Function, register(function))
