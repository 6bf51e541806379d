"""``structstab removals``."""

from pathlib import Path
from typing import Annotated, Any

import typer

import structstab as ss
from structstab._core import SeveralTables
from structstab.cli._options import (
    FileOptions,
    Help,
    MutualismOptions,
    Output,
    SeedOption,
    ShapeOptions,
    given,
    inputs,
    option,
)
from structstab.cli._terminal import wants_progress

HELP = Help(
    {
        "Plants and herbivores": "web.csv --out results",
        "Plants and pollinators": "web.csv --mutualistic",
    },
    usual="mutualistic seed out format",
    saves="removals groups",
)


def removals(
    paths: Annotated[list[Path], typer.Argument(help="A web, or several.")],
    *,
    by: Annotated[str | None, option("What splits a table into webs.", metavar="COLUMNS")] = None,
    scaling: inputs.ScalingOption = inputs.Scaling.column_sum,
    tolerance: Annotated[
        float | None, option("The standard error of ω to reach; 1e-4 for up to 100 species.")
    ] = None,
    seed: SeedOption = None,
    mutualism: MutualismOptions,
    output: Output,
    shape: ShapeOptions,
    files: FileOptions,
) -> None:
    """Take each species out of a web in turn: who is lost with it, and how ω changes."""
    path, kind = inputs.one_or_all(paths), "mutualism" if mutualism.mutualistic else "herbivory"
    try:
        web: Any = None if by else inputs.web_from(path, shape, files, kind)
    except SeveralTables:
        web = None
    web = inputs.survey_from(path, shape, files, kind, by=by) if web is None else web
    options = given(mutualism, scaling=scaling, tolerance=tolerance, seed=seed)
    output.deliver(ss.removals(web, **options, progress=wants_progress()))
