"""``structstab rank``: its options, and which of its forms they ask for."""

import dataclasses
from pathlib import Path
from typing import Annotated

import typer

from structstab._core import InputError
from structstab.cli._options import (
    WAYS_TO_GIVE_POOLS,
    AnyNull,
    AtOption,
    EveryOption,
    FieldOptions,
    FileOptions,
    Help,
    Links,
    MutualismOptions,
    NullOptions,
    Output,
    PoolOptions,
    RankOptions,
    Scaling,
    ShapeOptions,
    TwinOptions,
    option,
    refuse_scaling,
    refuse_unused,
)
from structstab.cli._terminal import note

_NOT_FOR_POOLS = "is not for pools. Rank each web on its own, with --null degrees or --null links"
_OTHER_WAYS = (
    "Leave it out to rank the web against its rearrangements, or give --pool-web or a survey"
)


HELP = Help(
    {
        "Try it on a simulated survey": "--example",
        "One web, against rearrangements of its links": "web.csv --seed 1",
        "A survey in one table": "survey.csv --by plot,year --pool-by year --out results",
        "A survey with a file for each web": 'webs --names "{plot}_{year}" --pool-by year',
        "A community within a pool's interaction matrix": "--matrix pool.csv --species a,b,c",
    },
    usual="example by names pool_by group_by pool_web matrix species samples seed out format",
)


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
        Path | None,
        option("An interaction matrix, with --species or --null entries.", metavar="FILE"),
    ] = None,
    species: Annotated[
        str | None, option("The community within --matrix, with commas between.", metavar="NAMES")
    ] = None,
    options: RankOptions,
    every: EveryOption = None,
    at: AtOption = None,
    nulls: NullOptions,
    mutualism: MutualismOptions,
    fields: FieldOptions,
    pools: PoolOptions,
    twin: TwinOptions,
    output: Output,
    shape: ShapeOptions,
    files: FileOptions,
) -> None:
    """Rank communities by ω against the others that their species pool could have formed.

    For a survey, the twin test also asks whether the ranks are higher than chance would give.
    One web, or each web with --null, is ranked against rearrangements of its own links.
    """
    forms = {"PATH": paths, "--example": example, "--dataset": dataset, "--matrix": matrix}
    given = [name for name, value in forms.items() if value]
    if len(given) > 1:
        raise InputError(f"Give one of {' and '.join(given)}, not several.")
    if twin.twins == 0:
        refuse_unused("has no effect with --twins 0", site=twin.site, plants=twin.plants)
    if matrix is None:
        refuse_unused("needs --matrix POOL", species=species)
    if not given:
        raise InputError(
            "There is nothing to rank. The ways to give communities and pools:\n"
            f"{WAYS_TO_GIVE_POOLS}"
        )

    null = nulls.null
    if null is not AnyNull.entries:
        refuse_unused("needs --null entries", keep_pairs=nulls.keep_pairs)
    if mutualism.model():
        refuse_scaling(options.scaling)
    else:
        refuse_unused("needs --mutualistic", keep=nulls.keep)

    from structstab._storage import is_saved_run
    from structstab.cli._display import deliver
    from structstab.cli._results import shuffles
    from structstab.cli._results.rank import of_dataset, of_files, of_matrix, ready_survey

    for_pools = {**vars(pools), **vars(twin), "links": options.links is not Links.local}
    for_webs = {
        **vars(fields),
        **for_pools,
        "scaling": options.scaling is not Scaling.column_sum,
        "mutualistic": mutualism.mutualistic,
    }
    if paths and len(paths) == 1 and is_saved_run(paths[0]):
        from structstab.cli._results.runs import ranking_result

        refuse_unused("is not for saved runs", **for_webs, **vars(shape), **vars(files))
        refuse_unused(f"{null} is not for saved runs", null=null and null.shuffles)
        how = {key: value for key, value in vars(options).items() if key not in for_webs}
        deliver(ranking_result(paths[0], {**how, "every": every, "null": null, "at": at}), output)
        return
    refuse_unused("is for saved runs", every=every, at=at)
    refuse_unused(f"{null} is for saved runs", null=null and not null.shuffles)
    if options.tolerance is None:
        options = dataclasses.replace(options, tolerance=1e-5)
    if matrix is not None:
        refuse_unused("is for webs, not for --matrix", **for_webs, scheduler=options.scheduler)
        if null is AnyNull.entries:
            refuse_unused(
                "does not go with --null entries, which shuffles the whole matrix", species=species
            )
            result = shuffles.of_matrix(matrix, options, nulls, shape, files)
        elif null:
            raise InputError(f"--null {null} is for webs. For --matrix, use --null entries.")
        elif species is None:
            raise InputError(
                "--matrix needs the community's members, as in --species a,b,c; or --null entries."
            )
        else:
            result = of_matrix(matrix, species, options, shape, files)
        return deliver(result, output)

    if null is AnyNull.entries:
        raise InputError("--null entries needs --matrix FILE. For a web, use degrees or links.")
    if null:
        refuse_unused(
            f"does not go with --null {null}, which has no pool and no test across webs",
            **for_pools,
        )
    elif pools.pool_web or not paths:
        refuse_unused(_NOT_FOR_POOLS, mutualistic=mutualism.mutualistic)
    reading = {**vars(fields), **vars(shape), **vars(files)}
    if not paths:
        refuse_unused(
            f"is for your own files, not for {given[0]}", **reading, pool_web=pools.pool_web
        )
        survey, source = ready_survey(dataset), {"dataset": dataset or "simulated example"}
        if null:
            return deliver(shuffles.of_webs(survey, options, nulls, mutualism, source), output)
        return deliver(of_dataset(survey, source, options, pools, twin), output)

    from structstab.cli._reading import survey_from

    survey = survey_from(
        paths,
        fields,
        files,
        shape,
        exclude=filter(None, [pools.pool_web, twin.plants]),
        related=not (null or mutualism.mutualistic),
        mutualistic=mutualism.mutualistic,
    )
    if not null and len(survey) == 1 and not pools.pool_web:
        refuse_unused(f"needs a pool, and one web has none. {_OTHER_WAYS}", **for_pools)
        note(
            "Note: one web has no pool, so it is ranked with --null degrees. That asks about the "
            "arrangement of links, and not the choice of species, which needs --pool-web "
            "REGIONAL_WEB or a survey."
        )
        nulls = dataclasses.replace(nulls, null=AnyNull.degrees)
    if nulls.null:
        return deliver(shuffles.of_webs(survey, options, nulls, mutualism, reading), output)
    refuse_unused(_NOT_FOR_POOLS, mutualistic=mutualism.mutualistic)
    return deliver(of_files(survey, reading, options, pools, twin, shape, files), output)
