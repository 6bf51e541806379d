"""``structstab stability``."""

import structstab as ss
from structstab.cli._options import (
    FileOptions,
    Help,
    MatrixOptions,
    Output,
    SamplesOption,
    SeedOption,
    ShapeOptions,
    given,
    inputs,
)

HELP = Help(
    {
        "At one equilibrium": "matrix.csv --growth growth.csv",
        "Across the feasibility domain": "matrix.csv --seed 1",
    },
    usual="growth web seed out format",
    saves="stability eigenvalues equilibrium jacobian lyapunov_weights",
)


def stability(
    file: inputs.MatrixFile,
    *,
    growth: inputs.GrowthOption = None,
    samples: SamplesOption = None,
    convention: inputs.ConventionOption = None,
    seed: SeedOption = None,
    source: MatrixOptions,
    output: Output,
    shape: ShapeOptions,
    files: FileOptions,
) -> None:
    """Local and global stability: at the equilibrium for given growth, or across the domain."""
    options = given(convention=inputs.convention_of(file, convention), samples=samples, seed=seed)
    matrix, K = inputs.matrix_and_growth(file, growth, source, shape, files)
    output.deliver(ss.stability(matrix, K, **options))
