"""A folder for each model, with its parameters, simulation, results and figures."""

import importlib

from structstab.assembly._schema import Model

_FOLDERS = (
    "sequential",
    "competition",
    "island",
    "stages",
    "facilitation",
    "cooperation",
)
MODELS: dict[str, Model] = {
    name: importlib.import_module(f"{__name__}.{name}").MODEL for name in _FOLDERS
}
