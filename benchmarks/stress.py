"""What ω of the linearised model is worth, against the stress test of the full one.

    python benchmarks/stress.py [table.csv]

A community is clearly above its alternatives if it leads their mean by two standard deviations.
The last table lists those that are so by the stress test, and at or below the median by ω.
"""

import itertools
import sys

import numpy as np
import pandas as pd

import structstab as ss
from structstab.assembly._runs import Ranker

# Shares of competition and mutualism. The rest is exploitation.
MIXES = [(0.8, 0.1), (0.5, 0.5), (0.3, 0.3), (0.5, 0.1), (0.1, 0.1), (0.1, 0.6), (0.1, 0.9)]
MODELS = {"UIM": 1.0, "IIM": 0.0}
NULLS, SAMPLES, ENVIRONMENTS, CLEARLY = ["pool", "shuffled"], 30, 40, 2
POINTS = {
    "mean": lambda x: np.full(len(x), x.mean()),
    "median": lambda x: np.full(len(x), np.median(x)),
    "geometric mean": lambda x: np.full(len(x), np.exp(np.log(x).mean())),
    "own abundances": lambda x: x,
    "capacity": lambda x: np.full(len(x), 100.0),
}


def rows_of(run, seed):
    stress = run.stress(null=NULLS, samples=SAMPLES, environments=ENVIRONMENTS, seed=seed)
    case, ranker = run._standing(None), Ranker(SAMPLES, seed, 1e-3)
    for own, (name, point) in itertools.product(stress.table.itertuples(), POINTS.items()):
        placed = run._placed(ranker, case, own.null, point(case.x))[1]
        persistence = stress.alternatives.query("null == @own.null")["persistence"].to_numpy()
        yield {
            "null": own.null,
            "point": name,
            "richness": own.richness,
            "stress": own.effect_size,
            "omega": placed.effect_size,
            "percentile": placed.percentile,
            "correlation": pd.Series(persistence).corr(pd.Series(placed.null), "spearman"),
        }


def summary(part):
    clear = part[part["stress"] >= CLEARLY]
    return pd.Series(
        {
            "communities": len(part),
            "clearly above": len(clear),
            "ω above the median": (clear["percentile"] > 0.5).sum(),
            "ω clearly above": (clear["omega"] >= CLEARLY).sum(),
            "only ω clearly above": ((part["omega"] >= CLEARLY) & (part["stress"] <= 0)).sum(),
            "correlation": part["correlation"].median(),
        }
    )


def main():
    rows = []
    designs = itertools.product(MODELS, MIXES, (20, 100), (30, 100), (1, 2))
    for model, (competition, mutualism), h, length, seed in designs:
        shares = {"competition": competition, "mutualism": mutualism, "half_saturation": h}
        run = ss.assembly.sequential(
            **shares, uniqueness=MODELS[model], max_equilibria=length, seed=seed
        )
        design = {"model": model, **shares, "equilibria": length, "seed": seed}
        rows += [design | row for row in rows_of(run, seed)]
    table = pd.DataFrame(rows)
    for path in sys.argv[1:]:
        table.to_csv(path, index=False)
    used = table[table["point"] == "mean"]
    for part, by in ((table, ["point"]), (used, ["model", "competition", "mutualism"])):
        print(
            part.groupby(["null", *by], sort=False).apply(summary).sort_index().round(2).to_string()
        )
    missed = used[(used["stress"] >= CLEARLY) & (used["percentile"] <= 0.5)]
    print(f"Missed by ω:\n{missed.round(2).to_string()}")


if __name__ == "__main__":
    main()
