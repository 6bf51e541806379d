"""ω, the structural stability of one community."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from functools import partial
from typing import Literal, get_args, overload

import numpy as np
import pandas as pd

from structstab._compute import Floats, Seed, resolve_seed
from structstab._core import (
    AccuracyWarning,
    ComputationError,
    InputError,
    Progress,
    Summary,
    listing,
    one_of,
    option,
    origin_of,
    positive_number,
    remark,
    warn,
    whole_number,
    with_error,
    with_origin,
)
from structstab._fits import ByGroup, Fits, Group, Measured, Wording, by_group
from structstab._given import Tables, one_or_many
from structstab._inputs import MatrixLike, as_square
from structstab._results import ABOUT_OMEGA, COMPARE, Result, analysis
from structstab._volume import (
    Cone,
    Sampler,
    analyse,
    binary_scale,
    expand_weak,
    hit_or_miss,
    omega_from,
)

Method = Literal["auto", "expansion", "rejection"]
TOLERANCE = 1e-5
# Work allowed for one ω, in the units of `sample_cost`.
BUDGET = 1e10
# No cone has a larger log Ω than this, though an estimate of one can.
HALF_SPACE = -math.log(2)
_REJECTION_DRAWS = 5 * 10**7
# Rounding that can move ω by this share shows in its third digit, however small ω is.
_VISIBLE_ROUNDING = 1e-3
_OF_GROUPS = Wording("ω", ABOUT_OMEGA, measures={"omega": "ω"}, next_step=COMPARE)


@dataclass(frozen=True, repr=False)
class Omega(Result):
    """The structural stability of a community.

    Attributes
    ----------
    value
        ω = 2 Ω^(1/S). It is 1 without interactions, and can exceed 1 under facilitation.
    std_error
        The standard error of `value`: 0 if it is exact, and an estimated error for the expansion.
        Unless it is exact, this includes what rounding does to a nearly singular matrix.
    log_volume
        The natural logarithm of Ω; −∞ only for a singular matrix.
    method
        "exact", "monte-carlo", "expansion" or "rejection".
    species
        The names of the species, or their positions.
    dependent
        The species whose columns are linearly dependent, if the matrix is singular.
    samples
        The number of Monte Carlo samples drawn.
    seed
        The seed that reproduces this result.
    """

    value: float
    std_error: float
    log_volume: float
    method: str
    species: tuple[Hashable, ...]
    dependent: tuple[Hashable, ...]
    samples: int
    seed: int

    @property
    def volume(self) -> float:
        """Ω, the share of all directions that are feasible. Below 1e-308, use `log_volume`."""
        return math.exp(self.log_volume)

    @property
    def richness(self) -> int:
        """The number of species, S."""
        return len(self.species)

    @property
    def table(self) -> pd.DataFrame:
        """The result as one row."""
        return self.tables["omega"]

    def __float__(self) -> float:
        return self.value

    def __repr__(self) -> str:
        singular = f", dependent=[{listing(self.dependent)}]" if self.dependent else ""
        return (
            f"Omega(value={self.value:.6g}, std_error={self.std_error:.2g}, "
            f"richness={self.richness}, method={self.method!r}{singular})"
        )

    def _summary(self) -> Summary:
        facts = {
            "ω": with_error(self.value, self.std_error),
            "log Ω": self.log_volume,
            "species": self.richness,
            "dependent species": self.dependent,
            "method": self.method,
            "seed": self.seed if self.samples else None,
        }
        return Summary("Structural stability", facts)


@overload
def omega(
    A: Tables,
    *,
    method: Method = ...,
    tolerance: float = ...,
    seed: Seed = ...,
    max_samples: int | None = ...,
    progress: Progress | None = ...,
) -> ByGroup: ...
@overload
def omega(
    A: MatrixLike,
    *,
    method: Method = ...,
    tolerance: float = ...,
    seed: Seed = ...,
    max_samples: int | None = ...,
    progress: Progress | None = ...,
) -> Omega: ...
@analysis
def omega(
    A: MatrixLike,
    *,
    method: Method = "auto",
    tolerance: float = TOLERANCE,
    seed: Seed = None,
    max_samples: int | None = None,
    progress: Progress | None = None,
) -> Omega | ByGroup:
    """The structural stability ω of an interaction matrix (Medeiros et al. 2021, equation 2).

    Parameters
    ----------
    A
        A real square matrix of up to 5,000 species, in which ``A[i, j]`` is the effect of species
        j on species i. A DataFrame is read as its file would be.
    method
        "auto" is exact where a closed form exists, and otherwise samples until the standard error
        is within `tolerance`; 151 to 500 weak competitors seldom need samples. "expansion" is
        deterministic and fast, but less accurate under strong facilitation. "rejection" counts
        feasible random directions, as an independent check for a few species.
    tolerance
        The standard error of ω to reach.
    seed
        An integer or a generator. With None, a fresh seed is drawn and recorded in the result.
    max_samples
        The most samples to draw, though "auto" always completes a first round of up to 1,024.
        The default allows about ten seconds of work.
    progress
        For `Fits`: True for a bar, or a function to call with the matrices done and their total.

    Returns
    -------
    Omega
        ω with its standard error, and how it was computed.
        For `Fits` or a `Survey`, a `ByGroup`: a row for each group, with intervals over draws.

    Warns
    -----
    AccuracyWarning
        If the samples run out before `tolerance` is reached, or the matrix is so nearly singular
        that the rounding of its entries could move ω by more, or by a thousandth of itself.

    Examples
    --------
    >>> import structstab as ss
    >>> ss.omega([[1, 0.5], [0.5, 1]])
    Omega(value=0.640051, std_error=0, richness=2, method='exact')
    """
    one_of("method", method, get_args(Method))
    tolerance = positive_number("tolerance", tolerance)
    if max_samples is not None:
        max_samples = whole_number("max_samples", max_samples, minimum=1)
    seed = resolve_seed(seed)
    given = one_or_many(A, with_growth=False)
    if isinstance(given, Fits):
        measure = partial(_of_group, method=method, tolerance=tolerance, max_samples=max_samples)
        return by_group(given, "omega", measure, _OF_GROUPS, seed, progress)
    return with_origin(_of_matrix(given.A, method, tolerance, seed, max_samples), origin_of(given))


def _of_group(
    group: Group, seed: Seed, method: Method, tolerance: float, max_samples: int | None
) -> Measured:
    result = _of_matrix(group.frame(), method, tolerance, resolve_seed(seed), max_samples)
    if result.dependent:
        remark(
            f"the matrix is singular, so ω is 0. Dependent species: {listing(result.dependent)}."
        )
    return {"richness": result.richness, "omega": result.value, "omega_se": result.std_error}, {}


def _of_matrix(
    A: MatrixLike, method: Method, tolerance: float, seed: int, max_samples: int | None
) -> Omega:
    if getattr(A, "ndim", 2) == 3:
        raise InputError("A has three dimensions. For a stack of matrices, use omega_stack.")
    matrix, species = as_square(A)
    size, rng = len(species), np.random.default_rng(seed)

    if method == "auto" and max_samples is None:
        log_volume, error = expand_weak(matrix)
        if omega_from(log_volume, size) * error / size < tolerance / 2:
            value, std_error = omega_with_error(log_volume, error, size)
            return Omega(value, std_error, float(log_volume), "expansion", species, (), 0, seed)

    cone = analyse(matrix)
    if cone.known == -math.inf:
        dependent = tuple(species[index] for index in cone.dependent)
        return Omega(0.0, 0.0, -math.inf, "exact", species, dependent, 0, seed)

    missed = ""
    if method == "rejection":
        used, draws = "rejection", max_samples or _REJECTION_DRAWS // size
        log_volume, error, samples = hit_or_miss(binary_scale(matrix, 0)[0], tolerance, draws, rng)
        missed = _shortfall(omega_with_error(log_volume, error, size)[1], tolerance)
    elif not cone.blocks:
        used, log_volume, error, samples = "exact", cone.known, 0.0, 0
    elif method == "expansion":
        used, log_volume, error, samples = "expansion", cone.expansion, cone.expansion_error, 0
    else:
        sampler = sample_to(tolerance, cone, rng, max_samples)
        used, log_volume, error = "monte-carlo", sampler.log_volume, sampler.total_error
        samples = sampler.samples
        missed = _shortfall(sampling_estimate(sampler)[1], tolerance, sampler.reliable)

    log_volume = min(log_volume, HALF_SPACE)
    value, std_error = omega_with_error(log_volume, error, size)
    if missed:
        warn(
            f"{missed} Raise " + option("max_samples") + f" above {samples:,} to go further.",
            AccuracyWarning,
        )
    if effect := _rounding_effect(cone, value, tolerance):
        names = listing(species[index] for index in cone.dependent)
        warn(f"The matrix is nearly singular (species {names}). {effect}", AccuracyWarning)
    return Omega(value, std_error, log_volume, used, species, (), samples, seed)


def omega_with_error(log_volume: float, error: float, size: int) -> tuple[float, float]:
    """ω and its error, from log Ω and its error."""
    value = float(omega_from(min(log_volume, HALF_SPACE), size))
    if math.isnan(value + error):
        raise ComputationError("ω cannot be computed for this matrix: the arithmetic broke down.")
    return value, value * error / size


def sampling_estimate(sampler: Sampler) -> tuple[float, float]:
    """ω so far, and the part of its error that more samples would lessen."""
    return omega_with_error(sampler.log_volume, sampler.error, sampler.cone.size)


def sample_to(
    tolerance: float, cone: Cone, rng: np.random.Generator, max_samples: int | None = None
) -> Sampler:
    """Sample until the standard error of ω is within the tolerance, or the budget ends."""
    sampler = Sampler(cone, rng)
    sampler.refine_until(
        lambda: sampling_estimate(sampler)[1] <= tolerance,
        BUDGET if max_samples is None else math.inf,
        max_samples or math.inf,
    )
    return sampler


def sampled_omega(
    matrix: Floats, tolerance: float, rng: np.random.Generator
) -> tuple[float, float, str]:
    """The `outcome` of sampling a checked matrix."""
    return outcome(sample_to(tolerance, analyse(matrix), rng), tolerance)


def outcome(sampler: Sampler, tolerance: float) -> tuple[float, float, str]:
    """ω, its standard error, and what the user should be warned of, which may be empty."""
    value, error = omega_with_error(sampler.log_volume, sampler.total_error, sampler.cone.size)
    problem = _shortfall(sampling_estimate(sampler)[1], tolerance, sampler.reliable)
    if effect := _rounding_effect(sampler.cone, value, tolerance):
        problem = f"The matrix is nearly singular. {effect} {problem}".strip()
    return value, error, problem


def _shortfall(std_error: float, tolerance: float, reliable: bool = True) -> str:
    """What to tell the user about a sampled ω that missed its target; empty if it met it."""
    if not reliable:
        return (
            "Sampling ended while a few samples still dominated the estimate, so the standard "
            f"error of ω, {std_error:.2g}, is only a rough guide."
        )
    if std_error > tolerance:
        return (
            f"Sampling ended with a standard error of {std_error:.2g} in ω, above the tolerance "
            f"of {tolerance:g}."
        )
    return ""


def _rounding_effect(cone: Cone, value: float, tolerance: float) -> str:
    """What to tell the user about the rounding of the entries; empty if it does not matter."""
    share = cone.rounding / cone.size
    if share <= _VISIBLE_ROUNDING and value * share <= tolerance:
        return ""
    amount = f"up to {100 * share:.2g}%" if share < 0.5 else "as much as its own size, or more"
    return (
        "ω is for the entries exactly as given, and a change in their last digit could move it by "
        f"{amount}."
    )
