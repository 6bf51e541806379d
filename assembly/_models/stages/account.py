"""The assembly of a food web with life stages in words, for its report."""

from structstab.assembly._models.stages.run import StagesRun

SHOWN = "measures"
CAPTIONS = {
    "alpha.png": "The mean number of species on an island.",
    "beta.png": "Gamma over alpha. It falls to 1 as the islands become alike.",
    "gamma.png": "The number of species on at least one island.",
    "diversity.csv": "Diversity across the islands",
    "history.csv": "Each island after each migration",
    "species.csv": "Each species' life cycle, and the share of islands that hold it",
}


def finding(run: StagesRun) -> list[str]:
    found = run.measures
    size = found["mainland_richness"]
    sentences = [
        f"After migration {len(run.diversity):,}, an island held on average "
        f"{found['final_alpha']:.1f} of the mainland's {size:,} species, and "
        f"{found['final_gamma']:,.0f} were on at least one island."
    ]
    if found["time_to_half"] > 0:  # NaN if they never did.
        sentences.append(
            f"The average first reached half of the mainland's species at migration "
            f"{found['time_to_half']:,.0f}."
        )
    if stuck := size - found["reachable"]:
        sentences.append(
            f"{stuck:,} species cannot establish by arriving one at a time, because of species "
            "whose life stages need each other as food."
        )
    return sentences


def method(run: StagesRun) -> str:
    return (
        "We simulated the stage-structured assembly model of Chawla and Alasandagutti (2021). "
        f"Species migrated at random from a mainland food web of {len(run.species):,} species to "
        f"empty islands, up to migration {len(run.diversity):,}. A life stage survived if one of "
        "its prey was present and the stages before it survived, and a species that could not "
        "reach its reproductive stage went extinct."
    )
