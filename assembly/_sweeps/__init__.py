"""Grids of runs, stored as they end so that they can resume."""

from structstab.assembly._sweeps import account
from structstab.assembly._sweeps.running import Sweep, SweepEstimate, estimate_sweep, sweep
from structstab.assembly._sweeps.store import open_sweep
