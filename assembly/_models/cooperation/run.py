"""What a run of the cooperative voter model shows: its states, spectrum and fluctuations."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import linalg

from structstab._compute import Floats
from structstab._core import ComputationError, InputError, Summarised, Summary
from structstab._domain import Spectrum, sorted_spectrum, spectrum_table
from structstab._pruning import checked_start
from structstab.assembly._models.cooperation.parameters import CooperationParameters
from structstab.assembly._models.cooperation.voter import MeanField
from structstab.assembly._runs import Run

NEGATIVE = -1e-12


@dataclass(frozen=True)
class Ellipse(Summarised):
    """Where random-matrix theory puts the Jacobian's eigenvalues (Tu et al. 2019, equation 4)."""

    centre: float
    real_axis: float
    imaginary_axis: float

    @property
    def leading(self) -> float:
        """The predicted leading eigenvalue."""
        return self.centre + self.real_axis

    def _summary(self) -> Summary:
        return Summary("Ellipse of eigenvalues", {**vars(self), "leading": self.leading})


class CooperationRun(Run[CooperationParameters]):
    """The cooperative voter model on one network. Abundances are shares of all the sites."""

    model = "cooperation"

    @property
    def species(self) -> list[Any]:
        """The names of the species, or their positions."""
        return list(self._facts["species"])

    def _square(self, values: Floats) -> pd.DataFrame:
        return pd.DataFrame(values, self.species, self.species)

    def _over_time(self, values: Floats, times: Floats) -> pd.DataFrame:
        return pd.DataFrame(values, pd.Index(times[: len(values)], name="time"), self.species)

    @property
    def M(self) -> pd.DataFrame:
        """The benefit of each column's species to each row's."""
        return self._square(self._arrays["M"])

    @property
    def L(self) -> pd.DataFrame:
        """The gain or loss of each row's species from exploitation with each column's."""
        return self._square(self._arrays["L"])

    @cached_property
    def _field(self) -> MeanField:
        p, data = self.parameters, self._arrays
        return MeanField(p.cooperation * data["M"], p.exploitation * data["L"], p.emptying)

    @property
    def trajectory(self) -> pd.DataFrame:
        """The mean-field abundances over time (equation 2)."""
        return self._over_time(self._arrays["trajectory"], self._arrays["times"])

    @property
    def counts(self) -> pd.DataFrame:
        """The individuals of each species over time; no rows unless `individuals` was given."""
        return self._over_time(self._arrays["counts"], self._arrays["times"])

    def exact_solution(self, times: Any = None) -> pd.DataFrame:
        """Equation 5, for no exploitation or empty sites; at the run's times by default."""
        if self._field.L.any() or self.parameters.emptying:
            raise InputError("The exact solution needs a run without exploitation or empty sites.")
        times = self._arrays["times"] if times is None else np.atleast_1d(np.asarray(times, float))
        # Taking out the growth that all species share keeps the exponential from overflowing.
        slowed = self._field.M - np.linalg.eigvals(self._field.M).real.max() * np.eye(
            len(self.species)
        )
        states = np.array([linalg.expm(slowed * t) @ self._arrays["trajectory"][0] for t in times])
        return self._over_time(states / states.sum(axis=1, keepdims=True), times)

    @property
    def settled(self) -> bool:
        """Whether the mean field has a stationary state. If not, `abundances` is its last one."""
        return bool(self._facts["settled"])

    @property
    def abundances(self) -> pd.Series:
        """The stationary state."""
        return pd.Series(self._arrays["stationary"], self.species, name="abundance")

    @property
    def smallest_birth_rate(self) -> float:
        """The lowest rate of equation 1 on the way to rest. Below 0 it voids the model."""
        return float(self._facts["smallest_birth_rate"])

    def _stationary(self) -> Floats:
        if not self.settled:
            raise ComputationError("The dynamics reached no stationary state to linearise at.")
        return np.asarray(self._arrays["stationary"])

    @property
    def jacobian(self) -> pd.DataFrame:
        """Of equation 2 at the stationary state. One of its eigenvalues points off the simplex."""
        return self._square(self._field.jacobian(self._stationary()))

    def eigenvalues_at(self, abundances: Any) -> Spectrum:
        """The spectrum on the simplex at any positive state, from the largest real part down."""
        return self._spectrum(checked_start(abundances, tuple(self.species)))

    def _spectrum(self, x: Floats) -> Spectrum:
        basis = self._field.tangent()
        return sorted_spectrum(basis @ self._field.jacobian(x) @ basis.T)

    @cached_property
    def eigenvalues(self) -> Spectrum:
        """The spectrum at the stationary state: S − 1 values, or S with empty sites."""
        return self._spectrum(self._stationary())

    @property
    def ellipse(self) -> Ellipse:
        """The prediction from the mean, variance and correlation of this run's ε₁M."""
        size = len(self.species)
        off = ~np.eye(size, dtype=bool)
        entries, partners = self._field.M[off], self._field.M.T[off]
        mean, spread = float(entries.mean()), float(entries.std())
        shared = float(np.mean((entries - mean) * (partners - mean))) / spread if spread else 0.0
        root = math.sqrt(size)
        return Ellipse(-size * mean, root * (spread + shared), root * (spread - shared))

    @property
    def is_stable(self) -> bool:
        """Whether there is a stationary state, and every direction on the simplex returns to it."""
        return self.settled and bool(
            self.eigenvalues[0].real < -1e-9 * np.abs(self._field.M).sum(0).max() - 1e-12
        )

    @cached_property
    def covariance(self) -> pd.DataFrame:
        """V of equation 22. With N individuals, abundances have the covariance V / N."""
        if not self.is_stable:
            raise ComputationError("The state is not stable, so it has no stationary covariance.")
        field, x, basis = self._field, self._stationary(), self._field.tangent()
        drift, noise = (basis @ matrix @ basis.T for matrix in (field.jacobian(x), field.noise(x)))
        return self._square(basis.T @ linalg.solve_continuous_lyapunov(drift, -noise) @ basis)

    @property
    def precision(self) -> pd.DataFrame:
        """The pseudo-inverse of `covariance`."""
        return self._square(linalg.pinvh(self.covariance.to_numpy(), rtol=1e-10))

    @cached_property
    def proxies(self) -> pd.DataFrame:
        """How well the covariance and its inverse track the interactions ε₁M + ε₂L.

        The correlations are Pearson's, off the diagonal: with the sum, and with each of its parts.
        """
        off = ~np.eye(len(self.species), dtype=bool)
        truths, rows = (
            [m[off] for m in (self._field.M + self._field.L, self._field.M, self._field.L)],
            [],
        )
        for name in ("covariance", "precision") if self.is_stable and truths[0].any() else ():
            proxy = getattr(self, name).to_numpy()[off]
            varied = [min(np.ptp(truth), np.ptp(proxy)) > 1e-14 for truth in truths]
            pairs = zip(truths, varied, strict=True)
            rows.append(
                [name, *(np.corrcoef(t, proxy)[0, 1] if ok else math.nan for t, ok in pairs)]
            )
        return pd.DataFrame(
            rows, columns=["proxy", "correlation", "with_cooperation", "with_exploitation"]
        )

    @property
    def abundance_distribution(self) -> pd.DataFrame:
        """Equation 3: the share of species above each `population`, where the rarest has 1."""
        shares = np.sort(self._arrays["stationary"])
        present = shares[shares > 0]
        above = len(shares) - np.searchsorted(shares, present, side="right")
        return pd.DataFrame(
            {"population": present / present[:1], "share_above": above / len(shares)}
        )

    @property
    def measures(self) -> dict[str, Any]:
        return {
            "survivors": int(np.count_nonzero(self._arrays["stationary"])),
            "leading_eigenvalue": float(self.eigenvalues[0].real) if self.settled else math.nan,
            "predicted_eigenvalue": self.ellipse.leading,
            "settled": self.settled,
            "is_stable": self.is_stable,
            "smallest_birth_rate": self.smallest_birth_rate,
            "valid": self.smallest_birth_rate >= NEGATIVE
            and not self._facts["negative_in_process"],
            "events": self._facts["events"],
        }

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        tables = {
            "abundances": self.abundances.rename_axis("species").reset_index(),
            "trajectory": self.trajectory.reset_index(allow_duplicates=True),
            "distribution": self.abundance_distribution,
        }
        if len(self._arrays["counts"]):
            tables["counts"] = self.counts.reset_index(allow_duplicates=True)
        if self.settled:
            tables["eigenvalues"] = spectrum_table(self.eigenvalues)
        if len(self.proxies):
            tables["proxies"] = self.proxies
        return tables
