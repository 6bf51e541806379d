"""``structstab reproduce``."""

import enum
import textwrap
from pathlib import Path
from typing import Annotated

import typer

import structstab as ss
from structstab.cli._options import Help, JobsOption, Output, SchedulerOption, option
from structstab.cli._terminal import note, progress_bar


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
    from structstab.cli._display import Result, deliver, with_error

    with progress_bar("Sweeping") as progress:
        found = ss.reproduce(
            paper,
            full=full,
            data=data,
            seed=seed,
            jobs=jobs,
            scheduler=scheduler,
            out=output.out,
            progress=progress,
        )

    def save_figures(folder: Path) -> None:
        for name, figure in found.figures.items():
            figure.savefig(folder / f"{name}.png", dpi=130)

    table, lines = found.table, []
    for row in table.itertuples():
        lines.append(textwrap.fill(f"{row.verdict:<8} {row.claim}", 99, subsequent_indent=" " * 9))
        measured = with_error(row.measured, row.std_error)
        lines.append(f"{'':9}published: {row.published}; measured: {measured}")
    agreed = (table["verdict"] == "agrees").sum()
    result = Result(
        kind="reproduce",
        parameters={"paper": paper, "full": full, "design": found.design},
        seed=seed,
        tables={"claims": table},
        json={
            "paper": paper,
            "design": found.design,
            "seed": seed,
            "claims": table,
            "remarks": found.remarks,
        },
        text="\n".join(lines),
        summary="\n".join(
            [f"{agreed} of {len(table)} claims agree. {found.design}", *found.remarks]
        ),
        record={"remarks": found.remarks},
        readings=found.readings,
        extra=save_figures,
    )
    deliver(result, output)
    if found.incomplete:
        note(f"Error: {found.incomplete}")
        raise SystemExit(1)
