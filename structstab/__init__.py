"""Structural stability of ecological communities.

``import structstab as ss`` is enough. Everything heavy loads on first use.
"""

import importlib
import pkgutil
from typing import TYPE_CHECKING, Any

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

if TYPE_CHECKING:
    from structstab import assembly, datasets, plot
    from structstab._omega import Omega, omega
    from structstab._projection import competition_matrix
    from structstab._rank import Rank, rank
    from structstab._rank_survey import SurveyRanking, rank_survey
    from structstab._survey import Survey

__version__ = "0.1.0"

__all__ = [
    "AccuracyWarning",
    "ComputationError",
    "FileError",
    "InputError",
    "InputWarning",
    "Omega",
    "Rank",
    "StructstabError",
    "StructstabWarning",
    "Survey",
    "SurveyRanking",
    "assembly",
    "competition_matrix",
    "datasets",
    "omega",
    "plot",
    "rank",
    "rank_survey",
]

_HOMES = {
    "Omega": "_omega",
    "omega": "_omega",
    "competition_matrix": "_projection",
    "Rank": "_rank",
    "rank": "_rank",
    "SurveyRanking": "_rank_survey",
    "rank_survey": "_rank_survey",
    "Survey": "_survey",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
    if name in __all__:
        return importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
