"""A first run compiles some kernels in a second process, while the first compiles the largest."""

import atexit
import contextlib
import gc
import os
import sys


def start_in_background() -> None:
    """Whatever is ready in time is found in the cache, and the rest is compiled as usual."""
    import subprocess

    from structstab._compute import worker_count

    if worker_count(None) > 1:
        quiet = subprocess.DEVNULL
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
        command = [sys.executable, "-P", "-c", f"import {__name__} as w; w.compile_ahead()"]
        with contextlib.suppress(OSError):
            helper = subprocess.Popen(
                command, env=environment, stdin=quiet, stdout=quiet, stderr=quiet
            )
            atexit.register(helper.wait)
            atexit.register(helper.kill)


def compile_ahead() -> None:
    """The kernels that a ranking needs after the expansion's, the slowest to compile first."""
    gc.disable()
    import numpy as np

    from structstab._selection import compile_swaps
    from structstab._volume import blocks_of, compile_sampler

    compile_sampler()
    compile_swaps()
    blocks_of(np.eye(2), np.arange(2)[None])
