"""The colonisation of islands in words, for its report."""

from structstab.assembly._models.island.run import IslandRun

SHOWN = "islands"
CAPTIONS = {
    "colonisation.png": "Each island's number of species, after each batch of immigrants.",
    "link_types.png": "Kinds of interaction in the pool, on the mainland, and as the islands fill.",
    "beta.png": "Species on all islands over the mean on one. At 1, the islands are alike.",
    "omega.png": "The first island's ω (line), and the range of 95% of its alternatives (band).",
    "history.csv": "Each island after each batch",
    "islands.csv": "Each island's greatest share of the mainland's species",
    "diversity.csv": "Diversity across the islands",
    "phases.csv": "Shares of link types",
    "mainland.csv": "The mainland's survivors",
}
RANKED = "The pool was the mainland's survivors."


def finding(run: IslandRun) -> list[str]:
    p, islands, measures = run.parameters, run.islands, run.measures
    lead = f"The mainland kept {measures['mainland_richness']:,} of its {p.richness:,} species."
    if run.collapsed:
        lead += f" That is fewer than one batch of {p.immigrants}, so no island was colonised."
    elif len(islands):
        lead += (
            f" At its richest, an island held on average {measures['max_persistence']:.1%} of "
            f"those, and {islands['matched'].sum():,} of {len(islands):,} came to hold them all."
        )
    restless = "The mainland's populations had not come to rest at the time limit."
    return [lead, *[restless] * bool(measures["mainland_oscillating"])]


def method(run: IslandRun) -> str:
    dynamics = (
        "Lotka–Volterra dynamics, dN/dt = N (r − A N)"
        if run._is_linear
        else "the saturating dynamics of Qian and Akçay (2020)"
    )
    mainland = (
        f"We simulated the island model of Chawla and Alasandagutti (2021), with {dynamics}. "
        f"{'Our' if run._supplied else 'A random'} mainland community was integrated to "
        "equilibrium."
    )
    if run.islands.empty:
        return f"{mainland} No island was colonised."
    return (
        f"{mainland} Replicate islands (n = {len(run.islands):,}) then received batches of "
        "random mainland species, and were integrated to equilibrium after each, until they held "
        "every mainland species or reached the limit on batches."
    )
