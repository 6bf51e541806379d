"""Tables with a row for each observation: long tables and field sheets."""

from structstab.datasets._layouts.records.field_sheets import refuse_counts_column
from structstab.datasets._layouts.records.observations import Webs
from structstab.datasets._layouts.records.reading import read_records
