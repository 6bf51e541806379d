"""The cooperative voter model in words, for its report."""

from structstab.assembly._models.cooperation.run import CooperationRun

SHOWN = "abundances"
CAPTIONS = {
    "trajectory.png": "Each species' share of the sites, in the mean-field equations.",
    "distribution.png": "The share of the species that are more abundant than each level.",
    "counts.png": "Each species' individuals, in the individual-based process.",
    "spectrum.png": "Eigenvalues at the stationary state, which is stable if all lie left of 0.",
    "covariance.png": "The covariance of each pair's abundances, against their true interaction.",
    "precision.png": "The inverse of the covariance, against the true interactions.",
    "abundances.csv": "Final shares of the sites",
    "trajectory.csv": "The mean field over time",
    "distribution.csv": "The distribution of abundances",
    "counts.csv": "Individuals over time",
    "eigenvalues.csv": "Eigenvalues",
    "proxies.csv": "How well covariance and precision track the interactions",
}


def finding(run: CooperationRun) -> list[str]:
    found = run.measures
    kept = f"{found['survivors']:,} of {len(run.species):,} species"
    if run.settled:
        sentences = [
            f"{kept} persist at the stationary state of the mean field, which is "
            f"{'locally stable' if run.is_stable else 'not shown to be stable'} (leading "
            f"eigenvalue {found['leading_eigenvalue']:.3g})."
        ]
    else:
        sentences = [f"The mean field reached no stationary state. It ended with {kept}."]
    if len(counts := run.counts):
        sentences.append(
            f"Among {run.parameters.individuals:,} sites simulated one by one, "
            f"{(counts.iloc[-1] > 0).sum():,} species were present at time {counts.index[-1]:g}."
        )
    void = (
        "A birth rate fell below 0, so the model does not hold with these settings, and the "
        "numbers below describe no real process. Weaken exploitation."
    )
    return sentences if found["valid"] else [void, *sentences]


def method(run: CooperationRun) -> str:
    return (
        f"We studied the cooperative voter model of Tu et al. (2019) for {len(run.species):,} "
        "species, in which individuals are replaced at rates that depend on cooperation and "
        "exploitation. We integrated its mean-field equations"
        + ", and judged the stationary state by the eigenvalues of their Jacobian" * run.settled
        + "."
        + " We also simulated the individual-based process exactly, by Gillespie's method."
        * bool(len(run.counts))
    )
