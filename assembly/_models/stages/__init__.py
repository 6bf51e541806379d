"""Food webs whose species have life stages (Chawla and Alasandagutti 2021)."""

from structstab.assembly._models.stages.parameters import StagesParameters
from structstab.assembly._schema import Input, Model

MODEL = Model(
    package=__name__,
    summary=__doc__,
    examples={
        "On a generated food web": {"connectance": 0.3, "overlap": 0.1, "seed": 1},
        "On your own food web": {"web": "foodweb.csv", "out": "run"},
    },
    usual="richness connectance overlap max_stages",
    parameters=StagesParameters,
    exports={"parameters": "StagesParameters", "simulation": "stages", "run": "StagesRun"},
    tables="diversity history species",
    facts={"species": list[int | str]},
    inputs=(Input("web", "web", "food web", "Your food web: prey in rows, predators in columns."),),
)
