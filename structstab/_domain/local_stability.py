"""The dynamical stability of Lotka–Volterra equilibria."""

import math
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, overload

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from structstab._compute import Floats, Seed, resolve_seed
from structstab._core import Progress, Summary, origin_of, with_error, with_origin
from structstab._domain.feasibility import FeasibilityDomain
from structstab._domain.probabilities import batches, checked_samples, counted
from structstab._equilibria import diagonal_stability
from structstab._fits import (
    ByGroup,
    Fits,
    Group,
    Measured,
    Wording,
    by_group,
    groups_of,
    require_whole,
)
from structstab._given import Tables, one_or_many
from structstab._inputs import Convention, MatrixLike
from structstab._results import Result, analysis
from structstab._volume import uniform_draws

Spectrum = NDArray[np.complex128]
_METHOD = (
    "We judged the local stability of a feasible equilibrium by the eigenvalues of the model's "
    "Jacobian or, without growth rates, that of Lotka–Volterra dynamics across the feasibility "
    "domain."
)
_OF_GROUPS = Wording(
    "Stability",
    _METHOD,
    _METHOD,
    {"stable_share": "the locally stable share of the domain"},
    {"feasible": "feasible", "is_stable": "feasible and locally stable"},
    ("stable_share", "spectral_radius", "full_recovery"),
)


@dataclass(frozen=True, repr=False, eq=False)
class _Global(Result):
    global_stability: str
    lyapunov_weights: pd.Series | None
    _matrix: pd.DataFrame | None = field(default=None, kw_only=True)


@dataclass(frozen=True, repr=False, eq=False)
class Stability(_Global):
    """The stability of one feasible equilibrium.

    Attributes
    ----------
    global_stability, lyapunov_weights
        The evidence that every feasible equilibrium of A attracts all positive starts: "diagonal
        dominance", "positive definite symmetric part" or "diagonal Lyapunov matrix", with the
        diagonal D for which DA + AᵀD was checked to be positive definite. Or "not shown", with
        None, which does not say that it is false.
    equilibrium, jacobian, eigenvalues
        N, J = −diag(N) A, and the spectrum of J from the largest real part down.
    reactivity
        The fastest rate at which a small perturbation can grow at first.
    """

    equilibrium: pd.Series
    jacobian: pd.DataFrame
    eigenvalues: Spectrum
    reactivity: float

    @property
    def is_stable(self) -> bool:
        """Local stability: every real part is negative, by more than rounding."""
        return self.lyapunov_weights is not None or bool(decays(self.eigenvalues))

    @property
    def full_recovery(self) -> float:
        """The rate at which the slowest direction returns; negative if it does not."""
        return -float(self.eigenvalues[0].real)

    @property
    def partial_recovery(self) -> float:
        """The rate of the second fastest direction (Medeiros et al. 2021, J. Anim. Ecol.)."""
        return -float(self.eigenvalues[-2].real) if len(self.eigenvalues) > 1 else math.nan

    @property
    def table(self) -> pd.DataFrame:
        """A row for each eigenvalue."""
        return spectrum_table(self.eigenvalues)

    def __repr__(self) -> str:
        return (
            f"Stability(is_stable={self.is_stable}, full_recovery={self.full_recovery:.4g}, "
            f"global_stability={self.global_stability!r})"
        )

    def _summary(self) -> Summary:
        names = "is_stable", "full_recovery", "partial_recovery", "reactivity", "global_stability"
        return Summary("Stability at equilibrium", {n: getattr(self, n) for n in names}, "table")


@dataclass(frozen=True, repr=False, eq=False)
class DomainStability(_Global):
    """Stability across a whole feasibility domain.

    Attributes
    ----------
    global_stability, lyapunov_weights
        As in `Stability`.
    stable_share, std_error
        The share of the domain in which the equilibrium is locally stable. An error of 0 is exact.
    """

    stable_share: float
    std_error: float
    seed: int

    @property
    def table(self) -> pd.DataFrame:
        """The result as one row."""
        return self.tables["stability"]

    def __repr__(self) -> str:
        return (
            f"DomainStability(stable_share={self.stable_share:.4g}, "
            f"std_error={self.std_error:.2g}, global_stability={self.global_stability!r})"
        )

    def _summary(self) -> Summary:
        facts = {
            "stable_share": with_error(self.stable_share, self.std_error),
            "global_stability": self.global_stability,
            "seed": self.seed,
        }
        return Summary("Stability across the domain", facts)


def sorted_spectrum(matrix: Floats) -> Spectrum:
    return np.sort_complex(np.linalg.eigvals(matrix))[::-1].astype(complex)


def spectrum_table(eigenvalues: Spectrum) -> pd.DataFrame:
    return pd.DataFrame({"real": eigenvalues.real, "imaginary": eigenvalues.imag})


def decays(eigenvalues: Any) -> Any:
    """For each spectrum along the last axis, whether all its real parts are negative."""
    return eigenvalues.real.max(axis=-1) < -1e-13 * np.abs(eigenvalues).max(axis=-1)


def steps_decay(eigenvalues: Any) -> Any:
    """As `decays`, for a model in yearly steps whose Jacobian is I plus a matrix with these."""
    return np.abs(1 + eigenvalues).max(axis=-1) < 1 - 1e-13


