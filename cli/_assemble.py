"""``structstab assemble``: a command for each model, with an option for each parameter."""

import enum
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from structstab.assembly._parameters import CompetitionParameters, SequentialParameters
from structstab.cli._options import (
    ConventionOption,
    FileOptions,
    JobsOption,
    Output,
    Scaling,
    SeedOption,
    ShapeOptions,
    add_command,
    option,
    refuse_unused,
)

app = typer.Typer(no_args_is_help=True, help="Simulate the assembly of communities.")


class Null(enum.StrEnum):
    pool = "pool"
    established = "established"
    both = "both"


EveryOption = Annotated[
    int | None, option("Rank every n-th equilibrium; all by default.", panel="Ranking", metavar="N")
]
NullOption = Annotated[
    Null | None,
    option("Alternatives are any species (the default), or those ever present.", panel="Ranking"),
]


@dataclass(frozen=True)
class Ranking:
    samples: Annotated[
        int, option("Alternatives to draw for each community.", panel="Ranking", metavar="N")
    ] = 1000
    tolerance: Annotated[
        float | None, option("The standard error to reach for each ω.", panel="Ranking")
    ] = None
    jobs: JobsOption = None


RankFlag = Annotated[bool, option("Rank the communities that form.", panel="Ranking")]


def sequential(
    *,
    seed: SeedOption = None,
    parameters: SequentialParameters,
    rank: RankFlag = False,
    every: EveryOption = None,
    null: NullOption = None,
    ranking: Ranking,
    invasion: Annotated[
        int, option("The equilibrium whose invasion --out draws.", panel="Output", metavar="N")
    ] = -1,
    output: Output,
) -> None:
    """One invasion after another, with saturating interactions (Qian and Akçay 2019)."""
    from structstab.cli._runs import simulate

    if not rank:
        refuse_unused("needs --rank", every=every, null=null)
    how = {**vars(ranking), "every": every, "null": null} if rank else None
    simulate("sequential", {**vars(parameters), "seed": seed}, output, how, invasion=invasion)


def competition(
    *,
    matrix: Annotated[
        Path | None, option("Your pool's interaction matrix.", metavar="FILE")
    ] = None,
    web: Annotated[
        Path | None, option("A web whose herbivores are the pool.", metavar="FILE")
    ] = None,
    growth: Annotated[
        Path | None, option("Your environments: K for each species.", metavar="FILE")
    ] = None,
    convention: ConventionOption = None,
    seed: SeedOption = None,
    parameters: CompetitionParameters,
    rank: RankFlag = True,
    ranking: Ranking,
    output: Output,
    shape: ShapeOptions,
    files: FileOptions,
) -> None:
    """Lotka–Volterra assembly from a finite pool, in many environments (Medeiros et al. 2021)."""
    from structstab.cli._inputs import growth_from, matrix_from
    from structstab.cli._runs import simulate

    arguments = {**vars(parameters), "seed": seed, "convention": convention}
    readings = []
    if matrix:
        refuse_unused("cannot go with --matrix", web=web)
    if path := matrix or web:
        arguments["pool"], reading = matrix_from(
            path, files, shape, Scaling.column_sum if web else None
        )
        readings.append(reading)
    if growth:
        arguments["K"], reading = growth_from(growth, files)
        readings.append(reading)
    simulate("competition", arguments, output, vars(ranking) if rank else None, readings=readings)


for _command in (sequential, competition):
    add_command(app, _command.__name__, _command)
