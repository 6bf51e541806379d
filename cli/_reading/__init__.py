"""Reading the files that commands are given, and saying how they were read."""

from structstab.cli._reading.fits import fits_from
from structstab.cli._reading.matrices import (
    convention_of,
    growth_from,
    matrix_and_growth,
    matrix_from,
    matrix_layout,
    network_from,
    read_run,
    source_matrix,
    stack_from,
)
from structstab.cli._reading.models import model_inputs
from structstab.cli._reading.mutualism import mutualistic_matrix, mutualistic_web
from structstab.cli._reading.surveys import census_from, fetched_survey, survey_from
from structstab.cli._reading.telling import tell, tell_survey

__all__ = [
    "census_from",
    "convention_of",
    "fetched_survey",
    "fits_from",
    "growth_from",
    "matrix_and_growth",
    "matrix_from",
    "matrix_layout",
    "model_inputs",
    "mutualistic_matrix",
    "mutualistic_web",
    "network_from",
    "read_run",
    "source_matrix",
    "stack_from",
    "survey_from",
    "tell",
    "tell_survey",
]
