"""The cooperative voter model (Tu et al. 2019): its rates, its mean field and its exact process.

M and L are in this package's direction, the transpose of the paper's, and already multiplied by ε₁
and ε₂. Empty sites are one more type, whose birth rate is the constant λ (equations 14 and 15).
"""

from dataclasses import dataclass

import numpy as np
from scipy import integrate, linalg

from structstab._compute import Floats, Indices, kernel
from structstab._core import ComputationError


@dataclass(frozen=True)
class MeanField:
    """The limit of many individuals, for species that all start present."""

    M: Floats
    L: Floats
    emptying: float

    def births(self, x: Floats) -> Floats:
        """Equation 1, for one state or for columns of them."""
        return np.asarray(x + self.M @ x + x * (self.L @ x))

    def rates(self, x: Floats) -> Floats:
        """Equation 2, or 14."""
        return np.asarray(self.M @ x + x * self.growth(x))

    def growth(self, x: Floats) -> Floats:
        """Each species' rate per capita, apart from the help that it gets."""
        preying = self.L @ x
        return np.asarray(preying + self._room(x) - (self.M @ x).sum() - x @ preying)

    def _room(self, x: Floats) -> float:
        return float(1 - x.sum() - self.emptying) if self.emptying else 0.0

    def jacobian(self, x: Floats) -> Floats:
        slopes = self.M + np.diag(self.L @ x) + x[:, None] * self.L
        crowding = slopes.sum(axis=0) + bool(self.emptying)
        level = self._room(x) - (self.births(x) - x).sum()
        return np.asarray(slopes + level * np.eye(len(x)) - np.outer(x, crowding))

    def tangent(self) -> Floats:
        """Orthonormal rows that span the directions in which the state can move."""
        return np.asarray(np.eye(len(self.M)) if self.emptying else linalg.helmert(len(self.M)))

    def noise(self, x: Floats) -> Floats:
        """ΦΦᵀ, from the jumps of equation 1. The paper's printed matrix is not symmetric."""
        w = self.births(x)
        return np.asarray(
            np.diag(w + (w.sum() + self.emptying) * x) - np.outer(x, w) - np.outer(w, x)
        )

    def follow(self, start: Floats, times: Floats) -> tuple[Floats, float]:
        """The states at some times, as rows, and the smallest birth rate on the way."""

        # A species without benefactors can fall below any tolerance and recover, so its
        # logarithm is followed. Left to dip below 0, it would grow there without bound.
        alone = ~self.M.any(axis=1) & (start > 0)

        def shares(y: Floats) -> Floats:
            x = np.maximum(y, 0)
            x[alone] = np.exp(np.minimum(y[alone], 1))
            # Off the simplex, equation 2 can run away. The rates at the nearest state on it cannot.
            return np.asarray(x if self.emptying else x / x.sum(axis=0))

        def slopes(_: float, y: Floats) -> Floats:
            x = shares(y)
            growth = self.growth(x)
            return np.asarray(np.where(alone, growth, self.M @ x + x * growth))

        begin, atol = np.log(start, out=start.copy(), where=alone), np.where(alone, 1e-9, 1e-14)
        path = integrate.solve_ivp(
            slopes, (0, times[-1]), begin, "LSODA", dense_output=True, rtol=1e-9, atol=atol
        )
        if not path.success:
            raise ComputationError(f"The solver failed on the mean-field equations: {path.message}")
        states = shares(path.sol(times))
        return states.T, float(self.births(np.hstack([shares(path.y), states])).min())


@kernel
def jump(
    M: Floats,
    L: Floats,
    emptying: float,
    counts: Indices,
    time: float,
    end: float,
    most_events: int,
    rng: np.random.Generator,
) -> tuple[float, int, bool]:
    """Gillespie's method on `counts`, whose last entry is the empty sites. Here M and L are
    transposed. Returns the time, the events that changed something, and whether a rate fell below
    0."""
    size, total = len(M), 0
    for count in counts:
        total += count
    helped, preyed, births = np.zeros(size), np.zeros(size), np.zeros(size + 1)
    for j in range(size):
        for i in range(size):
            helped[i] += M[j, i] * counts[j]
            preyed[i] += L[j, i] * counts[j] / total
    births[size], changes = emptying * total, 0
    for _ in range(most_events):
        rate, lowest = births[size], 0.0
        for i in range(size):
            births[i] = counts[i] * (1 + preyed[i]) + helped[i] if counts[i] else 0.0
            rate, lowest = rate + births[i], min(lowest, births[i])
        if lowest < -1e-9:
            return time, changes, True
        time += rng.standard_exponential() / rate
        if not time < end:
            return end, changes, False
        lot, born = rng.random() * rate - births[0], 0
        while lot >= 0 and born < size:
            born += 1
            lot -= births[born]
        site, dead = int(rng.random() * total) - counts[0], 0
        while site >= 0:
            dead += 1
            site -= counts[dead]
        if born == dead or births[born] <= 0:
            continue
        changes += 1
        for kind, step in ((born, 1), (dead, -1)):
            counts[kind] += step
            for i in range(size if kind < size else 0):
                helped[i] += step * M[kind, i]
                preyed[i] += step / total * L[kind, i]
    return time, changes, False
