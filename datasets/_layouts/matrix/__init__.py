"""Sheets laid out as matrices: which of their rows and columns are names, margins or species."""

from structstab.datasets._layouts.matrix.margins import drop_summaries, names_an_amount
from structstab.datasets._layouts.matrix.stacked import (
    filled_forward,
    has_stacked_header,
    join_genera,
)
from structstab.datasets._layouts.matrix.table import fewest_species, matrix_table
