"""How often each test calls a survey significant at 5%, with no selection and with some.

Arguments choose the parts: neutral, power, yardstick, visits. Without any, all run.
"""

import _measure  # noqa: F401  # isort: skip

import sys
from unittest import mock

import numpy as np
import pandas as pd
from scipy import stats

import structstab as ss

SURVEYS, RANKED, TWINS = 200, 20, 39
SPARSE = {"detection": 0.3, "occupancy": 0.25}
CHANGING = {"patchiness": 1, "flushes": 0.5, "booms": 0.5}


def counted(seed, plots=9, years=4, plants=40, herbivores=250):
    """A neutral survey made in another way: each visit rears some caterpillars, drawn by their
    species' abundance and liking for each plant. Plots differ in size, and lose plants."""
    rng = np.random.default_rng(seed)
    liking = rng.gamma(0.04, size=(plants, herbivores))
    liking *= rng.lognormal(0, 1.2, herbivores) / liking.sum(axis=0)
    webs, fields, census = {}, {}, {}
    for plot in range(plots):
        flora = rng.random(plants) < rng.uniform(0.3, 0.7)
        lasting = rng.lognormal(0, 0.7, herbivores)
        for year in range(years):
            present = flora & (rng.random(plants) < 0.95)
            rates = (liking * lasting * present[:, None]).ravel()
            counts = rng.multinomial(rng.negative_binomial(4, 0.07) + 5, rates / rates.sum())
            name, rows = f"{plot}_{year}", [f"p{k}" for k in range(plants)]
            webs[name] = pd.DataFrame(counts.reshape(plants, -1), rows).add_prefix("h")
            fields[name], census[name] = {"plot": plot, "year": year}, np.array(rows)[present]
    return ss.Survey(webs, fields), census


def by_guild(seed, plots=9, years=5, plants=30, herbivores=150):
    """Another: generalists have their good and bad years together, and so do specialists."""
    rng = np.random.default_rng(seed)
    generalist = rng.integers(2, size=herbivores)
    diets = rng.random((plants, herbivores)) < np.where(generalist, 0.2, 0.02)
    diets[rng.integers(plants, size=herbivores), np.arange(herbivores)] = True
    weather, rows = rng.normal(-0.8, 1, (years, 2)), np.array([f"p{k}" for k in range(plants)])
    webs, fields, census = {}, {}, {}
    for plot in range(plots):
        flora = rng.random(plants) < 0.6
        for year in range(years):
            links = diets & flora[:, None] & (rng.normal(weather[year, generalist]) > 0)
            if links.any():
                name = f"{plot}_{year}"
                webs[name] = pd.DataFrame(links.astype(int), rows).add_prefix("h")
                fields[name], census[name] = {"plot": plot, "year": year}, rows[flora]
    return ss.Survey(webs, fields), census


NEUTRAL = {
    "Every link seen": {},
    "Half of the links seen": {"detection": 0.5},
    "Sparse": SPARSE,
    "Common and rare herbivores": {**SPARSE, "commonness_spread": 1.2, "herbivores": 400},
    "Patchy plants": {**SPARSE, "patchiness": 1},
    "Uneven effort": {**SPARSE, "effort_spread": 0.8, "herbivores": 400},
    "Uneven effort, wide diets": {
        "plant_share": 0.8,
        "diet_breadth": 4,
        "herbivores": 120,
        "detection": 0.5,
        "effort_spread": 0.8,
    },
    "Residents that stay": {"detection": 0.7, "residency": 0.95},
    "A little of each": {
        **SPARSE,
        "commonness_spread": 1,
        "patchiness": 0.3,
        "effort_spread": 0.5,
        "residency": 0.7,
        "herbivores": 400,
    },
    "Flushes of plants": {"detection": 0.6, "patchiness": 1, "flushes": 0.7},
    "Booms of herbivores": {"detection": 0.6, "commonness_spread": 1, "booms": 1},
    "Great booms, plots alike": {"booms": 2, "commonness_spread": 1, "plant_share": 0.8},
    "Residents, five plots for eight years": {"residency": 0.8, "plots": 5, "years": 8},
    "Succession": {"detection": 0.6, "patchiness": 0.5, "succession": 2},
    "All three, with residents": {**SPARSE, **CHANGING, "succession": 1, "residency": 0.7},
    "Two years of twelve plots": {**SPARSE, "patchiness": 1, "plots": 12, "years": 2},
    "Caterpillars counted one by one": counted,
    "Years for generalists, and for specialists": by_guild,
    "Three plots": {"detection": 0.6, "plots": 3},
}
SELECTED = {
    "Exclusion, every link seen": {"selection": 1},
    "Exclusion, residents": {"selection": 1, "residency": 0.7},
    "Exclusion, half of the links seen": {"selection": 1, "detection": 0.5},
    "Exclusion, patchy plants": {"selection": 1, "detection": 0.8, "patchiness": 1},
    "Exclusion, very patchy plants": {"selection": 1, "patchiness": 2},
    "Exclusion, flushes and booms": {"selection": 1, **CHANGING},
    "Half of the excluded remain": {"selection": 0.5},
    "Crowding, every link seen": {"crowding": 0.1},
    "Exclusion, three plots": {"selection": 1, "plots": 3},
}


