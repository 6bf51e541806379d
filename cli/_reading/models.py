"""The inputs of an assembly model, from the files among its options."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from structstab._core import InputError
from structstab._webs import Reading
from structstab.assembly._schema import Model
from structstab.cli._options import (
    refuse_unused,
)
from structstab.cli._reading.matrices import convention_of, growth_from, matrix_from, network_from
from structstab.cli._reading.mutualism import mutualistic_matrix
from structstab.cli._reading.telling import tell
from structstab.datasets._files import (
    load_web,
)
from structstab.datasets._formats import Layout


def model_inputs(model: Model, values: Mapping[str, Any]) -> tuple[dict[str, Any], list[Reading]]:
    """The keywords for a model's function that come from the files among a command's options."""
    given = [wanted for wanted in model.inputs if values[wanted.option]]
    tables = [f"--{wanted.option}" for wanted in given if wanted.kind != "environments"]
    if len(tables) > 1 and "shape" in values:
        raise InputError(f"{tables[1]} cannot go with {tables[0]}.")
    if model.inputs and not tables:
        needed = [f"--{wanted.option}" for wanted in model.inputs if wanted.kind != "environments"]
        unused = (
            vars(values["shape"]) if "shape" in values else {"transpose": values.get("transpose")}
        )
        refuse_unused(
            f"needs {' or '.join(needed).replace('_', '-')}",
            **unused,
            **({} if given else vars(values["files"])),
        )
    mutualistic = values.get("mutualistic", False)
    refuse_unused("needs --web FILE", mutualistic=mutualistic and not values["web"])
    arguments, readings = {}, []
    if "convention" in values:
        path = next((values[wanted.option] for wanted in given if wanted.kind == "matrix"), None)
        arguments["convention"] = convention_of(path, values["convention"])
    for wanted in given:
        file = values[wanted.option]
        if mutualistic and wanted.kind == "web":
            pool = next(other.argument for other in model.inputs if other.kind == "matrix")
            how = values["web_model"], values["files"], values["shape"]
            arguments[pool], reading = mutualistic_matrix(file, *how)
        else:
            arguments[wanted.argument], reading = _input(wanted.kind, file, values)
        readings.append(reading)
    return arguments, readings


def _input(kind: str, path: Path, values: Mapping[str, Any]) -> tuple[Any, Reading]:
    files = values["files"]
    if kind == "environments":
        return growth_from(path, files)
    if kind == "network":
        return network_from(path, files, Layout(values["transpose"]))
    shape = values["shape"]
    if kind == "matrix":
        return matrix_from(path, files, shape)
    web, reading = load_web(path, files.dialect(), shape.layout(), shape.synonyms)
    if kind == "food web":
        how = reading.description.replace("plant", "resource").replace("herbivore", "consumer")
        reading = dataclasses.replace(reading, description=how)
    tell([reading])
    return web, reading
