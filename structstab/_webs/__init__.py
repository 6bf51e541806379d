"""Webs of resources and consumers: surveys of them, and the competition that they imply."""

from structstab._webs.projection import Scaling, competition_matrix, overlaps, scale_overlaps
from structstab._webs.survey import FieldNames, Reading, Survey, chosen_fields, groups_by, notes_of

__all__ = [
    "FieldNames",
    "Reading",
    "Scaling",
    "Survey",
    "chosen_fields",
    "competition_matrix",
    "groups_by",
    "notes_of",
    "overlaps",
    "scale_overlaps",
]
