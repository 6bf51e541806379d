"""The part of a feasibility domain that lies within another, or within linear constraints."""

import math
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from structstab._compute import Floats, Seed, resolve_seed, stream
from structstab._core import (
    AccuracyWarning,
    ComputationError,
    InputError,
    Summary,
    positive_number,
    warn,
    with_error,
)
from structstab._domain.singularity import check_regular
from structstab._given import matrix_in
from structstab._inputs import Convention, MatrixLike, as_interactions, labelling
from structstab._omega import omega_with_error
from structstab._results import Result, analysis
from structstab._volume import (
    Volume,
    analyse,
    cone_volume,
    cutting,
    half_space_volume,
    restricted_volume,
    unit_columns,
)

# A whole domain is cheap to measure beside a part of one, so it is measured this much better.
_WHOLE = 0.1


@dataclass(frozen=True, repr=False)
class _Part(Result):
    volume: float
    std_error: float
    log_volume: float
    omega: float
    omega_se: float
    seed: int

    @property
    def table(self) -> pd.DataFrame:
        """The result as one row."""
        return pd.DataFrame([asdict(self)]).drop(columns="seed")

    def __repr__(self) -> str:
        return (
            f"{type(self).__name__}(volume={self.volume:.4g}, std_error={self.std_error:.2g}, "
            f"omega={self.omega:.4g})"
        )


@dataclass(frozen=True, repr=False)
class Overlap(_Part):
    """What two feasibility domains share.

    Attributes
    ----------
    volume, std_error, log_volume
        The share of all directions that lies in both, with its standard error and its logarithm.
    omega, omega_se
        The same on the scale of ω.
    share_a, share_a_se, share_b, share_b_se
        The share of each domain that lies in the other.
    """

    share_a: float
    share_a_se: float
    share_b: float
    share_b_se: float

    def _summary(self) -> Summary:
        facts = {
            "ω": with_error(self.omega, self.omega_se),
            "volume": with_error(self.volume, self.std_error),
            "share of A's domain": with_error(self.share_a, self.share_a_se),
            "share of B's domain": with_error(self.share_b, self.share_b_se),
            "seed": self.seed,
        }
        return Summary("Overlap of two domains", facts)


@dataclass(frozen=True, repr=False)
class Constrained(_Part):
    """The part of a feasibility domain that meets constraints on K.

    Attributes
    ----------
    volume, std_error, log_volume, omega, omega_se
        As in `Overlap`.
    share, share_se
        The share of the domain that meets the constraints.
    probability, probability_se
        The chance of feasibility, given that K meets them.
    """

    share: float
    share_se: float
    probability: float
    probability_se: float

    def _summary(self) -> Summary:
        facts = {
            "ω": with_error(self.omega, self.omega_se),
            "share of the domain": with_error(self.share, self.share_se),
            "chance of feasibility": with_error(self.probability, self.probability_se),
            "seed": self.seed,
        }
        return Summary("Domain under constraints", facts)


def _described(
    part: Volume, size: int, tolerance: float
) -> tuple[float, float, float, float, float]:
    if part.error > tolerance:
        message = f"The volume has a relative error of {part.error:.2g}, above {tolerance:g}."
        warn(message, AccuracyWarning)
    volume = math.exp(part.log)
    return volume, volume * part.error, part.log, *omega_with_error(part.log, part.error, size)


def _share(part: Volume, whole: Volume) -> tuple[float, float]:
    share = min(1.0, math.exp(part.log - whole.log))
    return share, 0.0 if part is whole else share * math.hypot(part.error, whole.error)


def _blur(matrix: Floats, faces: Floats, name: str) -> float:
    """What rounding could add to or take from a thin cone by moving its faces, as a share."""
    edges = unit_columns(matrix)
    heights = np.einsum("ij,ji->i", faces, edges)
    blur = math.ulp(1.0) * float((np.abs(faces / heights[:, None]) @ np.abs(edges)).sum())
    if not blur < 1:
        raise ComputationError(
            f"{name} is so nearly singular that rounding decides where the faces of its "
            "feasibility domain lie, so the overlap cannot be measured."
        )
    return blur


@analysis
def overlap(
    A: MatrixLike,
    B: MatrixLike,
    *,
    seed: Seed = None,
    tolerance: float = 5e-3,
    convention: Convention | None = None,
) -> Overlap:
    """The environments in which two communities of the same species are both feasible.

    It is exact up to three species, and otherwise sampled to a relative error of `tolerance`.
    Species are matched by name if both matrices have names, and otherwise by position.

    Returns
    -------
    Overlap
        The shared volume, and the share of each domain that it makes up.

    Examples
    --------
    >>> import structstab as ss
    >>> shared = ss.overlap([[1, 0.2], [0.2, 1]], [[1, 0.6], [0.6, 1]])
    >>> round(shared.share_a, 3), shared.share_b
    (0.417, 1.0)
    """
    tolerance, seed = positive_number("tolerance", tolerance), resolve_seed(seed)
    (first, species), (second, others) = (
        as_interactions(matrix_in(matrix, name), convention, name)
        for matrix, name in ((A, "A"), (B, "B"))
    )
    check_regular(first, species, "A")
    check_regular(second, others, "B")
    matrices = [first, second[labelling.matching_peers(others, species, "B", "A")]]

    # Draws come from the smaller domain, which also makes the order of A and B irrelevant.
    cones = [analyse(matrix) for matrix in matrices]
    order = sorted((0, 1), key=lambda k: (cones[k].expansion, matrices[k].tobytes()))
    wholes = {
        k: cone_volume(matrices[k], _WHOLE * tolerance, stream(seed, order.index(k))) for k in order
    }
    # Inverted by rows, a face passes through its edges to within rounding, however thin the cone.
    faces = [np.linalg.inv(matrix.T).T for matrix in matrices]
    sharp = [not cone.rounding or np.array_equal(matrices[0], matrices[1]) for cone in cones]
    inside = [k for k in order if sharp[1 - k] and not len(cutting(matrices[k], faces[1 - k]))]
    if inside:
        part = wholes[inside[0]]
        wholes |= dict.fromkeys(inside, part)
    else:
        small, large = order
        blur = 0.0 if sharp[large] else _blur(matrices[large], faces[large], "AB"[large])
        part = restricted_volume(matrices[small], faces[large], tolerance, stream(seed))
        part = Volume(part.log, math.hypot(part.error, blur))
    shares = *_share(part, wholes[0]), *_share(part, wholes[1])
    return Overlap(*_described(part, len(species), tolerance), seed, *shares)


def constrained(matrix: Floats, constraints: Floats, tolerance: float, seed: int) -> Constrained:
    allowed = half_space_volume(constraints, tolerance, stream(seed, "allowed"))
    if allowed.log == -math.inf:
        raise InputError("The constraints contradict each other: no range of K meets them all.")
    part = whole = cone_volume(matrix, _WHOLE * tolerance, stream(seed, "whole"))
    if len(cutting(matrix, constraints)):
        part = restricted_volume(matrix, constraints, tolerance, stream(seed))
    shares = *_share(part, whole), *_share(part, allowed)
    return Constrained(*_described(part, len(matrix), tolerance), seed, *shares)
