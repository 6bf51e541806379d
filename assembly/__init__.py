"""Simulators of community assembly.

Each model is a frozen class of parameters, a function that runs it, and a `Run` that can be saved.
The function takes the parameters as keywords, or an instance of the class and changes to it.
"""

from typing import TYPE_CHECKING

from structstab._lazy import lazy_names

if TYPE_CHECKING:
    from structstab.assembly._competition import CompetitionRun, competition
    from structstab.assembly._cooperation import cooperation
    from structstab.assembly._cooperation_run import CooperationRun, Ellipse
    from structstab.assembly._facilitation import FacilitationRun, facilitation
    from structstab.assembly._facilitation_theory import Pair, facilitation_map, facilitation_pair
    from structstab.assembly._island import IslandRun, island
    from structstab.assembly._parameters import (
        CompetitionParameters,
        CooperationParameters,
        FacilitationParameters,
        IslandParameters,
        SequentialParameters,
        StagesParameters,
    )
    from structstab.assembly._ranking import RunRanking
    from structstab.assembly._run import Interrupted, Run, load
    from structstab.assembly._sequential import sequential
    from structstab.assembly._sequential_run import Community, SequentialRun
    from structstab.assembly._stages import StagesRun, stages
    from structstab.assembly._sweep import Sweep, SweepEstimate, estimate_sweep, sweep

__all__ = [
    "Community",
    "CompetitionParameters",
    "CompetitionRun",
    "CooperationParameters",
    "CooperationRun",
    "Ellipse",
    "FacilitationParameters",
    "FacilitationRun",
    "Interrupted",
    "IslandParameters",
    "IslandRun",
    "Pair",
    "Run",
    "RunRanking",
    "SequentialParameters",
    "SequentialRun",
    "StagesParameters",
    "StagesRun",
    "Sweep",
    "SweepEstimate",
    "competition",
    "cooperation",
    "estimate_sweep",
    "facilitation",
    "facilitation_map",
    "facilitation_pair",
    "island",
    "load",
    "sequential",
    "stages",
    "sweep",
]

__getattr__ = lazy_names(
    __name__,
    {
        "_competition": "CompetitionRun competition",
        "_parameters": (
            "CompetitionParameters CooperationParameters FacilitationParameters "
            "IslandParameters SequentialParameters StagesParameters"
        ),
        "_cooperation": "cooperation",
        "_cooperation_run": "CooperationRun Ellipse",
        "_island": "IslandRun island",
        "_stages": "StagesRun stages",
        "_facilitation": "FacilitationRun facilitation",
        "_facilitation_theory": "Pair facilitation_map facilitation_pair",
        "_sweep": "Sweep SweepEstimate estimate_sweep sweep",
        "_ranking": "RunRanking",
        "_run": "Interrupted Run load",
        "_sequential": "sequential",
        "_sequential_run": "Community SequentialRun",
    },
)


def __dir__() -> list[str]:
    return __all__
