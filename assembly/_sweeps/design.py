"""What a sweep is to run: its checked configuration, and each run with its own seed."""

import dataclasses
import hashlib
import itertools
import json
import math
import os
import random
import tomllib
from collections import ChainMap
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from structstab._core import (
    FileError,
    InputError,
    Note,
    Reading,
    Remedy,
    check_keys,
    collected_warnings,
    message_of,
    one_of,
    user_path,
    whole_number,
)
from structstab._fits import groups_of, require_whole
from structstab._inputs import as_frame
from structstab._storage import RECORD, FilePath, check_entries, json_text
from structstab.assembly._models import MODELS
from structstab.assembly._schema import checked_value
from structstab.assembly._sweeps.grid import Axis, read_axis

# What one task adds to the journal and the table.
Row = dict[str, Any]

_SECTIONS = ("model", "seed", "replicates", "parameters", "grid", "rank", "inputs")
_FILE_KEYS = ("sheet", "delimiter", "decimal", "encoding", "skip", "labels")
_MOST_RUNS = 10_000_000
_MOST_CELLS_CHECKED = 3000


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

    @property
    def saturates(self) -> bool:
        """Whether benefits saturate in a pool of the user's own."""
        return any(
            "half_saturation" in own for own in itertools.chain([self.parameters], *self.axes)
        )

    def as_in_release(self, version: str) -> "Design":
        """With what that release took for granted: in 0.1.0, a user's pool always saturated."""
        if version != "0.1.0" or "pool" not in self.checksums or self.saturates:
            return self
        return dataclasses.replace(self, parameters=self.parameters | {"half_saturation": 100.0})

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
        defaults = {
            field.name: field.default for field in dataclasses.fields(MODELS[self.model].parameters)
        }
        own = sorted((name, value) for name, value in values.items() if value != defaults[name])
        digest = hashlib.sha256(
            json.dumps([self.seed, self.model, own, replicate]).encode()
        ).digest()
        return Task(cell, values, replicate, int.from_bytes(digest[:8]) >> 11)

    def tasks(self) -> Iterator[Task]:
        return map(self.task, range(len(self)))

    def covers(self, other: "Design") -> bool:
        """Whether every cell and replicate of another design of this model is in this one."""
        defaults = {
            field.name: field.default for field in dataclasses.fields(MODELS[self.model].parameters)
        }
        fixed = {**defaults, **self.parameters}
        choices = {tuple(axis[0]): {tuple(s.values()) for s in axis} for axis in self.axes}
        varied = {name for names in choices for name in names}
        choices |= {(name,): {(value,)} for name, value in fixed.items() if name not in varied}
        base = {**defaults, **other.parameters}
        for names, allowed in choices.items():
            axes = [axis for axis in other.axes if axis[0].keys() & names]
            for settings in itertools.product(*axes):
                values = ChainMap(*settings, base)
                if tuple(values[name] for name in names) not in allowed:
                    return False
        return self.replicates >= other.replicates


def saved_design(record: Mapping[str, Any]) -> Design:
    """The design in a sweep's record."""
    check_entries(record, {"design": dict})
    kinds = {"model": str, "seed": int, "replicates": int, "parameters": dict}
    more = {"axes": list[list[dict]], "rank": dict | None, "checksums": dict}  # type: ignore[type-arg]
    check_entries(record["design"], kinds | more, "design.")
    design = Design(**{key: record["design"][key] for key in kinds | more})
    one_of("design.model", design.model, list(MODELS))
    if design.rank is not None and "at" in (MODELS[design.model].ranking or ()):
        # A record without it comes from a release that knew no other point.
        design = dataclasses.replace(design, rank={"at": "capacity", **design.rank})
    if not 0 < design.replicates * math.prod(map(len, design.axes)) <= _MOST_RUNS:
        raise InputError(f"In {RECORD}, 'design' has no runs, or too many.")
    fields = {field.name: field for field in dataclasses.fields(MODELS[design.model].parameters)}
    for setting in itertools.chain([design.parameters], *design.axes):
        check_keys(setting, list(fields), "parameter")
        for name, value in setting.items():
            checked_value(fields[name], value)
    return design.as_in_release(record["structstab_version"])


