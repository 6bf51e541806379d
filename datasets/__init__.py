"""Readers of users' files, generators of random communities, and data to try the package on."""

from structstab._survey import Reading, Survey
from structstab.datasets._cooperation import cooperation_matrices
from structstab.datasets._download import chamela, fetch
from structstab.datasets._example import example_survey
from structstab.datasets._generators import niche_pool, niche_web, random_pool, random_web
from structstab.datasets._read import read_matrix, read_survey, read_web

__all__ = [
    "Reading",
    "Survey",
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
