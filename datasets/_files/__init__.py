"""From inputs to matrices, webs, environments and side tables, with notes on how each was read."""

from structstab.datasets._files.coefficients import (
    as_fits,
    load_matrix,
    load_square,
    one_square,
    read_coefficients,
)
from structstab.datasets._files.finder import Finder, Source, only_table, source_name
from structstab.datasets._files.fits import (
    field_names,
    fits_table,
    load_rates,
    matrices_table,
    table_frame,
)
from structstab.datasets._files.loading import (
    load_environments,
    load_mutualism,
    load_network,
    load_web,
)
from structstab.datasets._files.matrices import Square, is_square, refuse_edge_options
from structstab.datasets._files.several_fits import joined
from structstab.datasets._files.side_tables import (
    SynonymsLike,
    headed_table,
    read_metadata,
    read_synonyms,
)
from structstab.datasets._files.telling import frames_in, told
from structstab.datasets._files.webs import describe_webs, most_consumers, read_webs, web_frame
