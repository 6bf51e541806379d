"""``structstab assemble``: a command for each model, with an option for each parameter."""

import functools
import inspect
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

import structstab as ss
from structstab._core import (
    InputError,
    Origin,
    StructstabError,
    message_of,
    refuse_unused,
    whole_number,
)
from structstab.assembly._models import MODELS
from structstab.assembly._schema import Model
from structstab.cli._options import (
    FileOptions,
    Help,
    MatrixOptions,
    ModelOption,
    Output,
    PagedGroup,
    RatesOption,
    SeedOption,
    ShapeOptions,
    add_command,
    given,
    inputs,
    option,
    ranking as shared,
    typed,
    with_help,
)
from structstab.cli._terminal import flag, note, wants_progress

_INTERRUPTED = 130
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
        return given(self, **more) if wanted else None


RankFlag = Annotated[bool, option("Rank the communities that form.", panel="Ranking")]
TransposeFlag = Annotated[
    bool, option("Your matrices give effects of rows on columns, as in the paper.", "--transpose")
]
MutualisticFlag = Annotated[
    bool,
    inputs.mutualism_option(
        "The pool is the plants and mutualists of --web. Then --competition is ρ, 0 by default, "
        "and --strength is γ₀ as a share of the critical strength, 0.5 by default.",
        "--mutualistic",
    ),
]


def _takes_mutualism(model: Model) -> bool:
    """A mutualistic web reaches a model as its matrix."""
    return {"matrix", "web"} <= {data.kind for data in model.inputs}


def _share_options(model: Model, values: dict[str, Any]) -> None:
    """Give a mutualistic web the two options that are idle with a pool of one's own."""
    lent = {}
    for name in typed.get() & {"competition", "strength"} if values["mutualistic"] else ():
        lent[name], values[name] = values[name], getattr(model.parameters, name)
    values["web_model"] = MatrixOptions(
        values["mutualistic"], trade_off=values["trade_off"], gamma=values["gamma"], **lent
    )


def _options(model: Model) -> Iterator[tuple[str, Any, Any]]:
    """The name, annotation and default of each option, or group of options, of a model."""
    kinds, required = {data.kind for data in model.inputs}, inspect.Parameter.empty
    for data in model.inputs:
        yield data.option, Annotated[Path | None, option(data.help, metavar="FILE")], None
    if "matrix" in kinds:
        yield "convention", inputs.ConventionOption, None
    if any(data.fitted for data in model.inputs):
        yield from (("model", ModelOption, None), ("rates", RatesOption, None))
    if _takes_mutualism(model):
        yield "mutualistic", MutualisticFlag, False
        yield "trade_off", inputs.TradeOffOption, None
        yield "gamma", inputs.GammaOption, None
    if "network" in kinds:
        yield "transpose", TransposeFlag, False
    yield "seed", SeedOption, None
    yield "parameters", model.parameters, required
    if model.ranking is not None:
        yield "rank", RankFlag, model.ranks_by_default
        for name in model.ranking:
            yield (
                name,
                {"every": shared.EveryOption, "null": shared.NullOption, "at": shared.AtOption}[
                    name
                ],
                None,
            )
        yield "ranking", Ranking, required
    for name, (default, text) in model.figure_options.items():
        yield name, Annotated[int, option(text, panel="Output", metavar="N")], default
    yield "output", Output, required
    if kinds & {"matrix", "web", "food web"}:
        yield "shape", ShapeOptions, required
    if kinds:
        yield "files", FileOptions, required


