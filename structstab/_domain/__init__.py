"""The feasibility domain: its shape and overlaps, who is lost outside it, and stability within."""

from structstab._domain import account
from structstab._domain.compositions import (
    Environments,
    all_compositions,
    check_unique,
    composition_cone,
    environment_constraints,
)
from structstab._domain.feasibility import Distances, FeasibilityDomain
from structstab._domain.local_stability import (
    DomainStability,
    Spectrum,
    Stability,
    decays,
    sorted_spectrum,
    spectrum_table,
    stability,
    steps_decay,
)
from structstab._domain.overlaps import Constrained, Overlap, overlap
from structstab._domain.overview import at_growth, domain
from structstab._domain.probabilities import Estimates, Exclusion, checked_samples, counted
from structstab._domain.singularity import check_regular