@overload
def stability(
    A: Tables,
    K: Any = None,
    *,
    samples: int | None = None,
    seed: Seed = None,
    progress: Progress | None = None,
) -> ByGroup: ...
@overload
def stability(
    A: MatrixLike,
    K: None = None,
    *,
    convention: Convention | None = None,
    samples: int | None = None,
    seed: Seed = None,
    progress: Progress | None = None,
) -> DomainStability: ...
@overload
def stability(A: MatrixLike, K: Any, *, convention: Convention | None = None) -> Stability: ...
@analysis
def stability(
    A: MatrixLike,
    K: Any = None,
    *,
    convention: Convention | None = None,
    samples: int | None = None,
    seed: Seed = None,
    progress: Progress | None = None,
) -> Stability | DomainStability | ByGroup:
    """The stability of dN/dt = N (K − A N) at its equilibrium or, without K, across its domain.

    K may stand in the table of A, and must be feasible. Without it,
    the share of the domain that is locally stable is exact if a
    theorem settles it, and is otherwise counted over `samples` uniform draws.

    Returns
    -------
    Stability or DomainStability
        The first with K, and the second without. Global stability is shown as by Goh (1977).
        For `Fits` in place of A, a `ByGroup`: a row for each group, with intervals over draws.

    Examples
    --------
    >>> import structstab as ss
    >>> ss.stability([[1, 0.5], [0.5, 1]], [1.5, 1.5])
    Stability(is_stable=True, full_recovery=0.5, global_stability='diagonal dominance')
    """
    given = one_or_many(A, K, convention)
    if isinstance(given, Fits):
        require_whole(groups_of(given)[0], with_pace=True)
        measure = partial(_of_group, samples=samples)
        return by_group(given, "stability", measure, _OF_GROUPS, seed, progress)
    domain = FeasibilityDomain(given.A, convention=convention)
    result = (
        _across(domain, samples, seed)
        if given.K is None
        else _at_equilibrium(domain, given.K, given.pace)
    )
    return with_origin(replace(result, _matrix=domain.matrix), origin_of(given))


def _of_group(group: Group, seed: Seed, samples: int | None) -> Measured:
    cone = FeasibilityDomain(group.frame(), convention="competition")
    row = dict[str, Any](richness=len(group.species))
    if group.K is None:
        whole = _across(cone, samples, seed)
        row |= {"stable_share": whole.stable_share, "std_error": whole.std_error}
        return row | {"globally_stable": whole.lyapunov_weights is not None}, {}
    row |= {"feasible": cone.contains(group.K[0]), "is_stable": False}
    if group.yearly and group.pace is not None:
        row["spectral_radius"] = math.nan
        if row["feasible"]:
            paces = group.pace[0] * cone.equilibrium(group.K[0]).to_numpy()
            rates = np.linalg.eigvals(-paces[:, None] * group.A[0])
            row |= {
                "is_stable": bool(steps_decay(rates)),
                "spectral_radius": np.abs(1 + rates).max(),
            }
        return row, {}
    names = ("full_recovery", "partial_recovery", "reactivity")
    row |= {"globally_stable": False, **dict.fromkeys(names, math.nan)}
    if row["feasible"]:
        local = _at_equilibrium(cone, group.K[0], None if group.pace is None else group.pace[0])
        row |= {name: getattr(local, name) for name in ("is_stable", *names)}
        row["globally_stable"] = local.lyapunov_weights is not None
    return row, {}


def _evidence(domain: FeasibilityDomain) -> tuple[str, pd.Series | None]:
    found = diagonal_stability(domain._matrix)
    weights = None if found.weights is None else pd.Series(found.weights, list(domain.species))
    return found.kind, weights


def _at_equilibrium(domain: FeasibilityDomain, K: Any, pace: Floats | None) -> Stability:
    """The weights are for A, since no positive `pace` can undo global stability."""
    names, abundances = list(domain.species), domain._feasible(K)[1]
    jacobian = -(abundances * (1 if pace is None else pace))[:, None] * domain._matrix
    return Stability(
        *_evidence(domain),
        pd.Series(abundances, names, name="abundance"),
        pd.DataFrame(jacobian, names, names),
        sorted_spectrum(jacobian),
        float(np.linalg.eigvalsh((jacobian + jacobian.T) / 2)[-1]),
    )


def _across(domain: FeasibilityDomain, samples: int | None, seed: Seed) -> DomainStability:
    matrix, (kind, weights) = domain._matrix, _evidence(domain)
    size, seed = len(matrix), resolve_seed(seed)
    default = int(np.clip(2e8 / size**3, 100, 20_000))
    samples = checked_samples(default if samples is None else samples)
    if weights is not None or np.linalg.slogdet(matrix)[0] < 0:
        # A negative determinant gives the Jacobian a positive eigenvalue at every equilibrium.
        return DomainStability(kind, weights, float(weights is not None), 0.0, seed)
    rng, stable = np.random.default_rng(seed), 0
    for count in batches(samples, size):
        draws = uniform_draws(domain._columns, count, rng)
        for chunk in np.array_split(draws, min(count, 1 + count * size**2 // 2**21)):
            stable += int(decays(np.linalg.eigvals(-chunk[:, :, None] * domain._columns)).sum())
    share, error = counted(stable, samples)
    return DomainStability(kind, None, float(share), float(error), seed)