def read_design(
    config: FilePath | Mapping[str, Any],
) -> tuple[Design, dict[str, Any], list[Reading]]:
    """The design, the matrices of its inputs, and how their files were read."""
    folder = Path()
    if isinstance(config, str | os.PathLike):
        folder, config = user_path(config).parent, _read_toml(user_path(config))
    if not isinstance(config, Mapping):
        raise InputError("A sweep's configuration must be the path of a TOML file, or a mapping.")
    model: Any = config.get("model")
    fields = (
        {f.name: f for f in dataclasses.fields(MODELS[model].parameters)}
        if model in list(MODELS)
        else {}
    )
    if misplaced := sorted(config.keys() & fields.keys()):
        raise InputError(
            f"{misplaced[0]!r} is a parameter, so it belongs under [parameters] or [grid]."
        )
    check_keys(config, _SECTIONS, "key")
    one_of("model", model, list(MODELS))

    fixed = _table(config, "parameters", fields)
    parameters = {name: checked_value(fields[name], value) for name, value in fixed.items()}
    shorthand = ["shares"] if "mutualism" in fields else []
    grid = _table(config, "grid", [*fields, *shorthand])
    axes = [read_axis(name, spec, fields) for name, spec in grid.items()]
    names = [*parameters, *(name for axis in axes for name in axis.setting(0))]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"{twice[0]} is set twice in [parameters] and [grid].")

    seed = None if config.get("seed") is None else whole_number("seed", config["seed"], minimum=0)
    replicates = whole_number("replicates", config.get("replicates", 1), minimum=1)
    if (runs := replicates * math.prod(axis.length for axis in axes)) > _MOST_RUNS:
        raise InputError(
            f"The sweep is too large: it has {runs:,} runs, and the limit is {_MOST_RUNS:,}."
        )
    rank = _rank(config, model)
    kinds = {
        given.argument: "fits" if given.fitted else given.kind for given in MODELS[model].inputs
    }
    inputs, readings = dict(_table(config, "inputs", kinds)), []
    for name, value in inputs.items():
        if isinstance(value, str | os.PathLike) or (isinstance(value, Mapping) and "file" in value):
            inputs[name], reading = _read_input(name, kinds[name], value, folder)
            readings.append(reading)
    _check_cells(model, parameters, axes, list(inputs))
    checksums = {name: _checksum(_tabulated(name, value), "\n") for name, value in inputs.items()}
    settings = [axis.settings() for axis in axes]
    design = Design(model, seed, replicates, parameters, settings, rank, checksums)
    return design, inputs, readings


def _read_toml(path: Path) -> dict[str, Any]:
    from structstab.datasets._formats import decode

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


def _rank(config: Mapping[str, Any], model: str) -> dict[str, Any] | None:
    if config.get("rank", False) is False:
        return None
    if (own := MODELS[model].ranking) is None:
        raise InputError(f"The {model} model has no communities to rank, so [rank] does not apply.")
    from structstab.assembly._dynamics import POINTS
    from structstab.assembly._runs import Ranker

    keys = ("samples", "tolerance", *own)
    options = {} if config["rank"] is True else dict(_table(config, "rank", keys))
    Ranker(options.get("samples", 1), 0, options.get("tolerance", 1))
    whole_number("every", options.get("every", 1), minimum=1)
    if "null" in options:
        MODELS[model].run_class._nulls(options["null"])
    if "at" in own:
        one_of("at", options.setdefault("at", "mean"), POINTS)
    return options


def _read_input(name: str, kind: str, value: Any, folder: Path) -> tuple[Any, Reading]:
    spec = value if isinstance(value, Mapping) else {"file": value}
    keys = [*_FILE_KEYS] if kind == "environments" else ["transpose", *_FILE_KEYS]
    check_keys(spec, ["file", *keys], f"key in the input {name}")

    def reworded(message: str) -> str:
        """A sweep has keys where other commands have options."""
        return Note(message).spelt(as_key)

    def as_key(remedy: Remedy) -> str | None:
        value = "" if remedy.value is None else f" = {json.dumps(remedy.value)}"
        return f"the input's key {remedy.argument}{value}" if remedy.argument in keys else None

    try:
        found, reading = _load_input(name, kind, spec, folder)
    except InputError as error:
        raise InputError(reworded(message_of(error))) from None
    return found, dataclasses.replace(reading, notes=tuple(map(reworded, reading.notes)))


