"""Running a sweep, or estimating its cost. ``docs/sweeps.md`` describes the configuration."""

import contextlib
import dataclasses
import functools
import tempfile
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from structstab._compute import Seed, resolve_seed, worker_count
from structstab._core import (
    InputWarning,
    Progress,
    StructstabWarning,
    Summarised,
    Summary,
    user_path,
    warn,
)
from structstab._storage import FilePath
from structstab._webs import Reading, notes_of
from structstab.assembly._sweeps import workers
from structstab.assembly._sweeps.design import Design, read_design
from structstab.assembly._sweeps.store import Journal, claimed

_TRIAL_SECONDS, _MOST_TRIALS = 5, 30


class Sweep(Summarised):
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
        self.model, self.seed, self.runs = design.model, design.seed, len(design)
        failures = [task.seed in journal.failed for task in journal.ended(design)]
        self.failed, self.finished = sum(failures), len(failures)

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each run: the grid's values, `replicate`, `seed`, the model's measures, and
        any `warnings` and `error`."""
        table = pd.DataFrame(
            self._journal.rows(self._design), columns=self._journal.columns(self._design)
        )
        return table.astype({name: float for name in table if table[name].isna().all()})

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


def sweep(
    config: FilePath | Mapping[str, Any],
    out: FilePath | None = None,
    *,
    seed: Seed = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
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
        Called with the number of runs finished, and their total.

    Examples
    --------
    >>> import structstab as ss
    >>> config = {"model": "stages", "grid": {"overlap": [0.1, 0.9]}, "replicates": 2, "seed": 1}
    >>> ss.assembly.sweep(config, jobs=1)
    Sweep('stages', 4 of 4 runs, 0 failed, seed=1)
    """
    design, inputs, readings = read_design(config)
    return run_design(
        design, inputs, readings, out, seed=seed, jobs=jobs, scheduler=scheduler, progress=progress
    )


def run_design(
    design: Design,
    inputs: dict[str, Any],
    readings: list[Reading],
    out: FilePath | None,
    *,
    seed: Seed,
    jobs: int | None,
    scheduler: Any,
    progress: Progress | None,
    extra: Callable[[Sweep, Path], None] | None = None,
) -> Sweep:
    """`sweep`, for a configuration that has been read. `extra` writes further files to save."""
    for note in notes_of(readings):
        warn(note, InputWarning, stacklevel=3)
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
        if progress:
            progress(done, len(design))
        try:
            with contextlib.closing(rows):
                for row in rows:
                    journal.add(row)
                    done += 1
                    if progress:
                        progress(done, len(design))
        except KeyboardInterrupt:
            store.write_table()
            raise KeyboardInterrupt from None  # A run's own `Interrupted` is not the sweep's.
        store.write_table()
        result = Sweep(design, journal)
        if extra:
            store.publish(functools.partial(extra, result))
        if out is None:
            _ = result.table  # It must be read before the temporary folder goes.
    if result.failed:
        warn(
            f"{result.failed:,} of {result.runs:,} runs failed. See the column 'error'.",
            StructstabWarning,
            stacklevel=3,
        )
    return result


def estimate_sweep(config: FilePath | Mapping[str, Any]) -> SweepEstimate:
    """Check a configuration, and time a few of its runs, chosen at random. Nothing is stored."""
    design, inputs, _ = read_design(config)
    return estimate_design(design, inputs)


def estimate_design(design: Design, inputs: dict[str, Any]) -> SweepEstimate:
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
