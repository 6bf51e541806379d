"""Webs of resources and consumers: surveys of them, and the competition that they imply."""

from structstab._webs.census import CensusLike, plants_of
from structstab._webs.fields import (
    FieldNames,
    chosen_fields,
    field_key,
    fields_text,
    groups_by,
    in_order,
    plain_fields,
    site_fields,
)
from structstab._webs.filters import Filter, Rule
from structstab._webs.mutualism import STRENGTH_NOTE, STRENGTHS, Links, Mutualism, mutualism_frame
from structstab._webs.projection import (
    EXPANSION_TIE,
    Scaling,
    competition_matrix,
    expand_blocks,
    note_if_counted,
    overlaps,
    projection_method,
    scale_overlaps,
    scaled_blocks,
)
from structstab._webs.stacks import WebModel, expand_webs, web_matrix, web_model
from structstab._webs.survey import Survey, checked_survey
