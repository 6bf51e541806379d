"""Figures. Each function draws on the matplotlib axes given, or on new ones, and returns them."""

from structstab.plot._assembly import (
    invasion,
    omega_history,
    persistence,
    realised_percentiles,
    realised_richness,
    richness,
    trajectories,
)
from structstab.plot._domain import domain, exclusion, matrix, spectrum
from structstab.plot._ranking import null_distribution, percentiles, pool_omega

__all__ = [
    "domain",
    "exclusion",
    "invasion",
    "matrix",
    "null_distribution",
    "omega_history",
    "percentiles",
    "persistence",
    "pool_omega",
    "realised_percentiles",
    "realised_richness",
    "richness",
    "spectrum",
    "trajectories",
]
