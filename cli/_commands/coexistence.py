"""``structstab subsets`` and ``structstab invasions``, which read fits in the same way."""

import enum
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

import structstab as ss
from structstab.cli._options import (
    FileOptions,
    Help,
    JobsOption,
    MatrixOptions,
    Output,
    SeedOption,
    ShapeOptions,
    given,
    inputs,
    option,
)
from structstab.cli._terminal import wants_progress


class Model(enum.StrEnum):
    lotka_volterra = "lotka-volterra"
    annual_plant = "annual-plant"
    ricker = "ricker"


FitsFile = Annotated[
    Path,
    typer.Argument(help="A table of focal, competitor and alpha; a square matrix; or a saved run."),
]


@dataclass(frozen=True)
class FitOptions:
    by: Annotated[
        str | None, option("What tells groups apart, such as a treatment.", metavar="COLUMNS")
    ] = None
    model: Annotated[Model | None, option("What was fitted; lotka-volterra by default.")] = None
    rates: Annotated[
        Path | None, option("A row for each species, with any of g, s and lambda.", metavar="FILE")
    ] = None
    growth: Annotated[
        Path | None, option("Each species' r or lambda, if the fits lack it.", metavar="FILE")
    ] = None
    convention: inputs.ConventionOption = None

    def read(
        self,
        path: Path,
        source: MatrixOptions,
        shape: ShapeOptions,
        files: FileOptions,
        **more: object,
    ) -> "ss.Fits":
        options = given(self, **more, convention=inputs.convention_of(path, self.convention))
        if inputs.is_plain(path, source):
            return ss.datasets.read_fits(path, **options, **shape.for_matrices(), **given(files))
        matrix = inputs.matrix_from(path, source, shape, files)
        for_rates = given(
            decimal=files.decimal, encoding=files.encoding, where=self.rates and shape.where
        )
        return ss.datasets.read_fits(matrix, **options, **for_rates)


SUBSETS_HELP = Help(
    {
        "From a matrix and growth rates": "matrix.csv --growth growth.csv --out results",
        "From fits of annual plants, for each treatment": (
            "fits.csv --by treatment --model annual-plant --rates rates.csv"
        ),
    },
    usual="by model rates growth draws sizes seed out format",
    saves="subsets draws",
)


def subsets(
    fits: FitsFile,
    *,
    fitted: FitOptions,
    draws: Annotated[
        str | None, option("What numbers the posterior or bootstrap draws.", metavar="COLUMN")
    ] = None,
    sizes: Annotated[
        str | None,
        option("Numbers of species, as 2,3 or 2-4; from 2 up by default.", metavar="SIZES"),
    ] = None,
    skip_missing: Annotated[
        bool, option("Leave out the subsets that need a missing value.", "--skip-missing")
    ] = False,
    tolerance: Annotated[
        float | None, option("The standard error to reach for ω; set by the number of rows.")
    ] = None,
    pair_samples: Annotated[
        int | None, option("Random K for the two pair columns; 0 leaves them out.", metavar="N")
    ] = None,
    seed: SeedOption = None,
    jobs: JobsOption = None,
    source: MatrixOptions,
    output: Output,
    shape: ShapeOptions,
    files: FileOptions,
) -> None:
    """Niche difference, fitness difference and feasibility of every pair and larger set."""
    data = fitted.read(fits, source, shape, files, draws=draws, skip_missing=skip_missing)
    options = given(
        sizes=sizes, tolerance=tolerance, pair_samples=pair_samples, seed=seed, jobs=jobs
    )
    output.deliver(ss.subsets(data, **options, progress=wants_progress()))


INVASIONS_HELP = Help(
    {
        "From a matrix and growth rates": "matrix.csv --growth growth.csv --out graph",
        "From the fits of one treatment": "fits.csv --where treatment=dry --model ricker",
    },
    usual="growth model rates where out format",
    saves="nodes edges summary",
)


def invasions(
    file: FitsFile,
    *,
    fitted: FitOptions,
    source: MatrixOptions,
    output: Output,
    shape: ShapeOptions,
    files: FileOptions,
) -> None:
    """The invasion graph: which communities can be invaded, and whether all species persist."""
    output.deliver(ss.invasions(fitted.read(file, source, shape, files)))
