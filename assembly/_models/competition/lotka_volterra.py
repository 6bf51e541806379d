"""Where dN/dt = N (K − A f(N)) ends up in one environment. f is N itself, or saturates."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from structstab._compute import Floats, kernel
from structstab._core import ComputationError
from structstab._equilibria import saturated_equilibria
from structstab.assembly._dynamics import (
    ATOL,
    FAILED,
    NO_TRACE,
    SETTLED,
    TIME_UP,
    integrate,
    rates,
    rates_of,
    solver_failure,
)
from structstab.assembly._models.competition.parameters import CompetitionParameters

_MOST_ROUNDS = 50
_LONGEST_STEP = 0.01


class System(NamedTuple):
    matrix: Floats
    capacities: Floats
    crowding: float  # 1 / saturation, or 0.
    felt: Floats


@rates_of(System)
def _rates(system: Any, x: Floats, slopes: Floats, row: int) -> None:
    matrix, capacities, crowding, felt = system
    for j in range(len(x)):
        felt[j] = x[j] / (1 + crowding * x[j])
    for i in range(len(x)):
        growth = capacities[i]
        for j in range(len(x)):
            growth -= matrix[i, j] * felt[j]
        slopes[row, i] = growth * x[i]


@kernel
def _wander(
    system: System, x: Floats, duration: float, noise: float, rng: np.random.Generator
) -> bool:
    """Euler–Maruyama with demographic noise, in which 0 is absorbing. False if it blew up."""
    slopes, time = np.zeros((1, len(x))), 0.0
    while time < duration:
        rates(system, x, slopes, 0)
        step = min(_LONGEST_STEP, duration - time)
        for i in range(len(x)):
            if not x[i] < 1e12:
                return False
            if x[i] > 0:
                step = min(
                    step, 0.1 / (abs(slopes[0, i] / x[i]) + system.matrix[i, i] * system.felt[i])
                )
        for i in range(len(x)):
            if x[i] > 0:
                kick = noise * math.sqrt(x[i] * step) * rng.standard_normal()
                x[i] = max(x[i] + slopes[0, i] * step + kick, 0.0)
        time += step
    return True


class Environment:
    """A pool under one K. With `exact`, the pool is known to have one attracting equilibrium."""

    def __init__(
        self,
        matrix: Floats,
        capacities: Floats,
        p: CompetitionParameters,
        exact: bool,
        rng: np.random.Generator,
    ) -> None:
        crowding = 1 / p.saturation if p.dynamics == "type2" else 0.0
        self._system = System(matrix, capacities, crowding, np.zeros(len(matrix)))
        self._p, self._exact, self._rng = p, exact, rng
        self._scale = float(np.linalg.norm(capacities)) or 1.0
        # Each species' abundance has its own unit, which its self-regulation shows.
        regulation = np.abs(matrix.diagonal())
        self._units = self._scale / np.where(regulation > 0, regulation, 1.0)

    def assemble(self) -> tuple[Floats, bool]:
        """The final abundances, and whether they are at rest with no species able to invade."""
        if self._p.arrival == "together":
            x, at_rest = self._settle(self._units.copy())
            return x, at_rest and not self._invaders(x).any()
        x, at_rest = np.zeros(len(self._units)), True
        # Noise never lets a community rest, so there each species has one chance.
        for _ in range(1 if self._p.dynamics == "stochastic" else _MOST_ROUNDS):
            invaders = self._invaders(x)
            for species in self._rng.permutation(len(x)):
                if invaders[species]:
                    x[species] = max(0.01, 2 * self._p.extinction_threshold) * self._units[species]
                    x, at_rest = self._settle(x)
                    invaders = self._invaders(x)
            if not invaders.any():
                return x, at_rest
        return x, False

    def _invaders(self, x: Floats) -> NDArray[np.bool_]:
        matrix, capacities, crowding, _ = self._system
        growth = capacities - matrix @ (x / (1 + crowding * x))
        # Slower growth than this would leave a species below the threshold of extinction.
        least = 1e-10 if self._exact else self._p.extinction_threshold
        return np.asarray((x == 0) & (growth > least * self._scale))

    def _settle(self, x: Floats) -> tuple[Floats, bool]:
        p, (matrix, capacities, crowding, _) = self._p, self._system
        threshold = p.extinction_threshold * self._units
        if self._exact:
            present = np.flatnonzero(x)
            felt = saturated_equilibria(
                matrix[np.ix_(present, present)], capacities[None, present]
            )[0]
            if (crowding * felt >= 1).any():
                raise ComputationError(
                    f"With saturation = {p.saturation:g}, self-regulation cannot hold a species "
                    f"back. This environment needs a saturation above {felt.max():.3g}."
                )
            x[present] = felt / (1 - crowding * felt)
            return x, True
        if p.dynamics == "stochastic":
            bounded = _wander(self._system, x, p.duration or 100.0, p.noise, self._rng)
            outcome = TIME_UP if bounded else FAILED
        else:
            lowest, atol = threshold.min(), ATOL * self._units.min()
            limits = p.duration or 1e4, 1e-4 * lowest, False, 1e-6 * lowest, atol
            outcome = integrate(self._system, x, *limits, NO_TRACE)[0]
        if outcome == FAILED:
            raise solver_failure("in one of the environments")
        return np.where(x > threshold, x, 0.0), outcome == SETTLED
