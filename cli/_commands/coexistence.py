"""``structstab subsets`` and ``structstab invasions``, which read fits in the same way."""

from pathlib import Path
from typing import Annotated

import typer

import structstab as ss
from structstab._core import refuse_unused
from structstab.cli._options import (
    FileOptions,
    FitOptions,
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

FitsFiles = Annotated[
    list[Path],
    typer.Argument(help="Pairs with their alpha, matrices or Stan's draws; or a saved run."),
]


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
    paths: FitsFiles,
    *,
    fitted: FitOptions,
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
    seed = fitted.seed_for(seed)
    data = fitted.read(
        inputs.one_or_all(paths), source, shape, files, seed=seed, skip_missing=skip_missing
    )
    options = given(
        sizes=sizes, tolerance=tolerance, pair_samples=pair_samples, seed=seed, jobs=jobs
    )
    output.deliver(ss.subsets(data, **options, progress=wants_progress()))


INVASIONS_HELP = Help(
    {
        "From a matrix and growth rates": "matrix.csv --growth growth.csv --out graph",
        "From the fits of one treatment": "fits.csv --where treatment=dry --model ricker",
    },
    usual="growth by model rates draws where out format",
    saves="nodes edges summary draws",
)


def invasions(
    paths: FitsFiles,
    *,
    fitted: FitOptions,
    seed: SeedOption = None,
    source: MatrixOptions,
    output: Output,
    shape: ShapeOptions,
    files: FileOptions,
) -> None:
    """The invasion graph: which communities can be invaded, and whether all species persist."""
    refuse_unused("needs --from-errors", seed=None if fitted.from_errors else seed)
    fits = fitted.read(inputs.one_or_all(paths), source, shape, files, seed=seed)
    output.deliver(ss.invasions(fits, progress=wants_progress()))
