"""The forms of ``structstab rank`` that have a pool, each from its input to its result.

Each form imports the readers that it needs, so that ``--example`` loads none.
"""

import csv
import dataclasses
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, cast

import pandas as pd

import structstab as ss
from structstab._compute import resolve_seed
from structstab._core import InputError
from structstab._ranking import SurveyRanking, TwinTest, summarise
from structstab._storage import csv_text, write_text
from structstab._webs import Reading, Survey, chosen_fields, site_fields
from structstab.cli._display import Drawing, Result, findings, twin_findings
from structstab.cli._options import (
    FileOptions,
    Links,
    PoolOptions,
    RankOptions,
    Scaling,
    ShapeOptions,
    TwinOptions,
)
from structstab.cli._terminal import note, progress_bar


def of_matrix(
    path: Path, species: str, options: RankOptions, shape: ShapeOptions, files: FileOptions
) -> Result:
    from structstab.cli._reading import matrix_from

    pool, reading = matrix_from(path, files, shape)
    members = [name.strip() for name in next(csv.reader([species], skipinitialspace=True), [])]
    found = ss.rank(
        pool,
        [name for name in members if name],
        samples=options.samples,
        seed=options.seed,
        tolerance=cast(float, options.tolerance),
    )
    ranking = summarise({path.stem: found}, pd.DataFrame(index=[0]), [])
    used = {"samples": options.samples, "tolerance": options.tolerance}
    parameters = {"species": found.species, **used, **vars(shape), **vars(files)}
    return _result(ranking, None, parameters, [reading], None, dict)


def ready_survey(name: str | None) -> Survey:
    """A published survey or, without a name, the simulated one."""
    if name is None:
        survey = ss.datasets.example_survey()
        note(f"A simulated survey of {len(survey)} webs. These are not field data.")
        return survey
    from structstab.cli._reading import fetched_survey, tell_survey

    survey = fetched_survey(name)
    tell_survey(survey)
    return survey


def of_dataset(
    survey: Survey,
    source: Mapping[str, object],
    options: RankOptions,
    pools: PoolOptions,
    twin: TwinOptions,
) -> Result:
    group_by = "stage" if pools.group_by is None else pools.group_by
    stages = set(survey.fields.get("stage", ()))
    succession = group_by == "stage" and stages == {"initial", "middle", "late"}
    pools = PoolOptions(
        pool_by="stage,year" if pools.pool_by is None else pools.pool_by,
        group_by=group_by,
        order=pools.order or ("initial,middle,late" if succession else None),
    )
    return _of_survey(survey, options, pools, twin, source)


def of_files(
    survey: Survey,
    parameters: Mapping[str, object],
    options: RankOptions,
    pools: PoolOptions,
    twin: TwinOptions,
    shape: ShapeOptions,
    files: FileOptions,
) -> Result:
    from structstab.cli._reading import tell
    from structstab.datasets._files import load_web

    regional = None
    if pools.pool_web:
        # --sheet picks the local web; the regional one has a file to itself.
        dialect = dataclasses.replace(files.dialect(), sheet=None)
        whole = dataclasses.replace(shape.layout(), where=())  # --where selects communities.
        regional = load_web(pools.pool_web, dialect, whole, shape.synonyms)
        tell([regional[1]])
    elif not pools.pool_by:
        note(f"Note: without --pool-by, all {len(survey)} webs form one regional pool.")
    return _of_survey(
        survey, options, pools, twin, parameters, regional=regional, synonyms=shape.synonyms
    )


