"""Surveys of counted insects, in which a treatment may change the effort, the plants or the diets.

It shares no code with `simulate_survey`, whose webs have no counts.
"""

import numpy as np
import pandas as pd

import structstab as ss

PLANTS, HERBIVORES, INDIVIDUALS = 50, 200, 120


def study(
    seed,
    *,
    sites=12,
    treated=6,
    visits=3,
    effort=1.0,
    clutch=1.0,
    gregarious=0.0,
    broods=1.0,
    counted=True,
    plants_kept=1.0,
    diets=1.0,
    layout="apart",
    year_spread=0.0,
    failed_visits=0.0,
):
    """`effort`, `plants_kept` and `diets` are multiples at the full dose of the treatment.

    Sites are "apart", in "pairs" that share their plants, on a "gradient", or seen "before" and
    after. A share of `failed_visits` finds a tenth as much. Insects come in clutches, whose mean
    size differs between species by the spread `gregarious`, and which the treatment may enlarge
    by the multiple `broods`.
    """
    rng = np.random.default_rng(seed)
    lots = rng.normal(0, 0.5, (PLANTS, 1)) + rng.gumbel(size=(PLANTS, HERBIVORES))
    ranks, breadth = (-lots).argsort(axis=0).argsort(axis=0), rng.geometric(0.4, HERBIVORES)
    common = rng.lognormal(0, 1, HERBIVORES) * rng.lognormal(0, year_spread, (visits, HERBIVORES))
    clutches = 1 + (clutch - 1) * rng.lognormal(-(gregarious**2) / 2, gregarious, HERBIVORES)
    webs, fields = {}, {}
    for site in range(sites):
        if layout != "pairs" or site % 2 == 0:
            order, lasting = rng.permutation(PLANTS)[:20], rng.lognormal(0, 0.5, (PLANTS, 1))
        local, own_effort = rng.lognormal(0, 0.7, HERBIVORES), rng.lognormal(0, 0.2)
        doses = {"apart": site < treated, "pairs": site % 2, "gradient": site / (sites - 1)}
        for visit in range(visits):
            dose = float(doses.get(layout, visit >= visits / 2))
            plants = order[: round(20 * plants_kept**dose)]
            eaten = ranks[plants] < np.round(breadth * diets**dose)
            rates = eaten * lasting[plants] * common[visit] * local
            hours = effort**dose * own_effort * rng.lognormal(0, 0.2)
            hours *= 0.1 if rng.random() < failed_visits else 1
            finds = rng.poisson(rates * INDIVIDUALS * hours / rates.sum() / clutch)
            counts = finds + rng.poisson(rng.gamma(finds, clutches * broods**dose - 1))
            counts = counts if counted else np.minimum(counts, 1)
            if counts.any():
                name, seen = f"{site}-{visit}", counts.any(axis=0)
                webs[name] = pd.DataFrame(counts[:, seen], plants, np.flatnonzero(seen))
                fields[name] = {"site": site, "year": visit, "pair": site // 2, "dose": dose}
                fields[name]["hours"] = hours
    return ss.Survey(webs, fields, simulated=True)
