"""Readers of users' files, and data to try the package on."""

from structstab._survey import Reading, Survey
from structstab.datasets._download import chamela, fetch
from structstab.datasets._example import example_survey
from structstab.datasets._read import read_matrix, read_survey, read_web

__all__ = [
    "Reading",
    "Survey",
    "chamela",
    "example_survey",
    "fetch",
    "read_matrix",
    "read_survey",
    "read_web",
]
