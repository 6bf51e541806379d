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


def cost(total, signs):
    """Mean seconds for the ranking, the same at a looser tolerance, and its two precise ω."""
    times = []
    for seed in range(POOLS):
        matrix = pool(seed, total, signs)
        whole = timed(ss.rank, matrix, range(RICHNESS), seed=1)[0]
        rough = timed(ss.rank, matrix, range(RICHNESS), seed=1, tolerance=1e-4)[0]
        two = sum(timed(ss.omega, m, seed=1)[0] for m in (matrix, matrix[:RICHNESS, :RICHNESS]))
        times.append([whole, rough, two])
    return np.mean(times, axis=0)


def main():
    warnings.simplefilter("ignore", ss.AccuracyWarning)
    ss.rank(pool(0, 1, [1]), range(RICHNESS))
    print(f"Means of {POOLS} pools")
    for total in (0.3, 0.6, 0.9, 1.5):
        base = cost(total, [1])
        print(f"Strengths sum to {total}: competition {base[0]:.3f} s")
        for name, signs in (("mixed", [1, -1]), ("facilitation", [-1])):
            own = cost(total, signs)
            print(
                f"  {name:<13} ratio {own[0] / base[0]:.1f}, or {own[1] / base[1]:.1f} at a "
                f"tolerance of 1e-4; ω of community and pool take {own[2] / own[0]:.0%}"
            )


if __name__ == "__main__":
    main()
