"""``structstab fit``, with a command for each design."""

import enum
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

import structstab as ss
from structstab.cli._options import (
    FileOptions,
    Help,
    Output,
    PagedGroup,
    SeedOption,
    add_command,
    given,
    option,
    with_help,
)
from structstab.cli._terminal import wants_progress


class Model(enum.StrEnum):
    annual_plant = "annual-plant"
    ricker = "ricker"


class NeighbourErrors(enum.StrEnum):
    counts = "counts"
    log = "log"


class SeriesErrors(enum.StrEnum):
    log = "log"
    plain = "plain"
    counts = "counts"


def _column(text: str, metavar: str = "COLUMN") -> Any:
    return option(text, panel="Columns (by their names unless given)", metavar=metavar)


def _flag(text: str, name: str) -> Any:
    return option(text, name, panel="Columns (by their names unless given)")


Data = Annotated[list[Path], typer.Argument(help="The raw data: files, a workbook or an R list.")]
SpeciesOption = Annotated[str | None, _column("The abundances.", "COLUMNS")]


@dataclass(frozen=True)
class Shared:
    by: Annotated[str | None, option("Treatments, to fit apart.", metavar="COLUMNS")] = None
    no_facilitation: Annotated[
        bool, option("Keep every alpha at 0 or above.", "--no-facilitation")
    ] = False
    draws: Annotated[int, option("Draws to make, for all intervals.", metavar="N")] = 1000
    seed: SeedOption = None
    where: Annotated[list[str] | None, _column("Keep these rows: year=2011,2012.", "RULE")] = None
    ignore: Annotated[str | None, _column("To leave out.", "COLUMNS")] = None
    metadata: Annotated[
        Path | None, _column("More columns, joined on those that it shares.", "FILE")
    ] = None

    def run(self, function: Any, paths: list[Path], files: FileOptions, **more: Any) -> Any:
        options = given(self, files, **more, no_facilitation=None)
        data = paths[0] if len(paths) == 1 else paths
        return function(
            data, **options, facilitation=not self.no_facilitation, progress=wants_progress()
        )


@dataclass(frozen=True)
class NeighbourOptions:
    model: Annotated[Model, option("λ / (1 + Σ α N), or λ exp(−Σ α N).")] = Model.annual_plant
    errors: Annotated[
        NeighbourErrors, option("Fit the mean, zeros included; or the logarithms.")
    ] = NeighbourErrors.counts
    rates: Annotated[
        Path | None, option("Each species' germination g and seed survival s.", metavar="FILE")
    ] = None
    response: Annotated[str | None, _column("Seeds or biomass.")] = None
    plot: Annotated[str | None, _column("What plants that grew together share.", "COLUMNS")] = None
    focal: Annotated[str | None, _column("The focal species.")] = None
    neighbours: Annotated[str | None, _column("The number of each neighbour.", "COLUMNS")] = None
    background: Annotated[str | None, _column("Or the one species of neighbour.")] = None
    density: Annotated[str | None, _column("The number of that species.")] = None
    focal_density: Annotated[str | None, _column("Beside it, the focal species' number.")] = None
    includes_focal: Annotated[
        bool, _flag("Its own species' number counts the focal individual.", "--includes-focal")
    ] = False
    total: Annotated[
        bool, _flag("The response sums all individuals of the focal species.", "--total")
    ] = False


def neighbours(
    paths: Data, *, options: NeighbourOptions, shared: Shared, output: Output, files: FileOptions
) -> None:
    """Fit seeds or biomass to the numbers of neighbours."""
    output.deliver(shared.run(ss.fit_neighbours, paths, files, **vars(options)))


def series(
    paths: Data,
    *,
    errors: Annotated[
        SeriesErrors, option("Errors in proportion to abundance, of one size, or of counts.")
    ] = SeriesErrors.log,
    time: Annotated[str | None, _column("Times or dates.")] = None,
    series: Annotated[str | None, _column("What tells cultures apart.", "COLUMNS")] = None,
    species: SpeciesOption = None,
    shared: Shared,
    output: Output,
    files: FileOptions,
) -> None:
    """Fit Lotka–Volterra trajectories to all cultures at once."""
    options = {"errors": errors, "time": time, "series": series, "species": species}
    output.deliver(shared.run(ss.fit_series, paths, files, **options))


def mixtures(
    paths: Data,
    *,
    species: SpeciesOption = None,
    plot: Annotated[str | None, _column("What rows that are alike share.", "COLUMNS")] = None,
    shared: Shared,
    output: Output,
    files: FileOptions,
) -> None:
    """Fit final abundances in plots of different compositions."""
    output.deliver(shared.run(ss.fit_mixtures, paths, files, species=species, plot=plot))


_EXAMPLES: dict[Any, tuple[str, str, str]] = {
    neighbours: ("Seeds among neighbours", "seeds.csv --by treatment", "response plot model rates"),
    series: ("Counts through time", "counts.csv --series flask", "time series errors"),
    mixtures: ("Biomass in mixtures", "plots.csv", "species"),
}
app = typer.Typer(
    no_args_is_help=True,
    help="Fit coefficients to a raw experiment, with intervals.",
    cls=with_help(
        PagedGroup,
        Help(
            {
                text: f"{f.__name__} {words} --out fitted"
                for f, (text, words, _) in _EXAMPLES.items()
            }
        ),
    ),
)
for _command, (_text, _words, _usual) in _EXAMPLES.items():
    _page = Help(
        {_text: f"{_words} --out fitted"},
        usual=f"{_usual} by draws seed out format",
        saves="coefficients draws rates models held_out",
    )
    add_command(app, _command.__name__, _command, _page)
