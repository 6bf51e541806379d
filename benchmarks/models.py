"""Pruning a large network, and the voter, island and facilitation models."""

from _measure import peak_megabytes, timed  # isort: skip

import itertools

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import eigs

import structstab as ss


def pruning():
    rng, size = np.random.default_rng(0), 100_000
    givers, receivers = rng.integers(size, size=(2, 1_000_000))
    ss.prune([[0, 1], [1, 0]])
    shapes = {
        "random": receivers,
        "modular": np.where(givers % 1000, receivers % 5000 + givers // 5000 * 5000, receivers),
    }
    for name, ends in shapes.items():
        matrix = sparse.csr_array((rng.random(len(ends)), (ends, givers)), (size, size))
        seconds, found = timed(ss.prune, matrix)
        peer, (values, _) = timed(eigs, matrix, 1, which="LR")
        print(
            f"prune, {name}, 100,000 species and a million links: {seconds:.1f} s, "
            f"{seconds / peer:.1f} × ARPACK's root alone (they differ by "
            f"{abs(values[0] - found.perron_root):.0e}); peak memory {peak_megabytes():.0f} MB"
        )


def voter():
    options = {"richness": 20, "exploitation_connectance": 0.3, "seed": 1}
    ss.assembly.cooperation(**options, individuals=100)
    seconds, run = timed(ss.assembly.cooperation, **options, individuals=300_000)
    print(
        f"voter, 20 species: {run.measures['events'] / seconds / 1e6:.1f} million events a second"
    )


def islands():
    ss.assembly.island(richness=10)
    grid = itertools.product((0.1, 0.5, 1), (0.1, 0.3, 0.6), range(5))
    seconds = [timed(ss.assembly.island, connectance=c, mutualism=m, seed=s)[0] for c, m, s in grid]
    print(
        f"200-species mainland with five islands, {len(seconds)} runs: median "
        f"{np.median(seconds):.2f} s, mean {np.mean(seconds):.2f} s, longest {max(seconds):.1f} s"
    )


def facilitation():
    ss.assembly.facilitation(pools=1)
    grid = itertools.product(
        ("none", "mixed", "positive", "negative", "structured"), ("together", "sequential")
    )
    seconds = sum(
        timed(ss.assembly.facilitation, scenario=s, arrival=a, seed=1)[0] for s, a in grid
    )
    print(f"Gross's Table S3.1, 1,000 pools: {seconds:.0f} s")


if __name__ == "__main__":
    for benchmark in (pruning, voter, islands, facilitation):
        benchmark()
