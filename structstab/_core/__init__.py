"""Errors, limits, names and checks of arguments. Nothing here imports NumPy."""

from structstab._core.advice import offering, only_options
from structstab._core.arguments import (
    Progress,
    number_between,
    one_of,
    positive_number,
    whole_number,
)
from structstab._core.errors import (
    AccuracyWarning,
    ComputationError,
    FileError,
    InputError,
    InputWarning,
    StructstabError,
    StructstabWarning,
    WriteError,
    check_keys,
    collected_warnings,
    listing,
    suggestion,
    warn,
)
from structstab._core.lazy import lazy_names
from structstab._core.limits import MOST_CELLS, MOST_SPECIES, check_cells, check_richness
from structstab._core.names import (
    Names,
    held_apart,
    name_key,
    natural_order,
    respelling_note,
    respellings,
    species_key,
    tidy_name,
)
from structstab._core.notebooks import Summarised, Summary, plus_minus

__all__ = [
    "MOST_CELLS",
    "MOST_SPECIES",
    "AccuracyWarning",
    "ComputationError",
    "FileError",
    "InputError",
    "InputWarning",
    "Names",
    "Progress",
    "StructstabError",
    "StructstabWarning",
    "Summarised",
    "Summary",
    "WriteError",
    "check_cells",
    "check_keys",
    "check_richness",
    "collected_warnings",
    "held_apart",
    "lazy_names",
    "listing",
    "name_key",
    "natural_order",
    "number_between",
    "offering",
    "one_of",
    "only_options",
    "plus_minus",
    "positive_number",
    "respelling_note",
    "respellings",
    "species_key",
    "suggestion",
    "tidy_name",
    "warn",
    "whole_number",
]