def surveys(design, count, **changes):
    for seed in range(count):
        if callable(design):
            yield seed, *design(seed, **changes)
        else:
            made = ss.datasets.simulate_survey(**{**design, **changes}, seed=seed)
            yield seed, made.survey, made.plants


def twin(survey, seed, twins=TWINS, **how):
    found = ss.twin_test(survey, pool_by="year", twins=twins, seed=seed, jobs=1, **how)
    strength = found.strength, found.strength_low, found.detectable_strength
    return found.mean_percentile, found.p_value, *strength


def uniform(survey, seed):
    how = {"samples": TWINS, "tolerance": 1e-3, "seed": seed, "jobs": 1}
    ranks = ss.rank_survey(survey, pool_by="year", **how).table["percentile"].dropna()
    return ranks.mean(), stats.binom.sf((ranks > 0.5).sum() - 1, len(ranks), 0.5)


def cell(results):
    means, p_values = np.transpose(results)[:2]
    refused = f" ({np.isnan(p_values).sum()} refused)" if np.isnan(p_values).any() else ""
    return f"{np.nanmean(means):.2f}, {np.mean(p_values <= 0.05):.1%}{refused}"


def strength(results):
    """The mean θ, how often the one-sided interval holds that mean, and the detectable θ."""
    theta, low, detectable = np.transpose(results)[2:]
    mean = np.nanmean(theta)
    return f"{mean:.1f} | {np.mean(low <= mean):.0%} | {np.nanmean(detectable):.1f}"


def compare(designs, count, twins):
    print("| Survey | Ranking | Between, census | Between | Within | θ | Coverage | Detectable |")
    everything = [], [], [], []
    for name, design in designs.items():
        columns = [], [], [], []
        for seed, survey, census in surveys(design, count):
            columns[0].extend([uniform(survey, seed)] if seed < RANKED else [])
            columns[1].append(twin(survey, seed, twins, plants=census, swaps="between"))
            columns[2].append(twin(survey, seed, twins, swaps="between"))
            columns[3].append(twin(survey, seed, twins, swaps="within"))
        print(f"| {name} | {' | '.join(map(cell, columns))} | {strength(columns[3])} |", flush=True)
        everything = [old + new for old, new in zip(everything, columns, strict=True)]
    print(f"| All | {' | '.join(map(cell, everything))} |")


def yardstick():
    """The strength that full exclusion gives with every link seen, by region and scaling."""
    cases = {
        "Narrow diets": ({"diet_breadth": 1.5}, "column-sum"),
        "Wide diets": ({"diet_breadth": 8}, "column-sum"),
        "Few herbivores": ({"herbivores": 50}, "column-sum"),
        "Few plants and herbivores": ({"plants": 15, "herbivores": 60}, "column-sum"),
        "Many plants": ({"plants": 150}, "column-sum"),
        "Few plants, wide diets": (
            {"plants": 15, "herbivores": 100, "diet_breadth": 6, "plant_share": 0.8},
            "column-sum",
        ),
        "The default, scaled for stability": ({}, "stability"),
    }
    print("| Full exclusion | θ | Coverage | Detectable |")
    for name, (design, scaling) in cases.items():
        made = surveys(design, SURVEYS // 4, selection=1)
        results = [twin(survey, seed, 99, scaling=scaling) for seed, survey, _ in made]
        print(f"| {name} | {strength(results)} |", flush=True)


def visits():
    """Between sites without a census, and with the least number of visits lifted."""
    designs = {
        "Patchy plants": NEUTRAL["Patchy plants"],
        "Very patchy plants, uneven effort": {**SPARSE, "patchiness": 2, "effort_spread": 1},
        "Patchy plants, residents": {"patchiness": 1, "detection": 0.7, "residency": 0.95},
        "Patchy plants, very sparse": {"patchiness": 1, "detection": 0.12, "plant_share": 0.8},
        "Exclusion, every link seen": {"selection": 1},
    }
    print("| 12 sites | 1 visit | 2 visits | 3 visits |")
    with mock.patch("structstab._selection.twins.FEWEST_VISITS", 1):
        for name, design in designs.items():
            cells = [
                cell([twin(survey, seed, swaps="between") for seed, survey, _ in made])
                for made in (surveys(design, SURVEYS // 2, plots=12, years=n) for n in (1, 2, 3))
            ]
            print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    print("A cell is the mean percentile, and the share of surveys called significant at 5%.")
    parts = {
        "neutral": lambda: compare(NEUTRAL, SURVEYS, TWINS),
        "power": lambda: compare(SELECTED, SURVEYS // 2, 99),
        "yardstick": yardstick,
        "visits": visits,
    }
    for part in sys.argv[1:] or parts:
        parts[part]()