def _of_survey(
    survey: Survey,
    options: RankOptions,
    pools: PoolOptions,
    twin: TwinOptions,
    parameters: Mapping[str, object],
    *,
    regional: tuple[pd.DataFrame, Reading] | None = None,
    synonyms: Path | None = None,
) -> Result:
    seed = resolve_seed(options.seed)
    shared: dict[str, Any] = {
        "pool_by": pools.pool_by or None,
        "group_by": pools.group_by or None,
        "order": pools.order,
        "scaling": options.scaling.value,
        "seed": seed,
        "jobs": options.jobs,
    }

    def ranked(**changes: Any) -> SurveyRanking:
        with progress_bar("Ranking") as progress:
            return ss.rank_survey(
                survey,
                pool_web=regional[0] if regional else None,
                samples=options.samples,
                tolerance=cast(float, options.tolerance),
                scheduler=options.scheduler,
                progress=progress,
                **{**shared, "links": options.links.value, **changes},
            )

    def variants() -> dict[str, SurveyRanking]:
        """The ranking under other choices of links, scaling and pools."""
        links = next(other.value for other in Links if other is not options.links)
        scaling = next(other.value for other in Scaling if other is not options.scaling)
        changes: dict[str, dict[str, Any]] = {
            f"--links {links}": {"links": links},
            f"--scaling {scaling}": {"scaling": scaling},
        }
        fields = chosen_fields(survey.fields, shared["pool_by"], "--pool-by")
        for name in fields if len(fields) > 1 else ():
            changes[f"--pool-by {name}"] = {"pool_by": [name]}
            changes[f"--pool-by {name} --links {links}"] = {"pool_by": [name], "links": links}
        found = {}
        with warnings.catch_warnings(action="ignore", category=ss.InputWarning):  # Given already.
            for label, change in changes.items():
                try:
                    found[label] = ranked(**change)
                except InputError as error:  # A wider pool can pass the limits.
                    note(f"Note: the report leaves out {label}. {error}")
        return found

    readings = [*survey.readings, *([regional[1]] if regional else [])]
    census = None
    if twin.plants:
        from structstab.cli._reading import census_from

        census, reading = census_from(twin.plants, survey, synonyms)
        readings.append(reading)
    chosen_fields(survey.fields, twin.site or None, "site (--site)")  # A slip is found at once.
    ranking, test = ranked(), _twin_test(survey, twin, census, shared)
    used = {
        key: value
        for key, value in vars(options).items()
        if key not in ("seed", "jobs", "scheduler")
    }
    used |= {**vars(twin), "site": test.site or None, "twins": len(test.null)} if test else {}
    return _result(ranking, test, {**vars(pools), **used, **parameters}, readings, survey, variants)


def _twin_test(
    survey: Survey, twin: TwinOptions, census: pd.DataFrame | None, shared: dict[str, Any]
) -> TwinTest | None:
    if twin.twins == 0:
        return None
    site = site_fields(survey.fields) if twin.site is None else twin.site
    count: dict[str, Any] = {} if twin.twins is None else {"twins": twin.twins}
    try:
        with progress_bar("Testing twins") as progress:
            test = ss.twin_test(
                survey, site=site, plants=census, progress=progress, **count, **shared
            )
    except InputError as error:
        if twin != TwinOptions():
            raise
        # Nobody asked for the test, so it does not stand in the way of the ranking.
        note(f"Note: there is no twin test. {error}")
        return None
    if site and twin.site is None:
        note(f"Note: webs with the same {' and '.join(site)} are visits to one site (--site).")
    elif test.census and not test.site and not test.advice:
        note("Note: each web counts as a site of its own. If some are repeat visits, give --site.")
    return test


def write_near_duplicates(survey: Survey | None, folder: Path) -> None:
    if survey and survey.near_duplicates:
        pairs = pd.DataFrame(survey.near_duplicates, columns=["name", "use_instead"])
        write_text(folder / "near_duplicates.csv", csv_text(pairs))


def _result(
    ranking: SurveyRanking,
    test: TwinTest | None,
    parameters: dict[str, object],
    readings: Sequence[Reading],
    survey: Survey | None,
    variants: Callable[[], dict[str, SurveyRanking]],
) -> Result:
    def write_report(folder: Path) -> None:
        from structstab.cli._display.report import report

        others = variants()
        page = report(ranking, test, others, parameters, readings, survey, folder)
        write_text(folder / "report.html", page)
        if others:
            write_text(folder / "sensitivity.csv", csv_text(findings.sensitivity(ranking, others)))
        write_near_duplicates(survey, folder)

    figures: dict[str, Drawing] = {
        "percentiles": lambda ax: ss.plot.percentiles(ranking, ax),
        "pool_omega": lambda ax: ss.plot.pool_omega(ranking, ax),
    }
    if len(ranking.ranks) == 1:
        (only,) = ranking.ranks.values()
        figures["null"] = lambda ax: ss.plot.null_distribution(only, ax)
    tables = {"communities": ranking.table, "tests": ranking.tests, "anova": ranking.anova}
    json = {**tables, "twin_test": test and twin_findings.as_json(test)}
    summary = [
        findings.summary_text(ranking),
        *([twin_findings.summary_text(test)] if test else []),
    ]
    if test and not test.advice:
        tables |= {"twin_tests": test._with_survey(), "twin_webs": test.table}
        figures["twins"] = lambda ax: ss.plot.twins(test, ax)
    return Result(
        kind="rank",
        parameters={**parameters, "simulated": ranking.simulated},
        seed=ranking.seed,
        tables=tables,
        json={**json, "seed": ranking.seed, "simulated": ranking.simulated},
        text=findings.community_text(ranking),
        summary="\n\n".join(summary) + f"\nSeed: {ranking.seed}",
        readings=readings,
        figures=figures,
        extra=write_report,
    )
