"""Time and memory for 1,000 shuffles of one web, on one core."""

from _measure import apart, peak_megabytes, timed  # isort: skip

from matrices import uneven_web as web

import structstab as ss


def run(species, null, mutualistic):
    how = {"null": null, "mutualistic": mutualistic, "seed": 0}
    ss.rank_shuffled(web(5, 10), samples=5, **how)
    return timed(ss.rank_shuffled, web(species // 3, species - species // 3), **how)[
        0
    ], peak_megabytes()


if __name__ == "__main__":
    for species in (30, 100, 300):
        for mutualistic in (False, True):
            for null in ("degrees", "links"):
                seconds, peak = apart(run, species, null, mutualistic)
                kind = "mutualism" if mutualistic else "competition"
                print(
                    f"{species:>3} species, {kind}, {null}: {seconds:.1f} s, {peak:.0f} MB",
                    flush=True,
                )
