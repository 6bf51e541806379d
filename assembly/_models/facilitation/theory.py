"""What can be worked out without integrating, for Gross's two species and for his hierarchy."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize

from structstab._compute import Floats
from structstab._core import Summarised, Summary
from structstab._domain import Spectrum, sorted_spectrum
from structstab.assembly._models.facilitation.parameters import FacilitationParameters
from structstab.assembly._models.facilitation.resource import Consumers, jacobian, r_star


def consumers(p: FacilitationParameters, traits: Any, theta: Any) -> Consumers:
    """A system under these parameters, in which nothing goes extinct."""
    traits, theta = (np.array(values, dtype=float) for values in (traits, theta))
    forms = p.scenario not in ("pair", "hierarchy"), p.pathway == "growth"
    return Consumers(
        traits, theta, np.zeros(len(theta)), p.renewal, p.supply, p.consumption, *forms, -math.inf
    )


def pair_system(p: FacilitationParameters) -> Consumers:
    own = [[p.mortality_1, p.mortality_2], [p.relief_1, p.relief_2]]
    traits = [[p.max_growth] * 2, [p.half_saturation] * 2, *own]
    return consumers(p, traits, [[0, p.benefit_12], [p.benefit_21, 0]])


def hierarchy_system(p: FacilitationParameters) -> Consumers:
    """Figure 4: each species is helped by all those that are better exploiters."""
    steps, ones = 0.02 * np.arange(1, (p.richness or 50) + 1), np.ones(p.richness or 50)
    theta = (0.28 if p.strength is None else p.strength) * np.tri(len(steps), k=-1)
    return consumers(
        p, [p.max_growth * ones, p.half_saturation * ones, 1 + steps, 0.5 + steps], theta
    )


def _needed(system: Consumers, resource: float) -> tuple[Floats, Floats]:
    """The u at which each species just persists, infinite if none will do, and its uptake there."""
    r, K, m, d = system.traits
    growth = r * resource / (K + resource)
    lack = np.maximum(m / growth - 1 if system.through_growth else m - growth, 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        u = np.where(lack < 1e-14, 0, -np.log1p(-np.minimum(lack / d, 1)))
    return u, system.consumption * (m if system.through_growth else growth)


def fixed_point(system: Consumers) -> Floats | None:
    """The densities and the resource at which all of a hierarchy coexist, if they can.

    The first species sets the resource. Each later one needs a certain total density above it, and
    the last takes what the resource can still support.
    """
    resource = float(r_star(system.traits)[0])
    if not resource < system.supply:
        return None
    u, uptake = _needed(system, resource)
    if not (np.isfinite(u).all() and system.theta[1:, 0].all()):
        return None
    n = np.diff(u[1:] / system.theta[1:, 0], prepend=0)
    last = (system.renewal * (system.supply - resource) - uptake[:-1] @ n) / uptake[-1]
    return np.array([*n, last, resource]) if min([*n, last]) > 0 else None


def _reciprocal_point(system: Consumers) -> Floats | None:
    """Where two species that help each other coexist, if they can.

    A density of the second sets the resource at which the first persists, and so the first's
    density. The point is where the second's growth then turns from positive to negative.
    """
    (r, _), (K, _), m, d = system.traits

    def state(second: Any) -> tuple[Any, Any]:
        benefit = -d[0] * np.expm1(-system.theta[0, 1] * second)
        growth = m[0] / (1 + benefit) if system.through_growth else m[0] - benefit
        growth = np.minimum(growth, r * system.supply / (K + system.supply))
        resource = K * growth / (r - growth)
        uptake = m if system.through_growth else (growth, growth)
        spare = system.renewal * (system.supply - resource) / system.consumption
        return np.maximum((spare - uptake[1] * second) / uptake[0], 0), resource

    def rate(second: Any) -> Any:
        first, resource = state(second)
        growth = r * resource / (K + resource)
        benefit = -d[1] * np.expm1(-system.theta[1, 0] * first)
        return (growth * (1 + benefit) if system.through_growth else growth + benefit) - m[1]

    least_uptake = m[1] if system.through_growth else m[0] - d[0]
    most = system.renewal * system.supply / (system.consumption * least_uptake)
    grid = np.append(0, most * np.logspace(-8, 0, 1000))
    growing = rate(grid) > 0
    if not len(turns := np.flatnonzero(growing[:-1] & ~growing[1:])):
        return None
    second = optimize.brentq(rate, *grid[turns[0] : turns[0] + 2], xtol=1e-300)
    first, resource = state(second)
    return np.array([first, second, resource])


@dataclass(frozen=True, repr=False, eq=False)
class Pair(Summarised):
    """Two competitors for one resource.

    Attributes
    ----------
    table
        For each species: `r_star`, its density `alone` and `together`, its `invasion_rate` while
        rare among the other, and the sign of the other's `net_effect` on its density.
    outcome
        "point equilibrium", "limit cycle", "species 1 only" or "neither"; or "depends on the
        start" where the two have a stable point that they cannot reach by invading while rare.
        Under a limit cycle, `together` is the unstable point within it.
    eigenvalues
        Of the Jacobian where the two coexist; empty if they do not.
    """

    table: pd.DataFrame
    outcome: str
    eigenvalues: Spectrum

    def __repr__(self) -> str:
        return f"Pair(outcome={self.outcome!r}, net_effect={self.table['net_effect'].tolist()})"

    def _summary(self) -> Summary:
        return Summary("Facilitation in a pair", {"outcome": self.outcome}, "table")


def _analyse(p: FacilitationParameters) -> tuple[dict[str, Any], str, Spectrum]:
    system = pair_system(p)
    (r, K, m, d), thresholds = system.traits, r_star(system.traits)
    left = np.minimum(thresholds, p.supply)
    alone = p.renewal * (p.supply - left) / (p.consumption * m)
    growth, benefit = r * left[::-1] / (K + left[::-1]), -d * np.expm1(-system.theta @ alone)
    invasion = (growth * (1 + benefit) if system.through_growth else growth + benefit) - m
    outcome = "species 1 only" if alone[0] > 0 else "neither"
    together, eigenvalues = alone * [1, 0], np.zeros(0, complex)
    invades = alone[0] > 0 and invasion[1] > 1e-12
    if p.benefit_12 * p.relief_1:
        point = _reciprocal_point(system)
    else:
        point = fixed_point(system) if invades else None
    if point is not None:
        spectrum = sorted_spectrum(jacobian(system, np.append(np.log(point[:2]), point[2])))
        if invades or spectrum[0].real < 0:
            together, eigenvalues = point[:2], spectrum
            coexistence = "point equilibrium" if spectrum[0].real < 0 else "limit cycle"
            outcome = coexistence if invades else "depends on the start"
    columns = {"species": [1, 2], "r_star": thresholds, "alone": alone, "together": together}
    signs = np.array(["none", "positive", "negative"])[np.sign(together - alone).astype(int)]
    return {**columns, "invasion_rate": invasion, "net_effect": signs}, outcome, eigenvalues


def facilitation_pair(parameters: FacilitationParameters | None = None, /, **changes: Any) -> Pair:
    """Analyse Gross's two-species model, which by default is that of his Figure 2a (Gross 2008).

    Returns
    -------
    Pair
        The outcome, and the net effect of each species on the other.

    Examples
    --------
    >>> import structstab as ss
    >>> ss.assembly.facilitation_pair(benefit_12=0.5, benefit_21=0.5)
    Pair(outcome='point equilibrium', net_effect=['positive', 'positive'])
    """
    p = FacilitationParameters._changed(parameters, {**changes, "scenario": "pair"})
    columns, outcome, eigenvalues = _analyse(p)
    return Pair(pd.DataFrame(columns), outcome, eigenvalues)


def facilitation_map(
    renewals: Iterable[float], benefits: Iterable[float], **changes: Any
) -> pd.DataFrame:
    """The outcome for two species at each `renewal` and `benefit_21` (Gross 2008, Figure 3).

    Returns
    -------
    pandas.DataFrame
        A row for each renewal and benefit.

    Examples
    --------
    >>> import structstab as ss
    >>> ss.assembly.facilitation_map([1, 2], [0.1, 0.5]).shape
    (4, 3)
    """
    base, benefits = (
        FacilitationParameters._changed(None, {**changes, "scenario": "pair"}),
        list(benefits),
    )
    cells = [{"renewal": a, "benefit_21": theta} for a in renewals for theta in benefits]
    rows = [
        {**cell, "outcome": _analyse(FacilitationParameters._changed(base, cell))[1]}
        for cell in cells
    ]
    return pd.DataFrame(rows)
