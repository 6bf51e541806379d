"""The style of all figures, and those that belong to no model. `structstab.plot` is their face."""

from structstab._figures.domains import domain, exclusion, matrix, spectrum
from structstab._figures.networks import cascade
from structstab._figures.ranks import null_distribution, percentiles, pool_omega, twins
from structstab._figures.style import GREY, MARKERS, Drawing, axes, colour, literal
from structstab._figures.triangles import selection_arrows, ternary

__all__ = [
    "GREY",
    "MARKERS",
    "Drawing",
    "axes",
    "cascade",
    "colour",
    "domain",
    "exclusion",
    "literal",
    "matrix",
    "null_distribution",
    "percentiles",
    "pool_omega",
    "selection_arrows",
    "spectrum",
    "ternary",
    "twins",
]
