"""Whole surveys: put together from files, or downloaded."""

from structstab.datasets._surveys.census import load_census
from structstab.datasets._surveys.download import (
    DATASETS,
    find_dataset,
    load_dataset,
)
from structstab.datasets._surveys.loading import load_survey
