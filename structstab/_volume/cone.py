"""The feasibility cone of one matrix, split into the parts whose volumes multiply."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from structstab._compute import Floats, Indices, kernel
from structstab._core import ComputationError
from structstab._volume import closed_form
from structstab._volume.determinant import Determinant, binary_scale, determinant_of
from structstab._volume.expansion import propagation
from structstab._volume.expansion.block import Block, fit_block

# Below this condition number, Q holds all that matters about A.
_GRAM_CONDITION = 1e3
# Cosines this small are the rounding error of a right angle.
_RIGHT_ANGLE = 1e-15
_BLUR = 1e-8
# The error that doubles and the fitted special functions leave in log J, for each species.
_ARITHMETIC = 1e-13


@dataclass
class Cone:
    """log Ω is ``known`` plus log J of every block. A singular matrix has ``known`` = −∞.

    ``dependent`` lists the species that are, or nearly are, linearly dependent, and ``rounding``
    bounds what the rounding of the matrix's entries does to log Ω.
    """

    size: int
    known: float = 0.0
    blocks: list[Block] = field(default_factory=list)
    dependent: list[int] = field(default_factory=list)
    rounding: float = 0.0

    @property
    def expansion(self) -> float:
        """The deterministic estimate of log Ω."""
        return self.known + sum(block.log_integral for block in self.blocks)

    @property
    def least_error(self) -> float:
        """The error in log Ω that no sampling removes. A closed form is exact for its entries."""
        return self.rounding + _ARITHMETIC * self.size if self.blocks else 0.0

    @property
    def expansion_error(self) -> float:
        """An estimate of the error in `expansion`."""
        return self.least_error + sum(block.error for block in self.blocks)


def omega_from(log_volume: Floats | float, size: Indices | int) -> Floats:
    """ω = 2 Ω^(1/S), written so that species without interactions give exactly 1."""
    return np.asarray(np.exp((log_volume + size * math.log(2)) / size))


def analyse(matrix: Floats, tolerance: float = propagation.LOOSE) -> Cone:
    """Split a finite square matrix, and fit every part that has no closed form."""
    size = len(matrix)
    matrix = binary_scale(matrix, axis=0)[0]
    groups = _independent_groups(matrix)
    if any(len(rows) != len(species) for rows, species in groups):
        groups = [(list(range(size)), list(range(size)))]
    # A species that stands alone halves the volume, whatever its entry.
    alone = sum(len(species) == 1 for _, species in groups if len(groups) > 1)
    groups = [group for group in groups if len(group[1]) > 1 or len(groups) == 1]
    parts = [
        (matrix if len(species) == size else matrix.take(rows, 0).take(species, 1), species)
        for rows, species in groups
    ]
    determinants = [determinant_of(part) for part, _ in parts]
    singular = [
        species[k]
        for (_, species), found in zip(parts, determinants, strict=True)
        if found.log_abs == -math.inf
        for k in found.dependent
    ]
    if any(found.log_abs == -math.inf for found in determinants):
        return Cone(size, known=-math.inf, dependent=sorted(singular))

    cone = Cone(size, known=-alone * math.log(2))
    for (part, species), found in zip(parts, determinants, strict=True):
        cone.dependent += [species[k] for k in found.dependent]
        _add_part(cone, part, found, tolerance)
    cone.dependent.sort()
    return cone


def _independent_groups(matrix: Floats) -> list[tuple[list[int], list[int]]]:
    """The rows and columns of each diagonal block, under any order of either."""
    size, groups = len(matrix), dict[int, tuple[list[int], list[int]]]()
    if matrix.all():
        return [(list(range(size)), list(range(size)))]
    _join(np.ascontiguousarray(matrix != 0), labels := np.arange(2 * size))
    for node, label in enumerate(labels.tolist()):
        groups.setdefault(label, ([], []))[node >= size].append(node % size)
    return list(groups.values())


@kernel
def _join(filled: NDArray[np.bool_], labels: Indices) -> None:
    """Make the labels of the rows and then the columns alike where filled cells link them."""
    size = len(filled)
    for i in range(size):
        for j in range(size):
            if filled[i, j]:
                one, other = i, size + j
                while labels[one] != labels[other]:  # Rem's union, which splices as it climbs.
                    if labels[one] < labels[other]:
                        one, other = other, one
                    labels[one], one = labels[other], labels[one]
    for node in range(2 * size):
        labels[node] = labels[labels[node]]


def _add_part(cone: Cone, part: Floats, found: Determinant, tolerance: float) -> None:
    if len(part) <= closed_form.LARGEST and found.condition > _GRAM_CONDITION:
        log_volume = closed_form.log_volume_extended(part)
        cone.known += log_volume
        # Only the volume of a thin cone follows its determinant.
        cone.rounding += found.rounding if log_volume < found.log_abs / 2 else 0.0
        return

    lengths = np.sqrt((part * part).sum(axis=0))
    columns = part / lengths
    gram = columns.T @ columns
    groups = [list(range(len(gram)))]
    if len(gram) > closed_form.LARGEST and found.condition <= _GRAM_CONDITION:
        oblique = np.abs(gram) > _RIGHT_ANGLE
        if not oblique.all(axis=1).any():
            groups = [species for _, species in _independent_groups(oblique)]

    known = found.log_abs - float(np.log(lengths).sum())
    blocks = []
    for species in groups:
        own = gram if len(groups) == 1 else gram[np.ix_(species, species)]
        if len(own) <= closed_form.LARGEST:
            known += closed_form.log_integral(own)
        elif block := fit_block(columns if own is gram else columns[:, species], own, tolerance):
            blocks.append(block)
        else:
            known, block = _blurred(part, found, tolerance)
            blocks = [block]
            break
    else:
        # Where a cone is wide, J makes up for a change in the determinant. That accounts for no
        # more of the rounding than this, and the rest comes from directions in which it is thin.
        width = (
            math.sqrt(sum(block.covariance.trace() for block in blocks)) if found.rounding else 0
        )
        cone.rounding += max(0.0, found.rounding - 4 * math.ulp(1.0) * len(part) * width)
    cone.known += known
    cone.blocks += blocks


def _blurred(part: Floats, found: Determinant, tolerance: float) -> tuple[float, Block]:
    """log |det| and the fit of a stand-in for a cone that is almost a half-space.

    There the abundances A⁻¹z are correlated to within rounding. Independent noise of relative
    size _BLUR on each makes the problem fit in doubles, and moves Ω by about as little.
    """
    size = len(part)
    inverse = np.linalg.inv(part) if found.inverse is None else found.inverse
    inverse = binary_scale(np.asarray(inverse, dtype=float), axis=1)[0]
    normals = inverse / np.linalg.norm(inverse, axis=1, keepdims=True)
    factor = np.asarray(np.linalg.qr(np.vstack([normals.T, _BLUR * np.eye(size)]), mode="r"))
    stand_in = linalg.solve_triangular(factor, np.eye(size)).T
    lengths = np.linalg.norm(stand_in, axis=0)
    columns = stand_in / lengths
    block = fit_block(columns, columns.T @ columns, tolerance)
    if block is None or (np.sqrt(block.covariance.diagonal()) / lengths).min() < 1e3 * _BLUR:
        raise ComputationError(
            "ω cannot be computed reliably: the feasibility domain is nearly a half-space in some "
            "directions and nearly flat in others. Look for species whose columns nearly repeat or "
            "cancel those of others."
        )
    return -float(np.log(np.abs(factor.diagonal()) * lengths).sum()), block
