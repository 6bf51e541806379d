"""``structstab rank``: its options, and which of its forms they ask for."""

import dataclasses
import enum
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from structstab._errors import InputError
from structstab.cli._assemble import EveryOption, NullOption
from structstab.cli._options import (
    FileOptions,
    JobsOption,
    Output,
    Scaling,
    ScalingOption,
    SchedulerOption,
    SeedOption,
    ShapeOptions,
    option,
    refuse_unused,
)

WAYS = """\
  structstab rank WEB --pool-web REGIONAL_WEB          a web of the whole region
  structstab rank FOLDER --names "{plot}_{year}" --pool-by year   a survey, a file for each web
  structstab rank TABLE --by plot,year --pool-by year  a survey in one table
  structstab rank --matrix POOL --species a,b,c        a pool's interaction matrix
  structstab rank --example                            a simulated survey, to try it out"""


class Links(enum.StrEnum):
    local = "local"
    pool = "pool"


def _survey_option(text: str, metavar: str, *names: str) -> Any:
    return option(text, *names, panel="Surveys", metavar=metavar)


@dataclass(frozen=True)
class FieldOptions:
    names: Annotated[
        str | None, _survey_option('Fields from file names: "{plot}_{stage}_{year}".', "PATTERN")
    ] = None
    by: Annotated[
        str | None, _survey_option("The columns that split one table into webs.", "COLUMNS")
    ] = None
    metadata: Annotated[
        Path | None, _survey_option("A table of fields, with a row for each file.", "FILE")
    ] = None
    set: Annotated[
        list[str] | None, _survey_option("A field for every web, such as year=2016.", "FIELD=VALUE")
    ] = None


@dataclass(frozen=True)
class PoolOptions:
    pool_by: Annotated[
        str | None, _survey_option("Webs that share these fields form a pool.", "FIELDS")
    ] = None
    group_by: Annotated[
        str | None, _survey_option("Test the communities in these groups.", "FIELDS")
    ] = None
    pool_web: Annotated[
        Path | None, _survey_option("A regional web, as the pool of every web.", "FILE")
    ] = None


@dataclass(frozen=True)
class RankOptions:
    samples: Annotated[int, option("Alternatives to draw for each community.", metavar="N")] = 1000
    links: Annotated[
        Links, option("Score a community on its own links, as the paper does, or on its pool's.")
    ] = Links.local
    scaling: ScalingOption = Scaling.column_sum
    tolerance: Annotated[
        float | None,
        option("Each ω's standard error: 1e-5, or 1e-4 in sequential and island runs."),
    ] = None
    seed: SeedOption = None
    jobs: JobsOption = None
    scheduler: SchedulerOption = None


def rank(
    paths: Annotated[
        list[Path] | None,
        typer.Argument(
            help="Webs: files, workbooks, folders or zip archives. Or a saved run.",
            show_default=False,
        ),
    ] = None,
    *,
    example: Annotated[bool, option("Rank a small simulated survey.", "--example")] = False,
    dataset: Annotated[
        str | None, option("Rank a published survey: chamela.", metavar="NAME")
    ] = None,
    matrix: Annotated[
        Path | None, option("The interaction matrix of a pool, with --species.", metavar="FILE")
    ] = None,
    species: Annotated[
        str | None, option("The community within --matrix, with commas between.", metavar="NAMES")
    ] = None,
    options: RankOptions,
    every: EveryOption = None,
    null: NullOption = None,
    fields: FieldOptions,
    pools: PoolOptions,
    output: Output,
    shape: ShapeOptions,
    files: FileOptions,
) -> None:
    """Rank communities by ω against the others that their species pool could have formed."""
    forms = {"PATH": paths, "--example": example, "--dataset": dataset, "--matrix": matrix}
    given = [name for name, value in forms.items() if value]
    if len(given) > 1:
        raise InputError(f"Give one of {' and '.join(given)}, not several.")
    if matrix is None:
        refuse_unused("needs --matrix POOL", species=species)
    if not given:
        raise InputError(
            f"There is nothing to rank. The ways to give communities and pools:\n{WAYS}"
        )

    from structstab._storage import is_saved_run
    from structstab.cli import _ranking
    from structstab.cli._output import deliver

    for_webs = {
        **vars(fields),
        **vars(pools),
        "links": options.links is not Links.local,
        "scaling": options.scaling is not Scaling.column_sum,
    }
    if paths and len(paths) == 1 and is_saved_run(paths[0]):
        from structstab.cli._runs import ranking_result

        refuse_unused("is not for saved runs", **for_webs, **vars(shape), **vars(files))
        how = {key: value for key, value in vars(options).items() if key not in for_webs}
        deliver(ranking_result(paths[0], {**how, "every": every, "null": null}), output)
        return
    refuse_unused("is for saved runs", every=every, null=null)
    if options.tolerance is None:
        options = dataclasses.replace(options, tolerance=1e-5)
    if matrix is not None:
        refuse_unused("is for webs, not for --matrix", **for_webs, scheduler=options.scheduler)
        if species is None:
            raise InputError("--matrix needs the community's members, as in --species a,b,c.")
        result = _ranking.of_matrix(matrix, species, options, shape, files)
    elif paths:
        result = _ranking.of_files(paths, options, fields, pools, shape, files)
    else:
        unused = {**vars(fields), **vars(shape), **vars(files), "pool_web": pools.pool_web}
        refuse_unused(f"is for your own files, not for {given[0]}", **unused)
        result = _ranking.of_dataset(dataset, options, pools)
    deliver(result, output)
