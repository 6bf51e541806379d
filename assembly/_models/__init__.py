"""The models by name, for loading, sweeps and the command line."""

from structstab.assembly import _parameters
from structstab.assembly._schema import Parameters

# Model "x" is run by `structstab.assembly.x`, and gives a `structstab.assembly.XRun`.
MODELS: dict[str, type[Parameters]] = {
    "sequential": _parameters.SequentialParameters,
    "competition": _parameters.CompetitionParameters,
    "island": _parameters.IslandParameters,
    "stages": _parameters.StagesParameters,
    "facilitation": _parameters.FacilitationParameters,
    "cooperation": _parameters.CooperationParameters,
}
