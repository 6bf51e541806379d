"""False alarms and power of `compare`, beside the usual tests and others that were tried.

Give the number of surveys for each neutral design (300); effects get half as many. Further words
choose the designs whose names hold them. "speed" and the folder of Chamela's webs time those.
"""

import sys
import warnings
from functools import partial

import _measure
import numpy as np
import pandas as pd
from field_studies import study
from scipy import stats

import structstab as ss
from structstab._comparison import thinning
from structstab._comparison.design import fitted

MUTUALISTS = {"mutualistic": True, "competition": 0.01}
NEUTRAL = {
    "nothing differs": ({}, {}),
    "six visits to 8 sites": ({"sites": 8, "treated": 4, "visits": 6}, {}),
    "twice the effort": ({"effort": 2}, {}),
    "four times the effort": ({"effort": 4}, {}),
    "clutches, twice the effort": ({"effort": 2, "clutch": 4}, {}),
    "gregarious species, four times": ({"effort": 4, "clutch": 4, "gregarious": 1.2}, {}),
    "no counts, double": ({"effort": 2, "counted": False}, {}),
    "no counts, fourfold": ({"effort": 4, "counted": False}, {}),
    "3 sites against 9, half the effort": ({"treated": 3, "effort": 0.5}, {}),
    "gradient, three times the effort": ({"layout": "gradient", "effort": 3}, {}),
    "pairs, twice the effort": ({"layout": "pairs", "effort": 2}, {"block": "pair"}),
    "before and after, twice the effort": ({"layout": "before", "visits": 2, "effort": 2}, {}),
    "years differ, twice the effort": ({"year_spread": 0.7, "effort": 2}, {"block": "year"}),
    "failed visits, twice the effort": ({"failed_visits": 0.05, "effort": 2}, {}),
    "mutualists, twice the effort": ({"effort": 2}, MUTUALISTS),
    "broods twice as large": ({"clutch": 2, "broods": 2}, {}),
}
EFFECTS = {
    "a third of the plants lost": ({"plants_kept": 2 / 3}, {}),
    "half lost": ({"plants_kept": 0.5}, {}),
    "half lost, half the effort": ({"plants_kept": 0.5, "effort": 0.5}, {}),
    "diets twice as wide": ({"diets": 2}, {}),
    "a fifth lost": ({"plants_kept": 0.8}, {}),
    "diets 1.7 times as wide": ({"diets": 1.7}, {}),
    "half lost, failed visits": ({"plants_kept": 0.5, "failed_visits": 0.05}, {}),
    "a fifth lost, failed visits": ({"plants_kept": 0.8, "failed_visits": 0.05}, {}),
    "half lost, mutualists": ({"plants_kept": 0.5}, MUTUALISTS),
    "half lost, no counts": ({"plants_kept": 0.5, "counted": False}, {}),
}


def p_values(seed, design, options, others):
    survey, gradient = study(seed, **design), design.get("layout") == "gradient"
    options = options | {"along" if gradient else "between": "dose", "seed": seed, "jobs": 1}
    found = ss.compare(survey, **options)
    webs = found.tables["webs"]
    row = {
        "webs": stats.linregress(webs["dose"], webs["omega"]).pvalue,
        "sites": found.table["observed_p_value"][0],
        "default": found.p_value,
    }
    for name in ("individuals", "richness"):
        values = webs["omega"].to_numpy(), np.log(webs[name].to_numpy(float))
        row[f"log {name}"] = fitted(found._design, *values).p_value
    row["either"] = 2 * min(row["default"], row["log individuals"])
    if design.get("failed_visits"):
        tiny, thinning.TINY = thinning.TINY, 0
        row["all kept"] = ss.compare(survey, **options).p_value
        thinning.TINY = tiny
    if others:
        for effort in ("individuals", "hours"):
            row[effort] = ss.compare(survey, effort=effort, **options).p_value
    return row


def main(count=300, *wanted):
    warnings.simplefilter("ignore", ss.StructstabWarning)
    for designs, surveys in ((NEUTRAL, int(count)), (EFFECTS, int(count) // 2)):
        for number, (name, (design, options)) in enumerate(designs.items()):
            if wanted and not any(word in name for word in wanted):
                continue
            others = name in ("twice the effort", "clutches, twice the effort", *list(EFFECTS)[:4])
            seeds = range(start := 10_000 * number, start + surveys)
            rows = pd.DataFrame([p_values(seed, design, options, others) for seed in seeds])
            shares = ", ".join(f"{test} {(p < 0.05).mean():.1%}" for test, p in rows.items())
            print(f"{name} ({surveys}): {shares}", flush=True)


def speed(folder):
    warnings.simplefilter("ignore", ss.StructstabWarning)
    survey, how = (
        ss.datasets.read_survey(folder, names="{plot}_{stage}_{year}"),
        {"seed": 1, "jobs": 1},
    )
    compare = partial(ss.compare, survey, between="stage", **how)
    rank = partial(ss.rank_survey, survey, pool_by="stage,year", group_by="stage", **how)
    own, ranking = (min(_measure.timed(job)[0] for _ in range(6)) for job in (compare, rank))
    tables = compare().tables
    noise, scatter = (
        tables["webs"]["thinning_se"].mean(),
        tables["sites"]["omega_equal_effort"].std(),
    )
    print(f"{own:.2f} s, or {own / ranking:.2f} of the ranking's time")
    print(f"Thinning errs by {noise:.4f} in a web, and sites scatter by {scatter:.4f}")


if __name__ == "__main__":
    speed(sys.argv[2]) if sys.argv[1:2] == ["speed"] else main(*sys.argv[1:])
