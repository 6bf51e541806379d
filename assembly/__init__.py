"""Simulators of community assembly.

Each model is a frozen class of parameters, a function that runs it, and a `Run` that can be saved.
The function takes the parameters as keywords, or an instance of the class and changes to it.
"""

from typing import TYPE_CHECKING

import lazy_loader

from structstab.assembly._models import MODELS as _MODELS

if TYPE_CHECKING:
    from structstab.assembly._communities import Stress as Stress
    from structstab.assembly._dynamics import Community as Community
    from structstab.assembly._loading import load as load
    from structstab.assembly._models.competition.parameters import (
        CompetitionParameters as CompetitionParameters,
    )
    from structstab.assembly._models.competition.run import CompetitionRun as CompetitionRun
    from structstab.assembly._models.competition.simulation import competition as competition
    from structstab.assembly._models.cooperation.parameters import (
        CooperationParameters as CooperationParameters,
    )
    from structstab.assembly._models.cooperation.run import (
        CooperationRun as CooperationRun,
        Ellipse as Ellipse,
    )
    from structstab.assembly._models.cooperation.simulation import cooperation as cooperation
    from structstab.assembly._models.facilitation.parameters import (
        FacilitationParameters as FacilitationParameters,
    )
    from structstab.assembly._models.facilitation.run import FacilitationRun as FacilitationRun
    from structstab.assembly._models.facilitation.simulation import facilitation as facilitation
    from structstab.assembly._models.facilitation.theory import (
        Pair as Pair,
        facilitation_map as facilitation_map,
        facilitation_pair as facilitation_pair,
    )
    from structstab.assembly._models.island.parameters import IslandParameters as IslandParameters
    from structstab.assembly._models.island.run import IslandRun as IslandRun
    from structstab.assembly._models.island.simulation import island as island
    from structstab.assembly._models.sequential.parameters import (
        SequentialParameters as SequentialParameters,
    )
    from structstab.assembly._models.sequential.run import SequentialRun as SequentialRun
    from structstab.assembly._models.sequential.simulation import sequential as sequential
    from structstab.assembly._models.stages.parameters import StagesParameters as StagesParameters
    from structstab.assembly._models.stages.run import StagesRun as StagesRun
    from structstab.assembly._models.stages.simulation import stages as stages
    from structstab.assembly._runs import (
        Interrupted as Interrupted,
        RankedRun as RankedRun,
        Run as Run,
        RunRanking as RunRanking,
    )
    from structstab.assembly._sweeps import (
        Sweep as Sweep,
        SweepEstimate as SweepEstimate,
        estimate_sweep as estimate_sweep,
        sweep as sweep,
    )

_HOMES = {
    "_communities": "Stress",
    "_dynamics": "Community",
    "_loading": "load",
    "_runs": "Interrupted RankedRun Run RunRanking",
    "_sweeps": "Sweep SweepEstimate estimate_sweep sweep",
    **{
        f"_models.{model.name}.{module}": names
        for model in _MODELS.values()
        for module, names in model.exports.items()
    },
}
__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__, submod_attrs={module: names.split() for module, names in _HOMES.items()}
)
