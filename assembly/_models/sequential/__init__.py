"""One invasion after another, with saturating interactions (Qian and Akçay 2020)."""

from structstab.assembly._models.sequential.parameters import SequentialParameters
from structstab.assembly._schema import OWN_POOL, Model

MODEL = Model(
    package=__name__,
    summary=__doc__,
    examples={
        "A short run": {"mutualism": 0.5, "max_equilibria": 100, "seed": 1, "out": "run"},
        "Rank some of its communities too": {"max_equilibria": 100, "rank": True, "every": 25},
        "From your own pool": {"pool": "pool.csv", "growth": "growth.csv", "out": "run"},
    },
    usual="connectance competition mutualism strength max_equilibria",
    parameters=SequentialParameters,
    exports={
        "parameters": "SequentialParameters",
        "simulation": "sequential",
        "run": "SequentialRun",
    },
    tables="history species summary selection ranks",
    facts={"stop_reason": str, "steady_from": int | None, "last_failures": int},
    inputs=OWN_POOL,
    ranking=("every", "null", "at"),
    figure_options={"invasion": (-1, "The equilibrium whose invasion is drawn and saved.")},
    triangle_measures=("steady_richness", "invasion_probability", "extinction_probability"),
    selection_among="community",
)
