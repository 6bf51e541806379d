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
    chosen = [name for name, value in forms.items() if value]
    if len(chosen) > 1:
        raise InputError(f"Give one of {' and '.join(chosen)}, not several.")
    if matrix is None:
        refuse_unused("needs --matrix POOL", species=species)
    if not chosen:
        raise InputError(f"There is nothing to rank. {_WAYS_TO_GIVE_POOLS}")
    request = _Request(options, nulls, mutualism, fields, pools, twin, census, shape, files)
    for_runs = nulls.null is not None and ranking.is_for_runs(nulls.null)
    request.check()
    if paths and len(paths) == 1 and inputs.is_run(paths[0]):
        return output.deliver(_rank_run(request, paths[0], every, at))
    refuse_unused("is for saved runs", every=every, at=at)
    refuse_unused(f"{nulls.null} is for saved runs", null=for_runs)
    if matrix is not None:
        return output.deliver(_rank_matrix(request, matrix, species))
    request.check_for_webs(own_files=bool(paths))
    survey, design = (
        (_read_survey(request, paths), {}) if paths else _ready_survey(request, dataset)
    )
    for_pools = design | request.for_pools
    if nulls.null:
        return output.deliver(_rank_shuffled(request, survey))
    if len(survey) == 1 and not pools.pool_web:
        return output.deliver(_rank_lone_web(request, survey, for_pools))
    return output.deliver(_rank_in_pools(request, survey, for_pools))


@dataclasses.dataclass(frozen=True)
class _Request:
    """The groups of options, and the keywords that the forms take from them."""

    options: ranking.RankOptions
    nulls: ranking.NullOptions
    mutualism: MutualismOptions
    fields: ranking.FieldOptions
    pools: ranking.PoolOptions
    twin: ranking.TwinOptions
    census: ranking.CensusOptions
    shape: ShapeOptions
    files: FileOptions

    @property
    def scaled(self) -> bool:
        return self.options.scaling is not inputs.Scaling.column_sum

    @property
    def sampling(self) -> dict[str, Any]:
        options = self.options
        return given(samples=options.samples, tolerance=options.tolerance, seed=options.seed)

    @property
    def work(self) -> dict[str, Any]:
        options = self.options
        return given(jobs=options.jobs, scheduler=options.scheduler, progress=wants_progress())

    @property
    def for_surveys(self) -> dict[str, Any]:
        return {**self.sampling, "scaling": self.options.scaling.value, **self.work}

    @property
    def for_pools(self) -> dict[str, Any]:
        links = self.options.links is not ranking.Links.local and self.options.links
        return given(self.pools, self.twin, plants=self.census.plants, links=links)

    @property
    def for_webs(self) -> dict[str, Any]:
        mutualistic = self.mutualism.mutualistic
        return given(self.fields, **self.for_pools, scaling=self.scaled, mutualistic=mutualistic)

    def check(self) -> None:
        """Refuse what no form takes together."""
        if self.nulls.null != "entries":
            refuse_unused("needs --null entries", keep_pairs=self.nulls.keep_pairs)
        if self.mutualism.mutualistic:
            refuse_unused("does not go with --mutualistic", scaling=self.scaled)
        else:
            refuse_unused("needs --mutualistic", keep=self.nulls.keep)

    def check_for_webs(self, *, own_files: bool) -> None:
        """Refuse what can be refused before any web is read."""
        null = self.nulls.null
        if null == "entries":
            raise InputError("--null entries needs --matrix FILE. For a web, use degrees or links.")
        if null:
            refuse_unused(
                f"does not go with --null {null}, which has no pool and no test across webs",
                **self.for_pools,
            )
        elif self.pools.pool_web or not own_files:
            refuse_unused(_NOT_FOR_POOLS, mutualistic=self.mutualism.mutualistic)


