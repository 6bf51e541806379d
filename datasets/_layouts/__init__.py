"""From a sheet's cells to species and counts: headers, matrices, long tables and names."""

from structstab.datasets._formats import vocabulary
from structstab.datasets._layouts.corners import is_turned
from structstab.datasets._layouts.doubts import (
    alike_fields,
    doubts_across_webs,
    doubts_within_webs,
    on_both_sides,
)
from structstab.datasets._layouts.grid import (
    Grid,
    linked,
    read_grid,
    sparse_links,
)
from structstab.datasets._layouts.header import (
    Table,
    data_rows,
    first_after_titles,
    raise_names,
    row_with,
    table_under,
)
from structstab.datasets._layouts.matrix import fewest_species, filled_forward, matrix_table
from structstab.datasets._layouts.records import (
    Webs,
    read_plants,
    read_records,
    refuse_counts_column,
    under_one_header,
)
from structstab.datasets._layouts.species import (
    Synonyms,
    alike_names,
    merge_repeats,
    naming_notes,
    unify_webs,
)
