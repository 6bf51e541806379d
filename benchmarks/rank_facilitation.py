"""Ranking 30 of 60 species against 1,000 alternatives, under facilitation and competition."""

from _measure import timed  # isort: skip

import warnings

import numpy as np

import structstab as ss

POOL, RICHNESS, POOLS = 60, 30, 8


def pool(seed, total, signs):
    """Half of the pairs interact. Over the whole pool, a species' strengths sum to about `total`.

    Mutual benefits run away when they sum to 1.
    """
    rng = np.random.default_rng(seed)
    matrix = rng.exponential(2 * total / POOL, (POOL, POOL)) * (rng.random((POOL, POOL)) < 0.5)
    matrix *= rng.choice(signs, matrix.shape)
    np.fill_diagonal(matrix, 1)
    return matrix


def cost(total, signs, tolerance):
    with warnings.catch_warnings(record=True, action="always") as caught:
        runs = [
            timed(ss.rank, pool(seed, total, signs), range(RICHNESS), seed=1, tolerance=tolerance)
            for seed in range(POOLS)
        ]
    return np.mean([seconds for seconds, _ in runs]), len(caught)


def main():
    ss.rank(pool(0, 1, [1]), range(RICHNESS))
    for tolerance in (1e-5, 1e-4):
        print(f"Tolerance {tolerance:g}; mean of {POOLS} pools")
        for total in (0.3, 0.6, 0.9):
            base, _ = cost(total, [1], tolerance)
            print(f"  strengths sum to {total}: competition {base:.3f} s", end="")
            for name, signs in (("mixed", [1, -1]), ("facilitation", [-1])):
                seconds, warned = cost(total, signs, tolerance)
                print(
                    f"; {name} {seconds / base:.1f} ×" + f" ({warned} warnings)" * bool(warned),
                    end="",
                )
            print()


if __name__ == "__main__":
    main()
