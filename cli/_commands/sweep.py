"""``structstab sweep``."""

import shutil
import sys
import warnings
from pathlib import Path
from typing import Annotated

import typer

import structstab as ss
from structstab._core import (
    InputError,
    StructstabWarning,
    user_path,
)
from structstab.cli._options import (
    Figures,
    FiguresOption,
    Format,
    Help,
    JobsOption,
    Output,
    SchedulerOption,
    given,
    option,
)
from structstab.cli._terminal import note, wants_progress

HELP = Help(
    {
        "See how long it would take": "sweep.toml --dry-run",
        "Run it, or resume it": "sweep.toml --out sweep",
    },
    usual="out dry_run jobs",
)


def sweep(
    config: Annotated[
        Path, typer.Argument(help="A TOML file: the model, its grid and replicates.")
    ],
    *,
    out: Annotated[
        Path | None, option("Runs are stored here as they end. Run again to resume.", metavar="DIR")
    ] = None,
    dry_run: Annotated[bool, option("Count the runs and estimate the time.", "--dry-run")] = False,
    seed: Annotated[int | None, option("In place of the file's seed.", metavar="N")] = None,
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
    format: Annotated[
        Format, option("table prints a summary; csv and json, every run.")
    ] = Format.table,
    figures: FiguresOption = Figures.png,
) -> None:
    """Run a model over a grid of parameters, on local cores or a cluster.

    The smallest useful file has the lines model = "sequential", replicates = 5 and
    grid = { shares = 0.1 }. The manual's page on sweeps lists the other keys.
    """
    if dry_run:
        return _estimate(config, jobs, format)
    if out is None:
        raise InputError("A sweep needs --out DIR to store its runs in, or --dry-run.")
    options = given(seed=seed, jobs=jobs, scheduler=scheduler, figures=figures)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".* runs failed", StructstabWarning)
            result = ss.assembly.sweep(config, out, **options, progress=wants_progress())
    except KeyboardInterrupt:
        note(f"Interrupted. Finished runs are in {out}, and the same command resumes.")
        raise SystemExit(130) from None
    if format is Format.csv:  # It may be too long to hold in memory.
        with (user_path(out) / "table.csv").open(encoding="utf-8") as table:
            shutil.copyfileobj(table, sys.stdout)
    else:
        Output(format).deliver(result)
    note(f"The table is {out / 'table.csv'}.")
    if result.failed:
        first = next(row["error"] for row in result._rows() if row["error"])
        note(f"Error: {result.failed:,} of {result.runs:,} runs failed. The first: {first}")
        raise SystemExit(1)


def _estimate(config: Path, jobs: int | None, format: Format) -> None:
    import pandas as pd

    from structstab._compute import worker_count
    from structstab._storage import csv_text, json_text

    estimate, cores = ss.assembly.estimate_sweep(config), worker_count(jobs)
    seconds = estimate.core_seconds / min(cores, estimate.runs)
    row = {**vars(estimate), "cores": cores, "seconds": seconds}
    text = (
        f"{estimate.runs:,} runs: about {_duration(seconds)} on {cores} core(s), judged from "
        f"{estimate.trials} of them.\n"
    )
    print({"csv": csv_text(pd.DataFrame([row])), "json": json_text(row)}.get(format, text), end="")


def _duration(seconds: float) -> str:
    for unit, length in (("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.1f} {unit}"
    return f"{seconds:.0f} seconds" if seconds >= 2 else "a second"
