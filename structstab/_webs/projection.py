"""Competition between consumers, inferred from the resources that they share."""

import functools
from collections.abc import Iterable
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from structstab._compute import Floats, Indices
from structstab._core import Origin, check_richness, noting, one_of, origin_of, remark, with_origin
from structstab._inputs import MatrixLike, as_web
from structstab._volume import LOOSE, blocks_of, expand_consumers, expand_subsets

Scaling = Literal["column-sum", "stability"]
# The expansions of equivalent matrices agree to this.
EXPANSION_TIE = 1e-6
_SCALINGS = {
    "column-sum": "each column was divided by its sum and the diagonal set to 1",
    "stability": "competition between species was scaled to half of the most that leaves the "
    "matrix positive definite",
}


def competition_matrix(
    web: MatrixLike, *, scaling: Scaling = "column-sum", transpose: bool = False
) -> pd.DataFrame:
    """As `structstab.competition_matrix`, for a web that needs no reading."""
    one_of("scaling", scaling, get_args(Scaling))
    counts, resources, consumers = as_web(web)
    if transpose:
        counts, consumers = counts.T, resources
    check_richness(len(consumers), "The web's competition matrix")
    with noting() as notes:
        note_if_counted([counts])
    names = list(consumers)
    matrix = pd.DataFrame(scale_overlaps(overlaps(counts), scaling), index=names, columns=names)
    step = Origin(
        notes=tuple(notes),
        parameters={"web": True, "scaling": scaling},
        methods=(projection_method(scaling),),
    )
    return with_origin(matrix, origin_of(web) | step)


def note_if_counted(webs: Iterable[Any]) -> None:
    if any(not np.isin(web, (0, 1)).all() for web in webs):
        remark("counts are made binary: a link matters the same however often it was seen.")


def projection_method(scaling: str) -> str:
    return (
        "Competition between two consumers was the number of resources that they shared; "
        f"{_SCALINGS[scaling]}."
    )


def overlaps(counts: NDArray[Any]) -> Floats:
    """G, the number of resources that each pair of consumers shares."""
    links = (counts > 0).astype(float)
    return np.asarray(links.T @ links)


def scale_overlaps(shared: Floats, scaling: Scaling) -> Floats:
    """The competition matrix for G, or for each G in a stack."""
    own = np.arange(shared.shape[-1])
    diagonal = shared[..., own, own]
    if scaling == "column-sum":
        matrix, diagonal = shared / shared.sum(axis=-2, keepdims=True), np.ones_like(diagonal)
    else:
        # D + tO is positive definite until t times the lowest eigenvalue of D^−½ O D^−½ is −1.
        cosines = shared / np.sqrt(diagonal[..., :, None] * diagonal[..., None, :])
        cosines[..., own, own] = 0
        depth = -np.linalg.eigvalsh(cosines)[..., :1, None]
        matrix = shared * (0.5 / np.where(depth > 0, depth, 1))
    matrix[..., own, own] = diagonal
    return np.asarray(matrix)


def scaled_blocks(shared: Floats, subsets: Indices, scaling: Scaling) -> Floats:
    """For each row of consumers, a matrix with the ω of their block of G, scaled afresh."""
    blocks = blocks_of(shared, subsets, scaling == "column-sum")
    return blocks if scaling == "column-sum" else scale_overlaps(blocks, scaling)


def expand_blocks(
    shared: Floats, scaling: Scaling, subsets: Indices, tolerance: float = LOOSE
) -> tuple[Floats, Floats]:
    """ω of each of `scaled_blocks` by the expansion, and its error. Rows must be sorted."""
    if scaling == "column-sum":
        return expand_consumers(shared, subsets, tolerance)
    matrices = functools.partial(scaled_blocks, shared, scaling=scaling)
    return expand_subsets(matrices, subsets, subsets.shape[1], tolerance)
