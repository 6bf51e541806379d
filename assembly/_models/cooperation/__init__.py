"""The cooperative voter model, its spectrum and its fluctuations (Tu et al. 2019)."""

from structstab.assembly._models.cooperation.parameters import CooperationParameters
from structstab.assembly._schema import Input, Model

MODEL = Model(
    package=__name__,
    summary=__doc__,
    examples={
        "On a generated network": {"exploitation_connectance": 0.2, "individuals": 5000, "seed": 1},
        "On your own network": {"matrix": "benefits.csv", "out": "run"},
    },
    usual="richness cooperation_connectance exploitation_connectance individuals",
    parameters=CooperationParameters,
    exports={
        "parameters": "CooperationParameters",
        "simulation": "cooperation",
        "run": "CooperationRun Ellipse",
    },
    tables="abundances trajectory distribution counts eigenvalues proxies",
    facts={
        "species": list[int | str],
        "events": int,
        "negative_in_process": bool,
        "settled": bool,
        "smallest_birth_rate": float | int | None,
    },
    inputs=(
        Input("M", "matrix", "network", "Your M, of benefits."),
        Input("L", "exploitation_matrix", "network", "Your L, of exploitation."),
        Input("start", "start", "environments", "Starting abundances."),
    ),
)
