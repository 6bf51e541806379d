"""Running a sweep's tasks: here, in local processes, or on a Dask cluster."""

import concurrent.futures as futures
import contextlib
import functools
import itertools
import json
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Generator, Iterator
from typing import Any

from structstab._compute import cluster, lost_cluster, one_blas_thread
from structstab._core import StructstabError, collected_warnings
from structstab._storage import plain
from structstab.assembly._models import MODELS
from structstab.assembly._sweeps.design import Row, Task

Job = Callable[[Task], Row]
_THREAD_LIMITS = (
    "OPENBLAS_NUM_THREADS",
    "OMP_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


def run_task(model: str, inputs: dict[str, Any], rank: dict[str, Any] | None, task: Task) -> Row:
    """One row of the table. An error is recorded in it, with whatever was measured first."""
    measures, error = {}, ""
    with collected_warnings() as messages:
        try:
            run = MODELS[model].function(**inputs, **task.values, seed=task.seed)
            measures = run.measures
            if rank is not None and not getattr(run, "collapsed", False):
                measures |= run.rank(**rank, seed=task.seed, jobs=1).measures
        except Exception as failure:
            error = str(failure) if isinstance(failure, StructstabError) else repr(failure)
    row = {"seed": task.seed, **measures, "warnings": " ".join(messages), "error": error}
    return dict(json.loads(json.dumps(plain(row))))


def _failure(task: Task) -> Row:
    error = "The run killed its worker each time, perhaps for lack of memory."
    return {"seed": task.seed, "warnings": "", "error": error}


def in_this_process(job: Job, tasks: Iterator[Task]) -> Generator[Row, None, None]:
    with one_blas_thread():
        yield from map(job, tasks)


def _prepare_worker(lifeline: Any) -> None:
    """Leave Ctrl-C to the coordinator, and do not outlive it if it is killed.

    Only the coordinator holds the other end of the pipe `lifeline`, and every system closes that
    when it dies. The parent's id would not tell, since on Windows it never changes.
    """

    def watch() -> None:
        with contextlib.suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def in_processes(job: Job, tasks: Iterator[Task], workers: int) -> Generator[Row, None, None]:
    """When a worker dies, its tasks run again one at a time, to find the cause."""
    import loky

    lifeline, held = multiprocessing.Pipe(duplex=False)
    start = functools.partial(
        loky.ProcessPoolExecutor,
        workers,
        initializer=_prepare_worker,
        initargs=(lifeline,),
        env=dict.fromkeys(_THREAD_LIMITS, "1"),
    )
    executor = start()
    running: dict[futures.Future[Row], Task] = {}
    suspects: list[Task] = []
    try:
        while True:
            alone = bool(suspects)
            room = 1 if alone else 2 * workers - len(running)
            for task in [suspects.pop()] if alone else itertools.islice(tasks, room):
                try:
                    running[executor.submit(job, task)] = task
                except loky.BrokenProcessPool as error:
                    running[broken := futures.Future[Row]()] = task
                    broken.set_exception(error)
            if not running:
                return
            done = futures.wait(running, return_when=futures.FIRST_COMPLETED).done
            if any(future.exception() for future in done):
                done = futures.wait(running).done
                executor.shutdown(kill_workers=True)
                executor = start()
            for future in done:
                task = running.pop(future)
                if not future.exception():
                    yield future.result()
                elif alone:
                    yield _failure(task)
                else:
                    suspects.append(task)
    finally:
        with lifeline, held:
            executor.shutdown(kill_workers=True)


def _on_worker(job: Job, task: Task) -> Row:
    one_blas_thread()  # Never restored, since the worker's other threads may be in mid-run.
    return job(task)


def on_cluster(job: Job, tasks: Iterator[Task], scheduler: Any) -> Generator[Row, None, None]:
    """Dask itself moves the tasks of a lost worker to another."""
    with cluster(scheduler) as client:
        from distributed import KilledWorker, as_completed

        arriving, running = as_completed(loop=client.loop), dict[str, Task]()
        room, checked = 0, -float("inf")
        while True:
            if time.monotonic() - checked > 5:  # Workers come and go with their allocations.
                room, checked = 64 + 4 * sum(client.nthreads().values()), time.monotonic()
            for task in itertools.islice(tasks, max(0, room - len(running))):
                future = client.submit(_on_worker, job, task, pure=False)
                running[future.key] = task
                arriving.add(future)
            if not running:
                return
            task = running.pop((future := next(arriving)).key)
            try:
                row = future.result()
            except KilledWorker:
                row = _failure(task)
            except Exception as error:
                raise lost_cluster(error) from None
            yield row
