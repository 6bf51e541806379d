"""``structstab omega``."""

import enum
from typing import Annotated

import structstab as ss
from structstab._core import SeveralTables, refuse_unused
from structstab.cli._options import (
    FileOptions,
    FitOptions,
    Help,
    MatrixOptions,
    Output,
    SeedOption,
    ShapeOptions,
    given,
    inputs,
    option,
)
from structstab.cli._terminal import wants_progress


class Method(enum.StrEnum):
    auto = "auto"
    expansion = "expansion"
    rejection = "rejection"


HELP = Help(
    {
        "From an interaction matrix": "matrix.csv",
        "From a web of plants and herbivores": "web.csv --web --seed 1",
        "From a web of plants and pollinators": "web.csv --mutualistic --seed 1",
        "For each treatment, over posterior draws": "fits.csv --by treatment --draws sample",
    },
    usual="web mutualistic stack seed out format",
    saves="omega omega_mean grid groups draws",
)


def omega(
    paths: inputs.MatrixFiles,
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
        bool, inputs.mutualism_option("Give ω over a range of strengths and trade-offs.", "--grid")
    ] = False,
    seed: SeedOption = None,
    fitted: FitOptions,
    source: MatrixOptions,
    output: Output,
    shape: ShapeOptions,
    files: FileOptions,
) -> None:
    """Compute ω, the structural stability of one community."""
    file, options = inputs.one_or_all(paths), given(tolerance=tolerance, seed=seed)
    for_one = {
        "equilibrium": source.equilibrium,
        "max_samples": max_samples,
        "method": method is not Method.auto,
        **given(fitted),
    }
    if grid:
        refuse_unused("needs --mutualistic", grid=not source.mutualistic)
        refuse_unused("does not go with --grid", stack=stack, **for_one)
        # A strength or a trade-off that is given takes the place of that side's range.
        sides = given(trade_offs=source.trade_off, strengths=source.strength)
        options |= given(competition=source.competition, gamma=source.gamma) | {
            k: [v] for k, v in sides.items()
        }
        try:
            web = inputs.web_from(file, shape, files, "mutualism")
        except SeveralTables:
            web = inputs.survey_from(file, shape, files, "mutualism")
        output.deliver(ss.omega_grid(web, **options, progress=wants_progress()))
    elif stack:
        refuse_unused(
            "does not go with --stack", mutualistic=source.mutualistic, web=source.web, **for_one
        )
        matrices = ss.datasets.read_matrices(file, **shape.for_matrices(), **given(files))
        output.deliver(ss.omega_stack(matrices, **options))
    else:
        options |= {"method": method.value, "max_samples": max_samples}
        if inputs.is_run(file) and not fitted.wanted():
            refuse_unused("has no effect on the ω of one matrix", **given(fitted))
            run = inputs.run_from(file, source, shape, files)
            output.deliver(run.omega(source.equilibrium, **options))
        else:
            options |= fitted.arguments(file, source, shape, files, seed, with_growth=False)
            output.deliver(ss.omega(**options))
