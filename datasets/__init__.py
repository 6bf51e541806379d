"""Readers of users' files, generators of random communities, and data to try the package on."""

from typing import TYPE_CHECKING

from structstab._core import lazy_names

if TYPE_CHECKING:
    from structstab.datasets._generators import (
        SimulatedSurvey,
        cooperation_matrices,
        example_survey,
        niche_pool,
        niche_web,
        random_pool,
        random_web,
        simulate_survey,
    )
    from structstab.datasets._readers import read_fits, read_matrix, read_survey, read_web
    from structstab.datasets._surveys import chamela, fetch

__all__ = [
    "SimulatedSurvey",
    "chamela",
    "cooperation_matrices",
    "example_survey",
    "fetch",
    "niche_pool",
    "niche_web",
    "random_pool",
    "random_web",
    "read_fits",
    "read_matrix",
    "read_survey",
    "read_web",
    "simulate_survey",
]

__getattr__ = lazy_names(
    __name__,
    {
        "_generators": "SimulatedSurvey simulate_survey cooperation_matrices "
        "example_survey niche_pool niche_web random_pool "
        "random_web",
        "_readers": "read_fits read_matrix read_survey read_web",
        "_surveys": "chamela fetch",
    },
)


def __dir__() -> list[str]:
    return __all__
