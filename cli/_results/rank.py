"""The forms of ``structstab rank``, each from its input to its result.

Each form imports the readers that it needs, so that ``--example`` loads none.
"""

import csv
import dataclasses
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import cast

import pandas as pd

import structstab as ss
from structstab._core import InputError
from structstab._ranking import SurveyRanking, summarise
from structstab._storage import csv_text, write_text
from structstab._webs import Reading, Survey
from structstab.cli._display import Drawing, Result, findings
from structstab.cli._options import (
    WAYS_TO_GIVE_POOLS,
    FieldOptions,
    FileOptions,
    Links,
    PoolOptions,
    RankOptions,
    ShapeOptions,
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
    return _result(ranking, parameters, [reading], None, lambda: None)


def of_dataset(name: str | None, options: RankOptions, pools: PoolOptions) -> Result:
    """A published survey or, without a name, the simulated one."""
    if name is None:
        survey = ss.datasets.example_survey()
        note(f"A simulated survey of {len(survey)} webs. These are not field data.")
    else:
        from structstab.cli._reading import fetched_survey, tell_survey

        survey = fetched_survey(name)
        tell_survey(survey)
    pools = PoolOptions(
        "stage,year" if pools.pool_by is None else pools.pool_by,
        "stage" if pools.group_by is None else pools.group_by,
    )
    return _of_survey(survey, options, pools, {"dataset": name or "simulated example"})


def of_files(
    paths: list[Path],
    options: RankOptions,
    fields: FieldOptions,
    pools: PoolOptions,
    shape: ShapeOptions,
    files: FileOptions,
) -> Result:
    from structstab.cli._reading import tell, tell_survey
    from structstab.datasets._files import load_web
    from structstab.datasets._surveys import load_survey

    survey = load_survey(
        paths,
        files.dialect(),
        shape.layout(fields.by),
        names=fields.names,
        constants=_constants(fields.set or []),
        metadata=fields.metadata,
        synonyms=shape.synonyms,
        exclude=[pools.pool_web] if pools.pool_web else [],
    )
    tell_survey(survey)
    parameters = {**vars(fields), **vars(shape), **vars(files)}
    if pools.pool_web:
        # --sheet picks the local web; the regional one has a file to itself.
        dialect = dataclasses.replace(files.dialect(), sheet=None)
        regional = load_web(pools.pool_web, dialect, shape.layout(), shape.synonyms)
        tell([regional[1]])
        return _of_survey(survey, options, pools, parameters, regional)
    if len(survey) == 1:
        raise InputError(
            "One web has no pool to draw alternatives from. The ways to give one:\n"
            f"{WAYS_TO_GIVE_POOLS}"
        )
    if not pools.pool_by:
        note(f"Note: without --pool-by, all {len(survey)} webs form one regional pool.")
    return _of_survey(survey, options, pools, parameters)


def _constants(settings: list[str]) -> dict[str, str]:
    constants: dict[str, str] = {}
    for setting in settings:
        several = setting.count("=") > 1 and "," in setting
        for pair in setting.split(",") if several else [setting]:
            name, _, value = (part.strip() for part in pair.partition("="))
            if not name or not value:
                raise InputError(
                    f"--set needs a field and its value, as in year=2016, not {pair!r}."
                )
            if constants.setdefault(name, value) != value:
                raise InputError(f"--set gives {name!r} two values.")
    return constants


def _of_survey(
    survey: Survey,
    options: RankOptions,
    pools: PoolOptions,
    parameters: dict[str, object],
    regional: tuple[pd.DataFrame, Reading] | None = None,
) -> Result:
    def run(links: Links, seed: int | None) -> SurveyRanking:
        with progress_bar(f"Ranking on {links} links") as progress:
            return ss.rank_survey(
                survey,
                pool_by=pools.pool_by or None,
                group_by=pools.group_by or None,
                pool_web=regional[0] if regional else None,
                samples=options.samples,
                links=links.value,
                scaling=options.scaling.value,
                tolerance=cast(float, options.tolerance),
                seed=seed,
                jobs=options.jobs,
                scheduler=options.scheduler,
                progress=progress,
            )

    def other_links() -> SurveyRanking:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ss.InputWarning)  # The first pass has given them.
            return run(Links.pool if options.links is Links.local else Links.local, ranking.seed)

    ranking = run(options.links, options.seed)
    used = {
        key: value
        for key, value in vars(options).items()
        if key not in ("seed", "jobs", "scheduler")
    }
    readings = [*survey.readings, *([regional[1]] if regional else [])]
    return _result(ranking, {**vars(pools), **used, **parameters}, readings, survey, other_links)


def _result(
    ranking: SurveyRanking,
    parameters: dict[str, object],
    readings: Sequence[Reading],
    survey: Survey | None,
    other_links: Callable[[], SurveyRanking | None],
) -> Result:
    def write_report(folder: Path) -> None:
        from structstab.cli._display.report import report

        page = report(ranking, other_links(), parameters, readings, survey, folder)
        write_text(folder / "report.html", page)
        if survey and survey.near_duplicates:
            pairs = pd.DataFrame(survey.near_duplicates, columns=["name", "use_instead"])
            write_text(folder / "near_duplicates.csv", csv_text(pairs))

    figures: dict[str, Drawing] = {
        "percentiles": lambda ax: ss.plot.percentiles(ranking, ax),
        "pool_omega": lambda ax: ss.plot.pool_omega(ranking, ax),
    }
    if len(ranking.ranks) == 1:
        (only,) = ranking.ranks.values()
        figures["null"] = lambda ax: ss.plot.null_distribution(only, ax)
    tables = {"communities": ranking.table, "tests": ranking.tests, "anova": ranking.anova}
    return Result(
        kind="rank",
        parameters={**parameters, "simulated": ranking.simulated},
        seed=ranking.seed,
        tables=tables,
        json={**tables, "seed": ranking.seed, "simulated": ranking.simulated},
        text=findings.community_text(ranking),
        summary=findings.summary_text(ranking),
        readings=readings,
        figures=figures,
        extra=write_report,
    )
