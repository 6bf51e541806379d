"""``structstab sweep``."""

import shutil
import sys
import warnings
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

import structstab as ss
from structstab._core import InputError, StructstabWarning, user_path
from structstab.assembly._models import MODELS
from structstab.cli._options import Format, Help, JobsOption, SchedulerOption, option
from structstab.cli._terminal import note, progress_bar

_MOST_SETTINGS_DRAWN = 12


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
) -> None:
    """Run a model over a grid of parameters, on local cores or a cluster.

    The smallest useful file has the lines model = "sequential", replicates = 5 and
    grid = { shares = 0.1 }. The manual's page on sweeps lists the other keys.
    """
    import pandas as pd

    from structstab._compute import worker_count
    from structstab._storage import csv_text, json_text
    from structstab._webs import notes_of
    from structstab.assembly._sweeps import estimate_design, read_design, run_design
    from structstab.cli._display import text_pairs

    design, inputs, readings = read_design(config)
    for reading in readings:
        note(f"Read {reading.source}: {reading.description}.")
    for text in notes_of(readings):
        note(f"Note: {text}")
    if dry_run:
        estimate, cores = estimate_design(design, inputs), worker_count(jobs)
        row = {
            **vars(estimate),
            "cores": cores,
            "seconds": estimate.core_seconds / min(cores, estimate.runs),
        }
        text = f"{estimate.runs:,} runs: about {_duration(row['seconds'])} on {cores} core(s), "
        text += f"judged from {estimate.trials} of them.\n"
        print(
            {"csv": csv_text(pd.DataFrame([row])), "json": json_text(row)}.get(format, text), end=""
        )
        return
    if out is None:
        raise InputError("A sweep needs --out DIR to store its runs in, or --dry-run.")
    try:
        with progress_bar("Sweeping") as progress, warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".* runs failed", StructstabWarning)
            found = run_design(
                design,
                inputs,
                readings,
                out,
                seed=seed,
                jobs=jobs,
                scheduler=scheduler,
                progress=progress,
                extra=_draw,
            )
    except KeyboardInterrupt:
        note(f"Interrupted. Finished runs are in {out}, and the same command resumes.")
        raise SystemExit(130) from None

    summary = {"model": found.model, "runs": found.runs, "failed": found.failed, "seed": found.seed}
    if format is Format.csv:
        with (user_path(out) / "table.csv").open(encoding="utf-8") as table:
            shutil.copyfileobj(table, sys.stdout)
    else:
        print(
            json_text({**summary, "table": found.table})
            if format is Format.json
            else text_pairs(summary)
        )
    note(f"The table is {out / 'table.csv'}.")
    if found.failed:
        first = next(row["error"] for row in found._journal.rows(found._design) if row["error"])
        note(f"Error: {found.failed:,} of {found.runs:,} runs failed. The first: {first}")
        raise SystemExit(1)


def _duration(seconds: float) -> str:
    for unit, length in (("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.1f} {unit}"
    return f"{seconds:.0f} seconds" if seconds >= 2 else "a second"


def _draw(found: Any, folder: Path) -> None:
    """Triangles for each setting of the other parameters, if the sweep varied the shares."""
    from structstab.cli._display import draw

    varied = [name for axis in found._design.axes for name in axis[0]]
    others = [name for name in varied if name not in ("competition", "mutualism")]
    if len(varied) - len(others) < 2 or found.failed == found.runs:
        return
    settings = list(found.table.groupby(others)) if others else [((), found.table)]
    if len(settings) > _MOST_SETTINGS_DRAWN:
        note(
            "Note: too many settings to draw them all. ss.plot.ternary draws any part of the table."
        )
        return
    model = MODELS[found.model]
    measures, among = model.triangle_measures, model.selection_among
    for values, rows in settings:
        suffix = "".join(f"_{name}={value}" for name, value in zip(others, values, strict=True))
        drawings = {measure: partial(ss.plot.ternary, rows, measure) for measure in measures}
        drawings |= {"selection": partial(ss.plot.selection_arrows, rows, among)} if among else {}
        for name, drawing in drawings.items():
            draw(drawing, folder / f"{name}{suffix}.png")
