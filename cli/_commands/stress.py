"""``structstab stress``."""

from pathlib import Path
from typing import Annotated, Any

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

_ENVIRONMENTS = 100
HELP = Help(
    {
        "A matrix and its growth rates": "matrix.csv --growth growth.csv --spread 0.1,0.3",
        "With the variation of real years": "matrix.csv --observed years.csv",
        "A web, at the middle of its domain": "web.csv --web --spread 0.3",
        "A saved run, beside other sets from its pool": "run --spread 0.1,0.5 --null pool",
    },
    usual="spread growth correlation observed web null seed out format",
    saves="stress species alternatives",
)


def _for_runs(text: str, metavar: str = "N") -> Any:
    return option(text, panel="Saved sequential and island runs", metavar=metavar)


def stress(
    paths: inputs.MatrixFiles,
    *,
    spread: Annotated[
        str, option("Each growth rate's SD, as a share of its mean.", metavar="NUMBERS")
    ] = "0.5",
    correlation: Annotated[
        float | None, option("Between any two growth rates; 0 by default.")
    ] = None,
    observed: Annotated[
        Path | None,
        option("A row of growth rates for each year, to vary as they do.", metavar="FILE"),
    ] = None,
    tolerance: Annotated[float | None, option("The relative standard error to reach.")] = None,
    environments: Annotated[int, _for_runs("Sets of growth rates to try.")] = _ENVIRONMENTS,
    every: Annotated[
        int | None, _for_runs("Test every n-th equilibrium; only the last by default.")
    ] = None,
    null: Annotated[
        str | None,
        _for_runs("Test alternatives too: pool, established or shuffled, or several.", "NULLS"),
    ] = None,
    samples: Annotated[int | None, _for_runs("Alternatives for each null; 100 by default.")] = None,
    seed: SeedOption = None,
    jobs: JobsOption = None,
    fitted: FitOptions,
    source: MatrixOptions,
    output: Output,
    shape: ShapeOptions,
    files: FileOptions,
) -> None:
    """The chance that all species stay feasible as growth rates vary. In a run, who persists."""
    from structstab._what_if import spreads_in

    path, for_runs = (
        inputs.one_or_all(paths),
        given(environments=environments, every=every, null=null, samples=samples),
    )
    if null is None:
        refuse_unused("needs --null", samples=samples)
    options = given(correlation=correlation, tolerance=tolerance, observed=observed)
    if inputs.is_run(path):
        refuse_unused("is not for saved runs", **options, **given(fitted))
        refuse_unused("is not for a stress test: give --every", equilibrium=source.equilibrium)
        data, options = (
            inputs.run_from(path, source, shape, files),
            given(**for_runs, seed=seed, jobs=jobs),
        )
    else:
        for_runs["environments"] = environments != _ENVIRONMENTS
        refuse_unused("is for saved runs", **for_runs, jobs=jobs)
        options |= given(observed=inputs.growth_from(observed, files))
        options |= fitted.arguments(path, source, shape, files, seed)
        data, options["growth"] = options.pop("A"), options.pop("K", None)
    options |= {"spread": spreads_in(spread, 1e12), "progress": wants_progress()}
    output.deliver(ss.stress(data, **options))
