"""``structstab stability``."""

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
    inputs,
)

HELP = Help(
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
