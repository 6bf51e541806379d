"""Gross (2008): positive interactions among competitors can produce species-rich communities."""

import itertools
from typing import Any

import numpy as np
import pandas as pd

import structstab as ss
from structstab._reproductions.study import Study, mean

# Figure 2: parameters, and the sign of the net effects, or None for a limit cycle.
_PANELS: dict[str, tuple[dict[str, Any], str | None]] = {
    "A": ({}, "negative"),
    "B": ({"renewal": 0.1, "benefit_21": 20}, None),
    "C": ({"benefit_12": 0.2}, "negative"),
    "D": ({"benefit_12": 0.5, "benefit_21": 0.5}, "positive"),
}
# Table S3.1: richness and its error, all at once and one at a time.
_TABLE = {
    "none": ((1, 0), (1, 0)),
    "mixed": ((2.62, 0.10), (2.60, 0.09)),
    "positive": ((3.12, 0.11), (3.20, 0.12)),
    "negative": ((1, 0), (1, 0)),
    "structured": ((5.31, 0.17), (5.33, 0.17)),
}


def reproduce(study: Study) -> None:
    study.design = "The paper's own design: 100 pools of 25 species for each cell of Table S3.1."
    _two_species(study)
    _hierarchy(study)
    panels = dict(
        zip(
            list(_TABLE)[1:],
            study.figure(
                "figure5", "A. Mixed", "B. Positive", "C. Negative", "D. Structured", columns=2
            ),
            strict=True,
        )
    )
    endings = []
    for scenario, (index, arrival) in itertools.product(
        _TABLE, enumerate(("together", "sequential"))
    ):
        run = ss.assembly.facilitation(scenario=scenario, arrival=arrival, seed=study.seed)
        richness = run.pools["richness"]
        study.equal(
            f"Table S3.1, {scenario}, {arrival}: richness", mean(richness), *_TABLE[scenario][index]
        )
        if arrival == "together" and scenario in panels:
            ss.plot.pool_richness(run, panels[scenario])
            endings.append(run.pools["end_state"][richness > 1])
        if (scenario, arrival) == ("mixed", "together"):
            study.equal(
                "Mixed effects: share of pools with coexistence", mean(richness > 1), 0.9, 0.03
            )
    states = pd.concat(endings)
    error = (0.99 * 0.01 / len(states)) ** 0.5
    study.equal(
        "Coexistence is at a stable point: share that had reached one",
        mean(states == "stable point"),
        0.99,
        error,
    )
    study.equal(
        "Coexistence is at a stable point: share not oscillating",
        mean(states != "oscillating"),
        0.99,
        error,
    )


def _two_species(study: Study) -> None:
    for (name, (options, sign)), ax in zip(
        _PANELS.items(), study.figure("figure2", *_PANELS, columns=2), strict=True
    ):
        pair = ss.assembly.facilitation_pair(**options)
        run = ss.assembly.facilitation(
            scenario="pair", duration=400 if sign is None else 100, **options
        )
        ss.plot.trajectories(run.trajectory, ax)
        ax.hlines(pair.table["alone"], 0, run.trajectory.index[-1], ["#0072B2", "#E69F00"], ":")
        leading = (pair.eigenvalues[0].real, 0.0)
        if sign is None:
            study.above(f"Figure 2{name}: a limit cycle: leading eigenvalue", leading)
        else:
            study.below(f"Figure 2{name}: a point equilibrium: leading eigenvalue", leading)
            study.equal(
                f"Figure 2{name}: species with a {sign} net effect",
                ((pair.table["net_effect"] == sign).sum(), 0),
                2,
            )

    outcomes = ss.assembly.facilitation_map(np.logspace(-2, 0.5, 70), np.logspace(-1.5, 2.5, 70))
    ss.plot.outcome_map(outcomes, *study.figure("figure3", "Outcomes with a one-way benefit"))
    logs = np.log10(outcomes[["renewal", "benefit_21"]]).groupby(outcomes["outcome"]).mean()
    shift = logs.loc["limit cycle"] - logs.loc["point equilibrium"]
    study.below("Figure 3: cycles need slow renewal: shift in mean log a", (shift["renewal"], 0))
    study.above(
        "Figure 3: cycles need fast facilitation: shift in mean log θ", (shift["benefit_21"], 0)
    )


def _hierarchy(study: Study) -> None:
    curves, dynamics = study.figure(
        "figure4", "A. Mortality of every fifth species", "B. Fifty species"
    )
    run = ss.assembly.facilitation(scenario="hierarchy")
    species, above = run.species, np.linspace(0, 5, 100)
    for row in species.iloc[4::5].itertuples():
        curves.plot(
            above,
            row.mortality + row.relief * np.expm1(-0.28 * above),
            color="#0072B2",
            linewidth=1,
        )
    curves.axhline(species["mortality"][0], color="grey", linestyle="--")
    curves.set(xlabel="Density of better exploiters", ylabel="Mortality")
    ss.plot.trajectories(run.trajectory, dynamics).set(yscale="log", xlim=(0, 3000))
    study.equal("Figure 4: species that coexist", (run.pools["richness"][0], 0), 50)
    gap = (species["density"] / species["fixed_point"] - 1).abs().max()
    study.below("Figure 4: they reach the closed-form point: largest relative gap", (gap, 0), 0.001)
