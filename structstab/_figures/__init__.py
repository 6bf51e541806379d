"""The style of all figures, and those that belong to no model. `structstab.plot` is their face."""

from structstab._figures.domains import domain, exclusion, matrix, pair_domains, spectrum
from structstab._figures.fitted import coexistence, invasions
from structstab._figures.networks import cascade
from structstab._figures.ranks import null_distribution, percentiles, pool_omega, twins
from structstab._figures.style import GREY, MARKERS, Drawing, axes, colour, literal
from structstab._figures.triangles import selection_arrows, ternary
from structstab._figures.webs import mutualism

__all__ = [
    "GREY",
    "MARKERS",
    "Drawing",
    "axes",
    "cascade",
    "coexistence",
    "colour",
    "domain",
    "exclusion",
    "invasions",
    "literal",
    "matrix",
    "mutualism",
    "null_distribution",
    "pair_domains",
    "percentiles",
    "pool_omega",
    "selection_arrows",
    "spectrum",
    "ternary",
    "twins",
]
