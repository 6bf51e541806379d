"""Errors, messages, limits, names and checks of arguments. Nothing here imports NumPy."""

from structstab._core.arguments import (
    number_between,
    one_of,
    positive_number,
    refuse_unused,
    user_path,
    whole_number,
)
from structstab._core.errors import (
    AccuracyWarning,
    ComputationError,
    FileError,
    InputError,
    InputWarning,
    SeveralTables,
    StructstabError,
    StructstabWarning,
    WriteError,
    check_keys,
    errors_about,
    listing,
    only_options,
    suggestion,
)
from structstab._core.limits import MOST_CELLS, MOST_SPECIES, check_cells, check_richness
from structstab._core.messages import Note, Remedy, advice, join, message_of, option
from structstab._core.names import (
    Names,
    community_label,
    held_apart,
    joined_names,
    name_key,
    natural_order,
    printable,
    respelling_note,
    respellings,
    species_key,
    split_names,
    tidy_name,
)
from structstab._core.notebooks import Summarised, Summary
from structstab._core.origins import (
    UNKNOWN,
    Origin,
    Reading,
    gathered_notes,
    made_by,
    notes_of,
    origin_of,
    setting_of,
    with_origin,
)
from structstab._core.readable import number, value_text, with_error
from structstab._core.telling import (
    Audience,
    Progress,
    audience,
    collected_warnings,
    inform,
    noting,
    progress_bar,
    remark,
    setting,
    showing_bar,
    spelt,
    warn,
    watched,
)
