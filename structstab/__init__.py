"""Structural stability of ecological communities.

``import structstab as ss`` is enough. Everything heavy loads on first use.
"""

import pkgutil
from typing import TYPE_CHECKING

# In a checkout, this folder shadows the installed package, which alone holds the subpackages.
__path__ = pkgutil.extend_path(__path__, __name__)

from structstab._core import (
    AccuracyWarning,
    ComputationError,
    FileError,
    InputError,
    InputWarning,
    StructstabError,
    StructstabWarning,
    lazy_names,
)

if TYPE_CHECKING:
    from structstab import assembly, datasets, plot
    from structstab._coexistence import (
        Fits,
        InvasionGraph,
        Subsets,
        invasion_graph,
        lotka_volterra_form,
        subsets,
    )
    from structstab._domain import (
        Constrained,
        Distances,
        DomainStability,
        Estimates,
        Exclusion,
        FeasibilityDomain,
        Overlap,
        Stability,
        overlap,
        stability,
    )
    from structstab._omega import Omega, OmegaStack, omega, omega_stack
    from structstab._pruning import Pruning, prune
    from structstab._ranking import (
        Rank,
        SurveyRanking,
        TwinTest,
        rank,
        rank_shuffled,
        rank_survey,
        twin_test,
    )
    from structstab._reproductions import Reproduction, reproduce
    from structstab._webs import (
        Reading,
        Survey,
        competition_matrix,
        mutualism_grid,
        mutualism_matrix,
    )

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
    "Fits",
    "InputError",
    "InputWarning",
    "InvasionGraph",
    "Omega",
    "OmegaStack",
    "Overlap",
    "Pruning",
    "Rank",
    "Reading",
    "Reproduction",
    "Stability",
    "StructstabError",
    "StructstabWarning",
    "Subsets",
    "Survey",
    "SurveyRanking",
    "TwinTest",
    "assembly",
    "competition_matrix",
    "datasets",
    "invasion_graph",
    "lotka_volterra_form",
    "mutualism_grid",
    "mutualism_matrix",
    "omega",
    "omega_stack",
    "overlap",
    "plot",
    "prune",
    "rank",
    "rank_shuffled",
    "rank_survey",
    "reproduce",
    "stability",
    "subsets",
    "twin_test",
]

__getattr__ = lazy_names(
    __name__,
    {
        "": "assembly datasets plot",
        "_domain": "Constrained Distances DomainStability Estimates Exclusion FeasibilityDomain "
        "Overlap Stability overlap stability",
        "_omega": "Omega OmegaStack omega omega_stack",
        "_pruning": "Pruning prune",
        "_ranking": "rank_shuffled TwinTest twin_test Rank SurveyRanking rank rank_survey",
        "_reproductions": "Reproduction reproduce",
        "_webs": "mutualism_grid mutualism_matrix Reading Survey competition_matrix",
        "_coexistence": "Fits InvasionGraph Subsets invasion_graph lotka_volterra_form subsets",
    },
)


def __dir__() -> list[str]:
    return __all__
