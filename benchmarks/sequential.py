"""A default sequential assembly beside the plain NumPy and SciPy version, and a very rich run."""

from _measure import peak_megabytes, timed  # isort: skip

import numpy as np
import plain_assembly

import structstab as ss


def main():
    ss.assembly.sequential(seed=0)
    runs = [timed(ss.assembly.sequential, seed=seed) for seed in range(1, 11)]
    seconds = np.mean([time for time, _ in runs])
    equilibria = round(np.mean([len(run.history) for _, run in runs]))
    peers = [
        timed(plain_assembly.richness_history, runs[0][1].parameters, equilibria, rng)
        for rng in map(np.random.default_rng, range(2))
    ]
    peer = np.mean([time for time, _ in peers])
    ours = np.mean([run.steady_richness for _, run in runs])
    theirs = np.mean([richness[-500:] for _, richness in peers])
    print(
        f"{equilibria:,} equilibria: {seconds:.2f} s (mean of 10), plain {peer:.1f} s (mean of 2)"
    )
    print(f"ratio {peer / seconds:.0f}; steady richness {ours:.1f}, plain {theirs:.1f}")

    seconds, run = timed(ss.assembly.sequential, connectance=0.005, competition=0.1, seed=1)
    print(
        f"{run.history['richness'].max()} species after {len(run.history):,} equilibria "
        f"({run.stop_reason}): {seconds:.0f} s, peak memory {peak_megabytes():.0f} MB"
    )


if __name__ == "__main__":
    main()
