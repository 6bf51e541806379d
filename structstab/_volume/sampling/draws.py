"""Points inside a feasibility domain."""

import math

import numpy as np

from structstab._compute import Floats
from structstab._core import ComputationError
from structstab._volume.expansion.block import Block, fit_block
from structstab._volume.expansion.propagation import LOOSE
from structstab._volume.sampling.proposal import proposal_for, scrambling_keys
from structstab._volume.sampling.weights import REPLICATES

_PILOT_POINTS = 16
_MOST_STEPS = 2000


def whole_block(columns: Floats) -> Block:
    """EP for all the unit columns together."""
    block = fit_block(columns, columns.T @ columns, LOOSE)
    if block is None:
        raise ComputationError("The domain is so nearly a half-space that it cannot be sampled.")
    return block


def uniform_draws(columns: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Rows x for which `columns` · x is uniform in direction over the cone.

    Each is the end of its own Metropolis chain on the sampler's proposals. If no weight is above w
    times their mean, such a chain forgets its start at the rate 1/w, so it runs for 10 w steps.
    """
    size = len(columns)
    proposal = proposal_for(whole_block(columns))
    pilot = proposal.weigh(rng.random((_PILOT_POINTS, size)), scrambling_keys(size, rng))
    steps = math.ceil(10 / np.exp(pilot - pilot.max()).mean())
    if steps > _MOST_STEPS:
        raise ComputationError("The domain is too large and irregular to draw from reliably.")
    rows = math.ceil(count / REPLICATES)
    ends = np.empty((rows, REPLICATES, size))
    chunk = max(1, (1 << 15) // size)
    for start in range(0, rows, chunk):
        states = ends[start : start + chunk]
        logs = np.full(states.shape[:2], -math.inf)
        for _ in range(steps):
            points = rng.random((len(states), size))
            new_logs, new_states = proposal.draw(points, scrambling_keys(size, rng))
            accept = new_logs + rng.exponential(size=logs.shape) > logs
            logs[accept], states[accept] = new_logs[accept], new_states[accept]
    return ends.reshape(-1, size)[:count]
