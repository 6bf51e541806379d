"""The strength θ of selection, if a set of herbivores occurs in proportion to Ω^θ, and its test.

Both are for twins made within sites. `omegas` has a row for each web, and a column for the survey
and then each twin.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from structstab._compute import Floats, Indices

LEVEL = 0.05
# A one-sided test at that level finds an effect of this many standard errors 80% of the time.
_DETECTED = float(special.ndtri(1 - LEVEL) + special.ndtri(0.8))
# Twins enough to know a sum over all pairs of herbivores.
_COMPARED = 20
# A twin whose summed log Ω is the survey's, up to rounding, counts against selection.
_TIE = 1e-9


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


def strength_test(
    omegas: Floats, richness: Indices, sites: Indices, inflation: float
) -> tuple[float, Strength]:
    """The one-sided p-value of θ = 0, and θ with the least and greatest values that the test keeps.

    θ is one step of Newton's method from 0: the excess of the summed log Ω over the twins' mean,
    divided by its variance. The twins' own excesses are the errors that chance gives this estimate.
    They set both p and the limits, so the lower limit is above 0 exactly when p ≤ `LEVEL`.
    """
    sums = np.zeros((sites.max() + 1, omegas.shape[1]))
    np.add.at(sums, sites, _log_volumes(omegas, richness))
    excess = sums.sum(axis=0) - sums[:, 1:].sum(axis=0).mean()
    twins, spread = len(excess) - 1, math.sqrt(inflation)
    # Twins are spread about the mean that includes the survey; this factor allows for that.
    errors = np.sort(excess[1:]) * spread * (twins + 1) / (twins + spread) + _TIE
    p_value = float((1 + np.sum(errors >= excess[0])) / (twins + 1))
    variance = float(sums[:, 1:].var(axis=1, ddof=1).sum()) if twins > 1 else 0
    if variance < 1e-12:
        return p_value, Strength()
    tail = int(LEVEL * (twins + 1))
    largest, smallest = (errors[-tail], errors[tail - 1]) if tail else (math.inf, -math.inf)
    theta, low, high = ((excess[0] - np.array([0, largest, smallest])) / variance).tolist()
    return p_value, Strength(theta, low, high, _DETECTED * math.sqrt(inflation / variance))


def _log_volumes(omegas: Floats, richness: Indices) -> Floats:
    """A web that is singular in the survey or any twin counts for nothing."""
    regular = (omegas > 0).all(axis=1, keepdims=True)
    return np.asarray(richness[:, None] * np.log(np.where(regular, omegas, 1)))
