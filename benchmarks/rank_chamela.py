"""Ranking the Chamela survey on one core, beside SciPy on a sample of the same null matrices.

Usage: python benchmarks/rank_chamela.py [FOLDER OF THE 88 WEBS]
"""

from _measure import chamela, peak_megabytes, scipy_omega, timed  # isort: skip

import numpy as np

import structstab as ss
from structstab._compute.seeds import stream
from structstab._ranking.null import draw_subsets
from structstab._ranking.pools import in_regions
from structstab._volume.stack import blocks_of
from structstab._webs.projection import overlaps, scale_overlaps

SEED, SAMPLES, EACH = 1, 1000, 2


def main():
    survey = chamela()
    options = {"pool_by": "stage,year", "group_by": "stage", "seed": SEED, "jobs": 1}
    ranking = ss.rank_survey(survey, samples=SAMPLES, **options)
    memory = peak_megabytes()

    rng = np.random.default_rng(SEED)
    webs = in_regions(survey, ["stage", "year"], None)
    peer_seconds, errors, times, twins = 0.0, [], [], []
    for position, (name, web, region) in enumerate(webs):
        if position % 8 == 0:  # In turn with SciPy, so that both meet the same load.
            times.append(timed(ss.rank_survey, survey, samples=SAMPLES, **options)[0])
            twins.append(timed(ss.twin_test, survey, site="plot", **options)[0])
        rank = ranking.ranks[name]
        shared = overlaps(region.pool(name, web).regional)
        subsets, _ = draw_subsets(len(shared), rank.richness, SAMPLES, stream(SEED, "rank", name))
        for index in rng.choice(len(subsets), EACH, replace=False):
            matrix = scale_overlaps(blocks_of(shared, subsets[[index]]), "column-sum")[0]
            cost, peer = timed(scipy_omega, matrix, rng)
            peer_seconds += cost * len(subsets) / EACH
            truth = ss.omega(matrix, tolerance=1e-6, seed=rng).value
            errors.append([abs(rank.null[index] - truth), abs(peer - truth)])

    seconds = np.median(times)
    count = ranking.table["null_size"].sum()
    print(f"{count:,} null matrices; SciPy timed on {len(errors)} of them")
    for name, time, error in zip(
        ("structstab", "SciPy"), (seconds, peer_seconds), np.transpose(errors), strict=True
    ):
        rms = np.sqrt(np.mean(error**2))
        print(f"{name:<11}{time:9.2f} s   error in ω: rms {rms:.1e}, largest {error.max():.1e}")
    print(f"ratio {peer_seconds / seconds:,.0f}; peak memory {memory:.0f} MB")
    print(f"The twin test takes {np.median(twins) / seconds:.1f} times as long as the ranking")


if __name__ == "__main__":
    main()
