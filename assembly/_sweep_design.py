"""What a sweep is to run: its checked configuration, and each run with its own seed."""

import dataclasses
import hashlib
import itertools
import json
import math
import os
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from structstab._arguments import number_between, one_of, whole_number
from structstab._errors import FileError, InputError, check_keys
from structstab._inputs import as_frame
from structstab._storage import FilePath, json_text
from structstab._survey import Reading
from structstab.assembly._models import MODELS
from structstab.assembly._schema import checked_value

_SECTIONS = ("model", "seed", "replicates", "parameters", "grid", "rank", "inputs")
_RANK_OPTIONS = {
    "sequential": ("samples", "tolerance", "every", "null"),
    "competition": ("samples", "tolerance"),
    "island": ("samples", "tolerance", "every"),
}
_INPUTS = {
    "competition": ("pool", "web", "K"),
    "stages": ("web",),
    "cooperation": ("M", "L", "start"),
}
_MOST_RUNS = 10_000_000


@dataclass(frozen=True)
class Task:
    """One run. `cell` holds the parameters that the grid varies, and `values` all that are set."""

    cell: dict[str, Any]
    values: dict[str, Any]
    replicate: int
    seed: int


@dataclass(frozen=True)
class Design:
    """A configuration in plain values. Each axis of the grid is a list of settings."""

    model: str
    seed: int | None
    replicates: int
    parameters: dict[str, Any]
    axes: list[list[dict[str, Any]]]
    rank: dict[str, Any] | None
    checksums: dict[str, str]

    def __len__(self) -> int:
        return self.replicates * math.prod(map(len, self.axes))

    def task(self, index: int) -> Task:
        index, replicate = divmod(index, self.replicates)
        places = np.unravel_index(index, [len(axis) for axis in self.axes]) if self.axes else ()
        cell = {
            k: v
            for axis, place in zip(self.axes, places, strict=True)
            for k, v in axis[place].items()
        }
        values = {**self.parameters, **cell}
        # Defaults are left out, so that neither stating one nor a new parameter changes a seed.
        defaults = {field.name: field.default for field in dataclasses.fields(MODELS[self.model])}
        own = sorted((name, value) for name, value in values.items() if value != defaults[name])
        digest = hashlib.sha256(
            json.dumps([self.seed, self.model, own, replicate]).encode()
        ).digest()
        return Task(cell, values, replicate, int.from_bytes(digest[:8]) >> 11)

    def tasks(self) -> Iterator[Task]:
        return map(self.task, range(len(self)))


def read_design(
    config: FilePath | Mapping[str, Any],
) -> tuple[Design, dict[str, Any], list[Reading]]:
    """The design, the matrices of its inputs, and how their files were read."""
    folder = Path()
    if isinstance(config, str | os.PathLike):
        folder, config = Path(config).expanduser().parent, _read_toml(Path(config).expanduser())
    if not isinstance(config, Mapping):
        raise InputError("A sweep's configuration must be the path of a TOML file, or a mapping.")
    model: Any = config.get("model")
    fields = {f.name: f for f in dataclasses.fields(MODELS[model])} if model in list(MODELS) else {}
    if misplaced := sorted(config.keys() & fields.keys()):
        raise InputError(
            f"{misplaced[0]!r} is a parameter, so it belongs under [parameters] or [grid]."
        )
    check_keys(config, _SECTIONS, "key")
    one_of("model", model, list(MODELS))

    fixed = _table(config, "parameters", fields)
    parameters = {name: checked_value(fields[name], value) for name, value in fixed.items()}
    axes = []
    shorthand = ["shares"] if "mutualism" in fields else []
    for name, values in _table(config, "grid", [*fields, *shorthand]).items():
        settings = (
            _triangle(values) if name == "shares" else [{name: v} for v in _axis(name, values)]
        )
        checked = [
            {k: checked_value(fields[k], v) for k, v in setting.items()} for setting in settings
        ]
        if len({json.dumps(setting) for setting in checked}) < len(checked):
            raise InputError(
                f"The grid has a repeated value of {name}. For repeats, use replicates."
            )
        axes.append(checked)
    names = [*parameters, *(name for axis in axes for name in axis[0])]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"{twice[0]} is set twice in [parameters] and [grid].")

    seed = None if config.get("seed") is None else whole_number("seed", config["seed"], minimum=0)
    replicates = whole_number("replicates", config.get("replicates", 1), minimum=1)
    if replicates * math.prod(map(len, axes)) > _MOST_RUNS:
        raise InputError(f"The sweep is too large: it has more than {_MOST_RUNS:,} runs.")
    inputs, readings = dict(_table(config, "inputs", _INPUTS.get(model, ()))), []
    for name, value in inputs.items():
        if isinstance(value, str | os.PathLike) or (isinstance(value, Mapping) and "file" in value):
            inputs[name], reading = _read_input(name, value, folder)
            readings.append(reading)
    checksums = {
        name: hashlib.sha256(_content(value)).hexdigest() for name, value in inputs.items()
    }
    design = Design(model, seed, replicates, parameters, axes, _rank(config, model), checksums)
    _check_cells(design, list(inputs))
    return design, inputs, readings