def _data(model: Model, values: dict[str, Any]) -> dict[str, Any]:
    """The keywords of a model's function that come from the files among a command's options."""
    named = [data for data in model.inputs if values[data.option]]
    tables = [flag(data.option) for data in named if data.kind != "environments"]
    files = values.get("files", FileOptions())
    shape = values.get("shape", ShapeOptions(transpose=values.get("transpose", False)))
    if len(tables) > 1 and "shape" in values:
        raise InputError(f"{tables[1]} cannot go with {tables[0]}.")
    if not tables:
        needed = " or ".join(flag(d.option) for d in model.inputs if d.kind != "environments")
        refuse_unused(f"needs {needed}", **given(shape), **({} if named else given(files)))
    refuse_unused("needs --web FILE", mutualistic=values.get("mutualistic") and not values["web"])
    readers: dict[str, Callable[[Path], Any]] = {
        "environments": lambda path: inputs.growth_from(path, files),
        "network": lambda path: ss.datasets.read_network(path, **given(shape, files)),
        "matrix": lambda path: inputs.matrix_from(path, MatrixOptions(), shape, files),
        "web": lambda path: inputs.web_from(path, shape, files),
        "food web": lambda path: inputs.web_from(path, shape, files, "food web"),
    }
    arguments, pool = {}, next((data for data in model.inputs if data.kind == "matrix"), None)
    if pool:
        arguments["convention"] = inputs.convention_of(values[pool.option], values["convention"])
    fitted = given(model=values.get("model"), rates=values.get("rates"))
    if not values.get("pool") or inputs.is_run(values["pool"]):
        refuse_unused("needs fits in --pool", **fitted)
    for data in named:
        path = values[data.option]
        if data.fitted and not inputs.is_run(path):
            options = fitted | given(files, convention=arguments.pop("convention"))
            options["growth"] = values["growth"]  # Its heading may name a scale, or need the model.
            arguments["pool"] = ss.datasets.read_fits(path, **options, **shape.for_matrices())
        elif isinstance(arguments.get("pool"), ss.Fits):
            continue
        elif pool and data.kind == "web" and values["mutualistic"]:
            arguments[pool.argument] = inputs.matrix_from(path, values["web_model"], shape, files)
        else:
            arguments[data.argument] = readers[data.kind](path)
    return arguments


def _ranked(run: Any, options: dict[str, Any]) -> tuple[Any, int]:
    """The run with its ranks or, so that it is not lost, without them; and the exit status."""
    try:
        return run.with_ranks(**options, progress=wants_progress()), 0
    except KeyboardInterrupt:
        reason, status = "The ranking was interrupted, so there are no ranks.", _INTERRUPTED
    except StructstabError as error:
        reason = "Error: the run could not be ranked: " + message_of(error)
        status = 2 if isinstance(error, InputError) else 1
    note(reason)
    run._made_from(run._origin | Origin(notes=(reason,)))
    return run, status


def _command(model: Model) -> Callable[..., None]:
    def command(*, output: Output, seed: int | None, parameters: Any, **values: Any) -> None:
        from structstab.assembly._runs import Ranker

        data, options, status = _data(model, values), None, 0
        if model.ranking is not None:
            options = values["ranking"].options(
                values["rank"], **{name: values[name] for name in model.ranking}
            )
        if options:  # Bad options are better found before the run than after it.
            Ranker(options["samples"], 0, options.get("tolerance", 1))
            whole_number("every", options.get("every", 1), minimum=1)
            if "null" in options:
                model.run_class._nulls(options["null"])
        # A default that was not typed may be scaled to the user's pool.
        changes = {
            name: value
            for name, value in vars(parameters).items()
            if name in typed.get() or value != getattr(model.parameters, name)
        }
        refuse_unused(
            "does not go with --growth", **dict.fromkeys(changes.keys() & data.keys(), True)
        )
        try:
            run = model.function(**changes, **data, seed=seed, progress=wants_progress())
        except ss.assembly.Interrupted as interruption:
            run, options, status = interruption.run, None, _INTERRUPTED
            note(
                "Interrupted. This is the run so far."
                + ("" if output.out else " Use --out to keep one.")
            )
        if options:
            run, status = _ranked(run, options)
        output.deliver(run, **{name: values[name] for name in model.figure_options})
        if status:
            raise SystemExit(status)

    command.__doc__ = model.summary
    command.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=value, annotation=kind)
            for name, kind, value in _options(model)
        ]
    )
    return command


def _help(model: Model) -> Help:
    kinds = {data.kind for data in model.inputs}
    usual = [
        *(data.option for data in model.inputs),
        model.usual,
        "" if model.ranking is None else "rank",
    ]
    hidden = [] if "matrix" in kinds else ["diagonal"]
    hidden += [] if kinds & {"web", "food web"} else ["resource consumer weight synonyms"]
    examples = {
        purpose: " ".join(flag(*item) for item in options.items())
        for purpose, options in model.examples.items()
    }
    return Help(
        examples,
        " ".join([*usual, "seed out format"]),
        " ".join(hidden),
        f"{model.tables} arrays.npz",
    )


for _model in MODELS.values():
    _prepare = functools.partial(_share_options, _model) if _takes_mutualism(_model) else None
    add_command(app, _model.name, _command(_model), _help(_model), _prepare)
