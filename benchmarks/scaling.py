"""Time and memory at ten times the usual size.

Usage: python benchmarks/scaling.py [FOLDER OF THE 88 WEBS]
"""

from _measure import apart, chamela, peak_megabytes, timed  # isort: skip

import pandas as pd

import structstab as ss


def ranking(copies, samples):
    survey = chamela()
    webs = {f"{name}_{k}": web for k in range(copies) for name, web in survey.webs.items()}
    fields = pd.concat(survey.fields.assign(copy=str(k)) for k in range(copies))
    survey = ss.Survey(webs, fields.set_axis(list(webs)))
    ss.rank_survey(ss.datasets.example_survey(), samples=10, jobs=1)
    options = {"pool_by": "stage,year,copy", "samples": samples, "seed": 1, "jobs": 1}
    seconds, result = timed(ss.rank_survey, survey, **options)
    return seconds, peak_megabytes(), result.table["null_size"].sum()


def assembly(equilibria):
    ss.assembly.sequential(seed=0)
    options = {"max_equilibria": equilibria, "steady_window": equilibria}
    runs = [
        timed(lambda seed: len(ss.assembly.sequential(**options, seed=seed).history), seed)
        for seed in range(1, 11)
    ]
    return sum(time for time, _ in runs) / 10, peak_megabytes(), runs[0][1]


def main():
    cases = {
        "880 webs": (ranking, (1, 1000), (10, 1000)),
        "10,000 samples": (ranking, (1, 1000), (1, 10_000)),
        "15,000 equilibria": (assembly, (1500,), (15_000,)),
    }
    for name, (function, usual, large) in cases.items():
        before, after = apart(function, *usual), apart(function, *large)
        time, memory, job = (new / old for old, new in zip(before, after, strict=True))
        print(
            f"{name}: {after[0]:.1f} s, {after[1]:.0f} MB. "
            f"The job grew {job:.1f} ×, time {time:.1f} ×, and peak memory {memory:.2f} ×"
        )


if __name__ == "__main__":
    main()
