"""Food webs whose species have life stages (Chawla and Alasandagutti 2021)."""

from structstab.assembly._models.stages.parameters import StagesParameters
from structstab.assembly._schema import Input, Model

MODEL = Model(
    package=__name__,
    summary=__doc__,
    parameters=StagesParameters,
    exports={"parameters": "StagesParameters", "simulation": "stages", "run": "StagesRun"},
    tables="diversity history species",
    facts={"species": list[int | str]},
    inputs=(Input("web", "web", "food web", "Your food web: prey in rows, predators in columns."),),
)
