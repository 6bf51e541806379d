"""The coexistence table put into words and readable tables, for the terminal and the report."""

import pandas as pd

from structstab._coexistence import Subsets
from structstab.cli._display.text import Columns, number, shown

_MEASURES = {
    "niche_difference": ("niche diff.", "#.3g"),
    "fitness_difference": ("fitness diff. °", ".1f"),
    "feasible_probability": ("P(feasible)", ".3f"),
    "stable_probability": ("P(stable)", ".3f"),
    "feasible": ("feasible", ""),
    "stable": ("stable", ""),
    "boundary_distance": ("boundary °", ".1f"),
    "pair_overlap": ("pair overlap", ".3f"),
    "pair_differential": ("pair diff.", "z.3f"),
}
_MOST_NAMED = 3


def columns(found: Subsets, table: pd.DataFrame) -> Columns:
    """The main columns. With draws, the intervals take the place of the lesser ones."""
    laid = [(str(name), table[name].tolist()) for name in (*found.by, "species")]
    names = [name for name in _MEASURES if name in table]
    if found.draws is not None:
        names = [name for name in names if name in list(_MEASURES)[:4]]
    for name in names:
        heading, style = _MEASURES[name]
        if not style:
            cells = ["–" if pd.isna(value) else "yes" if value else "no" for value in table[name]]
        elif f"{name}_low" in table:
            rows = table[[name, f"{name}_low", f"{name}_high"]].to_numpy()
            cells = ["{} ({}–{})".format(*(number(x, style) for x in row)) for row in rows]
        else:
            cells = shown(table, name, style)
        laid.append((heading, cells))
    return laid


def _holds(found: Subsets, name: str) -> pd.Series:
    """Which sets are "feasible" or "stable": outright, or in more than half of the draws."""
    if found.draws is None:
        return found.table[name].fillna(False).astype(bool)
    return found.table[f"{name}_probability"] > 0.5


def finding(found: Subsets) -> list[str]:
    table = found.table
    sets = f"{len(table):,} set{'s' * (len(table) > 1)} of species"
    groups = f", counting each {' and '.join(found.by)} separately" * bool(found.by)
    if "fitness_difference" not in table:
        low, high = (number(x, "#.3g") for x in table["niche_difference"].agg(["min", "max"]))
        span = f"is {low}" if low == high else f"ranges from {low} to {high}"
        median = "median " * (found.draws is not None)
        return [
            f"The {median}niche difference {span} in {sets}{groups}.",
            "It is 1 without interactions, and the larger it is, the wider the range of growth "
            "rates at which all the species have a positive equilibrium. To tell whether they do "
            "have one, give their growth rates (--growth).",
        ]
    feasible, stable = _holds(found, "feasible"), _holds(found, "stable")
    mostly = " in more than half of the draws" * (found.draws is not None)
    count = feasible.sum()
    sentences = [
        f"{count:,} of {sets} {'is' if count == 1 else 'are'} feasible{mostly}{groups}. A feasible "
        "set has an equilibrium with all its species present."
    ]
    if count:
        largest = table[feasible & (table["richness"] == table["richness"][feasible].max())]
        names = [
            species + f" ({', '.join(map(str, group))})" * bool(group)
            for species, *group in largest[["species", *found.by]].head(_MOST_NAMED).to_numpy()
        ]
        more = f"; and {len(largest) - len(names):,} more" * (len(largest) > len(names))
        sentences += [
            f"Of those, {stable.sum():,} {'is' if stable.sum() == 1 else 'are'} also locally "
            f"stable{mostly}. Feasible with the most species: {'; '.join(names)}{more}."
        ]
    if found.draws is None:
        return [*sentences, "This takes the coefficients as exact; --draws adds their uncertainty."]
    open_cases = table["feasible_probability"].between(0.05, 0.95, inclusive="neither").sum()
    return [
        *sentences,
        f"Sets left in doubt, as feasible in 5% to 95% of the draws: {open_cases:,}.",
    ]


def counts(found: Subsets) -> Columns:
    """The sets of each group and size, and how many are feasible; nothing without growth rates."""
    table = found.table
    if "fitness_difference" not in table:
        return []
    marks = {
        "sets": True,
        "feasible": _holds(found, "feasible"),
        "also stable": _holds(found, "stable"),
    }
    keys = [table[name] for name in (*found.by, "richness")]
    sums = pd.DataFrame(marks).groupby(keys, sort=False, observed=True).sum()
    labels = [
        (name, list(map(str, sums.index.get_level_values(level))))
        for level, name in enumerate([*found.by, "species in the set"])
    ]
    return [*labels, *((name, shown(sums, name, ",d")) for name in marks)]
