"""``structstab assemble``: a command for each model, with an option for each parameter."""

import dataclasses
import enum
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from structstab.assembly._parameters import (
    CompetitionParameters,
    CooperationParameters,
    FacilitationParameters,
    IslandParameters,
    SequentialParameters,
    StagesParameters,
)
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
    int | None,
    option("Rank every n-th equilibrium of a run; all by default.", panel="Ranking", metavar="N"),
]
NullOption = Annotated[
    Null | None,
    option(
        "In a sequential run, draw from any species (the default), or those ever present.",
        panel="Ranking",
    ),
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

    def options(self, wanted: bool, **more: object) -> dict[str, object] | None:
        if not wanted:
            samples = self.samples != Ranking.samples
            refuse_unused("needs --rank", samples=samples, tolerance=self.tolerance, **more)
        return {**vars(self), **more} if wanted else None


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

    how = ranking.options(rank, every=every, null=null)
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
    from structstab.cli._inputs import convention_of, growth_from, matrix_from
    from structstab.cli._runs import simulate

    arguments = {**vars(parameters), "seed": seed, "convention": convention_of(matrix, convention)}
    readings = []
    if matrix:
        refuse_unused("cannot go with --matrix", web=web)
    if path := matrix or web:
        arguments["pool"], reading = matrix_from(
            path, files, shape, Scaling.column_sum if web else None
        )
        readings.append(reading)
    else:
        refuse_unused("needs --matrix or --web", **vars(shape), **({} if growth else vars(files)))
    if growth:
        arguments["K"], reading = growth_from(growth, files)
        readings.append(reading)
    simulate("competition", arguments, output, ranking.options(rank), readings=readings)


def island(
    *,
    seed: SeedOption = None,
    parameters: IslandParameters,
    rank: RankFlag = False,
    every: EveryOption = None,
    ranking: Ranking,
    output: Output,
) -> None:
    """Islands colonised in batches from a mainland (Chawla and Alasandagutti 2021)."""
    from structstab.cli._runs import simulate

    how = ranking.options(rank, every=every)
    simulate("island", {**vars(parameters), "seed": seed}, output, how)


def stages(
    *,
    web: Annotated[
        Path | None, option("Your food web: prey in rows, predators in columns.", metavar="FILE")
    ] = None,
    seed: SeedOption = None,
    parameters: StagesParameters,
    output: Output,
    shape: ShapeOptions,
    files: FileOptions,
) -> None:
    """Food webs whose species have life stages (Chawla and Alasandagutti 2021)."""
    from structstab.cli._inputs import tell
    from structstab.cli._runs import simulate
    from structstab.datasets._load import load_web

    arguments, readings = {**vars(parameters), "seed": seed}, []
    if web:
        arguments["web"], reading = load_web(web, files.dialect(), shape.layout(), shape.synonyms)
        how = reading.description.replace("plant", "resource").replace("herbivore", "consumer")
        readings.append(dataclasses.replace(reading, description=how))
        tell(readings)
    else:
        refuse_unused("needs --web", **vars(shape), **vars(files))
    simulate("stages", arguments, output, readings=readings)


def facilitation(
    *, seed: SeedOption = None, parameters: FacilitationParameters, output: Output
) -> None:
    """Facilitation among competitors for one resource (Gross 2008)."""
    from structstab.cli._runs import simulate

    simulate("facilitation", {**vars(parameters), "seed": seed}, output)


def cooperation(
    *,
    matrix: Annotated[Path | None, option("Your M, of benefits.", metavar="FILE")] = None,
    exploitation_matrix: Annotated[
        Path | None, option("Your L, of exploitation.", metavar="FILE")
    ] = None,
    start: Annotated[Path | None, option("Starting abundances.", metavar="FILE")] = None,
    transpose: Annotated[
        bool,
        option("Your matrices give effects of rows on columns, as in the paper.", "--transpose"),
    ] = False,
    seed: SeedOption = None,
    parameters: CooperationParameters,
    output: Output,
    files: FileOptions,
) -> None:
    """The cooperative voter model, its spectrum and its fluctuations (Tu et al. 2018)."""
    from structstab.cli._inputs import growth_from, network_from
    from structstab.cli._runs import simulate

    paths = {"M": matrix, "L": exploitation_matrix}
    loaded = {name: network_from(path, files, transpose) for name, path in paths.items() if path}
    if not loaded:
        refuse_unused("needs --matrix", transpose=transpose, **({} if start else vars(files)))
    if start:
        loaded["start"] = growth_from(start, files)
    arguments = {
        **vars(parameters),
        "seed": seed,
        **{name: pair[0] for name, pair in loaded.items()},
    }
    simulate("cooperation", arguments, output, readings=[pair[1] for pair in loaded.values()])


for _command in (sequential, competition, island, stages, facilitation, cooperation):
    add_command(app, _command.__name__, _command)
