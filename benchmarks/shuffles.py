"""Time and memory for 1,000 shuffles of one web, on one core; and for its removals."""

from _measure import apart, peak_megabytes, timed  # isort: skip

from matrices import uneven_web as web

import structstab as ss


def run(species, null, mutualistic):
    how = {"null": null, "mutualistic": mutualistic, "seed": 0}
    ss.rank_shuffled(web(5, 10), samples=5, **how)
    links = web(species // 3, species - species // 3)
    return timed(ss.rank_shuffled, links, **how)[0], peak_megabytes()


def removals(mutualistic):
    how = {"mutualistic": mutualistic, "seed": 0}
    ss.removals(web(40, 200), **how), ss.rank_shuffled(web(40, 200), samples=5, **how)
    return [timed(job, web(100, 400), **how)[0] for job in (ss.removals, ss.rank_shuffled)]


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
    for mutualistic in (False, True):
        own, shuffles = apart(removals, mutualistic)
        print(f"Removals, {mutualistic=}: {own:.1f} s, {own / shuffles:.2f} of the shuffles' time")
