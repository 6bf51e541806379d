"""``structstab assemble``: a command for each model, with an option for each parameter."""

import functools
import inspect
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from structstab.assembly._models import MODELS
from structstab.assembly._schema import Model
from structstab.cli._options import (
    AtOption,
    ConventionOption,
    EveryOption,
    FileOptions,
    Help,
    MutualismOptions,
    NullOption,
    Output,
    PagedGroup,
    SeedOption,
    ShapeOptions,
    TradeOffOption,
    add_command,
    mutualism_option,
    option,
    refuse_unused,
    typed,
    with_help,
)

_FIRST = next(iter(MODELS))
_HELP = Help(
    {
        "Run a model, and save its results": f"{_FIRST} --seed 1 --out run",
        "See a model's parameters": f"{_FIRST} --help",
    }
)
app = typer.Typer(
    no_args_is_help=True,
    help="Simulate the assembly of communities.",
    cls=with_help(PagedGroup, _HELP),
)


@dataclass(frozen=True)
class Ranking:
    samples: Annotated[
        int, option("Alternatives to draw for each community.", panel="Ranking", metavar="N")
    ] = 1000
    tolerance: Annotated[
        float | None, option("The standard error to reach for each ω.", panel="Ranking")
    ] = None
    jobs: Annotated[
        int | None, option("Cores to use; all by default.", panel="Ranking", metavar="N")
    ] = None

    def options(self, wanted: bool, **more: object) -> dict[str, object] | None:
        if not wanted:
            samples = self.samples != Ranking.samples
            refuse_unused("needs --rank", samples=samples, tolerance=self.tolerance, **more)
        return {**vars(self), **more} if wanted else None


RankFlag = Annotated[bool, option("Rank the communities that form.", panel="Ranking")]
TransposeFlag = Annotated[
    bool, option("Your matrices give effects of rows on columns, as in the paper.", "--transpose")
]
MutualisticFlag = Annotated[
    bool,
    mutualism_option(
        "The pool is the plants and mutualists of --web. Then --competition is ρ, 0 by default, "
        "and --strength is γ₀ as a share of the critical strength, 0.5 by default.",
        "--mutualistic",
    ),
]


def _takes_mutualism(model: Model) -> bool:
    """A mutualistic web reaches a model as its matrix."""
    return {"matrix", "web"} <= {given.kind for given in model.inputs}


def _share_options(model: Model, values: dict[str, Any]) -> None:
    """Give a mutualistic web the two options that are idle with a pool of one's own."""
    shared = {}
    for name in typed.get() & {"competition", "strength"} if values["mutualistic"] else ():
        shared[name], values[name] = values[name], getattr(model.parameters, name)
    values["web_model"] = MutualismOptions(
        values["mutualistic"], trade_off=values["trade_off"], **shared
    )


def _options(model: Model) -> Iterator[tuple[str, Any, Any]]:
    """The name, annotation and default of each option, or group of options, of a model."""
    kinds, required = {given.kind for given in model.inputs}, inspect.Parameter.empty
    for given in model.inputs:
        yield given.option, Annotated[Path | None, option(given.help, metavar="FILE")], None
    if "matrix" in kinds:
        yield "convention", ConventionOption, None
    if _takes_mutualism(model):
        yield "mutualistic", MutualisticFlag, False
        yield "trade_off", TradeOffOption, None
    if "network" in kinds:
        yield "transpose", TransposeFlag, False
    yield "seed", SeedOption, None
    yield "parameters", model.parameters, required
    if model.ranking is not None:
        yield "rank", RankFlag, model.ranks_by_default
        for name in model.ranking:
            yield name, {"every": EveryOption, "null": NullOption, "at": AtOption}[name], None
        yield "ranking", Ranking, required
    for name, (default, text) in model.figure_options.items():
        yield name, Annotated[int, option(text, panel="Output", metavar="N")], default
    yield "output", Output, required
    if kinds & {"matrix", "web", "food web"}:
        yield "shape", ShapeOptions, required
    if kinds:
        yield "files", FileOptions, required


def _command(model: Model) -> Callable[..., None]:
    def command(**values: Any) -> None:
        from structstab.cli._reading import model_inputs
        from structstab.cli._results.runs import simulate

        inputs, readings = model_inputs(model, values)
        ranking = None
        if model.ranking is not None:
            own = {name: values[name] for name in model.ranking}
            ranking = values["ranking"].options(values["rank"], **own)
        simulate(
            model,
            {**vars(values["parameters"]), "seed": values["seed"], **inputs},
            values["output"],
            ranking,
            readings=readings,
            figure_options={name: values[name] for name in model.figure_options},
        )

    command.__doc__ = model.summary
    command.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=value, annotation=kind)
            for name, kind, value in _options(model)
        ]
    )
    return command


def _help(model: Model) -> Help:
    inputs = " ".join(given.option for given in model.inputs)
    rank = "rank" * (model.ranking is not None)
    kinds = {given.kind for given in model.inputs}
    hidden = "diagonal " * ("matrix" not in kinds)
    hidden += "" if kinds & {"web", "food web"} else "resource consumer weight synonyms"
    return Help(model.examples, f"{inputs} {model.usual} {rank} seed out format", hidden)


for _model in MODELS.values():
    _prepare = functools.partial(_share_options, _model) if _takes_mutualism(_model) else None
    add_command(app, _model.name, _command(_model), _help(_model), _prepare)
