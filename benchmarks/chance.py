"""The chance of staying feasible: its errors against exact values, and its time beside minimax
tilting at the same error. Give "accuracy" or "speed" for only one of those."""

from _measure import timed  # isort: skip

import itertools
import sys

import botev
import numpy as np
from chances import case

import structstab as ss
from structstab._volume import chance_of

FAMILIES = ["competition", "mixed signs", *(f"correlated at {rho}" for rho in (0.05, 0.5, 0.9))]
SEEDS = {2: 20, 5: 20, 20: 20, 100: 8, 500: 2}
CHANCES = (1e-100, 1e-20, 1e-3, 0.3, 0.8, 0.95, 0.999)


def accuracy():
    rng = np.random.default_rng(0)
    for name in FAMILIES:
        rows = []
        for (size, seeds), chance in itertools.product(SEEDS.items(), CHANCES):
            matrix, mean, truth = case(name, size, chance, rng)
            for _ in range(seeds):
                seconds, found = timed(chance_of, matrix, mean, 0.003, rng)
                gap = abs(found.log_value - truth)
                rows.append((gap, gap / found.error, found.reliable, seconds, size, chance))
        gaps, scores, reliable, seconds, *_ = np.transpose(rows)
        print(
            f"{name:<20}{len(rows)} runs: {np.mean(scores <= 2):.3f} within 2 s.e.; largest error "
            f"{gaps.max():.2%}, at {rows[gaps.argmax()][4:]}; {np.sum(reliable == 0)} warned; "
            f"slowest {seconds.max():.2f} s, at {rows[seconds.argmax()][4:]}",
            flush=True,
        )


def speed():
    rng = np.random.default_rng(0)
    for size, spread in itertools.product((10, 50, 200, 500), (0.3, 1)):
        matrix = np.where(np.eye(size), 1, rng.uniform(0, 4 / size, (size, size)))
        growth = matrix.sum(axis=1)

        def ours(matrix=matrix, growth=growth, spread=spread):
            return ss.stress(matrix, growth, spread=spread, seed=rng).table.iloc[0]

        def peer(matrix, points, rng, growth=growth, spread=spread):
            inverse = np.linalg.inv(matrix)
            root = inverse * spread * growth
            return botev.log_chance(root @ root.T, inverse @ growth, points, rng)

        def core(matrix=matrix / (spread * growth[:, None]), mean=np.full(size, 1 / spread)):  # noqa: B008
            return chance_of(matrix, mean, 0.003, rng)

        ours(), peer(matrix, np.zeros((2, size), np.int64), rng)
        whole, (seconds, found) = botev.cpu(ours, repeats=10)[0], botev.cpu(core, repeats=10)
        error = np.sqrt(np.mean([own.error**2 for own in found]))
        theirs, log, their_error = botev.peer_seconds(matrix, rng, peer, error)
        print(
            f"{size} competitors, spread {spread}: log P {log:.2f} ± {error:.1g} in "
            f"{seconds * 1e3:.1f} ms, or {whole * 1e3:.1f} with checks and tables; ratio "
            f"{theirs / seconds:.0f}, or {theirs / whole:.0f}; they differ by "
            f"{abs(log - found[0].log_value) / np.hypot(error, their_error):.1f} s.e.",
            flush=True,
        )


if __name__ == "__main__":
    for part in (accuracy, speed):
        if sys.argv[1:] in ([], [part.__name__]):
            part()
