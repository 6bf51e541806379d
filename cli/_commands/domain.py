"""``structstab domain``."""

import enum
from pathlib import Path
from typing import Annotated

from structstab.cli._options import (
    ConventionOption,
    FileOptions,
    GrowthOption,
    Help,
    MatrixFile,
    MatrixOptions,
    Output,
    SamplesOption,
    SeedOption,
    ShapeOptions,
    option,
)


class Environments(enum.StrEnum):
    positive = "positive"
    all = "all"


HELP = Help(
    {
        "Each species' risk, over all environments": "matrix.csv --seed 1",
        "How near one environment is to losing a species": "matrix.csv --growth growth.csv",
    },
    usual="growth web overlap seed out format",
)


def domain(
    file: MatrixFile,
    *,
    growth: GrowthOption = None,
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
    convention: ConventionOption = None,
    seed: SeedOption = None,
    source: MatrixOptions,
    output: Output,
    shape: ShapeOptions,
    files: FileOptions,
) -> None:
    """Describe the feasibility domain: which species is lost first, and how soon."""
    from structstab.cli._display import deliver
    from structstab.cli._reading import convention_of, growth_from, matrix_and_growth, source_matrix
    from structstab.cli._results.domain import domain_result

    convention = convention_of(file, convention)
    loaded = matrix_and_growth(file, growth, source, files, shape)
    if overlap:
        loaded["B"] = source_matrix(overlap, source, files, shape)
    if constraints:
        loaded["constraints"] = growth_from(constraints, files)
    how: dict[str, object] = {
        "environments": str(environments),
        "samples": samples,
        "convention": convention,
    }
    how |= {} if transitions is None else {"transitions": transitions}
    deliver(
        domain_result(loaded, how, seed, {**vars(source), **vars(shape), **vars(files)}), output
    )
