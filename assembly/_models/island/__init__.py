"""Islands colonised in batches from a mainland (Chawla and Alasandagutti 2021)."""

from structstab.assembly._models.island.parameters import IslandParameters
from structstab.assembly._schema import OWN_POOL, Model

MODEL = Model(
    package=__name__,
    summary=__doc__,
    examples={
        "Colonise islands, and save the run": {
            "connectance": 0.5,
            "mutualism": 0.6,
            "seed": 1,
            "out": "run",
        }
    },
    usual="richness connectance competition mutualism islands immigrants",
    parameters=IslandParameters,
    exports={"parameters": "IslandParameters", "simulation": "island", "run": "IslandRun"},
    tables="history islands diversity phases mainland ranks",
    facts={"oscillating": bool},
    inputs=OWN_POOL,
    ranking=("every", "null", "at"),
    triangle_measures=("mainland_survival", "max_persistence"),
    selection_among="mainland",
)
