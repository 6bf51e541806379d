"""The feasibility domain of a community: the environments K in which all its species coexist."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import scipy  # Its optimisers are slow to load, which it leaves until they are used.
from scipy import linalg

from structstab._compute import Floats, Seed, resolve_seed
from structstab._core import (
    AccuracyWarning,
    InputError,
    Names,
    Origin,
    Summarised,
    Summary,
    check_cells,
    listing,
    number_between,
    origin_of,
    positive_number,
    warn,
    whole_number,
)
from structstab._domain import compositions, species_risks
from structstab._domain.compositions import Environments
from structstab._domain.overlaps import Constrained, constrained
from structstab._domain.probabilities import Estimates, Exclusion
from structstab._domain.singularity import check_regular
from structstab._equilibria import interior_equilibria
from structstab._given import matrix_in
from structstab._inputs import Convention, MatrixLike, as_interactions, as_vectors
from structstab._results import Result, analysis
from structstab._volume import angle_between, uniform_draws, unit_columns


@dataclass(frozen=True, repr=False, eq=False)
class Distances(Result):
    """Angles, in radians, from one K.

    Attributes
    ----------
    table
        For each species: `boundary`, to the hyperplane on which its abundance is 0; `face`, to the
        part of that hyperplane where the others are still feasible, which can be farther but is
        the same for the nearest species; and `vertex`, to where it alone remains. The first two are
        negative if the species' abundance is.
    centroid
        To the mean of the domain's unit vertices: the structural fitness difference.
    """

    table: pd.DataFrame
    centroid: float

    @property
    def full_resistance(self) -> float:
        """The smallest angle that loses a species; from outside, minus the angle to the domain."""
        lowest = float(self.table["boundary"].min())
        return lowest if lowest >= 0 else -float(self.table["face"].abs().min())

    @property
    def partial_resistance(self) -> float:
        """The smallest angle to a vertex, where all the species but one are lost."""
        return float(self.table["vertex"].min())

    @property
    def nearest(self) -> Any:
        """The species that is closest to exclusion or, from outside, farthest beyond it."""
        return self.table["species"].tolist()[self.table["boundary"].argmin()]

    def __repr__(self) -> str:
        return (
            f"Distances(full_resistance={self.full_resistance:.4g}, nearest={self.nearest!r}, "
            f"partial_resistance={self.partial_resistance:.4g}, centroid={self.centroid:.4g})"
        )

    def _summary(self) -> Summary:
        names = "nearest", "full_resistance", "partial_resistance", "centroid"
        return Summary("Distances, in radians", {n: getattr(self, n) for n in names}, "table")


class FeasibilityDomain(Summarised):
    """The cone of K for which N = A⁻¹K is positive, under dN/dt ∝ N (K − A N).

    A matrix with an all-negative diagonal is taken as N (r + A N), and r then stands for K. A K may
    be a sequence in the order of `species`, or a Series or mapping by name. In the methods that
    sample, `tolerance` is the relative error to reach for each volume.

    Parameters
    ----------
    A
        An interaction matrix that is not singular.
    convention
        "competition" or "growth", for a matrix whose diagonal does not show its sign convention.

    Examples
    --------
    >>> import structstab as ss
    >>> domain = ss.FeasibilityDomain([[1, 0.5], [0.5, 1]])
    >>> domain.contains([1, 0.8]), domain.contains([1, 0.4])
    (True, False)
    >>> domain.distances([1, 0.8]).nearest
    1
    """

    def __init__(self, A: MatrixLike, *, convention: Convention | None = None) -> None:
        matrix, species = as_interactions(A := matrix_in(A), convention)
        self._matrix, self._species = matrix.copy(), species
        self._origin = origin_of(A)
        if check_regular(matrix, species) > 1e10:
            message = "The matrix is nearly singular, so angles and equilibria may be inaccurate."
            warn(message, AccuracyWarning)
            self._origin |= Origin(notes=(message,))

    def __repr__(self) -> str:
        return f"FeasibilityDomain({len(self.species)} species)"

    @property
    def species(self) -> Names:
        """The names of the species, or their positions."""
        return self._species

    @property
    def matrix(self) -> pd.DataFrame:
        """A, with competition positive."""
        return pd.DataFrame(self._matrix, list(self.species), list(self.species), copy=True)

    @cached_property
    def _columns(self) -> Floats:
        return unit_columns(self._matrix)

    @cached_property
    def _inverse(self) -> Floats:
        return np.asarray(linalg.inv(self._columns, check_finite=False))

    @cached_property
    def _normals(self) -> Floats:
        """Row i points from species i's boundary into the domain."""
        return unit_columns(self._inverse.T).T

    @cached_property
    def _towards_incenter(self) -> Floats:
        """The point at distance 1 from every boundary."""
        return np.asarray(self._columns @ np.linalg.norm(self._inverse, axis=1))

    def _series(self, values: Floats, name: str) -> pd.Series:
        return pd.Series(values, list(self.species), name=name)

    def _abundances(self, growth: Floats) -> Floats:
        inverse = self._inverse / np.einsum("ij,ij->j", self._columns, self._matrix)[:, None]
        return interior_equilibria(self._matrix, inverse, growth)[0]

    def _solved(self, K: Any) -> tuple[Floats, Floats]:
        """One K, and its equilibrium."""
        growth = as_vectors(K, self.species)
        if growth.ndim == 2 and len(growth) > 1:
            raise InputError(f"K must be one environment, not {len(growth)} of them.")
        return growth.ravel(), self._abundances(growth.ravel())

    def _infeasible(self, abundances: Floats) -> str:
        lost = [name for name, value in zip(self.species, abundances, strict=True) if value <= 0]
        return (
            f"K is not feasible: the equilibrium is not positive for species {listing(lost)}."
            * bool(lost)
        )

    def _feasible(self, K: Any) -> tuple[Floats, Floats]:
        growth, abundances = self._solved(K)
        if problem := self._infeasible(abundances):
            raise InputError(f"{problem} Choose a K inside the domain, such as its incenter.")
        return growth, abundances

    def contains(self, K: Any) -> Any:
        """Whether K lies inside, by more than rounding; for rows of K, an array of answers."""
        inside = (self._abundances(as_vectors(K, self.species)) > 0).all(axis=-1)
        return inside if inside.ndim else bool(inside)

    def equilibrium(self, K: Any) -> pd.Series:
        """N = A⁻¹K, with a warning if it is not positive."""
        abundances = self._solved(K)[1]
        if problem := self._infeasible(abundances):
            warn(problem)
        return self._series(abundances, "abundance")

    def sample(self, count: int = 1000, *, seed: Seed = None) -> pd.DataFrame:
        """Rows K of unit length, uniform within the domain. ``attrs["seed"]`` has the seed."""
        count, seed = whole_number("count", count, minimum=1), resolve_seed(seed)
        check_cells(count * len(self.species), "The sample")
        points = uniform_draws(self._columns, count, np.random.default_rng(seed))
        frame = pd.DataFrame(unit_columns(self._columns @ points.T).T, columns=list(self.species))
        frame.attrs["seed"] = seed
        return frame

    @property
    def incenter(self) -> pd.Series:
        """The unit K that is farthest from losing a species."""
        return self._series(unit_columns(self._towards_incenter), "incenter")

    @property
    def inradius(self) -> float:
        """The angle from the incenter to every boundary, in radians."""
        return math.asin(min(1.0, 1 / float(np.linalg.norm(self._towards_incenter))))

    @property
    def centroid(self) -> pd.Series:
        """The mean of the unit vertices, at unit length (Saavedra et al. 2017)."""
        return self._series(unit_columns(self._columns.sum(axis=1)), "centroid")

    @analysis
    def distances(self, K: Any) -> Distances:
        """The signed angles from K to each boundary, and those to each vertex and the centroid."""
        growth, abundances = self._solved(K)
        if not growth.any():
            raise InputError("K is all 0, so it has no direction to measure angles from.")
        point, normals = unit_columns(growth), self._normals
        heights = np.where(abundances == 0, 0.0, normals @ point)
        boundary = np.arcsin(np.clip(heights, -1, 1))
        face = np.abs(boundary)
        # Entry [i, j]: the height above boundary j of the foot of K on boundary i.
        feet = heights - heights[:, None] * (normals @ normals.T)
        for i in np.flatnonzero(feet.min(axis=1) < -1e-12):
            others = np.delete(self._columns, i, axis=1)
            weights, gap = scipy.optimize.nnls(others, point)
            face[i] = (
                math.asin(min(gap, 1)) if weights.any() else angle_between(point, others.T).min()
            )
        vertex = angle_between(point, self._columns.T)
        table = {
            "species": list(self.species),
            "boundary": boundary,
            "face": np.where(heights < 0, -face, face),
            "vertex": vertex,
        }
        return Distances(pd.DataFrame(table), float(angle_between(point, self.centroid.to_numpy())))

    @analysis
    def exclusion_probabilities(self, *, tolerance: float = 1e-3, seed: Seed = None) -> Exclusion:
        """The share of the domain nearest each species' boundary, and the anisotropy index."""
        geometry = self._columns, self._normals, self.incenter.to_numpy()
        return species_risks.exclusion(*geometry, self.species, *_checked(tolerance, seed))

    @analysis
    def invasion_probabilities(
        self, environments: Environments = "positive", *, tolerance: float = 1e-3, seed: Seed = None
    ) -> Estimates:
        """The chance that each species can grow while rare, given that the rest are feasible.

        It is NaN where the rest are never feasible.
        """
        return species_risks.invasion(
            self._matrix, self.species, environments, *_checked(tolerance, seed)
        )

    @analysis
    def contributions(self, *, tolerance: float = 3e-4, seed: Seed = None) -> Estimates:
        """ω of the community less ω without each species."""
        return species_risks.contributions(self._matrix, self.species, *_checked(tolerance, seed))

    @analysis
    def partition(
        self,
        environments: Environments = "positive",
        *,
        samples: int | None = None,
        seed: Seed = None,
    ) -> Estimates:
        """The probability of each composition, by its tuple of species, for up to 16 species.

        `environments` is "positive" for K > 0, or "all". Above three species, the equilibria of
        `samples` random K are counted. A matrix whose equilibrium need not be unique is refused.
        """
        return compositions.partition(self._matrix, self.species, environments, samples, seed)

    def transitions(
        self, beta: float, *, tolerance: float = 1e-3, seed: Seed = None
    ) -> pd.DataFrame:
        """The chance of going from each row's composition to each column's (Long et al. 2024).

        It is proportional to the share of all K that lead to the second, times exp(−`beta` d),
        where d is the angle in radians between the centroids of their cones. Staying put is
        included. Up to 10 species; ``attrs["seed"]`` has the seed.
        """
        beta = number_between("beta", beta, 0, 1e6)
        return compositions.transitions(
            self._matrix, self.species, beta, *_checked(tolerance, seed)
        )

    @analysis
    def persistence_probabilities(
        self,
        environments: Environments = "positive",
        *,
        samples: int | None = None,
        seed: Seed = None,
    ) -> Estimates:
        """The probability that each species persists. As `partition`, but for any number."""
        return compositions.persistence(self._matrix, self.species, environments, samples, seed)

    @analysis
    def constrained(
        self, constraints: Any, *, tolerance: float = 5e-3, seed: Seed = None
    ) -> Constrained:
        """ω among the K that meet linear constraints: c · K ≥ 0 for each row c.

        Only the direction of K matters to feasibility, so constraints have no constant term.
        """
        rows = np.atleast_2d(as_vectors(constraints, self.species, "constraints"))
        return constrained(self._matrix, rows, *_checked(tolerance, seed))

    def _summary(self) -> Summary:
        return Summary(f"Feasibility domain of {len(self.species):,} species", table="matrix")


def _checked(tolerance: float, seed: Seed) -> tuple[float, int]:
    return positive_number("tolerance", tolerance), resolve_seed(seed)
