"""Whole commands, beside the import of the libraries that they need."""

from _measure import timed  # isort: skip

import os
import statistics
import subprocess
import sys
import tempfile

EXAMPLE = ["-m", "structstab", "rank", "--example"]
COMMANDS = {
    "--help": ["-m", "structstab", "--help"],
    "import numpy, pandas, numba": ["-c", "import numpy, pandas, numba"],
    "rank --example": EXAMPLE,
}


def run(arguments, cache):
    environment = {**os.environ, "NUMBA_CACHE_DIR": cache}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed package has its bytecode.
    command = [sys.executable, *arguments]
    return timed(subprocess.run, command, env=environment, capture_output=True, check=True)[0]


def main():
    with tempfile.TemporaryDirectory() as cache:
        print(f"First rank --example, which compiles: {run(EXAMPLE, cache):.1f} s")
        rounds = [[run(arguments, cache) for arguments in COMMANDS.values()] for _ in range(15)]
    medians = [statistics.median(times) for times in zip(*rounds, strict=True)]
    for name, seconds in zip(COMMANDS, medians, strict=True):
        print(f"{name}: {seconds:.2f} s")
    print(f"rank --example over the import: ratio {medians[2] / medians[1]:.2f}")


if __name__ == "__main__":
    main()
