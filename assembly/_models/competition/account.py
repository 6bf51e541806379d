"""Lotka–Volterra assembly in words, for its report."""

from structstab._equilibria import NOT_SHOWN
from structstab.assembly._models.competition.run import CompetitionRun

CAPTIONS = {
    "richness.png": "How many species persisted, across the environments.",
    "percentiles.png": "Each point is a community. Above the dashed line, its ω is higher than "
    "that of the median alternative. Points are spread sideways so that all show.",
    "communities.csv": "The community in each environment",
    "abundances.csv": "Final abundances, with 0 for the excluded",
}
_DYNAMICS = {
    "linear": "",
    "type2": ", with type II (saturating) responses",
    "stochastic": ", with demographic noise",
}


def finding(run: CompetitionRun) -> list[str]:
    table = run.communities
    low, high, count = table["richness"].min(), table["richness"].max(), len(table)
    kept = f"{low}" if low == high else f"Between {low} and {high}"
    sentences = [
        f"{kept} of the pool's {len(run.species)} species persisted"
        + (f" in each of {count:,} simulated communities" if count > 1 else "")
        + ("." if low == high else f", and {table['richness'].mean():.1f} on average.")
    ]
    if doubtful := (table["global_stability"] == NOT_SHOWN).sum():
        sentences.append(
            f"For {doubtful:,} of {count:,}, the pool was not shown to be globally stable, so "
            "another start could end in another community."
        )
    if restless := (~table["settled"]).sum():
        sentences.append(f"{restless:,} of {count:,} had not settled when the simulation ended.")
    return sentences


def method(run: CompetitionRun) -> str:
    counts = run.communities["method"].value_counts()
    ways = {
        "exact": "exactly, as the solution of a linear complementarity problem",
        "integrated": "by integrating the dynamics",
    }
    found = " and ".join(
        way + f" ({counts[name]:,} of them)" * (len(counts) > 1)
        for name, way in ways.items()
        if name in counts
    )
    return (
        f"Following Medeiros et al. (2021), we assembled communities (n = {counts.sum():,}) from "
        f"a pool of {len(run.species)} species under Lotka–Volterra dynamics, dN/dt = N (K − A N)"
        f"{_DYNAMICS[run.parameters.dynamics]}. Each had its own environment K. Outcomes were "
        f"found {found}."
    )
