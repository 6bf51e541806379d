"""What the benchmark scripts share. Import it first: it holds BLAS to one thread."""

import os
import resource
import sys
import time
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
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e3)


def chamela():
    """The survey, from the folder given on the command line or else from the download."""
    import warnings

    import structstab as ss

    with warnings.catch_warnings(action="ignore", category=ss.InputWarning):
        if len(sys.argv) > 1:
            return ss.datasets.read_survey(sys.argv[1], names="{plot}_{stage}_{year}")
        return ss.datasets.chamela()
