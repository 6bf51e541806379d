"""A sweep's throughput on two cores against one, and its coordinator's memory as it grows."""

from _measure import apart, peak_megabytes, timed  # isort: skip

import tempfile

import structstab as ss

REAL = {"model": "sequential", "seed": 1, "replicates": 240}
SMALL = {
    "model": "cooperation",
    "seed": 1,
    "parameters": {"richness": 2, "records": 2, "duration": 1e-3},
}


def coordinator_memory(runs):
    with tempfile.TemporaryDirectory() as folder:
        ss.assembly.sweep({**SMALL, "replicates": runs}, folder, jobs=2)
    return peak_megabytes()


def main():
    for runs in (1000, 30_000):
        peak = apart(coordinator_memory, runs)
        print(f"{runs:,} small runs: the coordinator's memory peaks at {peak:.0f} MB")
    ss.assembly.sequential(seed=0)
    for _ in range(3):
        one, two = (timed(ss.assembly.sweep, REAL, jobs=jobs)[0] for jobs in (1, 2))
        print(f"Default runs: {one:.0f} s on one core, {two:.0f} s on two; ratio {one / two:.2f}")


if __name__ == "__main__":
    main()
