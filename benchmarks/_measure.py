"""What the benchmark scripts share. Import it first: it holds BLAS to one thread."""

import multiprocessing
import os
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"

# The plain implementations that the tests keep as oracles are also the peers to beat.
sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))


def timed(function, *arguments, **options):
    """The seconds that a call takes, and its result."""
    start = time.perf_counter()
    result = function(*arguments, **options)
    return time.perf_counter() - start, result


def peak_megabytes():
    status = Path("/proc/self/status")
    if status.exists():  # On Linux, getrusage also counts the parent at the time of the fork.
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1e3
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e3)


def apart(function, *arguments, limit=None):
    """The result of a call in a fresh process, whose peak memory is then its own. None: it took
    more than `limit` seconds."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        try:
            return pool.submit(function, *arguments).result(limit)
        except TimeoutError:
            for process in multiprocessing.active_children():
                process.kill()
            return None


def scipy_omega(matrix, rng):
    """ω as the field computes it, at the routine's defaults."""
    import numpy as np
    from scipy import stats

    covariance = np.linalg.inv(matrix.T @ matrix)
    volume = stats.multivariate_normal.cdf(np.zeros(len(matrix)), cov=covariance, rng=rng)
    return 2 * volume ** (1 / len(matrix))


def chamela():
    """The survey, from the folder given on the command line or else from the download."""
    import warnings

    import structstab as ss

    with warnings.catch_warnings(action="ignore", category=ss.InputWarning):
        if len(sys.argv) > 1:
            return ss.datasets.read_survey(sys.argv[1], names="{plot}_{stage}_{year}")
        return ss.datasets.chamela()
