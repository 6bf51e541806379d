"""From inputs to matrices, webs, environments and side tables, with notes on how each was read."""

from structstab.datasets._files.finder import Finder, Source, only_table, source_name
from structstab.datasets._files.fits import (
    field_names,
    fits_table,
    load_rates,
    matrices_table,
    read_fitted,
)
from structstab.datasets._files.loading import (
    load_environments,
    load_matrix,
    load_mutualism,
    load_network,
    load_square,
    load_web,
)
from structstab.datasets._files.matrices import is_square, read_square, refuse_edge_options
from structstab.datasets._files.side_tables import (
    SynonymsLike,
    read_metadata,
    read_synonyms,
)
from structstab.datasets._files.telling import frames_in, told
from structstab.datasets._files.webs import describe_webs, most_consumers, read_webs, web_frame
