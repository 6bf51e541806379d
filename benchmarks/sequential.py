"""A default sequential assembly beside the plain NumPy and SciPy version, and a very rich run."""

from _measure import peak_megabytes, timed  # isort: skip

from unittest import mock

import numpy as np
import plain_assembly

import structstab as ss
from structstab.assembly._models.sequential import simulation as _sequential


def shares_of_time(seed):
    """Where one run's time goes. An episode of no duration draws its invader, and no more."""
    seconds, episode, test = np.zeros(4), _sequential.episode, _sequential.unit_root_p_value

    def timed_episode(*arguments):
        time, result = timed(episode, *arguments)
        seconds[0 if result[3] == _sequential.TIME_UP else 1] += time
        seconds[2] += timed(episode, *arguments[:6], 1e-9, arguments[7], np.zeros((3, 3)))[0]
        return result

    def timed_test(series):
        time, result = timed(test, series)
        seconds[3] += time
        return result

    with mock.patch.multiple(_sequential, episode=timed_episode, unit_root_p_value=timed_test):
        total, _ = timed(ss.assembly.sequential, seed=seed)
    return seconds / (total - seconds[2])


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

    parts = np.mean([shares_of_time(seed) for seed in range(1, 11)], axis=0)
    names = (
        "oscillating episodes",
        "other episodes",
        "within both, drawing invaders and setting up",
        "Dickey–Fuller",
    )
    print("; ".join(f"{name} {share:.0%}" for name, share in zip(names, parts, strict=True)))

    seconds, run = timed(ss.assembly.sequential, connectance=0.005, competition=0.1, seed=1)
    print(
        f"{run.history['richness'].max()} species after {len(run.history):,} equilibria "
        f"({run.stop_reason}): {seconds:.0f} s, peak memory {peak_megabytes():.0f} MB"
    )


if __name__ == "__main__":
    main()
