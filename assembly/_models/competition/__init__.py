"""Lotka–Volterra assembly from a finite pool, in many environments (Medeiros et al. 2021)."""

from structstab.assembly._models.competition.parameters import CompetitionParameters
from structstab.assembly._schema import Input, Model

MODEL = Model(
    package=__name__,
    summary=__doc__,
    examples={
        "From a generated pool": {"richness": 20, "mean_competition": 0.1, "seed": 1, "out": "run"},
        "From your own pool": {"matrix": "pool.csv", "environments": 50, "seed": 1},
    },
    usual="richness mean_competition environments arrival",
    parameters=CompetitionParameters,
    exports={
        "parameters": "CompetitionParameters",
        "simulation": "competition",
        "run": "CompetitionRun",
    },
    tables="communities abundances ranks",
    facts={"species": list[int | str], "evidence": list[str]},
    inputs=(
        Input("pool", "matrix", "matrix", "Your pool's interaction matrix."),
        Input("web", "web", "web", "A web whose herbivores are the pool."),
        Input("K", "growth", "environments", "Your environments: K for each species."),
    ),
    ranking=(),
    ranks_by_default=True,
    triangle_measures=("richness_ratio_mean",),
)
