"""Webs of resources and consumers: surveys of them, and the competition that they imply."""

from structstab._webs.fields import (
    FieldNames,
    chosen_fields,
    field_key,
    groups_by,
    in_order,
    site_fields,
)
from structstab._webs.filters import Filter, Rule
from structstab._webs.mutualism import Mutualism, mutualism_grid, mutualism_matrix
from structstab._webs.projection import (
    Scaling,
    competition_matrix,
    expand_blocks,
    overlaps,
    scale_overlaps,
    scaled_blocks,
)
from structstab._webs.survey import MutualisticReading, Reading, Survey, checked_survey, notes_of

__all__ = [
    "FieldNames",
    "Filter",
    "Mutualism",
    "MutualisticReading",
    "Reading",
    "Rule",
    "Scaling",
    "Survey",
    "checked_survey",
    "chosen_fields",
    "competition_matrix",
    "expand_blocks",
    "field_key",
    "groups_by",
    "in_order",
    "mutualism_grid",
    "mutualism_matrix",
    "notes_of",
    "overlaps",
    "scale_overlaps",
    "scaled_blocks",
    "site_fields",
]
