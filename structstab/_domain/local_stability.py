"""The dynamical stability of Lotka–Volterra equilibria."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar, cast, overload

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from structstab._compute import Floats, Seed, resolve_seed
from structstab._core import Progress, Summary, plus_minus
from structstab._domain.account import StabilityAccount
from structstab._domain.feasibility import FeasibilityDomain
from structstab._domain.probabilities import batches, checked_samples, counted
from structstab._equilibria import diagonal_stability
from structstab._inputs import Convention, MatrixLike
from structstab._results import Grouped, Result, analysis
from structstab._volume import uniform_draws

Spectrum = NDArray[np.complex128]


@dataclass(frozen=True, repr=False, eq=False)
class _Global(Result):
    global_stability: str
    lyapunov_weights: pd.Series | None
    _matrix: ClassVar[pd.DataFrame | None] = None  # Each result is given its own, to draw.

    def _account(self) -> StabilityAccount:
        return StabilityAccount(self)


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
            "stable_share": plus_minus(self.stable_share, self.std_error),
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
) -> Stability | DomainStability:
    """The stability of dN/dt = N (K − A N) at its equilibrium or, without K, across its domain.

    K must be feasible. Without it, the share of the domain that is locally stable is exact if a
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
    if isinstance(A, Grouped):
        options = {"K": K, "convention": convention, "samples": samples}
        return cast(Stability, A._analysed("stability", **options, seed=seed, progress=progress))
    domain = FeasibilityDomain(A, convention=convention)
    result = _stability(domain, K, samples, seed)
    object.__setattr__(result, "_matrix", domain.matrix)
    return result


def _stability(
    domain: FeasibilityDomain, K: Any, samples: int | None, seed: Seed
) -> Stability | DomainStability:
    matrix, names = domain._matrix, list(domain.species)
    abundances = None if K is None else domain._feasible(K)[1]
    evidence = diagonal_stability(matrix)
    weights = None if evidence.weights is None else pd.Series(evidence.weights, names)
    if abundances is not None:
        jacobian = -abundances[:, None] * matrix
        return Stability(
            evidence.kind,
            weights,
            pd.Series(abundances, names, name="abundance"),
            pd.DataFrame(jacobian, names, names),
            sorted_spectrum(jacobian),
            float(np.linalg.eigvalsh((jacobian + jacobian.T) / 2)[-1]),
        )

    size, seed = len(names), resolve_seed(seed)
    default = int(np.clip(2e8 / size**3, 100, 20_000))
    samples = checked_samples(default if samples is None else samples)
    if weights is not None or np.linalg.slogdet(matrix)[0] < 0:
        # A negative determinant gives the Jacobian a positive eigenvalue at every equilibrium.
        return DomainStability(evidence.kind, weights, float(weights is not None), 0.0, seed)
    rng, stable = np.random.default_rng(seed), 0
    for count in batches(samples, size):
        draws = uniform_draws(domain._columns, count, rng)
        for chunk in np.array_split(draws, min(count, 1 + count * size**2 // 2**21)):
            stable += int(decays(np.linalg.eigvals(-chunk[:, :, None] * domain._columns)).sum())
    share, error = counted(stable, samples)
    return DomainStability(evidence.kind, None, float(share), float(error), seed)
