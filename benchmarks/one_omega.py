"""One ω to 1e-5, beside SciPy and, where it is installed, R's mvtnorm. Each has its own process."""

from _measure import apart, peak_megabytes, scipy_omega, timed  # isort: skip

import math
import shutil
import subprocess

import numpy as np
from matrices import uniform, uniform_omega

import structstab as ss

STRENGTHS = {20: 0.1, 200: 0.01, 2000: 0.001}
LIMIT = 120
R = """
library(mvtnorm); set.seed(1)
A <- matrix({strength}, {size}, {size}); diag(A) <- 1
time <- system.time(p <- pmvnorm(rep(0, {size}), rep(Inf, {size}), sigma = solve(crossprod(A))))
peak <- gsub("[^0-9]", "", grep("VmHWM", readLines("/proc/self/status"), value = TRUE))
cat(time[["elapsed"]], as.numeric(peak) / 1000, format(2 * p[1]^(1 / {size}), digits = 12))
"""


def ours(matrix):
    ss.omega(uniform(160, 0.01))
    ss.omega(uniform(5, 0.1))
    seconds, result = timed(ss.omega, matrix, seed=1)
    return seconds, peak_megabytes(), result.value, result.std_error


def with_scipy(matrix):
    from scipy import stats  # noqa: F401  # Its import is not timed.

    seconds, value = timed(scipy_omega, matrix, np.random.default_rng(1))
    return seconds, peak_megabytes(), value


def with_r(size, strength):
    if not shutil.which("Rscript"):
        return "not installed"
    command = ["Rscript", "-e", R.format(size=size, strength=strength).strip().replace("\n", ";")]
    try:
        run = subprocess.run(command, capture_output=True, text=True, timeout=LIMIT)
    except subprocess.TimeoutExpired:
        return None
    if run.returncode:
        return " ".join(run.stderr.partition("Calls:")[0].split()).rpartition(" : ")[2]
    return [*map(float, run.stdout.split())]


def describe(outcome, truth):
    if outcome is None or isinstance(outcome, str):
        return outcome or f"no answer in {LIMIT} s"
    seconds, memory, value, *stated = outcome
    text = f"{seconds:8.3f} s {memory:5.0f} MB   ω = {value:.6f}"
    text += "" if math.isnan(truth) else f", error {abs(value - truth):.0e}"
    return text + "".join(f", stated {error:.0e}" for error in stated)


def main():
    for size, strength in STRENGTHS.items():
        matrix, truth = uniform(size, strength), uniform_omega(size, strength)
        print(f"{size:,} species, all competing at {strength}: ω = {truth:.7f}")
        own = apart(ours, matrix)
        print(f"  structstab {describe(own, truth)}")
        peers = {"SciPy": apart(with_scipy, matrix, limit=LIMIT), "mvtnorm": with_r(size, strength)}
        for name, outcome in peers.items():
            answered = isinstance(outcome, list | tuple)
            ratio = f"; {outcome[0] / own[0]:.1f} × our time" if answered else ""
            print(f"  {name:<10} {describe(outcome, truth)}{ratio}")
        # A tenth of the pairs compete, ten times as strongly on average.
        rng = np.random.default_rng(size)
        uneven = rng.exponential(10 * strength, matrix.shape) * (rng.random(matrix.shape) < 0.1)
        np.fill_diagonal(uneven, 1)
        print(f"  structstab {describe(apart(ours, uneven), math.nan)}, for an uneven matrix")


if __name__ == "__main__":
    main()
