"""Running a sweep, or estimating its cost. ``docs/sweeps.md`` describes the configuration."""

import contextlib
import dataclasses
import functools
import tempfile
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, get_args

import numpy as np
import pandas as pd

from structstab._compute import Seed, resolve_seed, worker_count
from structstab._core import (
    Origin,
    Progress,
    StructstabWarning,
    Summarised,
    Summary,
    inform,
    notes_of,
    one_of,
    remark,
    user_path,
    warn,
)
from structstab._results import FigureFormat, Result, analysis, write_report
from structstab._storage import FilePath
from structstab.assembly._sweeps import workers
from structstab.assembly._sweeps.design import Design, Row, read_design
from structstab.assembly._sweeps.store import Journal, claimed

_TRIAL_SECONDS, _MOST_TRIALS = 5, 30


class Sweep(Result):
    """The runs of a sweep.

    Attributes
    ----------
    runs, finished, failed
        The number of runs in the design, of those that have ended, and of those that ended in an
        error.
    seed
        The seed from which each run's own is derived.
    """

    def __init__(self, design: Design, journal: Journal) -> None:
        self._design, self._journal = design, journal
        self._kept: list[Row] | None = None  # The rows, if no folder holds them.
        self.model, self.seed, self.runs = design.model, design.seed, len(design)
        failures = [task.seed in journal.failed for task in journal.ended(design)]
        self.failed, self.finished = sum(failures), len(failures)

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each run: the grid's values, `replicate`, `seed`, the model's measures, and
        any `warnings` and `error`."""
        table = pd.DataFrame(self._rows())
        table = table[sorted(table, key=lambda name: name in ("warnings", "error"))]
        return table.astype({name: float for name in table if table[name].isna().all()})

    def _rows(self) -> Iterator[Row]:
        return self._journal.rows(self._design) if self._kept is None else iter(self._kept)

    def save(self, folder: FilePath, *, figures: FigureFormat = "png") -> None:
        """Save the sweep as if it had been run into this folder, where it can then be resumed."""
        one_of("figures", figures, get_args(FigureFormat))
        with claimed(user_path(folder).absolute(), self._design, {}) as store:
            for row in self._rows():
                if not store.journal.succeeded(row["seed"]):
                    store.journal.add(row)
            store.write_table()
            store.publish(functools.partial(write_report, self._account(), figures=figures))

    def __repr__(self) -> str:
        counts = f"{self.finished:,} of {self.runs:,} runs, {self.failed:,} failed"
        return f"Sweep({self.model!r}, {counts}, seed={self.seed})"

    def _summary(self) -> Summary:
        facts = {name: getattr(self, name) for name in ("runs", "finished", "failed", "seed")}
        return Summary(f"Sweep of the {self.model} model", facts, "table")


@dataclass(frozen=True)
class SweepEstimate(Summarised):
    """The size of a sweep, and its time on one core, scaled up from `trials` of its runs."""

    runs: int
    core_seconds: float
    trials: int

    def _summary(self) -> Summary:
        return Summary("Estimated cost of a sweep", vars(self))


@analysis
def sweep(
    config: FilePath | Mapping[str, Any],
    out: FilePath | None = None,
    *,
    seed: Seed = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
    figures: FigureFormat = "png",
) -> Sweep:
    """Run any model over a grid, with replicates and, if asked, ranking.

    Parameters
    ----------
    config
        A TOML file, or the same as a mapping.
    out
        The folder in which runs are stored as they end. The same call resumes an unfinished sweep,
        and tries failed runs again. Without a folder nothing is kept on disk.
    seed
        In place of the configuration's. With neither, one is drawn and kept in the folder.
    jobs
        The number of local processes; one for each core by default.
    scheduler
        The address of a Dask scheduler, or a `distributed.Client`, to use in their place.
    progress
        True for a bar, or a function to call with the runs finished, and their total.
    figures
        The format of those that are saved in `out`, with the report. See `Result.save`.

    Returns
    -------
    Sweep
        A row for each run.

    Examples
    --------
    >>> import structstab as ss
    >>> config = {"model": "stages", "grid": {"overlap": [0.1, 0.9]}, "replicates": 2, "seed": 1}
    >>> ss.assembly.sweep(config, jobs=1)
    Sweep('stages', 4 of 4 runs, 0 failed, seed=1)
    """
    one_of("figures", figures, get_args(FigureFormat))
    design, inputs, origin = _read(config)
    if seed is not None:
        design = dataclasses.replace(design, seed=resolve_seed(seed))
    count, job = (
        worker_count(jobs),
        functools.partial(workers.run_task, design.model, inputs, design.rank),
    )
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()) if out is None else out)
        store = stack.enter_context(claimed(user_path(folder).absolute(), design, inputs))
        design, journal = store.design, store.journal
        done = sum(journal.succeeded(task.seed) for task in journal.ended(design))
        waiting = (task for task in design.tasks() if not journal.succeeded(task.seed))
        if scheduler is not None and done < len(design):
            rows = workers.on_cluster(job, waiting, scheduler)
        elif min(count, len(design) - done) > 1:
            rows = workers.in_processes(job, waiting, min(count, len(design) - done))
        else:
            rows = workers.in_this_process(job, waiting)
        if callable(progress):
            progress(done, len(design))
        try:
            with contextlib.closing(rows):
                for row in rows:
                    journal.add(row)
                    done += 1
                    if callable(progress):
                        progress(done, len(design))
        except KeyboardInterrupt:
            store.write_table()
            raise KeyboardInterrupt from None  # A run's own `Interrupted` is not the sweep's.
        store.write_table()
        result = Sweep(design, journal)
        result._made_from(origin)
        if out is None:
            result._kept = list(journal.rows(design))
        else:
            store.publish(functools.partial(write_report, result._account(), figures=figures))
    if result.failed:
        warn(
            f"{result.failed:,} of {result.runs:,} runs failed. See the column 'error'.",
            StructstabWarning,
        )
    return result


def _read(config: FilePath | Mapping[str, Any]) -> tuple[Design, dict[str, Any], Origin]:
    design, inputs, readings = read_design(config)
    for reading in readings:
        inform(f"Read {reading.source}: {reading.description}.")
    for note in (notes := notes_of(readings)):
        remark(note, warning=True)
    return design, inputs, Origin(readings=tuple(readings), notes=tuple(notes))


def estimate_sweep(config: FilePath | Mapping[str, Any]) -> SweepEstimate:
    """Check a configuration, and time a few of its runs, chosen at random. Nothing is stored.

    Returns
    -------
    SweepEstimate
        The number of runs, and their seconds on one core.

    Examples
    --------
    >>> import structstab as ss
    >>> ss.assembly.estimate_sweep({"model": "stages", "parameters": {"steps": 2}}).runs
    1
    """
    design, inputs, _ = _read(config)
    design = dataclasses.replace(design, seed=design.seed or 0)
    chosen = np.random.default_rng(0).choice(
        len(design), min(len(design), _MOST_TRIALS), replace=False
    )
    job = functools.partial(workers.run_task, design.model, inputs, design.rank)
    # The first run is made twice, since it also loads or compiles the model.
    tasks = (design.task(int(index)) for index in [chosen[0], *chosen])
    ends: list[float] = []
    with contextlib.closing(workers.in_this_process(job, tasks)) as rows:
        for _ in rows:
            ends.append(time.perf_counter())
            if ends[-1] - ends[0] > _TRIAL_SECONDS:
                break
    return SweepEstimate(
        len(design), len(design) * (ends[-1] - ends[0]) / (len(ends) - 1), len(ends) - 1
    )