def _rank_run(
    request: _Request, path: Path, every: ranking.EveryOption, at: ranking.AtOption
) -> Any:
    """The communities of a saved run of assembly."""
    null = request.nulls.null
    refuse_unused(
        "is not for saved runs", **request.for_webs, **given(request.shape, request.files)
    )
    refuse_unused(f"{null} is not for saved runs", null=null and not ranking.is_for_runs(null))
    run = ss.assembly.load(path)
    return run._ranked(**request.sampling, **request.work, **given(every=every, null=null, at=at))


def _rank_matrix(request: _Request, path: Path, species: str | None) -> Any:
    """A community within an interaction matrix, or the matrix against its shuffled entries."""
    scheduler = request.options.scheduler
    refuse_unused("is for webs, not for --matrix", **request.for_webs, scheduler=scheduler)
    members = _members(species, request.nulls.null)
    pool = inputs.matrix_from(path, MatrixOptions(), request.shape, request.files)
    if request.nulls.null:
        return ss.rank_shuffled(pool, **given(request.nulls), **request.sampling, **request.work)
    return ss.rank(pool, members, **request.sampling)


def _rank_shuffled(request: _Request, survey: "ss.Survey") -> Any:
    """Each web against rearrangements of its own links."""
    return ss.rank_shuffled(
        survey, **given(request.nulls, request.mutualism), **request.for_surveys
    )


def _rank_lone_web(request: _Request, survey: "ss.Survey", for_pools: dict[str, Any]) -> Any:
    """One web that was given neither a pool nor a null model."""
    refuse_unused(f"needs a pool, and one web has none. {_OTHER_WAYS}", **for_pools)
    note(
        "Note: one web has no pool, so it is ranked with --null degrees. That asks about "
        "the arrangement of links, and not the choice of species, which needs --pool-web "
        "REGIONAL_WEB or a survey."
    )
    return _rank_shuffled(request, survey)


def _rank_in_pools(request: _Request, survey: "ss.Survey", for_pools: dict[str, Any]) -> Any:
    """Each web against its pool, which is made of other webs or is a regional one."""
    refuse_unused(_NOT_FOR_POOLS, mutualistic=request.mutualism.mutualistic)
    for_pools |= {name: None for name in ("pool_by", "group_by") if for_pools.get(name) == ""}
    if regional := request.pools.pool_web:
        # --sheet and --where choose the communities, and not their region.
        shape = dataclasses.replace(request.shape, where=None)
        files = dataclasses.replace(request.files, sheet=None)
        for_pools["pool_web"] = inputs.web_from(regional, shape, files)
    if for_pools.pop("no_sensitivity", False):
        for_pools["sensitivity"] = False
    if request.census.plants:
        for_pools["plants"] = request.census.read(request.shape)
    return ss.rank_survey(survey, **for_pools, **request.for_surveys)


def _read_survey(request: _Request, paths: list[Path]) -> "ss.Survey":
    mutualistic = request.mutualism.mutualistic
    return ss.datasets.read_survey(
        paths,
        **given(request.fields, request.files, set=request.fields.constants()),
        **request.shape.for_webs(),
        kind="mutualism" if mutualistic else "herbivory",
        related=not (request.nulls.null or mutualistic),
        exclude=filter(None, [request.pools.pool_web, request.census.plants]),
    )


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


def _ready_survey(request: _Request, dataset: str | None) -> tuple["ss.Survey", dict[str, Any]]:
    """A published survey or the simulated one, and the design of Medeiros et al. (2021)."""
    from structstab.datasets._surveys import load_dataset

    refuse_unused(
        f"is for your own files, not for {'--dataset' if dataset else '--example'}",
        **given(request.fields, request.shape, request.files),
        pool_web=request.pools.pool_web,
    )
    design = {"pool_by": "stage,year", "group_by": "stage"}
    if dataset is None:
        survey = ss.datasets.example_survey()
        note(f"A simulated survey of {len(survey)} webs. These are not field data.")
        return survey, design
    survey = load_dataset(dataset, None, None, wants_progress())
    if request.pools.group_by in (None, "stage") and set(survey.fields.get("stage", ())) == {
        "initial",
        "middle",
        "late",
    }:
        design["order"] = "initial,middle,late"
    return survey, design
