"""Simulators of community assembly.

Each model is a frozen class of parameters, a function that runs it, and a `Run` that can be saved.
The function takes the parameters as keywords, or an instance of the class and changes to it.
"""

from typing import TYPE_CHECKING

from structstab._lazy import lazy_names

if TYPE_CHECKING:
    from structstab.assembly._competition import CompetitionRun, competition
    from structstab.assembly._parameters import CompetitionParameters, SequentialParameters
    from structstab.assembly._ranking import RunRanking
    from structstab.assembly._run import Interrupted, Run, load
    from structstab.assembly._sequential import sequential
    from structstab.assembly._sequential_run import Community, SequentialRun

__all__ = [
    "Community",
    "CompetitionParameters",
    "CompetitionRun",
    "Interrupted",
    "Run",
    "RunRanking",
    "SequentialParameters",
    "SequentialRun",
    "competition",
    "load",
    "sequential",
]

__getattr__ = lazy_names(
    __name__,
    {
        "_competition": "CompetitionRun competition",
        "_parameters": "CompetitionParameters SequentialParameters",
        "_ranking": "RunRanking",
        "_run": "Interrupted Run load",
        "_sequential": "sequential",
        "_sequential_run": "Community SequentialRun",
    },
)


def __dir__() -> list[str]:
    return __all__
