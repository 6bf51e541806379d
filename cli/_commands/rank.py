"""``structstab rank``: its options, and which of its forms they ask for."""

import csv
import dataclasses
from pathlib import Path
from typing import Annotated, Any

import typer

import structstab as ss
from structstab._core import InputError, refuse_unused
from structstab.cli._options import (
    FileOptions,
    Help,
    MatrixOptions,
    MutualismOptions,
    Output,
    ShapeOptions,
    given,
    inputs,
    option,
    ranking,
)
from structstab.cli._terminal import note, wants_progress

_NOT_FOR_POOLS = "is not for pools. Rank each web on its own, with --null degrees or --null links"
_OTHER_WAYS = (
    "Leave it out to rank the web against its rearrangements, or give --pool-web or a survey"
)


_WAYS_TO_GIVE_POOLS = """The ways to give communities and pools:
  structstab rank WEB                                  no pool: rearrangements of the web itself
  structstab rank WEB --pool-web REGIONAL_WEB          a web of the whole region
  structstab rank FOLDER --names "{plot}_{year}" --pool-by year   a survey, a file for each web
  structstab rank TABLE --by plot,year --pool-by year  a survey in one table
  structstab rank --matrix POOL --species a,b,c        a pool's interaction matrix
  structstab rank --example                            a simulated survey, to try it out"""

