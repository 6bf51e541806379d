"""Matrices, webs and vectors as users pass them, and the rule that matches their species."""

from structstab._inputs import edge_lists, labelling
from structstab._inputs.matrices import (
    Convention,
    MatrixLike,
    as_aligned,
    as_counts,
    as_frame,
    as_interactions,
    as_square,
    as_vectors,
    as_web,
    both_guilds,
)
