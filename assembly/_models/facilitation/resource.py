"""Gross's consumers of one resource, whose state is their log densities and then the resource.

Benefits act through u = θn. They saturate as 1 − exp(−u) (equation 2) or, where they may be harms,
as tanh(u/2) (equation 4). They lower mortality by d times that, or multiply growth by 1 + d times
it.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from structstab._compute import Floats, Indices
from structstab.assembly._dynamics import rates_of


class Consumers(NamedTuple):
    """`traits` has the rows r, K, m⁰ and d. Below the log density `lowest` is extinction."""

    traits: Floats
    theta: Floats
    densities: Floats
    renewal: float
    supply: float
    consumption: float
    signed: bool
    through_growth: bool
    lowest: float

    def among(self, species: Indices) -> "Consumers":
        traits = np.ascontiguousarray(self.traits[:, species])
        theta = self.theta[np.ix_(species, species)]
        return self._replace(traits=traits, theta=theta, densities=np.zeros(len(species)))


@rates_of(Consumers)
def _rates(system: Any, state: Floats, slopes: Floats, row: int) -> None:
    traits, theta, n, renewal, supply, consumption, signed, through_growth, lowest = system
    size, resource, used = len(n), state[-1], 0.0
    for j in range(size):
        n[j] = math.exp(state[j]) if state[j] > lowest else 0.0
    for i in range(size):
        u = 0.0
        for j in range(size):
            u += theta[i, j] * n[j]
        benefit = traits[3, i] * (2 / (1 + math.exp(-u)) - 1 if signed else 1 - math.exp(-u))
        growth = traits[0, i] * resource / (traits[1, i] + resource)
        net = growth * (1 + benefit) if through_growth else growth + benefit
        used += (net if through_growth else growth) * n[i]
        slopes[row, i] = net - traits[2, i] if n[i] > 0 else min(net - traits[2, i], 0.0)
    slopes[row, size] = renewal * (supply - resource) - consumption * used


def r_star(traits: Floats) -> Floats:
    """The resource level at which each species just persists alone; infinite if r ≤ m⁰."""
    r, K, m, _ = traits
    return np.asarray(np.divide(K * m, r - m, out=np.full(len(r), math.inf), where=r > m))


def jacobian(system: Consumers, state: Floats) -> Floats:
    """Of the rates in log densities. At a fixed point it has the spectrum of the original model."""
    (r, K, _, d), n, resource = system.traits, np.exp(state[:-1]), state[-1]
    u = system.theta @ n
    response = np.tanh(u / 2) if system.signed else -np.expm1(-u)
    slope = (1 - response**2) / 2 if system.signed else 1 - response
    by_others = (d * slope)[:, None] * system.theta * n
    growth, by_resource = r * resource / (K + resource), r * K / (K + resource) ** 2
    uptake = growth * n
    if system.through_growth:
        by_others, by_resource = by_others * growth[:, None], by_resource * (1 + d * response)
        uptake = uptake * (1 + d * response) + n @ by_others
    last = -np.append(
        system.consumption * uptake, system.renewal + system.consumption * by_resource @ n
    )
    return np.vstack([np.column_stack([by_others, by_resource]), last])
