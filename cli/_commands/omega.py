"""``structstab omega``."""

import enum
from pathlib import Path
from typing import Annotated

import structstab as ss
from structstab._core import listing
from structstab.cli._options import (
    FileOptions,
    Help,
    MatrixFile,
    MatrixOptions,
    Output,
    SeedOption,
    ShapeOptions,
    mutualism_option,
    option,
    refuse_unused,
)


class Method(enum.StrEnum):
    auto = "auto"
    expansion = "expansion"
    rejection = "rejection"


HELP = Help(
    {
        "From an interaction matrix": "matrix.csv",
        "From a web of plants and herbivores": "web.csv --web --seed 1",
        "From a web of plants and pollinators": "web.csv --mutualistic --seed 1",
    },
    usual="web mutualistic stack seed out format",
)


def omega(
    file: MatrixFile,
    *,
    method: Annotated[
        Method,
        option("auto: exact or Monte Carlo. expansion: deterministic. rejection: a slow check."),
    ] = Method.auto,
    tolerance: Annotated[
        float | None,
        option("The standard error to reach: 1e-5, 1e-4 with --grid, or 2e-4 with --stack."),
    ] = None,
    max_samples: Annotated[
        int | None,
        option("The most samples to draw; about ten seconds' worth by default.", metavar="N"),
    ] = None,
    stack: Annotated[
        bool, option("FILE holds many matrices: give ω for each, and an interval.", "--stack")
    ] = False,
    grid: Annotated[
        bool, mutualism_option("Give ω over a range of strengths and trade-offs.", "--grid")
    ] = False,
    seed: SeedOption = None,
    source: MatrixOptions,
    output: Output,
    shape: ShapeOptions,
    files: FileOptions,
) -> None:
    """Compute ω, the structural stability of one community."""
    import pandas as pd

    from structstab.cli._display import Result, deliver, number, text_pairs, with_error
    from structstab.cli._reading import source_matrix

    for_one = {
        "equilibrium": source.equilibrium,
        "max_samples": max_samples,
        "method": method is not Method.auto,
    }
    if grid:
        from structstab.cli._results.grid import grid_result

        refuse_unused("needs --mutualistic", grid=not source.mutualistic)
        refuse_unused("does not go with --grid", stack=stack, **for_one)
        tolerance = 1e-4 if tolerance is None else tolerance
        return deliver(grid_result(file, source, tolerance, seed, shape, files), output)
    if stack:
        refuse_unused(
            "does not go with --stack", mutualistic=source.mutualistic, web=source.web, **for_one
        )
        return _stack(file, 2e-4 if tolerance is None else tolerance, seed, output, shape, files)
    tolerance = 1e-5 if tolerance is None else tolerance
    matrix, reading = source_matrix(file, source, files, shape)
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
        parameters={**options, **vars(source), **vars(shape), **vars(files)},
        seed=found.seed,
        tables={"omega": pd.DataFrame([row])},
        json={**row, "dependent": found.dependent},
        text=text_pairs(shown),
        summary=singular if found.dependent else "",
        readings=[reading],
    )
    deliver(result, output)


def _stack(
    file: Path,
    tolerance: float,
    seed: int | None,
    output: Output,
    shape: ShapeOptions,
    files: FileOptions,
) -> None:
    from structstab.cli._display import Result, deliver, text_pairs
    from structstab.cli._reading import stack_from

    matrices, readings = stack_from(file, files, shape)
    found = ss.omega_stack(matrices, tolerance=tolerance, seed=seed)
    low, high = found.interval
    row = {
        "mean": found.mean,
        "median": found.median,
        "low_95": low,
        "high_95": high,
        "seed": found.seed,
    }
    result = Result(
        kind="omega",
        parameters={"stack": True, "tolerance": tolerance, **vars(shape), **vars(files)},
        seed=found.seed,
        tables={"omega": found.table},
        json={**row, "matrices": found.table},
        text="",
        summary=text_pairs(row),
        readings=readings,
    )
    deliver(result, output)
