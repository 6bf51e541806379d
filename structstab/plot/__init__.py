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
from structstab.plot._models import (
    abundance_distribution,
    colonisation,
    diversity,
    link_types,
    outcome_map,
    pool_richness,
    proxy,
)
from structstab.plot._network import cascade
from structstab.plot._ranking import null_distribution, percentiles, pool_omega
from structstab.plot._triangle import selection_arrows, ternary

__all__ = [
    "abundance_distribution",
    "cascade",
    "colonisation",
    "diversity",
    "domain",
    "exclusion",
    "invasion",
    "link_types",
    "matrix",
    "null_distribution",
    "omega_history",
    "outcome_map",
    "percentiles",
    "persistence",
    "pool_omega",
    "pool_richness",
    "proxy",
    "realised_percentiles",
    "realised_richness",
    "richness",
    "selection_arrows",
    "spectrum",
    "ternary",
    "trajectories",
]
