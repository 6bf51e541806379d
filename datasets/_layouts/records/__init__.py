"""Tables with a row for each observation: long tables, field sheets and censuses."""

from structstab.datasets._layouts.records.censuses import read_plants
from structstab.datasets._layouts.records.field_sheets import refuse_counts_column
from structstab.datasets._layouts.records.observations import Webs
from structstab.datasets._layouts.records.pasted import under_one_header
from structstab.datasets._layouts.records.reading import read_records
