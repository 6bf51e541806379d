"""A model run over a grid of parameters, in parallel, in a folder from which it can resume."""

from structstab.assembly._sweeps.design import read_design
from structstab.assembly._sweeps.running import (
    Sweep,
    SweepEstimate,
    estimate_design,
    estimate_sweep,
    run_design,
    sweep,
)
from structstab.assembly._sweeps.store import open_sweep

__all__ = [
    "Sweep",
    "SweepEstimate",
    "estimate_design",
    "estimate_sweep",
    "open_sweep",
    "read_design",
    "run_design",
    "sweep",
]
