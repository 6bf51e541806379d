"""Work spread over threads, which suits compiled kernels, or over a Dask cluster."""

import contextlib
import functools
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from structstab._core import ComputationError, InputError, Progress, StructstabError, whole_number

Result = TypeVar("Result")


def worker_count(jobs: int | None) -> int:
    """None, or -1, is every core that this process may use."""
    if jobs is None or jobs == -1:
        import loky

        return int(loky.cpu_count())
    return whole_number("jobs", jobs, minimum=1)


@functools.cache
def _thread_pools() -> Any:
    import scipy.linalg  # noqa: F401  # Its BLAS is apart from NumPy's, and must be loaded to be seen.
    import threadpoolctl

    return threadpoolctl.ThreadpoolController()


def one_blas_thread() -> Any:
    """Takes effect at once, and as a context manager ends with the block."""
    return _thread_pools().limit(limits=1, user_api="blas")


@contextlib.contextmanager
def cluster(scheduler: Any) -> Iterator[Any]:
    """A client for an address, or the client given."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            "A scheduler needs Dask. Install structstab with the extra 'cluster'."
        ) from None
    if isinstance(scheduler, distributed.Client):
        yield scheduler
        return
    try:
        client = distributed.Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise ComputationError(f"Cannot reach a Dask scheduler at {scheduler}: {error}") from None
    with client:
        yield client


def lost_cluster(error: BaseException) -> ComputationError:
    return ComputationError(
        f"The cluster could not do the work ({error!r}). Check that the scheduler is running, and "
        "that the workers have this version of structstab."
    )


def _call(function: Callable[..., Result], task: tuple[Any, ...]) -> Result:
    return function(*task)


def map_tasks(
    function: Callable[..., Result],
    tasks: Sequence[tuple[Any, ...]],
    jobs: int | None,
    progress: Progress | None = None,
    scheduler: Any = None,
) -> list[Result]:
    """`function(*task)` for each task, in order."""
    results: list[Result] = []
    with contextlib.ExitStack() as stack:
        if scheduler is not None:
            outcomes = _from_cluster(stack.enter_context(cluster(scheduler)), function, tasks)
        elif (workers := min(worker_count(jobs), len(tasks))) > 1:
            stack.callback((pool := ThreadPoolExecutor(workers)).shutdown, cancel_futures=True)
            outcomes = pool.map(functools.partial(_call, function), tasks)
        else:
            outcomes = (function(*task) for task in tasks)
        for result in outcomes:
            results.append(result)
            if callable(progress):
                progress(len(results), len(tasks))
    return results


def _from_cluster(
    client: Any, function: Callable[..., Result], tasks: Sequence[tuple[Any, ...]]
) -> Iterator[Result]:
    # The function and the data that it closes over travel once, as a task that Dask can redo.
    shared = client.submit(lambda: function, pure=False)
    for future in [
        client.submit(lambda f, task=task: f(*task), shared, pure=False) for task in tasks
    ]:
        try:
            yield future.result()
        except StructstabError:
            raise
        except Exception as error:
            raise lost_cluster(error) from None
