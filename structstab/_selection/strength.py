"""The strength θ of selection, if a set of herbivores occurs in proportion to Ω^θ."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from structstab._compute import Floats, Indices

# A one-sided test at 5% finds an effect of this many standard errors 80% of the time.
_DETECTED = float(special.ndtri(0.95) + special.ndtri(0.8))
_NORMAL = float(special.ndtri(0.975))


class Strength(NamedTuple):
    strength: float = math.nan
    strength_low: float = math.nan
    strength_high: float = math.nan
    detectable_strength: float = math.nan


def strength_of(omegas: Floats, richness: Indices, sites: Indices) -> Strength:
    """One step of Newton's method from θ = 0, for twins that were made within each site.

    `omegas` has a row for each web, and a column for the survey and then each twin. The interval is
    the wider of the model's own and that from the scatter between sites.
    """
    regular = (omegas > 0).all(axis=1)
    sums = np.zeros((sites.max() + 1, omegas.shape[1]))
    np.add.at(sums, sites[regular], richness[regular, None] * np.log(omegas[regular]))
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
    reach = max(_NORMAL / math.sqrt(total), float(special.stdtrit(count - 1, 0.975)) * scatter)
    return Strength(theta, theta - reach, theta + reach, _DETECTED * reach / _NORMAL)
