"""Facilitation among competitors in words, for its report."""

from structstab.assembly._models.facilitation.run import FacilitationRun

CAPTIONS = {
    "dynamics.png": "The density of each species of the first pool, from the start of the run.",
    "richness.png": "How many species each pool kept.",
    "pools.csv": "The outcome in each pool",
    "species.csv": "Each species' traits and final density",
    "pair.csv": "The pair, in theory",
}
_EFFECTS = {
    "none": "did not otherwise interact",
    "mixed": "helped or harmed each other at random",
    "positive": "helped each other at random",
    "negative": "harmed each other at random",
    "structured": "the better exploiters helped the worse ones, with random strengths",
    "hierarchy": "the better exploiters helped the worse ones, in a fixed hierarchy",
    "pair": "could help each other",
}


def finding(run: FacilitationRun) -> list[str]:
    richness, ends = run.pools["richness"], run.pools["end_state"]
    count = len(richness)
    size = len(run.species) // count
    if count == 1:
        sentences = [
            f"{richness.iloc[0]} of {size} species remained on the one resource at the end.",
            f"The final state was “{ends.iloc[0]}”.",
        ]
    else:
        states = ", ".join(f"“{name}” in {n:,}" for name, n in ends.value_counts().items())
        sentences = [
            f"In {(richness > 1).sum():,} of {count:,} pools, more than one species remained on "
            f"the one resource at the end. A pool kept {richness.mean():.1f} of its {size} species "
            "on average.",
            f"The final state was {states} of the pools.",
        ]
    if (ends == "still changing").any():
        sentences.append(
            "A pool that was still changing may lose more species in a run of longer duration."
        )
    if outcome := run.measures.get("outcome"):
        sentences.append(f"The outcome that theory gives for this pair is “{outcome}”.")
    return sentences


def method(run: FacilitationRun) -> str:
    p, count = run.parameters, len(run.pools)
    pools = f"{count:,} pools, each" if count > 1 else "one pool"
    pathway = {
        "mortality": "Any such effect changed mortality.",
        "growth": "Any such effect changed growth, a variant whose form is not in that paper.",
    }
    return (
        f"We simulated the model of Gross (2008) for {pools} of "
        f"{len(run.species) // count} species. They competed for one renewing resource, with Monod "
        f"growth, and {_EFFECTS[p.scenario]}. {pathway[p.pathway] * (p.scenario != 'none')}"
    ).rstrip()
