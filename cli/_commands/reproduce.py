"""``structstab reproduce``."""

import enum
from pathlib import Path
from typing import Annotated

import typer

import structstab as ss
from structstab.cli._options import (
    Help,
    JobsOption,
    Output,
    SchedulerOption,
    given,
    option,
)
from structstab.cli._terminal import note, wants_progress


class Paper(enum.StrEnum):
    medeiros2021 = "medeiros2021"
    qian2019 = "qian2019"
    tu2018 = "tu2018"
    gross2008 = "gross2008"
    chawla2021 = "chawla2021"


HELP = Help(
    {
        "Check one paper, and save its figures": "gross2008 --out gross",
    },
    usual="out full seed format",
    saves="claims",
)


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
    options = given(data=data, seed=seed, jobs=jobs, scheduler=scheduler, out=output.out)
    result = ss.reproduce(paper.value, full=full, **options, progress=wants_progress())
    output.deliver(result)
    if result.incomplete:
        note("Error: " + result.incomplete)
        raise SystemExit(1)
