"""Competition between consumers, inferred from the resources that they share."""

import functools
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from structstab._compute import Floats, Indices
from structstab._core import Origin, check_richness, one_of, origin_of, with_origin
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
    """The competition matrix of the consumers in a web (Medeiros et al. 2021).

    The web B is made binary, and species without links are dropped. G = BᵀB then counts the
    resources that each pair of consumers shares.

    Parameters
    ----------
    web
        Link counts, with resources (plants) in rows and consumers (herbivores) in columns.
    scaling
        "column-sum" divides each column of G by its sum, then sets the diagonal to 1. "stability"
        keeps the diagonal of G, and multiplies the rest by half of the largest factor that leaves
        the matrix positive definite.
    transpose
        Take the rows for the consumers.

    Returns
    -------
    pandas.DataFrame
        A, with a row and a column for each consumer.

    Examples
    --------
    >>> import structstab as ss
    >>> ss.competition_matrix([[1, 1], [0, 5], [0, 2]])
         0     1
    0  1.0  0.25
    1  0.5  1.00
    """
    one_of("scaling", scaling, get_args(Scaling))
    counts, resources, consumers = as_web(web)
    if transpose:
        counts, consumers = counts.T, resources
    check_richness(len(consumers), "The web's competition matrix")
    names = list(consumers)
    matrix = pd.DataFrame(scale_overlaps(overlaps(counts), scaling), index=names, columns=names)
    step = Origin(
        parameters={"web": True, "scaling": scaling}, methods=(projection_method(scaling),)
    )
    return with_origin(matrix, origin_of(web) | step)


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
