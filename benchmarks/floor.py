"""The least time in which this core could do the arithmetic of the Chamela ranking.

Usage: python benchmarks/floor.py [FOLDER OF THE 88 WEBS]

A multiply-add counts as two operations, and so does every other step, division included. The peak
is that of BLAS's matrix product.
"""

from _measure import chamela, timed  # isort: skip

from collections import Counter
from unittest import mock

import numpy as np

import structstab as ss
from structstab._volume.expansion import alike, small
from structstab._volume.sampling import proposal

# Steps to match one site, to correct one pair, and to draw one coordinate, counted roughly.
MATCH, PAIR, DRAW = 130, 20, 110


def expansion_steps(columns, _, *rest):
    *reduced, results = rest
    size = reduced[1] if reduced and reduced[1] is not None else columns.shape[1]
    rounds = results[0][3]
    # The Gram matrix, its factor, the starting sites, the covariance and the correction.
    once = size**3 * (1 / 2 + 1 / 6 + 1 / 6) + 6 * size**2 + 3 * size * MATCH + PAIR * size**2 / 2
    # A factor, its inverse, the marginals and the sites.
    each_round = size**3 / 3 + 1.5 * size**2 + MATCH * size
    return float((once + rounds * each_round).sum())


def sampling_steps(lower, *rest):
    return rest[-1].size * len(lower) * (len(lower) / 2 + DRAW)


def main():
    survey, seconds, steps = chamela(), Counter(), Counter()
    options = {"pool_by": "stage,year", "seed": 1, "jobs": 1}
    ss.rank_survey(survey, **options)

    def watched(name, function, count):
        def call(*arguments, **options):
            time, result = timed(function, *arguments, **options)
            seconds[name] += time
            steps[name] += count(*arguments, result)
            return result

        return call

    gather = watched("gathering blocks", alike._reduce, lambda *arguments: 3 * arguments[5].size)
    weigh = watched("sampling", proposal.log_weights, sampling_steps)
    with (
        mock.patch.object(small, "_run", watched("expansion", small._run, expansion_steps)),
        mock.patch.object(proposal, "log_weights", weigh),
        mock.patch.object(alike, "_reduce", gather),
    ):
        total, _ = timed(ss.rank_survey, survey, **options)

    square = np.random.default_rng(0).random((1500, 1500))
    peak = len(square) ** 3 / min(timed(np.matmul, square, square)[0] for _ in range(10))
    print(f"Peak: {2 * peak / 1e9:.0f} GFLOP/s")
    for name, time in seconds.most_common():
        print(f"{name:<17}{time:6.2f} s, {2 * steps[name] / 1e9:5.1f} GFLOP")
    print(f"{'the rest':<17}{total - seconds.total():6.2f} s")
    floor = steps.total() / peak
    print(f"{total:.2f} s in all; the floor is {floor:.2f} s; ratio {total / floor:.1f}")


if __name__ == "__main__":
    main()
