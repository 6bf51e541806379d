"""Work spread over threads, which suits compiled kernels that release the interpreter's lock."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import joblib

from structstab._arguments import Progress, whole_number

Result = TypeVar("Result")


def in_threads(
    function: Callable[..., Result],
    tasks: Sequence[tuple[Any, ...]],
    jobs: int | None,
    progress: Progress | None = None,
) -> list[Result]:
    """`function(*task)` for each task, in order. With `jobs` None or -1, every core works."""
    workers = -1 if jobs is None or jobs == -1 else whole_number("jobs", jobs, minimum=1)
    parallel = joblib.Parallel(min(workers, len(tasks) or 1), "threading", return_as="generator")
    results = []
    for result in parallel(joblib.delayed(function)(*task) for task in tasks):
        results.append(result)
        if progress:
            progress(len(results), len(tasks))
    return results