def _load_input(name: str, kind: str, spec: Mapping[str, Any], folder: Path) -> tuple[Any, Reading]:
    from structstab.datasets._files import load_environments, load_matrix, load_network, load_web
    from structstab.datasets._formats import Dialect, Layout

    path, transpose = folder / user_path(str(spec["file"])), spec.get("transpose", False)
    if not isinstance(transpose, bool):
        raise InputError(f"transpose must be true or false, not {transpose!r}.")
    options: dict[str, Any] = {key: str(spec[key]) for key in _FILE_KEYS if key in spec}
    dialect = Dialect(**{**options, "skip": spec.get("skip")})
    if kind == "environments":
        return load_environments(path, dialect)
    if kind in ("web", "food web"):
        return load_web(path, dialect, Layout(transpose))
    if kind == "fits":
        return _pool_in(path, transpose, {**options, "skip": spec.get("skip")})
    if kind == "matrix":
        return load_matrix(path, dialect, Layout(transpose))
    network, reading = load_network(path, dialect, Layout(transpose))
    return as_frame(network, name), reading


def _pool_in(path: Path, transpose: bool, dialect: dict[str, Any]) -> tuple[Any, Reading]:
    """A matrix with any growth rates beside it, which a worker can be sent and a checksum hold."""
    from structstab.datasets import read_fits

    with collected_warnings():
        fits = read_fits(path, transpose=transpose, **dialect)
    pool = fits.matrix()
    group, *others = groups_of(fits)
    if others:
        raise InputError(f"A sweep has one pool, and {path} holds {fits!r}.")
    require_whole(group, with_pace=True)
    if group.K is not None:
        pace = np.ones(len(pool)) if group.pace is None else group.pace[0]
        pool = (pool * pace[:, None]).assign(growth_rate=fits.growth() * pace)
    return pool, fits._origin.readings[0]


def other_checksums(inputs: Mapping[str, Any]) -> list[dict[str, str]]:
    """Those that release 0.1.0 stores for the same inputs, which depend on its system."""
    return [
        {name: _checksum(value, newline) for name, value in inputs.items()}
        for newline in ("\n", "\r\n")
    ]


def _tabulated(name: str, value: Any) -> Any:
    """A graph or a sparse matrix as a table, since its own text leaves out its numbers."""
    return as_frame(value, name) if hasattr(value, "edges") or hasattr(value, "tocoo") else value


def _checksum(value: Any, newline: str) -> str:
    text = value.to_csv(lineterminator=newline) if hasattr(value, "to_csv") else json_text(value)
    return hashlib.sha256(text.encode()).hexdigest()


def _check_cells(
    model: str, parameters: Mapping[str, Any], axes: list[Axis], inputs: list[str]
) -> None:
    """Refuse a sweep in which the values of every cell clash, or an axis matters in no cell.

    The seed differs along such an axis, so its noise would pass for an effect.
    """
    idle, clash = None, InputError()
    for places in _places([axis.length for axis in axes]):
        cell = {k: v for a, p in zip(axes, places, strict=True) for k, v in a.setting(p).items()}
        try:
            unused = MODELS[model].parameters(**parameters, **cell)._unused(inputs)
        except InputError as error:
            clash = error
            continue
        idle = {name: unused[name] for name in (idle or cell) if name in unused}
        if not idle:
            return
    raise InputError(f"In [grid], {next(iter(idle.values()))}") if idle else clash


def _places(lengths: list[int]) -> Iterable[Iterable[int]]:
    """Every cell or, of a large grid, a fixed sample. It favours the ends of each axis, since the
    rules between parameters are bounds."""
    if math.prod(lengths) <= _MOST_CELLS_CHECKED:
        return itertools.product(*map(range, lengths))
    rng = random.Random(0)
    return (
        [rng.choice((0, length - 1, rng.randrange(length))) for length in lengths]
        for _ in range(_MOST_CELLS_CHECKED)
    )
