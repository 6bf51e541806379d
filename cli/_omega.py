"""``structstab omega``."""

import enum
from pathlib import Path
from typing import Annotated

import typer

from structstab._errors import listing
from structstab.cli._options import (
    FileOptions,
    Output,
    Scaling,
    ScalingOption,
    SeedOption,
    ShapeOptions,
    ToleranceOption,
    option,
)


class Method(enum.StrEnum):
    auto = "auto"
    expansion = "expansion"
    rejection = "rejection"


def omega(
    file: Annotated[
        Path,
        typer.Argument(help="A square matrix, an edge list or a saved run; with --web, a web."),
    ],
    *,
    web: Annotated[bool, option("Infer competition from a plant–herbivore web.", "--web")] = False,
    scaling: ScalingOption = Scaling.column_sum,
    method: Annotated[
        Method,
        option("auto: exact or Monte Carlo. expansion: deterministic. rejection: a slow check."),
    ] = Method.auto,
    tolerance: ToleranceOption = 1e-5,
    max_samples: Annotated[
        int | None,
        option("The most samples to draw; about ten seconds' worth by default.", metavar="N"),
    ] = None,
    equilibrium: Annotated[
        int | None, option("In a saved sequential run; the last by default.", metavar="N")
    ] = None,
    seed: SeedOption = None,
    output: Output,
    shape: ShapeOptions,
    files: FileOptions,
) -> None:
    """Compute ω, the structural stability of one community."""
    import pandas as pd

    import structstab as ss
    from structstab.cli._inputs import matrix_from
    from structstab.cli._output import Result, deliver, number, text_pairs, with_error

    matrix, reading = matrix_from(file, files, shape, scaling if web else None, equilibrium)
    found = ss.omega(
        matrix, method=method.value, tolerance=tolerance, seed=seed, max_samples=max_samples
    )
    row = {
        "omega": found.value,
        "omega_se": found.std_error,
        "log_volume": found.log_volume,
        "richness": found.richness,
        "method": found.method,
        "seed": found.seed,
    }
    shown = {
        "ω": with_error(found.value, found.std_error),
        "log Ω": number(found.log_volume, ".6g"),
        "species": found.richness,
        "method": found.method
        + (f", {found.samples:,} samples, seed {found.seed}" * bool(found.samples)),
    }
    singular = (
        f"The matrix is singular, so ω is 0. Dependent species: {listing(found.dependent, 30)}."
    )
    options = {"method": method, "tolerance": tolerance, "max_samples": max_samples}
    result = Result(
        kind="omega",
        parameters={
            **options,
            "web": web,
            "equilibrium": equilibrium,
            "scaling": scaling,
            **vars(shape),
            **vars(files),
        },
        seed=found.seed,
        tables={"omega": pd.DataFrame([row])},
        json={**row, "dependent": found.dependent},
        text=text_pairs(shown),
        summary=singular if found.dependent else "",
        readings=[reading],
    )
    deliver(result, output)
