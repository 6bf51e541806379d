"""Lotka–Volterra trajectories, with their slopes in every parameter."""

import math
from typing import Any, NamedTuple

import numpy as np

from structstab._compute import Floats, kernel
from structstab.assembly._dynamics import FAILED, NO_TRACE, integrate, rates_of

# Abundances are scaled to at most 1. Above this log they act no more strongly, so that a trial fit
# whose benefits run away stays finite and quick.
_HIGHEST = 5.0


class _Sensitive(NamedTuple):
    """The state is log N, and then its slopes in each parameter: r, A by row, and the start."""

    growth: Floats
    matrix: Floats
    abundances: Floats


@rates_of(_Sensitive)
def _rates(system: Any, state: Floats, slopes: Floats, row: int) -> None:
    growth, matrix, n = system
    size = len(growth)
    for j in range(size):
        n[j] = math.exp(min(state[j], _HIGHEST))
    for i in range(size):
        total = growth[i]
        for j in range(size):
            total -= matrix[i, j] * n[j]
        slopes[row, i] = total
    for start in range(size, len(state), size):
        for i in range(size):
            total = 0.0
            for j in range(size):
                total -= matrix[i, j] * n[j] * state[start + j] * (state[j] < _HIGHEST)
            slopes[row, start + i] = total
    for i in range(size if len(state) > size else 0):
        slopes[row, size * (1 + i) + i] += 1.0
        for j in range(size):
            slopes[row, size * (1 + size + size * i + j) + i] -= n[j]


@kernel
def _follow(system: Any, state: Floats, times: Floats, trace: Floats, states: Floats) -> None:
    for k in range(len(times)):
        step = times[k] - times[max(k - 1, 0)]
        if step > 0 and integrate(system, state, step, 0.0, False, 0.0, 1e-7, trace)[0] == FAILED:
            return
        for i in range(len(state)):
            states[k, i] = state[i]


def trajectory(
    growth: Floats, matrix: Floats, start: Floats, times: Floats, *, with_slopes: bool = True
) -> Floats:
    """By time, then log N and its slope in each parameter, then species. NaN after a failure."""
    size = len(growth)
    state = np.zeros((1 + size * (size + 2) * with_slopes, size))
    state[0] = start
    if with_slopes:
        state[-size:] = np.eye(size)
    system = _Sensitive(growth.copy(), matrix.copy(), np.empty(size))
    states = np.full((len(times), state.size), math.nan)
    _follow(system, state.ravel(), times.copy(), NO_TRACE, states)
    return states.reshape(len(times), *state.shape)
