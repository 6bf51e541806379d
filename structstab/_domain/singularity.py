"""The refusal of a singular matrix, where an analysis needs a domain with an inside."""

import math

from structstab._compute import Floats
from structstab._core import InputError, Names, listing
from structstab._volume import binary_scale, determinant_of


def check_regular(matrix: Floats, species: Names, what: str = "The matrix") -> float:
    """Returns the condition number."""
    found = determinant_of(binary_scale(matrix, axis=0)[0])
    if found.log_abs == -math.inf:
        raise InputError(
            f"{what} is singular: the effects of species "
            f"{listing(species[index] for index in found.dependent)} are linearly dependent, so "
            "its feasibility domain has no volume. Remove or merge one of them."
        )
    return found.condition
