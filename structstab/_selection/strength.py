"""The strength θ of selection, if a set of herbivores occurs in proportion to Ω^θ, and its test.

Both are for twins made within sites. `omegas` has a row for each web, and a column for the survey
and then each twin.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from structstab._compute import Floats, Indices

# A one-sided test at 5% finds an effect of this many standard errors 80% of the time.
_DETECTED = float(special.ndtri(0.95) + special.ndtri(0.8))
_NORMAL = float(special.ndtri(0.975))
# Twins enough to know a sum over all pairs of herbivores.
_COMPARED = 20


class Strength(NamedTuple):
    strength: float = math.nan
    strength_low: float = math.nan
    strength_high: float = math.nan
    detectable_strength: float = math.nan


def dependence(homes: Indices, herbivores: Indices, webs: list[int]) -> float:
    """The factor by which the summed log Ω of some webs varies more in nature than among twins.

    Twins move each herbivore at random, but real ones stay for years, or boom at all sites at once.
    log Ω is nearly a sum over herbivores and their pairs, so its variance grows as does that of the
    number of webs that each herbivore holds, or each pair shares. `homes` has the web of each
    record, in the survey and then in each twin.
    """
    homes = homes[: _COMPARED + 1]
    held = np.zeros((len(homes), homes.max() + 1, herbivores.max() + 1), dtype=bool)
    held[np.arange(len(homes))[:, None], homes, herbivores] = True
    held = held[:, webs]
    usual, squares = held.mean(axis=0), []
    for excess in (table - usual for table in held):
        pairs = np.sum((excess @ excess.T) ** 2) - np.sum(np.sum(excess**2, axis=0) ** 2)
        squares.append([np.sum(excess.sum(axis=0) ** 2), pairs])
    return float(np.max(squares[0] / np.mean(squares[1:], axis=0).clip(1e-9), initial=1))


def strength_p_value(omegas: Floats, richness: Indices, inflation: float) -> float:
    """The place of the webs' summed log Ω among their twins', whose variance is first inflated."""
    sums = _log_volumes(omegas, richness).sum(axis=0)
    sums -= sums.mean()
    return float((1 + np.sum(sums[1:] * math.sqrt(inflation) >= sums[0] - 1e-9)) / len(sums))


def _log_volumes(omegas: Floats, richness: Indices) -> Floats:
    """A web that is singular in the survey or any twin counts for nothing."""
    regular = (omegas > 0).all(axis=1, keepdims=True)
    return np.asarray(richness[:, None] * np.log(np.where(regular, omegas, 1)))


def strength_of(omegas: Floats, richness: Indices, sites: Indices, inflation: float) -> Strength:
    """One step of Newton's method from θ = 0.

    The interval is the wider of the test's own and that from the scatter between sites.
    """
    sums = np.zeros((sites.max() + 1, omegas.shape[1]))
    np.add.at(sums, sites, _log_volumes(omegas, richness))
    if omegas.shape[1] < 3:
        return Strength()
    variances = sums[:, 1:].var(axis=1, ddof=1)
    excess = (sums[:, 0] - sums[:, 1:].mean(axis=1))[variances > 1e-12]
    variances = variances[variances > 1e-12]
    if (count := len(excess)) < 2:
        return Strength()
    total = float(variances.sum())
    theta = float(excess.sum()) / total
    scatter = math.sqrt(np.sum((excess - theta * variances) ** 2) * count / (count - 1)) / total
    error = math.sqrt(inflation / total)
    reach = max(_NORMAL * error, float(special.stdtrit(count - 1, 0.975)) * scatter)
    return Strength(theta, theta - reach, theta + reach, _DETECTED * error)
