"""The forms of ``structstab rank`` that compare each web, or a matrix, with its rearrangements."""

import dataclasses
import functools
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

import structstab as ss
from structstab._compute import map_tasks, resolve_seed, stream
from structstab._core import (
    InputError,
    InputWarning,
    collected_warnings,
    listing,
    positive_number,
    warn,
    whole_number,
)
from structstab._ranking import COLUMNS, MOST_SAMPLES, Rank, rank_shuffled, summarise
from structstab._storage import write_text
from structstab._webs import Reading, Survey, mutualism_matrix
from structstab.cli._display import Drawing, Result, Shuffles, shuffle_findings
from structstab.cli._options import (
    FileOptions,
    Keep,
    MutualismOptions,
    NullOptions,
    RankOptions,
    ShapeOptions,
)
from structstab.cli._results.rank import write_near_duplicates
from structstab.cli._terminal import progress_bar


def of_matrix(
    path: Path, options: RankOptions, nulls: NullOptions, shape: ShapeOptions, files: FileOptions
) -> Result:
    from structstab.cli._reading import matrix_from

    how = {**_common(options, nulls), "keep_pairs": nulls.keep_pairs}
    matrix, reading = matrix_from(path, files, shape)
    with progress_bar("Ranking") as progress:
        found = rank_shuffled(matrix, **how, seed=options.seed, progress=progress)
    ranking = summarise({path.stem: found}, pd.DataFrame(index=[0]), [])
    return _result(Shuffles(ranking, how), {**vars(shape), **vars(files)}, [reading], None)


def of_webs(
    survey: Survey,
    options: RankOptions,
    nulls: NullOptions,
    mutualism: MutualismOptions,
    source: Mapping[str, object],
) -> Result:
    if taken := {"community", "richness_ratio", *COLUMNS}.intersection(survey.fields.columns):
        raise InputError(f"Field {listing(sorted(taken))} has the name of a result. Rename it.")
    how, model, seed = _common(options, nulls), mutualism.model(), resolve_seed(options.seed)
    strengths = None
    if model:
        how |= {"mutualistic": True, **model, "keep": (nulls.keep or Keep.share).value}
        strengths = pd.DataFrame(
            [_strengths(name, web, model) for name, web in survey.webs.items()]
        )
    else:
        how["scaling"] = options.scaling.value
    rank_one, webs = functools.partial(_rank_web, seed=seed, **how), list(survey.webs.items())
    with progress_bar("Ranking") as progress:
        if len(webs) == 1 and options.scheduler is None:  # Then the bar counts alternatives.
            found = map_tasks(functools.partial(rank_one, progress=progress), webs, options.jobs)
        else:
            found = map_tasks(rank_one, webs, options.jobs, progress, options.scheduler)
    ranks = {}
    for name, (rank, messages) in zip(survey.webs, found, strict=True):
        ranks[name] = rank
        for message in messages:
            warn(f"{name}: {message}", InputWarning)
    if strengths is not None:
        strengths["left_out"] = [
            0 if rank.null_exact else options.samples - rank.null_size for rank in ranks.values()
        ]
    ranking = summarise(ranks, survey.fields, [], simulated=survey.simulated)
    return _result(Shuffles(ranking, how, strengths), source, survey.readings, survey)


def _common(options: RankOptions, nulls: NullOptions) -> dict[str, Any]:
    """Checked here, so that a fault in an option is not laid to a web."""
    return {
        "null": str(nulls.null),
        "samples": whole_number("samples", options.samples, minimum=1, maximum=MOST_SAMPLES),
        "tolerance": positive_number("tolerance", options.tolerance),
    }


def _strengths(name: str, web: pd.DataFrame, model: Mapping[str, float]) -> dict[str, object]:
    try:
        found = mutualism_matrix(web, **model).attrs
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return {
        "community": name,
        "gamma": found["gamma"],
        "critical_strength": found["critical_strength"],
    }


def _rank_web(name: str, web: pd.DataFrame, *, seed: int, **how: Any) -> tuple[Rank, list[str]]:
    with collected_warnings() as messages:
        try:
            rank = rank_shuffled(web, seed=stream(seed, "shuffles", name), **how)
        except ss.StructstabError as error:
            raise type(error)(f"{name}: {error}") from None
    return dataclasses.replace(rank, seed=seed), messages


def _result(
    shuffles: Shuffles,
    source: Mapping[str, object],
    readings: Sequence[Reading],
    survey: Survey | None,
) -> Result:
    ranking, parameters = shuffles.ranking, {**shuffles.how, **source}

    def write_report(folder: Path) -> None:
        from structstab.cli._display.report import shuffles_report

        write_text(
            folder / "report.html", shuffles_report(shuffles, parameters, readings, survey, folder)
        )
        write_near_duplicates(survey, folder)

    figures: dict[str, Drawing] = {}
    if len(ranking.ranks) == 1:
        (only,) = ranking.ranks.values()
        figures["null"] = lambda ax: ss.plot.null_distribution(only, ax)
    tables, record = {"communities": ranking.table}, {}
    if shuffles.strengths is not None:
        tables["mutualism"] = shuffles.strengths
        record["mutualism"] = shuffles.strengths.to_dict("records")
    return Result(
        kind="rank",
        parameters={**parameters, "simulated": ranking.simulated},
        seed=ranking.seed,
        tables=tables,
        json={
            **tables,
            "tests": [],
            "anova": [],
            "twin_test": None,
            **{key: shuffles.how[key] for key in ("null", "keep") if key in shuffles.how},
            "seed": ranking.seed,
            "simulated": ranking.simulated,
        },
        text=shuffle_findings.community_text(shuffles),
        summary=shuffle_findings.summary_text(shuffles) + f"\nSeed: {ranking.seed}",
        readings=readings,
        figures=figures,
        extra=write_report,
        record=record,
    )