HELP = Help(
    {
        "Try it on a simulated survey": "--example",
        "One web, against rearrangements of its links": "web.csv --seed 1",
        "A survey in one table": "survey.csv --by plot,year --pool-by year --out results",
        "A survey with a file for each web": 'webs --names "{plot}_{year}" --pool-by year',
        "A community within a pool's interaction matrix": "--matrix pool.csv --species a,b,c",
    },
    usual="example by names pool_by group_by pool_web matrix species samples seed out format",
    saves="communities tests anova twin_tests twin_webs twin_strength sensitivity "
    "near_duplicates ranks mutualism",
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
    options: ranking.RankOptions,
    every: ranking.EveryOption = None,
    at: ranking.AtOption = None,
    nulls: ranking.NullOptions,
    mutualism: MutualismOptions,
    fields: ranking.FieldOptions,
    pools: ranking.PoolOptions,
    twin: ranking.TwinOptions,
    census: ranking.CensusOptions,
    output: Output,
    shape: ShapeOptions,
    files: FileOptions,
) -> None:
    """Rank communities by ω against the others that their species pool could have formed.

    For a survey, the twin test also asks whether the ranks are higher than chance would give.
    One web, or each web with --null, is ranked against rearrangements of its own links.
    """
    forms = {"PATH": paths, "--example": example, "--dataset": dataset, "--matrix": matrix}
    chosen, null = [name for name, value in forms.items() if value], nulls.null
    if len(chosen) > 1:
        raise InputError(f"Give one of {' and '.join(chosen)}, not several.")
    if matrix is None:
        refuse_unused("needs --matrix POOL", species=species)
    if not chosen:
        raise InputError(f"There is nothing to rank. {_WAYS_TO_GIVE_POOLS}")
    for_runs = null is not None and ranking.is_for_runs(null)
    if null != "entries":
        refuse_unused("needs --null entries", keep_pairs=nulls.keep_pairs)
    scaled = options.scaling is not inputs.Scaling.column_sum
    if mutualism.mutualistic:
        refuse_unused("does not go with --mutualistic", scaling=scaled)
    else:
        refuse_unused("needs --mutualistic", keep=nulls.keep)
    common = given(samples=options.samples, tolerance=options.tolerance, seed=options.seed)
    work = given(jobs=options.jobs, scheduler=options.scheduler, progress=wants_progress())
    links = options.links is not ranking.Links.local and options.links
    for_pools = given(pools, twin, plants=census.plants, links=links)
    for_webs = given(fields, **for_pools, scaling=scaled, mutualistic=mutualism.mutualistic)

    if paths and len(paths) == 1 and inputs.is_run(paths[0]):
        refuse_unused("is not for saved runs", **for_webs, **given(shape, files))
        refuse_unused(f"{null} is not for saved runs", null=null and not for_runs)
        run = ss.assembly.load(paths[0])
        return output.deliver(run._ranked(**common, **work, **given(every=every, null=null, at=at)))
    refuse_unused("is for saved runs", every=every, at=at)
    refuse_unused(f"{null} is for saved runs", null=for_runs)

    if matrix is not None:
        refuse_unused("is for webs, not for --matrix", **for_webs, scheduler=options.scheduler)
        members = _members(species, null)
        pool = inputs.matrix_from(matrix, MatrixOptions(), shape, files)
        if null:
            return output.deliver(ss.rank_shuffled(pool, **given(nulls), **common, **work))
        return output.deliver(ss.rank(pool, members, **common))

    if null == "entries":
        raise InputError("--null entries needs --matrix FILE. For a web, use degrees or links.")
    if null:
        refuse_unused(
            f"does not go with --null {null}, which has no pool and no test across webs",
            **for_pools,
        )
    elif pools.pool_web or not paths:
        refuse_unused(_NOT_FOR_POOLS, mutualistic=mutualism.mutualistic)
    if paths:
        survey = ss.datasets.read_survey(
            paths,
            **given(fields, files, set=fields.constants()),
            **shape.for_webs(),
            kind="mutualism" if mutualism.mutualistic else "herbivory",
            related=not (null or mutualism.mutualistic),
            exclude=filter(None, [pools.pool_web, census.plants]),
        )
    else:
        refuse_unused(
            f"is for your own files, not for {chosen[0]}",
            **given(fields, shape, files),
            pool_web=pools.pool_web,
        )
        survey, design = _ready_survey(dataset, pools.group_by)
        for_pools = design | for_pools
    common |= {"scaling": options.scaling.value, **work}

    if null or (len(survey) == 1 and not pools.pool_web):
        if not null:
            refuse_unused(f"needs a pool, and one web has none. {_OTHER_WAYS}", **for_pools)
            note(
                "Note: one web has no pool, so it is ranked with --null degrees. That asks about "
                "the arrangement of links, and not the choice of species, which needs --pool-web "
                "REGIONAL_WEB or a survey."
            )
        return output.deliver(ss.rank_shuffled(survey, **given(nulls, mutualism), **common))

    refuse_unused(_NOT_FOR_POOLS, mutualistic=mutualism.mutualistic)
    for_pools |= {name: None for name in ("pool_by", "group_by") if for_pools.get(name) == ""}
    if pools.pool_web:  # --sheet and --where choose the communities, and not their region.
        whole = dataclasses.replace(shape, where=None), dataclasses.replace(files, sheet=None)
        for_pools["pool_web"] = inputs.web_from(pools.pool_web, *whole)
    if for_pools.pop("no_sensitivity", False):
        for_pools["sensitivity"] = False
    if census.plants:
        for_pools["plants"] = census.read(shape)
    return output.deliver(ss.rank_survey(survey, **for_pools, **common))


def _members(species: str | None, null: str | None) -> list[str]:
    if null == "entries":
        refuse_unused(
            "does not go with --null entries, which shuffles the whole matrix", species=species
        )
    elif null:
        raise InputError(f"--null {null} is for webs. For --matrix, use --null entries.")
    elif species is None:
        raise InputError(
            "--matrix needs the community's members, as in --species a,b,c; or --null entries."
        )
    names = next(csv.reader([species or ""], skipinitialspace=True), [])
    return [name.strip() for name in names if name.strip()]


def _ready_survey(dataset: str | None, group_by: str | None) -> tuple["ss.Survey", dict[str, Any]]:
    """A published survey or the simulated one, and the design of Medeiros et al. (2021)."""
    from structstab.datasets._surveys import load_dataset

    design = {"pool_by": "stage,year", "group_by": "stage"}
    if dataset is None:
        survey = ss.datasets.example_survey()
        note(f"A simulated survey of {len(survey)} webs. These are not field data.")
        return survey, design
    survey = load_dataset(dataset, None, None, wants_progress())
    if group_by in (None, "stage") and set(survey.fields.get("stage", ())) == {
        "initial",
        "middle",
        "late",
    }:
        design["order"] = "initial,middle,late"
    return survey, design
