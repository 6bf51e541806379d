"""Coverage and bias of the three fits on simulated experiments.

Give the number of experiments for each design (150). Further words choose the designs whose names
hold them. "alarms" counts false alarms in comparing two treatments that are alike. "speed" and the
file of Sedgwick's seeds time that fit.
"""

import math
import sys
import warnings

import _measure
import experiments
import numpy as np
import pandas as pd
from scipy import optimize

import structstab as ss

DESIGNS = {
    "neighbours: counts": ({}, {}),
    "neighbours: lognormal, by logs": ({"lognormal": True}, {"errors": "log"}),
    "neighbours: plots differ": ({"plot_spread": 0.4}, {}),
    "neighbours: plots differ, six plants in each": ({"plot_spread": 0.4, "plants": 6}, {}),
    "neighbours: 24 plots that differ": ({"plot_spread": 0.4, "plants": 6, "plots": 6}, {}),
    "neighbours: half are zeros": ({"seeds": 3, "k": 1, "plants": 6}, {}),
    "neighbours: mixed, with a benefit": ({"mixed": True, "benefit": True, "plants": 4}, {}),
    "neighbours: no facilitation allowed": ({"plot_spread": 0.4}, {"facilitation": False}),
    "neighbours: Ricker, plots differ": (
        {"model": "ricker", "plot_spread": 0.4},
        {"model": "ricker"},
    ),
    "series: daily": ({}, {}),
    "series: one culture of each": ({"replicates": 1}, {}),
    "series: every third day, with gaps": ({"every": 3, "gaps": 0.15}, {}),
    "series: counts with zeros": ({"volume": 0.05, "error": 0}, {}),
    "series: cultures differ": ({"spread": 0.1}, {}),
    "series: days differ": ({"drift": 0.1, "error": 0.1}, {}),
    "mixtures: 10% error": ({}, {}),
    "mixtures: 30% error": ({"error": 0.3}, {}),
    "mixtures: plots differ": ({"plot_spread": 0.25}, {}),
}


def niche(alpha):
    """Of the first two species, for a matrix or a stack."""
    (a, b), (c, d) = np.moveaxis(alpha[..., :2, :2], (-2, -1), (0, 1))
    return np.arctan2(np.abs(a * d - b * c), a * b + c * d) * 2 / np.pi


def trial(kind, seed, design, options):
    simulate, fit = getattr(experiments, kind), getattr(ss, f"fit_{kind}")
    data, alpha, growth = simulate(seed, **design)
    result = fit(data, **options, draws=400, seed=seed)
    table = result.table.sort_values(["focal", "competitor"])
    draws = result.tables["draws"].sort_values(["draw", "focal", "competitor"])["alpha"]
    low, high = np.quantile(niche(draws.to_numpy().reshape(-1, *alpha.shape)), [0.025, 0.975])
    truth, name = alpha.ravel(), "lambda" if kind == "neighbours" else "r"
    row = {
        "alpha": ((table["alpha_low"] <= truth) & (truth <= table["alpha_high"])).mean(),
        "niche": float(low <= niche(alpha) <= high),
    }
    if growth is not None:
        rates = growth.repeat(len(alpha))
        row["growth"] = ((table[f"{name}_low"] <= rates) & (rates <= table[f"{name}_high"])).mean()
    return row, table["alpha"].to_numpy() / truth - 1


def coverage(count=150, *wanted):
    for number, (name, (design, options)) in enumerate(DESIGNS.items()):
        if wanted and not any(word in name for word in wanted):
            continue
        seeds = range(start := 10_000 * (100 + number), start + int(count))
        rows, errors = zip(
            *(trial(name.split(":")[0], s, design, options) for s in seeds), strict=True
        )
        shares = ", ".join(f"{key} {value:.1%}" for key, value in pd.DataFrame(rows).mean().items())
        errors = np.array(errors)
        own = np.eye(math.isqrt(errors.shape[1]), dtype=bool).ravel()
        bias = [np.nanmedian(errors[:, cells]) for cells in (own | ~own, own, ~own)]
        told = "median bias of alpha {:+.1%} (on itself {:+.1%}, on others {:+.1%})".format(*bias)
        print(f"{name}: {shares}; {told}", flush=True)


def alarms(count=200):
    designs = {
        "neighbours": ({"plots": 24, "plot_spread": 0.4, "plants": 4}, lambda t: t["plot"] // 6),
        "series": ({"replicates": 6, "spread": 0.1}, lambda t: t["culture"] // 3),
        "mixtures": ({"replicates": 6, "error": 0.3}, lambda t: t.index // 15),
    }
    for kind, (design, replicate) in designs.items():
        found = []
        for seed in range(int(count)):
            data = getattr(experiments, kind)(seed, **design)[0]
            data["use"] = np.where(replicate(data) % 2, "wet", "dry")
            fitted = getattr(ss, f"fit_{kind}")(data, by="use", draws=199, seed=seed)
            result = ss.compare(fitted, between="use", seed=seed, jobs=1)
            pairs = result.tables["subsets"]
            apart = pairs["niche_difference_change_low"] * pairs["niche_difference_change_high"] > 0
            found.append([result.p_value < 0.05, apart.mean()])
        print("{}: omega {:.1%}, a pair's niche {:.1%}".format(kind, *np.mean(found, axis=0)))


def refitted(seeds, rng):
    """One draw, by resampling each species' plants and fitting their logarithms with SciPy."""
    for _, own in seeds.groupby(["treat", "focal"]):
        crowd = pd.get_dummies(own["background"]).to_numpy() * own[["num_comp"]].to_numpy()
        rows = rng.integers(len(own), size=len(own))
        logs, crowd = np.log(own["num_seeds"].to_numpy()[rows]), crowd[rows]
        optimize.least_squares(
            lambda p, logs=logs, crowd=crowd: p[0] - np.log1p(crowd @ p[1:]) - logs,
            np.append(logs.max(), np.full(crowd.shape[1], 0.1)),
            bounds=(0, np.inf),
        )


def speed(path):
    seeds, rng = pd.read_csv(path, index_col=0), np.random.default_rng(0)
    tenfold = pd.concat(seeds.assign(plot=seeds["plot"] + 1000 * k) for k in range(10))
    plain = 50 * _measure.timed(lambda: [refitted(seeds, rng) for _ in range(20)])[0]
    ss.fit_neighbours(seeds, by="treat", draws=0)
    for errors in ("counts", "log"):
        one, ten = (
            _measure.timed(ss.fit_neighbours, data, by="treat", errors=errors, seed=1)[0]
            for data in (seeds, tenfold)
        )
        print(
            f"{errors}: {one:.2f} s, {plain / one:.0f} times as fast as 1,000 refits (from 20); "
            f"ten times the rows take {ten / one:.1f} times as long"
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore", ss.StructstabWarning)
    if part := {"speed": speed, "alarms": alarms}.get("".join(sys.argv[1:2])):
        part(*sys.argv[2:])
    else:
        coverage(*sys.argv[1:])