def _read_toml(path: Path) -> dict[str, Any]:
    from structstab.datasets._text import decode

    try:
        return tomllib.loads(decode(path.read_bytes(), str(path)))
    except OSError as error:
        raise FileError(f"Cannot read {path}: {error.strerror}.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}") from None


def _table(config: Mapping[str, Any], section: str, keys: Iterable[str]) -> Mapping[str, Any]:
    table = config.get(section, {})
    if not isinstance(table, Mapping):
        raise InputError(f"{section} must be a table, written under [{section}], not {table!r}.")
    if astray := [key for key in table if key in ("model", "seed", "replicates")]:
        raise InputError(f"{astray[0]} is under [{section}]. Move it above the first section.")
    check_keys(table, list(keys), f"key in [{section}]")
    return table


def _axis(name: str, values: Any) -> list[Any]:
    if isinstance(values, Mapping):
        check_keys(values, ("from", "to", "step"), f"key in the range of {name}")
        low, high, step = (
            number_between(f"{name}.{k}", values.get(k), -1e300, 1e300)
            for k in ("from", "to", "step")
        )
        if not (step > 0 and 0 <= (high - low) / step < _MOST_RUNS):
            raise InputError(f"The range of {name} needs a positive step, from low to high.")
        return [float(f"{low + k * step:.12g}") for k in range(int((high - low) / step + 1e-9) + 1)]
    if isinstance(values, str) or not isinstance(values, Iterable) or not (listed := list(values)):
        raise InputError(
            f"In [grid], {name} needs a list of values, or a range with from, to and step."
        )
    return listed


def _triangle(spec: Any) -> list[dict[str, Any]]:
    """Every mix of the three types in equal steps, by default with at least one of competition."""
    spec = spec if isinstance(spec, Mapping) else {"step": spec}
    check_keys(spec, ("step", "least_competition"), "key in shares")
    step = number_between("shares.step", spec.get("step"), 0.001, 1)
    least = number_between("shares.least_competition", spec.get("least_competition", step), 0, 1)
    if abs((count := round(1 / step)) * step - 1) > 1e-6:
        raise InputError(f"shares.step must divide 1 evenly, which {step:g} does not.")
    pairs = itertools.product(range(math.ceil(least * count - 1e-6), count + 1), range(count + 1))
    return [{"competition": c / count, "mutualism": m / count} for c, m in pairs if c + m <= count]


def _rank(config: Mapping[str, Any], model: str) -> dict[str, Any] | None:
    if config.get("rank", False) is False:
        return None
    if model not in _RANK_OPTIONS:
        raise InputError(f"The {model} model has no communities to rank, so [rank] does not apply.")
    from structstab.assembly._ranking import Ranker

    options = {} if config["rank"] is True else dict(_table(config, "rank", _RANK_OPTIONS[model]))
    Ranker(options.get("samples", 1), 0, options.get("tolerance", 1))
    whole_number("every", options.get("every", 1), minimum=1)
    one_of("null", options.get("null", "pool"), ("pool", "established"))
    return options


def _read_input(name: str, value: Any, folder: Path) -> tuple[Any, Reading]:
    from structstab.datasets import _load
    from structstab.datasets._options import Dialect, Layout

    spec = value if isinstance(value, Mapping) else {"file": value}
    vector = name in ("K", "start")
    check_keys(spec, ["file"] if vector else ["file", "transpose"], f"key in the input {name}")
    path, transpose = folder / Path(str(spec["file"])).expanduser(), spec.get("transpose", False)
    if not isinstance(transpose, bool):
        raise InputError(f"transpose must be true or false, not {transpose!r}.")
    if vector:
        return _load.load_environments(path, Dialect())
    if name == "web":
        return _load.load_web(path, Dialect(), Layout(transpose))
    if name == "pool":
        return _load.load_matrix(path, Dialect(), transpose=transpose)
    network, reading = _load.load_network(path, Dialect(), transpose=transpose)
    return as_frame(network, name), reading


def _content(value: Any) -> bytes:
    return (value.to_csv() if hasattr(value, "to_csv") else json_text(value)).encode()


def _check_cells(design: Design, inputs: list[str]) -> None:
    """Refuse a sweep in which the values of every cell clash, or an axis matters in no cell.

    The seed differs along such an axis, so its noise would pass for an effect.
    """
    idle, clash = None, InputError()
    for index in range(0, len(design), design.replicates):
        task = design.task(index)
        try:
            unused = MODELS[design.model](**task.values)._unused(inputs)
        except InputError as error:
            clash = error
            continue
        idle = {name: unused[name] for name in (idle or task.cell) if name in unused}
        if not idle:
            return
    raise InputError(f"In [grid], {next(iter(idle.values()))}") if idle else clash
