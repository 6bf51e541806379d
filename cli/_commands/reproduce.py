"""``structstab reproduce``."""

import enum
import importlib
import textwrap
from pathlib import Path
from typing import Annotated

import typer

from structstab.cli._options import (
    JobsOption,
    Output,
    SchedulerOption,
    option,
    refuse_unused,
)


class Paper(enum.StrEnum):
    medeiros2021 = "medeiros2021"
    qian2019 = "qian2019"
    tu2018 = "tu2018"
    gross2008 = "gross2008"
    chawla2021 = "chawla2021"


def reproduce(
    paper: Annotated[Paper, typer.Argument(help="The paper.")],
    *,
    full: Annotated[
        bool, option("The paper's own design, which resumes if it is stopped.", "--full")
    ] = False,
    data: Annotated[
        Path | None, option("The Chamela webs, in place of the download.", metavar="DIR")
    ] = None,
    seed: Annotated[int, option("The seed of every simulation.", metavar="N")] = 1,
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
    output: Output,
) -> None:
    """Redraw a paper's figures, and check its claims against a fresh run."""
    from structstab._arguments import resolve_seed
    from structstab.cli._output import Result, deliver
    from structstab.cli._papers import Study
    from structstab.cli._terminal import note

    if paper is not Paper.medeiros2021:
        refuse_unused("is for medeiros2021", data=data)
    study = Study(full, resolve_seed(seed), jobs, scheduler, data, output.out)
    importlib.import_module(f"structstab.cli._papers.{paper}").reproduce(study)

    table, lines = study.claims, []
    for row in table.itertuples():
        lines.append(textwrap.fill(f"{row.verdict:<8} {row.claim}", 99, subsequent_indent=" " * 9))
        lines.append(f"{'':9}published: {row.published}; measured: {row.shown}")
    table = table.drop(columns="shown")
    agreed = (table["verdict"] == "agrees").sum()
    result = Result(
        kind="reproduce",
        parameters={"paper": paper, "full": full, "design": study.design},
        seed=seed,
        tables={"claims": table},
        json={"paper": paper, "design": study.design, "seed": seed, "claims": table},
        text="\n".join(lines),
        summary=f"{agreed} of {len(table)} claims agree. {study.design}",
        readings=study.readings,
        extra=study.save_figures,
    )
    deliver(result, output)
    if study.incomplete:
        note(f"Error: {study.incomplete}")
        raise SystemExit(1)
