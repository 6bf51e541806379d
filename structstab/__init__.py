"""Structural stability of ecological communities.

``import structstab as ss`` is enough. Everything heavy loads on first use.
"""

import pkgutil
from typing import TYPE_CHECKING

# In a checkout, this folder shadows the installed package, which alone holds the subpackages.
__path__ = pkgutil.extend_path(__path__, __name__)

from structstab._errors import (
    AccuracyWarning,
    ComputationError,
    FileError,
    InputError,
    InputWarning,
    StructstabError,
    StructstabWarning,
)
from structstab._lazy import lazy_names

if TYPE_CHECKING:
    from structstab import assembly, datasets, plot
    from structstab._domain import Distances, FeasibilityDomain
    from structstab._omega import Omega, omega
    from structstab._omega_stack import OmegaStack, omega_stack
    from structstab._overlap import Constrained, Overlap, overlap
    from structstab._projection import competition_matrix
    from structstab._prune import Pruning, prune
    from structstab._rank import Rank, rank
    from structstab._rank_survey import SurveyRanking, rank_survey
    from structstab._shares import Estimates, Exclusion
    from structstab._stability import DomainStability, Stability, stability
    from structstab._survey import Reading, Survey

__version__ = "0.1.0"

__all__ = [
    "AccuracyWarning",
    "ComputationError",
    "Constrained",
    "Distances",
    "DomainStability",
    "Estimates",
    "Exclusion",
    "FeasibilityDomain",
    "FileError",
    "InputError",
    "InputWarning",
    "Omega",
    "OmegaStack",
    "Overlap",
    "Pruning",
    "Rank",
    "Reading",
    "Stability",
    "StructstabError",
    "StructstabWarning",
    "Survey",
    "SurveyRanking",
    "assembly",
    "competition_matrix",
    "datasets",
    "omega",
    "omega_stack",
    "overlap",
    "plot",
    "prune",
    "rank",
    "rank_survey",
    "stability",
]

__getattr__ = lazy_names(
    __name__,
    {
        "": "assembly datasets plot",
        "_omega": "Omega omega",
        "_projection": "competition_matrix",
        "_rank": "Rank rank",
        "_rank_survey": "SurveyRanking rank_survey",
        "_survey": "Reading Survey",
        "_prune": "Pruning prune",
        "_domain": "Distances FeasibilityDomain",
        "_omega_stack": "OmegaStack omega_stack",
        "_overlap": "Constrained Overlap overlap",
        "_shares": "Estimates Exclusion",
        "_stability": "DomainStability Stability stability",
    },
)


def __dir__() -> list[str]:
    return __all__
