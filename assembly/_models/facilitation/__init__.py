"""Facilitation among competitors for one resource (Gross 2008)."""

from structstab.assembly._models.facilitation.parameters import FacilitationParameters
from structstab.assembly._schema import Model

MODEL = Model(
    package=__name__,
    summary=__doc__,
    examples={
        "Ten random pools": {"scenario": "structured", "pools": 10, "seed": 1},
        "Two species": {"scenario": "pair", "out": "run"},
    },
    usual="scenario pools richness arrival",
    parameters=FacilitationParameters,
    exports={
        "parameters": "FacilitationParameters",
        "simulation": "facilitation",
        "run": "FacilitationRun",
        "theory": "Pair facilitation_map facilitation_pair",
    },
    tables="pools species pair",
    telling_table="species",  # Its measures are counts, which two runs often share.
)
