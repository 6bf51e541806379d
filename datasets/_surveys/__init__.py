"""Whole surveys: put together from files, downloaded, or simulated."""

from structstab.datasets._surveys.download import (
    DATASETS,
    chamela,
    fetch,
    find_dataset,
    load_dataset,
)
from structstab.datasets._surveys.example import example_survey
from structstab.datasets._surveys.loading import load_survey

__all__ = [
    "DATASETS",
    "chamela",
    "example_survey",
    "fetch",
    "find_dataset",
    "load_dataset",
    "load_survey",
]
