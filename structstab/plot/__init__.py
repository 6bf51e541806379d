"""Figures. Each function draws on the matplotlib axes given, or on new ones, and returns them."""

from structstab._coexistence.figures import coexistence, invasions
from structstab._comparison.figures import comparison, effort
from structstab._domain.figures import domain, exclusion, matrix, pair_domains, spectrum
from structstab._fitting.figures import coefficients, fitted_curves
from structstab._given.figures import web
from structstab._omega.figures import mutualism
from structstab._pruning.figures import cascade
from structstab._ranking.figures import null_distribution, percentiles, pool_omega
from structstab._selection.figures import twins
from structstab._what_if.figures import feasible_chance, removals
from structstab.assembly._communities.figures import stress
from structstab.assembly._models.competition.figures import realised_percentiles, realised_richness
from structstab.assembly._models.cooperation.figures import abundance_distribution, proxy
from structstab.assembly._models.facilitation.figures import outcome_map, pool_richness
from structstab.assembly._models.island.figures import colonisation, link_types
from structstab.assembly._models.sequential.figures import invasion, persistence, richness
from structstab.assembly._runs.figures import diversity, effect_history, omega_history, trajectories
from structstab.assembly._sweeps.figures import selection_arrows, ternary

__all__ = [
    "abundance_distribution",
    "cascade",
    "coefficients",
    "coexistence",
    "colonisation",
    "comparison",
    "diversity",
    "domain",
    "effect_history",
    "effort",
    "exclusion",
    "feasible_chance",
    "fitted_curves",
    "invasion",
    "invasions",
    "link_types",
    "matrix",
    "mutualism",
    "null_distribution",
    "omega_history",
    "outcome_map",
    "pair_domains",
    "percentiles",
    "persistence",
    "pool_omega",
    "pool_richness",
    "proxy",
    "realised_percentiles",
    "realised_richness",
    "removals",
    "richness",
    "selection_arrows",
    "spectrum",
    "stress",
    "ternary",
    "trajectories",
    "twins",
    "web",
]
