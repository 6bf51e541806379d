"""Readers of users' files, generators of random communities, and data to try the package on."""

from typing import TYPE_CHECKING

from structstab._lazy import lazy_names

if TYPE_CHECKING:
    from structstab.datasets._cooperation import cooperation_matrices
    from structstab.datasets._download import chamela, fetch
    from structstab.datasets._example import example_survey
    from structstab.datasets._generators import niche_pool, niche_web, random_pool, random_web
    from structstab.datasets._read import read_matrix, read_survey, read_web

__all__ = [
    "chamela",
    "cooperation_matrices",
    "example_survey",
    "fetch",
    "niche_pool",
    "niche_web",
    "random_pool",
    "random_web",
    "read_matrix",
    "read_survey",
    "read_web",
]

__getattr__ = lazy_names(
    __name__,
    {
        "_cooperation": "cooperation_matrices",
        "_download": "chamela fetch",
        "_example": "example_survey",
        "_generators": "niche_pool niche_web random_pool random_web",
        "_read": "read_matrix read_survey read_web",
    },
)


def __dir__() -> list[str]:
    return __all__
