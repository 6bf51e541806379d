"""``structstab domain`` and ``structstab stability``."""

import enum
from pathlib import Path
from typing import Annotated

import structstab as ss
from structstab.cli._options import (
    FileOptions,
    FitOptions,
    Help,
    MatrixOptions,
    Output,
    SamplesOption,
    SeedOption,
    ShapeOptions,
    given,
    inputs,
    option,
)


class Environments(enum.StrEnum):
    positive = "positive"
    all = "all"


DOMAIN_HELP = Help(
    {
        "Each species' risk, over all environments": "matrix.csv --seed 1",
        "How near one environment is to losing a species": "matrix.csv --growth growth.csv",
        "For each treatment, over posterior draws": "fits.csv --by treatment --draws sample",
    },
    usual="growth web overlap seed out format",
    saves="groups draws species partition transitions summary",
)


def domain(
    paths: inputs.MatrixFiles,
    *,
    fitted: FitOptions,
    overlap: Annotated[
        Path | None, option("A second matrix, to measure what the domains share.", metavar="FILE")
    ] = None,
    constraints: Annotated[
        Path | None, option("Rows c, to find ω where every c · K ≥ 0.", metavar="FILE")
    ] = None,
    transitions: Annotated[
        float | None,
        option("Add the chances of moving between compositions, at this β.", metavar="BETA"),
    ] = None,
    environments: Annotated[
        Environments, option("The K over which persistence and invasion are counted.")
    ] = Environments.positive,
    samples: SamplesOption = None,
    seed: SeedOption = None,
    source: MatrixOptions,
    output: Output,
    shape: ShapeOptions,
    files: FileOptions,
) -> None:
    """Describe the feasibility domain: which species is lost first, and how soon."""
    result = ss.domain(
        **fitted.arguments(inputs.one_or_all(paths), source, shape, files, seed),
        overlap=overlap and inputs.matrix_from(overlap, source, shape, files),
        constraints=inputs.growth_from(constraints, files),
        **given(transitions=transitions, environments=environments, samples=samples),
    )
    output.deliver(result)


STABILITY_HELP = Help(
    {
        "At one equilibrium": "matrix.csv --growth growth.csv",
        "Across the feasibility domain": "matrix.csv --seed 1",
        "For each treatment, over posterior draws": "fits.csv --by treatment --draws sample",
    },
    usual="growth web seed out format",
    saves="groups draws stability eigenvalues equilibrium jacobian lyapunov_weights",
)


def stability(
    paths: inputs.MatrixFiles,
    *,
    fitted: FitOptions,
    samples: SamplesOption = None,
    seed: SeedOption = None,
    source: MatrixOptions,
    output: Output,
    shape: ShapeOptions,
    files: FileOptions,
) -> None:
    """Local and global stability: at the equilibrium for given growth, or across the domain."""
    arguments = fitted.arguments(inputs.one_or_all(paths), source, shape, files, seed)
    output.deliver(ss.stability(**arguments, samples=samples))
